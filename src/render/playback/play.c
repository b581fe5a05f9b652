/* Adds grains to a block. Most are queued for a batch, and the rest are mixed one by one. */
#include "render/playback/play.h"

#include <string.h>

#include "render/playback/batch_queue.h"
#include "render/playback/envelope_render.h"
#include "render/playback/grain_filter.h"
#include "render/playback/playhead.h"
#include "render/playback/travel.h"

INLINE void apply_gain(struct worker *worker, const struct grain_span *span,
                       const struct mixing *mixing, struct frame_run run, float *sound)
{
    if (mixing->has_gain) {
        cloud_gain_apply(&worker->gains, worker->kernels, span->grain->cloud,
                         span->active.first_frame + run.first, run.frames, sound);
    }
}

/* Plays one channel of the source, through any filter and its cloud's gain. Returns false for
 * silence. */
INLINE bool generate_channel(struct worker *worker, const struct grain_span *span,
                             const struct mixing *mixing, struct frame_run run, size_t channel,
                             float *out)
{
    const struct active_grain *active = &span->active;
    if (mixing->filter != NULL) {
        grain_filter_play(mixing->filter, worker, active, run, channel, out);
    } else if (!active->source->kind->play(worker, active, run, channel, out)) {
        return false;
    }
    apply_gain(worker, span, mixing, run, out);
    return true;
}

/* Likewise for an entry's one or two channels. */
INLINE bool generate_sound(struct worker *worker, const struct grain_span *span,
                           const struct mixing *mixing, struct frame_run run,
                           struct batched_sound sound)
{
    player *play_pair = span->active.source->kind->play_pair;
    if (sound.channels == 2 && mixing->filter == NULL && play_pair != NULL &&
        play_pair(worker, &span->active, run, sound.channel, sound.samples)) {
        apply_gain(worker, span, mixing, run, sound.samples);
        apply_gain(worker, span, mixing, run, sound.samples + run.frames);
        return true;
    }
    bool sounds = false;
    for (size_t c = 0; c < sound.channels; c++) {
        float *out = sound.samples + c * run.frames;
        if (generate_channel(worker, span, mixing, run, sound.channel + c, out)) {
            sounds = true;
        } else if (sound.channels > 1) {
            memset(out, 0, run.frames * sizeof *out);
        }
    }
    return sounds;
}

/* Plays a run of the source now, and queues it to be mixed. */
INLINE void queue_played(struct worker *worker, const struct grain_span *span,
                         const struct mixing *mixing, struct frame_run run)
{
    const int64_t from = span->active.first_frame + run.first;
    for (size_t channel = 0; channel < mixing->channels;) {
        const struct batched_sound sound = reserve_sound(
            worker, mixing, (struct frame_range){from, from + (int64_t)run.frames}, channel);
        if (generate_sound(worker, span, mixing, run, sound)) {
            (void)queue_sound(&worker->batch, span->grain, span->active.duration_seconds, mixing,
                              sound);
        }
        channel += sound.channels;
    }
}

/* Mixes a run at once, under an envelope that is drawn into a buffer. */
INLINE void mix_run(struct worker *worker, const struct grain_span *span,
                    const struct mixing *mixing, struct frame_run run)
{
    const struct active_grain *active = &span->active;
    envelope_render(worker, active, run, worker->envelope);
    for (size_t channel = 0; channel < mixing->channels; channel++) {
        if (!generate_channel(worker, span, mixing, run, channel, worker->sound)) {
            continue;
        }
        for (struct bus *bus = mixing->buses; bus < mixing->buses + mixing->bus_count; bus++) {
            if (mixing->travels) {
                travel_mix(worker, active, bus, run, channel);
            } else {
                worker->kernels->mix(bus_at(bus, active->first_frame + run.first),
                                     bus->block.stride, run.frames, worker->sound, worker->envelope,
                                     bus->routes + channel * bus->route_count, bus->route_count);
            }
        }
    }
}

INLINE void play_runs(struct worker *worker, const struct grain_span *span,
                      const struct mixing *mixing)
{
    for (int64_t frame = span->from_frame; frame < span->end_frame;) {
        const struct frame_run run = grain_span_run(span, frame, span->end_frame);
        if (mixing->filter != NULL) {
            grain_filter_warm_up(mixing->filter, worker, span, frame);
        }
        if (mixing->is_batched) {
            queue_played(worker, span, mixing, run);
        } else {
            mix_run(worker, span, mixing, run);
        }
        frame += (int64_t)run.frames;
    }
}

/* Whether a batch can generate its source too. */
INLINE bool is_steady_sine(const struct render_context *shared, const struct source *source,
                           const double *value)
{
    return source->kind->is_sine && value[PARAMETER_GLISSANDO] == 1 && !is_filtered(value) &&
           fabs(value[PARAMETER_FREQUENCY] * shared->frame_seconds) < NYQUIST_LIMIT;
}

/* Plans the routes of a grain on the first `count` buses, and returns how many it sounds on. */
INLINE size_t plan_buses(struct bus *buses, size_t count, const struct source *source,
                         const double *value)
{
    for (size_t i = 0; i < count; i++) {
        bus_plan(&buses[i], source, value);
        if (buses[i].route_count == 0) {
            return i;
        }
    }
    return count;
}

INLINE bool reads_steadily(const struct worker *worker, const struct grain *grain,
                           const struct prepared_grain *prepared, struct steady_read *read)
{
    const struct source_kind *kind = source_of(worker->shared, grain)->kind;
    return kind->reads_steadily != NULL && grain->value[PARAMETER_GLISSANDO] == 1 &&
           kind->reads_steadily(worker, grain, prepared, read);
}

