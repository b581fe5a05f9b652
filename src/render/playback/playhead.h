/* A playhead says where a grain is in its wave or recording at any time, with or without a
 * glissando. The functions here turn it into the fixed-point numbers that kernels take. */
#ifndef GRANUM_RENDER_PLAYBACK_PLAYHEAD_H
#define GRANUM_RENDER_PLAYBACK_PLAYHEAD_H

#include "render/playback/active_grain.h"

/* Half the sample rate, in turns a frame, less what rounding could take from it. */
#define NYQUIST_LIMIT (0.5 * (1 - 0x1p-40))

/* In samples, or in turns. */
struct playhead {
    double start;      /* At the onset. */
    double speed;      /* In each frame, at the onset. */
    double glide_rate; /* The speed is multiplied by e^glide_rate in each frame. */
};

static inline struct playhead playhead_scaled(struct playhead playhead, double factor)
{
    return (struct playhead){playhead.start * factor, playhead.speed * factor, playhead.glide_rate};
}

/* Where it is, a number of frames after the onset. */
static inline double playhead_at(struct playhead playhead, double time)
{
    return playhead.start + playhead.speed * (playhead.glide_rate == 0
                                                  ? time
                                                  : portable_expm1(playhead.glide_rate * time) /
                                                        playhead.glide_rate);
}

/* The playhead, in turns, of the grain's own frequency and phase. */
static inline struct playhead playhead_of_pitch(const struct active_grain *active)
{
    return (struct playhead){active->value[PARAMETER_PHASE],
                             active->value[PARAMETER_FREQUENCY] * active->frame_seconds,
                             active->glide_rate};
}

/* The playhead, in frames of a recording, that starts at a fraction of it. */
static inline struct playhead playhead_in(const struct samples *samples, double position,
                                          double speed, double rate_hz, double glide_rate)
{
    return (struct playhead){position * (double)samples->frames, speed * samples->rate_hz / rate_hz,
                             glide_rate};
}

/* A phase with 2^64 to the turn. Half a turn would overflow an int64, hence 2^63 and a shift. */
static inline uint64_t phase_q64(double turns)
{
    return (uint64_t)(int64_t)((turns - nearest_integer(turns)) * 0x1p63) << 1;
}

/* The phase of a playhead that does not glide, counted from the grain's first group. */
static inline struct oscillator_phase playhead_oscillator(const struct active_grain *active,
                                                          struct playhead turns)
{
    const uint64_t step = phase_q64(turns.speed);
    const uint64_t phase = phase_q64(
        turns.start + turns.speed * frames_since_onset(active, -frames_before_grain(active)));
    return (struct oscillator_phase){
        (uint32_t)(phase >> 32), (uint32_t)((step + 0x80000000U) >> 32),
        (uint32_t)(step * GROUP >> 32), (float)(uint32_t)(step * GROUP) * 0x1p-32F};
}

/* A steady sine, whose level is 1 and does not fade. */
static inline struct sinusoid playhead_sinusoid(const struct active_grain *active,
                                                struct frame_run run, struct playhead turns)
{
    return (struct sinusoid){.oscillator = playhead_oscillator(active, turns),
                             .first_group = group_number(active, run.first),
                             .level = 1};
}

/* A number below 2^31, as 32.32 fixed point. */
static inline uint64_t to_fixed(double number)
{
    const double integer = nearest_integer(number);
    return ((uint64_t)(int64_t)integer << 32) +
           (uint64_t)(int64_t)nearest_integer((number - integer) * 0x1p32);
}

/* Where a playhead is at the run's anchor, counted from `*base`. That is set to a nearby multiple
 * of PAGE, so that the rest fits 32.32 fixed point however long the recording is. */
static inline double playhead_at_anchor(const struct active_grain *active, struct frame_run run,
                                        struct playhead playhead, int64_t *base)
{
    const double position = playhead_at(playhead, frames_since_onset(active, run.anchor));
    *base = (int64_t)position & -PAGE;
    return position - (double)*base;
}

/* The accumulator for a run of a playhead that does not glide, counted likewise. */
static inline struct phase_accumulator playhead_accumulator(const struct active_grain *active,
                                                            struct frame_run run,
                                                            struct playhead playhead, int64_t *base)
{
    const uint64_t step = to_fixed(playhead.speed);
    return (struct phase_accumulator){to_fixed(playhead_at_anchor(active, run, playhead, base)) +
                                          step * (uint64_t)(run.first - run.anchor),
                                      (int64_t)step, 0};
}

/* Writes any playhead's positions over a run to the worker's buffers, and returns their base. */
int64_t playhead_locate(struct worker *worker, const struct active_grain *active,
                        struct frame_run run, struct playhead playhead);

static inline int32_t accumulator_index(const struct phase_accumulator *accumulator, size_t frame)
{
    return (int32_t)((accumulator->position + (uint64_t)accumulator->step * frame) >> 32);
}

/* Reads at an accumulator's positions, by the quickest kernel. It may overwrite the worker's. */
static inline void accumulator_read(struct worker *worker,
                                    const struct phase_accumulator *accumulator, size_t frames,
                                    const float *samples, size_t reader, float *out)
{
    const int64_t max_step = (int64_t)MAX_FUSED_STEP << 32;
    if (accumulator->step >= -max_step && accumulator->step <= max_step) {
        worker->kernels->read_steady[reader](out, frames, samples, accumulator);
    } else {
        worker->kernels->advance(worker_positions(worker, 0), frames, accumulator);
        worker->kernels->read[reader](out, frames, samples, worker_positions(worker, 0), 0);
    }
}

struct cycle {
    const float *samples;
    uint32_t period;
    bool seamless; /* Its margins repeat it exactly, so a group may read on into them. */
};

/* Reads a loop of samples along any playhead. */
void read_cycle(struct worker *worker, const struct active_grain *active, struct frame_run run,
                const struct playhead *playhead, struct cycle cycle, enum quality quality,
                float *out);

/* The phase at each frame, in one of the worker's position buffers. */
const uint32_t *playhead_phases(struct worker *worker, const struct active_grain *active,
                                struct frame_run run, struct playhead turns);

/* The mip levels that a grain can be played from, each free of aliases up to a top speed. Above the
 * last it is silent. */
struct mip_chain {
    size_t levels;
    double (*top_speed)(const struct mip_chain *chain,
                        size_t mip_level); /* These rise by 8/7 or more. */
    bool (*play)(const struct mip_chain *chain, struct worker *worker, struct frame_run run,
                 size_t mip_level, float *out);
    const struct active_grain *active;
    struct playhead playhead;
    float gain;
    const void *context;
    bool is_pair; /* `play` then writes two channels, MAX_RUN_FRAMES apart. */
};

/* A glissando fades from one mip level to the next over this ratio, below the lower one's top
 * speed. */
#define MIP_OVERLAP 1.08
#define LOG_MIP_OVERLAP 0x1.3b3b802beeb93p-4 /* As portable_log() gives it. */

/* Adds a gliding grain to `out`, crossfading between the levels. A second channel follows the first
 * there. It uses the worker's `layer`. */
void mip_chain_add(const struct mip_chain *chain, struct worker *worker, struct frame_run run,
                   float *out);

#endif
