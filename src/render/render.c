/* Runs a render on a pool of threads. Each takes a block from the scheduler, plays it, and then
 * writes whatever finished blocks are next in order, unless another thread is already doing that.
 * No thread holds both of the pool's locks at once. */
#include "render/render.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/system.h"
#include "base/threads.h"
#include "numeric/portable_math.h"
#include "render/block_scheduler.h"
#include "render/playback/play.h"

enum {
    SLOTS_PER_THREAD = 3,
    CHANNEL_PADDING = 5 * GROUP, /* It also keeps channels from sharing sets of the cache. */
};

/* A buffer for one block. A thread has several, so that it can play on while earlier blocks wait
 * for their turn to be written. */
struct slot {
    struct block played;
    struct block wanted; /* The frames of `played` that are in the requested range. */
    size_t number;       /* Its place in the order of writing. */
    bool busy;           /* From when it is claimed until it is written. */
};

/* What one render of a score hands on to the next: its tables, its band-limited pages and its
 * workers. So a stem or a turn of a loop does not make them again. */
struct renderer {
    struct render_context shared; /* Its request is that of the render under way. */
    struct worker **workers;      /* By thread number; each is NULL until it is needed. */
    size_t worker_count;
    int64_t cache_frame; /* Where the last render left its scheduler's. */
};

struct render_pool {
    const struct render_request *request;
    struct renderer *renderer;
    /* Guards the next three, the stream, and writes to delay lines. */
    pthread_mutex_t schedule_lock;
    struct block_scheduler scheduler;
    size_t scheduled;
    bool schedule_failed;
    pthread_mutex_t lock; /* Guards all below, and each slot's `busy`. */
    pthread_cond_t freed; /* Signalled when a block is written, which frees its slot. */
    struct slot *slots;   /* Each thread has its own, so that they stay in its core's cache. */
    struct slot **ready;  /* A ring of the played blocks, by their numbers. */
    size_t slot_count;
    size_t written;
    int64_t written_frame;
    bool writing; /* A thread is in the sink's `write`. */
    bool failed;
};

struct renderer *renderer_new(const struct render_request *request)
{
    struct renderer *renderer = memory_new(1, sizeof *renderer);
    render_context_init(&renderer->shared, request);
    renderer->worker_count = request->threads + 1;
    renderer->workers = memory_new(renderer->worker_count, sizeof(struct worker *));
    return renderer;
}

void renderer_free(struct renderer *renderer)
{
    if (renderer != NULL) {
        for (size_t i = 0; i < renderer->worker_count; i++) {
            worker_free(renderer->workers[i]);
        }
        free(renderer->workers);
        render_context_free(&renderer->shared);
        free(renderer);
    }
}

/* Threads may call it at once, each with its own number. */
static struct worker *ready_worker(struct renderer *renderer, size_t thread)
{
    if (renderer->workers[thread] == NULL) {
        renderer->workers[thread] = worker_new(&renderer->shared);
    }
    /* The filter cache prefers the latest frames, so an earlier render's would never give way. */
    struct worker *worker = renderer->workers[thread];
    free(worker->filter_cache.slots);
    worker->filter_cache.slots = NULL;
    return worker;
}

/* The first of the thread's slots to be free, or NULL if the render has failed. */
static struct slot *claim_slot(struct render_pool *pool, size_t thread, int64_t *finished_frame)
{
    struct slot *own = pool->slots + thread * SLOTS_PER_THREAD;
    size_t at = 0;
    threads_lock_soon(&pool->lock);
    while (!pool->failed && own[at].busy) {
        at = (at + 1) % SLOTS_PER_THREAD;
        if (at == 0) {
            (void)pthread_cond_wait(&pool->freed, &pool->lock);
        }
    }
    struct slot *slot = pool->failed ? NULL : &own[at];
    own[at].busy = true;
    *finished_frame = pool->written_frame;
    (void)pthread_mutex_unlock(&pool->lock);
    return slot;
}

