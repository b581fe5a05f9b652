/* Generates steady sines by sin(a + b) = sin a cos b + cos a sin b, where a is the phase at the
 * start of a group and b the phase within it. That takes three operations a frame, and no error
 * builds up. */
#ifndef GRANUM_DSP_KERNELS_ROTATION_H
#define GRANUM_DSP_KERNELS_ROTATION_H

#include "dsp/kernels/vector.h"

enum { TABLE_GROUPS = 16 };

/* sin b and cos b, for each frame of a group. */
struct rotation {
    floats lane_sine[VECTORS_PER_GROUP];
    floats lane_cosine[VECTORS_PER_GROUP];
};

/* sin a and cos a, for each of TABLE_GROUPS groups in a row. */
struct group_table {
    _Alignas(64) float sine[TABLE_GROUPS];
    float cosine[TABLE_GROUPS];
};

INLINE void sine_and_cosine(words phase, floats *sine, floats *cosine)
{
    /* All ones in the second and third quarters, which are mirrored as in sine_of(). */
    const words mirrored = (words)((ints)(phase ^ phase << 1) >> 31);
    const ints folded = (ints)(phase ^ mirrored >> 1);
    *sine = sine_near_zero(folded);
    *cosine = (floats)((words)cosine_near_zero(folded) ^ (mirrored & 0x80000000U));
}

INLINE void rotation_init(struct rotation *rotation, const struct oscillator_phase *oscillator)
{
    UNROLL
    for (size_t v = 0; v < VECTORS_PER_GROUP; v++) {
        sine_and_cosine((words)lanes_of(v) * oscillator->frame_step, &rotation->lane_sine[v],
                        &rotation->lane_cosine[v]);
    }
}

/* Fills at least `groups` entries. If `scaled` is not NULL, they include its level and fade. */
INLINE void group_table_init(struct group_table *table, const struct oscillator_phase *oscillator,
                             int32_t first_group, size_t groups, const struct sinusoid *scaled)
{
    for (size_t g = 0; g < (LANES < TABLE_GROUPS ? groups : 1); g += LANES) {
        const ints group = lane_numbers() + first_group + (int32_t)g;
        const floats count = to_floats(group);
        floats sine;
        floats cosine;
        sine_and_cosine(oscillator->phase + (words)group * oscillator->group_step +
                            (words)to_ints(count * oscillator->group_rest),
                        &sine, &cosine);
        if (scaled != NULL) {
            floats level = splat(scaled->level);
            if (scaled->fade_step != 0) {
                level *= power_of_two(scaled->fade_start + count * (GROUP * scaled->fade_step));
            }
            sine *= level;
            cosine *= level;
        }
        store(table->sine + g, sine);
        store(table->cosine + g, cosine);
    }
    /* Keeps the table in memory. A load broadcasts an entry at no cost, whereas from a register it
     * takes a shuffle. */
    __asm__("" : "+m"(*table));
}

INLINE floats rotation_at(const struct rotation *rotation, const struct group_table *table,
                          size_t group, size_t v)
{
    return table->sine[group] * rotation->lane_cosine[v] +
           table->cosine[group] * rotation->lane_sine[v];
}

INLINE size_t table_length(size_t groups_left)
{
    return groups_left < TABLE_GROUPS ? groups_left : TABLE_GROUPS;
}

KERNEL void sinusoid_kernel(float *out, size_t frames, const struct sinusoid *sinusoid)
{
    struct rotation rotation;
    rotation_init(&rotation, &sinusoid->oscillator);
    if (sinusoid->fade_step != 0) {
        UNROLL
        for (size_t v = 0; v < VECTORS_PER_GROUP; v++) {
            const floats level = power_of_two(to_floats(lanes_of(v)) * sinusoid->fade_step);
            rotation.lane_sine[v] *= level;
            rotation.lane_cosine[v] *= level;
        }
    }
    const size_t groups = frames / GROUP;
    struct group_table tables[MAX_RUN_FRAMES / GROUP / TABLE_GROUPS + 1];
    for (size_t g = 0; g < groups; g += TABLE_GROUPS) {
        group_table_init(&tables[g / TABLE_GROUPS], &sinusoid->oscillator,
                         sinusoid->first_group + (int32_t)g, table_length(groups - g), sinusoid);
    }
    const floats bias = splat(sinusoid->bias);
    const bool adds = sinusoid->adds;
    for (size_t done = 0; done < groups; done += TABLE_GROUPS) {
        for (size_t g = 0; g < table_length(groups - done); g++) {
            UNROLL
            for (size_t v = 0; v < VECTORS_PER_GROUP; v++, out += LANES) {
                store(out, (adds ? load(out) : bias) +
                               rotation_at(&rotation, &tables[done / TABLE_GROUPS], g, v));
            }
        }
    }
}

#endif
