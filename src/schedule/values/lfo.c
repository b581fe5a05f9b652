/* Oscillators and drifts. */
#include "schedule/values/lfo.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "numeric/portable_math.h"
#include "numeric/random.h"
#include "schedule/values/integral.h"
#include "schedule/values/value_eval.h"

/* A scan whose speed is a mask draws it anew this often. */
static const double REDRAW_SECONDS = 0.02;

enum { TABLE_CELLS = 4096, KEPT_TABLES = 16 };

/* Consecutive cells. They can be forgotten, and worked out again from `start`. */
struct cell_table {
    struct integral start;
    struct integral reached;
    struct cell *cells;
    size_t count;
    size_t capacity;
};

/* The integral of one wave's rate, as far as it has been needed. */
struct wave_clock {
    const struct value *rate;
    bool redraws;
    struct cell_table *tables;
    size_t table_count;
    size_t table_capacity;
    size_t
        kept[KEPT_TABLES]; /* The tables that may hold cells, each in slot number % KEPT_TABLES. */
};

/* The walk's two ends of the step that was last asked for: each costs forty draws. */
struct walk_step {
    double step;
    double from;
    double to;
};

void wave_clocks_free(struct cloud_state *cloud_state)
{
    for (size_t i = 0; i < cloud_state->clock_capacity; i++) {
        if (cloud_state->clocks[i] != NULL) {
            for (size_t k = 0; k < cloud_state->clocks[i]->table_count; k++) {
                free(cloud_state->clocks[i]->tables[k].cells);
            }
            free(cloud_state->clocks[i]->tables);
            free(cloud_state->clocks[i]);
        }
    }
    free(cloud_state->clocks);
    cloud_state->clocks = NULL;
    cloud_state->clock_count = cloud_state->clock_capacity = 0;
}

/* The entry that holds the rate's clock, or the empty one where it belongs. */
static struct wave_clock **probe(const struct cloud_state *cloud_state, const struct value *rate)
{
    const size_t mask = cloud_state->clock_capacity - 1;
    size_t at = (size_t)random_key(0, (uintptr_t)rate) & mask;
    while (cloud_state->clocks[at] != NULL && cloud_state->clocks[at]->rate != rate) {
        at = (at + 1) & mask;
    }
    return &cloud_state->clocks[at];
}

static void widen_clocks(struct cloud_state *cloud_state)
{
    struct wave_clock **old = cloud_state->clocks;
    const size_t old_capacity = cloud_state->clock_capacity;
    cloud_state->clock_capacity = old_capacity > 0 ? 2 * old_capacity : 4;
    cloud_state->clocks = memory_new(cloud_state->clock_capacity, sizeof(struct wave_clock *));
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i] != NULL) {
            *probe(cloud_state, old[i]->rate) = old[i];
        }
    }
    free(old);
}

static void add_table(struct wave_clock *clock, struct integral start)
{
    clock->tables = memory_grow(clock->tables, &clock->table_capacity, clock->table_count + 1,
                                sizeof *clock->tables);
    clock->tables[clock->table_count++] = (struct cell_table){.start = start, .reached = start};
}

/* A table takes the place of the last one that shares its slot, and its room too. Growing each
 * anew would leave holes in the heap. */
static struct cell_table *use_table(struct wave_clock *clock, size_t number)
{
    size_t *kept = &clock->kept[number % KEPT_TABLES];
    if (number != *kept && *kept % KEPT_TABLES == number % KEPT_TABLES) {
        struct cell_table *old = &clock->tables[*kept];
        clock->tables[number].cells = old->cells;
        clock->tables[number].capacity = old->capacity;
        *old = (struct cell_table){.start = old->start, .reached = old->start};
    }
    *kept = number;
    return &clock->tables[number];
}

static struct wave_clock *find_clock(struct evaluator *evaluator, struct cloud_state *cloud_state,
                                     const struct value *rate, bool scans)
{
    if (2 * cloud_state->clock_count >= cloud_state->clock_capacity) {
        widen_clocks(cloud_state);
    }
    struct wave_clock **entry = probe(cloud_state, rate);
    if (*entry == NULL) {
        *entry = memory_new(1, sizeof **entry);
        (*entry)->redraws = scans && evaluator_traits(evaluator, cloud_state, rate).drawn;
        (*entry)->rate = rate;
        struct integral integral;
        integral_init(&integral, evaluator, cloud_state, rate);
        add_table(*entry, integral);
        cloud_state->clock_count++;
    }
    return *entry;
}

/* Adds a cell to a table, or returns false if there are no more. */
static bool advance(const struct wave_clock *clock, struct cell_table *table,
                    struct evaluator *inner, struct cloud_state *cloud_state)
{
    struct cell *cell = &table->reached.cell;
    if (clock->redraws) {
        const size_t number = (size_t)(table - clock->tables) * TABLE_CELLS + table->count;
        *cell = (struct cell){.start_seconds = cell->end_seconds,
                              .end_seconds = (double)(number + 1) * REDRAW_SECONDS,
                              .before = cell->after};
        const struct grain_time middle = {cell->start_seconds + REDRAW_SECONDS / 2, number};
        evaluator_bind(inner, cloud_state, &middle, 1);
        evaluate(inner, clock->rate, &cell->term[0]);
        evaluator_bind(inner, cloud_state, NULL, 0);
        cell->after = cell_sum_at(cell, cell->end_seconds);
    } else if (!integral_advance(&table->reached, inner, cloud_state)) {
        return false;
    }
    table->cells =
        memory_grow(table->cells, &table->capacity, table->count + 1, sizeof *table->cells);
    table->cells[table->count++] = *cell;
    return true;
}

