/* The kernel that resamples by fast convolution (dsp/fft_resampler.h).
 *
 * A column is taken as the polynomial whose coefficient n is row n + i row (n + 16), and its bins
 * are that polynomial's values at the roots. So multiplying by i moves a column by 16 rows. */
#ifndef GRANUM_DSP_KERNELS_FFT_RESAMPLE_H
#define GRANUM_DSP_KERNELS_FFT_RESAMPLE_H

#include "dsp/fft_resampler.h"
#include "dsp/kernels/fft.h"

/* Multiplies all but the first by their twiddle factors, or by the conjugates of those. */
INLINE void apply_twiddles(struct complex_floats z[4], const struct complex_float twiddles[3],
                           bool conjugate)
{
    UNROLL
    for (size_t n = 1; n < 4; n++) {
        const floats im = splat(twiddles[n - 1].im);
        z[n] = complex_product(
            z[n], (struct complex_floats){splat(twiddles[n - 1].re), conjugate ? -im : im});
    }
}

INLINE void butterfly(struct complex_floats z[4], const struct complex_float twiddles[3])
{
    apply_twiddles(z, twiddles, false);
    transform_four(z, false);
}

INLINE void inverse_butterfly(struct complex_floats z[4], const struct complex_float twiddles[3])
{
    transform_four(z, true);
    apply_twiddles(z, twiddles, true);
}

/* For each bin, the real parts of every column and then the imaginary. */
struct column_bins {
    _Alignas(64) float bin[SECTION_BINS][2][MAX_SECTION_STRIDE];
};

/* Folds and transforms LANES columns. The first loop is left rolled, since its addresses would not
 * fit the registers. */
INLINE void transform_section(struct column_bins *out, const float *in,
                              const struct fft_resampler *resampler, size_t column)
{
    const size_t stride = resampler->stride;
    struct complex_floats passed[4][4];
    for (size_t row = 0; row < 4; row++) {
        UNROLL
        for (size_t n = 0; n < 4; n++) {
            const float *re = in + (row + 4 * n) * stride;
            const float *im = re + SECTION_BINS * stride;
            floats mirror = load_reversed(im + stride - column);
            /* The row after the last is the first again, with a change of sign. */
            if (row == 3 && n == 3) {
                mirror = choose(lane_numbers() + (int32_t)column == 0, splat(-in[0]), mirror);
            }
            passed[row][n] =
                (struct complex_floats){load(re + column) - mirror,
                                        load(im + column) + load_reversed(re + stride - column)};
        }
        butterfly(passed[row], resampler->twiddles[0]);
    }
    UNROLL
    for (size_t quarter = 0; quarter < 4; quarter++) {
        struct complex_floats z[] = {passed[0][quarter], passed[1][quarter], passed[2][quarter],
                                     passed[3][quarter]};
        butterfly(z, resampler->twiddles[1 + quarter]);
        UNROLL
        for (size_t n = 0; n < 4; n++) {
            store(out->bin[4 * quarter + n][0] + column, z[n].re);
            store(out->bin[4 * quarter + n][1] + column, z[n].im);
        }
    }
}

/* Four bins of the output, each as the vectors of a group. */
struct output_bins {
    struct complex_floats bin[VECTORS_PER_GROUP][4];
};

/* Adds a column's share to vector `v` of a quarter of the bins. */
INLINE void add_column(struct output_bins *sums, const struct column_bins *columns,
                       const struct fft_resampler *resampler, size_t quarter, size_t column,
                       size_t v, bool is_first)
{
    const float(*weights)[GROUP] = &resampler->weights[(quarter * resampler->stride + column) * 4];
    UNROLL
    for (size_t n = 0; n < 4; n++) {
        const floats weight = pinned(load(weights[n] + v * LANES));
        const struct complex_floats share = {weight * columns->bin[4 * quarter + n][0][column],
                                             weight * columns->bin[4 * quarter + n][1][column]};
        sums->bin[v][n] = is_first ? share : complex_sum(sums->bin[v][n], share);
    }
}

