/* Sources that are read from samples: files, tables and delay lines. */
#include <string.h>

#include "base/limits.h"
#include "render/players.h"

enum {
    SILENT_SAMPLES = 8, /* This far outside a recording, every tap is in its margin. */
    TAPS_BEFORE = 2,
    TAPS_AFTER = 3,
};

/* So near to a whole frame, at its own speed, a recording is copied exactly. */
static const double ALIGNED_FRAMES = 1e-6;

/* Whether the span stays further than `reach` outside a recording that does not loop. */
static bool is_outside(const struct voice *voice, struct span span, struct track track,
                       const struct samples *samples, double reach)
{
    const double first = track_at(track, voice_time(voice, span.first));
    const double last = track_at(track, voice_time(voice, span.first + (int64_t)span.frames));
    return !samples->loops &&
           (greater(first, last) < -reach || lesser(first, last) > (double)samples->frames + reach);
}

static bool read_plainly(struct desk *desk, const struct voice *voice, struct span span,
                         struct track track, const struct signal *signal, enum quality quality,
                         float *out)
{
    const struct samples *samples = signal->samples;
    if (is_outside(voice, span, track, samples, SILENT_SAMPLES)) {
        return false;
    }
    const int32_t origin = (int32_t)-track_locate(desk, voice, span, track,
                                                  samples->loops ? (uint32_t)samples->frames : 0);
    const int32_t lowest = origin - SILENT_SAMPLES;
    const int32_t highest = origin + (int32_t)samples->frames + SILENT_SAMPLES;
    const int32_t first = desk->whole[0];
    const int32_t last = desk->whole[span.frames - 1];
    if (track.bend != 0 || first < lowest || last < lowest || first > highest || last > highest) {
        desk->kernels->confine(desk->whole, span.frames, lowest, highest);
    }
    desk->kernels->read[quality](out, span.frames, samples->channel[signal->channel],
                                 desk_positions(desk, 0), origin);
    return true;
}

static double copy_top_speed(const struct ladder *ladder, size_t rung)
{
    (void)ladder;
    return band_top_speed(UNIT_SPEED_RUNG + rung);
}

/* Each run of groups whose lowest positions lie in one page is read from that page. */
static bool read_copy(const struct ladder *ladder, struct desk *desk, struct span span, size_t rung,
                      float *out)
{
    struct page_request request = {.signal = ladder->context, .rung = UNIT_SPEED_RUNG + rung};
    const double size = rung_size(request.rung);
    if (is_outside(ladder->voice, span, ladder->track, request.signal->samples, 8 * size)) {
        return false;
    }
    const struct track track = track_scaled(ladder->track, GROUP / size);
    const int64_t base = track_locate(desk, ladder->voice, span, track, 0);
    const int32_t *whole = desk->whole;
    const int32_t *lowest = track.speed < 0 ? whole + GROUP - 1 : whole;
    for (size_t first = 0, end = 0; first < span.frames; first = end) {
        const int32_t origin = lowest[first] & -PAGE;
        end = (lowest[span.frames - GROUP] & -PAGE) == origin ? span.frames : first + GROUP;
        while (end < span.frames && (lowest[end] & -PAGE) == origin) {
            end += GROUP;
        }
        if (track.bend != 0) {
            desk->kernels->confine(desk->whole + first, end - first, origin,
                                   origin + PAGE + PAGE_AFTER - READ_REACH);
        }
        request.number = (base + origin) / PAGE;
        request.lowest = whole[track.speed < 0 ? end - 1 : first] - origin - TAPS_BEFORE;
        request.highest = whole[track.speed < 0 ? first : end - 1] - origin + TAPS_AFTER;
        desk->kernels->read[QUALITY_SINC](out + first, end - first,
                                          pages_find(desk->stage->pages, &desk->bench, &request),
                                          desk_positions(desk, first), origin);
    }
    return true;
}

static bool read_cleanly(struct desk *desk, const struct voice *voice, struct span span,
                         struct track track, const struct signal *signal, float *out)
{
    const struct ladder ladder = {
        RUNGS - UNIT_SPEED_RUNG, copy_top_speed, read_copy, voice, track, 1, signal};
    if (track.bend == 0) {
        return read_copy(&ladder, desk, span, band_rung(fabs(track.speed)) - UNIT_SPEED_RUNG, out);
    }
    memset(out, 0, span.frames * sizeof *out);
    ladder_add(&ladder, desk, span, out);
    return true;
}

static struct signal signal_of(const struct voice *voice, size_t channel)
{
    const struct material *material = voice->source->material;
    return (struct signal){material->id, material->samples, channel, INT64_MIN, INT64_MAX};
}

bool play_file(struct desk *desk, const struct voice *voice, struct span span, size_t channel,
               float *out)
{
    const struct signal signal = signal_of(voice, channel);
    const struct samples *samples = signal.samples;
    double position = voice->value[PARAMETER_POSITION];
    position -= samples->loops ? floor(position) : 0;
    struct track track = {position * (double)samples->frames,
                          voice->value[PARAMETER_SPEED] * samples->rate_hz / voice->rate_hz,
                          voice->bend};
    const enum quality quality = desk->stage->request->quality;
    if (quality != QUALITY_SINC) {
        return read_plainly(desk, voice, span, track, &signal, quality, out);
    }
    const double first = track_at(track, voice->lead);
    if (fabs(track.speed) == 1 && track.bend == 0 &&
        fabs(first - nearest_whole(first)) < ALIGNED_FRAMES) {
        struct voice aligned = *voice;
        aligned.lead = 0;
        track.start = nearest_whole(first);
        return read_plainly(desk, &aligned, span, track, &signal, QUALITY_LINEAR, out);
    }
    return read_cleanly(desk, voice, span, track, &signal, out);
}

/* A table that has more harmonics than a wave table holds, and is read slowly enough for them to be
 * heard, is a looped recording. */
bool play_table(struct desk *desk, const struct voice *voice, struct span span, size_t channel,
                float *out)
{
    const struct signal signal = signal_of(voice, channel);
    const double size = (double)signal.samples->frames;
    struct track turns = track_of_pitch(voice);
    turns.start -= floor(turns.start);
    const struct track track = track_scaled(turns, size);
    const enum quality quality = desk->stage->request->quality;
    if (quality != QUALITY_SINC) {
        return read_plainly(desk, voice, span, track, &signal, quality, out);
    }
    const double most_harmonics = rung_size(RUNGS - 1);
    if (size > 2 * most_harmonics &&
        fabs(turns.speed) * voice_slowest(voice) * most_harmonics < 0.5 &&
        fabs(track.speed) * voice_fastest(voice) < LIMIT_READ_RATIO) {
        return read_cleanly(desk, voice, span, track, &signal, out);
    }
    return play_wave(desk, voice, span, channel, out);
}

/* The line has put the tap's place in it, in frames, in its position. */
bool play_tap(struct desk *desk, const struct voice *voice, struct span span, size_t channel,
              float *out)
{
    (void)channel;
    const struct stage *stage = desk->stage;
    const struct track track = {voice->value[PARAMETER_POSITION], voice->value[PARAMETER_SPEED],
                                voice->bend};
    return read_cleanly(
        desk, voice, span, track,
        &desk->lines[stage->line_of_source[voice->source - stage->request->sources]], out);
}
