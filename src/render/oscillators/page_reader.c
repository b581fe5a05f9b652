/* Splits a read where it passes from page to page, and fetches the pages early. */
#include "render/oscillators/page_reader.h"

#include "base/limits.h"

enum {
    TAPS_BEFORE = 2,
    TAPS_AFTER = 3,
    READS_AHEAD = 8, /* Those whose samples are on their way from memory. */
    MAX_PAGES_PER_RUN = MAX_FUSED_STEP * RESYNC_FRAMES / PAGE + 2,
};

_Static_assert(LIMIT_READ_RATIO <= 1 << (MIP_LEVELS - 1 - UNIT_SPEED_MIP) / 4,
               "some mip level must serve every speed, so that no step passes MAX_FUSED_STEP");

/* The positions that a run reads. */
struct read_path {
    struct phase_accumulator accumulator;
    const int32_t *sample_index; /* Each frame's position, if it glides. */
    bool backwards;
};

static inline int32_t path_at(const struct read_path *path, size_t frame)
{
    return path->sample_index != NULL ? path->sample_index[frame]
                                      : accumulator_index(&path->accumulator, frame);
}

/* A group belongs to the page that its lowest position is in. */
static inline int32_t page_origin(const struct read_path *path, size_t first_frame)
{
    return path_at(path, first_frame + (path->backwards ? GROUP - 1 : 0)) & -PAGE;
}

/* The end of the run of groups that share a page. */
static inline size_t page_end(const struct read_path *path, size_t first, size_t frames)
{
    const int32_t origin = page_origin(path, first);
    if (page_origin(path, frames - GROUP) == origin) {
        return frames;
    }
    for (size_t leap = RESYNC_FRAMES / 2; leap >= GROUP; leap /= 2) {
        const size_t probe = first + leap < frames ? first + leap : first;
        first = page_origin(path, probe) == origin ? probe : first;
    }
    return first + GROUP;
}

/* The page at `origin`, with at least the samples that the frames from `first` up to `end` read. */
static const float *find_page(struct worker *worker, struct page_request request,
                              const struct read_path *path, size_t first, size_t end,
                              int32_t origin)
{
    request.lowest = path_at(path, path->backwards ? end - 1 : first) - origin - TAPS_BEFORE;
    request.highest = path_at(path, path->backwards ? first : end - 1) - origin + TAPS_AFTER;
    request.backwards = path->backwards;
    return resample_cache_find(worker->shared->cache, &worker->scratch, &request);
}

static inline size_t sinc_reader_for(const struct signal *signal)
{
    return signal->is_long ? SINC_BY_WEIGHTS : QUALITY_SINC;
}

void pages_read_gliding(struct worker *worker, const struct read_target *target, size_t mip_level,
                        int64_t base, bool backwards, size_t frames)
{
    const struct read_path path = {.sample_index = worker->sample_index, .backwards = backwards};
    const size_t channels = target_channels(target);
    for (size_t first = 0, end = 0; first < frames; first = end) {
        const int32_t origin = page_origin(&path, first);
        end = page_end(&path, first, frames);
        worker->kernels->confine(worker->sample_index + first, end - first, origin,
                                 origin + PAGE + PAGE_AFTER - READ_REACH);
        const float *pages[2];
        for (size_t c = 0; c < channels; c++) {
            const struct page_request request = {.signal = target->signal + c,
                                                 .mip_level = mip_level,
                                                 .number = (base + origin) / PAGE};
            pages[c] = find_page(worker, request, &path, first, end, origin);
            for (size_t frame = first; frame < end && frame < first + READ_AHEAD_FRAMES;
                 frame += GROUP / MAX_FUSED_STEP) {
                prefetch_sample(pages[c], path_at(&path, frame) - origin);
            }
        }
        for (size_t c = 0; c < channels; c++) {
            worker->kernels->read[sinc_reader_for(target->signal)](
                target->out[c] + first, end - first, pages[c], worker_positions(worker, first),
                origin);
        }
    }
}

/* One channel's part of a steady read that lies on one page. Below QUALITY_SINC there are no pages,
 * and it is the whole read. */
struct page_read {
    struct page_request request;
    const float *samples; /* NULL if the page is not kept. */
    struct phase_accumulator accumulator;
    size_t frames;
    float *out;
    uint32_t reader;
    bool shares_weights; /* With the other channel's, which is beside it. */
};

/* Writes up to MAX_PAGES_PER_RUN for each channel, and returns their end. */
static inline __attribute__((always_inline)) struct page_read *
split_read(struct page_read *read, const struct read_target *target, size_t channels,
           size_t skipped, size_t mip_level, int64_t base, uint64_t position, int64_t step,
           size_t frames)
{
    const struct read_path path = {{position, step, 0}, NULL, step < 0};
    const size_t reader = sinc_reader_for(target->signal);
    for (size_t first = 0, end = 0; first < frames; first = end) {
        const int32_t origin = page_origin(&path, first);
        end = page_end(&path, first, frames);
        for (size_t c = 0; c < channels; c++, read++) {
            read->request.signal = target->signal + c;
            read->request.mip_level = mip_level;
            read->request.number = (base + origin) / PAGE;
            read->accumulator = (struct phase_accumulator){
                position + (uint64_t)step * first - ((uint64_t)origin << 32), step, 0};
            read->frames = end - first;
            read->out = target->out[c] + skipped + first;
            read->reader = (uint32_t)reader;
            read->shares_weights = reader == SINC_BY_WEIGHTS && channels == 2;
        }
    }
    return read;
}

