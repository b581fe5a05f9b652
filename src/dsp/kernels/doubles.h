/* Vectors of doubles, which have half as many lanes, and the narrower numbers that they become. */
#ifndef GRANUM_DSP_KERNELS_DOUBLES_H
#define GRANUM_DSP_KERNELS_DOUBLES_H

#include "dsp/kernels/vector.h"

typedef double doubles __attribute__((vector_size(4 * LANES)));
typedef int64_t longs __attribute__((vector_size(4 * LANES)));
typedef uint64_t long_words __attribute__((vector_size(4 * LANES)));
typedef uint32_t half_words __attribute__((vector_size(2 * LANES)));
typedef int32_t half_ints __attribute__((vector_size(2 * LANES)));
typedef float half_floats __attribute__((vector_size(2 * LANES)));

enum { DOUBLES = LANES / 2 };

INLINE doubles load_doubles(const double *from)
{
    doubles vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

INLINE half_ints load_half(const int32_t *from)
{
    half_ints vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

INLINE void store_half(void *to, half_ints vector)
{
    memcpy(to, &vector, sizeof vector);
}

INLINE void store_as_floats(float *to, doubles vector)
{
    store_half(to, (half_ints) __builtin_convertvector(vector, half_floats));
}

INLINE void store_as_ints(int32_t *to, doubles vector)
{
    store_half(to, __builtin_convertvector(vector, half_ints));
}

INLINE void store_upper_halves(uint32_t *to, long_words vector)
{
    store_half(to, __builtin_convertvector(vector >> 32, half_ints));
}

INLINE doubles splat_doubles(double number)
{
    return number - (doubles){0};
}

INLINE doubles choose_doubles(longs mask, doubles yes, doubles no)
{
    return (doubles)((mask & (longs)yes) | (~mask & (longs)no));
}

INLINE doubles max_doubles(doubles a, doubles b)
{
    return choose_doubles(a > b, a, b);
}

INLINE half_ints max_halves(half_ints a, half_ints b)
{
    return a ^ ((a ^ b) & (a < b));
}

INLINE half_ints min_halves(half_ints a, half_ints b)
{
    return b ^ ((a ^ b) & (a < b));
}

/* Doubles near 1.5 x 2^52 are 1 apart, so the sum rounds x to an integer. It needs |x| < 2^51. */
INLINE doubles nearest_integers(doubles x)
{
    return (x + 0x1.8p52) - 0x1.8p52;
}

#endif
