/* "root": "auto" on sounds that are hard to tune. What it renders is measured by the phase of a
 * partial, which owes nothing to granum's analysis. */
#include <math.h>

#include "support/audio.h"
#include "support/harness.h"
#include "support/lists.h"

enum { LOW_RATE = 8000, FRAMES = 3 * LOW_RATE, NOTES = 4, NOTE_FRAMES = LOW_RATE / 2 };

struct tone {
    double from_seconds;
    double seconds;
    double hz;
    double amplitude;
    double glide_cents; /* In a second. */
    double vibrato_cents;
    double stiffness;  /* Partial k is sharp by the root of 1 + this times k squared. */
    double decay;      /* Of partial k, in nepers a second, over k. */
    int first_partial; /* 0 stands for 1. */
    bool is_sine;
    double scoop_cents; /* How flat it starts. That falls by a neper in 50 ms. */
};

static void add_tone(double *sound, struct tone tone)
{
    const size_t first = (size_t)(tone.from_seconds * LOW_RATE);
    double phase = 0;
    for (size_t i = 0; i < (size_t)(tone.seconds * LOW_RATE); i++) {
        const double t = (double)i / LOW_RATE;
        const double edge = fmin(fmin(t, tone.seconds - t) / 0.005, 1);
        phase += 2 * M_PI * tone.hz / LOW_RATE *
                 exp2((tone.glide_cents * t - tone.scoop_cents * exp(-20 * t) +
                       tone.vibrato_cents * sin(2 * M_PI * 6 * t)) /
                      1200);
        for (int k = tone.first_partial > 0 ? tone.first_partial : 1; k <= (tone.is_sine ? 1 : 8);
             k++) {
            const double ratio = k * sqrt((1 + tone.stiffness * k * k) / (1 + tone.stiffness));
            sound[first + i] +=
                tone.amplitude * edge * exp(-tone.decay * k * t) * sin(ratio * phase) / k;
        }
    }
}

static void write_tones(const struct tone tones[2])
{
    double *sound = silence(FRAMES);
    add_tone(sound, tones[0]);
    add_tone(sound, tones[1]);
    audio_write("take.wav", sound, FRAMES, LOW_RATE);
}

/* The phase of what lies near `hz`, under a window of 80 ms that starts at a frame. */
static double phase_at(const double *sound, size_t first, double hz)
{
    enum { WINDOW = 640 };
    double re = 0;
    double im = 0;
    for (size_t i = 0; i < WINDOW; i++) {
        const double x = sound[first + i] * pow(sin(M_PI * (double)i / WINDOW), 2);
        re += x * cos(2 * M_PI * hz * (double)(first + i) / LOW_RATE);
        im -= x * sin(2 * M_PI * hz * (double)(first + i) / LOW_RATE);
    }
    ck_assert_msg(hypot(re, im) > 1, "there is no partial near %g Hz", hz);
    return atan2(im, re);
}

/* How far a partial lies from `hz`, on average over so many steps of 10 ms. */
static double cents_from(const double *sound, size_t steps, double hz)
{
    double turned = 0;
    for (size_t i = 0; i < steps; i++) {
        turned +=
            remainder(phase_at(sound, 80 * (i + 1), hz) - phase_at(sound, 80 * i, hz), 2 * M_PI);
    }
    return 1200 * log2(1 + turned / (2 * M_PI * 0.01 * (double)steps) / hz);
}

