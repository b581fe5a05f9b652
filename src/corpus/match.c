/* Picks the nearest units, keeps them from repeating, and layers them. */
#include "corpus/match.h"

#include <stdlib.h>

#include "base/memory.h"
#include "corpus/fit.h"
#include "corpus/profile.h"
#include "numeric/level.h"

enum { BANDS = 2 * CEPSTRA, LAYER_CANDIDATES = 4, FITTED_CANDIDATES = 12 };

/* The error of a fit's level that counts as a distance of 1, under a weight of 1. */
static const double FIT_STEP_DB = 0.25;

/* The most that a fit raises the gain that the analysis gave. */
static const double MOST_REFIT = 4;

/* What a new layer may take of the power, and how much nearer it must bring the timbre. */
static const double LAYER_SHARES[] = {0.5, 0.25, 0.1};
static const double WORTHWHILE_ERROR_RATIO = 0.97;
/* A layer that fits so much worse than the first would blur the level, as by sounding too early. */
static const double MOST_LAYER_MISFIT_DB = 3;

struct match_search {
    struct matcher *matcher;
    const struct match_query *query;
    struct match match; /* The layers so far. */
    bool allows_edges;
    bool fits; /* It picks places for a target, and `goal` is set. */
    struct fit_goal goal;
};

void matcher_free(struct matcher *matcher)
{
    heap_free(&matcher->queue);
    free(matcher->used_seconds);
}

/* Places that overlap by more than three quarters count as one. */
static bool are_same(const struct corpus *corpus, size_t a, size_t b)
{
    const struct corpus_unit *first = &corpus->units[a < b ? a : b];
    const struct corpus_unit *second = &corpus->units[a < b ? b : a];
    return a == b || (corpus->plan.slice_kind == SLICES_NONE && first->sound == second->sound &&
                      second->profile.frame - first->profile.frame <= corpus->plan.reach / 2);
}

/* A grain there would be moved to keep it from clicking, and would no longer sound as described. */
static bool is_at_cut_edge(const struct corpus *corpus, const struct corpus_unit *unit)
{
    const struct corpus_sound *sound = &corpus->sounds[unit->sound];
    const size_t frames = sound->analysis.frames;
    const size_t margin = corpus->plan.reach < frames / 2 ? corpus->plan.reach : (frames - 1) / 2;
    return corpus->plan.slice_kind == SLICES_NONE &&
           ((sound->starts_cut && unit->profile.frame < margin) ||
            (sound->ends_cut && unit->profile.frame + margin >= frames));
}

static bool is_exact(const struct corpus *corpus, struct neighbour neighbour)
{
    return neighbour.distance == 0 && corpus->plan.target != NULL &&
           corpus->plan.slice_kind == SLICES_NONE;
}

static bool accepts(const void *context, struct neighbour neighbour)
{
    const struct match_search *search = context;
    const struct corpus *corpus = search->matcher->corpus;
    for (size_t layer = 0; layer < search->match.layers; layer++) {
        if (are_same(corpus, neighbour.index, search->match.unit[layer])) {
            return false;
        }
    }
    const double *used = search->matcher->used_seconds;
    const bool recent = used != NULL && used[neighbour.index] > 0 &&
                        fabs(search->query->seconds + 1 - used[neighbour.index]) <
                            search->query->no_repeat_seconds - 1e-9;
    return is_exact(corpus, neighbour) ||
           (!recent &&
            (search->allows_edges || !is_at_cut_edge(corpus, &corpus->units[neighbour.index])));
}

static size_t find_nearest(const struct match_search *search, const struct sound_profile *wanted,
                           size_t count, struct neighbour *found)
{
    const struct corpus *corpus = search->matcher->corpus;
    float point[MOST_COORDINATES];
    (void)profile_point(&corpus->plan, wanted, point);
    return kd_tree_find(&corpus->index,
                        &(struct kd_search){point, count, accepts, search, &search->matcher->queue},
                        found);
}

static struct fit fit_unit(const struct match_search *search, size_t index)
{
    const struct corpus *corpus = search->matcher->corpus;
    const struct corpus_unit *unit = &corpus->units[index];
    const double wanted_hz = search->query->wanted.description.value[DESCRIPTOR_PITCH];
    const double own_hz = unit->profile.description.value[DESCRIPTOR_PITCH];
    const bool retuned = search->query->retunes && wanted_hz > 0 && own_hz > 0;
    return fit_place(&search->goal, corpus->sounds[unit->sound].samples,
                     (double)unit->profile.frame / ANALYSIS_RATE_HZ,
                     retuned ? min_double(wanted_hz / own_hz, LIMIT_SPEED) : 1);
}

static float fit_distance(const struct match_search *search, size_t index)
{
    const double weight = search->matcher->corpus->plan.weight[DESCRIPTOR_LEVEL];
    const double distance = weight * fit_unit(search, index).error_db / FIT_STEP_DB;
    return (float)(distance * distance);
}

