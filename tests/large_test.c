/* Files past 4 GiB. `make check-slow` runs this; it needs 9 GB of room in TMPDIR. */
#include <sys/stat.h>

#include "support/harness.h"

static const char *const CASES[][2] = {
    {"granum render s.json --encoding float -o a.wav", "a.wav"},
    {"granum render s.json --encoding pcm32 -o a.w64", "a.w64"},
    {"granum render s.json --encoding pcm32 -o a.caf", "a.caf"},
    {"granum render s.json --encoding float --part 1/1 -o part && granum join part -o - >a.wav && "
     "rm part",
     "a.wav"},
};

/* The sound runs through both the 2 GiB and the 4 GiB mark, to the last frame. */
START_TEST(a_render_past_4_gib_reads_back_whole)
{
    const char *path = CASES[_i][1];
    write_json("s.json",
               "{'layout': '7.1', 'length': 2900, 'clouds': [{'length': 2900, 'rate': 20, "
               "'duration': 0.1, 'azimuth': {'min': -180, 'max': 180}}]}");
    shell_ok("%s", CASES[_i][0]);
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    ck_assert_int_gt(status.st_size, (int64_t)1 << 32);
    ck_assert_str_eq(shell_ok("granum compare s.json %s", path).err, "");
    if (have_program("soxi")) {
        ck_assert_str_eq(shell_ok("soxi -s %s", path).out, "139200000\n");
    }
    const struct outcome cut =
        shell("truncate -s -32 %s; granum compare %s s.json; rm %s", path, path, path);
    ASSERT_CONTAINS(cut.err, "cut short");
}
END_TEST

/* Too long to be kept in memory, it is rendered twice. */
START_TEST(a_long_sound_is_normalised_in_little_memory)
{
    write_json("s.json", "{'clouds': [{'length': 1200, 'density': 20}]}");
    ck_assert_int_lt(shell_ok("granum render s.json --normalize -20LUFS").peak_kib, 100000);
    shell_ok("set -e; for k in 1 2; do granum render s.json --part $k/2; done; "
             "granum join s-part?.wav --normalize -20LUFS -o - | cmp - s.wav; rm *.wav");
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_FOR_EACH(tests, a_render_past_4_gib_reads_back_whole, CASES);
    tcase_add_test(tests, a_long_sound_is_normalised_in_little_memory);
}
