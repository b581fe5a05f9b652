/* Hears each unit as a usual grain would play it. */
#include "corpus/notes.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "analysis/contour.h"
#include "base/memory.h"
#include "base/threads.h"
#include "numeric/level.h"

enum { SCOOP_STEPS = 5, PLACES_PER_GRAIN = 4, MOST_STRIDE = 10, UNITS_PER_THREAD = 256 };

/* So much doubt adds 1 to a squared distance in a match. */
static const double DOUBT_STEP_CENTS = 5;
static const double LEAST_SPEED = 1.0 / 16; /* These are allowed for in what a grain reads. */
static const double MOST_SPEED = 4;
/* A place that is half silence strays less, but plays half a grain. Each dB by which its level
 * rises or falls counts as so much doubt. */
static const double CENTS_PER_RISE_DB = 1;
/* In the choice of an opening, each dB below the sound's loudest counts as so much doubt. */
static const double CENTS_PER_DB = 0.5;
/* A start that is below this share of that level is only what comes before the note. */
static const double LEAD_IN_SHARE = 0.03;

/* A scoop lies this far from its note, and takes at most this share of it. */
static const double LEAST_SCOOP_CENTS = 20;
static const double MOST_SCOOP_CENTS = 400;
static const double MOST_SCOOP_SHARE = 0.4;
/* It is skipped in steps of this length, each of which must save so much doubt. */
static const double SCOOP_STEP_SECONDS = 0.04;
static const double CENTS_PER_SCOOP_STEP = 1.5;
static const double SUSTAINED_SHARE = 0.7; /* Of its level, which the note must reach. */

/* A grain may always read this much. A slice's note is looked for this far in. */
static const double LEAST_ROOM_SECONDS = 0.08;
/* A note that ends this near the end of its slice ends there, since slices are cut more finely. */
static const double SAME_END_SECONDS = 0.035;
/* A grain that is moved into a note keeps off this much: the attack, or the slide to it. */
static const double SLIDE_SECONDS = 0.06;

static struct envelope_outline usual_envelope(const struct corpus_plan *plan)
{
    struct envelope_outline outline;
    for (size_t i = 0; i < OUTLINE_POINTS; i++) {
        const double hann = (1 - portable_cos_turns((double)i / (OUTLINE_POINTS - 1))) / 2;
        outline.level[i] = plan->slice_kind == SLICES_NONE ? (float)hann : 1;
    }
    return outline;
}

/* How much a usual grain reads of a sound at a pitch. A match may give it a higher note than the
 * usual one, and so is not taken to slow it down. */
static double seconds_read(const struct corpus_plan *plan, double hz)
{
    const double least = corpus_plan_matches(plan) ? 1 : LEAST_SPEED;
    return plan->note_seconds *
           (hz > 0 && plan->note_hz > 0 ? clamped(plan->note_hz / hz, least, MOST_SPEED) : 1);
}

size_t notes_stride(const struct corpus_plan *plan, const struct corpus_sound *sound, size_t frame)
{
    if (plan->note_seconds == 0) {
        return 1;
    }
    const double seconds = seconds_read(plan, sound->analysis.track[DESCRIPTOR_PITCH][frame]);
    return (size_t)clamped(seconds * ANALYSIS_RATE_HZ / PLACES_PER_GRAIN, 1, MOST_STRIDE);
}

double notes_room(const struct corpus_sound *sound, const struct corpus_unit *unit, bool backwards)
{
    if (sound->changes.count == 0) {
        return INFINITY;
    }
    if (unit == NULL) {
        return sound->changes.seconds[0];
    }
    const double rate_hz = sound->samples->rate_hz;
    const double from = (double)unit->frames.first / rate_hz;
    const double length = (double)(unit->frames.end - unit->frames.first) / rate_hz;
    const double to = from + length;
    const double inset = min_double(LEAST_ROOM_SECONDS, length / 2);
    const struct note_span note =
        note_span_at(&sound->changes, backwards ? to - inset : from + inset);
    if (length > 0) {
        const double seconds = backwards ? to - note.from_seconds : note.to_seconds - from;
        return fabs(seconds - length) <= SAME_END_SECONDS ? length
                                                          : max_double(seconds, LEAST_ROOM_SECONDS);
    }
    /* A grain may be pushed in from an end of the sound, so it is no longer than its note. */
    const double whole = min_double(note.to_seconds, (double)sound->samples->frames / rate_hz) -
                         max_double(note.from_seconds, 0);
    const double centred = 2 * min_double(from - note.from_seconds, note.to_seconds - from);
    return max_double(min_double(centred, whole), LEAST_ROOM_SECONDS);
}

