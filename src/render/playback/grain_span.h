/* The groups of a grain that lie within a block, and the runs that they are played in. */
#ifndef GRANUM_RENDER_PLAYBACK_GRAIN_SPAN_H
#define GRANUM_RENDER_PLAYBACK_GRAIN_SPAN_H

#include "render/playback/active_grain.h"

struct grain_span {
    struct active_grain active;
    const struct grain *grain;
    int64_t first_frame; /* Of its first group, in the file. */
    int64_t from_frame;  /* Of its groups in the block. */
    int64_t end_frame;
};

/* Returns false if it has no frame there. */
static inline bool grain_span_init(struct grain_span *span, const struct render_context *shared,
                                   const struct grain *grain, const struct prepared_grain *prepared,
                                   const struct block *block)
{
    const struct active_grain *active = &span->active;
    active_grain_init(&span->active, shared, grain);
    span->active.prepared = prepared;
    const int64_t grain_end = (active->first_frame + active->frames + GROUP - 1) & -GROUP;
    const int64_t block_end = block->first_frame + (int64_t)block->frames;
    span->grain = grain;
    span->first_frame = active->first_frame & -GROUP;
    span->from_frame =
        span->first_frame > block->first_frame ? span->first_frame : block->first_frame;
    span->end_frame = grain_end < block_end ? grain_end : block_end;
    return span->from_frame < span->end_frame && active->frames > 0;
}

/* The run from a frame of the file to the next multiple of RESYNC_FRAMES, or to `end`. */
static inline struct frame_run grain_span_run(const struct grain_span *span, int64_t frame,
                                              int64_t end)
{
    const int64_t resync_frame = frame & -RESYNC_FRAMES;
    const int64_t anchor = resync_frame > span->first_frame ? resync_frame : span->first_frame;
    return (struct frame_run){(int32_t)(anchor - span->active.first_frame),
                              (int32_t)(frame - span->active.first_frame),
                              (size_t)(run_end(frame, end) - frame)};
}

#endif
