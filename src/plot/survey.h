/* A first reading of the grains: how many there are, and how far each parameter ranges. */
#ifndef GRANUM_PLOT_SURVEY_H
#define GRANUM_PLOT_SURVEY_H

#include "plot/colour.h"
#include "plot/plot.h"

struct cloud_survey {
    uint64_t grains;
    struct colour colour;
    bool present; /* It is shown, and has grains or some of its length within the picture. */
    size_t rank;  /* Its place among those that are present. */
};

struct survey {
    const struct plot *plot;
    uint64_t grains;
    struct span seconds; /* What the time axis covers. */
    struct cloud_survey *clouds;
    size_t present_count;
    struct span range[GRAIN_PARAMETERS]; /* Over the grains that use the parameter. */
    double drawer_area;                  /* The sum of drawer_diameter() squared. */
};

/* Returns false after an error in the grains. Free it either way. */
bool survey_take(struct survey *survey, const struct plot *plot);
void survey_free(struct survey *survey);

/* Reads the picture's grains. `used` holds the parameters that the grain's sound depends on. */
typedef void grain_visitor(void *context, const struct grain *grain, parameter_set used);
bool survey_each(const struct survey *survey, grain_visitor *visit, void *context);

/* The part of a cloud that lies within the picture. It may be empty. */
struct span survey_cloud_seconds(const struct survey *survey, size_t cloud);

/* Whether the clouds are few enough for each to have a name in the key and a curve of its own. */
static inline bool survey_is_few(const struct survey *survey)
{
    return survey->present_count <= PALETTE_COLOURS;
}

/* GranularDrawer's diameter for a grain, in pixels: half its milliseconds, from 2 to 200. */
double drawer_diameter(double duration_seconds);

#endif
