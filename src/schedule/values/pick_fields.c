/* Turns a grain's pick into its position, tuning, gain and the facts that expressions can name. */
#include "corpus/notes.h"
#include "numeric/portable_math.h"
#include "schedule/placement.h"
#include "schedule/values/picks.h"
#include "score/picker.h"

enum { TUNING_ROUNDS = 5 };

/* A speed that changes by less than this share reads what is heard as the same stretch. */
static const double SETTLED_SHARE = 0.03;

/* One grain, with the children of the value that is being worked out. */
struct picked_grain {
    struct pick pick; /* Its unit is set, if it has one. */
    const struct source *source;
    const struct corpus_sound *sound; /* NULL with no analysis. */
    double file_seconds;
    double position;
    double duration;
    double speed;
    double frequency;
    double glissando; /* The one that the picker set, or else 1. */
    double note_room; /* The seconds that it can read before another note, or infinity. */
};

/* A grain's mean speed, over that at its start. */
static double mean_of_glissando(double glissando)
{
    return glissando != 1 ? (glissando - 1) / portable_log(glissando) : 1;
}

/* The most seconds that a grain may read, at its first speed. */
static double room_of(const struct picked_grain *grain)
{
    const double in_file = grain->pick.unit != NULL && !grain->pick.picker->has_slices &&
                                   grain->sound->starts_cut && grain->sound->ends_cut &&
                                   !grain->pick.is_exact
                               ? grain->file_seconds
                               : (double)LIMIT_GRAIN_SECONDS * LIMIT_SPEED;
    return min_double(in_file, grain->note_room / mean_of_glissando(grain->glissando));
}

static bool has_slice(const struct picked_grain *grain)
{
    return grain->pick.unit != NULL && grain->pick.picker->has_slices;
}

static bool is_moved(const struct picked_grain *grain)
{
    return grain->pick.tuning.note.to_seconds > 0;
}

static double wrapped_position(const struct picked_grain *grain)
{
    return grain->position - (grain->source->data->samples->loops ? floor(grain->position) : 0);
}

/* A grain plays its slice from the start, or backwards from the end. It is centred on a place, but
 * does not cross an end of the sound where that would click. */
static double position_of(const struct picked_grain *grain)
{
    const struct corpus_unit *unit = grain->pick.unit;
    if (unit == NULL) {
        return grain->position;
    }
    if (has_slice(grain)) {
        return (double)(grain->speed < 0 ? unit->frames.end - 1 : unit->frames.first) /
               (double)grain->sound->samples->frames;
    }
    const double travel = grain->duration * grain->speed * mean_of_glissando(grain->glissando);
    const double middle =
        (double)unit->profile.frame / ANALYSIS_RATE_HZ + grain->pick.shift_seconds;
    if (grain->pick.is_exact && grain->speed == 1) {
        return grain->pick.target_seconds / grain->file_seconds;
    }
    const double lowest = grain->sound->starts_cut ? fabs(travel) / 2 : -INFINITY;
    const double highest =
        grain->sound->ends_cut ? grain->file_seconds - fabs(travel) / 2 : INFINITY;
    return (clamped(middle, lowest, highest) - travel / 2) / grain->file_seconds;
}

/* What a grain would read at a mean speed. A duration of 0 stands for one that is not known yet, as
 * it depends on the speed. */
static struct grain_read reading_at(struct picked_grain grain, double speed)
{
    const struct picker *picker = grain.pick.picker;
    const double pace = clamped(fabs(speed), 1.0 / LIMIT_SPEED, LIMIT_SPEED);
    double seconds = (grain.duration > 0 ? grain.duration : picker->grain_seconds) * pace;
    if (grain.duration == 0 && has_slice(&grain)) {
        seconds = min_double(corpus_unit_seconds(picker->corpus, grain.pick.unit),
                             picker->longest_grain_seconds * pace);
    }
    /* A grain at its file's own speed reads the same, in that many seconds. */
    grain.duration = clamped(seconds, 0, room_of(&grain));
    grain.pick.is_exact = false;
    grain.speed = speed < 0 ? -1 : 1;
    double position = grain.pick.unit != NULL ? position_of(&grain) : wrapped_position(&grain);
    seconds = grain.duration;
    if (source_places_grains(grain.source) || is_moved(&grain)) {
        grain.duration /= pace;
        place_grain(grain.source, grain.pick.tuning.note, grain.speed * pace, 1, &position,
                    &grain.duration);
        seconds = grain.duration * pace;
    }
    return (struct grain_read){.sound = grain.sound->samples,
                               .analysis = &grain.sound->analysis,
                               .envelope = &picker->envelope,
                               .start_seconds = position * grain.file_seconds,
                               .travel_seconds = grain.speed * seconds,
                               .straightens = picker->straightens};
}

