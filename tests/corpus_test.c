/* "slices", "root" and "match", held to the analysis of what they render; and the k-d tree. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/analysis.h"
#include "corpus/kd_tree.h"
#include "numeric/random.h"
#include "support/audio.h"
#include "support/harness.h"
#include "support/lists.h"

enum { LOW_RATE = 8000, NOTES = 20, NOTE_FRAMES = 1600, SOUNDING_FRAMES = 960 };

/* Notes 0.2 s apart, that rise by 1.3 semitones from 110 Hz, with tilts that vary. */
static void write_notes(void)
{
    double *sound = silence((size_t)NOTES * NOTE_FRAMES);
    for (size_t note = 0; note < NOTES; note++) {
        const double cycles = 110 * exp2(1.3 * (double)note / 12) / LOW_RATE;
        const double tilt = 0.1 + 0.8 * (double)(note * 7 % NOTES) / NOTES;
        for (int k = 1; k * cycles < 0.4; k++) {
            const double *partial = sine_wave(SOUNDING_FRAMES, k * cycles, 0.1 * pow(tilt, k - 1));
            for (size_t i = 0; i < SOUNDING_FRAMES; i++) {
                sound[note * NOTE_FRAMES + i] +=
                    partial[i] * fmin(1, (double)(SOUNDING_FRAMES - i) / 200);
            }
        }
    }
    audio_write("notes.wav", sound, (size_t)NOTES * NOTE_FRAMES, LOW_RATE);
}

/* A target that is in no corpus: bursts of a gliding vowel. */
static void write_target(void)
{
    write_json(
        "target.json",
        "{'sample_rate': 8000, 'layout': 'mono', 'length': 2, 'clouds': [{'length': 2, 'rate': "
        "[[0, 130], [1, 330]], 'source': {'vowel': [[0, 'a'], [1, 'u']]}, 'amplitude': "
        "{'lfo': 'sine', 'rate': 2.3, 'min': 0.003, 'max': 0.2, 'scale': 'log'}}]}");
    shell_ok("granum render target.json --encoding float");
}

static void write_cloud(const char *keys)
{
    write_json("score.json", "{'sample_rate': 8000, 'layout': 'mono', 'clouds': [{%s}]}", keys);
}

static struct analysis analysis_of(const struct audio *audio)
{
    struct samples *samples = samples_new(test_arena(), 1, (int64_t)audio->frames, LOW_RATE);
    for (size_t i = 0; i < audio->frames; i++) {
        samples->channel[0][i] = (float)audio->channel[0][i];
    }
    struct analysis analysis;
    analysis_run(&analysis,
                 &(struct analysis_request){.sound = samples, .descriptors = ALL_DESCRIPTORS}, 1, 1,
                 VECTOR_C);
    return analysis;
}

static bool is_even(const void *context, struct neighbour neighbour)
{
    (void)context;
    return neighbour.index % 2 == 0;
}

START_TEST(the_tree_finds_what_a_scan_finds_and_breaks_ties_by_place)
{
    enum { POINTS = 3000, NUMBERS = 4 * POINTS, WANTED = 5 };
    float *points = arena_new(test_arena(), NUMBERS, sizeof *points);
    for (size_t i = 0; i < NUMBERS; i++) {
        points[i] = (float)(random_bits(1, i) % 9) - 4;
    }
    const struct kd_tree tree = kd_tree_make(test_arena(), points, POINTS, 4);
    struct heap queue = {0};
    for (size_t trial = 0; trial < 50; trial++) {
        const float *query = points + 4 * trial + 1;
        struct neighbour found[WANTED];
        ck_assert_uint_eq(
            kd_tree_find(&tree, &(struct kd_search){query, WANTED, is_even, NULL, &queue}, found),
            WANTED);
        size_t nearer = 0;
        for (size_t i = 0; i < POINTS; i += 2) {
            float distance = 0;
            for (size_t k = 0; k < 4; k++) {
                distance += (points[4 * i + k] - query[k]) * (points[4 * i + k] - query[k]);
            }
            const struct neighbour last = found[WANTED - 1];
            nearer += distance < last.distance || (distance == last.distance && i < last.index);
        }
        ck_assert_uint_eq(nearer, WANTED - 1);
    }
    heap_free(&queue);
}
END_TEST

