libgranum_a_SOURCES += \
	src/cli/check.c \
	src/cli/commands.h \
	src/cli/compare.c \
	src/cli/compare_grains.c src/cli/compare_grains.h \
	src/cli/compare_sounds.c src/cli/compare_sounds.h \
	src/cli/compile.c \
	src/cli/convert.c \
	src/cli/depfile.c src/cli/depfile.h \
	src/cli/messages.c src/cli/messages.h \
	src/cli/options.c src/cli/options.h \
	src/cli/perform.c src/cli/perform.h \
	src/cli/piece.c src/cli/piece.h \
	src/cli/plot.c \
	src/cli/render.c
