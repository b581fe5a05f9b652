/* "files", folders as a recipe's operand, and the recipes shuffle and scatter. */
#include <math.h>

#include "support/audio.h"
#include "support/harness.h"
#include "support/lists.h"

enum { LOW_RATE = 8000 };

static void write_note(const char *path, double seconds, double hz, double amplitude, int rate_hz)
{
    const size_t frames = (size_t)(seconds * rate_hz);
    audio_write(path, sine_wave(frames, hz / rate_hz, amplitude), frames, rate_hz);
}

/* Four sounds, of two rates and two channel counts, among files that are none. */
static void write_folder(void)
{
    shell_ok("mkdir -p kit/low/er kit/.git && echo hello >kit/notes.txt && cd kit &&"
             "printf '\\0\\5\\26\\7\\0\\2\\0\\0Mac OS X' | tee ._b.wav .DS_Store .git/x.wav &&"
             "printf '\\6I\\1\\0\\0\\0 warp markers' >b.wav.asd && ln -s .. low/back");
    write_note("kit/b.wav", 0.1, 400, 0.5, LOW_RATE);
    write_note("kit/Z.wav", 0.2, 600, 0.05, 11025);
    write_note("kit/low/er/c.wav", 0.05, 900, 0.2, LOW_RATE);
    write_tone("kit/low/a.wav", 2);
}

static void write_cloud(const char *keys)
{
    write_json("score.json", "{'sample_rate': 8000, 'clouds': [{'length': 1, 'rate': 4, %s}]}",
               keys);
}

static const struct {
    const char *files;
    const char *first_four;
} LISTINGS[] = {
    {"'kit'", "kit/Z.wav kit/b.wav kit/low/a.wav kit/low/er/c.wav"},
    {"'kit/', 'name': 'k'", "k/Z.wav k/b.wav k/low/a.wav k/low/er/c.wav"},
    {"'kit/?.wav'", "kit/Z.wav kit/b.wav kit/Z.wav kit/b.wav"},
    {"'k*/l*/*.wav'", "kit/low/a.wav kit/low/a.wav kit/low/a.wav kit/low/a.wav"},
    {"'kit/**/[bc].wav'", "kit/b.wav kit/low/er/c.wav kit/b.wav kit/low/er/c.wav"},
    {"['kit/low/er', 'kit/b.wav']", "kit/b.wav kit/low/er/c.wav kit/b.wav kit/low/er/c.wav"},
};

START_TEST(files_come_in_the_byte_order_of_their_names)
{
    write_folder();
    write_cloud(format("'source': {'order': 'cycle', 'files': %s}", LISTINGS[_i].files));
    const struct list list = list_parse(shell_ok("granum compile --strict score.json").out);
    ck_assert_str_eq(format("%s %s %s %s", list_text(&list, "source", 0),
                            list_text(&list, "source", 1), list_text(&list, "source", 2),
                            list_text(&list, "source", 3)),
                     LISTINGS[_i].first_four);
}
END_TEST

START_TEST(a_folder_sounds_like_a_choice_of_its_files)
{
    write_folder();
    const char *keys = "'duration': 'file_seconds / 2', 'position': '10ms', 'source':";
    write_cloud(format("%s {'files': 'kit', 'order': 'cycle'}", keys));
    const char *said = shell_ok("granum render --strict -q score.json -o folder.wav &&"
                                "granum check score.json")
                           .err;
    ASSERT_CONTAINS(said, "passing over 5 files");
    ck_assert_ptr_null(strstr(strstr(said, "note:") + 1, "note:"));
    write_cloud(
        format("%s {'order': 'cycle', 'choose': [{'files': 'kit/Z*'}, {'file': 'kit/b.wav'},"
               "{'files': 'kit/low', 'order': 'cycle'}, {'files': 'kit/low', 'order': 'cycle'}]}",
               keys));
    shell_ok("rm kit/low/back && granum render -q score.json -o choice.wav");
    ck_assert(same_bytes("folder.wav", "choice.wav"));
}
END_TEST

