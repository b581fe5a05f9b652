libgranum_a_SOURCES += \
	src/numeric/columns.c src/numeric/columns.h \
	src/numeric/columns/avx2.c \
	src/numeric/columns/avx512.c \
	src/numeric/columns/table.h \
	src/numeric/digest.c src/numeric/digest.h \
	src/numeric/distribution.c src/numeric/distribution.h \
	src/numeric/encoding.c src/numeric/encoding.h \
	src/numeric/four.h \
	src/numeric/fourier.c src/numeric/fourier.h \
	src/numeric/gen/functions.c \
	src/numeric/gen/gen.c src/numeric/gen/gen.h \
	src/numeric/gen/routines.h \
	src/numeric/gen/segments.c \
	src/numeric/gen/sinusoids.c \
	src/numeric/level.h \
	src/numeric/portable.c src/numeric/portable.h \
	src/numeric/ramp.c src/numeric/ramp.h \
	src/numeric/random.c src/numeric/random.h \
	src/numeric/samples.c src/numeric/samples.h \
	src/numeric/series.h
