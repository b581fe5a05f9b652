/* Sets up a batch of grains, one in each lane. The arithmetic is that of render/playback/, step for
 * step, so a grain has the same bits in a batch and out of one. */
#ifndef GRANUM_DSP_KERNELS_BATCH_PLAN_H
#define GRANUM_DSP_KERNELS_BATCH_PLAN_H

#include "audio/frames.h"
#include "dsp/grain_batch.h"
#include "dsp/kernels/doubles.h"
#include "dsp/kernels/hann.h"
#include "dsp/mipmap.h"
#include "dsp/pan.h"

/* The times of one vector of grains. */
struct grain_times {
    doubles onset_seconds;
    doubles duration_seconds;
    doubles first_frame; /* In the piece. */
    doubles length;      /* The duration, in frames. */
    doubles lead;        /* From the onset to the first frame. */
    doubles group_start; /* From the onset to the start of the first group. */
};

/* frame_at() of each. */
INLINE doubles frames_at(doubles seconds, double rate_hz)
{
    const doubles position = seconds * rate_hz * FRAME_SHRINKAGE - FRAME_TOLERANCE;
    const doubles rounded = nearest_integers(position);
    return rounded + (doubles)((rounded < position) & (longs)splat_doubles(1));
}

/* Stores phases with 2^32 to the turn, and returns what their rounding left out. */
INLINE doubles store_phases(uint32_t *to, doubles turns)
{
    const doubles fraction = turns - nearest_integers(turns);
    /* Doubles near 1.5 x 2^20 are 2^-32 apart, so the sum's low 32 bits are the rounded phase. */
    const doubles shifted = fraction + 0x1.8p20;
    store_half(to, __builtin_convertvector((longs)shifted, half_ints));
    return (fraction - (shifted - 0x1.8p20)) * 0x1p32;
}

INLINE void plan_rounded_oscillators(struct oscillator_phases *oscillators, size_t i, doubles turns,
                                     doubles speed)
{
    (void)store_phases(oscillators->phase + i, turns);
    (void)store_phases(oscillators->frame_step + i, speed);
    store_as_floats(oscillators->group_rest + i,
                    store_phases(oscillators->group_step + i, speed * (double)GROUP));
}

/* phase_q64() of each. */
INLINE long_words phases_q64(doubles turns)
{
    return (long_words) __builtin_convertvector((turns - nearest_integers(turns)) * 0x1p63, longs)
           << 1;
}

/* playhead_oscillator() of each. It truncates where Hann sines round, and both must stay as they
 * are for the sound to keep its last bits. */
INLINE void plan_oscillators(struct oscillator_phases *oscillators, size_t i, doubles turns,
                             doubles speed)
{
    const long_words step = phases_q64(speed);
    const half_words rest = __builtin_convertvector(step * GROUP, half_words);
    store_upper_halves(oscillators->phase + i, phases_q64(turns));
    store_upper_halves(oscillators->frame_step + i, step + 0x80000000U);
    store_upper_halves(oscillators->group_step + i, step * GROUP);
    store_half(oscillators->group_rest + i,
               (half_ints)(__builtin_convertvector(rest, half_floats) * 0x1p-32F));
}

INLINE void plan_gains(struct batch_plan *plan, const struct grain_batch *batch, size_t i)
{
    const doubles pan = load_doubles(batch->pan + i);
    UNROLL
    for (size_t side = 0; side < 2; side++) {
        const doubles y = (side == 0 ? 1 - pan : 1 + pan) / 4;
        const doubles level = load_doubles(batch->level[side] + i);
        store_as_floats(plan->gain[side] + i,
                        choose_doubles(pan >= -1, level * PAN_LAW(y, y * y), level));
    }
}

INLINE struct grain_times plan_times(struct batch_plan *plan, const struct grain_batch *batch,
                                     size_t i)
{
    const doubles onset = load_doubles(batch->onset_seconds + i);
    const doubles duration = load_doubles(batch->duration_seconds + i);
    const doubles first = frames_at(onset, batch->rate_hz);
    const doubles lead = first - onset * batch->rate_hz;
    const half_ints in_block =
        __builtin_convertvector(first - (double)batch->first_frame, half_ints);
    store_half(plan->first_frame + i, in_block);
    store_as_ints(plan->grain_frames + i, frames_at(onset + duration, batch->rate_hz) - first);
    return (struct grain_times){
        onset, duration,
        first, duration * batch->rate_hz,
        lead,  lead - __builtin_convertvector(in_block & (GROUP - 1), doubles)};
}

