/* Sums the power about each harmonic of a few likely pitches. */
#include "analysis/partials.h"

#include <stdbool.h>
#include <stdint.h>

#include "numeric/portable_math.h"

enum {
    TUNING_HARMONICS = 6, /* The ear takes a pitch mostly from these. */
    CENTRING_ROUNDS = 3,
    RIVAL_PEAKS = 5,
    HIGHEST_OVERTONE = 3,
    LOWEST_LONE_HARMONIC = 5,
};

/* Shares of the power of a note's strongest partial. */
static const double ABSENT_SHARE = 0.005;
static const double TRACE_SHARE = 0.0002;    /* Enough for a partial that stands out. */
static const double FUNDAMENTAL_SHARE = 0.1; /* What a rival's first partial must have. */
/* A rival must be so much stronger than the note near the guide. */
static const double RIVAL_MARGIN = 1.25;
static const double LOWEST_RIVAL = 0.45; /* As a share of the guide. */
static const double LONE_SHARE = 0.7;    /* Of the whole series. */
static const double PROMINENCE = 10; /* Of a partial that stands out, over the gaps beside it. */
static const double STRAY_RATIO =
    0.011; /* A partial that is this far off, 19 cents, counts half. */

struct band {
    double power;
    double moment; /* The power times the frequency. */
};

struct harmonic_series {
    double pitch;
    double power[NOTE_HARMONICS + 1]; /* By harmonic, from 1. */
    double strongest;
    double total;
};

/* Bin i covers i - 0.5 to i + 0.5, and counts in part at an edge. */
static struct band band_between(const struct partial_spectrum *spectrum, double from, double to)
{
    struct band band = {0};
    to = min_double(to, (double)spectrum->bins - 1);
    if (from >= to) {
        return band;
    }
    const int32_t first = (int32_t)(from + 0.5);
    const int32_t last = (int32_t)(to + 0.5);
    for (int32_t i = first; i <= last; i++) {
        const double share =
            i > first && i < last ? 1 : min_double(i + 0.5, to) - max_double(i - 0.5, from);
        band.power += share * spectrum->power[i];
        band.moment += share * spectrum->power[i] * i;
    }
    return band;
}

static struct band partial_of(const struct partial_spectrum *spectrum, double pitch,
                              size_t harmonic)
{
    const double centre = pitch * (double)harmonic;
    const double reach =
        min_double(max_double(spectrum->blur, centre * spectrum->wobble), pitch / 2);
    return band_between(spectrum, centre - reach, centre + reach);
}

double partials_share(const struct partial_spectrum *spectrum, double frequency)
{
    const double all = band_between(spectrum, 0, (double)spectrum->bins).power;
    return all > 0 ? partial_of(spectrum, frequency, 1).power / all : 0;
}

/* Moves a pitch to the mean of what its partials say, each of which lies at its centroid. Under
 * vibrato that is the mean pitch. A partial that disagrees with the rest, as those of a bar or a
 * stiff string do, counts for less. */
double partials_centre(const struct partial_spectrum *spectrum, double guide)
{
    const size_t harmonics = (size_t)clamped(spectrum->top / guide, 1, TUNING_HARMONICS);
    double pitch = guide;
    for (size_t round = 0; round < CENTRING_ROUNDS; round++) {
        double sum = 0;
        double weights = 0;
        for (size_t k = 1; k <= harmonics; k++) {
            const struct band band = partial_of(spectrum, pitch, k);
            const double off = round > 0 && band.power > 0
                                   ? band.moment / (band.power * (double)k * pitch) - 1
                                   : 0;
            const double stray = off * off / (STRAY_RATIO * STRAY_RATIO);
            const double trust = 1 / (1 + stray * stray);
            sum += trust * band.moment / (double)k;
            weights += trust * band.power;
        }
        pitch = weights > 0 ? sum / weights : pitch;
    }
    return pitch;
}

static struct harmonic_series series_near(const struct partial_spectrum *spectrum, double pitch)
{
    struct harmonic_series series = {.pitch = partials_centre(spectrum, pitch)};
    for (size_t k = 1; k <= NOTE_HARMONICS; k++) {
        series.power[k] = partial_of(spectrum, series.pitch, k).power;
        series.strongest = max_double(series.strongest, series.power[k]);
        series.total += series.power[k];
    }
    return series;
}

