/* Takes a rough pitch and its glide from the analysis frames. It then plays the stretch as the
 * grain would, with the glide undone, and takes the exact pitch from the spectrum of that. */
#include "analysis/tuner.h"

#include <stdlib.h>

#include "analysis/audition.h"
#include "base/memory.h"
#include "numeric/digest.h"

enum { REMEMBERED_READINGS = 256 };

static const double MOST_GLIDE_GROWTH = 1.5; /* Of the contour's, by the spectrum. */
/* The doubt that is added if no frame has a pitch, though the spectrum has a note or not; if all
 * the power lies outside that note; and at most, where the frames and the spectrum disagree. */
static const double UNPITCHED_CENTS = 100;
static const double UNPITCHED_NOTE_CENTS = 30;
static const double IMPURE_CENTS = 60;
static const double MOST_DISAGREEMENT_CENTS = 15;
static const double RIVAL_CENTS = 120; /* Times the share that a note lacks, to sound alone. */

/* The spectrum gives the mean pitch of the low partials. A note that sounds alone is moved half way
 * to the pitch of its period, but no farther than this. */
static const double MOST_PULL_CENTS = 2;
/* One that strays less than this is held, and has no vibrato. It is moved half way to its median,
 * which a scoop at its start does not sway. */
static const double HELD_STRAY_CENTS = 18;
static const double MOST_MOVE_CENTS = 3; /* In all, so that the partials stay in tune. */

/* The thump of an attack can seem an octave or more below its note. A pitch is really that of an
 * overtone whose series has this share of its power, if the sound goes on at that overtone. */
static const double OVERTONE_SHARE = 0.8;
static const double SEQUEL_SECONDS = 0.3;
/* The chiff of a wind instrument can be an octave low too. It lasts so long, from a quiet of this
 * share of its level, and the note then swells by this ratio. */
static const double CHIFF_SECONDS = 0.12;
static const double QUIET_SHARE = 0.125;
static const double SWELL_RATIO = 2;

/* The clang of a struck bar or string can drown its note, which is what rings on in its tail. */
static const double LOWEST_TAIL_HZ = 200; /* Below it lie hum and the thud of a soundboard. */
static const double OTHER_NOTE_RATIO = 1.2;
static const double BARE_OVERTONE_SHARE = 0.05;

/* In fewer periods than this, the partials of a pitch are so wide that any sound fits them. */
static const double LEAST_PERIODS = 12;

struct remembered_reading {
    struct grain_read reading;
    struct heard_pitch pitch;
    bool guided; /* The pitch depends on the guide. */
};

struct tuner {
    struct audition_room room;
    struct remembered_reading recent[REMEMBERED_READINGS];
};

/* The note that rings on after a stretch. */
struct tail {
    double hz;    /* Or 0. */
    double share; /* Its power, over that of the stretch. */
};

struct tuner *tuner_new(enum vector_level cap)
{
    struct tuner *tuner = memory_new(1, sizeof *tuner);
    tuner->room.kernels = kernels_for(cap);
    return tuner;
}

void tuner_free(struct tuner *tuner)
{
    if (tuner != NULL) {
        audition_room_free(&tuner->room);
        free(tuner);
    }
}

static double true_harmonic(const struct grain_read *reading, struct spectral_note note, double hz)
{
    const double start = reading->start_seconds;
    const double end = start + clamped(reading->travel_seconds, 0, LONGEST_AUDITION_SECONDS);
    const double level = analysis_loudest(reading->analysis, start, end);
    const bool is_chiff = contour_rises_from(reading->analysis, start,
                                             CHIFF_SECONDS - (end - start), QUIET_SHARE * level);
    const bool is_thump = note.overtone_share >= OVERTONE_SHARE;
    if (!is_chiff && !is_thump) {
        return 1;
    }
    const struct description sequel =
        analysis_describe(reading->analysis, start, end + SEQUEL_SECONDS);
    const double ratio = sequel.value[DESCRIPTOR_PITCH] / hz;
    if (is_thump && fabs(ratio - (double)note.overtone) < 0.1) {
        return (double)note.overtone;
    }
    return is_chiff && fabs(ratio - 2) < 0.1 && sequel.value[DESCRIPTOR_LEVEL] > SWELL_RATIO * level
               ? 2
               : 1;
}

