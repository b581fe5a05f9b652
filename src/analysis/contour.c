/* Fits a line to the pitch in cents, by least squares among the frames that lie near it. Each frame
 * counts by the power with which it is heard. */
#include "analysis/contour.h"

#include <stdlib.h>

#include "base/memory.h"

enum { FEWEST_POINTS = 12, MOST_POINTS = 128 };

static const double PITCHED_SHARE = 0.3; /* Of the power, for the whole to have a pitch. */
/* Frames farther than this from the line belong to another note. A first fit, from the median,
 * reaches farther. */
static const double NOTE_REACH_CENTS = 100;
static const double FIRST_REACH_CENTS = 300;
/* A slope must leave at most this share of the stray, which it does not between two notes. */
static const double WORTHWHILE_STRAY_RATIO = 0.8;

/* A decay is followed down to the first of these shares of its level, and must reach the second. */
static const double LEAST_DECAYED_LEVEL = 0.03;
static const double MOST_DECAYED_LEVEL = 0.35;
static const double RESTRUCK_RATIO = 1.5; /* A level that rises so much is not dying away. */
static const double LONGEST_DECAY_SECONDS = 2;
static const double ATTACK_SECONDS = 0.06;

struct pitch_point {
    double cents; /* Above 1 Hz. */
    double at;    /* A fraction of the grain, from its middle. */
    double power;
};

struct pitch_points {
    struct pitch_point items[MOST_POINTS]; /* Those with a pitch. */
    size_t count;
    double pitched_power;
    double power;
};

struct pitch_line {
    double cents;
    double glide_cents;
    double centre; /* Of the points that it was fitted to. */
    double spread_cents;
};

static void gather_points(const struct grain_read *reading, struct pitch_points *points)
{
    const struct analysis *analysis = reading->analysis;
    const double length = (double)analysis->sound_frames / analysis->sound_rate_hz;
    const size_t count = (size_t)clamped(2 * fabs(reading->travel_seconds) * ANALYSIS_RATE_HZ,
                                         FEWEST_POINTS, MOST_POINTS);
    points->count = 0;
    points->pitched_power = points->power = 0;
    for (size_t i = 0; i < count; i++) {
        const double fraction = ((double)i + 0.5) / (double)count;
        double seconds = reading->start_seconds + fraction * reading->travel_seconds;
        seconds -= reading->sound->loops ? length * floor(seconds / length) : 0;
        const size_t frame = analysis_frame_at(analysis, seconds);
        const double level =
            seconds >= 0 && seconds < length ? analysis->track[DESCRIPTOR_LEVEL][frame] : 0;
        const double heard = level * outline_at(reading->envelope, fraction);
        const double hz = analysis->track[DESCRIPTOR_PITCH][frame];
        points->power += heard * heard;
        if (hz > 0 && heard != 0) {
            points->pitched_power += heard * heard;
            points->items[points->count++] = (struct pitch_point){
                CENTS_PER_NEPER * portable_log(hz), fraction - 0.5, heard * heard};
        }
    }
}

static int compare_points(const void *a, const void *b)
{
    const struct pitch_point *first = a;
    const struct pitch_point *second = b;
    return first->cents != second->cents ? COMPARE(first->cents, second->cents)
                                         : COMPARE(first->at, second->at);
}

/* By level, so that a loud attack does not decide it alone. It sorts the points. */
static double median_cents(struct pitch_points *points)
{
    qsort(points->items, points->count, sizeof *points->items, compare_points);
    double total = 0;
    for (size_t i = 0; i < points->count; i++) {
        total += sqrt(points->items[i].power);
    }
    size_t middle = 0;
    for (double below = sqrt(points->items[0].power);
         below < total / 2 && middle + 1 < points->count;) {
        below += sqrt(points->items[++middle].power);
    }
    return points->items[middle].cents;
}

static double cents_off(struct pitch_line line, struct pitch_point point)
{
    return within_octave(point.cents - line.cents - line.glide_cents * point.at);
}

