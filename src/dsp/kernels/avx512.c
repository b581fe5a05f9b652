/* The kernels for AVX-512. */
#include "dsp/kernels/levels.h"

#ifdef __x86_64__
#define LANES 16
#define TARGET TARGET_AVX512
#define TABLE KERNELS_AVX512
#include "dsp/kernels/pairs.h"

INLINE floats min_floats(floats a, floats b)
{
    return _mm512_min_ps(a, b);
}

INLINE floats max_floats(floats a, floats b)
{
    return _mm512_max_ps(a, b);
}

INLINE ints max_ints(ints a, ints b)
{
    return (ints)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

INLINE floats square_root(floats x)
{
    return _mm512_sqrt_ps(x);
}

INLINE __m512 load_eight_pairs(const float *samples, const int32_t *sample_index, int64_t shift)
{
    return _mm512_insertf32x8(_mm512_castps256_ps512(load_four_pairs(samples, sample_index, shift)),
                              load_four_pairs(samples, sample_index + LANES / 2, shift), 1);
}

INLINE void fetch_near(const float *window, ints index, size_t taps, floats *tap)
{
    UNROLL
    for (size_t k = 0; k < taps; k += 2) {
        const floats low = pinned(load(window + k));
        const floats high = pinned(load(window + k + LANES));
        tap[k] = _mm512_permutex2var_ps(low, (__m512i)index, high);
        tap[k + 1] = _mm512_permutex2var_ps(low, (__m512i)(index + 1), high);
    }
}

INLINE void fetch(const float *samples, const int32_t *sample_index, int32_t origin, size_t taps,
                  floats *tap)
{
    const int32_t base =
        sample_index[0] < sample_index[LANES - 1] ? sample_index[0] : sample_index[LANES - 1];
    const ints index = (ints)load_words(sample_index) - base;
    /* Usually all the lanes read within two vectors, and permuting those beats separate loads. */
    if (_mm512_cmpgt_epu32_mask((__m512i)index, _mm512_set1_epi32(2 * LANES - 2)) == 0) {
        fetch_near(samples + (base - origin), index, taps, tap);
        return;
    }
    UNROLL
    for (size_t k = 0; k < taps; k += 2) {
        const __m512 some = load_eight_pairs(samples + k, sample_index, -(int64_t)origin);
        const __m512 others = load_eight_pairs(samples + k, sample_index + 2, -(int64_t)origin);
        tap[k] = _mm512_shuffle_ps(some, others, FIRST_OF_PAIRS);
        tap[k + 1] = _mm512_shuffle_ps(some, others, SECOND_OF_PAIRS);
    }
}

#include "dsp/kernels/table.h"
#endif