static bool is_other_note(double hz, double other_hz)
{
    return max_double(hz / other_hz, other_hz / hz) > OTHER_NOTE_RATIO;
}

/* Whether the note is only a clang, which is little more than one partial. A tail above a note that
 * sounds alone is a harmonic that outlasts the first, and one that is not as loud in the stretch is
 * a new note. */
static bool drowns_tail(const struct partial_spectrum *spectrum, struct spectral_note note,
                        double tail_pitch, double tail_share)
{
    const bool is_bare =
        note.overtone_share < BARE_OVERTONE_SHARE || note.overtone_share >= OVERTONE_SHARE;
    return tail_pitch > 0 && is_bare && is_other_note(tail_pitch, note.pitch) &&
           (tail_pitch < note.pitch || note.share < SOLE_NOTE_SHARE) &&
           partials_share(spectrum, tail_pitch) > tail_share / 2;
}

static struct heard_pitch pitch_of_contour(const struct contour *contour, double hz)
{
    return (struct heard_pitch){hz, portable_exp(-contour->glide_cents / CENTS_PER_NEPER),
                                contour->stray_cents + UNPITCHED_CENTS * contour->unpitched};
}

/* The contour decides alone if the stretch is too short to tell its partials apart. */
static struct heard_pitch hear(struct tuner *tuner, const struct grain_read *reading,
                               struct contour contour, struct tail tail)
{
    const double rough_hz = contour.hz > 0 ? contour.hz : tail.hz > 0 ? tail.hz : reading->guide_hz;
    if (contour.is_silent || rough_hz * fabs(reading->travel_seconds) <= 1) {
        return pitch_of_contour(&contour, rough_hz);
    }
    const struct audition audition = audition_of(&tuner->room, reading, contour.centre, rough_hz);
    const double guide = rough_hz / audition.bin_hz;
    struct time_spread spread =
        audition_play(&tuner->room, reading, &audition, contour.glide_cents);
    if (audition_blur(&audition, spread) > guide / 2) {
        return pitch_of_contour(&contour, rough_hz);
    }
    if (contour.glide_cents != 0) {
        /* Only what both ways of listening find is undone. */
        const double glide =
            contour.glide_cents + audition_glide_left(&tuner->room, &audition, spread, &contour);
        const double kept =
            contour.glide_cents * clamped(glide / contour.glide_cents, 0, MOST_GLIDE_GROWTH);
        if (fabs(kept) < LEAST_GLIDE_CENTS ||
            fabs(kept - contour.glide_cents) > LEAST_GLIDE_CENTS / 2.0) {
            contour.glide_cents = fabs(kept) >= LEAST_GLIDE_CENTS ? kept : 0;
            spread = audition_play(&tuner->room, reading, &audition, contour.glide_cents);
        }
    }
    const struct partial_spectrum spectrum =
        audition_spectrum(&tuner->room, &audition, audition.samples, spread, &contour);
    if (contour.hz == 0) {
        /* A centre that is farther off is that of some noise. */
        const double ratio = partials_centre(&spectrum, guide) / guide;
        return pitch_of_contour(&contour,
                                rough_hz * (fabs(ratio - 1) < spectrum.wobble ? ratio : 1));
    }
    const struct spectral_note note = partials_find_note(&spectrum, guide);
    struct heard_pitch pitch = pitch_of_contour(&contour, note.pitch * audition.bin_hz);
    const double harmonic = true_harmonic(reading, note, pitch.hz);
    if (harmonic == 1 && drowns_tail(&spectrum, note, tail.hz / audition.bin_hz, tail.share)) {
        return (struct heard_pitch){tail.hz, 1, IMPURE_CENTS};
    }
    pitch.hz *= harmonic;
    const double apart = CENTS_PER_NEPER * portable_log(guide / note.pitch);
    if (note.share >= SOLE_NOTE_SHARE) {
        const double cents = clamped(apart / 2, -MOST_PULL_CENTS, MOST_PULL_CENTS) +
                             (contour.stray_cents < HELD_STRAY_CENTS ? contour.skew_cents / 2 : 0);
        pitch.hz *=
            portable_exp(clamped(cents, -MOST_MOVE_CENTS, MOST_MOVE_CENTS) / CENTS_PER_NEPER);
    }
    pitch.doubt_cents =
        contour.stray_cents + fabs(contour.skew_cents) / 2 +
        UNPITCHED_NOTE_CENTS * contour.unpitched + IMPURE_CENTS * (1 - note.share) +
        RIVAL_CENTS * max_double(SOLE_NOTE_SHARE - note.share, 0) +
        min_double(harmonic == 1 ? fabs(apart) / 2 : INFINITY, MOST_DISAGREEMENT_CENTS);
    return pitch;
}

