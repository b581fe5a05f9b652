libgranum_a_SOURCES += \
	src/render/block_scheduler.c src/render/block_scheduler.h \
	src/render/cache/envelope_cache.c src/render/cache/envelope_cache.h \
	src/render/cache/filter_state_cache.c src/render/cache/filter_state_cache.h \
	src/render/cache/page_maker.c src/render/cache/page_maker.h \
	src/render/cache/resample_cache.c src/render/cache/resample_cache.h \
	src/render/cache/shared_tables.c src/render/cache/shared_tables.h \
	src/render/delay/delay_line.c src/render/delay/delay_line.h \
	src/render/delay/freeze_schedule.c src/render/delay/freeze_schedule.h \
	src/render/oscillators/formants.c src/render/oscillators/formants.h \
	src/render/oscillators/page_reader.c src/render/oscillators/page_reader.h \
	src/render/oscillators/sample_reader.c src/render/oscillators/sample_reader.h \
	src/render/oscillators/sinusoids.c src/render/oscillators/sinusoids.h \
	src/render/oscillators/wavetable_reader.c src/render/oscillators/wavetable_reader.h \
	src/render/playback/active_grain.h \
	src/render/playback/batch_queue.c src/render/playback/batch_queue.h \
	src/render/playback/bus.c src/render/playback/bus.h \
	src/render/playback/cloud_gain.c src/render/playback/cloud_gain.h \
	src/render/playback/envelope_render.c src/render/playback/envelope_render.h \
	src/render/playback/grain_filter.c src/render/playback/grain_filter.h \
	src/render/playback/grain_span.h \
	src/render/playback/play.c src/render/playback/play.h \
	src/render/playback/playhead.c src/render/playback/playhead.h \
	src/render/playback/travel.c src/render/playback/travel.h \
	src/render/playback/worker.c src/render/playback/worker.h \
	src/render/render.c src/render/render.h \
	src/render/sources/file.c \
	src/render/sources/fm.c \
	src/render/sources/fof.c \
	src/render/sources/line.c \
	src/render/sources/noise.c \
	src/render/sources/partials.c \
	src/render/sources/pulsar.c \
	src/render/sources/pulse.c \
	src/render/sources/saw.c \
	src/render/sources/sine.c \
	src/render/sources/source_list.c \
	src/render/sources/square.c \
	src/render/sources/table.c \
	src/render/sources/triangle.c \
	src/render/sources/vowel.c \
	src/render/spectral/formant_filter.c src/render/spectral/formant_filter.h \
	src/render/spectral/phase_align.c src/render/spectral/phase_align.h \
	src/render/spectral/spectral_frame.c src/render/spectral/spectral_frame.h \
	src/render/spectral/spectral_grain.h \
	src/render/spectral/spectral_queue.c src/render/spectral/spectral_queue.h \
	src/render/spectral/spectral_synthesis.c src/render/spectral/spectral_synthesis.h
