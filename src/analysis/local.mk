libgranum_a_SOURCES += \
	src/analysis/analysis.c src/analysis/analysis.h \
	src/analysis/attacks.c src/analysis/attacks.h \
	src/analysis/audition.c src/analysis/audition.h \
	src/analysis/contour.c src/analysis/contour.h \
	src/analysis/crest.h \
	src/analysis/description.c \
	src/analysis/descriptor.c src/analysis/descriptor.h \
	src/analysis/faint_fundamental.c src/analysis/faint_fundamental.h \
	src/analysis/filterbank.c src/analysis/filterbank.h \
	src/analysis/levels.c src/analysis/levels.h \
	src/analysis/note_changes.c src/analysis/note_changes.h \
	src/analysis/onsets.c src/analysis/onsets.h \
	src/analysis/partials.c src/analysis/partials.h \
	src/analysis/periods.c src/analysis/periods.h \
	src/analysis/pitch.c src/analysis/pitch.h \
	src/analysis/pitch_range.c src/analysis/pitch_range.h \
	src/analysis/refine.c src/analysis/refine.h \
	src/analysis/signal.c src/analysis/signal.h \
	src/analysis/slices.c src/analysis/slices.h \
	src/analysis/spectrum.c src/analysis/spectrum.h \
	src/analysis/tuner.c src/analysis/tuner.h \
	src/analysis/workspace.c src/analysis/workspace.h
