/* Moves grains within their recordings, for sources with "edges": "inside" or "skip_silence",
 * and for grains that are tuned where a score puts them. */
#ifndef GRANUM_SCHEDULE_PLACEMENT_H
#define GRANUM_SCHEDULE_PLACEMENT_H

#include "corpus/corpus.h"
#include "schedule/values/evaluator.h"

/* Turns one grain's position and duration into the true ones. It is kept within `note`, unless that
 * is empty. */
void place_grain(const struct source *source, struct note_span note, double speed, double glissando,
                 double *position, double *duration);

/* Turns the positions and durations of the evaluator's batch into the true ones. */
void place_grains(struct evaluator *evaluator, double *positions, double *durations);

#endif
