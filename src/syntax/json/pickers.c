/* Reads "order", "slices", "root" and "match", and has the files analysed for them. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/memory.h"
#include "numeric/digest.h"
#include "score/bounds.h"
#include "syntax/json/picker_draft.h"

enum { FINE_REACH = 8, MOST_REACH = 32 };

/* The faint end of a note may have just the pitch or brightness that a mask asks for, and would not
 * be heard beside the rest. */
static const double MASKED_SILENCE = 0.0316; /* -30 dB */

/* The lengths and pitches at which units are judged as notes: the least, and the ratio of a step.
 */
static const double SHORTEST_NOTE_SECONDS = 0.04;
static const double LOWEST_NOTE_HZ = 50;
static const double NOTE_STEP = 1.5;
/* About how many grains long the window is through which "align" joins them. */
static const double ALIGNED_GRAINS = 2.5;

/* How far each descriptor of a target counts, unless the score says. */
static const double TARGET_WEIGHTS[DESCRIPTORS] = {[DESCRIPTOR_LEVEL] = 0.5,
                                                   [DESCRIPTOR_PITCH] = 0.25,
                                                   [DESCRIPTOR_BRIGHTNESS] = 1,
                                                   [DESCRIPTOR_TIMBRE] = 1};

static const struct value_spec INPUT_SPECS[MATCH_INPUTS] = {
    [DESCRIPTOR_LEVEL] = {.name = "level", .unit = UNIT_GAIN, .highest = 1e9},
    [DESCRIPTOR_PITCH] = {.name = "pitch", .unit = UNIT_HERTZ, .lowest = 1, .highest = 1e6},
    [DESCRIPTOR_BRIGHTNESS] = {.name = "brightness", .unit = UNIT_HERTZ, .highest = 1e6},
    [DESCRIPTOR_NOISINESS] = {.name = "noisiness", .highest = 1},
    [DESCRIPTOR_ONSET] = {.name = "onset", .highest = 1, .switches = true},
    [MATCH_AT] = {.name = "at", .unit = UNIT_SECONDS, .highest = LIMIT_PIECE_SECONDS},
    [MATCH_CANDIDATES] = {.name = "candidates", .lowest = 1, .highest = LIMIT_CANDIDATES},
    [MATCH_NO_REPEAT] = {.name = "no_repeat", .unit = UNIT_SECONDS, .highest = LIMIT_PIECE_SECONDS},
    [MATCH_FOLLOW_LEVEL] = {.name = "follow_level", .highest = 1, .switches = true},
};

void skip_picker(struct fields *fields)
{
    static const char *const keys[] = {"order", "slices", "root", "match"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        (void)fields_get(fields, keys[i]);
    }
}

static bool read_slices(struct picker_draft *draft, const struct json *json)
{
    static const struct value_spec spec = {.name = "slices",
                                           .unit = UNIT_SECONDS,
                                           .lowest = LIMIT_SHORTEST_SLICE_MS / 1000.0,
                                           .highest = LIMIT_PIECE_SECONDS};
    if (json == NULL) {
        return true;
    }
    draft->picker.has_slices = true;
    const struct json *word = defines_expand_to(draft->reader, json, SLICE_KIND_NAMES);
    if (word->kind != JSON_STRING || !name_is_plain(word->string) ||
        strcmp(word->string, "file_seconds") == 0) {
        draft->plan.slice_kind = SLICES_TIME;
        return read_constant(draft->reader, json, &spec, &draft->plan.slice_seconds);
    }
    size_t index = 0;
    const bool read = read_word(draft->reader, word, "kind of slice", SLICE_KIND_NAMES, &index);
    draft->plan.slice_kind = (enum slice_kind)(SLICES_ONSETS + index);
    return read;
}

static bool read_root(struct picker_draft *draft, const struct json *json)
{
    static const struct value_spec spec = {
        .name = "root", .unit = UNIT_HERTZ, .lowest = 1, .highest = 1e6};
    if (json == NULL) {
        return true;
    }
    draft->picker.has_root = true;
    const struct json *word =
        defines_expand_to(draft->reader, json, (const char *[]){"auto", NULL});
    return (word->kind == JSON_STRING && strcmp(word->string, "auto") == 0) ||
           read_constant(draft->reader, json, &spec, &draft->picker.root_hz);
}

