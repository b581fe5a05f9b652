/* Tests of fit. Each would fail one right sample in about ten thousand; the seeds are fixed, so
 * none fails by chance from run to run. */
#ifndef GRANUM_TESTS_STATISTICS_H
#define GRANUM_TESTS_STATISTICS_H

#include <stddef.h>

/* That all lie from 0 to 1, and pass the Kolmogorov-Smirnov test for a uniform distribution. */
void assert_uniform(const double *shares, size_t count);

/* That two uniform samples have no correlation. */
void assert_unrelated(const double *a, const double *b, size_t count);

/* That a count is within four deviations of a Poisson variate's mean. */
void assert_count(double count, double mean);

#endif
