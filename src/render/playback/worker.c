/* Creates and frees the render context and the workers. */
#include "render/playback/worker.h"

#include <stdalign.h>
#include <stdlib.h>

#include "base/memory.h"
#include "dsp/sound_field.h"
#include "render/spectral/spectral_frame.h"

enum { MOST_SHORT_FRAMES = 6000000 }; /* Changing it would change the last bits of some sounds. */

/* Returns the frames of all their channels. */
static int64_t list_signals(struct render_context *shared)
{
    const struct render_request *request = shared->request;
    int64_t frames = 0;
    shared->signals =
        arena_new(&shared->arena, request->source_data_count, sizeof(struct signal *));
    for (size_t i = 0; i < request->source_count; i++) {
        const struct source_data *data = request->sources[i].data;
        if (data == NULL || data->samples == NULL || shared->signals[data->id] != NULL) {
            continue;
        }
        const struct samples *samples = data->samples;
        struct signal *signals = arena_new(&shared->arena, 2 * samples->channels, sizeof *signals);
        for (size_t s = 0; s < 2 * samples->channels; s++) {
            const bool is_long = s < samples->channels && samples->frames > MOST_SHORT_FRAMES;
            signals[s] =
                (struct signal){.id = is_long ? ~data->id : data->id,
                                .samples = samples,
                                .channel = s < samples->channels ? s : s - samples->channels,
                                .is_long = is_long,
                                .first_frame = INT64_MIN,
                                .end_frame = INT64_MAX};
        }
        shared->signals[data->id] = signals;
        frames += samples->frames * (int64_t)samples->channels;
    }
    return frames;
}

/* A delay line is band-limited at any quality. */
static bool uses_pages(const struct render_request *request)
{
    for (size_t i = 0; i < request->source_count; i++) {
        const struct source *source = &request->sources[i];
        const bool has_samples = source->data != NULL && source->data->samples != NULL;
        if (source->kind->input == INPUT_DELAY_LINE ||
            (has_samples && request->quality == QUALITY_SINC)) {
            return true;
        }
    }
    return false;
}

void render_context_init(struct render_context *shared, const struct render_request *request)
{
    const size_t block_channels = render_channels(request->layout, request->send_layout);
    *shared = (struct render_context){.request = request,
                                      .frame_seconds = 1.0 / request->rate_hz,
                                      .channels = block_channels,
                                      .max_channels = block_channels,
                                      .max_routes = block_channels};
    panner_init(&shared->panner, request->layout);
    if (request->send_layout != NULL) {
        panner_init(&shared->send_panner, request->send_layout);
    }
    tables_init(&shared->tables, request->source_data_count);
    const int64_t source_frames = list_signals(shared);
    if (uses_pages(request)) {
        shared->cache = resample_cache_new(request->rate_hz, source_frames);
    }
    for (size_t i = 0; i < request->source_count; i++) {
        const size_t channels = source_channels(&request->sources[i]);
        const size_t routes =
            source_is_ambisonic(&request->sources[i]) ? channels * block_channels : channels;
        shared->max_channels = channels > shared->max_channels ? channels : shared->max_channels;
        shared->max_routes = routes > shared->max_routes ? routes : shared->max_routes;
        if (source_is_ambisonic(&request->sources[i])) {
            sound_field_prepare(&shared->panner, channels);
            sound_field_prepare(&shared->send_panner, channels);
        }
    }
}

void render_context_free(struct render_context *shared)
{
    resample_cache_free(shared->cache);
    arena_free(&shared->arena);
    tables_free(&shared->tables);
    panner_free(&shared->panner);
    panner_free(&shared->send_panner);
}

struct worker *worker_new(const struct render_context *shared)
{
    /* A large zeroed block costs nothing until it is touched, and most scores use few buffers. */
    char *block = memory_new(1, sizeof(struct worker) + alignof(struct worker));
    struct worker *worker = (void *)(block + -(uintptr_t)block % alignof(struct worker));
    worker->block = block;
    worker->shared = shared;
    worker->kernels = shared->request->kernels;
    worker->scratch.maker.kernels = worker->kernels;
    worker->scratch.maker.tables = &shared->tables;
    worker->batch.rate_hz = shared->request->rate_hz;
    /* Whole cache lines, which no other thread writes to. */
    for (size_t bus = 0; bus < MAX_BUSES; bus++) {
        worker->buses[bus].routes = memory_aligned(shared->max_routes, sizeof(struct route));
    }
    worker->filter_states = memory_aligned(shared->max_channels, sizeof *worker->filter_states);
    return worker;
}

void worker_free(struct worker *worker)
{
    if (worker != NULL) {
        page_maker_free(&worker->scratch.maker);
        spectral_scratch_free(worker->spectral);
        cloud_gains_free(&worker->gains);
        for (size_t bus = 0; bus < MAX_BUSES; bus++) {
            free(worker->buses[bus].routes);
        }
        free(worker->filter_states);
        free(worker->filter_cache.slots);
        free(worker->block);
    }
}