static const struct {
    const char *name;
    struct tone tones[2];
    const char *source;
    const char *cloud;
    const char *note; /* Part of it, or NULL for none. */
} CASES[] = {
    {"a stiff string",
     {{0, 2, 190, .amplitude = 0.3, .stiffness = 4e-4, .decay = 0.5}},
     "",
     "",
     NULL},
    {"a bar, whose loud overtone is flat of the fourth harmonic",
     {{0, 2, 190, .amplitude = 0.3, .is_sine = true},
      {0, 2, 190 * 3.93, .amplitude = 0.2, .is_sine = true}},
     "",
     "",
     "only on average"},
    {"a glide", {{0, 2, 170, .amplitude = 0.3, .glide_cents = 400}}, "", ", 'position': 0.2", NULL},
    {"a glide, backwards",
     {{0, 2, 170, .amplitude = 0.3, .glide_cents = 400}},
     "",
     ", 'position': 0.5, 'speed': -1",
     NULL},
    {"a glide, matched",
     {{0, 2.5, 330, .amplitude = 0.3, .glide_cents = -500}},
     ", 'match': {'pitch': 'frequency'}",
     "",
     NULL},
    {"a steep glide, with silence skipped",
     {{0, 1, 170, .amplitude = 0.3, .glide_cents = 1200}},
     ", 'skip_silence': true",
     ", 'position': 0.5",
     NULL},
    {"a scoop",
     {{0.1, 1, 250, .amplitude = 0.3, .scoop_cents = 250}},
     ", 'slices': 'silence'",
     "",
     "slide into the note"},
    {"a start that wavers",
     {{0, 2, 220, .amplitude = 0.3}, {0, 0.4, 231, .amplitude = 0.12}},
     "",
     "",
     "clearer place"},
    {"a leap under a position",
     {{0, 0.6, 200, .amplitude = 0.3}, {0.6, 0.6, 250, .amplitude = 0.3}},
     "",
     ", 'position': 0.16",
     "are moved"},
    {"a leap, backwards with silence skipped",
     {{0, 0.6, 200, .amplitude = 0.3}, {0.6, 0.6, 250, .amplitude = 0.3}},
     ", 'skip_silence': true",
     ", 'position': 0.48, 'speed': -1",
     "are moved"},
    {"a slice with a second note",
     {{0, 2.9, 200, .amplitude = 0.2}, {0, 1, 265, .amplitude = 0.32}},
     ", 'slices': 1, 'order': 'cycle'",
     "",
     "1 of the 3 slices"},
    {"a note over a softer one, a tone away",
     {{0, 2, 200, .amplitude = 0.15}, {0, 2, 226, .amplitude = 0.4}},
     "",
     ", 'position': 0.1",
     "only on average"},
    {"a note over a softer one, a fourth away",
     {{0, 2, 180, .amplitude = 0.25}, {0, 2, 241, .amplitude = 0.4}},
     "",
     ", 'position': 0.1",
     "strongest"},
    {"a chord",
     {{0, 2, 180, .amplitude = 0.3}, {0, 2, 253, .amplitude = 0.3}},
     "",
     ", 'position': 0.1",
     "strongest"},
    {"a late start", {{1, 1.5, 210, .amplitude = 0.3}}, "", "", "clearer place"},
    {"a slice that is no note",
     {{0, 1, 150, .amplitude = 0.3, .vibrato_cents = 250}, {1.5, 1, 210, .amplitude = 0.3}},
     ", 'slices': 'silence', 'order': 'cycle'",
     "",
     "1 of the 2 slices"},
    {"a wavering note that is nearer",
     {{0, 1.4, 230, .amplitude = 0.3, .vibrato_cents = 60}, {1.5, 1.4, 205, .amplitude = 0.3}},
     ", 'match': {'pitch': 'frequency'}",
     "",
     NULL},
};

START_TEST(both_halves_of_each_note_are_within_5_cents)
{
    write_tones(CASES[_i].tones);
    write_json(
        "score.json",
        "{'sample_rate': 8000, 'layout': 'mono', 'length': 2, 'clouds': [{'length': 2, 'rate': 2, "
        "'duration': 0.3, 'amplitude': 1, "
        "'frequency': '196Hz * st(2 * n)', 'source': {'file': 'take.wav', 'root': 'auto'%s}%s}]}",
        CASES[_i].source, CASES[_i].cloud);
    const char *messages = shell_ok("granum render score.json --strict --encoding float").err;
    if (CASES[_i].note != NULL) {
        ASSERT_CONTAINS(messages, CASES[_i].note);
    } else {
        ck_assert_str_eq(messages, "");
    }
    shell_ok("granum compile score.json | granum render score.json --encoding float --grains - -o "
             "list.wav");
    ck_assert(same_bytes("score.wav", "list.wav"));
    const struct audio out = audio_read("score.wav");
    for (size_t i = 0; i < (size_t)2 * NOTES; i++) {
        const size_t note = i / 2;
        const double cents = cents_from(out.channel[0] + note * NOTE_FRAMES + 320 + i % 2 * 560, 7,
                                        196 * exp2((double)note / 6));
        assert_figure("The pitch of a note played with `\"root\": \"auto\"`", fabs(cents), 5,
                      "cents", format("%s, half %zu", CASES[_i].name, i));
    }
}
END_TEST

