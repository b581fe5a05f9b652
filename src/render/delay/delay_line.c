/* Writes a delay line, with its feedback and freezes, and works out where its taps read. */
#include "render/delay/delay_line.h"

#include <stdlib.h>
#include <string.h>

#include "audio/rate_conversion.h"
#include "base/limits.h"
#include "base/memory.h"
#include "render/playback/play.h"
#include "render/playback/playhead.h"

/* The writing fades out before a freeze and in after it, so that the join does not click. */
static const double FADE_SECONDS = 0.002;
static const double RELEASE_SECONDS = 0.1;
static const double LOWEST_FEEDBACK_HZ = 5;
/* Too small for a float; it keeps a double from being subnormal. */
static const double ANTI_DENORMAL = 1e-100;
static const float NEGLIGIBLE = 1e-20F; /* An echo must not die away into slow subnormal numbers. */

struct tapping_grain {
    const struct grain *grain;
    struct prepared_grain prepared;
};

/* How far ahead of its position a tap reads, because of the band-limiting filter. */
static double reach_frames(double top_speed)
{
    const size_t mip_level = mip_level_for_speed(top_speed * MIP_OVERLAP);
    return max_double((double)mip_reach(mip_level), (double)mip_reach(UNIT_SPEED_MIP)) +
           mip_size(mip_level) / 4.0 + 1;
}

/* The most frames that are written before its last grain or the render ends, in whole blocks. */
static int64_t fillable_frames(const struct delay_line *line, const struct render_request *request)
{
    const double longest_seconds =
        min_double(line->controls->longest_seconds, line->source->line_seconds);
    const int64_t grains_end =
        line->needed_until_frame + frame_at(longest_seconds, request->rate_hz) + GROUP;
    const struct frame_range filled =
        frame_range_overlap((struct frame_range){line->start_frame, grains_end},
                            (struct frame_range){line->start_frame, request->blocks.range.end});
    return filled.end - filled.first + MAX_BLOCK_FRAMES;
}

/* Where the write point will be at a frame, or else where it is if it has passed that. */
static struct write_point point_at(struct delay_line *line, int64_t frame)
{
    struct write_point point = line->point;
    while (point.frame < frame) {
        freeze_schedule_step(&line->freezes, &point, frame);
    }
    return point;
}

void delay_line_init(struct delay_line *line, const struct render_request *request, size_t index,
                     int64_t lag_frames)
{
    const struct delay_controls *controls = &request->lines[index];
    const struct source *source = &request->sources[controls->source];
    const double rate_hz = request->rate_hz;
    const double margin_frames = 3 * reach_frames(LIMIT_SPEED);
    *line = (struct delay_line){
        .controls = controls,
        .source = source,
        .thread = request->threads,
        .start_frame = frame_at(source->line_start_seconds, rate_hz),
        .needed_until_frame =
            frame_at(min_double(controls->until_seconds, LIMIT_PIECE_SECONDS), rate_hz) + 1,
        /* A tap may start a line's length behind, and fall back by as much again. */
        .kept_frames = (int64_t)(2 * source->line_seconds * rate_hz + margin_frames),
        .lag_frames = lag_frames,
        .thawed_frame = INT64_MIN / 2,
        .offset_share = TWO_PI * LOWEST_FEEDBACK_HZ / rate_hz,
        .release = (float)portable_exp(-1 / (RELEASE_SECONDS * rate_hz))};
    line->fillable_frames = fillable_frames(line, request);
    const int64_t unwrapped = line->fillable_frames + (int64_t)margin_frames;
    const int64_t wrapped = line->kept_frames + lag_frames;
    line->ring_frames = unwrapped < wrapped ? unwrapped : wrapped;
    line->point =
        freeze_schedule_init(&line->freezes, &controls->freeze, line->thread, line->start_frame);
    if (control_is_always(&controls->feedback, 0)) {
        const int64_t first = request->blocks.range.first;
        const int64_t until = first < line->needed_until_frame ? first : line->needed_until_frame;
        line->first_read_frame = point_at(line, until).written - line->kept_frames;
    }
}

void delay_line_free(struct delay_line *line)
{
    arena_free(&line->arena);
    freeze_schedule_free(&line->freezes);
    free(line->taps);
}

