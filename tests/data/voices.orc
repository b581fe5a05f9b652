; An orchestra that behaves as GSC4 does, for Csound to play the scores that the tests compare.
; Unlike GSC4, it silences a voice that has ended.
sr = 44100
ksmps = 2
nchnls = 2

gkLevel[] init 10 ; The ten controls, in the order of i11's fields.
gkDraw[] init 4
gaVoice[] init 4

instr 1, 2, 3, 4
  iVoice = int(p1) - 1
grain:
  iDraw = i(gkDraw, iVoice)
  iLength = abs(0.001 * (i(gkLevel, 0) + iDraw * i(gkLevel, 1) / 2))
  iGap = abs(0.001 * (i(gkLevel, 2) + iDraw * (0.05 + i(gkLevel, 3) / 2)))
  iRise = iLength / (i(gkLevel, 4) + 0.1)
  iHertz = i(gkLevel, 5) + i(gkDraw, 0) * i(gkLevel, 6) / 2
  iPhase = abs(i(gkLevel, 7) + iDraw * i(gkLevel, 8) / 2)
  iPeak = i(gkLevel, 9)
  timout 0, iLength + iGap, sound
  reinit grain
sound:
  kShape linseg 0, iRise, iPeak, iLength - 2 * iRise, iPeak, iRise, 0
  aGrain oscili kShape, iHertz, p4, iPhase
  rireturn
  gaVoice[iVoice] = aGrain
endin

#define CONTROL(index) #
  kLevel oscil1 0, 1, p3, p(4 + $index)
  gkLevel[$index] = kLevel
#
#define DRAW(index'seed) #
  kDraw rand 1, $seed
  gkDraw[$index] = kDraw
#

instr 11
  $CONTROL(0)
  $CONTROL(1)
  $CONTROL(2)
  $CONTROL(3)
  $CONTROL(4)
  $CONTROL(5)
  $CONTROL(6)
  $CONTROL(7)
  $CONTROL(8)
  $CONTROL(9)
  $DRAW(0'0.1)
  $DRAW(1'0.9)
  $DRAW(2'0.5)
  $DRAW(3'0.3)
endin

instr 21
  outs (gaVoice[0] + gaVoice[1]) * p4 / 2, (gaVoice[2] + gaVoice[3]) * p4 / 2
endin

instr 99
  aSilence = 0
  gaVoice[0] = aSilence
  gaVoice[1] = aSilence
  gaVoice[2] = aSilence
  gaVoice[3] = aSilence
endin
schedule 99, 0, -1