/* How much a grain reads depends on its speed, and that on the pitch of what it reads, so each is
 * worked out from the other until they settle. If they do not, the longest reading counts,
 * though the grain will read something else. */
static struct heard_pitch root_of(struct tuner *tuner, struct picked_grain *grain, double wanted_hz)
{
    struct grain_read reading = reading_at(*grain, grain->speed);
    double hz = corpus_pitch_near(grain->sound, reading.start_seconds + reading.travel_seconds / 2);
    if (hz > 0) {
        reading = reading_at(*grain, grain->speed * wanted_hz / hz);
        const double rough_hz = tuner_rough_pitch(&reading);
        hz = rough_hz > 0 ? rough_hz : hz;
    }
    struct heard_pitch of_longest = {hz, 1, 0};
    double longest = -1;
    for (size_t round = 0; hz > 0 && round < TUNING_ROUNDS; round++) {
        reading = reading_at(*grain, grain->speed * wanted_hz / hz);
        if (grain->pick.picker->moves_into_note && !is_moved(grain)) {
            grain->pick.tuning.note = notes_span_for(grain->sound, &reading);
            reading = reading_at(*grain, grain->speed * wanted_hz / hz);
        }
        reading.guide_hz = hz;
        const struct heard_pitch heard = tuner_hear(tuner, &reading);
        if (fabs(heard.hz / hz - 1) < SETTLED_SHARE) {
            return heard;
        }
        of_longest = fabs(reading.travel_seconds) > longest ? heard : of_longest;
        longest = max_double(longest, fabs(reading.travel_seconds));
        hz = heard.hz;
    }
    of_longest.doubt_cents += NOTE_DOUBT_CENTS;
    return of_longest;
}

/* Says once for each cloud that grains are shortened, once that they are moved, and once why some
 * may be out of tune. */
static void remark_on_tuning(struct evaluator *evaluator, const struct picked_grain *grain,
                             double ratio, double doubt_cents)
{
    const struct picker *picker = grain->pick.picker;
    struct cloud_state *state = evaluator->cloud_state;
    struct picked_grain whole = *grain;
    whole.note_room = INFINITY;
    const struct grain_read reading = reading_at(whole, grain->speed * ratio);
    if (!state->noted_shortening &&
        fabs(reading.travel_seconds) > (1 + SETTLED_SHARE) * grain->note_room) {
        state->noted_shortening = true;
        diagnose_note(evaluator->diagnostics, picker->where,
                      "some grains are shortened, to end with the note that they are tuned to; "
                      "for their full length, use longer notes, or notes nearer to the pitches "
                      "that are played");
    }
    if (!state->noted_moving && is_moved(grain)) {
        state->noted_moving = true;
        diagnose_note(evaluator->diagnostics, picker->where,
                      "some grains are moved or shortened, to stay within the note that they are "
                      "tuned to; a note as \"root\" leaves them as they are");
    }
    if (state->noted_unclear_pitch || doubt_cents <= CLEAR_DOUBT_CENTS) {
        return;
    }
    const double middle = reading.start_seconds + reading.travel_seconds / 2;
    const struct note_span note = note_span_at(&grain->sound->changes, middle);
    const bool crosses = !picker->keeps_to_note && !is_moved(grain) &&
                         min_double(middle - note.from_seconds, note.to_seconds - middle) <
                             fabs(reading.travel_seconds) / 2;
    if (crosses) {
        diagnose_note(
            evaluator->diagnostics, picker->where,
            "some grains read from one note into the next, and only the stronger is in tune; %s",
            picker->matches
                ? "try shorter grains"
                : "try shorter grains, or let a \"match\" on \"pitch\" choose their places");
    } else if (doubt_cents > NOTE_DOUBT_CENTS) {
        diagnose_note(
            evaluator->diagnostics, picker->where,
            "some grains read no single pitch, as in a chord, a slide or a noise, and are "
            "tuned by the strongest or nearest note; %s",
            picker->matches
                ? "try shorter grains, or a sound with one note at a time"
                : "a \"match\" on \"pitch\" picks the clear places, if the sound has any");
    } else if (!state->noted_rough_pitch) {
        state->noted_rough_pitch = true;
        diagnose_note(evaluator->diagnostics, picker->where,
                      "some grains read a pitch that wavers or is blurred, as by vibrato or an "
                      "attack, and are in tune only on average; %s",
                      picker->matches ? "for exact pitches, use a steadier sound"
                                      : "a \"match\" on \"pitch\" picks the steadiest places");
    }
    state->noted_unclear_pitch = crosses || doubt_cents > NOTE_DOUBT_CENTS;
}

