/* Oscillators and drifts. */
#include "schedule/waves.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "numeric/portable.h"
#include "numeric/random.h"
#include "schedule/forms.h"
#include "schedule/integral.h"

/* A scan whose speed is a mask draws it anew this often. */
static const double REDRAW_SECONDS = 0.02;

/* The integral of one wave's rate, as far as it has been needed. */
struct wave_clock {
    bool redraws;
    struct integral integral;
    struct cell *cells;
    size_t count;
    size_t capacity;
};

/* The walk's two ends of the step that was last asked for: each costs forty draws. */
struct stride {
    double step;
    double from;
    double to;
};

void wave_clocks_free(struct take *take)
{
    for (size_t i = 0; i < take->clock_capacity; i++) {
        if (take->clocks[i] != NULL) {
            free(take->clocks[i]->cells);
            free(take->clocks[i]);
        }
    }
    free(take->clocks);
    take->clocks = NULL;
    take->clock_count = take->clock_capacity = 0;
}

/* The entry that holds the rate's clock, or the empty one where it belongs. */
static struct wave_clock **probe(const struct take *take, const struct value *rate)
{
    const size_t mask = take->clock_capacity - 1;
    size_t at = (size_t)random_key(0, (uintptr_t)rate) & mask;
    while (take->clocks[at] != NULL && take->clocks[at]->integral.value != rate) {
        at = (at + 1) & mask;
    }
    return &take->clocks[at];
}

static void widen_clocks(struct take *take)
{
    struct wave_clock **old = take->clocks;
    const size_t old_capacity = take->clock_capacity;
    take->clock_capacity = old_capacity > 0 ? 2 * old_capacity : 4;
    take->clocks = memory_new(take->clock_capacity, sizeof(struct wave_clock *));
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i] != NULL) {
            *probe(take, old[i]->integral.value) = old[i];
        }
    }
    free(old);
}

static struct wave_clock *find_clock(struct evaluator *evaluator, struct take *take,
                                     const struct value *rate, bool scans)
{
    if (2 * take->clock_count >= take->clock_capacity) {
        widen_clocks(take);
    }
    struct wave_clock **entry = probe(take, rate);
    if (*entry == NULL) {
        *entry = memory_new(1, sizeof **entry);
        (*entry)->redraws = scans && evaluator_traits(evaluator, take, rate).drawn;
        integral_init(&(*entry)->integral, evaluator, take, rate);
        take->clock_count++;
    }
    return *entry;
}

static bool advance(struct wave_clock *clock, struct evaluator *inner, struct take *take)
{
    if (!clock->redraws) {
        return integral_advance(&clock->integral, inner, take);
    }
    struct cell *cell = &clock->integral.cell;
    *cell = (struct cell){.start_seconds = cell->end_seconds,
                          .end_seconds = (double)(clock->count + 1) * REDRAW_SECONDS,
                          .before = cell->after};
    const struct moment middle = {cell->start_seconds + REDRAW_SECONDS / 2, clock->count};
    evaluator_bind(inner, take, &middle, 1);
    evaluate(inner, clock->integral.value, &cell->term[0]);
    evaluator_bind(inner, take, NULL, 0);
    cell->after = cell_sum_at(cell, cell->end_seconds);
    return true;
}

static double cycles_at(struct evaluator *inner, struct take *take, struct wave_clock *clock,
                        double seconds)
{
    while ((clock->count == 0 ||
            clock->integral.cell.end_seconds <= lesser(seconds, take->cloud->length_seconds)) &&
           advance(clock, inner, take)) {
        clock->cells =
            memory_grow(clock->cells, &clock->capacity, clock->count + 1, sizeof *clock->cells);
        clock->cells[clock->count++] = clock->integral.cell;
    }
    if (clock->count == 0) {
        return 0;
    }
    size_t low = 0;
    for (size_t high = clock->count - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (clock->cells[middle].end_seconds <= seconds) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return cell_sum_at(&clock->cells[low], seconds);
}

static void count_cycles(struct evaluator *evaluator, const struct value *rate, bool scans,
                         double *cycles)
{
    if (rate->kind == VALUE_CONSTANT) {
        for (size_t i = 0; i < evaluator->count; i++) {
            cycles[i] = rate->constant * evaluator->moments[i].seconds;
        }
        return;
    }
    struct wave_clock *clock = find_clock(evaluator_inner(evaluator), evaluator->take, rate, scans);
    for (size_t i = 0; i < evaluator->count; i++) {
        cycles[i] =
            cycles_at(evaluator->inner, evaluator->take, clock, evaluator->moments[i].seconds);
    }
    evaluator->failed |= evaluator->inner->failed;
}

void evaluate_integral(struct evaluator *evaluator, const struct value *value, double *out)
{
    count_cycles(evaluator, value->child[0], true, out);
}

/* From 0 up to 1 at a half, and back. */
static double zigzag(double cycles)
{
    return 2 * fabs(cycles - round(cycles));
}

/* The slope that keeps a cubic between its two points: the harmonic mean of those either side. */
static double gentle_slope(double before, double after)
{
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

static double spline_share(uint64_t key, uint64_t step, double f)
{
    double point[4];
    for (uint64_t k = 0; k < 4; k++) {
        point[k] = random_uniform(key, step + k - 1);
    }
    const double rise = point[2] - point[1];
    const double out = gentle_slope(point[1] - point[0], rise);
    const double in = gentle_slope(rise, point[3] - point[2]);
    return point[1] + f * (out + f * (3 * rise - 2 * out - in + f * (out + in - 2 * rise)));
}

/* It starts in the middle, and is reflected at the edges. */
static double walk_share(uint64_t key, double cycles, double deviation, struct stride *stride)
{
    const double step = fmod(floor(fabs(cycles)), 0x1p39);
    if (step != stride->step) {
        *stride = (struct stride){step, random_walk(key, (uint64_t)step),
                                  random_walk(key, (uint64_t)step + 1)};
    }
    const double position = stride->from + (stride->to - stride->from) * fmod(fabs(cycles), 1);
    return zigzag((0.5 + deviation * position) / 2);
}

static double wave_share(const struct value *value, uint64_t key, double cycles,
                         struct stride *stride)
{
    /* An onset that rounding leaves just short of a jump belongs after it. */
    const double whole = floor(cycles + 1e-9);
    const double part = greater(cycles - whole, 0);
    switch (value->wave) {
    case WAVE_SINE:
        return (1 + portable_sin_turns(cycles)) / 2;
    case WAVE_TRIANGLE:
        return zigzag(cycles + 0.25);
    case WAVE_SQUARE:
        return part < 0.5 - 1e-9;
    case WAVE_SAW:
        return part;
    case WAVE_SPLINE:
        return spline_share(key, (uint64_t)(int64_t)whole, part);
    case WAVE_HOLD:
        return random_uniform(key, (uint64_t)(int64_t)whole);
    default:
        return walk_share(key, cycles, value->child[WAVE_STRIDE]->constant, stride);
    }
}

void evaluate_wave(struct evaluator *evaluator, const struct value *value, double *out)
{
    const uint64_t key = random_key(evaluator->take->key, value->salt);
    const double *phase = evaluate_part(evaluator, value->child[WAVE_PHASE]);
    struct stride stride = {.step = -1};
    count_cycles(evaluator, value->child[WAVE_RATE], false, out);
    for (size_t i = 0; i < evaluator->count; i++) {
        const double cycles = out[i] + phase[i];
        out[i] = fabs(cycles) < 0x1p52 ? wave_share(value, key, cycles, &stride) : NAN;
    }
    evaluate_band(evaluator, value, out);
}
