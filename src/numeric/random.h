/* Random numbers without state: each is a hash of a key and a counter, so any draw can be made
 * alone, in any order, on any thread. Scores keep their grains only while this stays as it is. */
#ifndef GRANUM_NUMERIC_RANDOM_H
#define GRANUM_NUMERIC_RANDOM_H

#include <stdint.h>

/* SplitMix64's step, and its scrambling of a number or a vector of them. */
#define RANDOM_STEP 0x9E3779B97F4A7C15U
#define RANDOM_SCRAMBLE(bits)                                                                      \
    do {                                                                                           \
        (bits) = ((bits) ^ (bits) >> 30) * 0xBF58476D1CE4E5B9U;                                    \
        (bits) = ((bits) ^ (bits) >> 27) * 0x94D049BB133111EBU;                                    \
        (bits) ^= (bits) >> 31;                                                                    \
    } while (0)

/* Draw number `counter` of the SplitMix64 sequence that starts at `key`. */
static inline uint64_t random_bits(uint64_t key, uint64_t counter)
{
    uint64_t bits = key + (counter + 1) * RANDOM_STEP;
    RANDOM_SCRAMBLE(bits);
    return bits;
}

/* The key of an independent sequence: one for each `branch` of `key`. */
static inline uint64_t random_key(uint64_t key, uint64_t branch)
{
    return random_bits(random_bits(key, 0) ^ branch, 1);
}

/* Uniform between 0 and 1, and never either. */
static inline double random_uniform(uint64_t key, uint64_t counter)
{
    return ((double)(int64_t)(random_bits(key, counter) >> 12) + 0.5) * 0x1p-52;
}

/* Mean 0 and deviation 1. */
double random_normal(uint64_t key, uint64_t counter);

/* Mean 1. */
double random_exponential(uint64_t key, uint64_t counter);

/* The logarithm of a gamma variate with scale 1: a small shape gives variates below any double. */
double random_log_gamma(uint64_t key, uint64_t counter, double shape);

/* Where `index` lands in the permutation of 0 to count - 1 that `key` picks. */
uint64_t random_permute(uint64_t key, uint64_t index, uint64_t count);

/* A Gaussian walk from 0 in steps of deviation 1, at any `step` below 2^40, in constant time. */
double random_walk(uint64_t key, uint64_t step);

#endif
