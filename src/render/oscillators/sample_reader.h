/* Reads samples along a playhead, for the sources that play files, tables and delay lines. Both
 * readers return false where there is only silence, and may overwrite the worker's positions. */
#ifndef GRANUM_RENDER_OSCILLATORS_SAMPLE_READER_H
#define GRANUM_RENDER_OSCILLATORS_SAMPLE_READER_H

#include "render/playback/playhead.h"

/* A channel of a source's own samples. */
static inline const struct signal *signal_of(const struct worker *worker,
                                             const struct source *source, size_t channel)
{
    return &worker->shared->signals[source->data->id][channel];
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
