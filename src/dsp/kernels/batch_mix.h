/* The kernel that mixes a batch of grains into a block. It draws each envelope as it goes. */
#ifndef GRANUM_DSP_KERNELS_BATCH_MIX_H
#define GRANUM_DSP_KERNELS_BATCH_MIX_H

#include "dsp/kernels/shapers.h"
#include "dsp/kernels/short_sine.h"

/* The groups of a grain that an entry of the batch mixes, in frames of the block. */
struct mixed_groups {
    int32_t from;
    int32_t to;
};

/* Those of the groups from `from` up to `to` that hold any of the grain's frames. */
INLINE struct mixed_groups groups_of(const struct batch_plan *plan, size_t i, int32_t from,
                                     int32_t to)
{
    const int32_t first = plan->first_frame[i] & -GROUP;
    const int32_t end = (plan->first_frame[i] + plan->grain_frames[i] + GROUP - 1) & -GROUP;
    return (struct mixed_groups){first > from ? first : from, end < to ? end : to};
}

/* The number, within its grain, of the group that starts at a frame of the block. */
INLINE int32_t group_at(const struct batch_plan *plan, size_t i, int32_t frame)
{
    return (int32_t)((uint32_t)(frame - (plan->first_frame[i] & -GROUP)) / GROUP);
}

/* Its channels start at a frame of the block. */
INLINE struct output_pair outputs_of(const struct batch_plan *plan, const struct grain_batch *batch,
                                     size_t i, int32_t frame)
{
    float *second = batch->channel[i][1];
    return (struct output_pair){
        {batch->channel[i][0] + frame, second != NULL ? second + frame : NULL},
        {plan->gain[0][i], plan->gain[1][i]},
        {batch->sound[i][0], batch->sound[i][1]}};
}

INLINE struct hann hann_of(const struct batch_plan *plan, size_t i, struct mixed_groups groups,
                           const struct oscillator_phases *windows)
{
    return (struct hann){.window = oscillator_of(windows, i),
                         .first_group = group_at(plan, i, groups.from),
                         .lead = plan->first_frame[i] & (GROUP - 1),
                         .grain_frames = (uint32_t)plan->grain_frames[i],
                         .frames = (size_t)(groups.to - groups.from)};
}

KERNEL __attribute__((noinline)) void mix_long_sine(const struct batch_plan *plan,
                                                    const struct grain_batch *batch, size_t i)
{
    const struct mixed_groups groups = groups_of(plan, i, 0, (int32_t)batch->frames);
    if (groups.from >= groups.to) {
        return;
    }
    struct hann hann = hann_of(plan, i, groups, &plan->hann_sine_window);
    hann.sine_wave = oscillator_of(&plan->hann_sine_wave, i);
    if (batch->channel[i][1] != NULL) {
        mix_sustained(&hann, true, outputs_of(plan, batch, i, groups.from), 2);
    } else {
        mix_sustained(&hann, true, outputs_of(plan, batch, i, groups.from), 1);
    }
}

INLINE void mix_hann_sine(const struct batch_plan *plan, const struct grain_batch *batch, size_t i)
{
    const int32_t lead = plan->first_frame[i] & (GROUP - 1);
    const int32_t groups = (lead + plan->grain_frames[i] + GROUP - 1) / GROUP;
    if (groups > SHORT_SINE_GROUPS) {
        mix_long_sine(plan, batch, i);
    } else if (batch->channel[i][1] != NULL) {
        mix_short_sine(plan, i, groups, outputs_of(plan, batch, i, 0), 2, batch->frames);
    } else {
        mix_short_sine(plan, i, groups, outputs_of(plan, batch, i, 0), 1, batch->frames);
    }
}

INLINE bool is_short(const struct batch_plan *plan, size_t i)
{
    return (plan->first_frame[i] & (GROUP - 1)) + plan->grain_frames[i] <=
           SHORT_GRAIN_GROUPS * GROUP;
}

/* rotation_at(), for a short grain. */
INLINE floats short_rotation_at(const struct rotation *rotation, const struct group_phases *groups,
                                size_t i, size_t group, size_t v)
{
    return groups->sine[group][i] * rotation->lane_cosine[v] +
           groups->cosine[group][i] * rotation->lane_sine[v];
}

/* As mix_sustained(). */
INLINE void mix_short_hann(const struct batch_plan *plan, size_t i, const struct hann *hann,
                           struct output_pair outputs, size_t count)
{
    struct rotation rotation;
    rotation_init(&rotation, &hann->window);
    outputs.gain[0] /= 2;
    outputs.gain[1] /= 2;
    ints frame = lane_numbers() + (hann->first_group * GROUP - hann->lead);
    for (size_t g = 0; g < hann->frames / GROUP; g++) {
        UNROLL
        for (size_t v = 0; v < VECTORS_PER_GROUP; v++, frame += LANES) {
            const floats window = short_rotation_at(&rotation, &plan->hann_sound_groups, i,
                                                    (size_t)hann->first_group + g, v);
            accumulate_sound(&outputs, count, g * GROUP + v * LANES,
                             mask_to_grain(1 + window, frame, hann->grain_frames));
        }
    }
}

