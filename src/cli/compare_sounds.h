/* The half of granum compare that compares sounds. */
#ifndef GRANUM_CLI_COMPARE_SOUNDS_H
#define GRANUM_CLI_COMPARE_SOUNDS_H

#include "cli/messages.h"

struct sound_comparison {
    double tolerance; /* The largest difference that passes, with full scale as 1. */
    const char *diff; /* Where to write A less B, or NULL. */
};

/* Each of the two operands is a score or else a sound file. It prints its findings or adds them to
 * the report, and returns whether the sounds match: false too after adding an error. */
bool compare_sounds(const struct options *options, const struct sound_comparison *request,
                    const bool is_score[2], cJSON *report, struct diagnostics *diagnostics);

#endif