static bool read_target(struct picker_draft *draft, const struct json *json)
{
    struct reader *reader = draft->reader;
    if (json == NULL) {
        return true;
    }
    json = defines_expand(reader, json);
    if (!expect_kind(reader, json, JSON_STRING, "a sound file's name in quotes")) {
        return false;
    }
    const struct samples_request request = {.path = find_recording(reader, json),
                                            .where = json->where,
                                            .choice = CHANNELS_ALL,
                                            .threads = reader->request->threads};
    draft->plan.target = request.path != NULL ? load_whole_file(reader, &request) : NULL;
    draft->plan.speakers = reader->layout_follows_file ? 0 : reader->score->layout.channels;
    memcpy(draft->plan.weight, TARGET_WEIGHTS, sizeof TARGET_WEIGHTS);
    return draft->plan.target != NULL;
}

/* A launched cloud goes on through its target from the time of the launch, as it does through a
 * gesture. */
static const struct value *usual_target_time(struct reader *reader, struct location where)
{
    const struct value *seconds = value_variable(reader->arena, VARIABLE_SECONDS, where);
    if (reader->launch == NULL) {
        return seconds;
    }
    reader->local_uses++;
    return value_binary(reader->arena, "+", seconds,
                        value_constant(reader->arena, reader->launch->seconds, where));
}

static bool read_inputs(struct picker_draft *draft, struct fields *fields)
{
    struct reader *reader = draft->reader;
    const struct location where = fields->object->where;
    const bool has_target = json_member(fields->object, "target") != NULL;
    const struct value_spec all = {.salt = draft->picker.salt};
    const struct value **input = draft->picker.input;
    input[MATCH_AT] = has_target ? usual_target_time(reader, where) : NULL;
    input[MATCH_FOLLOW_LEVEL] = value_constant(reader->arena, has_target, where);
    bool read = true;
    for (size_t k = 0; k < MATCH_INPUTS; k++) {
        struct value_spec spec = INPUT_SPECS[k];
        const struct json *json = fields_get(fields, spec.name);
        if (json == NULL) {
            continue;
        }
        spec.salt = spec_within(&all, spec.name, 0).salt;
        input[k] = read_value(reader, json, &spec);
        read &= input[k] != NULL;
        if (k < DESCRIPTOR_TIMBRE) {
            draft->plan.masked |= descriptor_bit((enum descriptor)k);
            draft->plan.weight[k] = 1;
        } else if (!has_target && (k == MATCH_AT ||
                                   (k == MATCH_FOLLOW_LEVEL && input[DESCRIPTOR_LEVEL] == NULL))) {
            read = diagnose_error(reader->diagnostics, json_key_location(json),
                                  "\"%s\" has nothing to act on; add a \"target\"%s", spec.name,
                                  k == MATCH_AT ? "" : " or a \"level\"");
        }
    }
    return read;
}

static bool read_weights(struct picker_draft *draft, const struct json *json, bool has_target)
{
    static const struct value_spec spec = {.name = "weights", .highest = 1000};
    struct reader *reader = draft->reader;
    if (json == NULL) {
        return true;
    }
    struct fields fields = {.object = defines_expand(reader, json)};
    if (!expect_kind(reader, fields.object, JSON_OBJECT, "an object such as {\"pitch\": 2}")) {
        return false;
    }
    bool read = true;
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        const struct json *weight = fields_get(&fields, DESCRIPTOR_NAMES[d]);
        if (weight != NULL && !has_target && (draft->plan.masked & descriptor_bit(d)) == 0) {
            read = diagnose_error(reader->diagnostics, json_key_location(weight),
                                  "this match has no \"%s\" to weigh; add %sa \"target\"",
                                  DESCRIPTOR_NAMES[d], d != DESCRIPTOR_TIMBRE ? "one, or " : "");
        }
        read &= read_constant(reader, weight, &spec, &draft->plan.weight[d]);
    }
    return fields_finish(&fields, "the weights", reader->diagnostics) && read;
}

