/* Listens to a sound: its descriptors at each analysis frame, and its slices.
 *
 * A sound is heard as the mean of its channels, with silence on either side. The results have the
 * same bits on any CPU, at any vector level and thread count, and whatever else was asked for.
 * Nothing here fails. */
#ifndef GRANUM_ANALYSIS_ANALYSIS_H
#define GRANUM_ANALYSIS_ANALYSIS_H

#include "analysis/descriptor.h"
#include "audio/frames.h"
#include "audio/samples.h"
#include "base/cpu.h"

enum {
    /* Results decide grains, so this goes into the fingerprint of a score that uses them. Raise it
     * with any change to them. */
    ANALYSIS_VERSION = 3,
    /* Analysis frame i is centred on i / ANALYSIS_RATE_HZ seconds, at any sample rate. */
    ANALYSIS_RATE_HZ = 100,
};

/* SLICES_MARKERS cuts at those in the sound's header. With none, the sound is one slice. */
enum slice_kind { SLICES_NONE, SLICES_ONSETS, SLICES_SILENCE, SLICES_MARKERS, SLICES_TIME };

/* Of the kinds from SLICES_ONSETS to SLICES_MARKERS, then NULL. */
extern const char *const SLICE_KIND_NAMES[];

/* Where a sound is cut. Whatever the kind, a slice that is all silence is left out. */
struct slicing {
    enum slice_kind kind;
    double seconds; /* For SLICES_TIME: the length of each. */
};

struct analysis_request {
    const struct samples *sound; /* It is not needed afterwards. */
    unsigned descriptors;        /* Those to work out. The level always is. */
    struct slicing slicing;
};

/* A stretch of sound as a whole. What was not worked out is 0. */
struct description {
    float value[DESCRIPTOR_TIMBRE]; /* By descriptor. The onset is 1 if it starts with one. */
    float timbre[CEPSTRA];
};

struct slice {
    struct frame_range frames; /* Of the sound. Never empty. */
    struct description description;
};

struct analysis {
    double sound_rate_hz;
    int64_t sound_frames;
    size_t frames; /* Analysis frames: those whose centres lie in the sound, and at least 1. */
    /* descriptor_width() numbers for each analysis frame, or NULL if it was not worked out. */
    float *track[DESCRIPTORS];
    float silence_level; /* An analysis frame is silent unless its level is above this. */
    int64_t *onsets;     /* Frames of the sound, rising, if the onset was worked out. */
    size_t onset_count;
    struct slice *slices; /* In order, and never overlapping. A silent sound has none. */
    size_t slice_count;
};

/* Fills one analysis for each request. Short sounds are shared out among the threads, and a long
 * one is split between them. To bound memory, load some sounds, analyse them and free them. */
void analysis_run(struct analysis *analyses, const struct analysis_request *requests, size_t count,
                  size_t threads, enum vector_level cap);

/* Safe on a zeroed analysis. */
void analysis_free(struct analysis *analysis);

/* The analysis frame that is nearest to any time. */
size_t analysis_frame_at(const struct analysis *analysis, double seconds);

/* Sums up the analysis frames of a stretch, of which there is always one. The level is their RMS.
 * The pitch is the median, or 0 if most of the stretch has none. Loud frames count for more. */
struct description analysis_describe(const struct analysis *analysis, double from_seconds,
                                     double to_seconds);

/* The highest level of those frames. */
float analysis_loudest(const struct analysis *analysis, double from_seconds, double to_seconds);

#endif
