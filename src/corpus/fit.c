/* Compares two stretches of sound in equal cells of time, so their rates and speeds may differ. */
#include "corpus/fit.h"

#include <math.h>

#include "numeric/level.h"
#include "numeric/vec4.h"

enum {
    MOST_LAG = 24, /* In cells, either way. */
    READ_CELLS = FIT_CELLS + 2 * MOST_LAG,
    WINDOW_HOP = FIT_CELLS / (FIT_WINDOWS + 1),
};

static const double MOST_SHIFT_SECONDS = 0.006;
/* A window with less than this share of the grain's energy counts as if it had that much. */
static const double QUIET_SHARE = 1e-4;

/* The power is the sum of the channels' powers, as it is in a loudness meter, times a scale. The
 * mean is that of the channels' sum, at a level whose square is that power if they are all alike.
 */
struct cells {
    float mean[READ_CELLS];
    float power[READ_CELLS];
};

static void take_cells(struct cells *cells, const struct samples *sound, double from_seconds,
                       double step_seconds, size_t count, double power_scale)
{
    const double step = step_seconds * sound->rate_hz;
    const double from = from_seconds * sound->rate_hz + 0.5;
    const float mean_scale = (float)sqrt(power_scale / (double)sound->channels);
    for (size_t cell = 0; cell < count; cell++) {
        const double start = from + step * (double)cell;
        const int64_t first = (int64_t)clamped(start, 0, (double)sound->frames);
        const int64_t end = (int64_t)clamped(start + max_double(step, 1), 0, (double)sound->frames);
        float sum = 0;
        float squares = 0;
        for (size_t c = 0; c < sound->channels; c++) {
            for (int64_t i = first; i < end; i++) {
                sum += sound->channel[c][i];
                squares += sound->channel[c][i] * sound->channel[c][i];
            }
        }
        const float share = end > first ? 1 / (float)(end - first) : 0;
        cells->mean[cell] = sum * share * mean_scale;
        cells->power[cell] = squares * share * (float)power_scale;
    }
}

/* The square of a parabola is close to a Hann window. */
static float envelope_at(size_t cell)
{
    const float offset = (2 * (float)cell + 1) / FIT_CELLS - 1;
    return (1 - offset * offset) * (1 - offset * offset);
}

/* Returns the energy of the whole grain. */
static double measure_windows(const float *power, double *energy)
{
    double hops[FIT_WINDOWS + 1] = {0};
    double total = 0;
    for (size_t cell = 0; cell < FIT_CELLS; cell++) {
        const double heard = envelope_at(cell) * envelope_at(cell) * power[cell];
        hops[cell / WINDOW_HOP] += heard;
        total += heard;
    }
    for (size_t k = 0; k < FIT_WINDOWS; k++) {
        energy[k] = hops[k] + hops[k + 1] + (k > 0 ? hops[k - 1] / 2 : 0) +
                    (k + 1 < FIT_WINDOWS ? hops[k + 2] / 2 : 0);
    }
    return total;
}

struct fit_goal fit_goal_of(const struct samples *target, size_t channels, double start_seconds,
                            double grain_seconds)
{
    struct fit_goal goal = {.grain_seconds = grain_seconds};
    struct cells cells;
    take_cells(&cells, target, start_seconds, grain_seconds / FIT_CELLS, FIT_CELLS,
               (double)channels / (double)target->channels);
    goal.total_energy = measure_windows(cells.power, goal.energy);
    for (size_t cell = 0; cell < FIT_CELLS; cell++) {
        goal.wave[cell] = envelope_at(cell) * cells.mean[cell];
    }
    return goal;
}

static float correlation(const float *a, const float *b)
{
    vec4 sum = {0};
    for (size_t cell = 0; cell < FIT_CELLS; cell += 4) {
        sum += vec4_load(a + cell) * vec4_load(b + cell);
    }
    return vec4_sum(sum);
}

struct fit fit_place(const struct fit_goal *goal, const struct samples *sound,
                     double middle_seconds, double speed)
{
    const double step = speed * goal->grain_seconds / FIT_CELLS;
    const size_t reach = (size_t)min_double(speed * MOST_SHIFT_SECONDS / step, MOST_LAG);
    struct cells cells = {0};
    take_cells(&cells, sound, middle_seconds - step * (FIT_CELLS / 2.0 + (double)reach), step,
               FIT_CELLS + 2 * reach, 1);
    float weighted[FIT_CELLS];
    for (size_t cell = 0; cell < FIT_CELLS; cell++) {
        weighted[cell] = envelope_at(cell) * goal->wave[cell];
    }
    size_t best = reach;
    float most = correlation(weighted, cells.mean + best);
    for (size_t lag = 0; lag <= 2 * reach; lag++) {
        const float own = correlation(weighted, cells.mean + lag);
        best = own > most ? lag : best;
        most = own > most ? own : most;
    }
    double energy[FIT_WINDOWS];
    const double total = measure_windows(cells.power + best, energy);
    const double wanted = goal->total_energy;
    struct fit fit = {.shift_seconds = step * ((double)best - (double)reach),
                      .error_db = -level_decibels(QUIET_SHARE)};
    if (total > 0 && wanted > 0 && isfinite(total + wanted)) {
        double squares = 0;
        for (size_t k = 0; k < FIT_WINDOWS; k++) {
            const double decibels = level_decibels((energy[k] / total + QUIET_SHARE) /
                                                   (goal->energy[k] / wanted + QUIET_SHARE)) /
                                    2;
            squares += decibels * decibels;
        }
        fit.gain = sqrt(wanted / total);
        fit.error_db = sqrt(squares / FIT_WINDOWS);
    }
    for (size_t cell = 0; cell < FIT_CELLS; cell++) {
        fit.wave[cell] = (float)fit.gain * envelope_at(cell) * cells.mean[best + cell];
    }
    return fit;
}

double fit_cross_power(const struct fit_goal *goal, const struct fit *a, const struct fit *b)
{
    return a->gain > 0 && b->gain > 0 ? 2 * correlation(a->wave, b->wave) / goal->total_energy : 0;
}
