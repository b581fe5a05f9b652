# Renders scores/NAME.json to out/NAME.wav. After an edit, `make -j` renders only what depends on it.
GRANUM = granum
GRANUM_FLAGS = --strict

sounds := $(patsubst scores/%.json,out/%.wav,$(wildcard scores/*.json))

all: $(sounds)

# granum replaces a file only once the new one is whole, so make never trusts half of one.
out/%.wav: scores/%.json Makefile | out
	$(GRANUM) render $(GRANUM_FLAGS) $< -o $@ --depfile out/$*.d

# shimmer granulates bells. Its depfile will say so, but the first run has no depfile yet.
out/shimmer.wav: out/bells.wav

out:
	mkdir -p $@

clean:
	rm -rf out

.PHONY: all clean

-include $(sounds:.wav=.d)
