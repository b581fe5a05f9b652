/* Builds the values through which a cloud's pickers decide each grain's source, position, speed,
 * duration and amplitude. They are ordinary values, so expressions can name them, and a cycle among
 * them is reported like any other. */
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/memory.h"
#include "numeric/portable_math.h"
#include "score/bounds.h"
#include "score/picker.h"
#include "syntax/json/folders.h"

static const double SLICE_ATTACK_SECONDS = 0.002;
static const double SLICE_RELEASE_SECONDS = 0.005;

/* What some picker of the cloud does. */
struct cloud_picks {
    struct arena *arena;
    struct location where;
    const struct value *position; /* As it is written, or NULL. */
    bool slices;
    bool matches;
    bool places; /* It centres grains on places, and not on slices. */
    bool straightens;
    bool shortens; /* It may end a grain with its note. */
    bool tunes;
    bool finds_root;
    bool names_frequency;
    double longest_slice_seconds;
};

bool cloud_has_slices(const struct cloud *cloud)
{
    bool slices = false;
    for (size_t i = 0; i < cloud->picker_count; i++) {
        slices |= cloud->pickers[i].has_slices;
    }
    return slices;
}

bool cloud_has_root(const struct cloud *cloud)
{
    bool root = false;
    for (size_t i = 0; i < cloud->picker_count; i++) {
        root |= cloud->pickers[i].has_root;
    }
    return root;
}

static const struct value *constant(const struct cloud_picks *picks, double number)
{
    return value_constant(picks->arena, number, picks->where);
}

static const struct value *slot(const struct cloud_picks *picks, enum parameter_id id)
{
    return value_slot(picks->arena, id, picks->where);
}

static const struct value *written_or_default(const struct cloud_picks *picks,
                                              const struct cloud *cloud, enum parameter_id id)
{
    return cloud->value[id] != NULL ? cloud->value[id] : constant(picks, PARAMETERS[id].fallback);
}

/* A share of the grain that is so many seconds, or else `most`. */
static const struct value *share_of_grain(const struct cloud_picks *picks, double seconds,
                                          double most)
{
    return value_binary(picks->arena, "/", constant(picks, seconds),
                        value_binary(picks->arena, "max", slot(picks, PARAMETER_DURATION),
                                     constant(picks, seconds / most)));
}

void shape_slice_envelope(const struct reader *reader, struct cloud *cloud)
{
    const struct cloud_picks picks = {.arena = reader->arena, .where = cloud->where};
    cloud->value[PARAMETER_ATTACK] = share_of_grain(&picks, SLICE_ATTACK_SECONDS, 0.5);
    cloud->value[PARAMETER_RELEASE] = share_of_grain(&picks, SLICE_RELEASE_SECONDS, 0.5);
}

/* `given` has the children that the field needs, and NULL for the others. */
static const struct value *field(const struct cloud_picks *picks, enum pick_field kind,
                                 struct span range, const struct value *const given[PICK_CHILDREN])
{
    const struct value *child[PICK_CHILDREN] = {slot(picks, PARAMETER_SOURCE)};
    for (size_t k = PICK_CHILD_POSITION; k < PICK_CHILDREN; k++) {
        child[k] = given != NULL && given[k] != NULL ? given[k]
                                                     : constant(picks, k == PICK_CHILD_GLISSANDO);
    }
    struct value *value = value_new(picks->arena, VALUE_PICK, picks->where, child, PICK_CHILDREN);
    value->pick.field = kind;
    value->pick.range = range;
    return value;
}

/* The time that a grain takes to read so many seconds of its file. */
static const struct value *time_to_read(const struct cloud_picks *picks,
                                        const struct value *seconds)
{
    const struct value *speed =
        value_operation(picks->arena, operation_find("abs"),
                        (const struct value *[]){slot(picks, PARAMETER_SPEED)}, picks->where);
    return value_binary(
        picks->arena, "/", seconds,
        value_binary(picks->arena, "max", speed, constant(picks, 1.0 / LIMIT_SPEED)));
}

