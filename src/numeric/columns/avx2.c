/* The column kernels for AVX2. */
#include "numeric/columns.h"

#ifdef __x86_64__
#define LANES 4
#define TARGET TARGET_AVX2
#define TABLE COLUMNS_AVX2
#include "numeric/columns/table.h"
#endif
