/* The same bytes whatever the threads, the kernels, libm, the time of day or the stretch that is
 * rendered, on random scores that between them use every technique; and bounded memory. */

#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "numeric/random.h"
#include "support/audio.h"
#include "support/harness.h"
#include "support/lists.h"

enum { SCORES = 24 };

static const char *const SOURCES[] = {
    "'source': 'sine', 'frequency': {'min': 20, 'max': 15000, 'scale': 'log'}, 'phase': {'min': 0, "
    "'max': 1}",
    "'source': {'choose': ['saw', 'square', 'triangle', 'noise']}, 'frequency': {'min': 200, "
    "'max': 9000, 'scale': 'log'}",
    "'source': {'choose': [{'partials': [1, 0.5, 0, 0.2, 0.1, 0.1]}, {'partials': [[1, 1], [0.5, "
    "2.76]]}]}, 'frequency': {'min': -9000, 'max': 9000}",
    "'source': {'type': 'fm', 'ratio': {'min': 0, 'max': 3}, 'index': {'min': 0, 'max': 9}, "
    "'index_envelope': {'choose': [0, 0.8]}}, 'frequency': {'min': 50, 'max': 4000}",
    "'source': {'choose': [{'type': 'fof', 'bandwidth': {'min': 0, 'max': 300}, 'octaviation': "
    "[[0, 0], [1, 2]]}, {'vowel': {'min': 0, 'max': 4}}]}",
    "'source': {'choose': [{'type': 'pulse', 'chroma': {'min': 0.5, 'max': 1}}, {'type': 'pulsar', "
    "'cycles': 5}]}, 'frequency': {'min': 50, 'max': 4000}",
    "'source': {'file': 'sound.wav'}, 'position': {'min': -0.2, 'max': 1.2}, 'speed': {'min': -5, "
    "'max': 5, 'distribution': 'gaussian'}",
    "'source': {'file': 'sound.wav', 'loop': true, 'channel': 1}, 'position': {'drift': 'walk', "
    "'rate': 9, 'min': -3, 'max': 3}, 'speed': {'choose': [1, -1, 0, 2, 0.3, 17]}",
    "'source': {'line': 'sound.wav', 'loop': true, 'length': 4, 'delay': {'min': 0.01, 'max': "
    "0.3}, 'freeze': {'lfo': 'sine', 'rate': 3, 'min': 0, 'max': 0.7}}, 'speed': {'min': -2, "
    "'max': 2}",
    "'source': {'line': 'sound.wav', 'length': 4, 'delay': {'min': 0.005, 'max': 0.1}, 'feedback': "
    "[[0, 9], [1, 2]]}, 'speed': {'choose': [1, '7st', 0.5]}",
    "'source': {'gen': 7, 'size': 100, 'args': [0, 30, 1, 5, -1, 65, 0]}, 'frequency': {'min': "
    "-2000, 'max': 2000}",
};

static const char *const TIMINGS[] = {
    "'density': [[0, 0], [0.4, 150], [1, 20]]",
    "'rate': {'lfo': 'triangle', 'rate': 2, 'min': 20, 'max': 90}, 'jitter': '4ms'",
    "'interonset': {'min': 0.001, 'max': 0.03, 'distribution': 'beta'}, 'probability': 0.8",
    "'gap': {'min': 0, 'max': 0.02}, 'voices': 3",
    "'density': 300, 'polyphony': 3, 'overflow': 'defer', 'quantize': 0.01, 'compensate': true",
};

static const char *const DURATIONS[] = {"{'min': '10us', 'max': '2ms'}", "0.03",
                                        "{'min': '0.1ms', 'max': 0.6, 'scale': 'log'}"};

static const char *const EXTRAS[] = {
    "'pan': {'min': -1, 'max': 1}",
    "'glissando': {'min': 0.4, 'max': 1.5}, 'azimuth': {'min': 0, 'max': 360}, 'elevation': "
    "{'min': -90, 'max': 90}",
    "'filter': {'type': {'choose': ['bandpass', 'lowpass', 'highpass']}, 'frequency': {'min': 100, "
    "'max': 9000}, 'q': {'min': 0.3, 'max': 9}}",
    "'spread': {'min': 0, 'max': 200}, 'distance': {'min': 0.5, 'max': 3}, 'channel': {'choose': "
    "[0, 1]}",
};

