/* Reads a JSON score. */
#ifndef GRANUM_SYNTAX_JSON_SCORE_H
#define GRANUM_SYNTAX_JSON_SCORE_H

#include "score/score.h"
#include "syntax/request.h"

/* Fills a score fresh from score_init(), whose arena holds the text, and validates it. Returns
 * false if it added an error. */
bool json_score_read(struct score *score, const struct text *text,
                     const struct score_request *request, struct diagnostics *diagnostics);

#endif
