/* Sums up the pitches of the analysis frames that a grain reads, as a level or sloping line,
 * and tells how the level rises and falls about them. */
#ifndef GRANUM_ANALYSIS_CONTOUR_H
#define GRANUM_ANALYSIS_CONTOUR_H

#include "analysis/tuner.h"

enum { LEAST_GLIDE_CENTS = 8, MOST_GLIDE_CENTS = 700 }; /* Any other is left as it is. */

struct contour {
    bool is_silent;
    double hz;          /* At the grain's middle, or 0 if most of what is heard has no pitch. */
    double glide_cents; /* From its start to its end. */
    double unpitched;   /* The share of the power that has no pitch. */
    /* The mean distance of the rest from the line. No frame counts for over a semitone. */
    double stray_cents;
    double spread_cents; /* The RMS distance of the frames that belong to the note. */
    double skew_cents;   /* From the line, which is their mean, to their median. */
    double centre;       /* Where the note is mostly heard, as a fraction of the grain. */
};

struct contour contour_of(const struct grain_read *reading);

/* Whether the sound was below a level at some time in so many seconds before another. */
bool contour_rises_from(const struct analysis *analysis, double seconds, double within_seconds,
                        double level);

#define TAIL_SECONDS 0.15

/* How a struck sound dies away. Its tail is the last TAIL_SECONDS that are heard of it. */
struct decay {
    double tail_start_seconds; /* 0 if there is none, or it may be an older sound. */
    double level;              /* At its end, over that at the start of the decay. */
};

struct decay contour_decay(const struct analysis *analysis, double from_seconds);

/* Octaves do not count, since a frame may be wrong by one, and a leap of one is still in tune. */
static inline double within_octave(double cents)
{
    return cents - 1200 * floor(cents / 1200 + 0.5);
}

/* The level at a fraction, from 0 to 1, of the grain. */
static inline double outline_at(const struct envelope_outline *outline, double fraction)
{
    const double place = fraction * (OUTLINE_POINTS - 1);
    const size_t before = (size_t)clamped(place, 0, OUTLINE_POINTS - 2);
    const float *level = outline->level + before;
    return level[0] + (level[1] - level[0]) * (place - (double)before);
}

#endif
