/* The column kernels for AVX-512. */
#include "numeric/columns.h"

#ifdef __x86_64__
#define LANES 8
#define TARGET TARGET_AVX512
#define TABLE COLUMNS_AVX512
#include "numeric/columns/table.h"
#endif
