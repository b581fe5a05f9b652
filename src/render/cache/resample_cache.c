/* The cache of band-limited pages.
 *
 * Finding a page takes no lock. That is safe because a page is complete before it is put in a slot,
 * and its key and samples then stay as they are. An evicted page leaves its slot at once, but its
 * memory is reused only when every block that could have found it is finished. */
#include "render/cache/resample_cache.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/threads.h"

enum {
    SET_BITS = 13,
    SETS = 1 << SET_BITS,
    /* A set's slots lie SETS apart, so the first ones, which most pages have, are close. */
    SLOTS = 4 * SETS,
    COUNTER_BITS = 19,
    USE_COUNTERS = 1 << COUNTER_BITS,
    MANY_SOURCE_FRAMES = 1 << 21,
    COUNTED_SAMPLES = RESAMPLE_GROUPS * GROUP,
    WORTH_KEEPING = 3 * PAGE_FLOATS / COUNTED_SAMPLES,
    EVICTIONS_PER_SECOND = 2,
    /* A page is dropped after so many of those without use. A line's soon falls behind its taps. */
    IDLE_EVICTIONS = 32,
    IDLE_EVICTIONS_OF_LINE = 4,
    RENEWALS = 4, /* A use puts that off only if 1 / RENEWALS of the time has passed. */
    SMALL_SLAB_BYTES = 1 << 18,
    SMALL_SLABS = 32, /* Until then, a large one would be much of all the memory in use. */
    SMALL_SIGNAL_FRAMES = 1 << 18,
    LARGE_SLAB_BYTES = 2 << 20, /* A huge page of memory. */
};

/* A slab starts with these and ends with their samples, so that a search stays in little memory. */
struct page {
    _Alignas(64) struct page_key key;
    /* Relaxed: a stale value only makes the page go early or late. */
    _Atomic int64_t expiry_frame;
    union {
        size_t slot; /* While it is kept. SLOTS if another thread filled the slot first. */
        int64_t dropped_frame;
    };
    struct page *next;
    float *samples; /* PAGE_FLOATS of them. */
};

struct resample_cache {
    int64_t eviction_frames; /* From one eviction to the next. */
    int64_t evicted_frame;
    struct page *_Atomic *slots;
    /* By hash: how much of a page has lately been made without being kept. Threads may lose each
     * other's counts, which affects only the speed. NULL if every page is kept. */
    _Atomic unsigned char *use_counters;
    atomic_bool counted; /* Whether any counter has been used, and so needs clearing. */
    size_t evictions;
    pthread_mutex_t lock; /* Guards the three lists and the slabs. */
    struct page *kept;
    struct page *dropped; /* Evicted, but perhaps still being read. */
    struct page *spare;   /* Free to be reused. */
    struct arena slabs;
};

struct resample_cache *resample_cache_new(int rate_hz, int64_t source_frames)
{
    struct resample_cache *cache = memory_new(1, sizeof *cache);
    *cache = (struct resample_cache){
        .eviction_frames = rate_hz / EVICTIONS_PER_SECOND,
        .evicted_frame = INT64_MIN,
        .slots = memory_new(SLOTS, sizeof *cache->slots),
        .use_counters = source_frames < MANY_SOURCE_FRAMES
                            ? NULL
                            : memory_new(USE_COUNTERS, sizeof *cache->use_counters),
        .lock = PTHREAD_MUTEX_INITIALIZER};
    return cache;
}

void resample_cache_free(struct resample_cache *cache)
{
    if (cache == NULL) {
        return;
    }
    arena_free(&cache->slabs);
    (void)pthread_mutex_destroy(&cache->lock);
    free((void *)cache->slots);
    free((void *)cache->use_counters);
    free(cache);
}

/* Neighbouring pages take neighbouring places. Multiples of the golden ratio are spread evenly, so
 * the levels of a short recording seldom share one. */
static size_t hash_of(struct page_key key, unsigned bits)
{
    return ((key.copy * 0x9E3779B97F4A7C15U >> (64 - bits)) + (uint64_t)key.number) % (1U << bits);
}

static void push(struct page **list, struct page *page)
{
    page->next = *list;
    *list = page;
}

/* Each thread has a slab of its own, so that none waits while another's memory is cleared. */
static struct page *alloc_page(struct resample_cache *cache, struct resample_scratch *scratch,
                               const struct signal *signal)
{
    threads_lock_soon(&cache->lock);
    struct page *page = cache->spare;
    cache->spare = page != NULL ? page->next : NULL;
    const bool small =
        cache->slabs.block_count < SMALL_SLABS && signal->samples->frames < SMALL_SIGNAL_FRAMES;
    (void)pthread_mutex_unlock(&cache->lock);
    if (page != NULL) {
        return page;
    }
    if (scratch->slab_left == 0) {
        const size_t bytes = small ? SMALL_SLAB_BYTES : LARGE_SLAB_BYTES;
        scratch->slab = memory_aligned(bytes, 1);
        scratch->slab_left = bytes / (sizeof *page + PAGE_FLOATS * sizeof(float));
        float *samples = (float *)(void *)(scratch->slab + scratch->slab_left);
        for (size_t i = 0; i < scratch->slab_left; i++) {
            scratch->slab[i].samples = samples + i * PAGE_FLOATS;
        }
        threads_lock_soon(&cache->lock);
        (void)arena_adopt(&cache->slabs, scratch->slab);
        (void)pthread_mutex_unlock(&cache->lock);
    }
    scratch->slab_left--;
    return scratch->slab++;
}

static int64_t expiry_of(const struct resample_cache *cache, const struct resample_scratch *scratch,
                         const struct signal *signal)
{
    return scratch->frame +
           cache->eviction_frames * (signal->is_line ? IDLE_EVICTIONS_OF_LINE : IDLE_EVICTIONS);
}