/* The fraction of the grain at which its power is centred. */
static double outline_centre(const struct envelope_outline *outline)
{
    double power = 0;
    double moment = 0;
    for (size_t i = 0; i < OUTLINE_POINTS; i++) {
        power += outline->level[i] * outline->level[i];
        moment += outline->level[i] * outline->level[i] * (double)i / (OUTLINE_POINTS - 1);
    }
    return power > 0 ? moment / power : 0.5;
}

struct note_span notes_span_for(const struct corpus_sound *sound, const struct grain_read *reading)
{
    const double start = reading->start_seconds;
    const double travel = reading->travel_seconds;
    const struct note_span note =
        note_span_at(&sound->changes, start + outline_centre(reading->envelope) * travel);
    const bool crosses = min_double(start, start + travel) < note.from_seconds ||
                         max_double(start, start + travel) > note.to_seconds;
    const double from = max_double(note.from_seconds + SLIDE_SECONDS, 0);
    const double to =
        min_double(note.to_seconds, (double)(sound->samples->frames - 1) / sound->samples->rate_hz);
    return crosses && !sound->samples->loops && to - from >= fabs(travel) / 2
               ? (struct note_span){from, to}
               : (struct note_span){0};
}

/* What a usual grain would read, if nothing ended it early. */
static double full_seconds(const struct corpus *corpus, const struct corpus_unit *unit)
{
    return isinf(corpus->plan.note_seconds)
               ? corpus_unit_seconds(corpus, unit)
               : seconds_read(&corpus->plan, unit->profile.description.value[DESCRIPTOR_PITCH]);
}

/* Counts against a unit whose note ends before a usual grain does. */
static double doubt_of_shortening(const struct corpus *corpus, const struct corpus_unit *unit,
                                  const struct grain_read *reading)
{
    return NOTE_DOUBT_CENTS * (1 - reading->travel_seconds / full_seconds(corpus, unit));
}

static struct grain_read reading_of(const struct corpus *corpus,
                                    const struct envelope_outline *envelope,
                                    const struct corpus_unit *unit)
{
    const struct corpus_sound *sound = &corpus->sounds[unit->sound];
    const bool whole = isinf(corpus->plan.note_seconds);
    const double seconds =
        min_double(full_seconds(corpus, unit),
                   corpus->plan.aligned_grains == 0 ? notes_room(sound, unit, false) : INFINITY);
    const double at = (double)unit->frames.first / sound->samples->rate_hz;
    return (struct grain_read){.sound = sound->samples,
                               .analysis = &sound->analysis,
                               .envelope = envelope,
                               .start_seconds =
                                   corpus->plan.slice_kind == SLICES_NONE ? at - seconds / 2 : at,
                               .travel_seconds = seconds,
                               .straightens = !whole && corpus->plan.aligned_grains == 0};
}

/* Aligned grains are joined by the sound on either side of them too, so a place that is held stays
 * in tune only if that is steady, and has the same pitch. */
static double doubt_of_aligning(struct grain_read reading, double grains)
{
    const double own_hz = contour_of(&reading).hz;
    reading.start_seconds -= (grains - 1) / 2 * reading.travel_seconds;
    reading.travel_seconds *= grains;
    const struct contour wide = contour_of(&reading);
    return wide.hz > 0 ? 2 * CENTS_PER_NEPER * fabs(portable_log(wide.hz / own_hz)) +
                             wide.stray_cents + NOTE_DOUBT_CENTS * wide.unpitched
                       : 2 * NOTE_DOUBT_CENTS;
}

