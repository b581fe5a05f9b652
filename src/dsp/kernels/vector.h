/* Vectors of LANES numbers, and the arithmetic that the kernels share. */
#ifndef GRANUM_DSP_KERNELS_VECTOR_H
#define GRANUM_DSP_KERNELS_VECTOR_H

#include <string.h>

#include "base/memory.h"
#include "dsp/kernels.h"

#define KERNEL static TARGET
#define INLINE static inline __attribute__((always_inline)) TARGET
#define UNROLL _Pragma("GCC unroll 16")

typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES))); /* A comparison gives -1 or 0. */
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

enum { VECTORS_PER_GROUP = GROUP / LANES, MAX_TAPS = 6 };

/* Each level supplies these. The first two give b where either is NaN. */
INLINE floats min_floats(floats a, floats b);
INLINE floats max_floats(floats a, floats b);
INLINE ints max_ints(ints a, ints b);
INLINE floats square_root(floats x); /* Correctly rounded. */

/* tap[k] becomes samples[sample_index[lane] - origin + k], for an even number of taps. */
INLINE void fetch(const float *samples, const int32_t *sample_index, int32_t origin, size_t taps,
                  floats *tap);

/* Likewise window[index[lane] + k], where no index is more than 2 LANES - 2. */
INLINE void fetch_near(const float *window, ints index, size_t taps, floats *tap);

INLINE floats load(const float *from)
{
    floats vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

/* Makes the compiler work a vector out here and hold it. gcc would move each step next to its use,
 * and load a vector anew for each use. */
INLINE floats pinned(floats vector)
{
#ifdef __x86_64__
    __asm__ volatile("" : "+v"(vector));
#endif
    return vector;
}

INLINE words load_words(const void *from)
{
    words vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

INLINE void store(float *to, floats vector)
{
    memcpy(to, &vector, sizeof vector);
}

INLINE void store_words(void *to, words vector)
{
    memcpy(to, &vector, sizeof vector);
}

INLINE floats splat(float number)
{
    return number - (floats){0};
}

INLINE ints lane_numbers(void)
{
    static const int32_t numbers[GROUP] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return (ints)load_words(numbers);
}

/* The frames of a group that its vector number `v` holds. */
INLINE ints lanes_of(size_t v)
{
    return lane_numbers() + (int32_t)v * LANES;
}

INLINE int32_t max_lane(ints vector)
{
    int32_t largest = vector[0];
    for (size_t lane = 1; lane < LANES; lane++) {
        largest = vector[lane] > largest ? vector[lane] : largest;
    }
    return largest;
}

INLINE floats to_floats(ints vector)
{
    return __builtin_convertvector(vector, floats);
}

/* Towards zero. The numbers must fit, since CPUs differ on those that do not. */
INLINE ints to_ints(floats vector)
{
    return __builtin_convertvector(vector, ints);
}

INLINE ints choose_ints(ints mask, ints yes, ints no)
{
    return (mask & yes) | (~mask & no);
}

INLINE floats choose(ints mask, floats yes, floats no)
{
    return (floats)choose_ints(mask, (ints)yes, (ints)no);
}

/* NaN becomes `low`. */
INLINE floats within(floats x, float low, float high)
{
    return min_floats(max_floats(x, splat(low)), splat(high));
}

/* The nearest integer, for |x| < 2^22. Floats near 1.5 x 2^23 are 1 apart, so the sum rounds x, in
 * the same way on every CPU. */
INLINE floats nearest(floats x)
{
    return (x + 0x1.8p23F) - 0x1.8p23F;
}

/* The sine of a phase from -2^30 to 2^30 (a quarter turn either way), accurate relative to its own
 * size. */
INLINE floats sine_near_zero(ints phase)
{
    const floats y = to_floats(phase) * 0x1p-31F;
    const floats s = y * y;
    return y * ((3.14159264F + s * -5.16770969F) +
                (s * s) * ((2.55006973F + s * -0.598242166F) + (s * s) * 0.0775604542F));
}

/* cos(pi y), for y from -1/2 to 1/2. */
INLINE floats cosine_of_half_turns(floats y)
{
    const floats s = y * y;
    return (1 + s * -4.93479552F) +
           (s * s) * ((4.05845134F + s * -1.33209385F) + (s * s) * 0.220080621F);
}

INLINE floats cosine_near_zero(ints phase)
{
    return cosine_of_half_turns(to_floats(phase) * 0x1p-31F);
}

/* The sine of any phase. Its top two bits differ in the second and third quarters. There, flipping
 * the other 31 mirrors it into the range of sine_near_zero(), as sin(pi - x) = sin x. */
INLINE floats sine_of(words phase)
{
    return sine_near_zero((ints)(phase ^ (words)((ints)(phase ^ phase << 1) >> 31) >> 1));
}

/* An exponent as n + y, where n is an integer and y is from -1/2 to 1/2. */
struct exponent {
    floats octave; /* 2^n */
    floats y;
};

/* n is in the low bits of `shifted`, which is n + 1.5 x 2^23. In a float's exponent, that is 2^n.
 */
INLINE floats octave_of(floats shifted)
{
    return (floats)(((words)shifted + 127) << 23);
}

/* The exponent is held where no product of its power can be subnormal. */
INLINE struct exponent exponent_of(floats x)
{
    x = within(x, -80, 60);
    const floats shifted = x + 0x1.8p23F;
    return (struct exponent){octave_of(shifted), x - (shifted - 0x1.8p23F)};
}

/* exponent_of(-x), in two steps fewer, for an x that is not negative. */
INLINE struct exponent exponent_of_minus(floats x)
{
    x = min_floats(x, splat(80));
    const floats shifted = 0x1.8p23F - x;
    return (struct exponent){octave_of(shifted), (0x1.8p23F - shifted) - x};
}

/* The most vectors that are taken through a polynomial side by side. Each step waits for the one
 * before, so a single vector would leave the CPU idle. */
enum { ABREAST = 4 };

/* 2^x - less, for each of `count` exponents. */
INLINE void powers_of_two(floats *out, const struct exponent *x, size_t count, float less)
{
    static const float terms[] = {0.00133335388F, 0.00966624576F, 0.0555050021F, 0.240223513F,
                                  0.693147144F};
    UNROLL
    for (size_t k = 0; k < COUNT_OF(terms); k++) {
        UNROLL
        for (size_t v = 0; v < count; v++) {
            out[v] = pinned(x[v].y * (k == 0 ? splat(terms[k]) : terms[k] + out[v]));
        }
    }
    UNROLL
    for (size_t v = 0; v < count; v++) {
        out[v] = pinned((x[v].octave - less) + x[v].octave * out[v]);
    }
}

INLINE floats power_of_two(floats x)
{
    const struct exponent exponent = exponent_of(x);
    floats power;
    powers_of_two(&power, &exponent, 1, 0);
    return power;
}

#endif