/* Like find_nearest(), but it looks at a few more, and ranks them by their fit as well. */
static size_t find_fitting(const struct match_search *search, const struct sound_profile *wanted,
                           size_t count, struct neighbour found[LIMIT_CANDIDATES])
{
    const bool ranks = search->fits && count < FITTED_CANDIDATES;
    const size_t pool = find_nearest(search, wanted, ranks ? FITTED_CANDIDATES : count, found);
    for (size_t i = 0; ranks && i < pool && !is_exact(search->matcher->corpus, found[0]); i++) {
        struct neighbour next = found[i];
        next.distance += fit_distance(search, next.index);
        size_t place = i;
        for (; place > 0 && next.distance < found[place - 1].distance; place--) {
            found[place] = found[place - 1];
        }
        found[place] = next;
    }
    return pool < count ? pool : count;
}

static size_t longest_unused(const struct matcher *matcher)
{
    size_t oldest = 0;
    for (size_t i = 1; i < matcher->corpus->unit_count; i++) {
        oldest = matcher->used_seconds[i] < matcher->used_seconds[oldest] ? i : oldest;
    }
    return oldest;
}

static void pick_first_layer(struct match_search *search)
{
    const struct match_query *query = search->query;
    struct neighbour found[LIMIT_CANDIDATES];
    size_t count = find_fitting(search, &query->wanted, query->candidates, found);
    if (count == 0) {
        search->allows_edges = true;
        count = find_fitting(search, &query->wanted, query->candidates, found);
    }
    search->matcher->repeated |= count == 0;
    const struct neighbour pick = count > 0
                                      ? found[(size_t)(query->draw * (double)count)]
                                      : (struct neighbour){longest_unused(search->matcher), 1};
    search->match = (struct match){.layers = 1,
                                   .is_exact = is_exact(search->matcher->corpus, pick),
                                   .unit = {(uint32_t)pick.index},
                                   .share = {1}};
}

/* With no timbre to fill out, the layers are the nearest units, in equal shares. */
static void add_nearest_layers(struct match_search *search)
{
    struct match *match = &search->match;
    struct neighbour next;
    while (match->layers < search->query->layers &&
           find_nearest(search, &search->query->wanted, 1, &next) > 0) {
        match->unit[match->layers++] = (uint32_t)next.index;
    }
    for (size_t layer = 0; layer < match->layers; layer++) {
        match->share[layer] = 1 / (float)match->layers;
    }
}

/* Cepstra do not add, but the powers of the smoothed spectra that they stand for do. */
struct band_powers {
    double power[BANDS]; /* They add up to 1. */
};

struct cosine_basis {
    double at[CEPSTRA][BANDS];
};

static struct band_powers powers_of(const struct cosine_basis *basis, const float *timbre)
{
    struct band_powers bands;
    double sum = 0;
    for (size_t band = 0; band < BANDS; band++) {
        double decibels = 0;
        for (size_t k = 0; k < CEPSTRA; k++) {
            decibels += timbre[k] * basis->at[k][band];
        }
        sum += bands.power[band] = level_ratio(2 * decibels);
    }
    for (size_t band = 0; band < BANDS; band++) {
        bands.power[band] /= sum;
    }
    return bands;
}

/* Writes how far each cepstrum of the bands lies from that wanted, and returns the squared sum. */
static double timbre_error(const struct cosine_basis *basis, const struct band_powers *bands,
                           const float *wanted, double *error)
{
    double decibels[BANDS];
    for (size_t band = 0; band < BANDS; band++) {
        decibels[band] = level_decibels(bands->power[band]) / 2;
    }
    double sum = 0;
    for (size_t k = 0; k < CEPSTRA; k++) {
        error[k] = -wanted[k];
        for (size_t band = 0; band < BANDS; band++) {
            error[k] += decibels[band] * basis->at[k][band] / BANDS;
        }
        sum += error[k] * error[k];
    }
    return sum;
}

/* Looks for units that err the opposite way from the mix so far, and adds the one that brings it
 * nearest to the wanted timbre. Returns false if none is worth it. */
static bool add_filling_layer(struct match_search *search, const struct cosine_basis *basis,
                              double most_error_db, struct band_powers *mix)
{
    const struct corpus_unit *units = search->matcher->corpus->units;
    const float *wanted = search->query->wanted.description.timbre;
    struct match *match = &search->match;
    double error[CEPSTRA];
    double least = WORTHWHILE_ERROR_RATIO * timbre_error(basis, mix, wanted, error);
    struct sound_profile opposite = search->query->wanted;
    for (size_t k = 0; k < CEPSTRA; k++) {
        opposite.description.timbre[k] -= (float)error[k];
    }
    struct neighbour found[LIMIT_CANDIDATES];
    const size_t count = find_fitting(search, &opposite, LAYER_CANDIDATES, found);
    const struct band_powers before = *mix;
    float share = 0;
    for (size_t i = 0; i < count; i++) {
        if (search->fits && fit_unit(search, found[i].index).error_db > most_error_db) {
            continue;
        }
        const struct band_powers own =
            powers_of(basis, units[found[i].index].profile.description.timbre);
        for (size_t s = 0; s < COUNT_OF(LAYER_SHARES); s++) {
            struct band_powers trial = before;
            for (size_t band = 0; band < BANDS; band++) {
                trial.power[band] += LAYER_SHARES[s] * (own.power[band] - before.power[band]);
            }
            const double trial_error = timbre_error(basis, &trial, wanted, error);
            if (trial_error < least) {
                least = trial_error;
                *mix = trial;
                share = (float)LAYER_SHARES[s];
                match->unit[match->layers] = (uint32_t)found[i].index;
            }
        }
    }
    for (size_t layer = 0; layer < match->layers; layer++) {
        match->share[layer] *= 1 - share;
    }
    match->share[match->layers] = share;
    match->layers += share > 0;
    return share > 0;
}

