/* Takes a rough pitch and its glide from the analysis frames. It then plays the stretch as the
 * grain would, with the glide undone, and takes the exact pitch from the spectrum of that. */
#include "analysis/tuner.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/contour.h"
#include "analysis/partials.h"
#include "analysis/signal.h"
#include "base/memory.h"
#include "numeric/digest.h"

enum { TRANSFORM_SIZES = 8, WINDOW_KNOTS = 64, REMEMBERED_READINGS = 256 };

static const double LONGEST_SECONDS = 2; /* The spectrum is of no more than this. */
/* The rate at which a stretch is played, unless its own is lower: so many samples to a period, and
 * at least so many Hz. */
static const double PERIOD_SAMPLES = 3 * NOTE_HARMONICS;
static const double LEAST_RATE_HZ = 5000;
static const double TAPER_SHARE = 0.12; /* Of each end, for an envelope that has no slopes. */
/* A partial's main lobe reaches this far, over the RMS length of the sound. */
static const double BLUR_CYCLES = 0.3;
/* A partial is looked for this far off, and farther by a multiple of the pitch's own spread. */
static const double LEAST_WOBBLE_CENTS = 40;
static const double WOBBLE_PER_SPREAD = 2;
static const double HIGHEST_PITCH_HZ = 5000;
static const double MOST_GLIDE_GROWTH = 1.5; /* Of the contour's, by the spectrum. */
/* The doubt that is added if no frame has a pitch, though the spectrum has a note or not; if all
 * the power lies outside that note; and at most, where the frames and the spectrum disagree. */
static const double UNPITCHED_CENTS = 100;
static const double UNPITCHED_NOTE_CENTS = 30;
static const double IMPURE_CENTS = 60;
static const double MOST_DISAGREEMENT_CENTS = 15;
static const double RIVAL_CENTS = 120; /* Times the share that a note lacks, to sound alone. */

/* The spectrum gives the mean pitch of the low partials. A note that sounds alone is moved half way
 * to the pitch of its period, but no farther than this. */
static const double MOST_PULL_CENTS = 2;
/* One that strays less than this is held, and has no vibrato. It is moved half way to its median,
 * which a scoop at its start does not sway. */
static const double HELD_STRAY_CENTS = 18;
static const double MOST_MOVE_CENTS = 3; /* By both, so that the partials stay in tune. */

/* The thump of an attack can seem an octave or more below its note. A pitch is really that of an
 * overtone whose series has this share of its power, if the sound goes on at that overtone. */
static const double OVERTONE_SHARE = 0.8;
static const double SEQUEL_SECONDS = 0.3;
/* The chiff of a wind instrument can be an octave low too. It lasts so long, from a quiet of this
 * share of its level, and the note then swells by this ratio. */
static const double CHIFF_SECONDS = 0.12;
static const double QUIET_SHARE = 0.125;
static const double SWELL_RATIO = 2;

/* The clang of a struck bar or string can drown its note, which is what rings on in its tail. */
static const double LOWEST_TAIL_HZ = 200; /* Below it lie hum and the thud of a soundboard. */
static const double OTHER_NOTE_RATIO = 1.2;
static const double BARE_OVERTONE_SHARE = 0.05;

/* In fewer periods than this, the partials of a pitch are so wide that any sound fits them. */
static const double TELLING_PERIODS = 12;

struct remembered_reading {
    struct grain_read reading;
    struct heard_pitch pitch;
    bool guided; /* The pitch depends on the guide. */
};

struct tuner {
    const struct kernels *kernels;
    struct fft_plan *plans[TRANSFORM_SIZES]; /* Each twice the size of the last. NULL until used. */
    struct analysis_workspace workspace;
    double *sums;
    size_t sum_capacity;
    struct remembered_reading recent[REMEMBERED_READINGS];
};