/* The first note lasts 0.4 s, and a grain of full length would read 1 s of it. */
static const struct {
    struct tone second;
    const char *source;
    const char *cloud;
} SUCCESSIONS[] = {
    {{0.5, 0.4, 290, .amplitude = 0.3}, "", ""},
    {{0.4, 0.4, 212, .amplitude = 0.3}, "", ""},
    {{0.5, 0.4, 400, .amplitude = 0.3}, "", ""},
    {{0.5, 0.4, 203, .amplitude = 0.3}, ", 'slices': 'silence', 'order': 'cycle'", ""},
    {{0.5, 0.4, 290, .amplitude = 0.3}, ", 'slices': 'silence'", ", 'position': 0.01"},
    {{0.4, 0.4, 150, .amplitude = 0.3}, ", 'match': {'pitch': 200}", ""},
};

START_TEST(a_grain_ends_with_the_note_that_it_is_tuned_to)
{
    write_tones((struct tone[]){{0, 0.4, 200, .amplitude = 0.3}, SUCCESSIONS[_i].second});
    write_json("score.json",
               "{'sample_rate': 8000, 'clouds': [{'length': 1, 'rate': 1, 'duration': 0.5, "
               "'frequency': 400, 'source': {'file': 'take.wav', 'root': 'auto'%s}%s}]}",
               SUCCESSIONS[_i].source, SUCCESSIONS[_i].cloud);
    ASSERT_CONTAINS(shell_ok("granum render score.json --strict").err, "are shortened");
    shell_ok("granum compile score.json | granum render score.json --grains - -o list.wav");
    ck_assert(same_bytes("score.wav", "list.wav"));
    const struct list list =
        list_of_cloud("'length': 1, 'rate': 1, 'duration': 0.5, 'frequency': 400, "
                      "'source': {'file': 'take.wav', 'root': 'auto'%s}%s",
                      SUCCESSIONS[_i].source, SUCCESSIONS[_i].cloud);
    const double speed = list_numbers(&list, "speed")[0];
    const double end = list_numbers(&list, "position")[0] * FRAMES / LOW_RATE +
                       speed * list_numbers(&list, "duration")[0];
    ck_assert_double_eq_tol(1200 * log2(speed), 1200, 5);
    ck_assert_double_ge(end, 0.35);
    ck_assert_double_le(end, SUCCESSIONS[_i].second.from_seconds + 0.015);
}
END_TEST

START_TEST(a_grain_that_is_placed_over_short_notes_stays_whole_and_a_note_names_the_leap)
{
    write_tones(
        (struct tone[]){{0, 0.2, 200, .amplitude = 0.2}, {0.2, 0.4, 250, .amplitude = 0.4}});
    write_json("score.json", "{'clouds': [{'length': 1, 'rate': 1, 'duration': 1, 'position': 0, "
                             "'frequency': 225, 'envelope': 'expodec', 'source': {'file': "
                             "'take.wav', 'root': 'auto'}}]}");
    ASSERT_CONTAINS(shell_ok("granum compile score.json").err, "from one note into the next");
    ASSERT_CONTAINS(shell_ok("granum compile score.json").out, "1,0,1,");
}
END_TEST

/* The mean is by the power under a Hann envelope, of the pitch that the tone was made with. */
START_TEST(vibrato_swings_about_the_pitch_and_does_not_end_a_grain)
{
    const double depth_cents = _i == 0 ? 30 : 70;
    write_tones((struct tone[2]){{0, 2, 220, .amplitude = 0.3, .vibrato_cents = depth_cents}});
    const struct list list =
        list_of_cloud("'length': 4, 'rate': 2, 'duration': 0.3, 'frequency': '110Hz * st(4 * n)', "
                      "'source': {'file': 'take.wav', 'root': 'auto'}");
    for (size_t n = 0; n < 8; n++) {
        ck_assert_double_eq(list_numbers(&list, "duration")[n], 0.3);
        double t = list_numbers(&list, "position")[n] * FRAMES / LOW_RATE;
        double sum = 0;
        double power = 0;
        for (size_t i = 0; i < 300; i++) {
            const double x = ((double)i + 0.5) / 300;
            const double speed =
                list_numbers(&list, "speed")[n] * pow(list_numbers(&list, "glissando")[n], x);
            const double weight = pow(sin(M_PI * x), 4);
            sum += weight *
                   (1200 * log2(2 * speed) + depth_cents * sin(2 * M_PI * 6 * (t + speed / 2000)));
            power += weight;
            t += speed / 1000;
        }
        ck_assert_double_eq_tol(sum / power, 400 * (double)n, 5);
    }
}
END_TEST

