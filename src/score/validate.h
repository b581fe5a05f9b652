/* The checks that need a whole cloud: cycles of names, settings that have no effect, and clouds
 * that are bound to pass a limit. What depends on the draws is checked as grains are scheduled. */
#ifndef GRANUM_SCORE_VALIDATE_H
#define GRANUM_SCORE_VALIDATE_H

#include "score/score.h"

/* Returns false if it added an error. Only a score that passes may be scheduled. */
bool score_validate(const struct score *score, struct diagnostics *diagnostics);

#endif