static bool read_match(struct picker_draft *draft, const struct json *json)
{
    static const struct value_spec layers = {
        .name = "layers", .lowest = 1, .highest = LIMIT_LAYERS};
    struct reader *reader = draft->reader;
    struct picker *picker = &draft->picker;
    if (json == NULL) {
        return true;
    }
    struct fields fields = {.object = defines_expand(reader, json)};
    if (!expect_kind(reader, fields.object, JSON_OBJECT,
                     "an object such as {\"pitch\": \"A3\"} or {\"target\": \"voice.wav\"}")) {
        return false;
    }
    picker->matches = true;
    const struct json *target = fields_get(&fields, "target");
    bool read = read_target(draft, target);
    read &= read_inputs(draft, &fields);
    read &= read_weights(draft, fields_get(&fields, "weights"), target != NULL);
    read &= read_integer(reader, fields_get(&fields, "layers"), &layers, &picker->layers);
    read &= read_flag(reader, fields_get(&fields, "retune"), &picker->retunes);
    if (!fields_finish(&fields, "a match", reader->diagnostics) || !read) {
        return false;
    }
    const char *fault =
        !corpus_plan_matches(&draft->plan)
            ? "this match has nothing to go by; give it a \"target\" or a descriptor such as "
              "\"pitch\", with a weight above 0"
        : picker->retunes && target == NULL && picker->input[DESCRIPTOR_PITCH] == NULL
            ? "this match has no pitch to retune to; add a \"pitch\" or a \"target\""
        : picker->layers > 1 && reader->depth > 0
            ? "a match within \"choose\" cannot have layers; give it a cloud of its own"
            : NULL;
    picker->has_root |= picker->retunes;
    return fault == NULL || diagnose_error(reader->diagnostics, fields.object->where, "%s", fault);
}

/* The nearest of `least` and what it becomes, step by step. */
static double note_step_near(double x, double least)
{
    while (least * sqrt(NOTE_STEP) < x) {
        least *= NOTE_STEP;
    }
    return least;
}

/* About what a place is tuned to, if it is lower; or 0 if that is not known. A match on the pitch
 * gives the high notes to high places, where there are any. */
static double usual_note_hz(const struct picker_draft *draft, struct bounds_finder *finder)
{
    const struct value *matched = draft->picker.input[DESCRIPTOR_PITCH];
    const struct value *frequency = draft->cloud->value[PARAMETER_FREQUENCY];
    if (matched == NULL && frequency == NULL) {
        return 0;
    }
    const struct traits hz = traits_of_value(finder, frequency != NULL ? frequency : matched);
    const double usual = matched != NULL ? hz.lowest : sqrt(hz.lowest * hz.highest);
    return usual > 0 && isfinite(usual) ? note_step_near(usual, LOWEST_NOTE_HZ) : 0;
}

/* A picker that finds each grain's root looks for clear notes, if it is free to choose what a grain
 * reads. A grain that plays its whole file has nowhere else to start. */
static void plan_notes(struct picker_draft *draft, struct bounds_finder *finder, bool whole_units,
                       bool skips_silence)
{
    struct picker *picker = &draft->picker;
    const bool placed = draft->cloud->value[PARAMETER_POSITION] != NULL ||
                        (!picker->has_slices && (skips_silence || whole_units));
    if (!picker->has_root || picker->root_hz > 0 || draft->plan.target != NULL) {
        return;
    }
    /* Aligned grains join into one sound, in which a short one would leave a gap. */
    const bool aligns =
        draft->reader->score->sources[picker->first_source].aligns && !picker->has_slices;
    if (placed && !picker->matches) {
        picker->moves_into_note = !picker->has_slices && !whole_units && !aligns;
        picker->keeps_to_note = picker->has_slices && !whole_units;
        return;
    }
    picker->keeps_to_note = !aligns;
    if (picker->has_slices && whole_units) {
        draft->plan.note_seconds = INFINITY;
        return;
    }
    draft->plan.note_seconds = note_step_near(picker->grain_seconds, SHORTEST_NOTE_SECONDS);
    draft->plan.note_hz = usual_note_hz(draft, finder);
    if (aligns) {
        draft->plan.aligned_grains = ALIGNED_GRAINS;
    }
}

/* A unit is described over as much of it as a usual grain plays. The lengths have few steps, so
 * that clouds with durations of their own can still share a corpus. */
