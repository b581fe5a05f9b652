/* Finds a fundamental that is too faint for the autocorrelation's peaks to show. A tone whose odd
 * partials hold 1% of its power repeats almost as well after half its period, and the peaks'
 * heights are only known to about that much. */
#ifndef GRANUM_ANALYSIS_FAINT_FUNDAMENTAL_H
#define GRANUM_ANALYSIS_FAINT_FUNDAMENTAL_H

#include "analysis/crest.h"
#include "analysis/pitch_range.h"

/* The peaks of one frame's autocorrelation, and the power spectrum that they come from. */
struct frame_repeats {
    const struct pitch_range *range;
    const float *power;
    const struct crest *crests; /* From the shortest lag. */
    size_t crest_count;
    double share; /* Of the frame's power, that the range's copy has. */
};

/* The crest of the true period, if a shorter one comes close to it. Otherwise its height is 0. */
struct crest faint_fundamental_find(const struct frame_repeats *repeats);

#endif
