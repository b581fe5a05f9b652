/* Kernels that work out read positions, interpolate between samples, and resample. */
#ifndef GRANUM_DSP_KERNELS_READERS_H
#define GRANUM_DSP_KERNELS_READERS_H

#include <math.h>

#include "dsp/kernels/doubles.h"

INLINE uint64_t add_around(uint64_t a, uint64_t b, uint64_t period)
{
    return a + b >= period ? a + b - period : a + b;
}

/* The 32.32 positions are held as two vectors of 32 bits. Sums of integers are exact, so the width
 * does not matter. */
KERNEL void advance_kernel(struct positions out, size_t frames,
                           const struct phase_accumulator *accumulator)
{
    const uint32_t period = accumulator->period;
    const uint64_t step =
        (uint64_t)accumulator->step + (accumulator->step < 0 ? (uint64_t)period << 32 : 0);
    uint32_t lane_index[LANES];
    uint32_t lane_fraction[LANES];
    uint64_t leap = 0;
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
        const uint64_t position = add_around(accumulator->position, leap, (uint64_t)period << 32);
        lane_index[lane] = (uint32_t)(position >> 32);
        lane_fraction[lane] = (uint32_t)position;
        leap = add_around(leap, step, (uint64_t)period << 32);
    }
    words sample_index = load_words(lane_index);
    words fraction = load_words(lane_fraction);
    for (size_t i = 0; i < frames; i += LANES) {
        store_words(out.sample_index + i, sample_index);
        store_words(out.fraction + i, fraction);
        fraction += (uint32_t)leap;
        /* A comparison gives -1 where the fraction overflowed, so subtracting it adds the carry. */
        sample_index += (uint32_t)(leap >> 32) - (words)(fraction < (uint32_t)leap);
        if (period != 0) {
            sample_index -= (words)((ints)sample_index >= (int32_t)period) & period;
        }
    }
}

/* Writes base + offset, where the offsets are small enough to keep their precision as floats. If
 * they are `small` beside any period too, most of the steps that wrap them would change nothing. */
INLINE void store_positions(struct positions out, size_t i, uint32_t base, floats offset,
                            uint32_t period, bool small)
{
    if (period != 0 && !small) {
        offset -= nearest(offset * (1 / (float)period)) * (float)period;
    }
    offset = small ? offset : within(offset, -0x1p21F, 0x1p21F);
    const floats rounded = nearest(offset);
    /* From -1/2 to 1/2, with 30 bits after the point. A negative one borrows from the index. */
    const ints rest = to_ints((offset - rounded) * 0x1p30F);
    words sample_index = base + (words)(to_ints(rounded) + (rest >> 31));
    if (period != 0) {
        sample_index += (words)((ints)sample_index >> 31) & period;
    }
    if (period != 0 && !small) {
        sample_index += (words)((ints)sample_index >> 31) & period;
        sample_index -= (words)((ints)sample_index >= (int32_t)period) & period;
    }
    store_words(out.sample_index + i, sample_index);
    store_words(out.fraction + i, (words)rest << 2);
}

enum { MAX_GLIDE_GROUPS = MAX_RUN_FRAMES / GROUP + DOUBLES };

/* Where each group of a glide starts, as a whole sample and the rest, and its speed there. */
struct glide_groups {
    _Alignas(64) uint32_t base[MAX_GLIDE_GROUPS];
    float rest[MAX_GLIDE_GROUPS];
    float speed[MAX_GLIDE_GROUPS];
};

INLINE void glide_groups_init(struct glide_groups *groups, size_t count, const struct glide *glide)
{
    double positions[MAX_GLIDE_GROUPS];
    double speeds[MAX_GLIDE_GROUPS];
    double position = glide->position;
    double speed = glide->speed;
    for (size_t g = 0; g < glide->skip_groups; g++) {
        position += speed * glide->advance;
        speed *= glide->growth;
    }
    for (size_t g = 0; g < count || g % DOUBLES != 0; g++) {
        positions[g] = position;
        speeds[g] = speed;
        position += speed * glide->advance;
        speed *= glide->growth;
    }
    const double period = glide->period;
    const double per_period = period != 0 ? 1 / period : 0;
    for (size_t g = 0; g < count; g += DOUBLES) {
        const doubles far = load_doubles(positions + g);
        const doubles near = far - nearest_integers(far * per_period) * period;
        const doubles shifted = near + 0x1.8p52; /* Its low bits are the nearest integer. */
        store_half(groups->base + g, __builtin_convertvector((longs)shifted, half_ints));
        store_as_floats(groups->rest + g, near - (shifted - 0x1.8p52));
        store_as_floats(groups->speed + g, load_doubles(speeds + g));
    }
}