START_TEST(a_damaged_sound_is_named_and_an_empty_folder_refused)
{
    write_folder();
    write_cloud("'source': {'files': 'kit'}");
    const struct outcome damaged =
        shell("head -c 30 kit/b.wav >kit/low/cut.wav && granum check score.json");
    ck_assert_int_ne(damaged.status, 0);
    ASSERT_CONTAINS(damaged.err, "kit/low/cut.wav");
    const struct outcome empty = shell("find kit -name '*.wav' -delete && granum check score.json");
    ck_assert_int_ne(empty.status, 0);
    ASSERT_CONTAINS(empty.err, "there is no sound in 'kit'");
}
END_TEST

static const struct {
    const char *change;
    const char *keys;
    const char *message;
    bool fails;
} CROWDS[] = {
    {"head -c 900 kit/7.wav >kit/7cut.wav", "'edges': 'fade'", "7cut.wav", false},
    {"cp kit/low/a.wav kit/8.wav", "'loop': true, 'crossfade': 'file_seconds / 4'", "passing over",
     false},
    {"granum render kit/9.wav --recipe stretch -q -o a.mp3 && for i in $(seq 20); do cp a.mp3 "
     "kit/$i.mp3; done",
     "'edges': 'cut'", "passing over", false},
    {"true", "'region': ['10ms', '40ms']", "passing over", false},
    {"true", "'channel': 2", "stopped at 'kit/1.wav'", true},
};

START_TEST(threads_change_neither_the_sound_of_a_folder_nor_its_messages)
{
    write_folder();
    for (int i = 0; i < 20; i++) {
        write_note(format("kit/%d.wav", i), 0.1 + 0.01 * i, 200 + 30 * i, 0.3, LOW_RATE);
    }
    shell_ok("%s && cp kit/low/a.wav kit/0.wav", CROWDS[_i].change);
    write_json("score.json",
               "{'sample_rate': 8000, 'clouds': [{'length': 1, 'rate': 30, 'source': {'files': "
               "'kit', 'order': 'cycle', %s}}]}",
               CROWDS[_i].keys);
    const struct outcome alone = shell("granum check score.json --threads 1 && granum render -q "
                                       "score.json --threads 1 -o - >1.wav");
    const struct outcome shared = shell("granum check score.json --threads 3 && granum render -q "
                                        "score.json --threads 3 -o - >3.wav");
    ASSERT_CONTAINS(alone.err, CROWDS[_i].message);
    ck_assert_str_eq(shared.err, alone.err);
    ck_assert_int_eq(alone.status != 0, CROWDS[_i].fails);
    ck_assert(CROWDS[_i].fails || same_bytes("1.wav", "3.wav"));
}
END_TEST

START_TEST(a_folder_as_a_file_is_pointed_to_files)
{
    write_folder();
    write_cloud("'source': {'file': 'kit'}");
    const struct outcome outcome = shell("granum check score.json");
    ck_assert_int_ne(outcome.status, 0);
    ASSERT_CONTAINS(outcome.err, "'kit' is a folder; write \"files\"");
}
END_TEST

START_TEST(make_notices_a_new_file)
{
    if (!have_program("make")) {
        return;
    }
    write_folder();
    write_cloud("'source': {'files': 'kit'}");
    shell_ok("granum render score.json -o out.wav --depfile out.d &&"
             "printf 'include out.d\\nout.wav:\\n\\ttrue\\n' >Makefile &&"
             "find kit score.json ! -type l -exec touch -d yesterday {} + && make -q out.wav");
    ck_assert_int_eq(shell("cp -p kit/b.wav kit/low/er/new.wav && make -q out.wav").status, 1);
}
END_TEST

START_TEST(parts_do_not_join_if_any_file_differs)
{
    write_folder();
    write_cloud("'source': {'files': 'kit'}");
    shell_ok("granum render score.json --part 1/2 -o 1.wav && granum render score.json --part 2/2 "
             "-o 2.wav && granum join 1.wav 2.wav -o whole.wav");
    write_note("kit/low/er/c.wav", 0.05, 901, 0.2, LOW_RATE);
    shell_ok("granum render score.json --part 2/2 -o 2.wav");
    ck_assert_int_ne(shell("granum join 1.wav 2.wav -o whole.wav").status, 0);
}
END_TEST