static void settle_picker(struct cloud_picks *picks, struct cloud *cloud, struct picker *picker)
{
    const struct corpus *corpus = picker->corpus;
    const struct value *no_repeat = picker->input[MATCH_NO_REPEAT];
    picker->retunes |= picker->has_root && picker->matches &&
                       cloud->value[PARAMETER_FREQUENCY] == NULL &&
                       (picker->input[DESCRIPTOR_PITCH] != NULL || corpus->plan.target != NULL);
    picker->opens = !picker->has_slices && !picker->matches && picks->position == NULL &&
                    corpus != NULL && corpus->unit_count > 0;
    picks->slices |= picker->has_slices;
    picks->matches |= picker->matches;
    picks->places |= (picker->matches && !picker->has_slices) || picker->opens;
    picks->tunes |= picker->has_root;
    picks->finds_root |= picker->has_root && picker->root_hz == 0;
    picks->names_frequency |= picker->has_root && !picker->retunes;
    cloud->layers = picker->matches ? picker->layers : cloud->layers;
    cloud->picks_have_history |= no_repeat != NULL && !value_is_zero(no_repeat);
    for (size_t i = 0; picker->has_slices && i < corpus->unit_count; i++) {
        picks->longest_slice_seconds =
            fmax(picks->longest_slice_seconds, corpus_unit_seconds(corpus, &corpus->units[i]));
    }
}

static void pick_source(const struct cloud_picks *picks, struct cloud *cloud)
{
    const struct value **child =
        memory_new(2 + cloud->picker_count * MATCH_INPUTS, sizeof(const struct value *));
    size_t count = 0;
    child[count++] = cloud->value[PARAMETER_SOURCE];
    if (cloud->picks_have_history) {
        child[count++] = value_variable(picks->arena, VARIABLE_SECONDS, picks->where);
    }
    for (size_t i = 0; i < cloud->picker_count * MATCH_INPUTS; i++) {
        child[count] = cloud->pickers[i / MATCH_INPUTS].input[i % MATCH_INPUTS];
        count += child[count] != NULL;
    }
    struct value *source = value_new(picks->arena, VALUE_PICK, picks->where, child, count);
    source->pick.field = PICK_SOURCE;
    source->pick.range = (struct span){(double)cloud->sources.first,
                                       (double)(cloud->sources.first + cloud->sources.count - 1)};
    cloud->value[PARAMETER_SOURCE] = source;
    free(child);
}

static void describe_files(const struct cloud_picks *picks, const struct score *score,
                           struct cloud *cloud)
{
    for (enum parameter_id id = PARAMETER_FILE_SECONDS; parameter_is_of_file(id); id++) {
        struct span range = SPAN_EMPTY;
        for (size_t i = 0; i < cloud->sources.count; i++) {
            const struct source *source = &score->sources[cloud->sources.first + i];
            span_include(&range, source->kind->input == INPUT_FILE
                                     ? file_constant_of(source->data->samples, id)
                                     : PARAMETERS[id].fallback);
        }
        cloud->value[id] =
            range.low == range.high
                ? constant(picks, range.low)
                : field(picks, (enum pick_field)(PICK_FILE_SECONDS + id - PARAMETER_FILE_SECONDS),
                        range, NULL);
    }
}

/* The duration, if it can be known before the speed is; otherwise NULL. */
static const struct value *duration_before_speed(const struct cloud_picks *picks,
                                                 const struct score *score,
                                                 const struct cloud *cloud)
{
    struct bounds_finder finder;
    bounds_finder_init(&finder, score, NULL);
    bounds_finder_enter(&finder, cloud);
    const struct parameter_set uses = traits_of_slot(&finder, PARAMETER_DURATION).uses;
    bounds_finder_free(&finder);
    return uses.has[PARAMETER_SPEED] || uses.has[PARAMETER_POSITION] ||
                   uses.has[PARAMETER_GLISSANDO] || !picks->finds_root
               ? NULL
               : cloud->value[PARAMETER_DURATION];
}

/* Of the cloud's first envelope. Where its settings vary, a slice is taken to have the steepest
 * sides, and any other grain the gentlest. */