/* Fits a new line to the points within reach of an old one. */
static struct pitch_line refit(const struct pitch_points *points, struct pitch_line line,
                               double reach_cents, bool slopes)
{
    double power = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (size_t i = 0; i < points->count; i++) {
        const struct pitch_point point = points->items[i];
        const double off = cents_off(line, point);
        const double weight = fabs(off) <= reach_cents ? point.power : 0;
        power += weight;
        x += weight * point.at;
        y += weight * off;
        xx += weight * point.at * point.at;
        xy += weight * point.at * off;
        yy += weight * off * off;
    }
    if (power == 0) {
        return line;
    }
    x /= power;
    y /= power;
    const double variance = xx / power - x * x;
    const double covariance = xy / power - x * y;
    const double slope = slopes && variance > 1e-6 ? covariance / variance : 0;
    return (struct pitch_line){line.cents + y - slope * x, line.glide_cents + slope, x,
                               sqrt(max_double(yy / power - y * y - slope * covariance, 0))};
}

static double stray_of(const struct pitch_points *points, struct pitch_line line)
{
    double sum = 0;
    for (size_t i = 0; i < points->count; i++) {
        sum += points->items[i].power *
               min_double(fabs(cents_off(line, points->items[i])), NOTE_REACH_CENTS);
    }
    return sum / points->pitched_power;
}

struct contour contour_of(const struct grain_read *reading)
{
    struct pitch_points points;
    gather_points(reading, &points);
    if (points.count == 0 || points.pitched_power < PITCHED_SHARE * points.power) {
        return (struct contour){.is_silent = points.power == 0, .unpitched = 1, .centre = 0.5};
    }
    const struct pitch_line median = {.cents = median_cents(&points)};
    struct pitch_line line =
        refit(&points, refit(&points, median, NOTE_REACH_CENTS, false), NOTE_REACH_CENTS, false);
    if (reading->straightens) {
        const struct pitch_line sloping =
            refit(&points, refit(&points, median, FIRST_REACH_CENTS, true), NOTE_REACH_CENTS, true);
        const double glide = fabs(sloping.glide_cents);
        if (glide >= LEAST_GLIDE_CENTS && glide <= MOST_GLIDE_CENTS &&
            stray_of(&points, sloping) < WORTHWHILE_STRAY_RATIO * stray_of(&points, line)) {
            line = sloping;
        }
    }
    const double stray = stray_of(&points, line);
    for (size_t i = 0; i < points.count; i++) {
        points.items[i].cents = cents_off(line, points.items[i]);
    }
    return (struct contour){.skew_cents = median_cents(&points),
                            .hz = portable_exp(line.cents / CENTS_PER_NEPER),
                            .glide_cents = line.glide_cents,
                            .stray_cents = stray,
                            .spread_cents = line.spread_cents,
                            .centre = line.centre + 0.5,
                            .unpitched = 1 - points.pitched_power / points.power};
}

bool contour_rises_from(const struct analysis *analysis, double seconds, double within_seconds,
                        double level)
{
    bool rises = seconds < within_seconds;
    const size_t end = analysis_frame_at(analysis, seconds);
    for (size_t i = analysis_frame_at(analysis, seconds - within_seconds); !rises && i < end; i++) {
        rises = analysis->track[DESCRIPTOR_LEVEL][i] < level;
    }
    return rises;
}

struct decay contour_decay(const struct analysis *analysis, double from_seconds)
{
    const float *level = analysis->track[DESCRIPTOR_LEVEL];
    const size_t first = analysis_frame_at(analysis, from_seconds);
    const size_t last = analysis_frame_at(analysis, from_seconds + LONGEST_DECAY_SECONDS);
    size_t quietest = first;
    for (size_t i = first; i <= last && level[i] > LEAST_DECAYED_LEVEL * level[first] &&
                           level[i] <= RESTRUCK_RATIO * level[quietest];
         i++) {
        quietest = level[i] < level[quietest] ? i : quietest;
    }
    const double seconds = (double)quietest / ANALYSIS_RATE_HZ - TAIL_SECONDS;
    const double left = level[analysis_frame_at(analysis, seconds)];
    if (seconds <= from_seconds || left >= MOST_DECAYED_LEVEL * level[first]) {
        return (struct decay){0};
    }
    size_t attack = first;
    const size_t earliest = analysis_frame_at(analysis, from_seconds - LONGEST_DECAY_SECONDS);
    for (float top = level[first]; attack > earliest && RESTRUCK_RATIO * level[attack] > top;) {
        top = fmaxf(top, level[--attack]);
    }
    return contour_rises_from(analysis, (double)attack / ANALYSIS_RATE_HZ, ATTACK_SECONDS, left)
               ? (struct decay){seconds, level[quietest] / level[first]}
               : (struct decay){0};
}
