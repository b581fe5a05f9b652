/* Works out what a picker's grains play: the file, the slice or place, the tuning and the gain. */
#ifndef GRANUM_SCHEDULE_VALUES_PICKS_H
#define GRANUM_SCHEDULE_VALUES_PICKS_H

#include "corpus/corpus.h"
#include "schedule/values/evaluator.h"

/* What the pitch of a recording does to a grain. */
struct grain_tuning {
    double ratio; /* Multiplies the speed at its start. */
    double glissando;
    struct note_span note; /* That the grain is moved into. Empty if it stays where it is. */
};

/* What one grain of the batch plays. Working out the source fills it in. */
struct pick {
    const struct picker *picker;    /* NULL for a grain of another source. */
    const struct corpus_unit *unit; /* NULL unless it came with the source. */
    double gain;                    /* 0 for a layer that is not needed, or a silent target. */
    double wanted_hz;
    double shift_seconds; /* From the middle of the place to that of the grain. */
    bool is_exact;        /* It is the target's own place, and so is read from `target_seconds`. */
    double target_seconds;
    struct grain_tuning tuning; /* Its glissando is 0 until a field has needed it. */
};

/* For PICK_SOURCE, and in pick_fields.c for any field. */
void evaluate_picked_source(struct evaluator *evaluator, const struct value *value, double *out);
void evaluate_pick(struct evaluator *evaluator, const struct value *value, double *out);

/* For a cloud with a match: replaces each grain with those of its layers that sound, and returns
 * their number. `times` must have room for the cloud's layers times `count`. */
size_t picks_layer(struct evaluator *evaluator, struct cloud_state *cloud_state,
                   struct grain_time *times, size_t count);

void picks_free(struct cloud_state *cloud_state);

#endif