/* The part of a grain whose spectrum is taken. */
struct excerpt {
    double from; /* Fractions of the grain. */
    double to;
    size_t count; /* Of samples. */
    const struct fft_plan *plan;
    double bin_hz;
    double top_hz;  /* The highest pitch. */
    float *samples; /* Then zeros, up to the size of the transform. */
    float *window;  /* These two likewise. */
    float *spare;
    float *room; /* For a spectrum, and then for the transform's scratch. */
    float window_sum;
};

/* The note that rings on after a stretch. */
struct tail {
    double hz;    /* Or 0. */
    double share; /* Its power, over that of the stretch. */
};

/* Where the power of some samples lies, in samples. */
struct time_spread {
    double middle;
    double length; /* The RMS distance from there. */
};

struct tuner *tuner_new(enum vector_level cap)
{
    struct tuner *tuner = memory_new(1, sizeof *tuner);
    tuner->kernels = kernels_for(cap);
    return tuner;
}

void tuner_free(struct tuner *tuner)
{
    if (tuner != NULL) {
        for (size_t i = 0; i < TRANSFORM_SIZES; i++) {
            free(tuner->plans[i]);
        }
        workspace_free(&tuner->workspace);
        free(tuner->sums);
        free(tuner);
    }
}

/* The least that holds `count` samples. */
static const struct fft_plan *plan_for(struct tuner *tuner, size_t count)
{
    size_t i = 0;
    while ((size_t)FFT_MIN_SIZE << i < count) {
        i++;
    }
    if (tuner->plans[i] == NULL) {
        tuner->plans[i] = fft_plan_new((size_t)FFT_MIN_SIZE << i);
    }
    return tuner->plans[i];
}

/* The frame that is read at a fraction of the grain. */
static double frame_read_at(const struct grain_read *reading, double growth, double fraction)
{
    const double share =
        growth != 0 ? portable_expm1(growth * fraction) / portable_expm1(growth) : fraction;
    return (reading->start_seconds + share * reading->travel_seconds) * reading->sound->rate_hz;
}

/* Element i is the sum of all channels over the i frames from `first`. */
static const double *running_sums(struct tuner *tuner, const struct samples *sound, int64_t first,
                                  size_t count)
{
    double *sums = tuner->sums =
        memory_grow(tuner->sums, &tuner->sum_capacity, count + 1, sizeof *sums);
    float *frames = workspace_take(&tuner->workspace, count);
    sums[0] = 0;
    for (size_t c = 0; c < sound->channels; c++) {
        samples_copy(sound, c, first, count, frames);
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            sum += frames[i];
            sums[i + 1] = c > 0 ? sums[i + 1] + sum : sum;
        }
    }
    return sums;
}

static double sum_up_to(const double *sums, double frame)
{
    const int64_t whole = (int64_t)frame;
    return sums[whole] + (sums[whole + 1] - sums[whole]) * (frame - (double)whole);
}

/* Each sample is the mean of the frames that it covers, which is filter enough for low partials.
 * `growth` is the logarithm of the glissando. */
static void play(struct tuner *tuner, const struct grain_read *reading,
                 const struct excerpt *excerpt, double growth)
{
    const double span = excerpt->to - excerpt->from;
    const double from = frame_read_at(reading, growth, excerpt->from);
    const double to = frame_read_at(reading, growth, excerpt->to);
    const double first = floor(min_double(from, to)) - 2;
    const double *sums =
        running_sums(tuner, reading->sound, (int64_t)first, (size_t)fabs(to - from) + 8);
    const double rise = portable_expm1(growth * span / (double)excerpt->count);
    double step = (to - from) *
                  (growth != 0 ? rise / portable_expm1(growth * span) : 1 / (double)excerpt->count);
    double frame = from - first;
    double before = sum_up_to(sums, frame);
    for (size_t i = 0; i < excerpt->count; i++) {
        frame += step;
        step *= 1 + rise;
        const double after = sum_up_to(sums, frame);
        excerpt->samples[i] = (float)(after - before);
        before = after;
    }
}