/* The last multiple of RESYNC_FRAMES up to each entry's `from`, counted from the block's start. */
INLINE half_ints resync_frames(const struct grain_batch *batch, size_t i)
{
    const int32_t past_resync = (int32_t)(batch->first_frame & (RESYNC_FRAMES - 1));
    return ((load_half(batch->from + i) + past_resync) & -RESYNC_FRAMES) - past_resync;
}

/* to_fixed() of each. */
INLINE long_words to_fixed_points(doubles numbers)
{
    const doubles integers = nearest_integers(numbers);
    return ((long_words) __builtin_convertvector(integers, longs) << 32) +
           (long_words) __builtin_convertvector(nearest_integers((numbers - integers) * 0x1p32),
                                                longs);
}

/* As read_bandlimited() and read_interpolated(). The sizes of the mip levels from the unit speed up
 * are the doubles that have two bits of fraction, so rounding a speed's bits up gives its level. */
INLINE void plan_reads(struct read_plan *plan, const struct grain_batch *batch, size_t i,
                       const struct grain_times *times, half_ints first_frame)
{
    enum { DROPPED_BITS = 50, UNIT_SPEED_BITS = 1023 << 2 };
    const doubles speed = load_doubles(batch->speed + i);
    const doubles size = max_doubles((doubles)((longs)speed & INT64_MAX), splat_doubles(1));
    const doubles top = splat_doubles(mip_top_speed(MIP_LEVELS - 1));
    const long_words rounded =
        (((long_words)choose_doubles(size < top, size, top) - 1) >> DROPPED_BITS) + 1;
    const doubles scale = choose_doubles(
        (longs)load_words(batch->reads_mip_level + i),
        GROUP / ((doubles)(rounded << DROPPED_BITS) * mip_size(UNIT_SPEED_MIP)), splat_doubles(1));
    const doubles anchor = max_doubles(__builtin_convertvector(resync_frames(batch, i), doubles),
                                       __builtin_convertvector(first_frame & -GROUP, doubles));
    const doubles time = (anchor - __builtin_convertvector(first_frame, doubles)) + times->lead;
    const doubles position = load_doubles(batch->start + i) * scale + speed * scale * time;
    const longs base = __builtin_convertvector(position, longs) & -PAGE;
    store_words(plan->mip_level + i, (words)(rounded - (UNIT_SPEED_BITS - UNIT_SPEED_MIP)));
    store_words(plan->base + i, (words)base);
    store_words(plan->position + i,
                (words)to_fixed_points(position - __builtin_convertvector(base, doubles)));
    store_words(plan->step + i, (words)to_fixed_points(speed * scale));
    store_as_ints(plan->anchor + i, anchor);
}

/* The segment's frames are from `first` up to `end` in the block, and its ramp starts at `origin`.
 */
INLINE void plan_segment_groups(struct segment_plan *planned, const struct batch_plan *plan,
                                const struct grain_batch *batch, size_t i, half_ints first,
                                half_ints end, half_ints origin)
{
    const half_ints grain_first = load_half(plan->first_frame + i);
    const half_ints grain_end = grain_first + load_half(plan->grain_frames + i);
    const half_ints from =
        max_halves(max_halves(first, grain_first) & -GROUP, load_half(batch->from + i));
    const half_ints to =
        min_halves((min_halves(end, grain_end) + (GROUP - 1)) & -GROUP, load_half(batch->to + i));
    store_half(planned->from + i, from);
    store_half(planned->frames + i, (to - from) & (first < end));
    store_half(planned->passed + i, from - first);
    store_half(planned->length + i, end - first);
    store_half(planned->offset + i,
               (half_ints) __builtin_convertvector(from - origin, half_floats));
}

/* As envelope_render_segments(). */
INLINE void plan_segments(struct batch_plan *plan, const struct grain_batch *batch, size_t i,
                          const struct grain_times *times)
{
    const double block_frame = (double)batch->first_frame;
    const doubles anchor = block_frame + __builtin_convertvector(resync_frames(batch, i), doubles);
    doubles first = times->first_frame;
    doubles begins = {0}; /* As a fraction of the grain, like `ends`. */
    for (size_t s = 0; s < batch->most_segments; s++) {
        const struct segment_columns *given = &batch->segments[s];
        struct segment_plan *planned = &plan->segments[s];
        const doubles ends = load_doubles(given->end + i);
        const doubles origin = max_doubles(first, anchor);
        const doubles time = (origin - times->first_frame) + times->lead;
        const doubles step =
            1 / max_doubles((ends - begins) * times->length, splat_doubles(MIN_ENVELOPE_FRAMES));
        const doubles gone = max_doubles((time - begins * times->length) * step, (doubles){0});
        const doubles slope = load_doubles(given->slope + i);
        const doubles start = load_doubles(given->start + i) +
                              slope * choose_doubles(gone < 1, gone, splat_doubles(1));
        const doubles speed = slope * step;
        const doubles end =
            frames_at(times->onset_seconds + choose_doubles(ends < 1, ends, splat_doubles(1)) *
                                                 times->duration_seconds,
                      batch->rate_hz);
        plan_segment_groups(planned, plan, batch, i,
                            __builtin_convertvector(first - block_frame, half_ints),
                            __builtin_convertvector(end - block_frame, half_ints),
                            __builtin_convertvector(origin - block_frame, half_ints));
        first = end;
        begins = ends;
        store_as_floats(planned->start + i, start);
        store_as_floats(planned->step + i, speed);
        if (batch->has_sine_segments) {
            plan_oscillators(&planned->oscillator, i,
                             (start - speed * time) + speed * times->group_start, speed);
        }
    }
}

