/* The real FFT, and arithmetic on spectra.
 *
 * The even and odd frames are taken as one complex signal of half the size, laid out in rows of
 * GROUP points. Its columns are transformed, multiplied by twiddle factors, transposed, and
 * transformed again (the four-step FFT). Lanes only ever hold neighbouring columns, so every vector
 * width does the same arithmetic. */
#ifndef GRANUM_DSP_KERNELS_FFT_H
#define GRANUM_DSP_KERNELS_FFT_H

#include "dsp/fft.h"
#include "dsp/kernels/vector.h"

/* Lists f(0) to f(LANES - 1). */
#if LANES == 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#elif LANES == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define EACH_LANE(f)                                                                               \
    f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), \
        f(15)
#endif

/* Lane i becomes lane f(i) of a and b, taken end to end. */
#ifdef __clang__
#define SHUFFLE(a, b, f) __builtin_shufflevector(a, b, EACH_LANE(f))
#else
#define SHUFFLE(a, b, f) __builtin_shuffle(a, b, (ints){EACH_LANE(f)})
#endif

#define EVEN_LANE(i) (2 * (i))
#define ODD_LANE(i) (2 * (i) + 1)
#define REVERSED_LANE(i) (LANES - 1 - (i))
#define LOW_INTERLEAVED(i) ((i) / 2 + (i) % 2 * LANES)
#define HIGH_INTERLEAVED(i) (LOW_INTERLEAVED(i) + LANES / 2)

struct complex_floats {
    floats re;
    floats im;
};

INLINE struct complex_floats load_bins(struct bins from, size_t i)
{
    return (struct complex_floats){load(from.re + i), load(from.im + i)};
}

INLINE void store_bins(struct bins to, size_t i, struct complex_floats z)
{
    store(to.re + i, z.re);
    store(to.im + i, z.im);
}

INLINE floats load_reversed(const float *last)
{
    const floats vector = load(last - (LANES - 1));
    return SHUFFLE(vector, vector, REVERSED_LANE);
}

/* Bins `last`, `last` - 1 and so on, conjugated. */
INLINE struct complex_floats load_mirrored(struct bins from, size_t last)
{
    return (struct complex_floats){load_reversed(from.re + last), -load_reversed(from.im + last)};
}

INLINE struct complex_floats complex_sum(struct complex_floats a, struct complex_floats b)
{
    return (struct complex_floats){a.re + b.re, a.im + b.im};
}

INLINE struct complex_floats complex_difference(struct complex_floats a, struct complex_floats b)
{
    return (struct complex_floats){a.re - b.re, a.im - b.im};
}

