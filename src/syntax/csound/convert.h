/* Writes a GSC4 score as a JSON score with the same masks. */
#ifndef GRANUM_SYNTAX_CSOUND_CONVERT_H
#define GRANUM_SYNTAX_CSOUND_CONVERT_H

#include "score/score.h"

/* `score` came from csound_score_read(). Files are named from the folder of `path`, where the text
 * will be. Returns a new string, or NULL with an error. */
char *gsc4_convert(const struct score *score, const char *path, struct diagnostics *diagnostics);

#endif