INLINE void plan_recurrences(struct batch_plan *plan, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        store(plan->hann_sine_window.two_cos_step + i,
              2 * hann_root(load_words(plan->hann_sine_window.group_step + i)));
        store(plan->hann_sine_wave.two_cos_step + i,
              2 * sine_of(load_words(plan->hann_sine_wave.group_step + i) + QUARTER_TURN));
    }
}

/* As group_table_init(), which would leave most of its lanes unused. */
INLINE void plan_groups(struct group_phases *groups, const struct oscillator_phases *oscillators,
                        const struct batch_plan *plan, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        const ints ends = ((ints)load_words(plan->first_frame + i) & (GROUP - 1)) +
                          (ints)load_words(plan->grain_frames + i);
        const int32_t frames = max_lane(ends & (ends <= SHORT_GRAIN_GROUPS * GROUP) &
                                        (lane_numbers() < (int32_t)(count - i)));
        words phase = load_words(oscillators->phase + i);
        for (int32_t g = 0; g * GROUP < frames; g++) {
            floats sine;
            floats cosine;
            sine_and_cosine(phase + (words)to_ints((float)g * load(oscillators->group_rest + i)),
                            &sine, &cosine);
            store(groups->sine[g] + i, sine);
            store(groups->cosine[g] + i, cosine);
            phase += load_words(oscillators->group_step + i);
        }
    }
}

KERNEL void plan_kernel(struct batch_plan *plan, const struct grain_batch *batch)
{
    const bool *has = batch->has_kind;
    const double frame_seconds = 1 / batch->rate_hz;
    /* plan_recurrences() reads twice as many at a time. */
    const size_t count =
        has[BATCHED_HANN_SINE] ? (batch->count + LANES - 1) & -(size_t)LANES : batch->count;
    for (size_t i = 0; i < count; i += DOUBLES) {
        const struct grain_times times = plan_times(plan, batch, i);
        const doubles speed = load_doubles(batch->speed + i) * frame_seconds;
        const doubles turns = load_doubles(batch->start + i) + speed * times.group_start;
        if (has[BATCHED_HANN_SINE] || has[BATCHED_HANN_SOUND]) {
            const doubles window_speed =
                1 / max_doubles(times.length, splat_doubles(MIN_ENVELOPE_FRAMES));
            const doubles window_turns = window_speed * times.group_start - 0.25;
            if (has[BATCHED_HANN_SINE]) {
                plan_rounded_oscillators(&plan->hann_sine_window, i, window_turns, window_speed);
                plan_rounded_oscillators(&plan->hann_sine_wave, i, turns, speed);
            }
            if (has[BATCHED_HANN_SOUND]) {
                plan_oscillators(&plan->hann_sound_window, i, window_turns, window_speed);
            }
        }
        if (has[BATCHED_SEGMENTS_SINE]) {
            plan_oscillators(&plan->segments_sine_wave, i, turns, speed);
        }
        if (batch->has_reads) {
            plan_reads(&plan->reads, batch, i, &times, load_half(plan->first_frame + i));
        }
        plan_segments(plan, batch, i, &times);
        plan_gains(plan, batch, i);
    }
    if (has[BATCHED_HANN_SINE]) {
        plan_recurrences(plan, count);
    }
    if (has[BATCHED_HANN_SOUND]) {
        plan_groups(&plan->hann_sound_groups, &plan->hann_sound_window, plan, batch->count);
    }
    if (has[BATCHED_SEGMENTS_SINE]) {
        plan_groups(&plan->segments_sine_groups, &plan->segments_sine_wave, plan, batch->count);
    }
}

INLINE struct oscillator_phase oscillator_of(const struct oscillator_phases *oscillators, size_t i)
{
    return (struct oscillator_phase){oscillators->phase[i], oscillators->frame_step[i],
                                     oscillators->group_step[i], oscillators->group_rest[i]};
}

#endif
