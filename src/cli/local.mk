libgranum_a_SOURCES += \
	src/cli/check.c \
	src/cli/commands.h \
	src/cli/compile.c \
	src/cli/messages.c src/cli/messages.h \
	src/cli/options.c src/cli/options.h \
	src/cli/piece.c src/cli/piece.h \
	src/cli/plot.c
