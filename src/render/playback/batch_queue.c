/* Plans, reads and mixes the grains that a worker has gathered. */
#include "render/playback/batch_queue.h"

#include "render/oscillators/page_reader.h"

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

void batch_prefetch_read(const struct steady_read *read, size_t channels, double time)
{
    enum { REACH = 192 }; /* The filters fetch the rest themselves. */
    const int64_t middle = (int64_t)(read->start + read->speed * time);
    for (const struct signal *signal = read->signal; signal < read->signal + channels; signal++) {
        for (int64_t frame = middle - REACH; frame < middle + REACH; frame += GROUP) {
            prefetch_sample(signal->samples->channel[signal->channel], frame);
        }
    }
}
