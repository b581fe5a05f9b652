libgranum_a_SOURCES += \
	src/sound/format.h \
	src/sound/input.c src/sound/input.h \
	src/sound/load.c src/sound/load.h \
	src/sound/meter.c src/sound/meter.h \
	src/sound/part.c src/sound/part.h \
	src/sound/reader.c src/sound/reader.h \
	src/sound/survey.c src/sound/survey.h \
	src/sound/wave.c src/sound/wave.h \
	src/sound/writer.c src/sound/writer.h