/* The envelope, tapered, in straight pieces. */
static void draw_window(const struct grain_read *reading, struct excerpt *excerpt)
{
    size_t i = 0;
    double before = 0;
    for (size_t knot = 1; knot <= WINDOW_KNOTS; knot++) {
        const double x = (double)knot / WINDOW_KNOTS;
        const double edge = min_double(min_double(x, 1 - x) / TAPER_SHARE, 1);
        const double after =
            edge * edge * (3 - 2 * edge) *
            fabs(outline_at(reading->envelope, excerpt->from + x * (excerpt->to - excerpt->from)));
        const double end = x * (double)excerpt->count;
        const double step = (after - before) * WINDOW_KNOTS / (double)excerpt->count;
        double level = after - (end - (double)i - 0.5) * step;
        for (const size_t stop = (size_t)(end + 0.5); i < stop; i++) {
            excerpt->window[i] = (float)level;
            level += step;
        }
        excerpt->window_sum +=
            (float)((before + after) / 2 * (double)excerpt->count / WINDOW_KNOTS);
        before = after;
    }
}

/* Takes out the mean, and applies the window. The peak is brought to 1, so that no square
 * overflows or vanishes. */
static void shape(const struct kernels *kernels, const struct excerpt *excerpt)
{
    const size_t count = whole_groups(excerpt->count);
    const float mean =
        excerpt->window_sum > 0
            ? kernels->dot(excerpt->samples, excerpt->window, count) / excerpt->window_sum
            : 0;
    kernels->taper(excerpt->samples, count, excerpt->samples, excerpt->window, mean);
    const float peak = kernels->peak(excerpt->samples, count);
    if (peak > 1e-35F && peak < 1e35F) {
        kernels->scale(excerpt->samples, count, NULL, 1 / peak, 0);
    } else {
        memset(excerpt->samples, 0, count * sizeof *excerpt->samples);
    }
}

static struct time_spread spread_of(const float *samples, size_t count)
{
    double moment[3] = {0};
    for (int32_t i = 0; i < (int32_t)count; i++) {
        const double power = samples[i] * samples[i];
        moment[0] += power;
        moment[1] += power * (double)i;
        moment[2] += power * (double)i * (double)i;
    }
    if (moment[0] == 0) {
        return (struct time_spread){0, 0};
    }
    const double middle = moment[1] / moment[0];
    return (struct time_spread){middle,
                                sqrt(max_double(moment[2] / moment[0] - middle * middle, 0))};
}

static double blur_of(const struct excerpt *excerpt, struct time_spread spread)
{
    return BLUR_CYCLES * (double)excerpt->plan->size / max_double(spread.length, 1);
}

/* It lasts until the next one is taken. */
static struct partial_spectrum spectrum_of(const struct tuner *tuner, const struct excerpt *excerpt,
                                           const float *samples, struct time_spread spread,
                                           const struct contour *contour)
{
    const size_t size = excerpt->plan->size;
    const struct bins bins = fft_bins_at(excerpt->room, size);
    float *scratch = excerpt->room + 2 * fft_bin_room(size);
    tuner->kernels->fft(bins, samples, excerpt->plan, scratch);
    memset(scratch, 0, fft_bin_room(size) * sizeof *scratch);
    tuner->kernels->add_power(scratch, fft_bin_room(size), bins);
    return (struct partial_spectrum){
        scratch, size / 2 + 1, excerpt->top_hz / excerpt->bin_hz, blur_of(excerpt, spread),
        (LEAST_WOBBLE_CENTS + WOBBLE_PER_SPREAD * contour->spread_cents) / CENTS_PER_NEPER};
}

/* The glide that is left in an excerpt, over the whole grain: from the pitch of its early part to
 * that of its late one. The frames can show a glide that is not there, as a stiff string's sharp
 * high partials die away. */
