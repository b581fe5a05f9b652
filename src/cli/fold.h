/* Loops. What a piece sounds after its length is added to its start, as often round as it takes. */
#ifndef GRANUM_CLI_FOLD_H
#define GRANUM_CLI_FOLD_H

#include "cli/perform.h"

/* Like perform(), for a loop of `whole_frames` whose last grain would end at `tails_end_frame`. */
bool fold_perform(struct performance *performance, int64_t tails_end_frame,
                  struct diagnostics *diagnostics);

#endif
