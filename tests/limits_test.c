/* JSON scores and grain lists that pass a limit are refused for it. */
#include <stdio.h>
#include <stdlib.h>

#include "support/harness.h"

/* A text in which each <N:TEXT> stands for N times TEXT. In TEXT, @ is the count so far and $ is
 * one more. A grain list goes with a plain score. */
static const struct {
    const char *file;
    const char *text;
    const char *message;
} EXCESSES[] = {
    {"a.json", "<17000:<1000: >>", "larger than the limit of 16 MiB"},
    {"a.json", "[<1000000:0,>]", "the limit of 1000000 numbers, strings and brackets"},
    {"a.json", "<65:[>", "1:65: error: brackets nest deeper than the limit of 64"},
    {"a.json", "{'clouds': [<100001:0,>]}", "this cloud passes the limit of 100000"},
    {"a.json", "{'clouds': [], 'gain': '<300:(>'}", "nest deeper here than the limit of 256"},
    {"a.json", "{'clouds': [], 'gain': '<300:x+>x'}", "deeper than the limit (256 levels"},
    {"a.json", "{'clouds': [], 'gain': '<1000000:1+>1'}", "the limit of 2000000 parts"},
    {"a.json", "{'define': {<40:'a@': 'a$ + a$',> 'a40': 'x'}, 'clouds': [], 'gain': 'a0'}",
     "larger than the limit (256 levels and 4194304 parts)"},
    {"a.json",
     "{'define': {'a': ['0<100000: >']}, 'clouds': [<21:{'length': 1, 'rate': {'choose': 'a'}},>]}",
     "the limit of 2000000 parts"},
    {"a.json",
     "{'define': {'a': '<100000:x>'}, 'clouds': [<21:{'length': 1, 'rate': 1, 'pattern': 'a'},>]}",
     "the limit of 2000000 parts"},
    {"a.json",
     "{'define': {'a': [[0, 0], ['0.1s', 0], <50000:[1, 0],>]},"
     "'clouds': [<400:{'length': 1, 'rate': 1, 'pan': 'a'},>]}",
     "the clouds up to this one pass the limit of 16777216 parts"},
    {"a.json", "{'clouds': [{'length': 1, 'rate': 1, 'source': {'partials': [<4097:1,>]}}]}",
     "a list of 1 to 4096"},
    {"a.json", "{'clouds': [<2:{'length': 1, 'rate': 6e5, 'duration': 1},>]}",
     "more than the limit of 1000000 grains sound at once"},
    {"a.json", "{'clouds': [{'length': 60, 'rate': 1e5, 'jitter': 60}]}",
     "more than the limit of 2000000 onsets"},
    {"a.json", "{'clouds': [{'length': 9, 'rate': '9e3 * abs(sin(t * 1e9))'}]}",
     "too fast to follow within the limit of 10000000 steps"},
    {"a.csv", "onset<16384:,a>\n", "more cells than a spreadsheet has columns"},
    {"a.csv", "onset,pan\n0<16384:,1>\n", "2:32769: error: this row has more cells"},
};

/* Writes up to the > that closes this text, or to its end, and returns where that is. */
static const char *expand(FILE *file, const char *text, long count)
{
    for (; *text != '\0' && *text != '>'; text++) {
        if (*text == '<') {
            char *colon = NULL;
            const long times = strtol(text + 1, &colon, 10);
            for (long i = 0; i < times; i++) {
                text = expand(file, colon + 1, i);
            }
        } else if (*text == '@' || *text == '$') {
            (void)fprintf(file, "%ld", count + (*text == '$'));
        } else {
            (void)putc_unlocked(*text == '\'' ? '"' : *text, file);
        }
    }
    return text;
}

START_TEST(input_past_a_limit_is_refused_for_it)
{
    const bool listed = strcmp(EXCESSES[_i].file, "a.csv") == 0;
    write_json("a.json", "{'clouds': []}");
    FILE *file = fopen(EXCESSES[_i].file, "w");
    ck_assert_ptr_nonnull(file);
    (void)expand(file, EXCESSES[_i].text, 0);
    ck_assert_int_eq(fclose(file), 0);
    const struct outcome outcome = shell("granum check a.json %s", listed ? "--grains a.csv" : "");
    ASSERT_CONTAINS(outcome.err, EXCESSES[_i].message);
    ck_assert_int_eq(outcome.status, 2);
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_FOR_EACH(tests, input_past_a_limit_is_refused_for_it, EXCESSES);
}