static struct spectral_note note_of(const struct partial_spectrum *spectrum,
                                    const struct harmonic_series *series)
{
    const double all = band_between(spectrum, 0, series->pitch * (NOTE_HARMONICS + 0.5)).power;
    struct spectral_note note = {series->pitch, all > 0 ? series->total / all : 0, 2, 0};
    for (size_t overtone = 2; overtone <= HIGHEST_OVERTONE; overtone++) {
        double power = 0;
        for (size_t k = overtone; k <= NOTE_HARMONICS; k += overtone) {
            power += series->power[k];
        }
        if (power > note.overtone_share * series->total) {
            note.overtone = overtone;
            note.overtone_share = power / series->total;
        }
    }
    return note;
}

/* A faint partial counts only if it is a peak of its own, and no noise or skirt of another. */
static bool is_present(const struct partial_spectrum *spectrum,
                       const struct harmonic_series *series, size_t harmonic)
{
    const double power = series->power[harmonic];
    if (power >= ABSENT_SHARE * series->strongest) {
        return true;
    }
    if (power < TRACE_SHARE * series->strongest || 4 * spectrum->blur >= series->pitch) {
        return false;
    }
    const double centre = series->pitch * (double)harmonic;
    const double around =
        band_between(spectrum, centre - series->pitch / 2, centre + series->pitch / 2).power;
    return power > PROMINENCE * (around - power);
}

/* Two notes are harmonics of a low pitch that nobody plays. A real note may lack its fundamental
 * too, but its partials then come in a row, where those of two notes have gaps. */
static bool is_phantom(const struct partial_spectrum *spectrum,
                       const struct harmonic_series *series)
{
    const double least = ABSENT_SHARE * series->strongest;
    size_t first = 1;
    while (!is_present(spectrum, series, first)) {
        first++;
    }
    size_t end = first;
    while (end <= NOTE_HARMONICS && is_present(spectrum, series, end)) {
        end++;
    }
    const size_t row = end - first;
    const bool resumes = end < NOTE_HARMONICS && series->power[end + 1] >= 10 * least;
    return first > 1 && row < (resumes ? 4 : first == 2 ? 2 : 3);
}

/* A sampler's short loop repeats at a low pitch, of which the note is one high harmonic. */
static bool is_lone_harmonic(const struct harmonic_series *series)
{
    const double *power = series->power;
    bool lone = false;
    for (size_t k = LOWEST_LONE_HARMONIC; k < NOTE_HARMONICS; k++) {
        lone |= power[k] > LONE_SHARE * series->total &&
                max_double(power[k - 1], power[k + 1]) < 2 * ABSENT_SHARE * power[k];
    }
    return lone;
}

/* The bins of the highest peaks from `first` on, highest first. Returns their number. */
static size_t find_peaks(const struct partial_spectrum *spectrum, size_t first,
                         size_t peaks[RIVAL_PEAKS + 1])
{
    const float *power = spectrum->power;
    size_t count = 0;
    for (size_t i = first; i + 1 < spectrum->bins && (double)i < spectrum->top; i++) {
        if (power[i] > power[i - 1] && power[i] >= power[i + 1]) {
            size_t place = count;
            for (; place > 0 && power[i] > power[peaks[place - 1]]; place--) {
                peaks[place] = peaks[place - 1];
            }
            peaks[place] = i;
            count += count < RIVAL_PEAKS;
        }
    }
    return count;
}

static bool is_overtone(const struct partial_spectrum *spectrum, double frequency, double pitch)
{
    const double harmonic = floor(frequency / pitch + 0.5);
    return harmonic >= 2 && fabs(frequency - harmonic * pitch) <=
                                max_double(spectrum->blur, frequency * spectrum->wobble);
}

struct spectral_note partials_find_note(const struct partial_spectrum *spectrum, double guide)
{
    const struct harmonic_series guided = series_near(spectrum, guide);
    const struct spectral_note note = note_of(spectrum, &guided);
    const bool real = !is_phantom(spectrum, &guided) && !is_lone_harmonic(&guided);
    if (real && note.share >= SOLE_NOTE_SHARE) {
        return note;
    }
    size_t peaks[RIVAL_PEAKS + 1];
    const size_t count = find_peaks(
        spectrum, (size_t)max_double(guide * LOWEST_RIVAL, 2 * spectrum->blur) + 1, peaks);
    struct harmonic_series best = guided;
    double to_beat = real ? RIVAL_MARGIN * guided.total : 0;
    for (size_t i = 0; i < count; i++) {
        if (real && is_overtone(spectrum, (double)peaks[i], guided.pitch)) {
            continue;
        }
        const struct harmonic_series rival = series_near(spectrum, (double)peaks[i]);
        if (rival.total > to_beat && rival.power[1] >= FUNDAMENTAL_SHARE * rival.strongest) {
            best = rival;
            to_beat = rival.total;
        }
    }
    return note_of(spectrum, &best);
}
