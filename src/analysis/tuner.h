/* Finds the pitch at which a grain is heard: that of all it reads, under its envelope. */
#ifndef GRANUM_ANALYSIS_TUNER_H
#define GRANUM_ANALYSIS_TUNER_H

#include "analysis/analysis.h"
#include "numeric/portable_math.h"

#define CENTS_PER_NEPER (1200 / LN_2)

enum {
    OUTLINE_POINTS = 17,
    CLEAR_DOUBT_CENTS = 10, /* With more doubt than this, a note may be heard over 5 cents off. */
    NOTE_DOUBT_CENTS = 40,  /* With more doubt than this, a stretch is not one note. */
};

/* An envelope, at equal steps from a grain's start to its end. */
struct envelope_outline {
    float level[OUTLINE_POINTS];
};

/* What a grain reads. */
struct grain_read {
    const struct samples *sound;
    const struct analysis *analysis; /* With the pitch. */
    const struct envelope_outline *envelope;
    double start_seconds;
    double travel_seconds; /* Negative if it reads backwards. */
    double guide_hz;       /* Stands for the pitch if most of the stretch has none. It may be 0. */
    bool straightens;      /* The grain can take a glissando that undoes a glide. */
};

struct heard_pitch {
    double hz;        /* At a mean speed of 1. */
    double glissando; /* Undoes the stretch's own glide, or is 1. */
    /* Roughly how far what is heard lies from that pitch, on average. Noise and other notes add to
     * it. */
    double doubt_cents;
};

/* Room to work in, for one thread. The results have the same bits at any vector level. */
struct tuner *tuner_new(enum vector_level cap);
void tuner_free(struct tuner *tuner);

/* What `reading` points to must not change while the tuner lasts, since it remembers results. */
struct heard_pitch tuner_hear(struct tuner *tuner, const struct grain_read *reading);

/* A quick guess from the analysis frames alone, or 0 if most of them have no pitch. */
double tuner_rough_pitch(const struct grain_read *reading);

#endif
