/* The state and functions that the files of the JSON score reader share. A function that meets an
 * error reports it and returns NULL or false, and its caller goes on, so that one run finds them
 * all. */
#ifndef GRANUM_SYNTAX_JSON_READER_H
#define GRANUM_SYNTAX_JSON_READER_H

#include "score/score.h"
#include "syntax/gen_tables.h"
#include "syntax/json/tree.h"
#include "syntax/request.h"

/* One of the times that a trigger or a note launches its cloud. */
struct launch {
    size_t number; /* From 1. */
    double seconds;
    const struct json *set; /* The names that it sets, or NULL. */
    struct name_map names;
    const struct value **values;   /* NULL for one that is not known. */
    const struct cloud_note *note; /* NULL for a trigger, as is the list. */
    struct note_list *list;
};

struct beats {
    enum { TEMPO_ABSENT, TEMPO_BEING_READ, TEMPO_FAILED, TEMPO_KNOWN } state;
    bool used;
    double assumed_hz; /* If it is above 0, a changing tempo is folded as this constant. */
};

struct file_cache {
    struct name_map keys;
    const void ***slots;
    size_t capacity;
};

/* Where a constant that names file_seconds or the like looks for its file. */
struct file_scope {
    const struct json *source;                /* Of the cloud that is being read, or NULL. */
    const struct json *clouds;                /* The score's, or NULL. */
    const struct samples_request *whole_file; /* Set while a region or crossfade is read. */
    bool searching;
};

struct reader {
    struct score *score;
    struct arena *arena; /* The score's. */
    const struct score_request *request;
    struct diagnostics *diagnostics;
    struct definition *definitions; /* One for each of the score's defines. */
    struct name_map define_names;
    struct file_cache cache;
    struct file_scope file_scope;
    struct read_ahead *read_ahead; /* NULL unless the files of a folder are being read. */
    bool layout_follows_file;      /* Then a file keeps all its channels by default. */
    struct gen_tables tables;
    size_t depth;
    size_t nodes;    /* Read so far. A named list, source or envelope counts at each use. */
    size_t readings; /* These three are held to limits too. */
    size_t copied_nodes;
    size_t targets;
    bool *unstated_edges; /* By source: it is a file with neither "edges" nor "loop". */
    size_t unstated_edges_capacity;
    const struct launch *launch; /* NULL unless a launched cloud is being read. */
    struct pass *pass;           /* NULL unless a cloud is being read. */
    size_t launches;             /* Of all clouds, heard or not. */
    size_t launched_nodes;
    /* Rises whenever a value depends on the launch, or on where its beats are counted from. A value
     * that leaves it alone need be read only once. */
    size_t local_uses;
    bool in_definition;
    struct beats beats;
    double origin_seconds; /* The time in the piece from which beats are counted. */
};

/* What a key expects of its value: the unit, the bounds and any words. */
struct value_spec {
    const char *name; /* In messages. */
    enum unit unit;
    double lowest; /* Of a constant. */
    double highest;
    const char *const *words;
    bool switches; /* true and false stand for 1 and 0. */
    bool spans;    /* It is a width or a step, which may be a ratio instead. */
    bool steps;    /* It is summed from grain to grain. */
    bool shares;   /* A plain number is a fraction of the cloud's length, whatever the unit. */
    bool loudness; /* A negative number may be meant as dB. */
    bool constant; /* It cannot vary, so file_seconds and the like are worked out at once. */
    uint64_t salt; /* Keys its random draws. */
};

#define READ_ERROR(reader, ...) (diagnose((reader)->diagnostics, SEVERITY_ERROR, __VA_ARGS__), NULL)

/* scalars.c: specs, constants, flags and words. */

struct value_spec spec_of_parameter(enum parameter_id id);

/* The spec of a child with its parent's unit and bounds, such as a mask's min. */
struct value_spec spec_within(const struct value_spec *parent, const char *key, size_t index);

/* The spec of a child with a unit of its own, such as an oscillator's rate. */
struct value_spec spec_apart(const struct value_spec *parent, const char *key, enum unit unit,
                             double lowest, double highest);