START_TEST(a_recipe_for_one_file_takes_a_folder_end_to_end)
{
    write_folder();
    shell_ok(
        "R='--recipe stretch --set factor=1' && granum render kit/ $R --strict && mkdir sub &&"
        "granum convert kit/ $R -o sub/mine.json && granum compare sub/mine.json kit-stretch.wav");
    const struct audio joined = audio_read("kit-stretch.wav");
    ck_assert_uint_eq(joined.channels, 2);
    ck_assert_double_eq_tol((double)joined.frames, 1.35 * 11025, 4);
    ck_assert_double_eq_tol(tone_level(joined.channel[1] + 100, 2000, 600.0 / 11025), 0.05, 0.002);
    ck_assert_double_eq_tol(tone_level(joined.channel[0] + 2300, 900, 400.0 / 11025), 0.5, 0.02);
}
END_TEST

START_TEST(shuffle_plays_each_slice_once_and_never_in_the_old_order)
{
    shell_ok("mkdir two");
    write_note("two/a.wav", 0.1, 400, 0.5, LOW_RATE);
    write_note("two/b.wav", 0.2, 800, 0.25, LOW_RATE);
    shell_ok("granum render two --recipe shuffle --set slices=1s --strict --seed %d", _i);
    const struct audio out = audio_read("two-shuffle.wav");
    ck_assert_uint_eq(out.frames, 2400);
    ck_assert_double_eq_tol(tone_level(out.channel[0], 1600, 0.1), 0.25, 0.001);
    ck_assert_double_eq_tol(tone_level(out.channel[0] + 1600, 800, 0.05), 0.5, 0.001);
    ck_assert_double_lt(fabs(out.channel[0][1599]) + fabs(out.channel[0][1601]), 0.005);
}
END_TEST

static const int DENSITIES[] = {20, 300};

START_TEST(scatter_keeps_one_loudness_from_sounds_of_any_level_and_length)
{
    shell_ok("mkdir drops");
    for (int i = 0; i < 6; i++) {
        const size_t frames = (size_t)((0.02 + 0.03 * i) * LOW_RATE);
        double *wave = sine_wave(frames, (300.0 + 470 * i) / LOW_RATE, pow(0.3, i % 4));
        audio_save(format("drops/%d.wav", i),
                   (struct audio){frames, i < 4 ? 2 : 1, (double *[]){wave, wave}}, LOW_RATE);
    }
    shell_ok("granum render drops --recipe scatter --set length=6s --set density=%d --strict",
             DENSITIES[_i]);
    const struct audio out = audio_read("drops-scatter.wav");
    ck_assert_uint_eq(out.frames, 6 * (size_t)LOW_RATE);
    for (size_t first = 0; first < out.frames; first += LOW_RATE) {
        const double rms = hypot(rms_of(out.channel[0] + first, LOW_RATE),
                                 rms_of(out.channel[1] + first, LOW_RATE)) /
                           sqrt(2);
        ck_assert_double_eq_tol(decibels(rms), -23, 1.5);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_FOR_EACH(tests, files_come_in_the_byte_order_of_their_names, LISTINGS);
    tcase_add_test(tests, a_folder_sounds_like_a_choice_of_its_files);
    ADD_FOR_EACH(tests, threads_change_neither_the_sound_of_a_folder_nor_its_messages, CROWDS);
    tcase_add_test(tests, a_damaged_sound_is_named_and_an_empty_folder_refused);
    tcase_add_test(tests, a_folder_as_a_file_is_pointed_to_files);
    tcase_add_test(tests, make_notices_a_new_file);
    tcase_add_test(tests, parts_do_not_join_if_any_file_differs);
    tcase_add_test(tests, a_recipe_for_one_file_takes_a_folder_end_to_end);
    tcase_add_loop_test(tests, shuffle_plays_each_slice_once_and_never_in_the_old_order, 0, 4);
    ADD_FOR_EACH(tests, scatter_keeps_one_loudness_from_sounds_of_any_level_and_length, DENSITIES);
}