/* Lane l of a group has lane (GROUP - l) % GROUP for its mirror. */
#define MIRROR_LANE(i) ((i) == 0 ? 0 : 2 * LANES - (i))

INLINE struct complex_floats unfolded(const struct output_bins *sums, size_t v, size_t n,
                                      const float mirror_ratios[GROUP])
{
    const struct complex_floats own = sums->bin[v][n];
    const struct complex_floats first = sums->bin[(VECTORS_PER_GROUP - v) % VECTORS_PER_GROUP][n];
    const struct complex_floats rest = sums->bin[VECTORS_PER_GROUP - 1 - v][n];
    const floats factor = load(mirror_ratios + v * LANES);
    return (struct complex_floats){own.re + factor * SHUFFLE(first.im, rest.im, MIRROR_LANE),
                                   own.im - factor * SHUFFLE(first.re, rest.re, MIRROR_LANE)};
}

/* Works out a quarter of the output's bins, and takes them through the first pass back. It also
 * fetches a quarter of the next section's input. */
INLINE void filter_quarter(struct output_bins *out, const struct column_bins *columns,
                           const struct fft_resampler *resampler, size_t quarter, const float *next)
{
    struct output_bins sums;
    UNROLL
    for (size_t v = 0; v < VECTORS_PER_GROUP; v++) {
        add_column(&sums, columns, resampler, quarter, 0, v, true);
        for (size_t column = 1; column < resampler->stride; column++) {
            prefetch_sample(next, (int64_t)((quarter * resampler->stride + column) * GROUP / 2));
            add_column(&sums, columns, resampler, quarter, column, v, false);
        }
    }
    UNROLL
    for (size_t v = 0; v < VECTORS_PER_GROUP; v++) {
        UNROLL
        for (size_t n = 0; n < 4; n++) {
            out->bin[v][n] = unfolded(&sums, v, n, resampler->mirror_ratios[4 * quarter + n]);
        }
        inverse_butterfly(out->bin[v], resampler->twiddles[1 + quarter]);
    }
}

/* Leaves out the rows of the margins. For most rows, the compiler settles that. */
INLINE void store_row(float *out, size_t row, size_t margin, floats vector)
{
    const size_t from_edge = row < SECTION_BINS ? row : SECTION_ROWS - 1 - row;
    if (from_edge >= MAX_SECTION_MARGIN || from_edge >= margin) {
        store(out + (row - margin) * GROUP, vector);
    }
}

/* The second pass back. */
INLINE void finish_section(float *out, const struct output_bins quarters[4],
                           const struct fft_resampler *resampler, size_t v)
{
    const size_t margin = resampler->margin;
    UNROLL
    for (size_t row = 0; row < 4; row++) {
        struct complex_floats z[] = {quarters[0].bin[v][row], quarters[1].bin[v][row],
                                     quarters[2].bin[v][row], quarters[3].bin[v][row]};
        inverse_butterfly(z, resampler->twiddles[0]);
        UNROLL
        for (size_t n = 0; n < 4; n++) {
            store_row(out + v * LANES, row + 4 * n, margin, z[n].re);
            store_row(out + v * LANES, row + 4 * n + SECTION_BINS, margin, z[n].im);
        }
    }
}

KERNEL void fft_resample_kernel(float *out, size_t sections, const float *in,
                                const struct fft_resampler *resampler)
{
    const size_t stride = resampler->stride;
    struct column_bins columns;
    struct output_bins quarters[4];
    for (size_t section = 0; section < sections; section++) {
        const float *rows = in + GROUP + section * resampler->groups * stride;
        for (size_t column = 0; column < stride; column += LANES) {
            transform_section(&columns, rows, resampler, column);
        }
        for (size_t quarter = 0; quarter < 4; quarter++) {
            filter_quarter(&quarters[quarter], &columns, resampler, quarter,
                           rows + SECTION_ROWS * stride);
        }
        for (size_t v = 0; v < VECTORS_PER_GROUP; v++) {
            finish_section(out + section * resampler->groups * GROUP, quarters, resampler, v);
        }
    }
}

#endif