bool expect_kind(const struct reader *reader, const struct json *json, enum json_kind kind,
                 const char *example);

/* Counts the nodes that are about to be read. It fails where defined names have multiplied or
 * nested the score past its limits, and from then on, without another error. */
bool charge_nodes(struct reader *reader, const struct json *json, size_t nodes);
bool charge_items(struct reader *reader, const struct json *list);

/* Like fields_get(), but a missing key is an error. */
const struct json *fields_require(const struct reader *reader, struct fields *fields,
                                  const char *key, const char *example);

/* "gaussian" for "Gaussian", "lowpass" for "low-pass" and the like; otherwise `word` itself. */
const char *usual_spelling(const char *word);

/* `words` ends with NULL, or is NULL. */
bool find_word(const char *const *words, const char *word, size_t *index);

/* These leave the result as it is, and succeed, when `json` is NULL. */
bool read_constant(struct reader *reader, const struct json *json, const struct value_spec *spec,
                   double *constant);
bool read_integer(struct reader *reader, const struct json *json, const struct value_spec *spec,
                  size_t *integer);
bool read_flag(struct reader *reader, const struct json *json, bool *flag);
bool read_seed(struct reader *reader, const struct json *json, uint64_t *seed);
bool read_label(struct reader *reader, const struct json *json, const char **label);
bool read_word(struct reader *reader, const struct json *json, const char *what,
               const char *const *words, size_t *index);

/* cache.c */

/* Where to keep what is made under `key`, which it takes over from the heap. `*tried` is whether
 * the slot has been asked for before. It holds NULL at first, and so after a load that failed. */
const void **cache_slot(struct reader *reader, char *key, bool *tried);

/* Likewise for one kind of thing that is made of a named file. */
const void **cache_file_slot(struct reader *reader, const char *kind, const struct json *name,
                             bool *tried);

/* For what is changed later: what was made under a key before, or NULL; and how to keep it. */
void *reader_recall(const struct reader *reader, const char *key);
void *reader_remember(struct reader *reader, const char *key, void *made);

/* The path of the file that a string names, which joins the score's inputs; or NULL, with an error.
 */
const char *find_input(const struct reader *reader, const struct json *name);

/* defines.c: names, and expressions that use them. */

/* Whether it is one name, with no operator or unit. */
bool name_is_plain(const char *name);

/* Whether a score may give it a meaning. */
bool name_is_allowed(const char *name);

/* `json` may be NULL. The request's settings replace its members. */
void defines_read(struct reader *reader, const struct json *json);

/* Warns of those that nothing used. They are not read, since only a use tells what one is. */
void defines_finish(struct reader *reader);

/* What a string stands for if it is a defined name, and otherwise `json` itself, even NULL. */
const struct json *defines_expand(struct reader *reader, const struct json *json);

/* Likewise, but no name hides one of `words`, which ends with NULL. */
const struct json *defines_expand_to(struct reader *reader, const struct json *json,
                                     const char *const *words);

/* As defines_expand(), without counting as a use of the name. */
const struct json *defines_peek(const struct reader *reader, const struct json *json);

const struct value *read_expression(struct reader *reader, const struct json *json,
                                    const struct value_spec *spec);

/* values.c, curves.c and forms.c. */

const struct value *read_value(struct reader *reader, const struct json *json,
                               const struct value_spec *spec);

/* Whether it is an object with the key of one of a value's forms. */
bool looks_like_value(const struct json *json);

/* A constant `fallback` at `where` when `json` is NULL. */
const struct value *read_value_or(struct reader *reader, const struct json *json,
                                  const struct value_spec *spec, double fallback,
                                  struct location where);

/* A node with the spec's salt, whose unit is that of its first `measured` children. NULL if a
 * child is, or if their units disagree. */
struct value *make_node(const struct reader *reader, enum value_kind kind, struct location where,
                        const struct value_spec *spec, const struct value *const *children,
                        size_t count, size_t measured);

/* Refuses a plain 0 among ratios that are alternatives, where it may be meant as "0st". An item may
 * be NULL. */
