/* An audition is what a grain reads, played under its envelope so that the tuner can take its
 * spectrum. */
#ifndef GRANUM_ANALYSIS_AUDITION_H
#define GRANUM_ANALYSIS_AUDITION_H

#include "analysis/contour.h"
#include "analysis/partials.h"
#include "analysis/signal.h"

enum { LONGEST_AUDITION_SECONDS = 2, AUDITION_SIZES = 8 };

/* One thread's. It starts out zeroed, but for its kernels. */
struct audition_room {
    const struct kernels *kernels;
    struct fft_plan *plans[AUDITION_SIZES]; /* Each twice the size of the last. NULL until used. */
    struct analysis_workspace workspace;
    double *sums;
    size_t sum_capacity;
};

/* The part of a grain whose spectrum is taken. */
struct audition {
    double from; /* Fractions of the grain. */
    double to;
    size_t count; /* Of samples. */
    const struct fft_plan *plan;
    double bin_hz;
    double top_hz;  /* The highest pitch. */
    float *samples; /* Then zeros, up to the size of the transform. */
    float *window;  /* These two likewise. */
    float *spare;
    float *bins; /* For a spectrum, and then for the transform's scratch. */
    float window_sum;
};

/* Where the power of some samples lies, in samples. */
struct time_spread {
    double middle;
    double length; /* The RMS distance from there. */
};

void audition_room_free(struct audition_room *room);

/* Lays out the part about `centre`, a fraction of the grain, for a pitch near `hz`. It lasts until
 * the workspace is released. */
struct audition audition_of(struct audition_room *room, const struct grain_read *reading,
                            double centre, double hz);

/* Fills its samples as the grain would play them, with a glide undone. */
struct time_spread audition_play(struct audition_room *room, const struct grain_read *reading,
                                 const struct audition *audition, double glide_cents);

/* How many bins a partial's main lobe reaches to either side. */
double audition_blur(const struct audition *audition, struct time_spread spread);

/* It lasts until the next one is taken. */
struct partial_spectrum audition_spectrum(const struct audition_room *room,
                                          const struct audition *audition, const float *samples,
                                          struct time_spread spread, const struct contour *contour);

/* The glide that is left in an audition, over the whole grain: from the pitch of its early part to
 * that of its late one. The frames can show a glide that is not there, as a stiff string's sharp
 * high partials die away. */
double audition_glide_left(const struct audition_room *room, const struct audition *audition,
                           struct time_spread whole, const struct contour *contour);

#endif
