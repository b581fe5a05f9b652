/* Gathers grains into a batch (dsp/grain_batch.h), and mixes it when it is full. */
#ifndef GRANUM_RENDER_PLAYBACK_BATCH_QUEUE_H
#define GRANUM_RENDER_PLAYBACK_BATCH_QUEUE_H

#include "render/playback/worker.h"

/* The commonest grains get a copy of these steps in which `struct mixing` is constant. */
#define INLINE static inline __attribute__((always_inline))

/* How a grain gets from its source to the block. */
struct mixing {
    struct bus *buses;
    size_t bus_count;                         /* Those that it sounds on. */
    size_t channels;                          /* Of its source. */
    const struct grain_filter *filter;        /* NULL for none. */
    const struct envelope_formulas *formulas; /* NULL for the Hann envelope. */
    bool is_batched;
    bool pairs_channels; /* Each has one route, so two can share an entry of a batch. */
    bool is_stereo;      /* It is panned between two speakers, and its buses have no routes. */
    bool travels;
    bool has_gain; /* Its cloud does. */
};

/* Mixes the worker's batch into the block, and empties it. */
void batch_flush(struct worker *worker);

/* Starts to fetch a recording's frames from around where a read is, `time` frames after its onset.
 */
void batch_prefetch_read(const struct steady_read *read, size_t channels, double time);

/* Makes room for some entries, and returns room for so many floats of their sound. */
INLINE float *batch_reserve(struct worker *worker, size_t entries, size_t floats)
{
    if (worker->batch.count + entries > MAX_BATCHED_GRAINS ||
        worker->batched_floats + floats > MAX_BATCHED_FLOATS) {
        batch_flush(worker);
    }
    float *room = worker->batched_sound + worker->batched_floats;
    worker->batched_floats += floats;
    return room;
}

/* Adds an entry that there is room for, and returns its index for the functions below. */
INLINE size_t batch_add(struct grain_batch *batch, enum batched_kind kind, double onset_seconds,
                        double duration_seconds)
{
    const size_t i = batch->count++;
    batch->kind[i] = kind;
    batch->has_kind[kind] = true;
    batch->onset_seconds[i] = onset_seconds;
    batch->duration_seconds[i] = duration_seconds;
    return i;
}

INLINE void queue_segments(struct grain_batch *batch, size_t i,
                           const struct envelope_formulas *envelope)
{
    const uint32_t count = envelope->count;
    for (size_t s = 0; s < count; s++) {
        const struct segment_formula *formula = &envelope->formula[s];
        struct segment_columns *columns = &batch->segments[s];
        columns->end[i] = envelope->end[s];
        columns->start[i] = formula->start;
        columns->slope[i] = formula->slope;
        columns->base[i] = formula->base;
        columns->size[i] = formula->size;
        columns->shape[i] = formula->shape;
    }
    batch->segment_count[i] = count;
    batch->most_segments = count > batch->most_segments ? count : batch->most_segments;
    batch->has_sine_segments |= envelope->has_sine;
}

/* Routes one channel of the source, or two that have a route each. */
INLINE void queue_outputs(struct grain_batch *batch, size_t i, const struct mixing *mixing,
                          const struct bus *bus, const double *value, size_t channel,
                          size_t channels)
{
    if (mixing->is_stereo) {
        batch->channel[i][0] = block_channel(&bus->block, 0);
        batch->channel[i][1] = block_channel(&bus->block, 1);
        batch->level[0][i] = batch->level[1][i] =
            (bus != mixing->buses ? value[PARAMETER_SEND] : 1) * pan_level(value);
        batch->pan[i] = stereo_pan(value);
        return;
    }
    const struct route *first = bus->routes + channel * bus->route_count;
    const struct route *last = first + channels * bus->route_count - 1;
    batch->channel[i][0] = block_channel(&bus->block, first->channel);
    batch->channel[i][1] = last != first ? block_channel(&bus->block, last->channel) : NULL;
    batch->level[0][i] = first->gain;
    batch->level[1][i] = last->gain;
    batch->pan[i] = NAN;
}

INLINE size_t queue_sine_entry(struct worker *worker, enum batched_kind kind,
                               const struct grain *grain, double duration_seconds)
{
    if (worker->batch.count == MAX_BATCHED_GRAINS) {
        batch_flush(worker);
    }
    const size_t i = batch_add(&worker->batch, kind, grain->onset_seconds, duration_seconds);
    worker->batch.speed[i] = grain->value[PARAMETER_FREQUENCY];
    worker->batch.start[i] = grain->value[PARAMETER_PHASE];
    return i;
}

/* The groups of the block that a grain sounds in. */
INLINE struct frame_range groups_in_block(const struct grain_batch *batch, double onset_seconds,
                                          double duration_seconds)
{
    const int64_t end = frame_at(onset_seconds + duration_seconds, batch->rate_hz);
    return frame_range_overlap(
        (struct frame_range){batch->first_frame, batch->first_frame + (int64_t)batch->frames},
        (struct frame_range){frame_at(onset_seconds, batch->rate_hz) & -GROUP,
                             (end + GROUP - 1) & -GROUP});
}

