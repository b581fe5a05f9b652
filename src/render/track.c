/* How a voice moves through a wave or a recording. */
#include "render/track.h"

#include <inttypes.h>

/* A number below 2^31, with 32 bits after the point. */
static uint64_t to_fixed(double number)
{
    const double whole = nearest_whole(number);
    return ((uint64_t)(int64_t)whole << 32) +
           (uint64_t)(int64_t)nearest_whole((number - whole) * 0x1p32);
}

/* Less the nearest multiple of a period. */
static int64_t to_fixed_around(double number, uint32_t period)
{
    return (int64_t)to_fixed(number - nearest_whole(number / period) * period);
}

static int64_t wrapped(int64_t fixed, int64_t length)
{
    return fixed < 0 ? fixed + length : fixed;
}

static void locate_gliding(struct desk *desk, struct slice slice, double position, double speed,
                           double bend, uint32_t period)
{
    struct glide glide = {.position = position,
                          .speed = speed,
                          .skip_groups = (size_t)(slice.first - slice.anchor) / GROUP,
                          .period = period};
    const double rise = portable_expm1(bend);
    const double first_step = rise / bend;
    for (size_t lane = 0; lane < GROUP; lane++) {
        glide.lane[lane] = (float)glide.advance;
        glide.advance = glide.advance * (1 + rise) + first_step;
    }
    glide.growth = 1 + glide.advance * bend;
    desk->kernels->glide(desk_positions(desk, 0), slice.frames, &glide);
}

/* Where a track is at the anchor. */
static double anchored_position(const struct voice *voice, struct slice slice, struct track track,
                                uint32_t period, int64_t *base)
{
    const double position = track_at(track, voice_time(voice, slice.anchor));
    *base = period == 0 ? (int64_t)position & -PAGE : 0;
    return position - (double)*base;
}

struct stride track_stride(const struct voice *voice, struct slice slice, struct track track,
                           uint32_t period, int64_t *base)
{
    const double position = anchored_position(voice, slice, track, period, base);
    if (period == 0) {
        const uint64_t step = to_fixed(track.speed);
        return (struct stride){to_fixed(position) + step * (uint64_t)(slice.first - slice.anchor),
                               (int64_t)step, 0};
    }
    const int64_t length = (int64_t)period << 32;
    const int64_t step = to_fixed_around(track.speed, period);
    int64_t start = wrapped(to_fixed_around(position, period), length);
    /* A product could overflow, so the frames since the anchor are added a power of two at a time.
     */
    for (int64_t left = slice.first - slice.anchor, leap = wrapped(step, length); left > 0;
         left /= 2) {
        start = left % 2 == 1 ? wrapped(start + leap - length, length) : start;
        leap = wrapped(2 * leap - length, length);
    }
    return (struct stride){(uint64_t)start, step, period};
}

int64_t track_locate(struct desk *desk, const struct voice *voice, struct slice slice,
                     struct track track, uint32_t period)
{
    int64_t base = 0;
    if (track.bend == 0) {
        const struct stride stride = track_stride(voice, slice, track, period, &base);
        desk->kernels->stride(desk_positions(desk, 0), slice.frames, &stride);
    } else {
        const double speed =
            track.speed * portable_exp(track.bend * voice_time(voice, slice.anchor));
        locate_gliding(desk, slice, anchored_position(voice, slice, track, period, &base), speed,
                       track.bend, period);
    }
    return base;
}

void stride_read(struct desk *desk, const struct stride *stride, size_t frames,
                 const float *samples, enum quality quality, float *out)
{
    /* The steady kernel reads on into the margin, where a table's guard point breaks the loop. */
    if (imaxabs(stride->step) <= (int64_t)SWIFT_STEP << 32 &&
        (stride->period == 0 ||
         (stride->period > SWIFT_STEP * GROUP && samples[stride->period] == samples[0]))) {
        desk->kernels->read_steady[quality](out, frames, samples, stride);
    } else {
        desk->kernels->stride(desk_positions(desk, 0), frames, stride);
        desk->kernels->read[quality](out, frames, samples, desk_positions(desk, 0), 0);
    }
}