START_TEST(grains_start_on_slices_and_last_as_long)
{
    write_notes();
    const char *source = "'source': {'file': 'notes.wav', 'slices': 'onsets'";
    const struct list turns = list_of_cloud("'length': {'of': 'slices'}, 'interonset': "
                                            "'slice_seconds', 'speed': 2, %s, 'order': 'cycle'}",
                                            source);
    const struct list scan =
        list_of_cloud("'length': 1, 'rate': 20, 'position': 'x + 0.03', 'speed': -1, %s}", source);
    ck_assert_uint_eq(turns.rows, NOTES);
    for (size_t i = 0; i < NOTES; i++) {
        ck_assert_double_eq_tol(4 * list_numbers(&turns, "position")[i], 0.2 * (double)i, 0.002);
        ck_assert_double_eq_tol(list_numbers(&turns, "duration")[i], 0.06, 0.005);
        ck_assert_double_eq_tol(4 * list_numbers(&scan, "position")[i], 0.2 * (double)i + 0.12,
                                0.01);
    }
}
END_TEST

static const char *const TUNED[] = {
    "'source': {'file': 'notes.wav', 'root': 'auto', 'slices': 'onsets'}",
    "'source': {'file': 'notes.wav', 'root': 'auto'}, 'duration': '60ms', 'position': 'n / 10 + "
    "0.002'",
    "'source': {'file': 'notes.wav', 'root': 'auto', 'match': {'brightness': 700}}, 'duration': "
    "'60ms'",
    "'source': {'file': 'notes.wav', 'root': 'A2', 'region': [0, '0.12s']}, 'duration': '60ms'",
};

START_TEST(a_root_plays_a_scale_within_5_cents)
{
    write_notes();
    write_cloud(format("'length': 3, 'rate': 2, 'frequency': '130Hz * st(2 * n)', %s", TUNED[_i]));
    const struct audio out = audio_render("");
    for (size_t note = 0; note < 6; note++) {
        const double wanted = 130 * exp2((double)note / 6) / LOW_RATE;
        int best = 0;
        double most = 0;
        for (int cents = -24; cents <= 24; cents += 4) {
            const double level = tone_level(out.channel[0] + note * LOW_RATE / 2, 480,
                                            wanted * exp2(cents / 1200.0));
            best = level > most ? cents : best;
            most = fmax(level, most);
        }
        ck_assert_msg(abs(best) <= 4 && most > 1e-3, "note %zu is off by %d cents", note, best);
    }
}
END_TEST

static const struct {
    enum descriptor descriptor;
    double from_hz;
    double to_hz;
    double semitones;
} SWEEPS[] = {{DESCRIPTOR_PITCH, 115, 440, 1}, {DESCRIPTOR_BRIGHTNESS, 1100, 250, 3}};

START_TEST(the_analysis_of_a_sweep_follows_its_mask)
{
    write_notes();
    write_cloud(
        format("'length': 4, 'rate': 25, 'duration': '80ms', 'source': {'file': 'notes.wav', "
               "'match': {'%s': {'center': [[0, %g], [1, %g, 'exp']], 'width': '0.3st'}}}",
               DESCRIPTOR_NAMES[SWEEPS[_i].descriptor], SWEEPS[_i].from_hz, SWEEPS[_i].to_hz));
    const struct audio out = audio_render("");
    struct analysis analysis = analysis_of(&out);
    for (int step = 1; step < 10; step++) {
        const double wanted =
            SWEEPS[_i].from_hz * pow(SWEEPS[_i].to_hz / SWEEPS[_i].from_hz, step / 10.0);
        const struct description heard =
            analysis_describe(&analysis, 0.4 * step - 0.1, 0.4 * step + 0.2);
        ck_assert_double_eq_tol(12 * log2(heard.value[SWEEPS[_i].descriptor] / wanted), 0,
                                SWEEPS[_i].semitones);
    }
    analysis_free(&analysis);
}
END_TEST

struct likeness {
    double level_correlation; /* Of the log level in frames of 20 ms. */
    double timbre_db;
    double pitch_semitones;
};