/* The last table that starts by then, or the first. */
static size_t table_at(const struct wave_clock *clock, double seconds)
{
    size_t low = 0;
    for (size_t high = clock->table_count - 1; low < high;) {
        const size_t middle = (low + high + 1) / 2;
        if (clock->tables[middle].start.cell.end_seconds <= seconds) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return low;
}

/* The first cell that ends after then, or the last that was reached. */
static const struct cell *cell_at(const struct cell_table *table, double seconds)
{
    size_t low = 0;
    for (size_t high = table->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (table->cells[middle].end_seconds <= seconds) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < table->count ? &table->cells[low] : &table->reached.cell;
}

static double cycles_at(struct evaluator *inner, struct cloud_state *cloud_state,
                        struct wave_clock *clock, double seconds)
{
    const double until = min_double(seconds, cloud_state->cloud->length_seconds);
    struct cell_table *table = use_table(clock, table_at(clock, until));
    while (table->count == 0 || table->reached.cell.end_seconds <= until) {
        if (table->count == TABLE_CELLS) {
            add_table(clock, table->reached);
            table = use_table(clock, clock->table_count - 1);
        }
        if (!advance(clock, table, inner, cloud_state)) {
            break;
        }
    }
    return cell_sum_at(cell_at(table, seconds), seconds);
}

static void count_cycles(struct evaluator *evaluator, const struct value *rate, bool scans,
                         double *cycles)
{
    if (rate->kind == VALUE_CONSTANT) {
        const double hz = rate->constant;
#pragma GCC unroll 4
        for (size_t i = 0; i < evaluator->count; i++) {
            cycles[i] = hz * evaluator->times[i].seconds;
        }
        return;
    }
    struct wave_clock *clock =
        find_clock(evaluator_inner(evaluator), evaluator->cloud_state, rate, scans);
    for (size_t i = 0; i < evaluator->count; i++) {
        cycles[i] =
            cycles_at(evaluator->inner, evaluator->cloud_state, clock, evaluator->times[i].seconds);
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
static double walk_share(uint64_t key, double cycles, double deviation, struct walk_step *cached)
{
    const double step = fmod(floor(fabs(cycles)), 0x1p39);
    if (step != cached->step) {
        *cached = (struct walk_step){step, random_walk(key, (uint64_t)step),
                                     random_walk(key, (uint64_t)step + 1)};
    }
    const double position = cached->from + (cached->to - cached->from) * fmod(fabs(cycles), 1);
    return zigzag((0.5 + deviation * position) / 2);
}

/* For any wave but the sine, which has a kernel. */
static double wave_share(const struct value *value, uint64_t key, double cycles,
                         struct walk_step *cached)
{
    /* An onset that rounding leaves just short of a jump belongs after it. */
    const double integer = floor(cycles + 1e-9);
    const double fraction = max_double(cycles - integer, 0);
    switch (value->wave) {
    case WAVE_TRIANGLE:
        return zigzag(cycles + 0.25);
    case WAVE_SQUARE:
        return fraction < 0.5 - 1e-9;
    case WAVE_SAW:
        return fraction;
    case WAVE_SPLINE:
        return spline_share(key, (uint64_t)(int64_t)integer, fraction);
    case WAVE_HOLD:
        return random_uniform(key, (uint64_t)(int64_t)integer);
    default:
        return walk_share(key, cycles, value->child[WAVE_STRIDE]->constant, cached);
    }
}

/* Where each grain is in the wave, or NaN if that is too far on to have a fraction. */
static void find_phases(struct evaluator *evaluator, const struct value *value, double *cycles)
{
    static const double farthest = 0x1p52 - 0.5;
    const struct value *phase = value->child[WAVE_PHASE];
    const size_t count = evaluator->count;
    const double *phases = phase->kind != VALUE_CONSTANT ? evaluate_child(evaluator, phase) : NULL;
    count_cycles(evaluator, value->child[WAVE_RATE], false, cycles);
    if (phases == NULL) {
        evaluator->kernels->stretch(cycles, count, phase->constant, 1);
    }
    for (size_t i = 0; phases != NULL && i < count; i++) {
        cycles[i] += phases[i];
    }
    if (!evaluator->kernels->within(cycles, count, -farthest, farthest)) {
        for (size_t i = 0; i < count; i++) {
            cycles[i] = fabs(cycles[i]) <= farthest ? cycles[i] : NAN;
        }
    }
}

void evaluate_wave(struct evaluator *evaluator, const struct value *value, double *out)
{
    find_phases(evaluator, value, out);
    if (value->wave == WAVE_SINE) {
        evaluator->kernels->sin_turns(out, evaluator->count);
        evaluator->kernels->stretch(out, evaluator->count, 0.5, 0.5);
    } else {
        const uint64_t key = random_key(evaluator->cloud_state->key, value->salt);
        struct walk_step cached = {.step = -1};
        for (size_t i = 0; i < evaluator->count; i++) {
            out[i] = isnan(out[i]) ? NAN : wave_share(value, key, out[i], &cached);
        }
    }
    evaluate_range(evaluator, value, out);
}
