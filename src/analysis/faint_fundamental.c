/* Works out the autocorrelation exactly, at a period and at a multiple of it. */
#include "analysis/faint_fundamental.h"

enum { HIGHEST_HARMONIC = 4 };

static const double CLEAR_CORRELATION = 0.97; /* The least of a true period. */
static const double NEAR_CORRELATION = 0.85;  /* Of a short period that could be taken for it. */
/* A long period is passed over if its crest is this much lower than the short one's. */
static const double HEIGHT_TOLERANCE = 0.001;
static const double LAG_TOLERANCE = 0.01; /* As a share of the lag. */
/* The short period must leave so many times the long one's misfit, which rules out a low partial
 * that is only near a harmonic, as a bar's is. It must also leave this much more, as odd partials
 * with 0.25% of the power do. */
static const double MISFIT_RATIO = 12;
static const double LEAST_MISFIT = 0.005;

/* 1 less the autocorrelation at any lag. That is a sum of cosines, by Clenshaw's recurrence. */
static double misfit_at(const struct frame_repeats *repeats, double lag)
{
    const size_t size = repeats->range->window.fft->size;
    const double cosine = portable_cos_turns(lag / (double)size);
    double total = repeats->power[0] / 2;
    double sum = 0;
    double before = 0;
    for (size_t bin = size / 2; bin > 0; bin--) {
        const double next = (repeats->power[bin] - before) + 2 * cosine * sum;
        before = sum;
        sum = next;
        total += repeats->power[bin];
    }
    const float *correction = repeats->range->correction + (size_t)lag;
    return 1 - (repeats->power[0] / 2 + cosine * sum - before) / total *
                   (correction[0] + (correction[1] - correction[0]) * (lag - floor(lag)));
}

struct crest faint_fundamental_find(const struct frame_repeats *repeats)
{
    const struct crest *shortest = repeats->crests;
    const struct crest *end = repeats->crests + repeats->crest_count;
    while (shortest < end && shortest->height < NEAR_CORRELATION) {
        shortest++;
    }
    for (const struct crest *crest = shortest; crest < end; crest++) {
        const double harmonic = floor(crest->at / shortest->at + 0.5);
        if (harmonic > HIGHEST_HARMONIC) {
            break;
        }
        if (harmonic < 2 ||
            crest->height < max_double(CLEAR_CORRELATION, shortest->height - HEIGHT_TOLERANCE) ||
            fabs(crest->at - harmonic * shortest->at) > LAG_TOLERANCE * crest->at) {
            continue;
        }
        const double spare =
            misfit_at(repeats, crest->at / harmonic) - LEAST_MISFIT / repeats->share;
        if (spare <= 0) {
            break;
        }
        if (spare > MISFIT_RATIO * fabs(misfit_at(repeats, crest->at))) {
            return *crest;
        }
    }
    return (struct crest){0, 0};
}
