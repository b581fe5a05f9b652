/* Does the work of a `struct resampler` by fast convolution, in about half the time. The result
 * differs only in its rounding.
 *
 * Write the input in rows of `stride` samples. Each group of output is then a sum over a few
 * consecutive rows, each times a matrix of taps: a convolution down the rows. So an FFT down each
 * column leaves one product with a matrix for each bin, and the inverse gives a section of the
 * output (overlap-save). Lanes hold columns, so any stride will do.
 *
 * The filter is symmetric, and that halves the cost of those products. Column k has column
 * (stride - k) for its mirror. If each column is folded, by adding i times its mirror, and the
 * output is unfolded likewise, the matrices are real. */
#ifndef GRANUM_DSP_FFT_RESAMPLER_H
#define GRANUM_DSP_FFT_RESAMPLER_H

#include "dsp/kernels.h"

enum {
    SECTION_ROWS = 32, /* Of input. A few at each end give no output, since they wrap round. */
    SECTION_BINS = SECTION_ROWS / 2,
    MAX_SECTION_MARGIN = 6,
    MAX_SECTION_STRIDE = 64,
};

struct complex_float {
    float re;
    float im;
};

/* The bins are at the 16th roots of i. They lie halfway between the usual ones, so that all are
 * complex and each is treated alike. Two passes of radix 4 find them. */
struct fft_resampler {
    size_t stride;
    size_t margin; /* The rows at each end that give no output. */
    size_t groups; /* Of a section. */
    /* The first three powers of the first pass's root, then of each of the second's. */
    struct complex_float twiddles[1 + 4][3];
    /* Unfolding takes from each lane i times its mirror lane, times this. */
    _Alignas(64) float mirror_ratios[SECTION_BINS][GROUP];
    float weights[][GROUP]; /* By bin / 4, column and bin % 4. */
};

/* The taps are a mip level's: symmetric, and reaching no more than MAX_SECTION_MARGIN rows to
 * either side. The stride is at most MAX_SECTION_STRIDE. The result is one block for free(). */
struct fft_resampler *fft_resampler_new(const struct resampler *resampler);

/* How far the kernel reads before its first output's place in the input, and after its last's end.
 * The outermost GROUP samples are loaded but have no effect. */
static inline size_t fft_resampler_reach(const struct fft_resampler *resampler)
{
    return resampler->margin * resampler->stride + GROUP;
}

#endif
