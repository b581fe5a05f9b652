/* Kernels that interpolate between samples. */
#ifndef GRANUM_DSP_KERNELS_READERS_H
#define GRANUM_DSP_KERNELS_READERS_H

#include "dsp/kernels/vector.h"

/* The Catmull-Rom spline. */
INLINE floats cubic_between(const floats *x, floats t)
{
    const floats slope = (x[2] - x[0]) * 0.5F;
    const floats fall = x[1] - x[2];
    const floats bow = slope + fall;
    const floats twist = bow + fall + (x[3] - x[1]) * 0.5F;
    return (x[1] + slope * t) + (t * t) * (twist * t - (bow + twist));
}

/* Stands in for a long sinc. It has six taps, each a quintic in the distance from the middle,
 * fitted so that below a quarter of the sample rate every image is 96 dB down. The fit lets the
 * level droop; dsp/mipmap.c undoes that. These are its terms by power, and from the middle out. */
static const float SINC_TERMS[MAX_TAPS][3] = {
    {0.397610213F, 0.0992515812F, 0.00313578704F}, {0.261414357F, 0.218794401F, 0.0164718109F},
    {-0.181963978F, 0.147718076F, 0.0343598654F},  {-0.144478182F, -0.0108145686F, 0.0353497773F},
    {0.0361115656F, -0.053014186F, 0.016336336F},  {0.0447215714F, -0.019606516F, 0.00214685912F}};

/* `x` holds the sums of the taps that are equally far from the middle, and then their differences.
 */
INLINE floats sinc_between(const floats *x, floats z)
{
    const floats *const pairs[] = {x, x + MAX_TAPS / 2};
    floats term[MAX_TAPS];
    UNROLL
    for (size_t p = 0; p < MAX_TAPS; p++) {
        term[p] = pairs[p % 2][0] * SINC_TERMS[p][0] + pairs[p % 2][1] * SINC_TERMS[p][1] +
                  pairs[p % 2][2] * SINC_TERMS[p][2];
    }
    const floats square = z * z;
    return (term[0] + term[1] * z) +
           square * ((term[2] + term[3] * z) + square * (term[4] + term[5] * z));
}

/* The same polynomials, on the taps as they are. The weights depend on `z` alone. */
INLINE floats sinc_by_weights(const floats *x, floats z)
{
    const floats square = z * z;
    floats sums[MAX_TAPS / 2];
    UNROLL
    for (size_t k = 0; k < MAX_TAPS / 2; k++) {
        const floats even =
            SINC_TERMS[0][k] + square * (SINC_TERMS[2][k] + square * SINC_TERMS[4][k]);
        const floats odd =
            z * (SINC_TERMS[1][k] + square * (SINC_TERMS[3][k] + square * SINC_TERMS[5][k]));
        sums[k] = x[3 + k] * (even + odd) + x[2 - k] * (even - odd);
    }
    return (sums[2] + sums[1]) + sums[0];
}

/* Each quality has one more tap on each side than the last. */
INLINE size_t taps_before(size_t reader)
{
    return reader < QUALITY_SINC ? reader : QUALITY_SINC;
}

INLINE size_t taps_of(size_t reader)
{
    return 2 + 2 * taps_before(reader);
}

/* What one vector of frames is interpolated from. */
struct taps {
    floats x[MAX_TAPS];
    words fraction;
};

/* The step before between(), which for QUALITY_SINC forms the sums and differences. It frees the
 * taps' registers for those of the next vector. */
INLINE struct taps readied(size_t reader, const struct taps *taps)
{
    struct taps ready = *taps;
    UNROLL
    for (size_t k = 0; k < MAX_TAPS / 2; k++) {
        if (reader == QUALITY_SINC) {
            ready.x[k] = pinned(taps->x[3 + k] + taps->x[2 - k]);
            ready.x[3 + k] = pinned(taps->x[3 + k] - taps->x[2 - k]);
        }
    }
    return ready;
}

INLINE floats between(size_t reader, const struct taps *taps)
{
    const floats *x = taps->x;
    if (reader >= QUALITY_SINC) {
        /* Flipping the top bit subtracts 1/2, which gives the distance from the middle. */
        const floats z = to_floats((ints)(taps->fraction ^ 0x80000000U)) * 0x1p-32F;
        return reader == QUALITY_SINC ? sinc_between(x, z) : sinc_by_weights(x, z);
    }
    const floats t = to_floats((ints)(taps->fraction >> 1)) * 0x1p-31F;
    return reader == QUALITY_CUBIC ? cubic_between(x, t) : x[0] + (x[1] - x[0]) * t;
}

INLINE struct taps taps_anywhere(size_t reader, size_t i, size_t frames, const float *samples,
                                 struct positions at, int32_t origin)
{
    for (size_t ahead = 0; i + READ_AHEAD_FRAMES < frames && ahead < LANES;
         ahead += GROUP / MAX_FUSED_STEP) {
        prefetch_sample(samples, (int64_t)at.sample_index[i + READ_AHEAD_FRAMES + ahead] - origin);
    }
    struct taps taps = {.fraction = load_words(at.fraction + i)};
    fetch(samples - taps_before(reader), at.sample_index + i, origin, taps_of(reader), taps.x);
    return taps;
}

/* Both readers fetch a vector's taps while they work out the vector before. Otherwise the CPU's
 * queues fill with arithmetic that waits for its taps. */
