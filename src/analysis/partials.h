/* Finds the strongest note in a power spectrum, and its pitch from its lowest partials. The
 * autocorrelation cannot do that: it follows the highest partials, which a stiff string has sharp,
 * and gives two notes one pitch that is between or below them. */
#ifndef GRANUM_ANALYSIS_PARTIALS_H
#define GRANUM_ANALYSIS_PARTIALS_H

#include <stddef.h>

/* The most harmonics of a note that are looked at. */
enum { NOTE_HARMONICS = 12 };

/* A note with this share of the power sounds alone. */
#define SOLE_NOTE_SHARE 0.85

/* Frequencies are in bins. */
struct partial_spectrum {
    const float *power;
    size_t bins;
    double top;    /* The highest pitch. Partials above it say nothing of a pitch either. */
    double blur;   /* How far the window spreads a steady partial, either way. */
    double wobble; /* How far the pitch strays either way, as a share of it. */
};

struct spectral_note {
    double pitch;
    double share; /* Of the power up to its last harmonic, that lies in its partials. */
    /* The harmonic, 2 or 3, whose own series has the most of the note's power, and its share. */
    size_t overtone;
    double overtone_share;
};

/* It is the note near `guide`, unless that is none or another is clearly stronger. */
struct spectral_note partials_find_note(const struct partial_spectrum *spectrum, double guide);

/* The share of all the power that lies in the partial at a frequency. */
double partials_share(const struct partial_spectrum *spectrum, double frequency);

/* The pitch near `guide`, however faint its partials are. */
double partials_centre(const struct partial_spectrum *spectrum, double guide);

#endif
