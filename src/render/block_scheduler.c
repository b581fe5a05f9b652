/* Sorts the stream's grains into blocks of time. */
#include "render/block_scheduler.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/memory.h"
#include "render/playback/active_grain.h"

/* A block's samples and its new grains should stay in the core's own cache. */
enum {
    MIN_BLOCK_FRAMES = 256,
    MAX_BLOCK_SAMPLES = 1 << 17,
    MAX_NEW_GRAINS = 1536,
    MANY_HELD_GRAINS = 8192,
    GRAINS_PER_READ = 64
};

void block_grains_free(struct block_grains *sounding)
{
    free(sounding->grains);
    free(sounding->prepared);
    free(sounding->lines);
    *sounding = (struct block_grains){0};
}

void block_scheduler_init(struct block_scheduler *scheduler, const struct render_context *shared,
                          struct worker *worker, const struct grain_stream *stream, size_t blocks,
                          struct render_stats *stats)
{
    const struct render_request *request = shared->request;
    *scheduler = (struct block_scheduler){
        .shared = shared,
        .stream = stream,
        .stats = stats,
        .first_frame = request->blocks.range.first,
        .end_frame = request->blocks.range.end,
        .next_frame = request->blocks.range.first & -RESYNC_FRAMES,
        .max_frames = MAX_BLOCK_FRAMES,
        .frames = RESYNC_FRAMES / 2,
        .lines = memory_new(request->line_count, sizeof(struct delay_line)),
        .spectral = request->has_spectral_grains ? spectral_queue_new(request) : NULL,
        .worker = worker};
    while (scheduler->max_frames > RESYNC_FRAMES / 2 &&
           scheduler->max_frames * shared->channels > MAX_BLOCK_SAMPLES) {
        scheduler->max_frames /= 2;
    }
    if (request->aligned_from_seconds * request->rate_hz < (double)scheduler->next_frame) {
        scheduler->next_frame =
            frame_at(request->aligned_from_seconds, request->rate_hz) & -RESYNC_FRAMES;
    }
    for (size_t i = 0; i < request->line_count; i++) {
        delay_line_init(&scheduler->lines[i], request, i,
                        (int64_t)((blocks + 1) * scheduler->max_frames));
        const int64_t start = scheduler->lines[i].start_frame & -RESYNC_FRAMES;
        scheduler->next_frame = start < scheduler->next_frame ? start : scheduler->next_frame;
    }
}

void block_scheduler_free(struct block_scheduler *scheduler)
{
    for (size_t i = 0; i < scheduler->shared->request->line_count; i++) {
        delay_line_free(&scheduler->lines[i]);
    }
    free(scheduler->lines);
    spectral_queue_free(scheduler->spectral);
    block_grains_free(&scheduler->held);
}

static struct grain *reserve_grains(const struct block_scheduler *scheduler,
                                    struct block_grains *sounding, size_t more)
{
    const size_t needed = sounding->count + more;
    if (needed > sounding->prefilled) {
        sounding->grains =
            memory_grow(sounding->grains, &sounding->capacity, needed, sizeof *sounding->grains);
        grain_stream_prefill(scheduler->stream, sounding->grains + sounding->prefilled,
                             needed - sounding->prefilled);
        if (scheduler->worker != NULL) {
            sounding->prepared = memory_grow(sounding->prepared, &sounding->prepared_capacity,
                                             needed, sizeof *sounding->prepared);
        }
        sounding->prefilled = needed;
    }
    return sounding->grains + sounding->count;
}

/* Copies the grains that outlast the block, from index `first` on, into the next block's list. */
static bool hold_over(struct block_scheduler *scheduler, const struct block_grains *sounding,
                      size_t first, double last_seconds)
{
    struct block_grains *held = &scheduler->held;
    const struct grain *grains = sounding->grains;
    for (size_t i = first, count = sounding->count; i < count; i++) {
        const struct grain *grain = &grains[i];
        if (grain_end_seconds(grain) <= last_seconds) {
            continue;
        }
        if (held->count == LIMIT_GRAINS_AT_ONCE) {
            scheduler->stats->too_many_grains = true;
            scheduler->stats->first_excess_grain = *grain;
            return false;
        }
        grain_copy(reserve_grains(scheduler, held, 1), grain);
        if (sounding->prepared != NULL) {
            held->prepared[held->count] = sounding->prepared[i];
        }
        held->count++;
    }
    return true;
}

