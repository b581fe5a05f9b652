/* Finds the breakpoints in a table's points. Working from the points, and not from the arguments,
 * takes in normalisation and every kind of loosely typed segment. */
#ifndef GRANUM_SYNTAX_CSOUND_OUTLINE_H
#define GRANUM_SYNTAX_CSOUND_OUTLINE_H

#include "score/value.h"
#include "syntax/gen_tables.h"

/* A zeroed outline is empty and ready. Release `points` with free(). */
struct outline {
    struct curve_point *points; /* Their times run from 0 to 1. */
    size_t count;
    size_t capacity;
    bool exact; /* Otherwise the table is no chain of segments, and this follows it to 0.2 %. */
};

/* Outlines the part of a table between two shares of its length. A constant has one point. */
void outline_trace(struct outline *outline, const struct score_table *table, double from,
                   double to);

#endif