static const char ENVELOPES[] = "{'choose': ['hann', 'gaussian', 'parabolic', 'triangle', 'bell', "
                                "'expodec', 'rexpodec', 'adsr', 'none', 'stairs',"
                                "[[0, 0], [0.1, 1, 'cosine'], [0.1, 0.5], [1, 0, -4]], {'gen': 20, "
                                "'size': 64, 'args': [2, 1]}]}";

static const char *const MIXES[] = {
    "'layout': 'stereo'",
    "'sample_rate': 44100, 'gain': {'drift': 'spline', 'rate': 5, 'min': 0, 'max': 1}",
    "'layout': '5.1', 'gain': 40, 'limiter': true",
    "'layout': 'ambix:2', 'length': 0.7",
    "'layout': [0, 120, -120, [0, 60]], 'sample_rate': 32000",
    "'layout': 'mono', 'dither': true",
};

static const char *const OPTIONS[] = {"--encoding float", "--encoding float --quality cubic",
                                      "--encoding pcm32 --quality linear", "--encoding pcm16"};

#define ANY(list, key, draw) (list)[random_bits(key, draw) % COUNT_OF(list)]

static void write_random_score(uint64_t number)
{
    write_json("sound.json", "{'sample_rate': 44100, 'clouds': [{'length': 0.3, 'density': 99, "
                             "'source': 'noise', 'pan': {'min': -1, 'max': 1}}]}");
    shell_ok("granum render sound.json");
    const char *clouds = "";
    for (uint64_t i = 0; i < 3; i++) {
        const uint64_t key = random_key(number, i);
        const char *source = SOURCES[(3 * number + i) % COUNT_OF(SOURCES)];
        clouds = format("%s{'start': %g, 'length': 0.6, 'amplitude': 0.02, %s, %s, 'duration': %s, "
                        "'envelope': %s, %s},",
                        clouds, 0.3 * random_uniform(key, 0), source, ANY(TIMINGS, key, 1),
                        ANY(DURATIONS, key, 2), ENVELOPES, ANY(EXTRAS, key, 3));
    }
    write_json("score.json", "{'seed': %d, %s, 'clouds': [%s]}", (int)number,
               MIXES[number % COUNT_OF(MIXES)], clouds);
}

static void assert_same(const char *command)
{
    shell_ok("%s", command);
    ck_assert_msg(same_bytes("score.wav", "again.wav"), "other bytes from: %s", command);
}

START_TEST(a_random_score_has_one_sound)
{
    static const char *const settings[][2] = {
        {"GRANUM_CPU=c", "--threads 2"},
        {"GRANUM_CPU=avx2", "--threads 7"},
        {"GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX512F", "--threads 3"},
        {"granum compile score.json |", "--grains -"},
    };
    (void)have_vector_level(VECTOR_AVX2); /* Without it, that row only repeats the first. */
    write_random_score((uint64_t)_i);
    const char *render = format("granum render score.json %s", ANY(OPTIONS, (uint64_t)_i, 0));
    shell_ok("%s --threads 1", render);
    const struct audio audio = audio_read("score.wav");
    ck_assert_double_gt(peak_of(audio.channel[0], audio.frames), 0);
    for (size_t c = 0; c < audio.channels; c++) {
        ck_assert_double_finite(peak_of(audio.channel[c], audio.frames));
    }
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        assert_same(format("%s %s %s -o again.wav", settings[i][0], render, settings[i][1]));
    }
    assert_same(format("for k in 1 2 3; do %s --part $k/3 -o $k.wav || exit; done; granum join "
                       "3.wav 1.wav 2.wav -o again.wav",
                       render));
}
END_TEST

START_TEST(long_filtered_grains_and_a_wrapped_line_render_alone)
{
    write_random_score(0);
    write_json("score.json",
               "{'clouds': [{'length': 2, 'rate': 2, 'duration': 2.5, 'source': 'noise', 'filter': "
               "{'type': 'lowpass', 'frequency': 60, 'q': {'min': 1, 'max': 9}}},"
               "{'length': 4.5, 'density': 50, 'source': {'line': 'sound.wav', 'loop': true, "
               "'length': 0.2, 'feedback': 2}, 'speed': -1.2}]}");
    assert_same("granum render score.json --encoding float --threads 1 && for k in 1 2 3 4 5; do "
                "granum render score.json --encoding float --part $k/5 -o $k.wav; done && granum "
                "join ?.wav -o again.wav");
}
END_TEST

