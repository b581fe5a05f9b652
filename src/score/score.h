/* The model of a score, whichever syntax it was written in. Everything lives in its arena. After
 * it is read, threads may share it. */
#ifndef GRANUM_SCORE_SCORE_H
#define GRANUM_SCORE_SCORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "audio/layout.h"
#include "audio/levels.h"
#include "audio/reverb.h"
#include "base/arena.h"
#include "base/names.h"
#include "grain/envelope.h"
#include "grain/parameter.h"
#include "grain/source.h"
#include "score/evolution.h"
#include "score/gsc4.h"
#include "score/tempo.h"
#include "score/value.h"

/* Consecutive entries among the score's sources or envelopes. */
struct index_range {
    size_t first;
    size_t count;
};

/* Some of a score's clouds. Going through it takes time for its range, and not for the score. */
struct cloud_subset {
    struct index_range range;
    const bool *has; /* By cloud of the score; NULL for all of the range. */
};

static inline bool cloud_subset_has(struct cloud_subset subset, size_t cloud)
{
    return cloud - subset.range.first < subset.range.count &&
           (subset.has == NULL || subset.has[cloud]);
}

struct cloud {
    const char *name;      /* Its position, counted from 1, if the score gives none. */
    const char *stem_name; /* The name, less the "#K" of a launch. A stem's clouds are in a row. */
    const char *draw_name; /* Keys its random draws. NULL stands for its name. */
    bool has_seed;         /* It keeps its own, whatever the run's. */
    uint64_t seed;
    struct location where;
    double start_seconds;
    double length_seconds;
    double lead_seconds;      /* How far into its sensor tracks it starts, if it was launched. */
    enum parameter_id timing; /* PARAMETER_DENSITY, _RATE, _INTERONSET or _GAP. */
    bool defers;              /* At its polyphony, a grain waits and is not dropped. */
    bool places_grains;       /* source_places_grains() holds for one of its sources. */
    bool moves_into_notes;    /* One of its pickers has `moves_into_note`. */
    /* Under a changing tempo, its grid works on its beats, each as long as the current one. */
    bool grid_is_in_beats;
    struct index_range sources;
    struct index_range envelopes;
    struct parameter_set
        given; /* Those that the score writes, or that its sources and envelopes read. */
    const struct value *value[PARAMETER_COUNT]; /* NULL stands for the parameter's default. */
    const struct value **extra_values; /* As the request asks for them, or NULL. Any may be NULL. */
    const struct evolution *evolution; /* NULL if it does not evolve. */
    struct picker *pickers;            /* In the order of their sources. */
    size_t picker_count;
    size_t picker_capacity;
    size_t layers;                 /* The most grains for each onset, or 0 if it has no match. */
    bool picks_have_history;       /* Each pick depends on those before it. */
    const struct gsc4_voice *gsc4; /* If set, this decides its grains, and the values do not. */
};

/* Its sources or its envelopes, as `selector` is PARAMETER_SOURCE or PARAMETER_ENVELOPE. */
static inline struct index_range cloud_range(const struct cloud *cloud, enum parameter_id selector)
{
    return selector == PARAMETER_SOURCE ? cloud->sources : cloud->envelopes;
}

/* A constant's number, or the parameter's default where the value is NULL. */
static inline double constant_or_default(const struct value *value, size_t id)
{
    return value != NULL ? value->constant : PARAMETERS[id].fallback;
}

/* Whether the scheduler scales its grains' amplitudes after it has drawn them. */
static inline bool cloud_adjusts_amplitude(const struct cloud *cloud)
{
    return cloud->value[PARAMETER_COMPENSATE] != NULL ||
           cloud->value[PARAMETER_OCTAVIATION] != NULL;
}

struct define {
    const char *name;
    const struct value *value; /* NULL if it is a source, an envelope or a file name. */
};

/* What drives a delay line, as values over its cloud. */
struct line_controls {
    size_t source;
    size_t cloud;
    const struct value *feedback;
    const struct value *freeze;
};

struct score {
    struct arena arena;
    struct location where;
    uint64_t seed;
    int rate_hz;
    struct layout layout;
    enum quality quality;
    double length_seconds;    /* Negative if the clouds and grains decide it. */
    const struct value *gain; /* Of the mix, over the whole file; NULL for none. */
    struct fade_settings fade;
    struct tempo_map tempo; /* Empty if the score has none. */
    size_t extra_value_count;
    struct reverb_settings reverb;
    struct limiter_settings limiter;
    bool dither;
    bool seed_decides_length; /* A cloud's length was solved from random draws under `seed`. */
    bool uses_analysis;       /* Whoever analyses a sound for it sets this, for the fingerprint. */

    struct cloud *clouds;
    size_t cloud_count;
    size_t cloud_capacity;
    struct name_map cloud_names;
    struct define *defines;
    size_t define_count;
    struct source *sources;
    size_t source_count;
    size_t source_capacity;
    struct envelope *envelopes;
    size_t envelope_count;
    size_t envelope_capacity;
    struct line_controls *lines;
    size_t line_count;
    size_t line_capacity;
    size_t source_data_count;
    struct name_map label_uses;

    /* Every file that was read for it, once each, the score first. */
    const char **inputs;
    size_t input_count;
    size_t input_capacity;
    struct name_map input_names;
};

/* An empty score with the format's defaults. */
void score_init(struct score *score);
void score_free(struct score *score);

/* Makes room, which spares a score of many clouds from copying them as it grows. */
void score_reserve_clouds(struct score *score, size_t more);

/* Adds an empty cloud, or returns NULL if the name is taken. The pointer holds until the next. */
struct cloud *score_add_cloud(struct score *score, const char *name, struct location where);

/* These add a copy to the score and to `cloud`, and return its index. A cloud's sources, and its
 * envelopes, must be added together. A label that the cloud already has gets "#2", "#3" and so on.
 * `cloud` is NULL for one that only a grain list uses. */
size_t score_add_source(struct score *score, struct cloud *cloud, struct source source);
size_t score_add_envelope(struct score *score, struct cloud *cloud, struct envelope envelope);

/* Gives a cloud that has no source yet those of another, which are all of one kind. */
void score_share_sources(const struct score *score, struct cloud *cloud,
                         struct index_range sources);

/* Of a source or an envelope, as `selector` is PARAMETER_SOURCE or PARAMETER_ENVELOPE. */
const char *score_label(const struct score *score, enum parameter_id selector, size_t index);

struct source_data *score_add_source_data(struct score *score);
void score_add_input(struct score *score, const char *path);

/* What a slot stands for in a cloud; NULL for a parameter that is left to its default. */
const struct value *score_slot(const struct score *score, const struct cloud *cloud, size_t slot);
const char *score_slot_name(const struct score *score, size_t slot);

/* The parameters that some source of the cloud reads. */
struct parameter_set score_source_parameters(const struct score *score, const struct cloud *cloud);

/* Whether one of its sources has "align". */
bool score_cloud_aligns(const struct score *score, const struct cloud *cloud);

static inline struct cloud_subset score_all_clouds(const struct score *score)
{
    return (struct cloud_subset){{0, score->cloud_count}, NULL};
}

/* When the last cloud ends. */
double score_clouds_end(const struct score *score);

/* The columns of the score's grain list. */
struct parameter_set score_columns(const struct score *score);

#endif