INLINE void mix_hann_into(const struct batch_plan *plan, size_t i, const struct hann *hann,
                          struct output_pair outputs, size_t count)
{
    if (hann->grain_frames <= BRIEF_FRAMES) {
        mix_brief(hann, outputs, count);
    } else if (is_short(plan, i)) {
        mix_short_hann(plan, i, hann, outputs, count);
    } else {
        mix_sustained(hann, false, outputs, count);
    }
}

INLINE void mix_hann_sound(const struct batch_plan *plan, const struct grain_batch *batch, size_t i)
{
    const struct mixed_groups groups = groups_of(plan, i, batch->from[i], batch->to[i]);
    if (groups.from >= groups.to) {
        return;
    }
    const struct hann hann = hann_of(plan, i, groups, &plan->hann_sound_window);
    struct output_pair outputs = outputs_of(plan, batch, i, groups.from);
    if (outputs.channel[1] == NULL) {
        mix_hann_into(plan, i, &hann, outputs, 1);
    } else if (outputs.sound[1] != outputs.sound[0]) {
        mix_hann_into(plan, i, &hann, outputs, 2);
    } else {
        outputs.sound[1] = outputs.sound[0]; /* The compiler then shapes it only once. */
        mix_hann_into(plan, i, &hann, outputs, 2);
    }
}

/* One segment of an envelope, over the groups that it sounds in. */
struct segment_mix {
    size_t frames;
    int32_t passed; /* From its own first frame to that of the groups. */
    uint32_t length;
    int32_t first_group; /* Counted from the grain's. */
    struct output_pair outputs;
    /* For a short sine, which is worked out as it is mixed. Otherwise the rotation is NULL. */
    const struct rotation *rotation;
    const struct group_phases *phases;
    size_t grain;
};

/* Adds one vector of frames. Those that lie in another segment gain nothing. */
INLINE void mix_vector(const struct segment_mix *mix, size_t i, ints in_segment, floats envelope)
{
    const size_t count = mix->outputs.channel[1] != NULL ? 2 : 1;
    envelope = mask_to_grain(envelope, in_segment, mix->length);
    if (mix->rotation == NULL) {
        accumulate_sound(&mix->outputs, count, i, envelope);
        return;
    }
    const floats sine = short_rotation_at(mix->rotation, mix->phases, mix->grain,
                                          (size_t)mix->first_group + i / GROUP, i % GROUP / LANES);
    accumulate(&mix->outputs, count, i, sine * envelope);
}

/* Mixes `count` vectors at a time from frame `i` of the groups, and returns where it stopped. */
INLINE size_t mix_ramp_by(size_t count, enum ramp_shape shape, const struct segment_mix *mix,
                          const struct ramp_run *ramp, size_t i)
{
    floats frame = to_floats(lane_numbers() + (int32_t)i) + ramp->offset;
    ints in_segment = lane_numbers() + (mix->passed + (int32_t)i);
    for (; i + count * LANES <= mix->frames; frame += (float)(count * LANES)) {
        floats envelope[ABREAST];
        ramp_vectors(envelope, count, shape, ramp, frame);
        UNROLL
        for (size_t v = 0; v < count; v++, i += LANES, in_segment += LANES) {
            mix_vector(mix, i, in_segment, envelope[v]);
        }
    }
    return i;
}

INLINE void mix_ramp(enum ramp_shape shape, const struct segment_mix *mix, struct ramp_run ramp)
{
    const size_t done = is_exponential(shape) ? mix_ramp_by(ABREAST, shape, mix, &ramp, 0) : 0;
    (void)mix_ramp_by(1, shape, mix, &ramp, done);
}

INLINE void mix_sine_segment(const struct segment_mix *mix, const struct sinusoid *sinusoid)
{
    const size_t groups = mix->frames / GROUP;
    ints in_segment = lane_numbers() + mix->passed;
    struct rotation rotation;
    rotation_init(&rotation, &sinusoid->oscillator);
    for (size_t done = 0; done < groups; done += TABLE_GROUPS) {
        struct group_table table;
        group_table_init(&table, &sinusoid->oscillator, sinusoid->first_group + (int32_t)done,
                         table_length(groups - done), sinusoid);
        for (size_t g = 0; g < table_length(groups - done); g++) {
            UNROLL
            for (size_t v = 0; v < VECTORS_PER_GROUP; v++, in_segment += LANES) {
                mix_vector(mix, (done + g) * GROUP + v * LANES, in_segment,
                           sinusoid->bias + rotation_at(&rotation, &table, g, v));
            }
        }
    }
}