INLINE void glide_frames(struct positions out, size_t count, const struct glide_groups *groups,
                         const struct glide *glide, uint32_t period, bool small)
{
    for (size_t g = 0; g < count; g++) {
        UNROLL
        for (size_t v = 0; v < VECTORS_PER_GROUP; v++) {
            store_positions(out, g * GROUP + v * LANES, groups->base[g],
                            groups->rest[g] + groups->speed[g] * load(glide->lane + v * LANES),
                            period, small);
        }
    }
}

/* Each group's position is kept in double precision. Only the small offsets within it are
 * floats. */
KERNEL void glide_kernel(struct positions out, size_t frames, const struct glide *glide)
{
    const size_t count = frames / GROUP;
    struct glide_groups groups;
    if (count == 0) {
        return;
    }
    glide_groups_init(&groups, count, glide);
    const double reach =
        (fabsf(groups.speed[0]) + fabsf(groups.speed[count - 1])) * glide->advance + 1;
    if (!(reach < 0x1p20 && (glide->period == 0 || 4 * reach < glide->period))) {
        glide_frames(out, count, &groups, glide, glide->period, false);
    } else if (glide->period != 0) {
        glide_frames(out, count, &groups, glide, glide->period, true);
    } else {
        glide_frames(out, count, &groups, glide, 0, true);
    }
}

KERNEL void confine_kernel(int32_t *sample_index, size_t frames, int32_t lowest, int32_t highest)
{
    for (size_t i = 0; i < frames; i += LANES) {
        ints index = (ints)load_words(sample_index + i);
        index = choose_ints(index < lowest, lowest + (ints){0}, index);
        store_words(sample_index + i,
                    (words)choose_ints(index > highest, highest + (ints){0}, index));
    }
}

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
 * level droop; dsp/mipmap.c undoes that. */
INLINE floats sinc_between(const floats *x, floats z)
{
    static const float weight[MAX_TAPS][3] = {{0.397610213F, 0.0992515812F, 0.00313578704F},
                                              {0.261414357F, 0.218794401F, 0.0164718109F},
                                              {-0.181963978F, 0.147718076F, 0.0343598654F},
                                              {-0.144478182F, -0.0108145686F, 0.0353497773F},
                                              {0.0361115656F, -0.053014186F, 0.016336336F},
                                              {0.0447215714F, -0.019606516F, 0.00214685912F}};
    const floats pairs[2][3] = {{x[3] + x[2], x[4] + x[1], x[5] + x[0]},
                                {x[3] - x[2], x[4] - x[1], x[5] - x[0]}};
    floats term[MAX_TAPS];
    UNROLL
    for (size_t p = 0; p < MAX_TAPS; p++) {
        term[p] = pairs[p % 2][0] * weight[p][0] + pairs[p % 2][1] * weight[p][1] +
                  pairs[p % 2][2] * weight[p][2];
    }
    const floats square = z * z;
    return (term[0] + term[1] * z) +
           square * ((term[2] + term[3] * z) + square * (term[4] + term[5] * z));
}

/* Each quality has two more taps than the last, one on each side. */
INLINE size_t taps_of(enum quality quality)
{
    return 2 + 2 * (size_t)quality;
}

/* What one vector of frames is interpolated from. */
struct taps {
    floats x[MAX_TAPS];
    words fraction;
};

INLINE floats between(enum quality quality, const struct taps *taps)
{
    const floats *x = taps->x;
    if (quality == QUALITY_SINC) {
        /* Flipping the top bit subtracts 1/2, which gives the distance from the middle. */
        return sinc_between(x, to_floats((ints)(taps->fraction ^ 0x80000000U)) * 0x1p-32F);
    }
    const floats t = to_floats((ints)(taps->fraction >> 1)) * 0x1p-31F;
    return quality == QUALITY_CUBIC ? cubic_between(x, t) : x[0] + (x[1] - x[0]) * t;
}

INLINE struct taps taps_anywhere(enum quality quality, size_t i, size_t frames,
                                 const float *samples, struct positions at, int32_t origin)
{
    for (size_t ahead = 0; i + READ_AHEAD_FRAMES < frames && ahead < LANES;
         ahead += GROUP / MAX_FUSED_STEP) {
        prefetch_sample(samples, (int64_t)at.sample_index[i + READ_AHEAD_FRAMES + ahead] - origin);
    }
    struct taps taps = {.fraction = load_words(at.fraction + i)};
    fetch(samples - quality, at.sample_index + i, origin, taps_of(quality), taps.x);
    return taps;
}

