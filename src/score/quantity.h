/* The unit that an expression turns out to have, and whether it suits its place. A plain number
 * suits any place, and takes that place's unit. */
#ifndef GRANUM_SCORE_QUANTITY_H
#define GRANUM_SCORE_QUANTITY_H

#include <stdbool.h>

#include "grain/parameter.h"
#include "score/operation.h"

enum quantity_kind {
    QUANTITY_PLAIN,
    QUANTITY_TIME,
    QUANTITY_ANGLE,
    QUANTITY_GAIN,
    QUANTITY_INTERVAL
};

struct quantity {
    enum quantity_kind kind;
    int power;     /* Of seconds: 1 for a time and -1 for a frequency. */
    bool variable; /* Its unit comes from t or from a parameter. */
    bool scaled;   /* A plain number multiplies it. On a variable, that number may be converting
                    * the unit, as in an amplitude of "100 / frequency", so it suits any place. */
};

/* What a parameter is when an expression names it. */
struct quantity quantity_of_variable(enum unit unit);

static inline bool quantity_is_time(struct quantity quantity)
{
    return quantity.kind == QUANTITY_TIME && quantity.power == 1;
}

static inline bool quantity_is_ratio(struct quantity quantity)
{
    return quantity.kind == QUANTITY_GAIN || quantity.kind == QUANTITY_INTERVAL;
}

bool quantity_fits(struct quantity quantity, enum unit unit);

/* Merges `other` into `*quantity`, as for the two ends of a mask. Fails if they disagree. */
bool quantity_join(struct quantity *quantity, struct quantity other);

/* Fails if the operands' units do not go together. */
bool quantity_of_operation(const struct operation *operation, const struct quantity *operand,
                           struct quantity *result);

/* "a time", "a frequency" and so on, for messages. */
const char *quantity_describe(struct quantity quantity);
const char *unit_describe(enum unit unit);

#endif
