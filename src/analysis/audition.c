/* Resamples a stretch to a rate that suits its pitch, windows it, and transforms it. */
#include "analysis/audition.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { WINDOW_KNOTS = 64 };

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

void audition_room_free(struct audition_room *room)
{
    for (size_t i = 0; i < AUDITION_SIZES; i++) {
        free(room->plans[i]);
    }
    workspace_free(&room->workspace);
    free(room->sums);
}

/* The least that holds `count` samples. */
static const struct fft_plan *plan_for(struct audition_room *room, size_t count)
{
    size_t i = 0;
    while ((size_t)FFT_MIN_SIZE << i < count) {
        i++;
    }
    if (room->plans[i] == NULL) {
        room->plans[i] = fft_plan_new((size_t)FFT_MIN_SIZE << i);
    }
    return room->plans[i];
}

/* The frame that is read at a fraction of the grain. */
static double frame_read_at(const struct grain_read *reading, double growth, double fraction)
{
    const double share =
        growth != 0 ? portable_expm1(growth * fraction) / portable_expm1(growth) : fraction;
    return (reading->start_seconds + share * reading->travel_seconds) * reading->sound->rate_hz;
}

/* Element i is the sum of all channels over the i frames from `first`. */
static const double *running_sums(struct audition_room *room, const struct samples *sound,
                                  int64_t first, size_t count)
{
    double *sums = room->sums =
        memory_grow(room->sums, &room->sum_capacity, count + 1, sizeof *sums);
    float *frames = workspace_take(&room->workspace, count);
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
static void play(struct audition_room *room, const struct grain_read *reading,
                 const struct audition *audition, double growth)
{
    const double span = audition->to - audition->from;
    const double from = frame_read_at(reading, growth, audition->from);
    const double to = frame_read_at(reading, growth, audition->to);
    const double first = floor(min_double(from, to)) - 2;
    const double *sums =
        running_sums(room, reading->sound, (int64_t)first, (size_t)fabs(to - from) + 8);
    const double rise = portable_expm1(growth * span / (double)audition->count);
    double step = (to - from) * (growth != 0 ? rise / portable_expm1(growth * span)
                                             : 1 / (double)audition->count);
    double frame = from - first;
    double before = sum_up_to(sums, frame);
    for (size_t i = 0; i < audition->count; i++) {
        frame += step;
        step *= 1 + rise;
        const double after = sum_up_to(sums, frame);
        audition->samples[i] = (float)(after - before);
        before = after;
    }
}

/* The envelope, tapered, in straight pieces. */
static void draw_window(const struct grain_read *reading, struct audition *audition)
{
    size_t i = 0;
    double before = 0;
    for (size_t knot = 1; knot <= WINDOW_KNOTS; knot++) {
        const double x = (double)knot / WINDOW_KNOTS;
        const double edge = min_double(min_double(x, 1 - x) / TAPER_SHARE, 1);
        const double after = edge * edge * (3 - 2 * edge) *
                             fabs(outline_at(reading->envelope,
                                             audition->from + x * (audition->to - audition->from)));
        const double end = x * (double)audition->count;
        const double step = (after - before) * WINDOW_KNOTS / (double)audition->count;
        double level = after - (end - (double)i - 0.5) * step;
        for (const size_t stop = (size_t)(end + 0.5); i < stop; i++) {
            audition->window[i] = (float)level;
            level += step;
        }
        audition->window_sum +=
            (float)((before + after) / 2 * (double)audition->count / WINDOW_KNOTS);
        before = after;
    }
}

/* Takes out the mean, and applies the window. The peak is brought to 1, so that no square
 * overflows or vanishes. */
static void shape(const struct kernels *kernels, const struct audition *audition)
{
    const size_t count = whole_groups(audition->count);
    const float mean =
        audition->window_sum > 0
            ? kernels->dot(audition->samples, audition->window, count) / audition->window_sum
            : 0;
    kernels->taper(audition->samples, count, audition->samples, audition->window, mean);
    const float peak = kernels->peak(audition->samples, count);
    if (peak > 1e-35F && peak < 1e35F) {
        kernels->scale(audition->samples, count, NULL, 1 / peak, 0);
    } else {
        memset(audition->samples, 0, count * sizeof *audition->samples);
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

double audition_blur(const struct audition *audition, struct time_spread spread)
{
    return BLUR_CYCLES * (double)audition->plan->size / max_double(spread.length, 1);
}

struct partial_spectrum audition_spectrum(const struct audition_room *room,
                                          const struct audition *audition, const float *samples,
                                          struct time_spread spread, const struct contour *contour)
{
    const size_t size = audition->plan->size;
    const struct bins bins = fft_bins_at(audition->bins, size);
    float *scratch = audition->bins + 2 * fft_bin_room(size);
    room->kernels->fft(bins, samples, audition->plan, scratch);
    memset(scratch, 0, fft_bin_room(size) * sizeof *scratch);
    room->kernels->add_power(scratch, fft_bin_room(size), bins);
    return (struct partial_spectrum){
        scratch, size / 2 + 1, audition->top_hz / audition->bin_hz, audition_blur(audition, spread),
        (LEAST_WOBBLE_CENTS + WOBBLE_PER_SPREAD * contour->spread_cents) / CENTS_PER_NEPER};
}

double audition_glide_left(const struct audition_room *room, const struct audition *audition,
                           struct time_spread whole, const struct contour *contour)
{
    double pitch[2];
    double middle[2];
    for (size_t late = 0; late < 2; late++) {
        const double slope = (late ? 0.25 : -0.25) / whole.length;
        for (int32_t i = 0; i < (int32_t)audition->count; i++) {
            audition->spare[i] = audition->samples[i] *
                                 (float)clamped(0.5 + ((double)i - whole.middle) * slope, 0, 1);
        }
        const struct time_spread spread = spread_of(audition->spare, audition->count);
        const struct partial_spectrum spectrum =
            audition_spectrum(room, audition, audition->spare, spread, contour);
        pitch[late] = partials_centre(&spectrum, contour->hz / audition->bin_hz);
        middle[late] = spread.middle / (double)audition->count * (audition->to - audition->from);
    }
    return middle[1] > middle[0]
               ? CENTS_PER_NEPER * portable_log(pitch[1] / pitch[0]) / (middle[1] - middle[0])
               : 0;
}

struct audition audition_of(struct audition_room *room, const struct grain_read *reading,
                            double centre, double hz)
{
    const double seconds = fabs(reading->travel_seconds);
    const double share = min_double(LONGEST_AUDITION_SECONDS / seconds, 1);
    const double from = clamped(centre - share / 2, 0, 1 - share);
    const double rate_hz =
        min_double(max_double(PERIOD_SAMPLES * hz, LEAST_RATE_HZ), reading->sound->rate_hz);
    const size_t count =
        (size_t)clamped(share * seconds * rate_hz, 1, FFT_MIN_SIZE << (AUDITION_SIZES - 2));
    const struct fft_plan *plan = plan_for(room, 2 * count);
    const size_t size = plan->size;
    float *samples = workspace_take(&room->workspace,
                                    3 * size + 2 * fft_bin_room(size) + fft_scratch_room(size));
    memset(samples, 0, 3 * size * sizeof *samples);
    /* Above a third of a lowered rate, a peak may be the alias of a higher partial. */
    const double true_hz = rate_hz < reading->sound->rate_hz ? rate_hz / 3 : INFINITY;
    struct audition audition = {.from = from,
                                .to = from + share,
                                .count = count,
                                .plan = plan,
                                .bin_hz = (double)count / (share * seconds * (double)size),
                                .top_hz = min_double(true_hz, HIGHEST_PITCH_HZ),
                                .samples = samples,
                                .window = samples + size,
                                .spare = samples + 2 * size,
                                .bins = samples + 3 * size};
    draw_window(reading, &audition);
    return audition;
}

struct time_spread audition_play(struct audition_room *room, const struct grain_read *reading,
                                 const struct audition *audition, double glide_cents)
{
    play(room, reading, audition, -glide_cents / CENTS_PER_NEPER);
    shape(room->kernels, audition);
    return spread_of(audition->samples, audition->count);
}
