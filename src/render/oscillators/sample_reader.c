/* Reads recordings, tables and delay lines at any speed. */
#include "render/oscillators/sample_reader.h"

#include <string.h>

#include "render/oscillators/page_reader.h"

enum { SILENT_SAMPLES = 8 }; /* This far outside a recording, every tap is in its margin. */

/* Whether the run stays further than `reach` outside a recording that does not loop. */
static inline bool is_outside(const struct active_grain *active, struct frame_run run,
                              const struct playhead *playhead, const struct samples *samples,
                              double reach)
{
    const double first = playhead_at(*playhead, frames_since_onset(active, run.first));
    const double last =
        playhead_at(*playhead, frames_since_onset(active, run.first + (int64_t)run.frames));
    return !samples->loops && (max_double(first, last) < -reach ||
                               min_double(first, last) > (double)samples->frames + reach);
}

static bool is_inside(const struct samples *samples, int64_t sample)
{
    return sample >= -SILENT_SAMPLES && sample <= samples->frames + SILENT_SAMPLES;
}

bool read_interpolated(struct worker *worker, const struct active_grain *active,
                       struct frame_run run, const struct playhead *playhead,
                       const struct signal *signal, enum quality quality, float *out)
{
    const struct samples *samples = signal->samples;
    const float *channel = samples->channel[signal->channel];
    if (samples->loops) {
        read_cycle(worker, active, run, playhead,
                   (struct cycle){channel, (uint32_t)samples->frames, !samples->guarded}, quality,
                   out);
        return true;
    }
    if (playhead->glide_rate == 0) {
        int64_t base = 0;
        struct phase_accumulator accumulator = playhead_accumulator(active, run, *playhead, &base);
        if (is_inside(samples, base + accumulator_index(&accumulator, 0)) &&
            is_inside(samples, base + accumulator_index(&accumulator, run.frames))) {
            accumulator.position += (uint64_t)base << 32;
            accumulator_read(worker, &accumulator, run.frames, channel, quality, out);
            return true;
        }
    }
    if (is_outside(active, run, playhead, samples, SILENT_SAMPLES)) {
        return false;
    }
    const int32_t origin = (int32_t)-playhead_locate(worker, active, run, *playhead);
    worker->kernels->confine(worker->sample_index, run.frames, origin - SILENT_SAMPLES,
                             origin + (int32_t)samples->frames + SILENT_SAMPLES);
    worker->kernels->read[quality](out, run.frames, channel, worker_positions(worker, 0), origin);
    return true;
}

static double level_top_speed(const struct mip_chain *chain, size_t mip_level)
{
    (void)chain;
    return mip_top_speed(UNIT_SPEED_MIP + mip_level);
}

static bool read_mip_level(struct worker *worker, const struct active_grain *active,
                           struct frame_run run, const struct playhead *playhead,
                           const struct read_target *target, size_t mip_level)
{
    const double size = mip_size(mip_level);
    /* Runs depend on the blocks, so one may be skipped only where the level is exactly 0. An FFT
     * spreads its rounding over a whole section. */
    const double reach = (target->signal->is_long ? SECTION_ROWS + 1 : 8) * size;
    if (is_outside(active, run, playhead, target->signal->samples, reach)) {
        return false;
    }
    const struct playhead scaled = playhead_scaled(*playhead, GROUP / size);
    if (scaled.glide_rate != 0) {
        pages_read_gliding(worker, target, mip_level, playhead_locate(worker, active, run, scaled),
                           scaled.speed < 0, run.frames);
    } else {
        int64_t base = 0;
        const struct phase_accumulator accumulator =
            playhead_accumulator(active, run, scaled, &base);
        pages_read_steadily(worker, target, mip_level, base, &accumulator, run.frames);
    }
    return true;
}

static bool read_chained(const struct mip_chain *chain, struct worker *worker, struct frame_run run,
                         size_t mip_level, float *out)
{
    float *second = chain->is_pair ? out + MAX_RUN_FRAMES : NULL;
    const struct read_target target = {chain->context, {out, second}};
    return read_mip_level(worker, chain->active, run, &chain->playhead, &target,
                          UNIT_SPEED_MIP + mip_level);
}

bool read_bandlimited(struct worker *worker, const struct active_grain *active,
                      struct frame_run run, const struct playhead *playhead,
                      const struct signal *signal, size_t channels, float *out)
{
    if (playhead->glide_rate == 0) {
        const struct read_target target = {signal, {out, channels == 2 ? out + run.frames : NULL}};
        return read_mip_level(worker, active, run, playhead, &target,
                              mip_level_for_speed(fabs(playhead->speed)));
    }
    const struct mip_chain chain = {.levels = MIP_LEVELS - UNIT_SPEED_MIP,
                                    .top_speed = level_top_speed,
                                    .play = read_chained,
                                    .active = active,
                                    .playhead = *playhead,
                                    .gain = 1,
                                    .context = signal,
                                    .is_pair = channels == 2};
    memset(out, 0, channels * run.frames * sizeof *out);
    mip_chain_add(&chain, worker, run, out);
    return true;
}
