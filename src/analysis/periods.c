/* Finds periods as peaks of the autocorrelation under a window, divided by the window's own
 * (Boersma, 1993). A window must hold three periods, so the bass has a longer one. */
#include "analysis/periods.h"

#include <string.h>

#include "analysis/faint_fundamental.h"

static const struct range_design TREBLE = {16000, 5400, 68, 0.044};
static const struct range_design BASS = {3000, 900, 26, 0.115};
static const double HIGHEST_BASS_HZ = 72;

enum { MAX_CRESTS = 128 };

/* To read halfway between samples: fitted to within 1 percent up to a third of their rate. */
static const float HALFWAY[HALF_TAPS] = {0.6196F, -0.1651F, 0.0615F, -0.0196F};

static const double LEAST_CORRELATION = 0.25;
/* Dull noise often reaches the first of these, and seldom the second. */
static const double CHANCE_CORRELATION = 0.45;
static const double SURE_CORRELATION = 0.7;
/* What repeats after one period does so after two. This favours the first, for each octave. */
static const double OCTAVE_BONUS = 0.02;
static const double NEUTRAL_OCTAVES = 8; /* 256 Hz has no bonus. */
/* A period also loses up to the second of these, unless it beats every shorter one by the first.
 * Otherwise a tune that leaps up an octave would seem to stay where it was. */
static const double REDUNDANT_MARGIN = 0.025;
static const double REDUNDANT_LOSS = 0.1;
static const double LASTING_SECONDS = 0.004; /* A period is short if it is less than this. */
/* A bass period must repeat so much better than any shorter one. */
static const double BASS_MARGIN = 0.1;
/* A copy with less than this share of the sound's power is trusted that much less. */
static const double TREBLE_SHARE = 0.15;
static const double BASS_SHARE = 0.2;

struct period_plan period_plan_make(struct arena *arena, double rate_hz)
{
    return (struct period_plan){pitch_range_make(arena, rate_hz, &TREBLE),
                                pitch_range_make(arena, rate_hz, &BASS)};
}

/* One thread's room to correlate a range. */
struct correlator {
    const struct pitch_range *range;
    struct resampled copy;
    struct periodogram periodogram;
    struct bins power;
    float *correlation; /* HALF_TAPS lags below 0 may be read too. */
};

static struct correlator correlator_make(const struct pitch_range *range,
                                         const struct mono_signal *signal,
                                         struct analysis_chunk chunk)
{
    const size_t size = range->window.fft->size;
    float *room = workspace_take(signal->workspace, 2 * fft_bin_room(size) + GROUP + size);
    memset(room, 0, 2 * fft_bin_room(size) * sizeof *room);
    return (struct correlator){
        range, pitch_range_resample(range, signal, chunk, range->window.half + GROUP),
        periodogram_make(&range->window, signal), fft_bins_at(room, size),
        room + 2 * fft_bin_room(size) + GROUP};
}

/* Returns the mean square of the copy. Unless that is 0, the correlation is 1 at lag 0. */
static double correlate(const struct correlator *correlator, size_t frame, float *mean)
{
    const struct pitch_range *range = correlator->range;
    const struct kernels *kernels = correlator->periodogram.kernels;
    float *correlation = correlator->correlation;
    *mean = periodogram_take(&correlator->periodogram, resampled_at(&correlator->copy, frame),
                             correlator->power.re);
    kernels->inverse_fft(correlation, correlator->power, range->window.fft,
                         correlator->periodogram.scratch);
    const float energy = correlation[0] > 1e-30F ? correlation[0] : 0;
    kernels->scale(correlation, range->lag_room, range->correction, energy > 0 ? 1 / energy : 0, 0);
    for (ptrdiff_t lag = 1; lag <= HALF_TAPS; lag++) {
        correlation[-lag] = correlation[lag];
    }
    return energy / range->window.energy;
}