bool check_zeros(const struct reader *reader, const struct value_spec *spec,
                 const struct value *const *items, size_t count);

struct value *make_uniform_mask(const struct reader *reader, const struct value_spec *spec,
                                const struct value *min, const struct value *max);

/* A time where a fraction belongs is divided by the length of the file, or of the grain. */
const struct value *time_as_fraction(const struct reader *reader, const struct value *time,
                                     enum unit unit);

/* Reads min and max, in either order, or center and width, and the scale. */
bool read_limits(struct reader *reader, struct fields *fields, const struct value_spec *spec,
                 struct mask_range *range, const struct value *edge[2]);

bool read_point_time(struct reader *reader, const struct json *json, struct curve_point *point);
const struct value *read_curve(struct reader *reader, const struct json *json,
                               const struct value_spec *spec);
const struct value *read_mask(struct reader *reader, struct fields *fields,
                              const struct value_spec *spec);
const struct value *read_wave(struct reader *reader, struct fields *fields,
                              const struct value_spec *spec);
const struct value *read_quantizer(struct reader *reader, const struct json *json,
                                   const struct value_spec *spec, const struct value *input);

/* By enum choice_order, then NULL. */
extern const char *const ORDER_NAMES[];

/* Reads "choose" and its companions. `read_item` reads one of the list. */
typedef const struct value *item_reader(struct reader *reader, const struct json *json,
                                        const struct value_spec *spec, void *context);
const struct value *read_choice(struct reader *reader, struct fields *fields,
                                const struct value_spec *spec, item_reader *read_item,
                                void *context);

/* gen.c: function tables. */

struct score_table *read_table(struct reader *reader, struct fields *fields);
const struct value *read_table_value(struct reader *reader, struct fields *fields,
                                     const struct value_spec *spec);

/* variants.c: a cloud's sources or its envelopes, each with settings of its own. */

struct variant {
    const struct value *value[PARAMETER_COUNT];
};

struct variants {
    struct cloud *cloud;
    enum parameter_id selector; /* PARAMETER_SOURCE or PARAMETER_ENVELOPE. */
    /* Adds one to the score, with a call to variants_add(). */
    bool (*read_one)(struct reader *reader, const struct json *json, struct variants *variants);
    struct variant *items;
    size_t count;
    size_t capacity;
};

void variants_add(struct variants *variants, const struct variant *variant);

/* Reads one variant or a choice of them, as the cloud's value for the selector. */
void variants_read(struct reader *reader, const struct json *json, struct variants *variants);

/* Gives the cloud each value that a variant has and it has not, and frees the variants. */
void variants_finish(const struct reader *reader, struct variants *variants);

/* Reads those of `parameters` that are written in a variant's own object. `fields` is NULL where
 * there is only a name. */
bool variant_read_settings(struct reader *reader, struct fields *fields,
                           struct parameter_set parameters,
                           const struct parameter_default defaults[MAX_DEFAULTS],
                           struct variant *variant);

/* sources.c, envelopes.c, clouds.c and speakers.c. */

bool read_source(struct reader *reader, const struct json *json, struct variants *variants);
bool read_envelope(struct reader *reader, const struct json *json, struct variants *variants);

/* Whether it has the shape of a source, or of an envelope. */
bool looks_like_source(const struct json *json);
bool looks_like_envelope(const struct json *json);

/* Adds the cloud to the score, for the reader's current pass and launch. */
void read_cloud(struct reader *reader, const struct json *json);

/* Adds a cloud's "start", which may be NULL, to the time that it counts from. */
void read_start(struct reader *reader, const struct json *json, double *seconds);

void refuse_taken_name(const struct reader *reader, struct location where, const char *name);

void read_layout(struct reader *reader, const struct json *json);

/* reverb.c. In both, the score's "reverb" may be NULL. */

/* The layout and the sample rate must be known. */
void read_reverb(struct reader *reader, const struct json *json);

/* After the clouds: warns of a "send" with no reverb to go to. */
void check_sends(const struct reader *reader, const struct json *reverb);

#endif