static struct grain_read reading_about(struct grain_read reading, double middle, double seconds)
{
    reading.start_seconds = middle - seconds / 2;
    reading.travel_seconds = seconds;
    reading.straightens = false;
    return reading;
}

/* It is only listened to if the frames show another note there. */
static struct tail hear_tail(struct tuner *tuner, const struct grain_read *reading,
                             double centre_seconds, double hz)
{
    const struct decay decay = contour_decay(reading->analysis, centre_seconds);
    if (decay.tail_start_seconds == 0) {
        return (struct tail){0};
    }
    const struct grain_read last =
        reading_about(*reading, decay.tail_start_seconds + TAIL_SECONDS / 2, TAIL_SECONDS);
    const struct contour contour = contour_of(&last);
    if (contour.hz == 0 || (hz > 0 && !is_other_note(contour.hz, hz))) {
        return (struct tail){0};
    }
    const struct heard_pitch pitch = hear(tuner, &last, contour, (struct tail){0});
    return (struct tail){
        pitch.doubt_cents <= NOTE_DOUBT_CENTS && pitch.hz >= LOWEST_TAIL_HZ ? pitch.hz : 0,
        decay.level * decay.level};
}

/* The frames can give a pitch far below the true one. A stretch that is too short to show that is
 * first heard with some of the sound about it. */
static struct heard_pitch hear_in_context(struct tuner *tuner, const struct grain_read *reading,
                                          struct contour contour)
{
    const double centre_seconds = reading->start_seconds + contour.centre * reading->travel_seconds;
    const struct tail tail = hear_tail(tuner, reading, centre_seconds, contour.hz);
    if (contour.hz > 0 && contour.hz * fabs(reading->travel_seconds) < LEAST_PERIODS) {
        const struct grain_read wide =
            reading_about(*reading, centre_seconds, LEAST_PERIODS / contour.hz);
        struct contour level = contour;
        level.glide_cents = 0;
        const struct heard_pitch pitch = hear(tuner, &wide, level, tail);
        if (pitch.hz > OTHER_NOTE_RATIO * contour.hz) {
            return pitch;
        }
    }
    return hear(tuner, reading, contour, tail);
}

/* Many grains read just what another has: a slice, or the place that a held note matches. */
struct heard_pitch tuner_hear(struct tuner *tuner, const struct grain_read *reading)
{
    const double key[] = {reading->start_seconds, reading->travel_seconds,
                          (double)reading->sound->frames};
    struct remembered_reading *known =
        &tuner->recent[digest_bytes(0, key, sizeof key) % REMEMBERED_READINGS];
    const struct grain_read *old = &known->reading;
    if (old->analysis != reading->analysis || old->envelope != reading->envelope ||
        old->start_seconds != reading->start_seconds ||
        old->travel_seconds != reading->travel_seconds ||
        old->straightens != reading->straightens ||
        (known->guided && old->guide_hz != reading->guide_hz)) {
        const struct contour contour = contour_of(reading);
        *known = (struct remembered_reading){*reading, hear_in_context(tuner, reading, contour),
                                             contour.hz == 0};
        workspace_release(&tuner->room.workspace);
    }
    return known->pitch;
}

double tuner_rough_pitch(const struct grain_read *reading)
{
    return contour_of(reading).hz;
}