static const struct tone STEADY[][2] = {
    {{0, 2, 110, .amplitude = 0.3, .first_partial = 2}},
    {{0, 2, 110, .amplitude = 0.3, .first_partial = 3}},
    {{0, 2, 110, .amplitude = 0.3, .stiffness = 2e-4, .decay = 3}}};

START_TEST(a_steady_note_keeps_its_octave_and_takes_no_glissando)
{
    write_tones(STEADY[_i]);
    const struct list list = list_of_cloud("'length': 1, 'rate': 1, 'duration': 0.3, 'frequency': "
                                           "220, 'source': {'file': 'take.wav', 'root': 'auto'}");
    ck_assert_double_eq_tol(1200 * log2(list_numbers(&list, "speed")[0]), 1200, 4);
    ck_assert_double_eq(list_numbers(&list, "glissando")[0], 1);
}
END_TEST

/* The amplitudes of the first five partials. The last two could be taken for two notes. */
static const double FAINT_FUNDAMENTALS[][5] = {
    {0.1, 1, 0.05, 0.3, 0}, {0.04, 1, 0.2, 0.04, 0.6}, {0.04, 0.03, 0.04, 1, 0.7}};

START_TEST(the_root_is_a_faint_fundamental)
{
    double *sound = silence(FRAMES);
    for (int k = 1; k <= 5; k++) {
        add_tone(sound, (struct tone){0, 2, 110 * k, 0.3 * FAINT_FUNDAMENTALS[_i][k - 1],
                                      .is_sine = true});
    }
    audio_write("take.wav", sound, FRAMES, LOW_RATE);
    const struct list list = list_of_cloud("'length': 1, 'rate': 1, 'duration': 0.3, 'frequency': "
                                           "220, 'source': {'file': 'take.wav', 'root': 'auto'}");
    ck_assert_double_eq_tol(1200 * log2(list_numbers(&list, "speed")[0]), 1200, 1);
}
END_TEST

/* In all but the last, the analysis frames show another pitch than the note's. */
static const struct {
    const char *name;
    struct tone tones[2];
    double seconds;
    double hz;
} DISGUISES[] = {
    {"the clang of a bar",
     {{0, 2, 300, .amplitude = 0.08, .decay = 1, .is_sine = true},
      {0, 2, 1590, .amplitude = 0.8, .decay = 10, .is_sine = true}},
     0.1,
     300},
    {"a chiff", {{0, 0.07, 200, .amplitude = 0.05}, {0.07, 1, 400, .amplitude = 0.3}}, 0.06, 400},
    {"a short loop",
     {{0, 2, 110, .amplitude = 0.2, .first_partial = 3},
      {0, 2, 1100, .amplitude = 0.3, .is_sine = true}},
     0.3,
     1100},
    {"two partials, read briefly",
     {{0, 2, 400, .amplitude = 0.4, .is_sine = true},
      {0, 2, 1100, .amplitude = 0.2, .is_sine = true}},
     0.04,
     400},
    {"a partial that would alias",
     {{0, 2, 110, .amplitude = 0.5, .first_partial = 7},
      {0, 2, 2860, .amplitude = 0.2, .is_sine = true}},
     0.3,
     770},
    {"a whole note over a softer one that lasts",
     {{0, 2.5, 220, .amplitude = 0.08, .decay = 0.3}, {0, 2, 590, .amplitude = 0.5, .decay = 5}},
     0.1,
     590},
};

START_TEST(the_root_is_the_note_and_not_its_attack_or_a_common_period)
{
    write_tones(DISGUISES[_i].tones);
    const struct list list =
        list_of_cloud("'length': 1, 'rate': 1, 'duration': %g, 'position': 0, 'frequency': %g, "
                      "'source': {'file': 'take.wav', 'root': 'auto'}",
                      DISGUISES[_i].seconds, DISGUISES[_i].hz);
    const double cents = 1200 * log2(list_numbers(&list, "speed")[0]);
    ck_assert_msg(fabs(cents) < 5, "%s is %g cents off", DISGUISES[_i].name, cents);
}
END_TEST

/* At the cloud's middle pitch a grain would reach the note from the start, but not at its lowest.
 */