static void settle_reach(struct picker_draft *draft, bool skips_silence)
{
    struct bounds_finder finder;
    bounds_finder_init(&finder, draft->reader->score, NULL);
    bounds_finder_enter(&finder, draft->cloud);
    const struct traits duration = traits_of_slot(&finder, PARAMETER_DURATION);
    const double middle = (duration.lowest + duration.highest) / 2;
    const bool known = middle > 0 && middle <= LIMIT_GRAIN_SECONDS;
    draft->picker.grain_seconds = known ? middle : PARAMETERS[PARAMETER_DURATION].fallback;
    const bool whole_slices =
        draft->picker.has_slices && (draft->cloud->value[PARAMETER_DURATION] == NULL || !known ||
                                     duration.uses.has[PARAMETER_SLICE_SECONDS]);
    const unsigned reach =
        (unsigned)clamped(draft->picker.grain_seconds * ANALYSIS_RATE_HZ / 2 + 0.5, 1, MOST_REACH);
    if (draft->picker.matches && !whole_slices) {
        draft->plan.reach = reach <= FINE_REACH ? reach : reach / FINE_REACH * FINE_REACH;
    }
    plan_notes(draft, &finder, whole_slices || !known || duration.uses.has[PARAMETER_FILE_SECONDS],
               skips_silence);
    bounds_finder_free(&finder);
}

static bool check_size(const struct picker_draft *draft)
{
    const struct corpus_plan *plan = &draft->plan;
    double seconds = 0;
    for (size_t i = 0; i < draft->set->count; i++) {
        seconds += file_constant_of(draft->set->sources[i].data->samples, PARAMETER_FILE_SECONDS);
    }
    const bool timed = plan->slice_kind == SLICES_TIME;
    const double units = timed ? seconds / plan->slice_seconds
                         : draft->picker.matches && !draft->picker.has_slices
                             ? seconds * ANALYSIS_RATE_HZ
                             : 0;
    return units <= LIMIT_CORPUS_UNITS ||
           diagnose_error(draft->reader->diagnostics, draft->picker.where,
                          "these sounds make %.0f %s, and the limit is %d; use less sound, or %s",
                          units, timed ? "slices" : "places to match", LIMIT_CORPUS_UNITS,
                          timed ? "longer slices" : "add \"slices\"");
}

static const char *key_of(const struct picker_draft *draft, const char *kind,
                          struct corpus_plan plan)
{
    uint64_t digest = digest_bytes(0, &plan, sizeof plan);
    for (size_t i = 0; i < draft->set->count; i++) {
        digest = digest_number(digest, draft->set->sources[i].data->id);
    }
    return arena_format(draft->reader->arena, "%s %" PRIx64, kind, digest);
}

/* The corpus is made once for each set of sounds and plan, and plans share what analysis they can.
 */
static const struct corpus *find_corpus(const struct picker_draft *draft)
{
    struct reader *reader = draft->reader;
    const struct recording_set *set = draft->set;
    const char *key = key_of(draft, "corpus", draft->plan);
    struct corpus *corpus = reader_recall(reader, key);
    if (corpus != NULL) {
        return corpus;
    }
    const struct samples **sounds = memory_new(set->count, sizeof(const struct samples *));
    for (size_t i = 0; i < set->count; i++) {
        sounds[i] = set->sources[i].data->samples;
    }
    const struct score_request *request = reader->request;
    const char *core_key = key_of(draft, "analysis", corpus_plan_core(&draft->plan));
    const struct corpus *analysed = reader_recall(reader, core_key);
    corpus = request->make_corpus(
        reader->arena, &(struct corpus_request){sounds, set->count, draft->plan, request->threads,
                                                request->vector_cap, analysed});
    if (analysed == NULL) {
        (void)reader_remember(reader, core_key, corpus);
    }
    free(sounds);
    reader->score->uses_analysis = true;
    return reader_remember(reader, key, corpus);
}

