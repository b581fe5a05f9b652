/* Asks the CPU for its vector instructions. */
#include "base/cpu.h"

#include <stddef.h>

const char *const VECTOR_LEVEL_NAMES[] = {"c", "avx2", "avx512", NULL};

enum vector_level cpu_level(enum vector_level cap)
{
#ifdef __x86_64__
    if (cap >= VECTOR_AVX512 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return VECTOR_AVX512;
    }
    if (cap >= VECTOR_AVX2 && __builtin_cpu_supports("avx2")) {
        return VECTOR_AVX2;
    }
#endif
    (void)cap;
    return VECTOR_C;
}
