/* Caches the mip levels of recordings (dsp/mipmap.h). They are made a page at a time as grains need
 * them, and dropped after a while unused. Threads share the cache. A sample has the same value
 * whether it comes from a kept page or is made on the spot, so the cache changes only the speed. */
#ifndef GRANUM_RENDER_CACHE_RESAMPLE_CACHE_H
#define GRANUM_RENDER_CACHE_RESAMPLE_CACHE_H

#include "render/cache/page_maker.h"

/* What one thread needs to use the cache. All but the maker starts out zeroed. */
struct resample_scratch {
    struct page_maker maker;
    struct page *slab; /* Unused pages, which the cache owns. */
    size_t slab_left;
    bool has_missed; /* Set by a read that found no page and kept none. The caller clears it. */
    int64_t frame;   /* Of the block that the thread is rendering, by the renderer's clock. */
};

/* `source_frames` is the length of all the recordings' channels together. */
struct resample_cache *resample_cache_new(int rate_hz, int64_t source_frames);
void resample_cache_free(struct resample_cache *cache);

/* Returns the page's sample 0. It is valid for as long as page_make_part()'s, within the block. */
const float *resample_cache_find(struct resample_cache *cache, struct resample_scratch *scratch,
                                 const struct page_request *request);

/* Likewise if it is kept already, and then it is valid until the block ends. Otherwise NULL. */
const float *resample_cache_kept(const struct resample_cache *cache,
                                 const struct resample_scratch *scratch,
                                 const struct page_request *request);

/* Starts to fetch what those two will look at. */
void resample_cache_prefetch(const struct resample_cache *cache,
                             const struct page_request *request);

/* Drops idle pages. Blocks have been scheduled up to one frame, and are finished up to the other.
 * Only the holder of the block scheduler's lock may call it. */
void resample_cache_evict(struct resample_cache *cache, int64_t scheduled_frame,
                          int64_t finished_frame);

#endif