static struct likeness mosaic_likeness(const char *settings)
{
    shell_ok("granum render notes.wav --recipe mosaic --set target=target.wav -o out.wav %s",
             settings);
    const struct audio sounds[] = {audio_read("target.wav"), audio_read("out.wav")};
    struct analysis analyses[] = {analysis_of(&sounds[0]), analysis_of(&sounds[1])};
    ck_assert_uint_eq(sounds[0].frames, sounds[1].frames);
    struct likeness likeness = {0};
    double sum[2] = {0};
    double products[2][2] = {{0}};
    for (size_t i = 0; i < 100; i++) {
        double level[2];
        double squares = 0;
        for (size_t k = 0; k < 2; k++) {
            sum[k] += level[k] = decibels(rms_of(sounds[k].channel[0] + 160 * i, 160) + 1e-5);
            products[k][k] += level[k] * level[k];
        }
        products[0][1] += level[0] * level[1];
        for (size_t k = 2 * i * CEPSTRA; k < (2 * i + 1) * CEPSTRA; k++) {
            squares += pow(analyses[0].track[DESCRIPTOR_TIMBRE][k] -
                               analyses[1].track[DESCRIPTOR_TIMBRE][k],
                           2);
        }
        likeness.timbre_db += sqrt(squares) / 100;
        const double ratio =
            analyses[1].track[DESCRIPTOR_PITCH][2 * i] / analyses[0].track[DESCRIPTOR_PITCH][2 * i];
        likeness.pitch_semitones += fmin(fabs(12 * log2(ratio)), 2) / 100;
    }
    likeness.level_correlation =
        (100 * products[0][1] - sum[0] * sum[1]) /
        sqrt((100 * products[0][0] - sum[0] * sum[0]) * (100 * products[1][1] - sum[1] * sum[1]));
    analysis_free(&analyses[0]);
    analysis_free(&analyses[1]);
    return likeness;
}

START_TEST(a_mosaic_follows_its_target_and_beats_random_picks)
{
    write_notes();
    write_target();
    const struct likeness plain = mosaic_likeness("");
    ck_assert_double_gt(plain.level_correlation, 0.9);
    shell_ok(
        "granum convert notes.wav --recipe mosaic --set target=target.wav --set candidates=256 |"
        "sed 's/\"match\": {/& \"weights\": {\"timbre\": 0, \"brightness\": 0, \"pitch\": 0},/' "
        ">random.json");
    ck_assert_double_lt(plain.timbre_db, 0.85 * mosaic_likeness("--recipe random.json").timbre_db);
    const struct likeness layered = mosaic_likeness("--set layers=4");
    ck_assert_double_gt(layered.level_correlation, 0.9);
    ck_assert_double_lt(layered.timbre_db, plain.timbre_db);
    ck_assert_double_lt(mosaic_likeness("--set retune=true").pitch_semitones,
                        0.7 * plain.pitch_semitones);
}
END_TEST

static double stereo_level_db(const struct audio *audio)
{
    return decibels(
        hypot(rms_of(audio->channel[0], audio->frames), rms_of(audio->channel[1], audio->frames)));
}

/* Rewrites a mono file with a second channel that is the first, some frames later. */
static void widen(const char *from, const char *to, size_t lag)
{
    const struct audio mono = audio_read(from);
    double *channels[] = {mono.channel[0], silence(mono.frames + lag)};
    memcpy(channels[1] + lag, channels[0], mono.frames * sizeof(double));
    audio_save(to, (struct audio){mono.frames, 2, channels}, LOW_RATE);
}

static const char *const WIDTHS[] = {"notes.wav --layout stereo", "narrow.wav", "wide.wav",
                                     "mixed"};

/* Grains that are not in phase lose up to 1.25 dB where they overlap. */
START_TEST(a_mosaic_is_as_loud_as_a_stereo_target_from_any_channels)
{
    write_notes();
    write_target();
    widen("target.wav", "target.wav", 9);
    widen("notes.wav", "narrow.wav", 0);
    widen("notes.wav", "wide.wav", 21);
    shell_ok("mkdir mixed && cp notes.wav wide.wav mixed &&"
             "granum render %s --recipe mosaic --set target=target.wav -o out.wav",
             WIDTHS[_i]);
    const struct audio target = audio_read("target.wav");
    const struct audio out = audio_read("out.wav");
    ck_assert_double_eq_tol(stereo_level_db(&out), stereo_level_db(&target) - 0.6, 1);
}
END_TEST

static const char *const OWN_SETTINGS[] = {"", "--set layers=3 --set retune=true --set size=47ms"};

START_TEST(a_target_among_the_corpus_comes_back)
{
    write_notes();
    write_target();
    audio_write("steady.wav", sine_wave(4000, 0.05, 0.3), 4000, LOW_RATE);
    shell_ok("mkdir all && cp *.wav all");
    for (size_t k = 0; k < 2; k++) {
        const char *name = k == 0 ? "target.wav" : "steady.wav";
        shell_ok("granum render all --recipe mosaic --set target=%s --encoding float %s", name,
                 OWN_SETTINGS[_i]);
        const struct audio target = audio_read(name);
        const struct audio out = audio_read("all-mosaic.wav");
        const size_t inner = target.frames - 24; /* Without the fade at the end. */
        const double *error = difference(target.channel[0], out.channel[0], inner);
        ASSERT_BELOW(decibels(peak_of(error, inner)), -80, name);
    }
}
END_TEST

