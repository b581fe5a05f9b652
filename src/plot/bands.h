/* One parameter's masks over time, for each cloud in the picture. */
#ifndef GRANUM_PLOT_BANDS_H
#define GRANUM_PLOT_BANDS_H

#include "plot/axis.h"
#include "plot/survey.h"

/* More clouds than this would hide one another's masks, so none are drawn. */
enum { MOST_BANDED_CLOUDS = 100 };

struct cloud_band {
    size_t cloud;
    struct trace trace;
};

struct bands {
    struct cloud_band *items;
    size_t count;
    struct span range; /* Of all their edges. */
};

/* The steps that each of `panels` may spend across the picture's whole time. */
double bands_steps(const struct survey *survey, size_t panels);

/* For PARAMETER_DENSITY, it gives grains a second from "rate" as well. Free them either way. */
void bands_find(struct bands *bands, const struct survey *survey, enum parameter_id id,
                double steps);
void bands_free(struct bands *bands);

void bands_draw(const struct bands *bands, const struct survey *survey, const struct frame *frame,
                struct canvas *canvas);

#endif
