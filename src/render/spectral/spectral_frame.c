/* Reads the sound around a spectral grain, and transforms it. */
#include "render/spectral/spectral_frame.h"

#include <stdlib.h>

#include "base/memory.h"
#include "render/playback/playhead.h"

/* At the file's own speed, a window of at least this length parts the notes of a chord and the
 * harmonics of a bass. It comes to 4,096 frames at 44.1 and 48 kHz. */
static const double ALIGNING_WINDOW_SECONDS = 0.075;

/* So near to either end, as a share of its length, the window all but hides an attack. */
static const double WINDOW_EDGE = 0.08;

static const double ATTACK_FADE_SECONDS = 0.001;

void spectral_scratch_free(struct spectral_scratch *scratch)
{
    if (scratch == NULL) {
        return;
    }
    for (size_t i = 0; i < MAX_SPECTRAL_FRAMES; i++) {
        free(scratch->frames[i].room);
    }
    free(scratch->sound);
    free(scratch);
}

static float *take_floats(float **room, size_t count)
{
    *room += count;
    return *room - count;
}

static void fit_scratch(struct spectral_scratch *scratch, size_t size, size_t channels)
{
    if (size <= scratch->size && channels <= scratch->channels) {
        return;
    }
    size = scratch->size = size > scratch->size ? size : scratch->size;
    channels = scratch->channels = channels > scratch->channels ? channels : scratch->channels;
    const size_t bins = fft_bin_room(size);
    free(scratch->sound);
    float *room = memory_aligned((channels + 2) * size + fft_scratch_room(size) +
                                     (2 * SCRATCH_SPECTRA + SCRATCH_POWERS) * bins,
                                 sizeof(float));
    scratch->sound = take_floats(&room, channels * size);
    scratch->other = take_floats(&room, size);
    scratch->windowed = take_floats(&room, size);
    scratch->transform = take_floats(&room, fft_scratch_room(size));
    for (size_t i = 0; i < SCRATCH_SPECTRA; i++) {
        scratch->bins[i] = fft_bins_at(take_floats(&room, 2 * bins), size);
    }
    for (size_t i = 0; i < SCRATCH_POWERS; i++) {
        scratch->power[i] = take_floats(&room, bins);
    }
}

static void fit_frame(struct spectral_frame *frame)
{
    const size_t bins = fft_bin_room(frame->size);
    const size_t spectra = (frame->has_attack ? 2 : 1) * frame->grain->channels;
    const size_t needed = (2 * spectra + 4 + sizeof(struct peak_region) / sizeof(float)) * bins;
    if (needed > frame->capacity) {
        free(frame->room);
        frame->room = memory_aligned(needed, sizeof(float));
        frame->capacity = needed;
    }
    float *room = frame->room;
    frame->spectra = take_floats(&room, 2 * spectra * bins);
    frame->rotation = fft_bins_at(take_floats(&room, 2 * bins), frame->size);
    frame->attack_rotation = fft_bins_at(take_floats(&room, 2 * bins), frame->size);
    frame->regions = (struct peak_region *)(void *)room;
}

/* In frames of the file. */
static struct playhead playhead_of(const struct active_grain *active)
{
    return playhead_in(active->source->data->samples, active->value[PARAMETER_POSITION],
                       active->value[PARAMETER_SPEED], active->rate_hz, active->glide_rate);
}

/* Plays the frames from `first` up to `end`, counted from the grain's first. */
static void read_frames(struct worker *worker, const struct active_grain *active, int64_t first,
                        int64_t end, size_t channel, float *out)
{
    for (int64_t at = first; at < end; at += RESYNC_FRAMES) {
        const struct frame_run run = {
            (int32_t)at, (int32_t)at,
            (size_t)(end - at < RESYNC_FRAMES ? end - at : RESYNC_FRAMES)};
        if (!active->source->kind->play(worker, active, run, channel, out + (at - first))) {
            memset(out + (at - first), 0, run.frames * sizeof *out);
        }
    }
}