struct delay_tap delay_line_place_tap(struct delay_line *line, const struct render_context *shared,
                                      const struct grain *grain)
{
    struct active_grain active;
    active_grain_init(&active, shared, grain);
    const double *value = grain->value;
    const int64_t end_frame = active.first_frame + active.frames;
    const double top_speed = value[PARAMETER_SPEED] * max_glide_ratio(&active);
    struct write_point point = point_at(line, active.first_frame);
    const double head = (double)point.written -
                        (point.frozen || point.frame > active.first_frame ? 0 : active.lead);
    /* The latest start from which it never passes the write point, which moves in straight lines.
     */
    double latest = INFINITY;
    for (;; freeze_schedule_step(&line->freezes, &point, end_frame)) {
        latest = min_double(latest,
                            (double)point.written -
                                max_double(top_speed, 0) *
                                    frames_since_onset(&active, point.frame - active.first_frame));
        if (point.frame >= end_frame) {
            break;
        }
    }
    latest -= reach_frames(fabs(top_speed));
    const double position =
        min_double(head - value[PARAMETER_DELAY] * active.rate_hz, latest - GROUP);

    line->needed_until_frame =
        end_frame > line->needed_until_frame ? end_frame : line->needed_until_frame;
    return (struct delay_tap){position, latest - position};
}

void delay_line_add_tap(struct delay_line *line, const struct grain *grain, struct delay_tap tap)
{
    line->taps =
        memory_grow(line->taps, &line->tap_capacity, line->tap_count + 1, sizeof *line->taps);
    line->taps[line->tap_count++] = (struct tapping_grain){grain, {.tap = tap}};
}

/* Overlapping grains are all in phase at 0 Hz, which would swamp the rest, so that is filtered out.
 * The limiter's attack is instant, so what is fed back never passes full scale. */
static void feed_back(struct delay_line *line, int64_t first_frame, size_t frames,
                      const float *tapped, float *input)
{
    float gains[RESYNC_FRAMES];
    const bool varies =
        control_fill(&line->controls->feedback, line->thread, first_frame, frames, gains);
    float peak = line->peak;
    double offset = line->offset;
    for (size_t i = 0; i < frames; i++) {
        const float fed = (float)(tapped[i] - offset) * gains[varies ? i : 0];
        offset =
            offset * (1 - line->offset_share) + (tapped[i] * line->offset_share + ANTI_DENORMAL);
        const float size = fabsf(fed);
        const float released = peak > 1 ? peak * line->release : 1;
        peak = size > released ? size : released;
        input[i] += size < NEGLIGIBLE ? 0 : peak > 1 ? fed / peak : fed;
    }
    line->peak = peak;
    line->offset = offset;
}

/* Writes from the write point, which is not frozen, up to a frame that no change comes before. */
static void write_run(struct delay_line *line, int64_t end_frame, float *input)
{
    const struct write_point *point = &line->point;
    const int64_t fade = (int64_t)(FADE_SECONDS * line->ring->rate_hz);
    const int64_t freezes = freeze_schedule_next_change(&line->freezes, point, end_frame + fade);
    const int64_t frames = end_frame - point->frame;
    for (int64_t i = 0;
         (point->frame < line->thawed_frame + fade || freezes < end_frame + fade) && i < frames;
         i++) {
        const int64_t since = point->frame + i - line->thawed_frame;
        const int64_t until = freezes - point->frame - i;
        const double share = min_double((double)(since < until ? since : until) / (double)fade, 1);
        input[i] *= (float)(share * share * (3 - 2 * share));
    }
    const int64_t at = point->written % line->ring_frames;
    const int64_t fitting = frames < line->ring_frames - at ? frames : line->ring_frames - at;
    memcpy(line->ring->channel[0] + at, input, (size_t)fitting * sizeof *input);
    memcpy(line->ring->channel[0], input + fitting, (size_t)(frames - fitting) * sizeof *input);
}

static void write_frames(struct delay_line *line, int64_t first_frame, size_t frames, float *input)
{
    const int64_t end_frame = first_frame + (int64_t)frames;
    struct write_point *point = &line->point;
    while (point->frame < end_frame) {
        const bool frozen = point->frozen;
        if (!frozen) {
            write_run(line, freeze_schedule_next_change(&line->freezes, point, end_frame),
                      input + (point->frame - first_frame));
        }
        freeze_schedule_step(&line->freezes, point, end_frame);
        line->thawed_frame = frozen && !point->frozen ? point->frame : line->thawed_frame;
    }
    freeze_schedule_forget(&line->freezes, point);
}

