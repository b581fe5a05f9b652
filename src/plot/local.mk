if HAVE_CAIRO
libgranum_a_SOURCES += \
	src/plot/bands.c src/plot/bands.h \
	src/plot/canvas.c src/plot/canvas.h \
	src/plot/census.c src/plot/census.h \
	src/plot/colour.c src/plot/colour.h \
	src/plot/drawer.c \
	src/plot/gabor.c \
	src/plot/goals.c src/plot/goals.h \
	src/plot/heading.c src/plot/heading.h \
	src/plot/masks.c \
	src/plot/plot.c src/plot/plot.h \
	src/plot/raster.c src/plot/raster.h \
	src/plot/ruler.c src/plot/ruler.h \
	src/plot/scatter.c src/plot/scatter.h \
	src/plot/styles.h \
	src/plot/tally.c src/plot/tally.h
endif