/* Likewise for the steady grain that has a gliding one's place and speed at `time`. */
static void read_tangent(struct worker *worker, const struct active_grain *active, double time,
                         struct frame_range frames, size_t channel, float *out)
{
    const struct playhead playhead = playhead_of(active);
    const double ratio = portable_exp(active->glide_rate * time);
    double value[GRAIN_PARAMETERS];
    memcpy(value, active->value, sizeof value);
    value[PARAMETER_SPEED] *= ratio;
    value[PARAMETER_POSITION] = (playhead_at(playhead, time) - playhead.speed * ratio * time) /
                                (double)active->source->data->samples->frames;
    struct active_grain steady = *active;
    steady.value = value;
    steady.glide_rate = 0;
    read_frames(worker, &steady, frames.first, frames.end, channel, out);
}

void spectral_frame_read(struct worker *worker, const struct spectral_frame *frame,
                         const struct active_grain *active, int64_t later, size_t channel,
                         float *out)
{
    const int64_t first =
        frame->grain->first_frame - (int64_t)frame->lead + later - active->first_frame;
    const int64_t end = first + (int64_t)frame->size;
    if (active->glide_rate == 0) {
        read_frames(worker, active, first, end, channel, out);
        return;
    }
    /* A glissando holds its first speed before the grain, and its last one after it. */
    const int64_t start = -frames_before_grain(active);
    const int64_t stop = start + ((active->frames - start + GROUP - 1) & -GROUP);
    const struct frame_range window = {first, end};
    const struct frame_range before =
        frame_range_overlap(window, (struct frame_range){first, start});
    const struct frame_range within =
        frame_range_overlap(window, (struct frame_range){start, stop});
    const struct frame_range after = frame_range_overlap(window, (struct frame_range){stop, end});
    read_tangent(worker, active, 0, before, channel, out);
    if (within.first < within.end) {
        read_frames(worker, active, within.first, within.end, channel,
                    out + (within.first - first));
    }
    if (after.first < after.end) {
        read_tangent(worker, active, (double)active->frames, after, channel,
                     out + (after.first - first));
    }
}

double spectral_frame_locate(const struct spectral_frame *frame, const struct active_grain *active,
                             double position)
{
    const struct playhead playhead = playhead_of(active);
    const int64_t first = frame->grain->first_frame - (int64_t)frame->lead - active->first_frame;
    return (position - playhead.start) / playhead.speed - frames_since_onset(active, first);
}

void spectral_frame_split(const struct spectral_frame *frame, double at, float *sound, float *rest)
{
    const double fade = ATTACK_FADE_SECONDS * frame->active.rate_hz;
    const size_t first = (size_t)clamped(at - fade, 0, (double)frame->size);
    const size_t end = (size_t)clamped(at, 0, (double)frame->size);
    if (rest != NULL) {
        memset(rest, 0, first * sizeof *rest);
        memcpy(rest + first, sound + first, (frame->size - first) * sizeof *rest);
    }
    for (size_t i = first; i < end; i++) {
        sound[i] *= (float)min_double((at - (double)i) / fade, 1);
        if (rest != NULL) {
            rest[i] -= sound[i];
        }
    }
    memset(sound + end, 0, (frame->size - end) * sizeof *sound);
}

void spectral_transform(struct worker *worker, struct bins out, const float *sound, size_t size)
{
    const struct shared_tables *tables = &worker->shared->tables;
    struct spectral_scratch *scratch = worker->spectral;
    memcpy(scratch->windowed, sound, size * sizeof *sound);
    worker->kernels->scale(scratch->windowed, size, tables_hann_window(tables, size), 1, 0);
    worker->kernels->fft(out, scratch->windowed, tables_fft_plan(tables, size), scratch->transform);
}