/* Both readers fetch a vector's taps while they work out the vector before. Otherwise the CPU's
 * queues fill with arithmetic that waits for its taps. */
INLINE void read_anywhere(enum quality quality, float *out, size_t frames, const float *samples,
                          struct positions at, int32_t origin)
{
    if (frames == 0) {
        return;
    }
    struct taps taps = taps_anywhere(quality, 0, frames, samples, at, origin);
    for (size_t i = LANES; i < frames; i += LANES, out += LANES) {
        const struct taps next = taps_anywhere(quality, i, frames, samples, at, origin);
        store(out, between(quality, &taps));
        taps = next;
    }
    store(out, between(quality, &taps));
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

INLINE struct taps next_taps(enum quality quality, const float *samples, struct steady_cursor *at)
{
    const float *window = samples + ((at->position + at->lowest) >> 32) - quality;
    for (int64_t line = 0; line < (int64_t)2 * LANES; line += GROUP) {
        prefetch_sample(window, at->ahead + line);
    }
    struct taps taps = {.fraction = at->fraction};
    fetch_near(window, at->lane_index - (at->fraction < at->lane_fraction), taps_of(quality),
               taps.x);
    at->fraction += (uint32_t)at->leap;
    at->position += at->leap;
    /* With no period, the limit wraps round to the largest number. */
    if (__builtin_expect((uint64_t)at->position > (uint64_t)at->period - 1, 0)) {
        at->position += at->leap < 0 ? at->period : -at->period;
    }
    return taps;
}

INLINE void read_steady(enum quality quality, float *out, size_t frames, const float *samples,
                        const struct phase_accumulator *accumulator)
{
    if (frames == 0) {
        return;
    }
    struct steady_cursor at = steady_cursor_of(accumulator, frames);
    struct taps taps = next_taps(quality, samples, &at);
    for (size_t i = LANES; i < frames; i += LANES, out += LANES) {
        const struct taps next = next_taps(quality, samples, &at);
        store(out, between(quality, &taps));
        taps = next;
    }
    store(out, between(quality, &taps));
}

#define READ_KERNELS(name, quality)                                                                \
    KERNEL void name##_kernel(float *out, size_t frames, const float *samples,                     \
                              struct positions at, int32_t origin)                                 \
    {                                                                                              \
        read_anywhere(quality, out, frames, samples, at, origin);                                  \
    }                                                                                              \
    KERNEL void name##_steady_kernel(float *out, size_t frames, const float *samples,              \
                                     const struct phase_accumulator *accumulator)                  \
    {                                                                                              \
        read_steady(quality, out, frames, samples, accumulator);                                   \
    }

READ_KERNELS(linear, QUALITY_LINEAR)
READ_KERNELS(cubic, QUALITY_CUBIC)
READ_KERNELS(sinc, QUALITY_SINC)

/* Each tap is loaded once for all the groups, whose sums stay in registers. */
INLINE void resample_groups(float *out, size_t groups, const float *in,
                            const struct resampler *resampler)
{
    const size_t stride = resampler->stride;
    for (size_t lane = 0; lane < GROUP; lane += LANES) {
        floats sum[RESAMPLE_GROUPS] = {0};
        for (size_t k = 0; k < resampler->inputs; k++) {
            const floats tap = load(resampler->taps + k * GROUP + lane);
            UNROLL
            for (size_t g = 0; g < groups; g++) {
                sum[g] += tap * in[g * stride + k];
            }
        }
        UNROLL
        for (size_t g = 0; g < groups; g++) {
            store(out + g * GROUP + lane, sum[g]);
        }
    }
}

KERNEL void resample_kernel(float *out, size_t groups, const float *in,
                            const struct resampler *resampler)
{
    const size_t leap = RESAMPLE_GROUPS * resampler->stride;
    for (; groups >= RESAMPLE_GROUPS; groups -= RESAMPLE_GROUPS) {
        for (size_t i = 0; i < leap; i += GROUP) {
            prefetch_sample(in, (int64_t)(resampler->inputs + 2 * leap + i));
        }
        resample_groups(out, RESAMPLE_GROUPS, in, resampler);
        out += (size_t)RESAMPLE_GROUPS * GROUP;
        in += leap;
    }
    if (groups > 0) {
        resample_groups(out, RESAMPLE_GROUPS / 2, in, resampler);
    }
}

#endif
