libgranum_a_SOURCES += \
	src/soundfile/ambix.c src/soundfile/ambix.h \
	src/soundfile/channel_map.c src/soundfile/channel_map.h \
	src/soundfile/chunks.c \
	src/soundfile/container.c src/soundfile/container.h \
	src/soundfile/flac.c \
	src/soundfile/header_facts.c src/soundfile/header_facts.h \
	src/soundfile/input.c src/soundfile/input.h \
	src/soundfile/library_output.c src/soundfile/library_output.h \
	src/soundfile/load.c src/soundfile/load.h \
	src/soundfile/lossy.c src/soundfile/lossy.h \
	src/soundfile/mpeg.c \
	src/soundfile/ogg.c \
	src/soundfile/ogg_pages.c src/soundfile/ogg_pages.h \
	src/soundfile/part.c src/soundfile/part.h \
	src/soundfile/pcm.c src/soundfile/pcm.h \
	src/soundfile/reader.c src/soundfile/reader.h \
	src/soundfile/sofa.c src/soundfile/sofa.h \
	src/soundfile/view.c src/soundfile/view.h \
	src/soundfile/wav_chunks.c src/soundfile/wav_chunks.h \
	src/soundfile/wav_header.c src/soundfile/wav_header.h \
	src/soundfile/writer.c src/soundfile/writer.h