static double glide_left(const struct tuner *tuner, const struct excerpt *excerpt,
                         struct time_spread whole, const struct contour *contour)
{
    double pitch[2];
    double middle[2];
    for (size_t late = 0; late < 2; late++) {
        const double slope = (late ? 0.25 : -0.25) / whole.length;
        for (int32_t i = 0; i < (int32_t)excerpt->count; i++) {
            excerpt->spare[i] = excerpt->samples[i] *
                                (float)clamped(0.5 + ((double)i - whole.middle) * slope, 0, 1);
        }
        const struct time_spread spread = spread_of(excerpt->spare, excerpt->count);
        const struct partial_spectrum spectrum =
            spectrum_of(tuner, excerpt, excerpt->spare, spread, contour);
        pitch[late] = partials_centre(&spectrum, contour->hz / excerpt->bin_hz);
        middle[late] = spread.middle / (double)excerpt->count * (excerpt->to - excerpt->from);
    }
    return middle[1] > middle[0]
               ? CENTS_PER_NEPER * portable_log(pitch[1] / pitch[0]) / (middle[1] - middle[0])
               : 0;
}

static struct excerpt excerpt_of(struct tuner *tuner, const struct grain_read *reading,
                                 double centre, double hz)
{
    const double seconds = fabs(reading->travel_seconds);
    const double share = min_double(LONGEST_SECONDS / seconds, 1);
    const double from = clamped(centre - share / 2, 0, 1 - share);
    const double rate_hz =
        min_double(max_double(PERIOD_SAMPLES * hz, LEAST_RATE_HZ), reading->sound->rate_hz);
    const size_t count =
        (size_t)clamped(share * seconds * rate_hz, 1, FFT_MIN_SIZE << (TRANSFORM_SIZES - 2));
    const struct fft_plan *plan = plan_for(tuner, 2 * count);
    const size_t size = plan->size;
    float *samples = workspace_take(&tuner->workspace,
                                    3 * size + 2 * fft_bin_room(size) + fft_scratch_room(size));
    memset(samples, 0, 3 * size * sizeof *samples);
    /* Above a third of a lowered rate, a peak may be the alias of a higher partial. */
    const double true_hz = rate_hz < reading->sound->rate_hz ? rate_hz / 3 : INFINITY;
    struct excerpt excerpt = {.from = from,
                              .to = from + share,
                              .count = count,
                              .plan = plan,
                              .bin_hz = (double)count / (share * seconds * (double)size),
                              .top_hz = min_double(true_hz, HIGHEST_PITCH_HZ),
                              .samples = samples,
                              .window = samples + size,
                              .spare = samples + 2 * size,
                              .room = samples + 3 * size};
    draw_window(reading, &excerpt);
    return excerpt;
}

static struct time_spread play_straight(struct tuner *tuner, const struct grain_read *reading,
                                        const struct excerpt *excerpt, double glide_cents)
{
    play(tuner, reading, excerpt, -glide_cents / CENTS_PER_NEPER);
    shape(tuner->kernels, excerpt);
    return spread_of(excerpt->samples, excerpt->count);
}

static double true_harmonic(const struct grain_read *reading, struct spectral_note note, double hz)
{
    const double start = reading->start_seconds;
    const double end = start + clamped(reading->travel_seconds, 0, LONGEST_SECONDS);
    const double level = analysis_loudest(reading->analysis, start, end);
    const bool is_chiff = contour_rises_from(reading->analysis, start,
                                             CHIFF_SECONDS - (end - start), QUIET_SHARE * level);
    const bool is_thump = note.overtone_share >= OVERTONE_SHARE;
    if (!is_chiff && !is_thump) {
        return 1;
    }
    const struct description sequel =
        analysis_describe(reading->analysis, start, end + SEQUEL_SECONDS);
    const double ratio = sequel.value[DESCRIPTOR_PITCH] / hz;
    if (is_thump && fabs(ratio - (double)note.overtone) < 0.1) {
        return (double)note.overtone;
    }
    return is_chiff && fabs(ratio - 2) < 0.1 && sequel.value[DESCRIPTOR_LEVEL] > SWELL_RATIO * level
               ? 2
               : 1;
}

