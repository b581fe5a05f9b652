/* Tests of fit. */
#include "support/statistics.h"

#include <math.h>
#include <stdlib.h>

#include "support/harness.h"

static int ascending(const void *first, const void *second)
{
    const double a = *(const double *)first;
    const double b = *(const double *)second;
    return (a > b) - (a < b);
}

void assert_uniform(const double *shares, size_t count)
{
    static const double rounding = 1e-9;
    ck_assert_uint_ge(count, 100);
    double *sorted = arena_new(test_arena(), count, sizeof *sorted);
    size_t outside = 0;
    for (size_t i = 0; i < count; i++) {
        sorted[i] = shares[i];
        outside += !(shares[i] >= -rounding && shares[i] <= 1 + rounding);
    }
    ck_assert_uint_eq(outside, 0);
    qsort(sorted, count, sizeof *sorted, ascending);
    const double n = (double)count;
    double distance = 0;
    for (size_t i = 0; i < count; i++) {
        distance = fmax(distance, fabs(sorted[i] - ((double)i + 0.5) / n) + 0.5 / n);
    }
    ck_assert_double_lt(distance * sqrt(n), 2.23);
}

void assert_unrelated(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += 12 * (a[i] - 0.5) * (b[i] - 0.5);
    }
    ck_assert_double_lt(fabs(sum) / sqrt((double)count), 4);
}

void assert_count(double count, double mean)
{
    ck_assert_double_le(fabs(count - mean), 4 * sqrt(mean));
}
