/* The column kernels for any CPU, and the choice among the levels. */
#include "numeric/columns.h"

#define LANES 2
#define TARGET
#define TABLE COLUMNS_C
#include "numeric/columns/table.h"

const struct column_kernels *column_kernels_for(enum vector_level cap)
{
    static const struct column_kernels *const tables[] = {
        &COLUMNS_C,
#ifdef __x86_64__
        &COLUMNS_AVX2,
        &COLUMNS_AVX512,
#endif
    };
    return tables[cpu_level(cap)];
}

/* An offset of -0 leaves a product as it is. */
void columns_grow(const struct column_kernels *kernels, double *shares, size_t count, double from,
                  double ratio)
{
    kernels->stretch(shares, count, -0.0, portable_log(ratio));
    kernels->exp(shares, count);
    kernels->stretch(shares, count, -0.0, from);
}
