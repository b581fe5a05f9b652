/* Each thread loads files into an arena of its own, which the score's then takes over. */
#include "syntax/json/read_ahead.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/arena_bulk.h"
#include "base/memory.h"
#include "base/threads.h"

enum {
    BULK_FRAMES = 1 << 21, /* For each thread. */
    FILES_PER_THREAD = 4,  /* With fewer, the threads do better to share each file. */
};

struct loading {
    const struct score_request *score_request;
    const struct read_ahead *ahead;
    bool is_bulk;
    struct arena *arenas; /* By thread. */
    atomic_size_t taken;
};

/* A file that gives any message is left to be loaded in its turn, which reports it. */
static void load_files(void *context, size_t thread)
{
    struct loading *job = context;
    const struct read_ahead *ahead = job->ahead;
    struct arena *arena = &job->arenas[thread];
    struct samples_request request = ahead->request;
    for (size_t i = 0; (i = job->taken++) < ahead->list->count;) {
        if (job->is_bulk) {
            arena_expect_bulk(arena);
        }
        struct diagnostics messages = {0};
        request.path = ahead->list->files[i].path;
        struct samples *samples = job->score_request->load_samples(arena, &request, &messages);
        ahead->loaded[i] = messages.count == 0 ? samples : NULL;
        if (messages.errors > 0) {
            job->taken = ahead->list->count; /* The reader will stop there. */
        }
        diagnostics_free(&messages);
    }
}

static void load_the_rest(const struct reader *reader, const struct samples_request *request)
{
    struct read_ahead *ahead = reader->read_ahead;
    const size_t files = ahead->list->count - ahead->current;
    const size_t threads =
        files >= FILES_PER_THREAD * request->threads && request->threads > 1 ? request->threads : 1;
    ahead->request = *request;
    ahead->request.threads = request->threads / threads;
    struct loading job = {.score_request = reader->request,
                          .ahead = ahead,
                          .is_bulk = ahead->list->frames / (double)threads > BULK_FRAMES,
                          .arenas = memory_new(threads, sizeof *job.arenas),
                          .taken = ahead->current};
    threads_run(threads, load_files, &job);
    for (size_t i = 0; i < threads; i++) {
        arena_absorb(reader->arena, &job.arenas[i]);
    }
    free(job.arenas);
}

/* A source's keys can depend on its file, and so differ from one to the next. */
static bool have_same_channels(const struct samples_request *a, const struct samples_request *b)
{
    return a->choice == b->choice && a->channel == b->channel && a->ambisonic == b->ambisonic;
}

struct samples *read_ahead_load(const struct reader *reader, const struct samples_request *request)
{
    struct read_ahead *ahead = reader->read_ahead;
    if (ahead != NULL && request->path == ahead->list->files[ahead->current].path) {
        if (ahead->loaded == NULL) {
            ahead->loaded = memory_new(ahead->list->count, sizeof(struct samples *));
            load_the_rest(reader, request);
        }
        struct samples *samples = ahead->loaded[ahead->current];
        if (samples != NULL && have_same_channels(request, &ahead->request)) {
            ahead->loaded[ahead->current] = NULL; /* The caller may change it. */
            return samples;
        }
    }
    return reader->request->load_samples(reader->arena, request, reader->diagnostics);
}
