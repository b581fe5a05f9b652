/* The distributions of a tendency mask. All but beta invert their distribution function, so a
 * change of setting moves each grain a little and does not redraw it. */
#include "numeric/distribution.h"

#include <math.h>

#include "base/memory.h"
#include "numeric/portable.h"
#include "numeric/random.h"

static double draw_uniform(uint64_t key, uint64_t counter, double first, double second)
{
    (void)first, (void)second;
    return random_uniform(key, counter);
}

/* Density 1 + slope (2 x - 1). */
static double draw_linear(uint64_t key, uint64_t counter, double slope, double second)
{
    (void)second;
    const double u = random_uniform(key, counter);
    return 2 * u / (1 - slope + sqrt((1 - slope) * (1 - slope) + 4 * slope * u));
}

static double draw_triangular(uint64_t key, uint64_t counter, double mode, double second)
{
    (void)second;
    const double u = random_uniform(key, counter);
    return u < mode ? sqrt(u * mode) : 1 - sqrt((1 - u) * (1 - mode));
}

/* Density proportional to e^(-lambda x). */
static double draw_exponential(uint64_t key, uint64_t counter, double lambda, double second)
{
    (void)second;
    const double u = random_uniform(key, counter);
    return fabs(lambda) < 1e-12 ? u : -portable_log1p(u * portable_expm1(-lambda)) / lambda;
}

static double draw_gaussian(uint64_t key, uint64_t counter, double mean, double deviation)
{
    if (deviation == 0) {
        return mean;
    }
    const double below = portable_normal_cdf(-mean / deviation);
    const double within = portable_normal_cdf((1 - mean) / deviation) - below;
    return mean +
           deviation * portable_normal_quantile(below + within * random_uniform(key, counter));
}

static double draw_cauchy(uint64_t key, uint64_t counter, double mode, double spread)
{
    if (spread == 0) {
        return mode;
    }
    const double low = portable_atan2_turns(-mode, spread);
    const double high = portable_atan2_turns(1 - mode, spread);
    const double turns = low + (high - low) * random_uniform(key, counter);
    return mode + spread * portable_sin_turns(turns) / portable_cos_turns(turns);
}

/* X / (X + Y), for gamma variates X and Y. */
static double draw_beta(uint64_t key, uint64_t counter, double alpha, double beta)
{
    return 1 / (1 + portable_exp(random_log_gamma(random_key(key, 1), counter, beta) -
                                 random_log_gamma(key, counter, alpha)));
}

static double draw_weibull(uint64_t key, uint64_t counter, double shape, double scale)
{
    const double within = -portable_expm1(-portable_pow(1 / scale, shape));
    return scale * portable_pow(-portable_log1p(-within * random_uniform(key, counter)), 1 / shape);
}

const struct distribution DISTRIBUTIONS[] = {
    {"uniform", {{0}}, draw_uniform},
    {"linear", {{"slope", -1, -1, 1}}, draw_linear},
    {"triangular", {{"mode", 0.5, 0, 1}}, draw_triangular},
    {"exponential", {{"lambda", 5, -500, 500}}, draw_exponential},
    {"gaussian", {{"mean", 0.5, 0, 1}, {"deviation", 1.0 / 6, 0, 100}}, draw_gaussian},
    {"cauchy", {{"mode", 0.5, 0, 1}, {"spread", 0.05, 0, 100}}, draw_cauchy},
    {"beta", {{"alpha", 0.5, 0.01, 1000}, {"beta", 0.5, 0.01, 1000}}, draw_beta},
    {"weibull", {{"shape", 2, 0.05, 100}, {"scale", 0.4, 0.001, 100}}, draw_weibull},
};

const size_t DISTRIBUTION_COUNT = COUNT_OF(DISTRIBUTIONS);