INLINE void read_anywhere(size_t reader, float *out, size_t frames, const float *samples,
                          struct positions at, int32_t origin)
{
    if (frames == 0) {
        return;
    }
    struct taps taps = taps_anywhere(reader, 0, frames, samples, at, origin);
    for (size_t i = LANES; i < frames; i += LANES, out += LANES) {
        const struct taps ready = readied(reader, &taps);
        taps = taps_anywhere(reader, i, frames, samples, at, origin);
        store(out, between(reader, &ready));
    }
    taps = readied(reader, &taps);
    store(out, between(reader, &taps));
}

/* Lanes are counted from the one that reads lowest, which is the last if the step is backwards. So
 * every lane's taps lie at small positive offsets in one window of samples. */
struct steady_cursor {
    words fraction;
    words lane_fraction; /* The two halves of each lane's distance from the lowest. */
    ints lane_index;
    int64_t position; /* Of the first lane. */
    int64_t lowest;   /* From there to the lowest. */
    int64_t leap;     /* To the next vector. */
    int64_t period;
    int64_t ahead; /* In samples: how far on to prefetch. */
};

INLINE struct steady_cursor steady_cursor_of(const struct phase_accumulator *accumulator,
                                             size_t frames)
{
    const int64_t step = accumulator->step;
    const uint64_t size = (uint64_t)(step < 0 ? -step : step);
    const words count = (words)(step < 0 ? LANES - 1 - lane_numbers() : lane_numbers());
    const words lane_fraction = count * (uint32_t)size;
    const int64_t lowest = step < 0 ? step * (LANES - 1) : 0;
    return (struct steady_cursor){
        .fraction = lane_fraction + (uint32_t)(accumulator->position + (uint64_t)lowest),
        .lane_fraction = lane_fraction,
        /* The upper half of count x size, from two 16-bit products, since lanes have 32 bits. */
        .lane_index =
            (ints)((count * (uint32_t)(size >> 16) + (count * (uint32_t)(size & 0xFFFF) >> 16)) >>
                   16),
        .position = (int64_t)accumulator->position,
        .lowest = lowest,
        .leap = step * LANES,
        .period = (int64_t)accumulator->period << 32,
        .ahead = frames > READ_AHEAD_FRAMES ? step * READ_AHEAD_FRAMES >> 32 : 0};
}

INLINE struct taps taps_at(size_t reader, const float *samples, const struct steady_cursor *at)
{
    const float *window = samples + ((at->position + at->lowest) >> 32) - taps_before(reader);
    for (int64_t line = 0; line < (int64_t)2 * LANES; line += GROUP) {
        prefetch_sample(window, at->ahead + line);
    }
    struct taps taps = {.fraction = at->fraction};
    fetch_near(window, at->lane_index - (at->fraction < at->lane_fraction), taps_of(reader),
               taps.x);
    return taps;
}

INLINE void move_on(struct steady_cursor *at)
{
    at->fraction += (uint32_t)at->leap;
    at->position += at->leap;
    /* With no period, the limit wraps round to the largest number. */
    if (__builtin_expect((uint64_t)at->position > (uint64_t)at->period - 1, 0)) {
        at->position += at->leap < 0 ? at->period : -at->period;
    }
}

INLINE void read_steady(size_t reader, float *out, size_t frames, const float *samples,
                        const struct phase_accumulator *accumulator)
{
    if (frames == 0) {
        return;
    }
    struct steady_cursor at = steady_cursor_of(accumulator, frames);
    struct taps taps = taps_at(reader, samples, &at);
    for (size_t i = LANES; i < frames; i += LANES, out += LANES) {
        const struct taps ready = readied(reader, &taps);
        move_on(&at);
        taps = taps_at(reader, samples, &at);
        store(out, between(reader, &ready));
    }
    taps = readied(reader, &taps);
    store(out, between(reader, &taps));
}

#define READ_KERNELS(name, reader)                                                                 \
    KERNEL void name##_kernel(float *out, size_t frames, const float *samples,                     \
                              struct positions at, int32_t origin)                                 \
    {                                                                                              \
        read_anywhere(reader, out, frames, samples, at, origin);                                   \
    }                                                                                              \
    KERNEL void name##_steady_kernel(float *out, size_t frames, const float *samples,              \
                                     const struct phase_accumulator *accumulator)                  \
    {                                                                                              \
        read_steady(reader, out, frames, samples, accumulator);                                    \
    }

READ_KERNELS(linear, QUALITY_LINEAR)
READ_KERNELS(cubic, QUALITY_CUBIC)
READ_KERNELS(sinc, QUALITY_SINC)
READ_KERNELS(by_weights, SINC_BY_WEIGHTS)

/* The compiler works the weights out only once. */
KERNEL void steady_pair_kernel(float *const out[2], size_t frames, const float *const samples[2],
                               const struct phase_accumulator *accumulator)
{
    const float *const from[] = {samples[0], samples[1]};
    float *const to[] = {out[0], out[1]};
    struct steady_cursor at = steady_cursor_of(accumulator, frames);
    for (size_t i = 0; i < frames; i += LANES, move_on(&at)) {
        const struct taps taps[] = {taps_at(SINC_BY_WEIGHTS, from[0], &at),
                                    taps_at(SINC_BY_WEIGHTS, from[1], &at)};
        store(to[0] + i, between(SINC_BY_WEIGHTS, &taps[0]));
        store(to[1] + i, between(SINC_BY_WEIGHTS, &taps[1]));
    }
}

#endif
