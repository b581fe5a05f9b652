/* Plans, reads and mixes the grains that a worker has gathered. */
#include "render/playback/batch_queue.h"

void batch_flush(struct worker *worker)
{
    struct grain_batch *batch = &worker->batch;
    if (batch->count > 0) {
        for (size_t i = batch->count; i % GROUP != 0; i++) {
            batch->onset_seconds[i] = batch->onset_seconds[0];
        }
        batch->has_reads = worker->read_count > 0;
        worker->kernels->plan_batch(&worker->plan, batch);
        if (batch->has_reads) {
            worker->scratch.has_missed = false;
            pages_read_batch(worker);
        }
        worker->kernels->mix_batch(&worker->plan, batch);
        worker->read_count = 0;
        batch->count = batch->most_segments = 0;
        batch->has_sine_segments = false;
        memset(batch->has_kind, 0, sizeof batch->has_kind);
    }
    worker->batched_floats = 0;
}