/* The kernel prefetches the rest itself. */
static inline void prefetch_start(const struct page_read *read)
{
    const size_t frames = read->frames < READ_AHEAD_FRAMES ? read->frames : READ_AHEAD_FRAMES;
    const int64_t line = read->accumulator.step < 0 ? -GROUP : GROUP;
    int64_t sample = accumulator_index(&read->accumulator, 0) + (line < 0 ? GROUP : -TAPS_BEFORE);
    for (size_t frame = 0; read->samples != NULL && frame <= frames; frame += GROUP) {
        prefetch_sample(read->samples, sample);
        prefetch_sample(read->samples, sample + line);
        sample += read->accumulator.step * GROUP >> 32;
    }
}

static inline const float *samples_of(struct worker *worker, const struct page_read *read)
{
    const struct read_path path = {read->accumulator, NULL, read->accumulator.step < 0};
    return read->samples != NULL ? read->samples
                                 : find_page(worker, read->request, &path, 0, read->frames, 0);
}

static void read_pages(struct worker *worker, struct page_read *reads, const struct page_read *end)
{
    for (const struct page_read *read = reads; read < end; read++) {
        if (read->reader >= QUALITY_SINC) {
            resample_cache_prefetch(worker->shared->cache, &read->request);
        }
    }
    for (struct page_read *read = reads; read < end; read++) {
        if (read->reader >= QUALITY_SINC) {
            read->samples =
                resample_cache_kept(worker->shared->cache, &worker->scratch, &read->request);
        }
    }
    /* The CPU translates several addresses at once only if they come close together. */
    for (const struct page_read *read = reads; read < end; read++) {
        if (read->samples != NULL) {
            prefetch_sample(read->samples, accumulator_index(&read->accumulator, 0));
            prefetch_sample(read->samples, accumulator_index(&read->accumulator, read->frames));
        }
    }
    for (const struct page_read *read = reads, *early = reads; read < end; read++) {
        for (; early < end && early - read <= READS_AHEAD; early++) {
            prefetch_start(early);
        }
        const float *samples = samples_of(worker, read);
        if (read->shares_weights) {
            worker->kernels->read_steady_pair(
                (float *const[]){read[0].out, read[1].out}, read->frames,
                (const float *const[]){samples, samples_of(worker, read + 1)}, &read->accumulator);
            read++;
        } else {
            accumulator_read(worker, &read->accumulator, read->frames, samples, read->reader,
                             read->out);
        }
    }
}

void pages_read_steadily(struct worker *worker, const struct read_target *target, size_t mip_level,
                         int64_t base, const struct phase_accumulator *accumulator, size_t frames)
{
    struct page_read reads[2 * MAX_PAGES_PER_RUN];
    read_pages(worker, reads,
               split_read(reads, target, target_channels(target), 0, mip_level, base,
                          accumulator->position, accumulator->step, frames));
}

/* The frames of the block that an entry must read: whole groups, but from the grain's own first
 * frame where that saves one. The rest of its buffer is not heard, and holds earlier sound. */
static inline struct frame_range frames_to_read(const struct worker *worker, size_t i)
{
    const struct frame_range groups = {worker->batch.from[i], worker->batch.to[i]};
    const int64_t first = worker->plan.first_frame[i];
    const int64_t end = first + ((worker->plan.grain_frames[i] + GROUP - 1) & -GROUP);
    return first >= groups.first && end <= groups.end ? (struct frame_range){first, end} : groups;
}

void pages_read_batch(struct worker *worker)
{
    const struct read_plan *plan = &worker->plan.reads;
    struct page_read reads[2 * MAX_BATCHED_GRAINS * MAX_PAGES_PER_RUN];
    struct page_read *end = reads;
    for (size_t r = 0; r < worker->read_count; r++) {
        const struct batched_read *read = &worker->reads[r];
        const size_t i = read->entry;
        const struct frame_range range = frames_to_read(worker, i);
        const uint64_t position =
            plan->position[i] + (uint64_t)plan->step[i] * (uint64_t)(range.first - plan->anchor[i]);
        const size_t frames = (size_t)(range.end - range.first);
        const size_t skipped = (size_t)(range.first - worker->batch.from[i]);
        if (read->quality == QUALITY_SINC) {
            const size_t mip_level = (size_t)plan->mip_level[i];
            /* Mono has a copy of the code to itself. */
            end = target_channels(&read->target) == 1
                      ? split_read(end, &read->target, 1, skipped, mip_level, plan->base[i],
                                   position, plan->step[i], frames)
                      : split_read(end, &read->target, 2, skipped, mip_level, plan->base[i],
                                   position, plan->step[i], frames);
            continue;
        }
        for (size_t c = 0; frames > 0 && c < target_channels(&read->target); c++, end++) {
            const struct signal *signal = read->target.signal + c;
            end->samples = signal->samples->channel[signal->channel];
            end->accumulator = (struct phase_accumulator){
                position + ((uint64_t)plan->base[i] << 32), plan->step[i], 0};
            end->frames = frames;
            end->out = read->target.out[c] + skipped;
            end->reader = read->quality;
            end->shares_weights = false;
        }
    }
    read_pages(worker, reads, end);
}