static void outline_grains(const struct score *score, const struct cloud *cloud,
                           struct picker *picker)
{
    const struct envelope *envelope = &score->envelopes[cloud->envelopes.first];
    struct bounds_finder finder;
    bounds_finder_init(&finder, score, NULL);
    bounds_finder_enter(&finder, cloud);
    double value[GRAIN_PARAMETERS];
    for (enum parameter_id id = 0; id < (enum parameter_id)GRAIN_PARAMETERS; id++) {
        value[id] = PARAMETERS[id].fallback;
        if (ENVELOPE_KINDS[envelope->kind].parameters.has[id]) {
            const struct traits traits = traits_of_slot(&finder, id);
            value[id] = clamped(picker->has_slices ? traits.lowest : traits.highest,
                                PARAMETERS[id].lowest, PARAMETERS[id].highest);
        }
    }
    picker->longest_grain_seconds =
        cloud->value[PARAMETER_DURATION] != NULL
            ? clamped(traits_of_slot(&finder, PARAMETER_DURATION).highest, 0, LIMIT_GRAIN_SECONDS)
            : LIMIT_GRAIN_SECONDS;
    bounds_finder_free(&finder);
    for (size_t i = 0; i < OUTLINE_POINTS; i++) {
        picker->envelope.level[i] =
            (float)envelope_rough_level(envelope, value, (double)i / (OUTLINE_POINTS - 1));
    }
}

/* A grain's duration cannot wait for a speed that is worked out from it. */
static bool can_shorten(const struct score *score, const struct cloud *cloud,
                        const struct corpus *corpus)
{
    bool changes = false;
    for (size_t i = 0; i < corpus->sound_count; i++) {
        changes |= corpus->sounds[i].changes.count > 0;
    }
    static const enum parameter_id inputs[] = {PARAMETER_SPEED, PARAMETER_FREQUENCY,
                                               PARAMETER_POSITION, PARAMETER_SOURCE};
    struct bounds_finder finder;
    bounds_finder_init(&finder, score, NULL);
    bounds_finder_enter(&finder, cloud);
    bool waits = false;
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        waits |= traits_of_slot(&finder, inputs[i]).uses.has[PARAMETER_DURATION];
    }
    bounds_finder_free(&finder);
    return changes && !waits;
}

/* A glissando would carry a grain that lasts as long as its slice past the slice's end, and
 * "align" joins steady grains more exactly. */
static void tune(struct cloud_picks *picks, const struct score *score, struct cloud *cloud)
{
    const struct value *speed = written_or_default(picks, cloud, PARAMETER_SPEED);
    const struct value *given[PICK_CHILDREN] = {
        [PICK_CHILD_POSITION] = picks->finds_root ? picks->position : NULL,
        [PICK_CHILD_DURATION] = duration_before_speed(picks, score, cloud),
        [PICK_CHILD_SPEED] = speed,
        [PICK_CHILD_FREQUENCY] = picks->names_frequency ? slot(picks, PARAMETER_FREQUENCY) : NULL};
    for (size_t i = 0; i < cloud->picker_count; i++) {
        struct picker *picker = &cloud->pickers[i];
        if (picker_hears_root(picker)) {
            picker->straightens = cloud->value[PARAMETER_GLISSANDO] == NULL &&
                                  !score->sources[picker->first_source].aligns &&
                                  (!picker->has_slices || given[PICK_CHILD_DURATION] != NULL);
            picks->straightens |= picker->straightens;
            picker->keeps_to_note =
                picker->keeps_to_note && can_shorten(score, cloud, picker->corpus);
            picks->shortens |= picker->keeps_to_note;
            picker->moves_into_note &=
                given[PICK_CHILD_DURATION] != NULL || cloud->value[PARAMETER_DURATION] == NULL;
            cloud->moves_into_notes |= picker->moves_into_note;
        }
    }
    cloud->value[PARAMETER_SPEED] = value_binary(
        picks->arena, "*", speed, field(picks, PICK_TUNING, (struct span){0, INFINITY}, given));
    if (picks->straightens) {
        cloud->given.has[PARAMETER_GLISSANDO] = true;
        cloud->value[PARAMETER_GLISSANDO] =
            field(picks, PICK_GLISSANDO, (struct span){0.5, 2}, given);
    }
}

