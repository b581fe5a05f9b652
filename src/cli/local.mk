libgranum_a_SOURCES += \
	src/cli/batch.c src/cli/batch.h \
	src/cli/check.c \
	src/cli/commands.h \
	src/cli/compare.c \
	src/cli/compare_grains.c src/cli/compare_grains.h \
	src/cli/compare_sounds.c src/cli/compare_sounds.h \
	src/cli/compile.c \
	src/cli/convert.c \
	src/cli/cut.c src/cli/cut.h \
	src/cli/depfile.c src/cli/depfile.h \
	src/cli/fingerprint.c src/cli/fingerprint.h \
	src/cli/fold.c src/cli/fold.h \
	src/cli/join.c \
	src/cli/master.c src/cli/master.h \
	src/cli/messages.c src/cli/messages.h \
	src/cli/mix.c src/cli/mix.h \
	src/cli/options.c src/cli/options.h \
	src/cli/perform.c src/cli/perform.h \
	src/cli/piece.c src/cli/piece.h \
	src/cli/plot.c \
	src/cli/recorder.c src/cli/recorder.h \
	src/cli/render.c \
	src/cli/score_reader.c src/cli/score_reader.h
