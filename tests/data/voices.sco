; Two GSC4 voices in which only the frequency and the delay between grains vary.
f1  0 1024 10 1
f11 0 512 -7 20 512 20     ; duration
f12 0 512 -7 0 512 0       ; for what does not vary
f13 0 512 -7 5 512 15      ; delay
f14 0 512 -7 4 512 4       ; ramp, and the delay's range
f15 0 512 -7 200 512 800   ; frequency
f16 0 512 -7 100 512 300   ; its range
f17 0 512 -7 1 512 1       ; amplitude
i1  0 4 1
i3  0 4 1
i11 0 4 11 12 13 14 14 15 16 12 12 17
i21 0 4 10000