static float halfway_after(const float *point)
{
    float sum = 0;
    for (ptrdiff_t k = 0; k < HALF_TAPS; k++) {
        sum += HALFWAY[k] * (point[-k] + point[k + 1]);
    }
    return sum;
}

/* A bright sound's peak is too narrow for a parabola through whole lags. */
static struct crest crest_near(const float *correlation, size_t lag)
{
    const float *at = correlation + lag;
    const float points[] = {at[-1], halfway_after(at - 1), at[0], halfway_after(at), at[1]};
    const size_t side = points[1] > points[3] ? 1 : 3;
    const size_t top = points[side] > points[2] ? side : 2;
    const struct crest crest = parabola_top(points[top - 1], points[top], points[top + 1]);
    return (struct crest){(double)lag + ((double)top - 2 + crest.at) / 2, crest.height};
}

/* The highest point of the next stretch above 0, from `*lag` on. Its height is 0 if none is left.
 */
static struct crest next_crest(const struct correlator *correlator, size_t *lag)
{
    const float *correlation = correlator->correlation;
    const size_t lags = correlator->range->lags;
    for (size_t i = *lag; i < lags;) {
        while (i < lags && correlation[i] <= 0) {
            i++;
        }
        size_t top = i;
        float highest = 0;
        for (; i < lags && correlation[i] > 0; i++) {
            highest = highest > correlation[i] ? highest : correlation[i];
        }
        while (highest > LEAST_CORRELATION && correlation[top] < highest) {
            top++;
        }
        if (highest > LEAST_CORRELATION && top > 0 && top + 1 < lags) {
            *lag = i;
            return crest_near(correlation, top);
        }
    }
    return (struct crest){0, 0};
}

static void add_candidate(struct pitch_candidates *candidates, double hz, double correlation)
{
    /* A high note has dozens of periods. Once the list is full, a longer one must repeat better. */
    const size_t last = MAX_CANDIDATES - 1;
    if (candidates->count == MAX_CANDIDATES &&
        correlation + OCTAVE_BONUS * (candidates->octaves[last] - NEUTRAL_OCTAVES) <=
            candidates->strength[last]) {
        return;
    }
    const double octaves = portable_log(hz) / LN_2;
    const float strength = (float)(correlation + OCTAVE_BONUS * (octaves - NEUTRAL_OCTAVES));
    size_t place = candidates->count;
    candidates->count += place < MAX_CANDIDATES;
    for (; place > 0 && candidates->strength[place - 1] < strength; place--) {
        if (place < MAX_CANDIDATES) {
            candidates->octaves[place] = candidates->octaves[place - 1];
            candidates->strength[place] = candidates->strength[place - 1];
        }
    }
    if (place < MAX_CANDIDATES) {
        candidates->octaves[place] = (float)octaves;
        candidates->strength[place] = strength;
    }
}

/* The peaks of a frame's autocorrelation, from the shortest lag. */
struct crests {
    struct crest items[MAX_CRESTS];
    size_t count;
    double highest;
    double share; /* Of the frame's power, that the range's copy has. */
};

static void find_crests(const struct correlator *correlator, size_t frame, double level,
                        struct crests *crests)
{
    float mean = 0;
    const double power = correlate(correlator, frame, &mean);
    const double whole = level * level - (double)mean * mean;
    crests->share = power < whole ? power / whole : 1;
    crests->count = 0;
    crests->highest = 0;
    size_t lag = 0;
    for (struct crest crest;
         crests->count < MAX_CRESTS && (crest = next_crest(correlator, &lag)).height > 0;) {
        /* The correction overshoots where the level changes. */
        crest.height = crest.height > 1 ? 1 / crest.height : crest.height;
        crests->highest = max_double(crests->highest, crest.height);
        crests->items[crests->count++] = crest;
    }
}

/* A hiss or a whisper repeats for a few short periods, but a note goes on doing so. So the short
 * periods lose whatever they have over the long ones. Returns how well the sound repeats. */
