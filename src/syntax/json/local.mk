libgranum_a_SOURCES += \
	src/syntax/json/clouds.c \
	src/syntax/json/curves.c \
	src/syntax/json/defines.c \
	src/syntax/json/envelopes.c \
	src/syntax/json/evolve.c \
	src/syntax/json/forms.c \
	src/syntax/json/gen.c \
	src/syntax/json/gestures.c \
	src/syntax/json/motions.c \
	src/syntax/json/perform.c \
	src/syntax/json/performance.h \
	src/syntax/json/reader.h \
	src/syntax/json/recordings.c \
	src/syntax/json/scalars.c \
	src/syntax/json/scanner.c src/syntax/json/scanner.h \
	src/syntax/json/score.c src/syntax/json/score.h \
	src/syntax/json/sources.c \
	src/syntax/json/speakers.c \
	src/syntax/json/target_log.c \
	src/syntax/json/targets.c \
	src/syntax/json/tree.c src/syntax/json/tree.h \
	src/syntax/json/triggers.c \
	src/syntax/json/values.c \
	src/syntax/json/variants.c