START_TEST(a_grain_does_not_play_the_silence_before_a_note)
{
    write_tones((struct tone[2]){{0.25, 2, 220, .amplitude = 0.3}});
    write_json("score.json", "{'layout': 'mono', 'clouds': [{'length': 1, 'rate': 2, 'duration': "
                             "0.3, 'amplitude': 1, 'frequency': {'choose': [150, 600], 'order': "
                             "'cycle'}, 'source': {'file': 'take.wav', 'root': 'auto'}}]}");
    ASSERT_CONTAINS(shell_ok("granum render score.json -o out.wav").err, "read a clearer place");
    ck_assert_double_gt(rms_of(audio_read("out.wav").channel[0], (size_t)(0.3 * RATE)), 0.1);
}
END_TEST

START_TEST(a_pluck_keeps_its_attack_though_its_pitch_settles)
{
    write_tones((struct tone[2]){{0, 1, 220, .amplitude = 0.3, .decay = 4, .scoop_cents = -100}});
    write_json("score.json",
               "{'clouds': [{'length': 1, 'rate': 1, 'frequency': 220, "
               "'source': {'file': 'take.wav', 'root': 'auto', 'slices': 'silence'}}]}");
    const char *messages = shell_ok("granum compile score.json").err;
    ASSERT_CONTAINS(messages, "in tune only on average");
    ck_assert_ptr_null(strstr(messages, "slide into"));
}
END_TEST

START_TEST(the_envelope_decides_which_note_is_heard_and_a_written_glissando_stays)
{
    write_tones(
        (struct tone[]){{0, 0.2, 200, .amplitude = 0.3}, {0.2, 0.4, 250, .amplitude = 0.3}});
    const struct list list =
        list_of_cloud("'length': 1, 'rate': 1, 'duration': 0.4, 'frequency': 225, 'position': 0, "
                      "'glissando': 1.01, 'envelope': '%s', "
                      "'source': {'file': 'take.wav', 'root': 'auto'}",
                      _i == 0 ? "expodec" : "rexpodec");
    ck_assert_double_eq_tol(225 / list_numbers(&list, "speed")[0], _i == 0 ? 200 : 250, 0.5);
    ck_assert_double_eq(list_numbers(&list, "glissando")[0], 1.01);
}
END_TEST

START_TEST(the_recipe_keys_holds_a_steady_moment_of_a_phrase)
{
    write_tones(
        (struct tone[]){{0, 1.8, 200, .amplitude = 0.3, .glide_cents = 300, .vibrato_cents = 70},
                        {2, 0.8, 130, .amplitude = 0.2, .vibrato_cents = 3}});
    write_json("a.csv", "length,key\n0.5,A3\n0.5,E4\n");
    shell_ok("granum render take.wav --recipe keys --set notes=a.csv --set release=1ms");
    const struct audio out = audio_read("take-keys.wav");
    for (size_t note = 0; note < 2; note++) {
        ck_assert_double_eq_tol(cents_from(out.channel[0] + note * NOTE_FRAMES + 400, 30,
                                           220 * exp2(7 * (double)note / 12)),
                                0, 5);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_FOR_EACH(tests, both_halves_of_each_note_are_within_5_cents, CASES);
    ADD_FOR_EACH(tests, a_grain_ends_with_the_note_that_it_is_tuned_to, SUCCESSIONS);
    tcase_add_test(tests,
                   a_grain_that_is_placed_over_short_notes_stays_whole_and_a_note_names_the_leap);
    tcase_add_loop_test(tests, vibrato_swings_about_the_pitch_and_does_not_end_a_grain, 0, 2);
    ADD_FOR_EACH(tests, a_steady_note_keeps_its_octave_and_takes_no_glissando, STEADY);
    ADD_FOR_EACH(tests, the_root_is_a_faint_fundamental, FAINT_FUNDAMENTALS);
    ADD_FOR_EACH(tests, the_root_is_the_note_and_not_its_attack_or_a_common_period, DISGUISES);
    tcase_add_test(tests, a_grain_does_not_play_the_silence_before_a_note);
    tcase_add_test(tests, a_pluck_keeps_its_attack_though_its_pitch_settles);
    tcase_add_loop_test(
        tests, the_envelope_decides_which_note_is_heard_and_a_written_glissando_stays, 0, 2);
    tcase_add_test(tests, the_recipe_keys_holds_a_steady_moment_of_a_phrase);
}
