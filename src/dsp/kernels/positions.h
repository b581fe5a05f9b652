/* Kernels that work out read positions. */
#ifndef GRANUM_DSP_KERNELS_POSITIONS_H
#define GRANUM_DSP_KERNELS_POSITIONS_H

#include <math.h>

#include "dsp/kernels/doubles.h"

INLINE uint64_t add_around(uint64_t a, uint64_t b, uint64_t period)
{
    return a + b >= period ? a + b - period : a + b;
}

/* A 32.32 position in each lane. Sums of integers are exact, so the width does not matter. */
struct fixed_lanes {
    words sample_index;
    words fraction;
};

INLINE struct fixed_lanes lanes_advanced(struct fixed_lanes at, uint64_t leap, uint32_t period)
{
    const words fraction = at.fraction + (uint32_t)leap;
    /* A comparison gives -1 where the fraction overflowed, so subtracting it adds the carry. */
    const words step = ((uint32_t)(leap >> 32) - period) - (words)(fraction < (uint32_t)leap);
    const words past = at.sample_index + step;
    return (struct fixed_lanes){past + ((words)((ints)past >> 31) & period), fraction};
}

INLINE void store_lanes(struct positions out, size_t i, struct fixed_lanes at)
{
    store_words(out.sample_index + i, at.sample_index);
    store_words(out.fraction + i, at.fraction);
}

/* Two vectors take turns, since each step must wait for the last. */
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
    struct fixed_lanes even = {load_words(lane_index), load_words(lane_fraction)};
    struct fixed_lanes odd = lanes_advanced(even, leap, period);
    leap = add_around(leap, leap, (uint64_t)period << 32);
    size_t i = 0;
    for (; i + LANES < frames; i += (size_t)2 * LANES) {
        store_lanes(out, i, even);
        store_lanes(out, i + LANES, odd);
        even = lanes_advanced(even, leap, period);
        odd = lanes_advanced(odd, leap, period);
    }
    if (i < frames) {
        store_lanes(out, i, even);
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

#endif