static struct delay_line *line_of(const struct block_scheduler *scheduler,
                                  const struct grain *grain)
{
    const struct source *source = source_of(scheduler->shared, grain);
    return source->kind->input == INPUT_DELAY_LINE
               ? &scheduler->lines[render_line_index(scheduler->shared->request, source)]
               : NULL;
}

/* Counts the grains of the selected clouds that start within the counted range. */
static size_t count_wanted(const struct render_request *request, const struct grain *grains,
                           size_t count)
{
    const double from_seconds = (double)request->blocks.counted.first / request->rate_hz;
    const double to_seconds = (double)request->blocks.counted.end / request->rate_hz;
    if (request->blocks.heard == NULL && count > 0 && grains[0].onset_seconds >= from_seconds &&
        grains[count - 1].onset_seconds < to_seconds) {
        return count;
    }
    size_t wanted = 0;
    for (const struct grain *grain = grains; grain < grains + count; grain++) {
        wanted += (request->blocks.heard == NULL || request->blocks.heard[grain->cloud]) &&
                  grain->onset_seconds >= from_seconds && grain->onset_seconds < to_seconds;
    }
    return wanted;
}

/* Adds the `count` grains that have just been read into the room after the block's own. */
static void admit(const struct block_scheduler *scheduler, struct block_grains *sounding,
                  size_t count)
{
    const struct grain *grains = sounding->grains + sounding->count;
    scheduler->stats->grains += count_wanted(scheduler->shared->request, grains, count);
    for (size_t i = 0; sounding->prepared != NULL && i < count; i++) {
        struct delay_line *line = line_of(scheduler, &grains[i]);
        sounding->prepared[sounding->count + i] = (struct prepared_grain){
            line != NULL ? delay_line_place_tap(line, scheduler->shared, &grains[i])
                         : (struct delay_tap){0},
            scheduler->spectral != NULL
                ? spectral_queue_add(scheduler->spectral, scheduler->shared, &grains[i])
                : NULL};
    }
    sounding->count += count;
}

/* Grains that a stream gives from before the first block are dropped as they come. */
static size_t drop_ended(struct grain *grains, size_t count, double seconds)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (grain_end_seconds(&grains[i]) >= seconds) {
            grains[kept++] = grains[i];
        }
    }
    return kept;
}

static bool fill_block_grains(struct block_scheduler *scheduler, struct block_grains *sounding,
                              const struct block *block)
{
    const double rate_hz = scheduler->shared->request->rate_hz;
    const double first_seconds = (double)block->first_frame / rate_hz;
    const double end_frame = (double)block->first_frame + (double)block->frames;
    const double last_seconds = (end_frame - 0.5) / rate_hz;
    sounding->count = 0;
    if (scheduler->held.count > 0) {
        memcpy(reserve_grains(scheduler, sounding, scheduler->held.count), scheduler->held.grains,
               scheduler->held.count * sizeof(struct grain));
        if (sounding->prepared != NULL) {
            memcpy(sounding->prepared, scheduler->held.prepared,
                   scheduler->held.count * sizeof *sounding->prepared);
        }
    }
    sounding->count = sounding->first_new = scheduler->held.count;
    scheduler->held.count = 0;
    bool scheduled = hold_over(scheduler, sounding, 0, last_seconds);
    for (size_t count = GRAINS_PER_READ; scheduled && count == GRAINS_PER_READ;) {
        /* The stream writes straight into the block's list, which saves a copy of each grain. */
        struct grain *grains = reserve_grains(scheduler, sounding, GRAINS_PER_READ);

        if (!scheduler->stream->read(scheduler->stream->context, end_frame / rate_hz, grains,
                                     GRAINS_PER_READ, &count)) {
            return false;
        }
        const size_t kept = count > 0 && grains->onset_seconds < first_seconds
                                ? drop_ended(grains, count, first_seconds)
                                : count;
        admit(scheduler, sounding, kept);
        scheduled = hold_over(scheduler, sounding, sounding->count - kept, last_seconds);
    }
    return scheduled;
}

static void advance_lines(const struct block_scheduler *scheduler, struct block_grains *sounding,
                          const struct block *block, int64_t finished_frame)
{
    const struct render_request *request = scheduler->shared->request;
    if (sounding->lines == NULL) {
        sounding->lines = memory_new(request->line_count, sizeof *sounding->lines);
    }
    for (size_t i = 0; i < sounding->count; i++) {
        struct delay_line *line = line_of(scheduler, &sounding->grains[i]);
        if (line != NULL) {
            delay_line_add_tap(line, &sounding->grains[i], sounding->prepared[i].tap);
        }
    }
    scheduler->worker->lines = sounding->lines;
    for (size_t i = 0; i < request->line_count; i++) {
        sounding->lines[i].id = request->source_data_count + request->first_line + i;
        delay_line_advance(&scheduler->lines[i], scheduler->worker, block, finished_frame,
                           &sounding->lines[i]);
    }
}

