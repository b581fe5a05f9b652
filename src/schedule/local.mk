libgranum_a_SOURCES += \
	src/schedule/clock.c src/schedule/clock.h \
	src/schedule/controls.c src/schedule/controls.h \
	src/schedule/edges.c src/schedule/edges.h \
	src/schedule/evaluator.c src/schedule/evaluator.h \
	src/schedule/evolution.c src/schedule/evolution.h \
	src/schedule/feed.h \
	src/schedule/forms.c src/schedule/forms.h \
	src/schedule/gsc4_feed.c src/schedule/gsc4_feed.h \
	src/schedule/integral.c src/schedule/integral.h \
	src/schedule/onsets.c src/schedule/onsets.h \
	src/schedule/pace.c src/schedule/pace.h \
	src/schedule/population.c src/schedule/population.h \
	src/schedule/review.c src/schedule/review.h \
	src/schedule/schedule.c src/schedule/schedule.h \
	src/schedule/value_feed.c \
	src/schedule/waves.c src/schedule/waves.h
