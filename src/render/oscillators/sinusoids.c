/* Generates sines and sums of them. */
#include "render/oscillators/sinusoids.h"

#include <string.h>

void generate_sine(struct worker *worker, const struct active_grain *active, struct frame_run run,
                   struct playhead turns, float *out)
{
    if (turns.glide_rate == 0) {
        const struct sinusoid sinusoid = playhead_sinusoid(active, run, turns);
        worker->kernels->sinusoid(out, run.frames, &sinusoid);
    } else {
        worker->kernels->sine(out, run.frames, playhead_phases(worker, active, run, turns), NULL,
                              0);
    }
}

static double half_the_rate(const struct mip_chain *chain, size_t mip_level)
{
    (void)chain;
    (void)mip_level;
    return 0.5;
}

static float fade_at(const struct active_grain *active, int64_t frame,
                     const struct damped_partial *partial)
{
    return (float)(partial->fade_start + partial->fade_step * frames_since_onset(active, frame));
}

static bool play_gliding_partial(const struct mip_chain *chain, struct worker *worker,
                                 struct frame_run run, size_t mip_level, float *out)
{
    const struct damped_partial *partial = chain->context;
    (void)mip_level;
    generate_sine(worker, chain->active, run, partial->turns, out);
    if (partial->fade_step != 0) {
        const struct ramp_run fade = {(float)(run.first - run.anchor),
                                      fade_at(chain->active, run.anchor, partial),
                                      (float)partial->fade_step, 0, 1};
        worker->kernels->ramp[RAMP_SHAPE_DECAY](worker->factor, run.frames, &fade);
        worker->kernels->scale(out, run.frames, worker->factor, 1, 0);
    }
    return true;
}

bool add_partial(struct worker *worker, const struct active_grain *active, struct frame_run run,
                 const struct damped_partial *partial, bool sounds, float *out)
{
    if (partial->turns.glide_rate != 0) {
        if (!sounds) {
            memset(out, 0, run.frames * sizeof *out);
        }
        const struct mip_chain chain = {.levels = 1,
                                        .top_speed = half_the_rate,
                                        .play = play_gliding_partial,
                                        .active = active,
                                        .playhead = partial->turns,
                                        .gain = (float)partial->level,
                                        .context = partial};
        mip_chain_add(&chain, worker, run, out);
        return true;
    }
    if (fabs(partial->turns.speed) >= NYQUIST_LIMIT) {
        return sounds;
    }
    struct sinusoid sinusoid = playhead_sinusoid(active, run, partial->turns);
    sinusoid.level = (float)partial->level;
    sinusoid.fade_start = fade_at(active, -frames_before_grain(active), partial);
    sinusoid.fade_step = (float)partial->fade_step;
    sinusoid.adds = sounds;
    worker->kernels->sinusoid(out, run.frames, &sinusoid);
    return true;
}

bool play_sine(struct worker *worker, const struct active_grain *active, struct frame_run run,
               size_t channel, float *out)
{
    (void)channel;
    const struct playhead turns = playhead_of_pitch(active);
    if (fabs(turns.speed) * (turns.glide_rate == 0 ? 1 : max_glide_ratio(active) * MIP_OVERLAP) <
        NYQUIST_LIMIT) {
        generate_sine(worker, active, run, turns, out);
        return true;
    }
    return add_partial(worker, active, run, &(struct damped_partial){turns, 1, 0, 0}, false, out);
}