static bool is_other_note(double hz, double other_hz)
{
    return max_double(hz / other_hz, other_hz / hz) > OTHER_NOTE_RATIO;
}

/* A clang is little more than one partial. A tail above a note that sounds alone is a harmonic that
 * outlasts the first, and one that is not as loud in the stretch is a new note. */
static bool is_clang(const struct partial_spectrum *spectrum, struct spectral_note note,
                     double tail_pitch, double tail_share)
{
    const bool is_bare =
        note.overtone_share < BARE_OVERTONE_SHARE || note.overtone_share >= OVERTONE_SHARE;
    return tail_pitch > 0 && is_bare && is_other_note(tail_pitch, note.pitch) &&
           (tail_pitch < note.pitch || note.share < SOLE_NOTE_SHARE) &&
           partials_share(spectrum, tail_pitch) > tail_share / 2;
}

static struct heard_pitch pitch_of_contour(const struct contour *contour, double hz)
{
    return (struct heard_pitch){hz, portable_exp(-contour->glide_cents / CENTS_PER_NEPER),
                                contour->stray_cents + UNPITCHED_CENTS * contour->unpitched};
}

/* The contour decides alone if the stretch is too short to tell its partials apart. */
static struct heard_pitch hear(struct tuner *tuner, const struct grain_read *reading,
                               struct contour contour, struct tail tail)
{
    const double rough_hz = contour.hz > 0 ? contour.hz : tail.hz > 0 ? tail.hz : reading->guide_hz;
    if (contour.is_silent || rough_hz * fabs(reading->travel_seconds) <= 1) {
        return pitch_of_contour(&contour, rough_hz);
    }
    const struct excerpt excerpt = excerpt_of(tuner, reading, contour.centre, rough_hz);
    const double guide = rough_hz / excerpt.bin_hz;
    struct time_spread spread = play_straight(tuner, reading, &excerpt, contour.glide_cents);
    if (blur_of(&excerpt, spread) > guide / 2) {
        return pitch_of_contour(&contour, rough_hz);
    }
    if (contour.glide_cents != 0) {
        /* Only what both ways of listening find is undone. */
        const double glide = contour.glide_cents + glide_left(tuner, &excerpt, spread, &contour);
        const double kept =
            contour.glide_cents * clamped(glide / contour.glide_cents, 0, MOST_GLIDE_GROWTH);
        if (fabs(kept) < LEAST_GLIDE_CENTS ||
            fabs(kept - contour.glide_cents) > LEAST_GLIDE_CENTS / 2.0) {
            contour.glide_cents = fabs(kept) >= LEAST_GLIDE_CENTS ? kept : 0;
            spread = play_straight(tuner, reading, &excerpt, contour.glide_cents);
        }
    }
    const struct partial_spectrum spectrum =
        spectrum_of(tuner, &excerpt, excerpt.samples, spread, &contour);
    if (contour.hz == 0) {
        /* A centre that is farther off is that of some noise. */
        const double ratio = partials_centre(&spectrum, guide) / guide;
        return pitch_of_contour(&contour,
                                rough_hz * (fabs(ratio - 1) < spectrum.wobble ? ratio : 1));
    }
    const struct spectral_note note = partials_find_note(&spectrum, guide);
    struct heard_pitch pitch = pitch_of_contour(&contour, note.pitch * excerpt.bin_hz);
    const double harmonic = true_harmonic(reading, note, pitch.hz);
    if (harmonic == 1 && is_clang(&spectrum, note, tail.hz / excerpt.bin_hz, tail.share)) {
        return (struct heard_pitch){tail.hz, 1, IMPURE_CENTS};
    }
    pitch.hz *= harmonic;
    const double apart = CENTS_PER_NEPER * portable_log(guide / note.pitch);
    if (note.share >= SOLE_NOTE_SHARE) {
        const double cents = clamped(apart / 2, -MOST_PULL_CENTS, MOST_PULL_CENTS) +
                             (contour.stray_cents < HELD_STRAY_CENTS ? contour.skew_cents / 2 : 0);
        pitch.hz *=
            portable_exp(clamped(cents, -MOST_MOVE_CENTS, MOST_MOVE_CENTS) / CENTS_PER_NEPER);
    }
    pitch.doubt_cents =
        contour.stray_cents + fabs(contour.skew_cents) / 2 +
        UNPITCHED_NOTE_CENTS * contour.unpitched + IMPURE_CENTS * (1 - note.share) +
        RIVAL_CENTS * max_double(SOLE_NOTE_SHARE - note.share, 0) +
        min_double(harmonic == 1 ? fabs(apart) / 2 : INFINITY, MOST_DISAGREEMENT_CENTS);
    return pitch;
}

