/* Reads samples along a playhead, for the sources that play files, tables and delay lines. Both
 * readers return false where there is only silence, and may overwrite the worker's positions. */
#ifndef GRANUM_RENDER_OSCILLATORS_SAMPLE_READER_H
#define GRANUM_RENDER_OSCILLATORS_SAMPLE_READER_H

#include "render/playback/playhead.h"

/* A channel of a source's own samples, for a grain with these values. A filtered grain never takes
 * the quicker methods. It may keep only a faint part of the sound, to be turned up later, and other
 * rounding could then differ from the first release's by more than the -100 dBFS that is allowed.
 */
static inline const struct signal *source_signal(const struct worker *worker,
                                                 const struct source *source, const double *value,
                                                 size_t channel)
{
    const struct signal *signal = &worker->shared->signals[source->data->id][channel];
    return signal->is_long && is_filtered(value) ? signal + signal->samples->channels : signal;
}

/* Interpolates between the samples as they are, so a fast playhead aliases. */
bool read_interpolated(struct worker *worker, const struct active_grain *active,
                       struct frame_run run, const struct playhead *playhead,
                       const struct signal *signal, enum quality quality, float *out);

/* Reads the band-limited copy that suits the speed (dsp/mipmap.h). It reads one channel, or two
 * in one pass, and the second then follows the first in `out`. */
bool read_bandlimited(struct worker *worker, const struct active_grain *active,
                      struct frame_run run, const struct playhead *playhead,
                      const struct signal *signal, size_t channels, float *out);

#endif