/* Neither of the next two is inlined, so that the loop that queues sines keeps its registers. */
__attribute__((noinline)) static void play_any(struct worker *worker, const struct grain *grain,
                                               const struct prepared_grain *prepared,
                                               const struct envelope_formulas *formulas)
{
    const double *value = grain->value;
    const struct source *source = source_of(worker->shared, grain);
    struct bus *buses = worker->buses;
    struct mixing mixing = {.buses = buses,
                            .bus_count = value[PARAMETER_SEND] != 0 ? worker->bus_count : 1,
                            .channels = source_channels(source),
                            .formulas = formulas,
                            .pairs_channels = !source_is_ambisonic(source),
                            .travels = worker->shared->request->travels && grain_travels(value),
                            .has_gain = cloud_has_gain(&worker->gains, grain->cloud)};
    const bool is_sine = is_steady_sine(worker->shared, source, value) && !mixing.has_gain;
    mixing.is_batched = !mixing.travels && (formulas == NULL || formulas->count > 0);
    /* The send of a stereo layout is in stereo too. */
    mixing.is_stereo = mixing.is_batched && is_sine && formulas == NULL &&
                       buses->panner->kind == LAYOUT_STEREO && direct_channel(value) == 0;
    if (!mixing.is_stereo) {
        mixing.bus_count = plan_buses(buses, mixing.bus_count, source, value);
        /* The send bus is mono or stereo, or has the same routes as the sound. */
        mixing.is_batched &= buses->route_count <= 2;
    }
    if (mixing.is_batched && is_sine) {
        for (const struct bus *bus = buses; bus < buses + mixing.bus_count; bus++) {
            queue_sine(worker, grain, sounding_seconds(source, value), &mixing, bus);
        }
        return;
    }
    struct steady_read read;
    if (mixing.is_batched && mixing.bus_count > 0 && !mixing.has_gain && !is_filtered(value) &&
        reads_steadily(worker, grain, prepared, &read)) {
        queue_read(worker, grain, &read, &mixing);
        return;
    }
    struct grain_span span;
    if (mixing.bus_count == 0 ||
        !grain_span_init(&span, worker->shared, grain, prepared, &buses->block)) {
        return;
    }
    if (!mixing.is_batched) { /* A float sum depends on its order, which must be the list's. */
        batch_flush(worker);
    }
    struct grain_filter filter;
    if (is_filtered(value)) {
        grain_filter_init(&filter, &span.active);
        mixing.filter = &filter;
    }
    play_runs(worker, &span, &mixing);
    if (mixing.filter != NULL) {
        grain_filter_finish(&filter, worker, &span);
    }
}

INLINE struct mixing plain_mixing(struct worker *worker, const struct envelope_formulas *formulas)
{
    return (struct mixing){.buses = worker->buses,
                           .bus_count = 1,
                           .channels = 1,
                           .formulas = formulas,
                           .is_batched = true,
                           .is_stereo = true};
}

__attribute__((noinline)) static void play_plain(struct worker *worker, const struct grain *grain,
                                                 const struct prepared_grain *prepared,
                                                 const struct envelope_formulas *formulas)
{
    const struct mixing mixing = plain_mixing(worker, formulas);
    struct steady_read read;
    struct grain_span span;
    if (reads_steadily(worker, grain, prepared, &read)) {
        queue_read(worker, grain, &read, &mixing);
    } else if (grain_span_init(&span, worker->shared, grain, prepared, &worker->buses->block)) {
        play_runs(worker, &span, &mixing);
    }
}

void play_begin(struct worker *worker, const struct panner *panner, const struct block *block)
{
    worker->bus_count = buses_init(worker->buses, panner, &worker->shared->send_panner, block);
    worker->batch.first_frame = block->first_frame;
    worker->batch.frames = block->frames;
}

void play_grains(struct worker *worker, const struct grain *grains,
                 const struct prepared_grain *prepared, size_t count, const bool *heard)
{
    const struct render_context *shared = worker->shared;
    const bool is_stereo = worker->buses->panner->kind == LAYOUT_STEREO;
    const bool is_plain_mix = is_stereo && worker->bus_count == 1 && !shared->request->travels &&
                              worker->gains.controls == NULL;
    for (const struct grain *grain = grains; grain < grains + count; grain++) {
        const double *value = grain->value;
        if ((heard != NULL && !heard[grain->cloud]) || value[PARAMETER_AMPLITUDE] == 0) {
            continue;
        }
        const struct source *source = source_of(shared, grain);
        const struct envelope *envelope = envelope_of(shared, grain);
        const struct envelope_formulas *formulas =
            envelope->kind != ENVELOPE_HANN
                ? envelope_cache_find(&worker->envelopes, envelope, value)
                : NULL;
        /* A plain grain is unfiltered, has no send or cloud's gain, and stays in one place between
         * two speakers. */
        const bool is_plain =
            (formulas == NULL || formulas->count > 0) && !is_filtered(value) &&
            value[PARAMETER_CHANNEL] == 0 &&
            (is_plain_mix ||
             (is_stereo && (worker->bus_count == 1 || value[PARAMETER_SEND] == 0) &&
              !grain_travels(value) && !cloud_has_gain(&worker->gains, grain->cloud)));
        if (is_plain && is_steady_sine(shared, source, value)) {
            const struct mixing mixing = plain_mixing(worker, formulas);
            queue_sine(worker, grain, sounding_seconds(source, value), &mixing, worker->buses);
        } else {
            (is_plain && source_channels(source) == 1 ? play_plain : play_any)(
                worker, grain, prepared != NULL ? &prepared[grain - grains] : NULL, formulas);
        }
    }
}

void play_finish(struct worker *worker)
{
    batch_flush(worker);
}