static struct grain_read reading_about(struct grain_read reading, double middle, double seconds)
{
    reading.start_seconds = middle - seconds / 2;
    reading.travel_seconds = seconds;
    reading.straightens = false;
    return reading;
}

/* It is only listened to if the frames show another note there. */
static struct tail hear_tail(struct tuner *tuner, const struct grain_read *reading,
                             double centre_seconds, double hz)
{
    const struct decay decay = contour_decay(reading->analysis, centre_seconds);
    if (decay.tail_seconds == 0) {
        return (struct tail){0};
    }
    const struct grain_read last =
        reading_about(*reading, decay.tail_seconds + TAIL_SECONDS / 2, TAIL_SECONDS);
    const struct contour contour = contour_of(&last);
    if (contour.hz == 0 || (hz > 0 && !is_other_note(contour.hz, hz))) {
        return (struct tail){0};
    }
    const struct heard_pitch pitch = hear(tuner, &last, contour, (struct tail){0});
    return (struct tail){
        pitch.doubt_cents <= NOTE_DOUBT_CENTS && pitch.hz >= LOWEST_TAIL_HZ ? pitch.hz : 0,
        decay.level * decay.level};
}

/* The frames can give a pitch far below the true one. A stretch that is too short to show that is
 * first heard with some of the sound about it. */
static struct heard_pitch hear_in_context(struct tuner *tuner, const struct grain_read *reading,
                                          struct contour contour)
{
    const double centre_seconds = reading->start_seconds + contour.centre * reading->travel_seconds;
    const struct tail tail = hear_tail(tuner, reading, centre_seconds, contour.hz);
    if (contour.hz > 0 && contour.hz * fabs(reading->travel_seconds) < TELLING_PERIODS) {
        const struct grain_read wide =
            reading_about(*reading, centre_seconds, TELLING_PERIODS / contour.hz);
        struct contour level = contour;
        level.glide_cents = 0;
        const struct heard_pitch pitch = hear(tuner, &wide, level, tail);
        if (pitch.hz > OTHER_NOTE_RATIO * contour.hz) {
            return pitch;
        }
    }
    return hear(tuner, reading, contour, tail);
}

/* Many grains read just what another has: a slice, or the place that a held note matches. */
struct heard_pitch tuner_hear(struct tuner *tuner, const struct grain_read *reading)
{
    const double key[] = {reading->start_seconds, reading->travel_seconds,
                          (double)reading->sound->frames};
    struct remembered_reading *known =
        &tuner->recent[digest_bytes(0, key, sizeof key) % REMEMBERED_READINGS];
    const struct grain_read *old = &known->reading;
    if (old->analysis != reading->analysis || old->envelope != reading->envelope ||
        old->start_seconds != reading->start_seconds ||
        old->travel_seconds != reading->travel_seconds ||
        old->straightens != reading->straightens ||
        (known->guided && old->guide_hz != reading->guide_hz)) {
        const struct contour contour = contour_of(reading);
        *known = (struct remembered_reading){*reading, hear_in_context(tuner, reading, contour),
                                             contour.hz == 0};
        workspace_release(&tuner->workspace);
    }
    return known->pitch;
}

double tuner_rough_pitch(const struct grain_read *reading)
{
    return contour_of(reading).hz;
}