/* In this many frames, no tap can reach what has not been written. */
static size_t safe_frames(const struct delay_line *line)
{
    double spare = RESYNC_FRAMES;
    for (size_t i = 0; i < line->tap_count; i++) {
        spare = min_double(spare, line->taps[i].prepared.tap.spare_frames);
    }
    return (size_t)max_double(spare, GROUP) / GROUP * GROUP;
}

/* It leaves out what may be overwritten while the block is under way. In a ring that never wraps,
 * that is only silence from before the line's start. */
static void update_signal(const struct delay_line *line, struct signal *signal)
{
    const int64_t written = line->point.written;
    const int64_t ahead = written + line->lag_frames;
    const int64_t intact =
        (ahead < line->fillable_frames ? ahead : line->fillable_frames) - line->ring_frames;
    signal->samples = line->ring;
    signal->is_line = true;
    signal->end_frame = written;
    signal->first_frame =
        written - line->kept_frames > intact ? written - line->kept_frames : intact;
}

/* Gives silence in place of what no tap will read, which spares converting that part of the file.
 */
static void read_input(struct delay_line *line, const struct block *block, float *input)
{
    const int64_t end_frame = block->first_frame + (int64_t)block->frames;
    const struct write_point *point = &line->point;
    if (point->written + (int64_t)block->frames <= line->first_read_frame ||
        (point->frozen &&
         freeze_schedule_next_change(&line->freezes, point, end_frame) == end_frame)) {
        memset(input, 0, block->frames * sizeof *input);
        return;
    }
    const struct samples *file = line->source->data->samples;
    rate_conversion_make(file, block->first_frame - line->start_frame, block->frames);
    samples_copy(file, 0, block->first_frame - line->start_frame, block->frames, input);
}

static void write_block(struct delay_line *line, struct worker *worker, const struct block *block,
                        struct signal *signal)
{
    static const struct panner mono = {.kind = LAYOUT_MONO, .channels = 1};
    const bool feeds_back = !control_is_always(&line->controls->feedback, 0);
    const size_t step = feeds_back ? safe_frames(line) : RESYNC_FRAMES;
    for (size_t done = 0; done < block->frames; done += step) {
        float input[RESYNC_FRAMES];
        _Alignas(64) float tapped[RESYNC_FRAMES];
        const struct block sub_block = {.first_frame = block->first_frame + (int64_t)done,
                                        .frames = block->frames - done < step ? block->frames - done
                                                                              : step,
                                        .channels = 1,
                                        .sound = tapped};
        read_input(line, &sub_block, input);
        if (feeds_back) {
            update_signal(line, signal);
            memset(tapped, 0, sub_block.frames * sizeof *tapped);
            play_begin(worker, &mono, &sub_block);
            for (size_t i = 0; i < line->tap_count; i++) {
                play_grains(worker, line->taps[i].grain, &line->taps[i].prepared, 1, NULL);
            }
            play_finish(worker);
            feed_back(line, sub_block.first_frame, sub_block.frames, tapped, input);
        }
        write_frames(line, sub_block.first_frame, sub_block.frames, input);
    }
}

void delay_line_advance(struct delay_line *line, struct worker *worker, const struct block *block,
                        int64_t finished_frame, struct signal *signal)
{
    const bool started = block->first_frame + (int64_t)block->frames > line->start_frame;
    if (line->tap_count > 0 || (started && block->first_frame < line->needed_until_frame)) {
        if (line->ring == NULL) {
            line->ring =
                samples_new(&line->arena, 1, line->ring_frames, worker->shared->request->rate_hz);
            line->ring->loops = true;
            memset(line->ring->channel[0], 0, (size_t)line->ring_frames * sizeof(float));
        }
        write_block(line, worker, block, signal);
    } else if (line->ring != NULL && finished_frame >= line->needed_until_frame + RESYNC_FRAMES) {
        arena_free(&line->arena);
        line->ring = NULL;
    }
    update_signal(line, signal);
    line->tap_count = 0;
}
