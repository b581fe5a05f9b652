/* Picks the kernels for this CPU. */
#include "dsp/kernels.h"

#include "dsp/kernels/levels.h"

const char *const VECTOR_LEVEL_NAMES[] = {"c", "avx2", "avx512", NULL};

const struct kernels *kernels_for(enum vector_level cap)
{
#ifdef __x86_64__
    if (cap >= VECTOR_AVX512 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return &KERNELS_AVX512;
    }
    if (cap >= VECTOR_AVX2 && __builtin_cpu_supports("avx2")) {
        return &KERNELS_AVX2;
    }
#endif
    (void)cap;
    return &KERNELS_C;
}
