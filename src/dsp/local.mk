libgranum_a_SOURCES += \
	src/dsp/ambisonics.c src/dsp/ambisonics.h \
	src/dsp/convolver.c src/dsp/convolver.h \
	src/dsp/fft.c src/dsp/fft.h \
	src/dsp/fft_resampler.c src/dsp/fft_resampler.h \
	src/dsp/grain_batch.h \
	src/dsp/head.c src/dsp/head.h \
	src/dsp/hull.c src/dsp/hull.h \
	src/dsp/impulse.c src/dsp/impulse.h \
	src/dsp/kernels.c src/dsp/kernels.h \
	src/dsp/kernels/avx2.c \
	src/dsp/kernels/avx512.c \
	src/dsp/kernels/batch_mix.h \
	src/dsp/kernels/batch_plan.h \
	src/dsp/kernels/doubles.h \
	src/dsp/kernels/fft.h \
	src/dsp/kernels/fft_resample.h \
	src/dsp/kernels/generic.c \
	src/dsp/kernels/hann.h \
	src/dsp/kernels/levels.h \
	src/dsp/kernels/measures.h \
	src/dsp/kernels/mixers.h \
	src/dsp/kernels/oscillators.h \
	src/dsp/kernels/pairs.h \
	src/dsp/kernels/positions.h \
	src/dsp/kernels/readers.h \
	src/dsp/kernels/resample.h \
	src/dsp/kernels/rotation.h \
	src/dsp/kernels/shapers.h \
	src/dsp/kernels/short_sine.h \
	src/dsp/kernels/table.h \
	src/dsp/kernels/vector.h \
	src/dsp/mipmap.c src/dsp/mipmap.h \
	src/dsp/pan.c src/dsp/pan.h \
	src/dsp/sound_field.c src/dsp/sound_field.h \
	src/dsp/two_pole.c src/dsp/two_pole.h \
	src/dsp/vbap.c src/dsp/vbap.h \
	src/dsp/wavetable.c src/dsp/wavetable.h