START_TEST(each_onset_of_a_target_launches_its_own_slice)
{
    write_notes();
    write_cloud(
        "'trigger': {'follow': 'notes.wav', 'column': 'onset'}, 'length': 0.01, 'rate': 1, "
        "'amplitude': 1, "
        "'source': {'file': 'notes.wav', 'slices': 'onsets', 'match': {'target': 'notes.wav'}}");
    const struct list list = list_parse(shell_ok("granum compile score.json").out);
    ck_assert_uint_ge(list.rows, NOTES - 1);
    for (size_t i = 0; i < list.rows; i++) {
        const double seconds = list_numbers(&list, "position")[i] * NOTES * NOTE_FRAMES / LOW_RATE;
        ck_assert_double_eq_tol(seconds, list_numbers(&list, "onset")[i], 0.02);
        ck_assert_double_eq_tol(list_numbers(&list, "amplitude")[i], 1, 1e-6);
    }
}
END_TEST

START_TEST(nothing_repeats_and_layers_keep_to_their_cap)
{
    write_notes();
    const struct list list = list_of_cloud(
        "'length': 3, 'rate': 5, 'source': {'file': 'notes.wav', 'slices': 'onsets', 'match': "
        "{'pitch': 220, 'layers': 3, 'no_repeat': 1}}");
    ck_assert_uint_eq(list.rows, 45);
    const double *onset = list_numbers(&list, "onset");
    const double *position = list_numbers(&list, "position");
    for (size_t i = 0; i < list.rows; i++) {
        ck_assert_double_eq_tol(list_numbers(&list, "amplitude")[i], 0.1 / sqrt(3), 1e-6);
        for (size_t k = 0; k < i; k++) {
            ck_assert(position[k] != position[i] || onset[i] - onset[k] > 0.999);
        }
    }
    ck_assert_double_eq(position[15], position[0]);
}
END_TEST

static const char *const REPEATABLE[] = {
    "'density': 90, 'jitter': 0.1, 'source': {'file': 'notes.wav', 'match': {'target': "
    "'target.wav', "
    "'layers': 3, 'no_repeat': 0.4, 'candidates': 3, 'retune': true}}",
    "'gap': 0, 'voices': 3, 'source': {'file': 'notes.wav', 'slices': '50ms', 'match': "
    "{'brightness': {'min': 200, 'max': 900}, 'no_repeat': 0.5}}",
    "'density': 40, 'frequency': 200, 'source': {'choose': ['sine', {'files': '[nt]*.wav', "
    "'slices': "
    "'onsets', 'root': 'auto'}, {'file': 'notes.wav', 'match': {'pitch': 'frequency'}}]}",
};

START_TEST(excerpts_threads_vectors_and_the_list_keep_the_bytes)
{
    write_notes();
    write_target();
    write_cloud(format("'length': 2, %s", REPEATABLE[_i]));
    shell_ok("R='granum render score.json --encoding float' && $R -o whole.caf --threads 3 &&"
             "granum compile score.json | $R --grains - -o list.caf && $R --from 1.5 -o end.caf &&"
             "GRANUM_CPU=c $R --threads 1 -o plain.caf");
    ck_assert(same_bytes("whole.caf", "list.caf") && same_bytes("whole.caf", "plain.caf"));
    const struct audio whole = audio_read("whole.caf");
    const struct audio end = audio_read("end.caf");
    ck_assert_uint_eq(end.frames, whole.frames - 12000);
    ck_assert_double_gt(peak_of(end.channel[0], end.frames), 1e-3);
    ck_assert_mem_eq(end.channel[0], whole.channel[0] + 12000, end.frames * sizeof(double));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_tree_finds_what_a_scan_finds_and_breaks_ties_by_place);
    tcase_add_test(tests, grains_start_on_slices_and_last_as_long);
    ADD_FOR_EACH(tests, a_root_plays_a_scale_within_5_cents, TUNED);
    ADD_FOR_EACH(tests, the_analysis_of_a_sweep_follows_its_mask, SWEEPS);
    tcase_add_test(tests, a_mosaic_follows_its_target_and_beats_random_picks);
    ADD_FOR_EACH(tests, a_mosaic_is_as_loud_as_a_stereo_target_from_any_channels, WIDTHS);
    ADD_FOR_EACH(tests, a_target_among_the_corpus_comes_back, OWN_SETTINGS);
    tcase_add_test(tests, each_onset_of_a_target_launches_its_own_slice);
    tcase_add_test(tests, nothing_repeats_and_layers_keep_to_their_cap);
    ADD_FOR_EACH(tests, excerpts_threads_vectors_and_the_list_keep_the_bytes, REPEATABLE);
}