static size_t window_size(const struct active_grain *active)
{
    const double speed = clamped(fabs(active->value[PARAMETER_SPEED]), 0.25, 4);
    const double resolving = ALIGNING_WINDOW_SECONDS * active->rate_hz / speed;
    return fft_size_for((size_t)max_double(2 * active->duration_seconds * active->rate_hz,
                                           active->source->aligns ? resolving : 0));
}

/* The window is centred on the grain's overlap with the one before, where the two must agree. Any
 * other centre would make a glide early or late. But the grain must stay where the window is high.
 */
static size_t window_lead(const struct spectral_frame *frame)
{
    const struct spectral_grain *grain = frame->grain;
    const double centred = ((double)frame->size - (double)grain->frames) / 2;
    const double overlap = grain->joins ? min_double(grain_end_seconds(&grain->previous),
                                                     grain_end_seconds(&grain->grain)) -
                                              grain->grain.onset_seconds
                                        : frame->active.duration_seconds;
    const double earlier = (frame->active.duration_seconds - overlap) / 2 * frame->active.rate_hz;
    const double latest = 0.8 * (double)frame->size - (double)grain->frames;
    return (size_t)max_double(min_double(centred + earlier + GROUP / 2.0, latest), centred) /
           GROUP * GROUP;
}

static void find_attack(struct spectral_frame *frame)
{
    const struct active_grain *active = &frame->active;
    const struct playhead playhead = playhead_of(active);
    frame->has_attack = frame->near_attack = false;
    frame->clear_shift = 0;
    if (!frame->grain->joins || playhead.speed == 0 || playhead.glide_rate != 0) {
        return;
    }
    const struct attack_pair attacks = attacks_around(active->source->attacks, playhead.start);
    const double before = spectral_frame_locate(frame, active, attacks.before);
    frame->attack_position = attacks.after;
    frame->attack_frame = spectral_frame_locate(frame, active, attacks.after);
    const bool ahead = frame->attack_frame >= 0 && frame->attack_frame < (double)frame->size;
    if (playhead.speed > 0) {
        const double edge = WINDOW_EDGE * (double)frame->size;
        /* The shifted window must not run into the next attack. */
        const double shift =
            min_double(before - edge, frame->attack_frame + edge - (double)frame->size);
        frame->clear_shift = shift > 0 && !ahead ? (int64_t)shift & -GROUP : 0;
    }
    frame->has_attack = ahead && playhead.speed > 0;
    frame->near_attack =
        ahead || (before >= -(double)frame->size / 4 && before < (double)frame->size);
}

struct spectral_frame *spectral_frame_analyze(struct worker *worker, size_t index,
                                              struct spectral_grain *grain)
{
    if (worker->spectral == NULL) {
        worker->spectral = memory_new(1, sizeof *worker->spectral);
    }
    struct spectral_scratch *scratch = worker->spectral;
    struct spectral_frame *frame = &scratch->frames[index];
    frame->grain = grain;
    active_grain_init(&frame->active, worker->shared, &grain->grain);
    frame->size = window_size(&frame->active);
    frame->lead = window_lead(frame);
    find_attack(frame);
    fit_scratch(scratch, frame->size, grain->channels);
    fit_frame(frame);

    grain->sound = memory_aligned(grain->channels * grain->frames, sizeof(float));
    for (size_t c = 0; c < grain->channels; c++) {
        float *sound = scratch->sound + c * frame->size;
        spectral_frame_read(worker, frame, &frame->active, 0, c, sound);
        memcpy(grain->sound + c * grain->frames, sound + frame->lead,
               grain->frames * sizeof *sound);
        if (frame->has_attack) {
            spectral_frame_split(frame, frame->attack_frame, sound, scratch->other);
            spectral_transform(worker, spectral_frame_bins(frame, c, true), scratch->other,
                               frame->size);
        }
        spectral_transform(worker, spectral_frame_bins(frame, c, false), sound, frame->size);
    }
    return frame;
}