INLINE void queue_run(struct grain_batch *batch, size_t i, const struct mixing *mixing,
                      int64_t from, int64_t to)
{
    batch->from[i] = (int32_t)(from - batch->first_frame);
    batch->to[i] = (int32_t)(to - batch->first_frame);
    if (mixing->formulas != NULL) {
        queue_segments(batch, i, mixing->formulas);
    }
}

/* A sine under segments takes an entry for each run. The kernel clips that to the grain, so a block
 * of one run needs no more thought. */
INLINE void queue_sine(struct worker *worker, const struct grain *grain, double duration_seconds,
                       const struct mixing *mixing, const struct bus *bus)
{
    struct grain_batch *batch = &worker->batch;
    if (mixing->formulas == NULL) {
        const size_t i = queue_sine_entry(worker, BATCHED_HANN_SINE, grain, duration_seconds);
        queue_outputs(batch, i, mixing, bus, grain->value, 0, 1);
        return;
    }
    struct frame_range range = {batch->first_frame, batch->first_frame + (int64_t)batch->frames};
    if (run_end(range.first, range.end) < range.end) {
        range = groups_in_block(batch, grain->onset_seconds, duration_seconds);
    }
    for (int64_t from = range.first, to = 0; from < range.end; from = to) {
        const size_t i = queue_sine_entry(worker, BATCHED_SEGMENTS_SINE, grain, duration_seconds);
        to = run_end(from, range.end);
        queue_run(batch, i, mixing, from, to);
        queue_outputs(batch, i, mixing, bus, grain->value, 0, 1);
    }
}

/* A run of one channel of a source, or of two that have a route each. */
struct batched_sound {
    struct frame_range range;
    size_t channel;
    size_t channels;
    float *samples; /* Each channel after the last. */
};

/* Two channels share an entry, and so one drawing of the envelope. */
INLINE struct batched_sound reserve_sound(struct worker *worker, const struct mixing *mixing,
                                          struct frame_range range, size_t channel)
{
    const size_t channels = channel + 1 < mixing->channels && mixing->pairs_channels ? 2 : 1;
    return (struct batched_sound){
        range, channel, channels,
        batch_reserve(worker, mixing->bus_count, channels * (size_t)(range.end - range.first))};
}

/* Adds an entry for each bus, and returns the first. */
INLINE size_t queue_sound(struct grain_batch *batch, const struct grain *grain,
                          double duration_seconds, const struct mixing *mixing,
                          struct batched_sound sound)
{
    const size_t first = batch->count;
    for (const struct bus *bus = mixing->buses; bus < mixing->buses + mixing->bus_count; bus++) {
        const size_t i =
            batch_add(batch, mixing->formulas != NULL ? BATCHED_SEGMENTS_SOUND : BATCHED_HANN_SOUND,
                      grain->onset_seconds, duration_seconds);
        batch->sound[i][0] = sound.samples;
        batch->sound[i][1] =
            sound.samples + (sound.channels - 1) * (size_t)(sound.range.end - sound.range.first);
        queue_run(batch, i, mixing, sound.range.first, sound.range.end);
        queue_outputs(batch, i, mixing, bus, grain->value, sound.channel, sound.channels);
    }
    return first;
}

/* Queues a grain whose samples are to be read when the batch is flushed. */
INLINE void queue_read(struct worker *worker, const struct grain *grain,
                       const struct steady_read *read, const struct mixing *mixing)
{
    struct grain_batch *batch = &worker->batch;
    const double duration_seconds = grain->value[PARAMETER_DURATION];
    const struct frame_range range = groups_in_block(batch, grain->onset_seconds, duration_seconds);
    /* If the last batch had to filter its recording, this grain is likely to as well. */
    if (worker->scratch.has_missed && read->quality == QUALITY_SINC) {
        batch_prefetch_read(read, mixing->channels,
                            (double)range.first - grain->onset_seconds * batch->rate_hz);
    }
    for (int64_t from = range.first, to = 0; from < range.end; from = to) {
        to = run_end(from, range.end);
        for (size_t channel = 0; channel < mixing->channels;) {
            const struct batched_sound sound =
                reserve_sound(worker, mixing, (struct frame_range){from, to}, channel);
            const size_t i = queue_sound(batch, grain, duration_seconds, mixing, sound);
            batch->start[i] = read->start;
            batch->speed[i] = read->speed;
            batch->reads_mip_level[i] = -(read->quality == QUALITY_SINC);
            float *second = sound.channels == 2 ? sound.samples + (to - from) : NULL;
            worker->reads[worker->read_count++] = (struct batched_read){
                i, {read->signal + channel, {sound.samples, second}}, read->quality};
            channel += sound.channels;
        }
    }
}

#endif
