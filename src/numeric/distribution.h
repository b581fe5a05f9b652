/* The distributions of a tendency mask, each between 0 (its min) and 1 (its max). One that has no
 * bounds of its own is truncated, so nothing piles up at the edges. */
#ifndef GRANUM_NUMERIC_DISTRIBUTION_H
#define GRANUM_NUMERIC_DISTRIBUTION_H

#include <stddef.h>
#include <stdint.h>

enum { DISTRIBUTION_SETTINGS = 2 };

struct distribution_setting {
    const char *name; /* NULL where the distribution has fewer. */
    double fallback;
    double lowest;
    double highest;
};

struct distribution {
    const char *name;
    struct distribution_setting setting[DISTRIBUTION_SETTINGS];
    /* The settings are within their bounds. */
    double (*draw)(uint64_t key, uint64_t counter, double first, double second);
};

/* The first is the uniform distribution. */
extern const struct distribution DISTRIBUTIONS[];
extern const size_t DISTRIBUTION_COUNT;

#endif