static bool is_scoop(const struct analysis *analysis, double from, double to, double note_hz)
{
    const double hz = analysis_describe(analysis, from, to).value[DESCRIPTOR_PITCH];
    const double cents = hz > 0 && note_hz > 0 ? CENTS_PER_NEPER * portable_log(hz / note_hz) : 0;
    return fabs(cents) > LEAST_SCOOP_CENTS && fabs(cents) < MOST_SCOOP_CENTS;
}

/* A voice or a wind instrument slides into its note. Starts a slice after that, if it is clearer
 * so, and returns whether it did. One that dies away keeps its start, which is its attack. */
static bool skip_scoop(const struct corpus *corpus, struct tuner *tuner,
                       const struct envelope_outline *envelope, struct corpus_unit *unit)
{
    const struct corpus_sound *sound = &corpus->sounds[unit->sound];
    const struct analysis *analysis = &sound->analysis;
    const struct corpus_unit whole = *unit;
    struct grain_read reading = reading_of(corpus, envelope, unit);
    const double start = reading.start_seconds;
    const double length =
        min_double(corpus_unit_seconds(corpus, unit), notes_room(sound, unit, false));
    const double held = start + MOST_SCOOP_SHARE * length;
    if (analysis_loudest(analysis, held, start + length) <
        SUSTAINED_SHARE * analysis_loudest(analysis, start, held)) {
        return false;
    }
    double least = tuner_hear(tuner, &reading).doubt_cents;
    for (size_t step = 1; step <= SCOOP_STEPS && least > CLEAR_DOUBT_CENTS; step++) {
        const double skipped = min_double((double)step * SCOOP_STEP_SECONDS, held - start);
        struct corpus_unit later = whole;
        later.frames.first += frame_at(skipped, analysis->sound_rate_hz);
        reading = reading_of(corpus, envelope, &later);
        const struct heard_pitch pitch = tuner_hear(tuner, &reading);
        const double doubt = pitch.doubt_cents + CENTS_PER_SCOOP_STEP * (double)step;
        if (doubt < least && is_scoop(analysis, start, start + skipped, pitch.hz)) {
            least = doubt;
            *unit = later;
        }
    }
    return unit->frames.first != whole.frames.first;
}

struct hearing {
    const struct corpus *corpus;
    bool *is_note; /* By unit. */
    atomic_size_t taken;
    atomic_size_t scoops;
};

static void hear_units(void *context, size_t thread)
{
    (void)thread;
    struct hearing *hearing = context;
    const struct corpus *corpus = hearing->corpus;
    const struct envelope_outline envelope = usual_envelope(&corpus->plan);
    struct tuner *tuner = tuner_new(corpus->vector_cap);
    for (size_t i = 0; (i = hearing->taken++) < corpus->unit_count;) {
        struct corpus_unit *unit = &corpus->units[i];
        const bool skips =
            corpus->plan.slice_kind != SLICES_NONE && skip_scoop(corpus, tuner, &envelope, unit);
        const struct grain_read reading = reading_of(corpus, &envelope, unit);
        const struct heard_pitch pitch = tuner_hear(tuner, &reading);
        double doubt = pitch.doubt_cents + CENTS_PER_RISE_DB * fabsf(unit->profile.rise_db) +
                       doubt_of_shortening(corpus, unit, &reading);
        if (pitch.hz > 0) {
            unit->profile.description.value[DESCRIPTOR_PITCH] = (float)pitch.hz;
            const double grains = corpus->plan.aligned_grains;
            unit->aligning_cents = grains > 0 ? (float)doubt_of_aligning(reading, grains) : 0;
            doubt += unit->aligning_cents;
        }
        const double spread = unit->profile.spread;
        unit->profile.spread = (float)sqrt(spread * spread + doubt / DOUBT_STEP_CENTS);
        hearing->is_note[i] = pitch.doubt_cents <= NOTE_DOUBT_CENTS;
        hearing->scoops += skips && hearing->is_note[i];
    }
    tuner_free(tuner);
}