/* Filters go on from earlier blocks in the whole, and seldom can in a part of a few blocks. */
START_TEST(a_filter_goes_on_to_the_state_that_it_would_restart_to)
{
    static const char render[] = "granum render score.json --encoding float --only chord";
    write_random_score(0);
    write_json("score.json",
               "{'limiter': true, 'gain': 50, 'clouds': [{'name': 'chord', 'length': 0.1, 'gap': "
               "1, 'voices': 9, 'duration': 1.5, 'source': {'file': 'sound.wav', 'loop': true}, "
               "'filter': {'type': 'bandpass', 'frequency': 300, 'q': '2 ^ voice'}}]}");
    assert_same(format("%s --threads 1 && for k in $(seq 12); do %s --part $k/12 -o part$k.wav; "
                       "done && granum join part*.wav -o again.wav",
                       render, render));
    assert_same(format("%s --threads 3 -o again.wav", render));
}
END_TEST

START_TEST(two_runs_a_second_apart_are_the_same)
{
    static const char render[] = "for f in wav aiff caf w64 rf64 au; do granum render score.json "
                                 "--encoding float -o x.$f && cat x.$f; done";
    write_random_score(0);
    assert_same(format("(%s) > score.wav; sleep 1.1; (%s) > again.wav", render, render));
}
END_TEST

START_TEST(memory_does_not_follow_the_length)
{
    static const char *const sources[] = {
        "'sine'",
        "{'file': 'tone.wav'}, 'position': {'min': 0, 'max': 1}, 'speed': {'min': 0.5, 'max': 2}",
        "{'line': 'tone.wav', 'loop': true, 'length': 1, 'feedback': 0.1}"};
    audio_write("tone.wav", sine_wave(RATE, 0.01, 0.1), RATE, RATE);
    write_json("score.json",
               "{'sample_rate': 8000, 'define': {'seconds': 1}, 'clouds': [{'length': 'seconds', "
               "'density': 300, 'duration': 0.01, 'source': %s}]}",
               sources[_i]);
#ifdef PR_SET_THP_DISABLE
    /* In huge pages, memory would grow in steps too coarse to measure by. */
    (void)prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
#endif
    /* ASan would otherwise hold on to what has been freed. */
    static const char render[] =
        "ASAN_OPTIONS=quarantine_size_mb=0 granum render score.json --threads 2 -o /dev/null";
    const long brief = shell_ok("%s --set seconds=60", render).peak_kib;
    ck_assert_double_le((double)shell_ok("%s --set seconds=600", render).peak_kib,
                        1.2 * (double)brief);
}
END_TEST

/* The lfo's phase takes 16 steps a second. "probability" runs through them before "pan" does, so
 * steps that were forgotten are needed again. */
START_TEST(memory_does_not_follow_a_varying_lfo)
{
    write_json("score.json",
               "{'define': {'seconds': 1, 'wave': {'lfo': 'saw', 'rate': 't / 1e9s', 'min': 0, "
               "'max': 1}}, 'clouds': [{'length': 'seconds', 'rate': 0.001, 'pan': 'wave', "
               "'probability': '1 + 0 * wave'}]}");
    static const char compile[] = "ASAN_OPTIONS=quarantine_size_mb=0 granum compile score.json";
    const long brief = shell_ok("%s --set seconds=8000", compile).peak_kib;
    const struct outcome outcome = shell_ok("%s --set seconds=30000", compile);
    ck_assert_double_le((double)outcome.peak_kib, 1.2 * (double)brief);
    const struct list list = list_parse(outcome.out);
    ck_assert_uint_eq(list.rows, 30);
    for (size_t i = 0; i < list.rows; i++) {
        const double seconds = list_numbers(&list, "onset")[i];
        ck_assert_double_eq_tol(list_numbers(&list, "pan")[i], seconds * seconds / 2e9, 1e-9);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_random_score_has_one_sound, 0, SCORES);
    tcase_add_test(tests, long_filtered_grains_and_a_wrapped_line_render_alone);
    tcase_add_test(tests, a_filter_goes_on_to_the_state_that_it_would_restart_to);
    tcase_add_test(tests, memory_does_not_follow_a_varying_lfo);
    tcase_add_test(tests, two_runs_a_second_apart_are_the_same);
    tcase_add_loop_test(tests, memory_does_not_follow_the_length, 0, 3);
}
