/* Follows the pitch of each note from where it first holds, until it leaves and stays away. */
#include "analysis/note_changes.h"

#include <stdlib.h>

#include "analysis/contour.h"
#include "base/memory.h"

enum {
    HOLD_FRAMES = 8,    /* A note starts when so many frames lie within a step of their mean. */
    RECENT_FRAMES = 18, /* Its pitch is the mean of its last so many, a cycle of vibrato. */
    STEP_FRAMES = 12,   /* A step must last longer than half such a cycle. */
    LEAP_FRAMES = 6,
    RISE_FRAMES = 3,       /* In which a note that is struck comes up. */
    MOST_SLIDE_FRAMES = 6, /* Of the way out of a note, that are taken off it. */
};

static const double STEP_CENTS = 60;
static const double LEAP_CENTS = 170;
static const double SLIDE_CENTS = 20;
/* A note that is struck after a gap is a new one, if it lies even this far from the last. */
static const double RESTRUCK_CENTS = 8;
static const double GAP_SHARE = 0.2;    /* Of the level on both sides. */
static const double FAINT_SHARE = 0.01; /* Of the top level. A fainter frame's pitch is ignored. */

struct pitched_frame {
    size_t frame;
    double cents;
};

struct pitch_track {
    struct pitched_frame *items;
    size_t count;
    const float *level; /* By analysis frame. */
    double faint_level;
};

/* It is in the octave of the last. */
static double mean_cents(const struct pitch_track *track, size_t first, size_t end)
{
    const double last = track->items[end - 1].cents;
    double sum = 0;
    for (size_t i = first; i < end; i++) {
        sum += within_octave(track->items[i].cents - last);
    }
    return last + sum / (double)(end - first);
}

static bool holds(const struct pitch_track *track, size_t first)
{
    const double mean = mean_cents(track, first, first + HOLD_FRAMES);
    bool near = true;
    for (size_t i = first; i < first + HOLD_FRAMES; i++) {
        near &= fabs(within_octave(track->items[i].cents - mean)) <= STEP_CENTS;
    }
    return near;
}

/* Whether so many frames from `first` all lie on one side of a pitch, and so far from it. */
static bool stays_away(const struct pitch_track *track, size_t first, size_t frames, double cents,
                       double distance)
{
    const double side = within_octave(track->items[first].cents - cents) < 0 ? -1 : 1;
    bool away = first + frames <= track->count;
    for (size_t i = first; away && i < first + frames; i++) {
        const double off = side * within_octave(track->items[i].cents - cents);
        away = off > distance || off < -600 + LEAP_CENTS; /* A tritone lies on either side. */
    }
    return away;
}

/* The last analysis frame from `first` to `last` that is about as quiet as any. */
static size_t end_of_gap(const struct pitch_track *track, size_t first, size_t last)
{
    float least = track->level[last];
    for (size_t i = first; i < last; i++) {
        least = fminf(least, track->level[i]);
    }
    while (track->level[last] > 2 * max_double(least, track->faint_level / 2)) {
        last--;
    }
    return last;
}

/* The analysis frame at which a note ends, or 0 if it is the last. `next` is the index of its first
 * pitched frame, and becomes that of the first one after it. */
static size_t follow_note(const struct pitch_track *track, size_t *next)
{
    const struct pitched_frame *items = track->items;
    const size_t first = *next;
    float top = track->level[items[first + HOLD_FRAMES / 2].frame];
    for (size_t i = first + HOLD_FRAMES; i + LEAP_FRAMES <= track->count; i++) {
        const double cents =
            mean_cents(track, i - first > RECENT_FRAMES ? i - RECENT_FRAMES : first, i);
        const size_t risen = items[i + RISE_FRAMES].frame;
        const size_t gap = end_of_gap(track, items[i - 1].frame, risen);
        top = fmaxf(top, track->level[items[i - 1].frame]);
        *next = i;
        if (track->level[gap] < GAP_SHARE * fminf(top, track->level[risen]) &&
            fabs(mean_cents(track, i, i + LEAP_FRAMES) - cents) > RESTRUCK_CENTS) {
            return gap;
        }
        if (stays_away(track, i, STEP_FRAMES, cents, STEP_CENTS) ||
            stays_away(track, i, LEAP_FRAMES, cents, LEAP_CENTS)) {
            size_t last = i - 1;
            while (i - last < MOST_SLIDE_FRAMES && last >= first + HOLD_FRAMES &&
                   fabs(within_octave(items[last].cents - cents)) > SLIDE_CENTS) {
                last--;
            }
            return last + 1 < i ? items[last].frame
                                : end_of_gap(track, items[last].frame, items[i].frame - 1);
        }
    }
    return 0;
}

struct note_changes note_changes_find(const struct analysis *analysis, float top_level)
{
    struct pitch_track track = {.items = memory_new(analysis->frames, sizeof *track.items),
                                .level = analysis->track[DESCRIPTOR_LEVEL],
                                .faint_level = FAINT_SHARE * top_level};
    for (size_t i = 0; i < analysis->frames; i++) {
        const double hz = analysis->track[DESCRIPTOR_PITCH][i];
        if (hz > 0 && track.level[i] > track.faint_level) {
            track.items[track.count++] =
                (struct pitched_frame){i, CENTS_PER_NEPER * portable_log(hz)};
        }
    }
    struct note_changes changes = {memory_new(track.count / HOLD_FRAMES + 1, sizeof(double)), 0};
    for (size_t i = 0; i + HOLD_FRAMES <= track.count;) {
        if (!holds(&track, i)) {
            i++;
            continue;
        }
        const size_t end = follow_note(&track, &i);
        if (end == 0) {
            break;
        }
        changes.seconds[changes.count++] = (double)end / ANALYSIS_RATE_HZ;
    }
    free(track.items);
    return changes;
}

struct note_span note_span_at(const struct note_changes *changes, double seconds)
{
    size_t low = 0;
    for (size_t high = changes->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (changes->seconds[middle] <= seconds) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return (struct note_span){low > 0 ? changes->seconds[low - 1] : -INFINITY,
                              low < changes->count ? changes->seconds[low] : INFINITY};
}
