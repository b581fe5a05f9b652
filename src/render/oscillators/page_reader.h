/* Reads the pages of a mip level (render/cache/resample_cache.h) along a path of positions. */
#ifndef GRANUM_RENDER_OSCILLATORS_PAGE_READER_H
#define GRANUM_RENDER_OSCILLATORS_PAGE_READER_H

#include "render/playback/playhead.h"

/* Each of these takes positions that count from `base`, a multiple of PAGE in the level. */

/* Reads at the worker's positions, which it may change. */
void pages_read_gliding(struct worker *worker, const struct read_target *target, size_t mip_level,
                        int64_t base, bool backwards, size_t frames);

/* It may overwrite the worker's positions. */
void pages_read_steadily(struct worker *worker, const struct read_target *target, size_t mip_level,
                         int64_t base, const struct phase_accumulator *accumulator, size_t frames);

/* Likewise for all the reads of the worker's batch, once that is planned. Short reads would spend
 * most of their time waiting for memory, and together they all wait at once. */
void pages_read_batch(struct worker *worker);

#endif