static double add_treble(struct pitch_candidates *candidates, const struct crests *crests,
                         double rate_hz)
{
    const double trust = min_double(crests->share / TREBLE_SHARE, 1);
    const double lasting_lag = LASTING_SECONDS * rate_hz;
    double lasting = 0;
    for (size_t i = crests->count; i-- > 0 && crests->items[i].at >= lasting_lag;) {
        lasting = max_double(lasting, crests->items[i].height);
    }
    double shorter = 0;
    for (size_t i = 0; i < crests->count; i++) {
        const struct crest crest = crests->items[i];
        const double height =
            crest.height - (crest.at < lasting_lag ? crests->highest - lasting : 0);
        const double redundancy = clamped(1 - (height - shorter) / REDUNDANT_MARGIN, 0, 1);
        add_candidate(candidates, rate_hz / crest.at,
                      (height - redundancy * REDUNDANT_LOSS) * trust);
        shorter = max_double(shorter, height);
    }
    return lasting;
}

static double add_bass(struct pitch_candidates *candidates, const struct crests *crests,
                       double rate_hz)
{
    const double trust = min_double(crests->share / BASS_SHARE, 1);
    double shorter = 0;
    double best = 0;
    for (size_t i = 0; i < crests->count; i++) {
        const struct crest crest = crests->items[i];
        if (rate_hz / crest.at < HIGHEST_BASS_HZ && crest.height > shorter + BASS_MARGIN) {
            add_candidate(candidates, rate_hz / crest.at, crest.height * trust);
            best = crest.height;
        }
        shorter = max_double(shorter, crest.height);
    }
    return best;
}

/* Puts a faint fundamental well ahead of its harmonic, so that the path keeps to it. */
static void add_faint_fundamental(struct pitch_candidates *candidates,
                                  const struct correlator *correlator, const struct crests *crests,
                                  double highest_hz)
{
    if (crests->share < BASS_SHARE) {
        return;
    }
    const struct crest crest = faint_fundamental_find(&(struct frame_repeats){
        correlator->range, correlator->power.re, crests->items, crests->count, crests->share});
    const double hz = crest.height > 0 ? correlator->range->rate_hz / crest.at : 0;
    if (hz > 0 && hz <= highest_hz) {
        add_candidate(candidates, hz, crest.height + REDUNDANT_LOSS);
    }
}

static double beyond_chance(double correlation)
{
    return correlation *
           clamped((correlation - CHANCE_CORRELATION) / (SURE_CORRELATION - CHANCE_CORRELATION), 0,
                   1);
}

void periods_measure(const struct period_plan *plan, const struct mono_signal *signal,
                     struct analysis_chunk chunk, const struct period_tracks *tracks)
{
    struct correlator treble = correlator_make(&plan->treble, signal, chunk);
    struct correlator bass = correlator_make(&plan->bass, signal, chunk);
    for (size_t i = chunk.first; i < chunk.end; i++) {
        if (tracks->level[i] <= NO_SIGNAL_LEVEL) {
            continue;
        }
        struct pitch_candidates candidates = {0};
        struct crests crests;
        find_crests(&treble, i, tracks->level[i], &crests);
        const double in_treble =
            beyond_chance(add_treble(&candidates, &crests, plan->treble.rate_hz)) * crests.share;
        if (tracks->candidates != NULL) {
            add_faint_fundamental(&candidates, &treble, &crests, INFINITY);
        }
        find_crests(&bass, i, tracks->level[i], &crests);
        const double in_bass =
            beyond_chance(add_bass(&candidates, &crests, plan->bass.rate_hz)) * crests.share;
        if (tracks->candidates != NULL) {
            add_faint_fundamental(&candidates, &bass, &crests, 2 * HIGHEST_BASS_HZ);
            tracks->candidates[i] = candidates;
        }
        if (tracks->periodicity != NULL) {
            tracks->periodicity[i] = (float)max_double(in_treble, in_bass);
        }
    }
}
