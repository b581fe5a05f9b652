/* Reads a periodic wave from the table that has just the harmonics below half the sample rate. */
#include "render/oscillators/wavetable_reader.h"

#include <string.h>

/* The chain's levels rise in pitch, and a higher pitch needs a smaller table, so the two are
 * numbered in opposite directions. */
static double wave_top_speed(const struct mip_chain *chain, size_t mip_level)
{
    return 0.5 / mip_size(chain->levels - 1 - mip_level);
}

static bool read_wavetable(const struct mip_chain *chain, struct worker *worker,
                           struct frame_run run, size_t mip_level, float *out)
{
    const struct active_grain *active = chain->active;
    const struct wavetable *table =
        tables_wave(&worker->shared->tables, active->source, chain->levels - 1 - mip_level);
    const struct playhead playhead = playhead_scaled(chain->playhead, table->cycle);
    read_cycle(worker, active, run, &playhead, (struct cycle){table->samples, table->period, true},
               QUALITY_SINC, out);
    return true;
}

bool play_wave(struct worker *worker, const struct active_grain *active, struct frame_run run,
               size_t channel, float *out)
{
    (void)channel;
    /* No table need be larger than the first that holds every harmonic. */
    const double top =
        active->source->data == NULL
            ? mip_size(MIP_LEVELS - 1)
            : max_double((double)tables_spectrum(&worker->shared->tables, active->source)->top, 1);
    const size_t fullest = mip_level_within(top) + (mip_size(mip_level_within(top)) < top);
    struct mip_chain chain = {.levels = fullest + 1,
                              .top_speed = wave_top_speed,
                              .play = read_wavetable,
                              .active = active,
                              .playhead = playhead_of_pitch(active),
                              .gain = 1};
    chain.playhead.start -= nearest_integer(chain.playhead.start);
    if (active->glide_rate != 0) {
        memset(out, 0, run.frames * sizeof *out);
        mip_chain_add(&chain, worker, run, out);
        return true;
    }
    const double room = NYQUIST_LIMIT / max_double(fabs(chain.playhead.speed), 1e-30);
    if (room < 1) {
        return false;
    }
    return read_wavetable(&chain, worker, run,
                          mip_level_within(room) < fullest ? fullest - mip_level_within(room) : 0,
                          out);
}