static const float *make_page(struct resample_cache *cache, struct resample_scratch *scratch,
                              const struct page_request *request, struct page_key key, size_t slot)
{
    struct page *page = alloc_page(cache, scratch, request->signal);
    page->key = key;
    atomic_store_explicit(&page->expiry_frame, expiry_of(cache, scratch, request->signal),
                          memory_order_relaxed);
    page_make_whole(&scratch->maker, request, page->samples);
    struct page *empty = NULL;
    /* Publishes the finished page. If another thread won the slot, this one still uses its own. */
    page->slot = atomic_compare_exchange_strong(&cache->slots[slot], &empty, page) ? slot : SLOTS;
    threads_lock_soon(&cache->lock);
    push(&cache->kept, page);
    (void)pthread_mutex_unlock(&cache->lock);
    return page->samples + PAGE_BEFORE;
}

/* Grains scattered over a long recording, or over many, seldom return to a page. So there, a page
 * is made only once the uncached reads of it have cost as much as filtering three directly. */
static bool is_worth_keeping(struct resample_cache *cache, const struct page_request *request)
{
    if (cache->use_counters == NULL) {
        return true;
    }
    if (!atomic_load_explicit(&cache->counted, memory_order_relaxed)) {
        atomic_store(&cache->counted, true);
    }
    _Atomic unsigned char *counter =
        &cache->use_counters[hash_of(page_key_of(request), COUNTER_BITS)];
    const int made = atomic_load_explicit(counter, memory_order_relaxed) +
                     (request->highest - request->lowest) / COUNTED_SAMPLES + 1;
    /* Making it by FFT costs half as much, and keeping it no less. */
    const bool worth = made >= (page_uses_fft(request) ? 2 : 1) * WORTH_KEEPING;
    atomic_store_explicit(counter, (unsigned char)(worth ? 0 : made), memory_order_relaxed);
    return worth;
}

void resample_cache_prefetch(const struct resample_cache *cache, const struct page_request *request)
{
    const struct page_key key = page_key_of(request);
    const struct page *page =
        atomic_load_explicit(&cache->slots[hash_of(key, SET_BITS)], memory_order_relaxed);
    if (page != NULL) {
        __builtin_prefetch(page);
    } else if (cache->use_counters != NULL) {
        __builtin_prefetch((const void *)&cache->use_counters[hash_of(key, COUNTER_BITS)], 1);
    }
}

const float *resample_cache_kept(const struct resample_cache *cache,
                                 const struct resample_scratch *scratch,
                                 const struct page_request *request)
{
    const struct page_key key = page_key_of(request);
    for (size_t slot = hash_of(key, SET_BITS); slot < SLOTS; slot += SETS) {
        /* Acquire pairs with the exchange in make_page(), so the page's contents are visible. */
        struct page *page = atomic_load_explicit(&cache->slots[slot], memory_order_acquire);
        if (page != NULL && page_keys_match(&page->key, &key)) {
            /* Writing at every use would pass the cache line from core to core. */
            const int64_t expiry = expiry_of(cache, scratch, request->signal);
            if (atomic_load_explicit(&page->expiry_frame, memory_order_relaxed) <
                expiry - (expiry - scratch->frame) / RENEWALS) {
                atomic_store_explicit(&page->expiry_frame, expiry, memory_order_relaxed);
            }
            return page->samples + PAGE_BEFORE;
        }
    }
    return NULL;
}

const float *resample_cache_find(struct resample_cache *cache, struct resample_scratch *scratch,
                                 const struct page_request *request)
{
    const float *kept = resample_cache_kept(cache, scratch, request);
    if (kept != NULL) {
        return kept;
    }
    const struct page_key key = page_key_of(request);
    for (size_t slot = hash_of(key, SET_BITS); slot < SLOTS; slot += SETS) {
        if (atomic_load_explicit(&cache->slots[slot], memory_order_relaxed) == NULL) {
            if (is_worth_keeping(cache, request) && page_is_settled(&scratch->maker, request)) {
                return make_page(cache, scratch, request, key, slot);
            }
            break;
        }
    }
    scratch->has_missed = true;
    return page_make_part(&scratch->maker, request);
}

void resample_cache_evict(struct resample_cache *cache, int64_t scheduled_frame,
                          int64_t finished_frame)
{
    if (scheduled_frame < cache->evicted_frame + cache->eviction_frames) {
        return;
    }
    cache->evicted_frame = scheduled_frame;
    const size_t share = USE_COUNTERS / IDLE_EVICTIONS;
    for (size_t i = cache->evictions++ % IDLE_EVICTIONS * share, end = i + share;
         atomic_load_explicit(&cache->counted, memory_order_relaxed) && i < end; i++) {
        atomic_store_explicit(&cache->use_counters[i], 0, memory_order_relaxed);
    }
    threads_lock_soon(&cache->lock);
    for (struct page **link = &cache->kept, *page = NULL; (page = *link) != NULL;) {
        if (atomic_load_explicit(&page->expiry_frame, memory_order_relaxed) >= scheduled_frame) {
            link = &page->next;
            continue;
        }
        if (page->slot < SLOTS) {
            atomic_store(&cache->slots[page->slot], NULL);
        }
        page->dropped_frame = scheduled_frame;
        *link = page->next;
        push(&cache->dropped, page);
    }
    for (struct page **link = &cache->dropped, *page = NULL; (page = *link) != NULL;) {
        if (page->dropped_frame > finished_frame) {
            link = &page->next;
            continue;
        }
        *link = page->next;
        push(&cache->spare, page);
    }
    (void)pthread_mutex_unlock(&cache->lock);
}