void notes_sift_units(struct corpus *corpus, size_t threads)
{
    const size_t count = corpus->unit_count;
    const size_t useful = count / UNITS_PER_THREAD + 1;
    struct hearing hearing = {corpus, memory_new(count + 1, sizeof *hearing.is_note), 0, 0};
    threads_run(threads < useful ? threads : useful, hear_units, &hearing);
    bool has_note = false;
    for (size_t i = 0; i < count; i++) {
        has_note |= hearing.is_note[i];
    }
    corpus->unit_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!has_note || hearing.is_note[i]) {
            corpus->units[corpus->unit_count++] = corpus->units[i];
        }
    }
    corpus->unclear_units = count - corpus->unit_count;
    corpus->scooped_units = hearing.scoops;
    free(hearing.is_note);
}

static struct corpus_unit place_at(const struct corpus *corpus, uint32_t index, size_t frame)
{
    const struct corpus_sound *sound = &corpus->sounds[index];
    const int64_t middle = frame_at((double)frame / ANALYSIS_RATE_HZ, sound->samples->rate_hz);
    struct corpus_unit place = {index, 0, {middle, middle}, {.frame = (uint32_t)frame}};
    place.profile.description.value[DESCRIPTOR_PITCH] =
        (float)corpus_pitch_near(sound, (double)frame / ANALYSIS_RATE_HZ);
    return place;
}

static void add_opening(struct corpus *corpus, struct tuner *tuner,
                        const struct envelope_outline *envelope, uint32_t index)
{
    const struct corpus_sound *sound = &corpus->sounds[index];
    struct corpus_unit place = place_at(corpus, index, 0);
    struct grain_read reading = reading_of(corpus, envelope, &place);
    reading.start_seconds = 0;
    /* A grain that is tuned lower than usual reads less, and must still reach the note. */
    const bool is_lead_in = analysis_loudest(&sound->analysis, 0, reading.travel_seconds / 4) <
                            LEAD_IN_SHARE * sound->top_level;
    const double own_doubt = is_lead_in ? INFINITY : tuner_hear(tuner, &reading).doubt_cents;
    const double at_start = own_doubt + doubt_of_shortening(corpus, &place, &reading);
    if (own_doubt <= CLEAR_DOUBT_CENTS && at_start <= NOTE_DOUBT_CENTS) {
        return;
    }
    const size_t reach = (size_t)(corpus->plan.note_seconds * ANALYSIS_RATE_HZ / 4);
    const float *level = sound->analysis.track[DESCRIPTOR_LEVEL];
    /* A start that is a note is only given up for a place that is much clearer. */
    const double to_beat = at_start <= NOTE_DOUBT_CENTS ? own_doubt / 2 : INFINITY;
    double least = to_beat;
    for (size_t i = reach; i + reach < sound->analysis.frames;
         i += notes_stride(&corpus->plan, sound, i)) {
        if (sound->analysis.track[DESCRIPTOR_PITCH][i] == 0) {
            continue;
        }
        place = place_at(corpus, index, i);
        reading = reading_of(corpus, envelope, &place);
        const double handicap =
            doubt_of_shortening(corpus, &place, &reading) -
            CENTS_PER_DB *
                level_decibels(fminf(level[i - reach], level[i + reach]) / sound->top_level +
                               1e-12);
        const double doubt = handicap < least ? tuner_hear(tuner, &reading).doubt_cents : INFINITY;
        if (doubt <= NOTE_DOUBT_CENTS && doubt + handicap < least) {
            least = doubt + handicap;
            corpus->units[corpus->unit_count] = place;
        }
    }
    corpus->unit_count += least < to_beat;
}

void notes_find_openings(struct corpus *corpus, struct arena *arena)
{
    const struct envelope_outline envelope = usual_envelope(&corpus->plan);
    struct tuner *tuner = tuner_new(corpus->vector_cap);
    corpus->units = arena_new(arena, corpus->sound_count, sizeof *corpus->units);
    for (uint32_t i = 0; i < corpus->sound_count; i++) {
        add_opening(corpus, tuner, &envelope, i);
    }
    tuner_free(tuner);
}