INLINE void mix_segment(const struct segment_mix *mix, const struct segment_columns *given,
                        const struct segment_plan *planned, size_t i)
{
    const struct ramp_run ramp = {planned->offset[i], planned->start[i], planned->step[i],
                                  given->base[i], given->size[i]};
    switch (given->shape[i]) {
    case RAMP_SHAPE_GAUSSIAN:
        mix_ramp(RAMP_SHAPE_GAUSSIAN, mix, ramp);
        break;
    case RAMP_SHAPE_RISE:
        mix_ramp(RAMP_SHAPE_RISE, mix, ramp);
        break;
    case RAMP_SHAPE_SQUARE:
        mix_ramp(RAMP_SHAPE_SQUARE, mix, ramp);
        break;
    case RAMP_SHAPE_SINE:
        mix_sine_segment(mix,
                         &(struct sinusoid){.oscillator = oscillator_of(&planned->oscillator, i),
                                            .first_group = mix->first_group,
                                            .level = ramp.size,
                                            .bias = ramp.base});
        break;
    default:
        mix_ramp(RAMP_SHAPE_LINEAR, mix, ramp);
    }
}

/* It plays the short sine that `rotation` is of, or else `sound`, which starts at frame `from`. */
INLINE void mix_segments(const struct batch_plan *plan, const struct grain_batch *batch, size_t i,
                         const struct rotation *rotation, const float *const sound[2], int32_t from)
{
    for (size_t s = 0; s < batch->segment_count[i]; s++) {
        const struct segment_plan *planned = &plan->segments[s];
        if (planned->frames[i] <= 0) {
            continue;
        }
        struct segment_mix mix = {.frames = (size_t)planned->frames[i],
                                  .passed = planned->passed[i],
                                  .length = (uint32_t)planned->length[i],
                                  .first_group = group_at(plan, i, planned->from[i]),
                                  .outputs = outputs_of(plan, batch, i, planned->from[i]),
                                  .rotation = rotation,
                                  .phases = &plan->segments_sine_groups,
                                  .grain = i};
        if (rotation == NULL) {
            mix.outputs.sound[0] = sound[0] + (planned->from[i] - from);
            mix.outputs.sound[1] = sound[1] + (planned->from[i] - from);
        }
        mix_segment(&mix, &batch->segments[s], planned, i);
    }
}

INLINE bool is_short_segments_sine(const struct batch_plan *plan, const struct grain_batch *batch,
                                   size_t i)
{
    return batch->kind[i] == BATCHED_SEGMENTS_SINE && is_short(plan, i);
}

/* Each of these four mixes the grains from `i` on while they are of its kinds, and returns where
 * it stopped. They are not inlined, so that each loop has the registers to itself. */
KERNEL __attribute__((noinline)) size_t mix_hann_sines(const struct batch_plan *plan,
                                                       const struct grain_batch *batch, size_t i)
{
    for (; i < batch->count && batch->kind[i] == BATCHED_HANN_SINE; i++) {
        mix_hann_sine(plan, batch, i);
    }
    return i;
}

KERNEL __attribute__((noinline)) size_t mix_hann_sounds(const struct batch_plan *plan,
                                                        const struct grain_batch *batch, size_t i)
{
    for (; i < batch->count && batch->kind[i] == BATCHED_HANN_SOUND; i++) {
        mix_hann_sound(plan, batch, i);
    }
    return i;
}

KERNEL __attribute__((noinline)) size_t
mix_short_segmented(const struct batch_plan *plan, const struct grain_batch *batch, size_t i)
{
    for (; i < batch->count && is_short_segments_sine(plan, batch, i); i++) {
        const struct oscillator_phase oscillator = oscillator_of(&plan->segments_sine_wave, i);
        struct rotation rotation;
        rotation_init(&rotation, &oscillator);
        mix_segments(plan, batch, i, &rotation, NULL, 0);
    }
    return i;
}

/* A sine is first written to a buffer. */
KERNEL __attribute__((noinline)) size_t mix_segmented(const struct batch_plan *plan,
                                                      const struct grain_batch *batch, size_t i)
{
    _Alignas(64) float sine[RESYNC_FRAMES];
    const float *const sines[] = {sine, sine};
    for (; i < batch->count && batch->kind[i] >= BATCHED_SEGMENTS_SINE &&
           !is_short_segments_sine(plan, batch, i);
         i++) {
        const struct mixed_groups groups = groups_of(plan, i, batch->from[i], batch->to[i]);
        const bool is_sine = batch->kind[i] == BATCHED_SEGMENTS_SINE;
        if (is_sine && groups.from < groups.to) {
            sinusoid_kernel(
                sine, (size_t)(groups.to - groups.from),
                &(struct sinusoid){.oscillator = oscillator_of(&plan->segments_sine_wave, i),
                                   .first_group = group_at(plan, i, groups.from),
                                   .level = 1});
        }
        mix_segments(plan, batch, i, NULL, is_sine ? sines : batch->sound[i], groups.from);
    }
    return i;
}

KERNEL void batch_kernel(const struct batch_plan *plan, const struct grain_batch *batch)
{
    for (size_t i = 0; i < batch->count;) {
        const enum batched_kind kind = batch->kind[i];
        i = kind == BATCHED_HANN_SINE                ? mix_hann_sines(plan, batch, i)
            : kind == BATCHED_HANN_SOUND             ? mix_hann_sounds(plan, batch, i)
            : is_short_segments_sine(plan, batch, i) ? mix_short_segmented(plan, batch, i)
                                                     : mix_segmented(plan, batch, i);
    }
}

#endif
