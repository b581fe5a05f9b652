/* Fits a place to a stretch of the target by their samples, which show what analysis frames are too
 * coarse for: the phase, and how the level moves within a grain. */
#ifndef GRANUM_CORPUS_FIT_H
#define GRANUM_CORPUS_FIT_H

#include "audio/samples.h"

enum { FIT_CELLS = 160, FIT_WINDOWS = 7 };

/* What a grain should sound like. */
struct fit_goal {
    double grain_seconds;
    float wave[FIT_CELLS];      /* Under the grain's envelope. */
    double total_energy;        /* Likewise. */
    double energy[FIT_WINDOWS]; /* In overlapping windows across the grain. */
};

/* The goal has the target's mean power in each of so many channels. */
struct fit_goal fit_goal_of(const struct samples *target, size_t channels, double start_seconds,
                            double grain_seconds);

struct fit {
    /* From the place to where it is most in phase with the target. Grains that are each in phase
     * with the target are so with one another, and do not cancel where they overlap. */
    double shift_seconds;
    double gain;           /* Gives it the target's energy. */
    double error_db;       /* The RMS difference in level that is left. */
    float wave[FIT_CELLS]; /* Shifted, and under the gain and the envelope. */
};

struct fit fit_place(const struct fit_goal *goal, const struct samples *sound,
                     double middle_seconds, double speed);

/* What two fitted grains add to the power by being in phase, as a share of the goal's. */
double fit_cross_power(const struct fit_goal *goal, const struct fit *a, const struct fit *b);

#endif