static void describe_slices(const struct cloud_picks *picks, struct cloud *cloud)
{
    const struct value *given[PICK_CHILDREN] = {[PICK_CHILD_POSITION] =
                                                    picks->matches ? NULL : picks->position};
    const double longest =
        fmax(picks->longest_slice_seconds, PARAMETERS[PARAMETER_SLICE_SECONDS].fallback);
    cloud->value[PARAMETER_SLICE_SECONDS] =
        field(picks, PICK_SLICE_SECONDS, (struct span){1e-9, longest}, given);
    cloud->value[PARAMETER_SLICE_LEVEL] =
        field(picks, PICK_SLICE_LEVEL, (struct span){1e-50, 1e50}, given);
    if (cloud->value[PARAMETER_DURATION] == NULL) {
        cloud->value[PARAMETER_DURATION] = value_binary(
            picks->arena, "min", time_to_read(picks, slot(picks, PARAMETER_SLICE_SECONDS)),
            constant(picks, LIMIT_GRAIN_SECONDS));
    }
}

static void limit_duration(const struct cloud_picks *picks, struct cloud *cloud)
{
    const struct span any = {0, (double)LIMIT_GRAIN_SECONDS * LIMIT_SPEED};
    const struct value *given[PICK_CHILDREN] = {
        [PICK_CHILD_POSITION] = picks->position,
        [PICK_CHILD_SPEED] = slot(picks, PARAMETER_SPEED),
        [PICK_CHILD_GLISSANDO] = picks->straightens ? slot(picks, PARAMETER_GLISSANDO) : NULL};
    cloud->value[PARAMETER_DURATION] = value_binary(
        picks->arena, "min", written_or_default(picks, cloud, PARAMETER_DURATION),
        time_to_read(picks, field(picks, PICK_ROOM, any, picks->shortens ? given : NULL)));
}

static void place(const struct cloud_picks *picks, struct cloud *cloud)
{
    const struct value *given[PICK_CHILDREN] = {
        [PICK_CHILD_POSITION] = picks->position,
        [PICK_CHILD_DURATION] = picks->places ? slot(picks, PARAMETER_DURATION) : NULL,
        [PICK_CHILD_SPEED] = slot(picks, PARAMETER_SPEED),
        [PICK_CHILD_GLISSANDO] = picks->straightens ? slot(picks, PARAMETER_GLISSANDO) : NULL};
    cloud->value[PARAMETER_POSITION] =
        field(picks, PICK_POSITION, (struct span){-INFINITY, INFINITY}, given);
}

void apply_pickers(const struct reader *reader, struct cloud *cloud)
{
    if (cloud->picker_count == 0 || cloud->value[PARAMETER_SOURCE] == NULL) {
        return;
    }
    struct cloud_picks picks = {.arena = reader->arena,
                                .where = cloud->pickers->where,
                                .position = cloud->value[PARAMETER_POSITION]};
    for (size_t i = 0; i < cloud->picker_count; i++) {
        settle_picker(&picks, cloud, &cloud->pickers[i]);
    }
    for (size_t i = 0; i < cloud->picker_count; i++) {
        cloud->pickers[i].snaps =
            cloud->pickers[i].has_slices && picks.position != NULL && !picks.matches;
    }
    if (picks.matches && picks.position != NULL &&
        cloud->pickers->source_count == cloud->sources.count) {
        diagnose_warning(reader->diagnostics, picks.position->where,
                         "\"position\" has no effect beside \"match\", which picks each grain's "
                         "place; remove one of the two");
    }
    pick_source(&picks, cloud);
    describe_files(&picks, reader->score, cloud);
    if (picks.tunes) {
        tune(&picks, reader->score, cloud);
    }
    if (picks.slices) {
        describe_slices(&picks, cloud);
    }
    if (picks.places || picks.shortens) {
        limit_duration(&picks, cloud);
    }
    if (picks.slices || picks.places) {
        place(&picks, cloud);
    }
    for (size_t i = 0; i < cloud->picker_count; i++) {
        if (picker_hears_root(&cloud->pickers[i]) && cloud->envelopes.count > 0) {
            outline_grains(reader->score, cloud, &cloud->pickers[i]);
        }
    }
    if (picks.matches) {
        cloud->value[PARAMETER_AMPLITUDE] =
            value_binary(picks.arena, "*", written_or_default(&picks, cloud, PARAMETER_AMPLITUDE),
                         field(&picks, PICK_GAIN, (struct span){0, 1e100}, NULL));
    }
}
