/* Transforms a resampler's taps. dsp/kernels/fft_resample.h does the rest. */
#include "dsp/fft_resampler.h"

#include <assert.h>

#include "base/memory.h"
#include "numeric/portable_math.h"

enum { ANGLES = 4 * SECTION_BINS }; /* Every factor is a multiple of this fraction of a turn. */

struct circle {
    double cosine[ANGLES];
    double sine[ANGLES];
};

static void set_twiddles(struct complex_float powers[3], const struct circle *circle, size_t angle)
{
    for (size_t p = 1; p <= 3; p++) {
        powers[p - 1] = (struct complex_float){(float)circle->cosine[p * angle],
                                               (float)circle->sine[p * angle]};
    }
}

/* The taps of the input that lies `offset` samples after a group's first output, or NULL. */
static const float *taps_at(const struct resampler *resampler, ptrdiff_t offset)
{
    const size_t k = (size_t)offset + resampler_reach(resampler);
    return k < resampler->inputs ? resampler->taps + k * GROUP : NULL;
}

/* Adds the weights of a folded column in the bin at `angle`: the real part of the transform of the
 * column's taps, and the imaginary part of its mirror's. */
static void add_weights(double sum[GROUP], double scale, const struct resampler *resampler,
                        size_t margin, const struct circle *circle, size_t column, size_t angle)
{
    const ptrdiff_t stride = (ptrdiff_t)resampler->stride;
    for (ptrdiff_t row = -(ptrdiff_t)margin; row <= (ptrdiff_t)margin; row++) {
        const size_t turned = (size_t)row * angle % ANGLES;
        const float *own = taps_at(resampler, row * stride + (ptrdiff_t)column);
        const float *mirror = taps_at(resampler, (row + 1) * stride - (ptrdiff_t)column);
        for (size_t lane = 0; lane < GROUP; lane++) {
            sum[lane] += own != NULL ? scale * own[lane] * circle->cosine[turned] : 0;
            sum[lane] -= mirror != NULL ? scale * mirror[lane] * circle->sine[turned] : 0;
        }
    }
}

/* Column 0 and lane 0 have their mirrors in the next row. In a bin, such a mirror is the column or
 * lane itself times a real number. Column 0 and its mirror share their samples, so each has half.
 */
static void set_bin(struct fft_resampler *made, const struct resampler *resampler,
                    const struct circle *circle, size_t quarter, size_t n)
{
    const size_t angle = 1 + 4 * quarter + n * ANGLES / 4;
    const double mirror_ratio = circle->cosine[angle] / (1 + circle->sine[angle]);
    for (size_t column = 0; column < made->stride; column++) {
        double sum[GROUP] = {0};
        add_weights(sum, column == 0 ? 0.5 : 1, resampler, made->margin, circle, column, angle);
        if (column == 0) {
            add_weights(sum, mirror_ratio / 2, resampler, made->margin, circle, made->stride,
                        angle);
        }
        for (size_t lane = 0; lane < GROUP; lane++) {
            made->weights[(quarter * made->stride + column) * 4 + n][lane] =
                (float)(sum[lane] / SECTION_ROWS);
        }
    }
    for (size_t lane = 0; lane < GROUP; lane++) {
        made->mirror_ratios[4 * quarter + n][lane] = lane == 0 ? (float)mirror_ratio : 1;
    }
}

struct fft_resampler *fft_resampler_new(const struct resampler *resampler)
{
    const size_t stride = resampler->stride;
    struct circle circle;
    for (size_t angle = 0; angle < ANGLES; angle++) {
        circle.cosine[angle] = portable_cos_turns((double)angle / ANGLES);
        circle.sine[angle] = portable_sin_turns((double)angle / ANGLES);
    }
    struct fft_resampler *made =
        memory_aligned(sizeof *made + SECTION_BINS * stride * sizeof *made->weights, 1);
    made->stride = stride;
    made->margin = (resampler_reach(resampler) + stride - 1) / stride;
    assert(made->margin <= MAX_SECTION_MARGIN && stride <= MAX_SECTION_STRIDE);
    made->groups = SECTION_ROWS - 2 * made->margin;
    set_twiddles(made->twiddles[0], &circle, 4);
    for (size_t quarter = 0; quarter < 4; quarter++) {
        set_twiddles(made->twiddles[1 + quarter], &circle, 1 + 4 * quarter);
        for (size_t n = 0; n < 4; n++) {
            set_bin(made, resampler, &circle, quarter, n);
        }
    }
    return made;
}
