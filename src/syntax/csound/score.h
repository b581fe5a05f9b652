/* Reads a Csound score for the GSC4 orchestra, plain or in a .csd file, into the score model. */
#ifndef GRANUM_SYNTAX_CSOUND_SCORE_H
#define GRANUM_SYNTAX_CSOUND_SCORE_H

#include "score/score.h"
#include "syntax/request.h"

/* Tells it from a JSON score by its name or, failing that, by how it starts. */
bool csound_score_recognise(const struct text *text);

/* `score` is freshly initialised, and its arena holds the text. Returns false if it added an error.
 * Each voice that plays becomes a cloud, and the mixer becomes the score's gain. */
bool csound_score_read(struct score *score, const struct text *text,
                       const struct score_request *request, struct diagnostics *diagnostics);

#endif