/* Claims a slot and schedules the next block into it. Returns NULL when there is no more to do. */
static struct slot *schedule_block(struct render_pool *pool, size_t thread,
                                   struct block_grains *sounding)
{
    int64_t finished_frame = 0;
    struct slot *slot = claim_slot(pool, thread, &finished_frame);
    threads_lock_soon(&pool->schedule_lock);
    const bool more = slot != NULL && !pool->schedule_failed &&
                      pool->scheduler.next_frame < pool->scheduler.end_frame;
    if (more) {
        slot->number = pool->scheduled++;
        pool->schedule_failed =
            !block_scheduler_next(&pool->scheduler, sounding, &slot->played, finished_frame);
    }
    slot = more && !pool->schedule_failed ? slot : NULL;
    (void)pthread_mutex_unlock(&pool->schedule_lock);
    return slot;
}

static void alloc_slots(const struct render_pool *pool, size_t thread)
{
    const size_t channels = pool->renderer->shared.channels;
    const size_t stride = pool->scheduler.max_frames + CHANNEL_PADDING;
    const size_t bytes = channels * stride * sizeof(float);
    for (size_t i = 0; i < SLOTS_PER_THREAD; i++) {
        struct block *block = &pool->slots[thread * SLOTS_PER_THREAD + i].played;
        *block = (struct block){
            .channels = channels,
            .stride = stride,
            .sound = memory_aligned(bytes, 1),
            .sidechain = pool->request->blocks.wants_sidechain ? memory_aligned(bytes, 1) : NULL,
            .thread = thread,
            .encoded = memory_aligned(bytes, 1)};
    }
}

/* All at once, so that a render's memory does not depend on how often its threads had to wait. */
static void prefault_slots(const struct render_pool *pool, size_t thread)
{
    for (size_t i = 0; i < SLOTS_PER_THREAD; i++) {
        const struct block *block = &pool->slots[thread * SLOTS_PER_THREAD + i].played;
        system_prefault(block->sound, block->channels * block->stride * sizeof(float));
        system_prefault(block->encoded, block->channels * block->stride * sizeof(float));
    }
}

static void sum_grains(struct worker *worker, const struct block_grains *sounding,
                       const bool *heard, const struct block *block)
{
    for (size_t c = 0; c < block->channels; c++) {
        memset(block_channel(block, c), 0, (block->frames + GROUP) * sizeof(float));
    }
    play_begin(worker, &worker->shared->panner, block);
    play_grains(worker, sounding->grains, sounding->prepared, sounding->count, heard);
    play_finish(worker);
}

static void play_block(const struct render_pool *pool, struct worker *worker,
                       const struct block_grains *sounding, struct slot *slot)
{
    const struct block_request *request = &pool->request->blocks;
    worker->lines = sounding->lines;
    worker->scratch.frame = sounding->cache_frame;
    if (pool->scheduler.spectral != NULL) {
        spectral_queue_make(pool->scheduler.spectral, worker, sounding->prepared,
                            sounding->first_new, sounding->count);
    }
    sum_grains(worker, sounding, request->heard, &slot->played);
    if (request->wants_sidechain) {
        const struct block sidechain = block_sidechain(slot->played);
        sum_grains(worker, sounding, NULL, &sidechain);
    }
    slot->wanted = block_within(slot->played, request->range);
    if (request->sink.prepare != NULL) {
        request->sink.prepare(request->sink.context, &slot->wanted);
    }
}

/* Queues a played block. Unless another thread is writing, this one then writes all that are next
 * in order, with the lock released meanwhile. */
