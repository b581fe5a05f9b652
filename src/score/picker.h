/* A file source that decides for itself what each grain plays: one with "files", "slices", "root"
 * or "match". Each of its files is a source of its own, so the renderer knows nothing of this. */
#ifndef GRANUM_SCORE_PICKER_H
#define GRANUM_SCORE_PICKER_H

#include "corpus/corpus.h"
#include "score/value.h"

/* The values of a match. The first are the descriptors, in their own order. */
enum match_input {
    MATCH_AT = DESCRIPTOR_TIMBRE, /* The time in the target. */
    MATCH_CANDIDATES,
    MATCH_NO_REPEAT,
    MATCH_FOLLOW_LEVEL,
    MATCH_INPUTS
};

struct picker {
    struct location where;
    size_t first_source;
    size_t source_count;
    const struct corpus *corpus; /* NULL if nothing needs analysis. */
    enum choice_order order;
    uint64_t salt;
    bool has_slices;
    bool snaps; /* The cloud's position picks the slice, and the order only the file. */

    bool has_root;
    double root_hz; /* 0 for the pitch where the grain reads. */
    bool retunes;   /* To the pitch that the match asks for, and not to the cloud's frequency. */
    /* These are for a root of 0. */
    bool straightens;     /* It sets the grain's glissando. */
    bool opens;           /* A grain is centred on its sound's one unit, if that has one. */
    bool keeps_to_note;   /* A grain ends before it would read on into another note. */
    bool moves_into_note; /* One that the score places is moved to lie within one note. */
    double longest_grain_seconds;
    struct envelope_outline envelope;

    bool matches;
    const struct value *input[MATCH_INPUTS]; /* NULL for a descriptor that is not given. */
    size_t layers;
    double grain_seconds; /* A usual duration. A pick cannot wait for the grain's own. */
};

/* Whether each grain's root is the pitch at which it is heard. A mosaic that is retuned takes its
 * units' own pitches, which are measured as its target's are. */
static inline bool picker_hears_root(const struct picker *picker)
{
    return picker->has_root && picker->root_hz == 0 &&
           !(picker->retunes && picker->corpus->plan.target != NULL);
}

/* The children of a VALUE_PICK other than PICK_SOURCE. One that the field has no use for is a
 * constant. The first child of PICK_SOURCE is the cloud's choice of source, which gives any one of
 * a picker's; the others are the inputs of the matches. */
enum pick_child {
    PICK_CHILD_SOURCE,
    PICK_CHILD_POSITION,
    PICK_CHILD_DURATION,
    PICK_CHILD_SPEED,
    PICK_CHILD_FREQUENCY,
    PICK_CHILD_GLISSANDO,
    PICK_CHILDREN
};

#endif
