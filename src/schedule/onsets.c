/* Moving, thinning and limiting a clock's onsets. */
#include "schedule/onsets.h"

#include <math.h>

#include "base/limits.h"
#include "numeric/portable.h"
#include "numeric/random.h"

static double grid_reach(struct evaluator *evaluator, const struct take *take)
{
    const struct value *grid = take->cloud->value[PARAMETER_ONSET];
    if (grid == NULL) {
        return 0;
    }
    const struct traits step = evaluator_traits(evaluator, take, grid->child[QUANTIZE_STEP]);
    return step.lowest > 0 ? step.highest : INFINITY;
}

void onsets_init(struct onsets *onsets, struct evaluator *evaluator, struct take *take,
                 double from_seconds)
{
    *onsets = (struct onsets){
        .reach_seconds = grid_reach(evaluator, take) +
                         evaluator_parameter_traits(evaluator, take, PARAMETER_JITTER).highest,
        .settled_seconds = -INFINITY};
    /* Under a polyphony, each grain depends on all those before it. */
    const bool limited = take->cloud->value[PARAMETER_POLYPHONY] != NULL;
    clock_init(&onsets->clock, evaluator, take, limited ? 0 : from_seconds - onsets->reach_seconds);
}

void onsets_free(struct onsets *onsets)
{
    clock_free(&onsets->clock);
    heap_free(&onsets->moved);
    heap_free(&onsets->sounding);
}

/* A grid point outside the cloud takes its grain with it. Jitter bounces off the cloud's ends. */
static void move_batch(struct onsets *onsets)
{
    struct evaluator *evaluator = onsets->clock.evaluator;
    struct take *take = onsets->clock.take;
    struct moment moments[BATCH];
    const size_t count = clock_read(&onsets->clock, moments, BATCH);
    onsets->settled_seconds =
        count < BATCH ? INFINITY : moments[count - 1].seconds - onsets->reach_seconds;
    evaluator_bind(evaluator, take, moments, count);
    const bool gridded = take->cloud->value[PARAMETER_ONSET] != NULL;
    const double *grid = evaluator_slot(evaluator, PARAMETER_ONSET);
    const double *jitter = evaluator_slot(evaluator, PARAMETER_JITTER);
    const uint64_t key = random_key(take->key, name_hash("jittered"));
    const double end = take->cloud->length_seconds - CLOCK_TOLERANCE_SECONDS;
    for (size_t i = 0; i < count; i++) {
        double seconds = gridded ? grid[i] : moments[i].seconds;
        if (seconds < -CLOCK_TOLERANCE_SECONDS || seconds >= end) {
            continue;
        }
        seconds += jitter[i] * (2 * random_uniform(key, moments[i].number) - 1);
        seconds = fmod(fabs(seconds), 2 * end);
        heap_push(&onsets->moved,
                  (struct heap_entry){lesser(seconds, 2 * end - seconds), moments[i].number, 0});
    }
    evaluator_bind(evaluator, take, NULL, 0);
}

static bool has_room(const struct onsets *onsets)
{
    const struct cloud *cloud = onsets->clock.take->cloud;
    if (onsets->moved.count <= LIMIT_MOVED_ONSETS) {
        return true;
    }
    onsets->clock.evaluator->failed = true;
    return diagnose_error(
        onsets->clock.evaluator->diagnostics, cloud->where,
        "more than the limit of %d onsets lie within reach of this cloud's "
        "\"jitter\" and \"quantize\"; use less jitter, or a grid that repeats sooner",
        LIMIT_MOVED_ONSETS);
}

static size_t read_moved(struct onsets *onsets, struct moment *moments, size_t capacity)
{
    if (onsets->reach_seconds == 0) {
        return clock_read(&onsets->clock, moments, capacity);
    }
    struct heap *moved = &onsets->moved;
    size_t count = 0;
    while (count < capacity) {
        if (moved->count > 0 && moved->entries[0].time < onsets->settled_seconds) {
            moments[count++] = (struct moment){moved->entries[0].time, moved->entries[0].rank};
            heap_pop(moved);
        } else if (onsets->settled_seconds == INFINITY || !has_room(onsets)) {
            break;
        } else {
            move_batch(onsets);
        }
    }
    return count;
}

/* Each whole octave silences every other grain, and a part of one fades those that go next. */
double octaviation_gain(double octaves, uint64_t number)
{
    const unsigned whole = (unsigned)octaves;
    if ((number & (((uint64_t)1 << whole) - 1)) != 0) {
        return 0;
    }
    return number >> whole & 1 ? 1 - (octaves - whole) : 1;
}

static size_t thin(const struct onsets *onsets, struct moment *moments, size_t count)
{
    struct evaluator *evaluator = onsets->clock.evaluator;
    struct take *take = onsets->clock.take;
    const struct value *const *value = take->cloud->value;
    if (value[PARAMETER_PROBABILITY] == NULL && value[PARAMETER_PATTERN] == NULL &&
        value[PARAMETER_OCTAVIATION] == NULL) {
        return count;
    }
    evaluator_bind(evaluator, take, moments, count);
    const double *probability = evaluator_slot(evaluator, PARAMETER_PROBABILITY);
    const double *pattern = evaluator_slot(evaluator, PARAMETER_PATTERN);
    const double *octaves = evaluator_slot(evaluator, PARAMETER_OCTAVIATION);
    const uint64_t key = random_key(take->key, name_hash("sounds"));
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t number = moments[i].number;
        if (pattern[i] != 0 && random_uniform(key, number) < probability[i] &&
            octaviation_gain(octaves[i], number) > 0) {
            moments[kept++] = moments[i];
        }
    }
    return kept;
}

/* Whether a grain may sound. One that defers waits, behind those before it, for a grain to end. */
static bool admit(struct onsets *onsets, struct moment *moment)
{
    struct evaluator *evaluator = onsets->clock.evaluator;
    struct take *take = onsets->clock.take;
    struct heap *sounding = &onsets->sounding;
    moment->seconds = greater(moment->seconds, onsets->latest_seconds);
    for (;;) {
        if (moment->seconds >= take->cloud->length_seconds - CLOCK_TOLERANCE_SECONDS) {
            return false;
        }
        while (sounding->count > 0 &&
               sounding->entries[0].time <= moment->seconds + CLOCK_TOLERANCE_SECONDS) {
            heap_pop(sounding);
        }
        if (sounding->count == 0 ||
            (double)sounding->count + 0.5 <=
                evaluate_once(evaluator, take, PARAMETER_POLYPHONY, *moment)) {
            break;
        }
        if (!take->cloud->defers) {
            return false;
        }
        onsets->latest_seconds = moment->seconds = sounding->entries[0].time;
    }
    const double duration = evaluate_once(evaluator, take, PARAMETER_DURATION, *moment);
    heap_push(sounding, (struct heap_entry){moment->seconds + duration, 0, 0});
    return true;
}

static size_t limit(struct onsets *onsets, struct moment *moments, size_t count)
{
    if (onsets->clock.take->cloud->value[PARAMETER_POLYPHONY] == NULL) {
        return count;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        moments[kept] = moments[i];
        kept += admit(onsets, &moments[kept]);
    }
    return kept;
}

size_t onsets_read(struct onsets *onsets, struct moment *moments, size_t capacity)
{
    for (;;) {
        const size_t count = read_moved(onsets, moments, capacity);
        const size_t kept = limit(onsets, moments, thin(onsets, moments, count));
        if (count == 0 || kept > 0) {
            return kept;
        }
    }
}
