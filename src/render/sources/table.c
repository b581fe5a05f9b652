/* The source "gen": a function table, as one cycle of a wave. */
#include <stdlib.h>

#include "base/limits.h"
#include "base/memory.h"
#include "render/oscillators/sample_reader.h"
#include "render/oscillators/wavetable_reader.h"

static struct spectrum *spectrum_of_table(const struct source *source)
{
    const struct samples *table = source->data->samples;
    const size_t count = (size_t)table->frames;
    struct complex_double *bins = memory_new(count, sizeof *bins);
    for (size_t i = 0; i < count; i++) {
        bins[i].re = table->channel[0][i];
    }
    fourier_transform(bins, count, -1);
    struct spectrum *spectrum = spectrum_new(count / 2);
    for (size_t k = 0; k <= spectrum->top; k++) {
        const double scale = (k == 0 || 2 * k == count ? 1 : 2) / (double)count;
        spectrum->harmonic[k] = (struct complex_double){bins[k].re * scale, bins[k].im * scale};
    }
    free(bins);
    return spectrum;
}

/* A table that has more harmonics than a wave table holds, and is read slowly enough for them to be
 * heard, is a looped recording. */
static bool play_table(struct worker *worker, const struct active_grain *active,
                       struct frame_run run, size_t channel, float *out)
{
    const struct signal *signal = source_signal(worker, active->source, active->value, channel);
    const double size = (double)signal->samples->frames;
    struct playhead turns = playhead_of_pitch(active);
    turns.start -= floor(turns.start);
    const struct playhead playhead = playhead_scaled(turns, size);
    const enum quality quality = worker->shared->request->quality;
    if (quality != QUALITY_SINC) {
        return read_interpolated(worker, active, run, &playhead, signal, quality, out);
    }
    const double max_harmonics = mip_size(MIP_LEVELS - 1);
    if (size > 2 * max_harmonics &&
        fabs(turns.speed) * min_glide_ratio(active) * max_harmonics < 0.5 &&
        fabs(playhead.speed) * max_glide_ratio(active) < LIMIT_READ_RATIO) {
        return read_bandlimited(worker, active, run, &playhead, signal, 1, out);
    }
    return play_wave(worker, active, run, channel, out);
}

/* GSC4 plays a recording as a table, at a frequency below hearing. */
static double table_speed(const struct source *source, const double *value, double rate_hz)
{
    const double hz = fabs(value[PARAMETER_FREQUENCY]);
    return hz < 20 ? hz * (double)source->data->samples->frames / rate_hz : NAN;
}

const struct source_kind SOURCE_TABLE = {
    .name = "gen",
    .parameters = {{WITH(FREQUENCY), WITH(PHASE), WITH(GLISSANDO)}},
    .input = INPUT_TABLE,
    .play = play_table,
    .aliases_below_sinc = true, /* As in Csound. */
    .spectrum = spectrum_of_table,
    .recording_speed = table_speed,
};