static void submit_block(struct render_pool *pool, struct slot *slot)
{
    const struct sink sink = pool->request->blocks.sink;
    threads_lock_soon(&pool->lock);
    pool->ready[slot->number % pool->slot_count] = slot;
    while (!pool->writing && !pool->failed &&
           (slot = pool->ready[pool->written % pool->slot_count]) != NULL) {
        pool->writing = true;
        (void)pthread_mutex_unlock(&pool->lock);
        const bool written = sink.write(sink.context, &slot->wanted);
        threads_lock_soon(&pool->lock);
        pool->writing = slot->busy = false;
        pool->failed |= !written;
        pool->ready[pool->written++ % pool->slot_count] = NULL;
        pool->written_frame = slot->played.first_frame + (int64_t)slot->played.frames;
        (void)pthread_cond_broadcast(&pool->freed);
    }
    (void)pthread_mutex_unlock(&pool->lock);
}

static void work(void *context, size_t thread)
{
    struct render_pool *pool = context;
    struct worker *worker = ready_worker(pool->renderer, thread);
    /* The worker that feeds delay lines back has none, so a fade leaves the line as it was. */
    worker->gains.controls = pool->request->cloud_gains;
    worker->gains.thread = thread;
    struct block_grains sounding = {0};
    bool prefaulted = false;
    alloc_slots(pool, thread);
    for (struct slot *slot = NULL; (slot = schedule_block(pool, thread, &sounding)) != NULL;) {
        /* Blocks start small and grow. Only those of the full size touch all of a slot. */
        if (!prefaulted && slot->played.frames == pool->scheduler.max_frames) {
            prefault_slots(pool, thread);
            prefaulted = true;
        }
        play_block(pool, worker, &sounding, slot);
        submit_block(pool, slot);
    }
    block_grains_free(&sounding);
}

bool render_feeds_back(const struct render_request *request)
{
    for (size_t i = 0; i < request->line_count; i++) {
        if (!control_is_always(&request->lines[i].feedback, 0)) {
            return true;
        }
    }
    return false;
}

double render_earliest_seconds(const struct render_request *request)
{
    const double seconds = (double)(request->blocks.range.first - 1) / request->rate_hz;
    return min_double(seconds, render_feeds_back(request) ? 0 : request->aligned_from_seconds);
}

bool render(struct renderer *renderer, const struct render_request *request,
            const struct grain_stream *grains, struct render_stats *stats)
{
    *stats = (struct render_stats){0};
    const int64_t frames = request->blocks.range.end - request->blocks.range.first;
    if (frames <= 0) {
        return true;
    }
    const size_t runs = (size_t)(frames + RESYNC_FRAMES - 1) / RESYNC_FRAMES;
    const size_t threads = request->threads < runs ? request->threads : runs;

    struct render_pool pool = {.request = request,
                               .renderer = renderer,
                               .schedule_lock = PTHREAD_MUTEX_INITIALIZER,
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .freed = PTHREAD_COND_INITIALIZER,
                               .slots = memory_new(SLOTS_PER_THREAD * threads, sizeof(struct slot)),
                               .ready =
                                   memory_new(SLOTS_PER_THREAD * threads, sizeof(struct slot *)),
                               .slot_count = SLOTS_PER_THREAD * threads,
                               .written_frame = INT64_MIN};
    const bool prepares = request->line_count > 0 || request->has_spectral_grains;
    renderer->shared.request = request;
    block_scheduler_init(&pool.scheduler, &renderer->shared,
                         prepares ? ready_worker(renderer, request->threads) : NULL, grains,
                         pool.slot_count, stats);
    pool.scheduler.cache_frame = renderer->cache_frame;
    threads_run(threads, work, &pool);
    renderer->cache_frame = pool.scheduler.cache_frame;
    block_scheduler_free(&pool.scheduler);
    for (size_t i = 0; i < pool.slot_count; i++) {
        free(pool.slots[i].played.sound);
        free(pool.slots[i].played.sidechain);
        free(pool.slots[i].played.encoded);
    }
    free(pool.slots);
    free(pool.ready);

    return !pool.failed && !pool.schedule_failed;
}