static bool analyze(struct picker_draft *draft, const struct json *silence)
{
    struct picker *picker = &draft->picker;
    struct corpus_plan *plan = &draft->plan;
    const bool has_units = picker->has_slices || picker->matches;
    if (picker->has_root && (picker->root_hz == 0 || plan->target != NULL)) {
        plan->descriptors |= descriptor_bit(DESCRIPTOR_PITCH);
    }
    if (!has_units && plan->descriptors == 0) {
        return true;
    }
    if (has_units && draft->reader->request->draws_corpora) {
        plan->descriptors |= descriptor_bit(DESCRIPTOR_BRIGHTNESS);
    }
    if (picker->matches && !picker->has_slices && plan->target == NULL &&
        picker->input[DESCRIPTOR_LEVEL] == NULL) {
        plan->silence = MASKED_SILENCE;
    }
    /* Only a piece with a pitch can be retuned. */
    plan->pitched_weight =
        fmax(plan->weight[DESCRIPTOR_PITCH], picker->has_root && plan->target != NULL);
    settle_reach(draft, silence != NULL);
    if ((has_units && silence != NULL && !read_silence(draft->reader, silence, &plan->silence)) ||
        !check_size(draft)) {
        return false;
    }
    picker->corpus = find_corpus(draft);
    if (picker_root_stands_for_pitch(draft)) {
        plan->weight[DESCRIPTOR_PITCH] = plan->pitched_weight = 0;
        picker->corpus = find_corpus(draft);
    }
    return picker_check_corpus(draft);
}

bool read_picker(struct reader *reader, struct fields *fields, const struct recording_set *set,
                 struct cloud *cloud)
{
    struct picker_draft draft = {
        .reader = reader,
        .cloud = cloud,
        .set = set,
        .picker = {.where = fields->object->where,
                   .first_source = cloud->sources.first + cloud->sources.count - set->count,
                   .source_count = set->count,
                   .salt = name_hash("pick") + cloud->picker_count,
                   .layers = 1}};
    struct picker *picker = &draft.picker;
    const struct json *order = fields_get(fields, "order");
    size_t order_index = ORDER_RANDOM;
    bool read = read_word(reader, order, "order", ORDER_NAMES, &order_index);
    picker->order = (enum choice_order)order_index;
    read &= read_slices(&draft, fields_get(fields, "slices"));
    read &= read_root(&draft, fields_get(fields, "root"));
    read &= read_match(&draft, fields_get(fields, "match"));
    const bool has_choice = picker->has_slices || json_member(fields->object, "files") != NULL;
    if (read && order != NULL && (picker->matches || !has_choice)) {
        diagnose_warning(reader->diagnostics, json_key_location(order),
                         "\"order\" has no effect %s; remove it",
                         picker->matches ? "beside \"match\", which picks each grain's sound"
                                         : "on one file with no \"slices\"");
    }
    if (!read || !analyze(&draft, json_member(fields->object, "skip_silence"))) {
        return false;
    }
    if (set->count > 1 || picker->corpus != NULL || picker->has_root) {
        cloud->pickers = arena_grow(reader->arena, cloud->pickers, &cloud->picker_capacity,
                                    cloud->picker_count + 1, sizeof *picker);
        cloud->pickers[cloud->picker_count++] = *picker;
    }
    return true;
}

void read_length_of(struct reader *reader, const struct json *json, struct cloud *cloud)
{
    static const char *const words[] = {"slices", "target", NULL};
    struct fields fields = {.object = defines_expand(reader, json)};
    size_t of_target = 0;
    const bool read = read_word(reader, fields_get(&fields, "of"), "length", words, &of_target);
    double seconds = 0;
    for (size_t i = 0; i < cloud->picker_count; i++) {
        const struct corpus *corpus = cloud->pickers[i].corpus;
        if (corpus != NULL && !of_target) {
            seconds += corpus->slice_seconds;
        } else if (corpus != NULL && corpus->plan.target != NULL) {
            seconds = fmax(seconds, file_constant_of(corpus->plan.target, PARAMETER_FILE_SECONDS));
        }
    }
    if (!fields_finish(&fields, "this length", reader->diagnostics) || !read ||
        cloud->value[PARAMETER_SOURCE] == NULL) {
        return;
    }
    if (seconds == 0) {
        diagnose_error(reader->diagnostics, json->where,
                       "this cloud's source has no %s; give it \"%s\", or write a time",
                       words[of_target], of_target ? "match" : "slices");
    } else if (seconds > LIMIT_PIECE_SECONDS - cloud->start_seconds) {
        diagnose_error(reader->diagnostics, json->where,
                       "this cloud would end past the limit of %d hours; start it earlier",
                       LIMIT_PIECE_SECONDS / 3600);
    } else {
        cloud->length_seconds = seconds;
    }
}