INLINE struct complex_floats complex_product(struct complex_floats a, struct complex_floats b)
{
    return (struct complex_floats){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE struct complex_floats times_minus_i(struct complex_floats z)
{
    return (struct complex_floats){z.im, -z.re};
}

/* z[m] becomes the sum over n of z[n] i^(mn), or of z[n] i^(-mn) if `clockwise`. */
INLINE void transform_four(struct complex_floats z[4], bool clockwise)
{
    const struct complex_floats even[] = {complex_sum(z[0], z[2]), complex_difference(z[0], z[2])};
    const struct complex_floats odd[] = {complex_sum(z[1], z[3]), complex_difference(z[1], z[3])};
    z[0] = complex_sum(even[0], odd[0]);
    z[2] = complex_difference(even[0], odd[0]);
    z[clockwise ? 3 : 1] = (struct complex_floats){even[1].re - odd[1].im, even[1].im + odd[1].re};
    z[clockwise ? 1 : 3] = (struct complex_floats){even[1].re + odd[1].im, even[1].im - odd[1].re};
}

/* One radix-4 pass of Stockham's FFT, which needs no reordering: `rows` rows of `width` points
 * become a quarter as many, four times as wide. */
INLINE void radix_4_pass(struct bins out, struct bins in, size_t rows, size_t width,
                         const struct fft_plan *plan)
{
    const size_t quarter = rows / 4 * width;
    const size_t twiddle_step = plan->size / 2 / GROUP / rows;
    for (size_t row = 0; row < rows / 4; row++) {
        struct complex_floats twiddle[4];
        UNROLL
        for (size_t k = 1; k < 4; k++) {
            twiddle[k] = (struct complex_floats){splat(plan->column.re[k * row * twiddle_step]),
                                                 splat(plan->column.im[k * row * twiddle_step])};
        }
        for (size_t i = row * width, to = 4 * i; i < (row + 1) * width; i += LANES, to += LANES) {
            struct complex_floats z[] = {load_bins(in, i), load_bins(in, i + quarter),
                                         load_bins(in, i + 2 * quarter),
                                         load_bins(in, i + 3 * quarter)};
            transform_four(z, true);
            UNROLL
            for (size_t k = 0; k < 4; k++) {
                store_bins(out, to + k * width, k == 0 ? z[k] : complex_product(z[k], twiddle[k]));
            }
        }
    }
}

/* Transforms each column of buffer[0]. The two buffers take turns, and the result is left in
 * buffer[0]. */
INLINE void transform_columns(struct bins buffer[2], size_t rows, size_t width,
                              const struct fft_plan *plan)
{
    for (; rows >= 4; rows /= 4, width *= 4) {
        const struct bins in = buffer[0];
        radix_4_pass(buffer[1], in, rows, width, plan);
        buffer[0] = buffer[1];
        buffer[1] = in;
    }
    for (size_t i = 0; rows == 2 && i < width; i += LANES) {
        const struct complex_floats a = load_bins(buffer[0], i);
        const struct complex_floats b = load_bins(buffer[0], i + width);
        store_bins(buffer[0], i, complex_sum(a, b));
        store_bins(buffer[0], i + width, complex_difference(a, b));
    }
}

/* Stores a square of vectors with its rows as columns. Interleaving its two halves log2(LANES)
 * times does that. */
INLINE void store_transposed(float *out, size_t stride, floats square[LANES])
{
    UNROLL
    for (size_t round = 1; round < LANES; round *= 2) {
        floats next[LANES];
        UNROLL
        for (size_t i = 0; i < LANES / 2; i++) {
            next[2 * i] = SHUFFLE(square[i], square[i + LANES / 2], LOW_INTERLEAVED);
            next[2 * i + 1] = SHUFFLE(square[i], square[i + LANES / 2], HIGH_INTERLEAVED);
        }
        UNROLL
        for (size_t i = 0; i < LANES; i++) {
            square[i] = next[i];
        }
    }
    UNROLL
    for (size_t i = 0; i < LANES; i++) {
        store(out + i * stride, square[i]);
    }
}

/* The complex FFT of buffer[0]. Returns the buffer that holds it. */
KERNEL struct bins transform_complex(struct bins first, struct bins second,
                                     const struct fft_plan *plan)
{
    const size_t rows = plan->size / 2 / GROUP;
    struct bins buffer[] = {first, second};
    transform_columns(buffer, rows, GROUP, plan);
    for (size_t row = 0; row < rows; row += LANES) {
        for (size_t column = 0; column < GROUP; column += LANES) {
            floats re[LANES];
            floats im[LANES];
            UNROLL
            for (size_t k = 0; k < LANES; k++) {
                const size_t i = (row + k) * GROUP + column;
                const struct complex_floats z =
                    complex_product(load_bins(buffer[0], i), load_bins(plan->between, i));
                re[k] = z.re;
                im[k] = z.im;
            }
            store_transposed(buffer[1].re + column * rows + row, rows, re);
            store_transposed(buffer[1].im + column * rows + row, rows, im);
        }
    }
    struct bins transposed[] = {buffer[1], buffer[0]};
    transform_columns(transposed, GROUP, rows, plan);
    return transposed[0];
}

/* With Z the transform of even + i odd, those of the even and the odd frames are (Z[k] + conj
 * Z[-k]) / 2 and (Z[k] - conj Z[-k]) / 2i. */
KERNEL void fft_kernel(struct bins out, const float *in, const struct fft_plan *plan,
                       float *scratch)
{
    const size_t points = plan->size / 2;
    const struct bins packed = fft_bins_at(scratch, plan->size);
    for (size_t i = 0; i < points; i += LANES) {
        const floats a = load(in + 2 * i);
        const floats b = load(in + 2 * i + LANES);
        store_bins(packed, i,
                   (struct complex_floats){SHUFFLE(a, b, EVEN_LANE), SHUFFLE(a, b, ODD_LANE)});
    }
    const struct bins z = transform_complex(
        packed, fft_bins_at(scratch + 2 * fft_bin_room(plan->size), plan->size), plan);
    z.re[points] = z.re[0];
    z.im[points] = z.im[0];
    for (size_t k = 0; k < points; k += LANES) {
        const struct complex_floats a = load_bins(z, k);
        const struct complex_floats b = load_mirrored(z, points - k);
        const struct complex_floats twice =
            complex_sum(complex_sum(a, b), complex_product(times_minus_i(complex_difference(a, b)),
                                                           load_bins(plan->real, k)));
        store_bins(out, k, (struct complex_floats){twice.re * 0.5F, twice.im * 0.5F});
    }
    memset(out.re + points, 0, GROUP * sizeof(float));
    memset(out.im + points, 0, GROUP * sizeof(float));
    out.re[points] = z.re[0] - z.im[0];
}

/* The same steps backwards. Exchanging the real and imaginary parts, before and after, turns the
 * forward transform into the inverse. */
KERNEL void inverse_fft_kernel(float *out, struct bins in, const struct fft_plan *plan,
                               float *scratch)
{
    const size_t points = plan->size / 2;
    const float scale = 1 / (float)plan->size;
    const struct bins packed = fft_bins_at(scratch, plan->size);
    for (size_t k = 0; k < points; k += LANES) {
        const struct complex_floats a = load_bins(in, k);
        const struct complex_floats b = load_mirrored(in, points - k);
        const struct complex_floats undone = {load(plan->real.re + k), -load(plan->real.im + k)};
        const struct complex_floats z = complex_difference(
            complex_sum(a, b), times_minus_i(complex_product(complex_difference(a, b), undone)));
        store_bins(packed, k, (struct complex_floats){z.im * scale, z.re * scale});
    }
    packed.re[0] = (in.re[0] - in.re[points]) * scale;
    packed.im[0] = (in.re[0] + in.re[points]) * scale;
    const struct bins z = transform_complex(
        packed, fft_bins_at(scratch + 2 * fft_bin_room(plan->size), plan->size), plan);
    for (size_t i = 0; i < points; i += LANES) {
        const struct complex_floats exchanged = load_bins(z, i);
        store(out + 2 * i, SHUFFLE(exchanged.im, exchanged.re, LOW_INTERLEAVED));
        store(out + 2 * i + LANES, SHUFFLE(exchanged.im, exchanged.re, HIGH_INTERLEAVED));
    }
}

KERNEL void add_product_kernel(struct bins out, size_t count, struct bins a, struct bins b,
                               bool conjugate)
{
    const words sign = (conjugate ? 0x80000000U : 0) + (words){0};
    for (size_t i = 0; i < count; i += LANES) {
        const struct complex_floats factor = {load(b.re + i),
                                              (floats)(load_words(b.im + i) ^ sign)};
        store_bins(out, i,
                   complex_sum(load_bins(out, i), complex_product(load_bins(a, i), factor)));
    }
}

KERNEL void add_power_kernel(float *out, size_t count, struct bins in)
{
    for (size_t i = 0; i < count; i += LANES) {
        const struct complex_floats z = load_bins(in, i);
        store(out + i, load(out + i) + (z.re * z.re + z.im * z.im));
    }
}

#endif
