/* The integral of a value over a cloud's time, in cells within which the value is a parabola. The
 * cells depend only on the value and on where they start. */
#ifndef GRANUM_SCHEDULE_INTEGRAL_H
#define GRANUM_SCHEDULE_INTEGRAL_H

#include "schedule/evaluator.h"

struct cell {
    double start_seconds;
    double end_seconds;
    double before; /* The integral up to its start. */
    double after;
    double term[3]; /* The value is term[0] + term[1] u + term[2] u^2, u seconds into the cell. */
};

struct integral {
    const struct value *value;
    uint64_t number; /* The grain that any masks in the value draw for. */
    bool timed;
    double widest_seconds;
    double next_width_seconds;
    struct cell cell;
};

/* Stands before its first cell, at the cloud's start. */
void integral_init(struct integral *integral, struct evaluator *evaluator, const struct take *take,
                   const struct value *value);

/* Starts from 0 again at another time, for another grain. `hint_seconds` is a likely span. */
void integral_restart(struct integral *integral, struct moment moment, double hint_seconds);

/* Moves to the next cell, or returns false at the cloud's end. It binds the evaluator. */
bool integral_advance(struct integral *integral, struct evaluator *evaluator, struct take *take);

double cell_sum_at(const struct cell *cell, double seconds);

/* The time within the cell at which the integral reaches `sum`. The value must not be negative. */
double cell_solve(const struct cell *cell, double sum);

#endif