/* No thread will play a block that ends before the wanted sound, so its grains are aligned here. */
static void advance_spectral(const struct block_scheduler *scheduler,
                             const struct block_grains *sounding, const struct block *block,
                             int64_t finished_frame)
{
    if (block->first_frame + (int64_t)block->frames <= scheduler->first_frame) {
        spectral_queue_make(scheduler->spectral, scheduler->worker, sounding->prepared,
                            sounding->first_new, sounding->count);
    }
    spectral_queue_retire(scheduler->spectral, finished_frame);
}

/* Blocks are powers of two, and aligned to their size. They shrink where grains are dense, but not
 * so far that most of their grains are held over, and so set up again. They also shrink
 * towards the end, so that the threads finish together. */
static void size_next_block(struct block_scheduler *scheduler, size_t new_grains)
{
    const size_t worthwhile = scheduler->held.count < MANY_HELD_GRAINS
                                  ? 4 * scheduler->held.count
                                  : (size_t)4 * MANY_HELD_GRAINS;
    const size_t max_new_grains = worthwhile > MAX_NEW_GRAINS ? worthwhile : MAX_NEW_GRAINS;
    const size_t threads = scheduler->shared->request->threads;
    const size_t left = (size_t)(scheduler->end_frame - scheduler->next_frame);
    const size_t share = threads > 1 ? left / threads : SIZE_MAX;
    if ((new_grains > max_new_grains && scheduler->frames > MIN_BLOCK_FRAMES) ||
        (scheduler->frames > share && scheduler->frames > RESYNC_FRAMES / 2)) {
        scheduler->frames /= 2;
    } else if (new_grains < max_new_grains / 2 && scheduler->frames < scheduler->max_frames &&
               2 * scheduler->frames < share &&
               scheduler->next_frame % (int64_t)(2 * scheduler->frames) == 0) {
        scheduler->frames *= 2;
    }
}

/* A stem has only its share of the mix's grains, so it comes back to a page that much less often.
 * The clock by which pages age runs as much slower, and then about as many are kept as in the mix.
 */
static void age_pages(struct block_scheduler *scheduler, struct block_grains *sounding,
                      const struct block *block, int64_t finished_frame)
{
    enum { MAX_SLOWDOWN = 32 };
    const size_t stems = scheduler->shared->request->stem_count;
    int64_t slowdown = 1; /* A power of two, which divides the frames between any two blocks. */
    while (slowdown < MAX_SLOWDOWN && (size_t)slowdown < stems) {
        slowdown *= 2;
    }
    const int64_t now = sounding->cache_frame = scheduler->cache_frame;
    if (scheduler->worker != NULL) {
        scheduler->worker->scratch.frame = now;
    }
    if (scheduler->shared->cache != NULL) {
        resample_cache_evict(scheduler->shared->cache, now,
                             finished_frame == INT64_MIN
                                 ? INT64_MIN
                                 : now - (block->first_frame - finished_frame) / slowdown);
    }
    scheduler->cache_frame += (int64_t)scheduler->frames / slowdown;
}

bool block_scheduler_next(struct block_scheduler *scheduler, struct block_grains *sounding,
                          struct block *block, int64_t finished_frame)
{
    do {
        const int64_t left = (scheduler->end_frame - scheduler->next_frame + GROUP - 1) & -GROUP;
        block->first_frame = scheduler->next_frame;
        block->frames = left < (int64_t)scheduler->frames ? (size_t)left : scheduler->frames;
        /* Blocks before the wanted sound are not played, so they finish at once. */
        const int64_t finished =
            block->first_frame <= scheduler->first_frame ? block->first_frame : finished_frame;
        age_pages(scheduler, sounding, block, finished);
        const size_t held = scheduler->held.count;
        if (!fill_block_grains(scheduler, sounding, block)) {
            return false;
        }
        if (scheduler->shared->request->line_count > 0) {
            advance_lines(scheduler, sounding, block, finished);
        }
        if (scheduler->spectral != NULL) {
            advance_spectral(scheduler, sounding, block, finished);
        }
        scheduler->next_frame += (int64_t)block->frames;
        size_next_block(scheduler, sounding->count - held);
    } while (scheduler->next_frame <= scheduler->first_frame);
    return true;
}
