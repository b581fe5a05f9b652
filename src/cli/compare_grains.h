/* The half of granum compare that compares grains. */
#ifndef GRANUM_CLI_COMPARE_GRAINS_H
#define GRANUM_CLI_COMPARE_GRAINS_H

#include "cli/messages.h"

/* Each of the two operands is a score or else a grain list. It prints its findings or adds them to
 * the report, and returns whether the grains are equal: false too after adding an error. */
bool compare_grains(const struct options *options, const bool is_score[2], cJSON *report,
                    struct diagnostics *diagnostics);

#endif