/* With no pitch on either side, the speed stays as it is written. */
static struct grain_tuning tuning_of(struct evaluator *evaluator, struct picked_grain *grain)
{
    const struct picker *picker = grain->pick.picker;
    if (picker == NULL || !picker->has_root || (picker->retunes && grain->pick.wanted_hz == 0)) {
        return (struct grain_tuning){.ratio = 1, .glissando = 1};
    }
    const double wanted_hz = picker->retunes ? grain->pick.wanted_hz : fabs(grain->frequency);
    struct heard_pitch root = {picker->root_hz, 1, 0};
    if (picker_hears_root(picker)) {
        if (evaluator->tuner == NULL) {
            evaluator->tuner = tuner_new(picker->corpus->vector_cap);
        }
        root = root_of(evaluator->tuner, grain, wanted_hz);
    } else if (root.hz == 0) {
        root.hz = grain->pick.unit->profile.description.value[DESCRIPTOR_PITCH];
    }
    if (root.hz == 0) {
        return (struct grain_tuning){.ratio = 1, .glissando = 1};
    }
    if (picker_hears_root(picker)) {
        const double aligning = grain->pick.unit != NULL ? grain->pick.unit->aligning_cents : 0;
        remark_on_tuning(evaluator, grain, wanted_hz / root.hz, root.doubt_cents + aligning);
    }
    return (struct grain_tuning){wanted_hz / root.hz / mean_of_glissando(root.glissando),
                                 root.glissando, grain->pick.tuning.note};
}

static double field_of(enum pick_field field, const struct picked_grain *grain)
{
    const struct corpus_unit *unit = grain->pick.unit;
    const struct source_data *data = grain->source->data;
    const bool is_file = grain->source->kind->input == INPUT_FILE;
    switch (field) {
    case PICK_POSITION:
        return position_of(grain);
    case PICK_TUNING:
        return grain->pick.tuning.ratio;
    case PICK_GLISSANDO:
        return grain->pick.tuning.glissando;
    case PICK_GAIN:
        return grain->pick.gain;
    case PICK_ROOM:
        return room_of(grain);
    case PICK_SLICE_SECONDS:
        return has_slice(grain) ? corpus_unit_seconds(grain->pick.picker->corpus, unit)
                                : PARAMETERS[PARAMETER_SLICE_SECONDS].fallback;
    case PICK_SLICE_LEVEL:
        return has_slice(grain) ? unit->profile.description.value[DESCRIPTOR_LEVEL]
                                : PARAMETERS[PARAMETER_SLICE_LEVEL].fallback;
    case PICK_FILE_RATE:
        return is_file ? data->samples->rate_hz : 1;
    case PICK_FILE_CHANNELS:
        return is_file ? (double)data->samples->header.channels : 1;
    default:
        return grain->file_seconds;
    }
}

void evaluate_pick(struct evaluator *evaluator, const struct value *value, double *out)
{
    if (value->pick.field == PICK_SOURCE) {
        evaluate_picked_source(evaluator, value, out);
        return;
    }
    const double *column[PICK_CHILDREN];
    for (size_t k = 0; k < PICK_CHILDREN; k++) {
        column[k] = evaluate_child(evaluator, value->child[k]);
    }
    for (size_t i = 0; i < evaluator->count; i++) {
        const size_t source = (size_t)column[PICK_CHILD_SOURCE][i];
        struct picked_grain grain = {.pick = evaluator->picks[i],
                                     .source = &evaluator->score->sources[source],
                                     .file_seconds = 1,
                                     .note_room = INFINITY,
                                     .position = column[PICK_CHILD_POSITION][i],
                                     .duration = column[PICK_CHILD_DURATION][i],
                                     .speed = column[PICK_CHILD_SPEED][i],
                                     .frequency = column[PICK_CHILD_FREQUENCY][i],
                                     .glissando = column[PICK_CHILD_GLISSANDO][i]};
        if (!isfinite(grain.position + grain.duration + grain.speed + grain.frequency)) {
            out[i] = NAN;
            continue;
        }
        const struct picker *picker = grain.pick.picker;
        if (grain.source->kind->input == INPUT_FILE) {
            const struct samples *samples = grain.source->data->samples;
            grain.file_seconds = (double)samples->frames / samples->rate_hz;
        }
        if (picker != NULL && picker->corpus != NULL) {
            const size_t sound = source - picker->first_source;
            grain.sound = &picker->corpus->sounds[sound];
            if (picker->snaps || picker->opens) {
                grain.pick.unit =
                    corpus_unit_at(picker->corpus, sound,
                                   wrapped_position(&grain) * (double)grain.sound->samples->frames);
            }
            if (picker->keeps_to_note) {
                grain.note_room = notes_room(grain.sound, grain.pick.unit, grain.speed < 0);
            }
        }
        const enum pick_field field = value->pick.field;
        if ((field == PICK_TUNING || field == PICK_GLISSANDO) && grain.pick.tuning.glissando == 0) {
            evaluator->picks[i].tuning = grain.pick.tuning = tuning_of(evaluator, &grain);
        }
        out[i] = field_of(field, &grain);
    }
}
