/* A corpus: sounds that have been analysed and cut into the units that grains pick from. A unit is
 * a slice or, where a match has no slices, a place: the stretch that a grain covers about one
 * analysis frame. Once a corpus is made, threads may share it. */
#ifndef GRANUM_CORPUS_CORPUS_H
#define GRANUM_CORPUS_CORPUS_H

#include "analysis/note_changes.h"
#include "analysis/tuner.h"
#include "corpus/kd_tree.h"

/* What a corpus is made of, and for. It has no padding, so equal plans have equal bytes. */
struct corpus_plan {
    enum slice_kind slice_kind;
    unsigned descriptors;       /* Those to work out, besides the ones with a weight. */
    double slice_seconds;       /* For SLICES_TIME. */
    double weight[DESCRIPTORS]; /* In a match. With none, there is no match. */
    double pitched_weight;      /* Of whether there is a pitch at all. */
    unsigned masked;            /* The descriptors that the score gives, and not the target. */
    /* Half the length of a grain, in analysis frames: how much of a unit is heard. 0 for the whole
     * of each slice. */
    unsigned reach;
    double silence; /* Units that stay below this share of their sound's top level are left out. */
    /* Unless this is 0, grains of about this length are to play clear notes (corpus/notes.h). It is
     * infinite for the whole of each slice. */
    double note_seconds;
    double note_hz;        /* About what they are tuned to: a lower place is read faster. Or 0. */
    double aligned_grains; /* How many of their lengths about a place "align" hears. Or 0. */
    const struct samples *target; /* With all its channels, or NULL. */
    size_t speakers; /* How many the layout has, where the sounds do not decide that. Or 0. */
};

/* How a unit, or what a match asks for, sounds. */
struct sound_profile {
    struct description description;
    float rise_db;  /* From the first half of a place to the second. */
    float spread;   /* How far the masked descriptors stray within it, as a distance. */
    uint32_t frame; /* The analysis frame at the middle of a place. */
};

struct corpus_unit {
    uint32_t sound;
    float aligning_cents;      /* The doubt that "align" adds to its pitch. */
    struct frame_range frames; /* For a place, it is empty and lies at the middle. */
    struct sound_profile profile;
};

struct corpus_sound {
    const struct samples *samples;
    struct analysis analysis;
    struct note_changes changes; /* None, if the pitch was not worked out. */
    size_t first_unit;
    size_t unit_count;
    float top_level;
    float pitch_hz;  /* Where it is loudest, of the frames that have one; or 0. */
    bool starts_cut; /* It starts in mid-wave, so a grain that reads across that would click. */
    bool ends_cut;
};

struct corpus {
    struct corpus_plan plan;
    struct corpus_sound *sounds;
    size_t sound_count;
    struct corpus_unit *units; /* By sound, then by time. */
    size_t unit_count;
    size_t unclear_units; /* Those that were left out as not one note. */
    size_t scooped_units; /* Slices that start late, after a slide into their note. */
    enum vector_level vector_cap;
    struct corpus_sound target;
    double target_gain;     /* Brings the target's level among those of the sounds. */
    size_t target_channels; /* The target's, or the mosaic's if it has fewer. */
    double slice_seconds;   /* The sum of them. */
    struct kd_tree index;   /* Of a match, if there are units. */
};

struct corpus_request {
    const struct samples *const *sounds;
    size_t sound_count;
    struct corpus_plan plan;
    size_t threads;
    enum vector_level vector_cap;
    const struct corpus *analysed; /* NULL, or one with the same sounds and corpus_plan_core(). */
};

/* It may have no units. Everything lives in the arena. */
struct corpus *corpus_make(struct arena *arena, const struct corpus_request *request);

/* The part of a plan that decides the analysis. */
struct corpus_plan corpus_plan_core(const struct corpus_plan *plan);

static inline bool corpus_plan_matches(const struct corpus_plan *plan)
{
    bool matches = false;
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        matches |= plan->weight[d] > 0;
    }
    return matches;
}

static inline double corpus_unit_seconds(const struct corpus *corpus,
                                         const struct corpus_unit *unit)
{
    return (double)(unit->frames.end - unit->frames.first) /
           corpus->sounds[unit->sound].samples->rate_hz;
}

/* The unit of a sound that holds a frame, or else the last before it, or else the first. NULL if
 * the sound has none. */
const struct corpus_unit *corpus_unit_at(const struct corpus *corpus, size_t sound, double frame);

/* The pitch that is nearest to a time, or 0 if the sound has none. */
double corpus_pitch_near(const struct corpus_sound *sound, double seconds);

/* How the target sounds to a grain that starts at a time. In its silence and past its end, the
 * level is 0. */
struct sound_profile corpus_target_at(const struct corpus *corpus, double seconds,
                                      double grain_seconds);

#endif
