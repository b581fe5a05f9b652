libgranum_a_SOURCES += \
	src/render/block.h \
	src/render/checkpoints.c src/render/checkpoints.h \
	src/render/contour.c src/render/contour.h \
	src/render/dealer.c src/render/dealer.h \
	src/render/desk.c src/render/desk.h \
	src/render/encoder.c src/render/encoder.h \
	src/render/fm.c \
	src/render/freezer.c src/render/freezer.h \
	src/render/limiter.c src/render/limiter.h \
	src/render/line.c src/render/line.h \
	src/render/pages.c src/render/pages.h \
	src/render/play.c src/render/play.h \
	src/render/players.h \
	src/render/recordings.c \
	src/render/render.c src/render/render.h \
	src/render/sines.c \
	src/render/tables.c src/render/tables.h \
	src/render/tones.h \
	src/render/track.c src/render/track.h \
	src/render/voice.h \
	src/render/waves.c