static void add_filling_layers(struct match_search *search)
{
    struct cosine_basis basis;
    for (size_t k = 0; k < CEPSTRA; k++) {
        for (size_t band = 0; band < BANDS; band++) {
            basis.at[k][band] =
                sqrt(2) * portable_cos_turns((double)((k + 1) * (2 * band + 1)) / (4 * BANDS));
        }
    }
    const struct corpus_unit *first = &search->matcher->corpus->units[search->match.unit[0]];
    struct band_powers mix = powers_of(&basis, first->profile.description.timbre);
    const double most_error_db =
        search->fits ? fit_unit(search, search->match.unit[0]).error_db + MOST_LAYER_MISFIT_DB : 0;
    while (search->match.layers < search->query->layers &&
           add_filling_layer(search, &basis, most_error_db, &mix)) {
    }
}

static void note_use(struct matcher *matcher, size_t unit, double seconds)
{
    const struct corpus *corpus = matcher->corpus;
    if (matcher->used_seconds == NULL) {
        matcher->used_seconds = memory_new(corpus->unit_count, sizeof *matcher->used_seconds);
    }
    size_t same = unit;
    while (same > 0 && are_same(corpus, same - 1, unit)) {
        same--;
    }
    for (; same < corpus->unit_count && are_same(corpus, same, unit); same++) {
        matcher->used_seconds[same] = seconds + 1;
    }
}

static void set_gains(struct match_search *search)
{
    const struct corpus *corpus = search->matcher->corpus;
    struct match *match = &search->match;
    const bool masked = (corpus->plan.masked & descriptor_bit(DESCRIPTOR_LEVEL)) != 0;
    const double wanted = search->query->wanted.description.value[DESCRIPTOR_LEVEL] /
                          (masked ? 1 : corpus->target_gain);
    const bool fitted = search->fits && !match->is_exact;
    struct fit fits[LIMIT_LAYERS];
    double power = 1;
    for (size_t layer = 0; fitted && layer < match->layers; layer++) {
        fits[layer] = fit_unit(search, match->unit[layer]);
        match->shift_seconds[layer] = (float)fits[layer].shift_seconds;
        for (size_t other = 0; other < layer; other++) {
            power += sqrt((double)match->share[layer] * match->share[other]) *
                     fit_cross_power(&search->goal, &fits[layer], &fits[other]);
        }
    }
    for (size_t layer = 0; layer < match->layers; layer++) {
        const struct corpus_unit *unit = &corpus->units[match->unit[layer]];
        /* An analysis hears the mean of the channels, however many sound. */
        const double channels = masked || corpus->plan.target == NULL || match->is_exact
                                    ? 1
                                    : (double)corpus->target_channels /
                                          (double)corpus->sounds[unit->sound].samples->channels;
        const double gain =
            sqrt(channels) * wanted / unit->profile.description.value[DESCRIPTOR_LEVEL];
        match->gain[layer] =
            (float)((fitted && !masked ? min_double(fits[layer].gain, MOST_REFIT * gain) : gain) /
                    sqrt(max_double(power, 0.5)));
    }
}

struct match matcher_find(struct matcher *matcher, const struct match_query *query)
{
    struct match_search search = {.matcher = matcher, .query = query};
    const struct corpus_plan *plan = &matcher->corpus->plan;
    search.fits = plan->target != NULL && plan->slice_kind == SLICES_NONE;
    if (search.fits) {
        search.goal = fit_goal_of(plan->target, matcher->corpus->target_channels,
                                  query->target_seconds, query->grain_seconds);
    }
    pick_first_layer(&search);
    if (query->layers > 1 && !search.match.is_exact) {
        const bool has_timbre = plan->weight[DESCRIPTOR_TIMBRE] > 0;
        (has_timbre ? add_filling_layers : add_nearest_layers)(&search);
    }
    set_gains(&search);
    for (size_t layer = 0; query->no_repeat_seconds > 0 && layer < search.match.layers; layer++) {
        note_use(matcher, search.match.unit[layer], query->seconds);
    }
    return search.match;
}
