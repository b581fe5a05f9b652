/* Works out values for a batch of grains at a time. A result depends only on the seed, the cloud,
 * the time and the grain's number: never on the batch, nor on what was asked before. */
#ifndef GRANUM_SCHEDULE_VALUES_EVALUATOR_H
#define GRANUM_SCHEDULE_VALUES_EVALUATOR_H

#include "numeric/columns.h"
#include "score/bounds.h"
#include "score/score.h"

enum { EVAL_BATCH = 128, VOICE_SHIFT = 40, LAYER_SHIFT = 60 };

/* What a grain's values depend on: its time and its number. */
struct grain_time {
    double seconds; /* Into the cloud. */
    /* Its count within its voice, plus the voice shifted by VOICE_SHIFT, plus its layer in a match
     * shifted by LAYER_SHIFT. */
    uint64_t number;
};

static inline uint64_t grain_count(uint64_t number)
{
    return number & (((uint64_t)1 << VOICE_SHIFT) - 1);
}

static inline uint64_t without_layer(uint64_t number)
{
    return number & (((uint64_t)1 << LAYER_SHIFT) - 1);
}

/* What is kept about one cloud, under one seed, from batch to batch. */
struct cloud_state {
    const struct cloud *cloud;
    uint64_t key;
    struct parameter_set warned;
    bool noted_unclear_pitch;
    bool noted_moving;
    bool noted_rough_pitch;
    bool noted_shortening;
    struct wave_clock **clocks; /* The phases of waves whose rate varies: a hash table, by rate. */
    size_t clock_count;
    size_t clock_capacity;
    struct evolver *evolver;       /* NULL until an evolving value is needed. */
    struct replay *replay;         /* NULL until a value that accumulates is. */
    struct match_memory **matches; /* By picker. NULL until one is needed. */
};

void cloud_state_init(struct cloud_state *cloud_state, const struct cloud *cloud, uint64_t seed);
void cloud_state_free(struct cloud_state *cloud_state);

/* One evaluator serves any number of clouds, on one thread. */
struct evaluator {
    const struct score *score;
    struct diagnostics *diagnostics;
    const struct column_kernels *kernels; /* The plainest, unless its owner sets others. */
    struct onset_cache *onset_cache;      /* NULL, unless its owner sets one. */
    bool failed; /* A value left its bounds. Results are still safe to use, but mean nothing. */
    /* In a trial, the times may never be needed. So a value that leaves its bounds is not reported,
     * and only spoils the trial. */
    enum { TRIAL_NONE, TRIAL_UNDER_WAY, TRIAL_SPOILED } trial;
    struct bounds_finder finder;

    struct cloud_state *cloud_state;
    const struct grain_time *times;
    size_t count;
    bool consecutive; /* Set after binding, if there are grains and their numbers rise by 1. */

    struct column *columns; /* By slot. */
    struct pick *picks;  /* For each grain, once a cloud with pickers has its source worked out. */
    struct tuner *tuner; /* NULL until a grain's root is needed. */
    uint64_t batch;
    double **scratch;
    size_t scratch_used;
    size_t scratch_count;
    size_t scratch_capacity;
    struct evaluator *inner; /* For values that are needed at other times than the batch's. */
};

void evaluator_init(struct evaluator *evaluator, const struct score *score,
                    struct diagnostics *diagnostics);
void evaluator_free(struct evaluator *evaluator);

/* Another for the same score, which may be bound while this one's batch lasts. */
struct evaluator *evaluator_inner(struct evaluator *evaluator);

/* Starts a batch of at most EVAL_BATCH grain times, which must stay in place while it lasts. */
void evaluator_bind(struct evaluator *evaluator, struct cloud_state *cloud_state,
                    const struct grain_time *times, size_t count);

/* A parameter, held to its bounds, or a defined name. It lasts until the next batch. */
const double *evaluator_slot(struct evaluator *evaluator, size_t slot);

/* Gives a parameter its value for a batch of one grain, in place of the cloud's. */
void evaluator_preset(struct evaluator *evaluator, size_t id, double value);

void evaluate(struct evaluator *evaluator, const struct value *value, double *out);

/* Holds a batch of `value`'s results to a parameter's bounds, with a warning or an error. */
void evaluator_hold(struct evaluator *evaluator, enum parameter_id id, const struct value *value,
                    double *values);

/* A parameter for one grain, as a batch of its own. */
double evaluate_once(struct evaluator *evaluator, struct cloud_state *cloud_state,
                     enum parameter_id id, struct grain_time when);

/* The traits of a value, or of a parameter. A parameter's are narrowed to its own bounds. */
struct traits evaluator_traits(struct evaluator *evaluator, const struct cloud_state *cloud_state,
                               const struct value *value);
struct traits evaluator_parameter_traits(struct evaluator *evaluator,
                                         const struct cloud_state *cloud_state,
                                         enum parameter_id id);

/* For the functions of value_eval.h: scratch room for a batch, and a child value worked out into
 * such room. It lasts until the evaluate() that is under way returns. */
double *evaluator_scratch(struct evaluator *evaluator);
const double *evaluate_child(struct evaluator *evaluator, const struct value *value);

#endif
