/* The state that grains are played with: a context that all threads share, and a worker with
 * buffers for each thread. */
#ifndef GRANUM_RENDER_PLAYBACK_WORKER_H
#define GRANUM_RENDER_PLAYBACK_WORKER_H

#include "dsp/pan.h"
#include "render/cache/envelope_cache.h"
#include "render/cache/filter_state_cache.h"
#include "render/cache/resample_cache.h"
#include "render/playback/bus.h"
#include "render/playback/cloud_gain.h"
#include "render/render.h"

struct render_context {
    const struct render_request *request;
    double frame_seconds;
    size_t channels; /* Of a block. */
    struct panner panner;
    struct panner send_panner; /* Zeroed if there is no send bus. */
    struct shared_tables tables;
    struct resample_cache *cache; /* NULL if nothing is band-limited through it. */
    /* By the id of a source's data: its channels, and then the same again but never `is_long`. */
    struct signal **signals;
    struct arena arena;

    size_t max_channels; /* Of a block, or of any source. */
    size_t max_routes;   /* Of any grain on one bus. */
};

void render_context_init(struct render_context *shared, const struct render_request *request);
void render_context_free(struct render_context *shared);

enum { MAX_BATCHED_FLOATS = 4 * RESYNC_FRAMES }; /* Two runs of two channels. */

/* Where a grain reads at its onset, and how far it moves in each frame, in samples. */
struct steady_read {
    const struct signal *signal; /* Its first channel, which the others follow. */
    double start;
    double speed;
    enum quality quality; /* Below QUALITY_SINC, the read must stay within the samples' margins. */
};

/* One channel of a signal that is to be read, or that and the next, and where each goes. */
struct read_target {
    const struct signal *signal;
    float *out[2]; /* The second may be NULL. */
};

static inline size_t target_channels(const struct read_target *target)
{
    return target->out[1] != NULL ? 2 : 1;
}

/* An entry's sound, which is read once the batch is planned. */
struct batched_read {
    size_t entry;
    struct read_target target;
    enum quality quality;
};

/* Each buffer holds one run of one grain. Each has a single use, so that a source's `play` function
 * can call another's. */
struct worker {
    _Alignas(64) float sound[MAX_RUN_FRAMES];
    float envelope[MAX_RUN_FRAMES];
    float layer[2 * MAX_RUN_FRAMES]; /* One term of a sum, before it is added. */
    float factor[MAX_RUN_FRAMES];    /* What a source multiplies itself by. */
    float modulator[MAX_RUN_FRAMES];
    float weight[MAX_RUN_FRAMES]; /* The envelope of a moving grain at one place. */
    int32_t sample_index[MAX_RUN_FRAMES];
    uint32_t fraction[MAX_RUN_FRAMES];
    struct resample_scratch scratch;

    /* Work that waits: see batch_queue.h. */
    struct grain_batch batch;
    struct batch_plan plan;
    _Alignas(64) float batched_sound[MAX_BATCHED_FLOATS];
    size_t batched_floats;
    struct batched_read reads[MAX_BATCHED_GRAINS];
    size_t read_count;

    const struct render_context *shared;
    const struct kernels *kernels;
    const struct signal *lines;        /* As they stand for the block under way. */
    struct spectral_scratch *spectral; /* NULL until it is needed. */
    struct bus buses[MAX_BUSES];
    size_t bus_count;
    double (*filter_states)[2];
    struct filter_state_cache filter_cache;
    struct envelope_cache envelopes;
    struct cloud_gains gains;
    void *block; /* The memory that it lies in. */
};

struct worker *worker_new(const struct render_context *shared);
void worker_free(struct worker *worker);

/* The end of the run that starts at a frame. */
static inline int64_t run_end(int64_t frame, int64_t end)
{
    const int64_t resync_frame = (frame & -RESYNC_FRAMES) + RESYNC_FRAMES;
    return resync_frame < end ? resync_frame : end;
}

static inline struct positions worker_positions(struct worker *worker, size_t from)
{
    return (struct positions){worker->sample_index + from, worker->fraction + from};
}

#endif