void read_cycle(struct desk *desk, const struct voice *voice, struct slice slice,
                struct track track, const float *samples, uint32_t period, enum quality quality,
                float *out)
{
    if (track.bend == 0) {
        int64_t base = 0;
        const struct stride stride = track_stride(voice, slice, track, period, &base);
        stride_read(desk, &stride, slice.frames, samples, quality, out);
    } else {
        (void)track_locate(desk, voice, slice, track, period);
        desk->kernels->confine(desk->whole, slice.frames, 0, (int32_t)period);
        desk->kernels->read[quality](out, slice.frames, samples, desk_positions(desk, 0), 0);
    }
}

const uint32_t *track_phases(struct desk *desk, const struct voice *voice, struct slice slice,
                             struct track turns)
{
    if (turns.bend != 0) {
        (void)track_locate(desk, voice, slice, turns, 0);
        return desk->fraction;
    }
    struct stride stride = {fine_phase(track_at(turns, voice_time(voice, slice.anchor))),
                            (int64_t)fine_phase(turns.speed), 0};
    stride.position += (uint64_t)stride.step * (uint64_t)(slice.first - slice.anchor);
    desk->kernels->stride(desk_positions(desk, 0), slice.frames, &stride);
    return (const uint32_t *)desk->whole;
}

/* The logarithm of the speed is a line in time, and so is each side of a rung's weight. Side 0
 * falls to nothing at `speed`, and side 1 rises to the whole there. Returns the frame, from the
 * anchor, at which that side is 0. */
static double set_side(struct fade *fade, size_t side, double log_speed, double bend, double speed)
{
    const double overlap = portable_log(LADDER_OVERLAP);
    const double beyond = (log_speed - portable_log(speed)) / overlap;
    const double start = side == 0 ? -beyond : 1 + beyond;
    const double step = (side == 0 ? -bend : bend) / overlap;
    fade->start[side] = (float)start;
    fade->step[side] = (float)step;
    return clamped(-start / step, -GROUP, MOST_FRAMES + GROUP);
}

void ladder_add(const struct ladder *ladder, struct desk *desk, struct slice slice, float *out)
{
    const double bend = ladder->track.bend;
    const double speed = greater(fabs(ladder->track.speed), 1e-30);
    const double log_speed = portable_log(speed) + bend * voice_time(ladder->voice, slice.anchor);
    const double anchored = portable_exp(log_speed);
    const double later = portable_exp(log_speed + bend * MOST_FRAMES);
    const double slowest = greater(lesser(anchored, later), speed * voice_slowest(ladder->voice));
    const double fastest = lesser(greater(anchored, later), speed * voice_fastest(ladder->voice));
    for (size_t rung = 0; rung < ladder->rungs; rung++) {
        const double top = ladder->top_speed(ladder, rung);
        if (top < slowest) {
            continue;
        }
        struct fade fade = {.start = {1, 1}, .gain = ladder->gain};
        const double too_fast = set_side(&fade, 0, log_speed, bend, top);
        const double too_slow =
            rung > 0   ? set_side(&fade, 1, log_speed, bend, ladder->top_speed(ladder, rung - 1))
            : bend > 0 ? 0
                       : MOST_FRAMES;
        const struct slice part =
            slice_within(slice, slice.anchor + (int64_t)(bend > 0 ? too_slow : too_fast),
                         slice.anchor + (int64_t)(bend > 0 ? too_fast : too_slow) + 1);
        if (part.frames > 0 && ladder->play(ladder, desk, part, rung, desk->layer)) {
            fade.offset = (float)(part.first - slice.anchor);
            desk->kernels->blend(out + (part.first - slice.first), part.frames, desk->layer, &fade);
        }
        if (fastest * LADDER_OVERLAP <= top) {
            break;
        }
    }
}
