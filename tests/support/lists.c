/* Grain lists as `granum compile` writes them. It shares no code with granum's own reader. */
#include "support/lists.h"

#include <math.h>
#include <sndfile.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/harness.h"

struct list list_parse(const char *csv)
{
    struct list list = {0};
    size_t cells = 0;
    for (const char *at = csv; *at != '\0'; at++) {
        cells += *at == ',' || *at == '\n';
        list.columns = list.columns == 0 && *at == '\n' ? cells : list.columns;
    }
    ck_assert_msg(list.columns > 0 && cells % list.columns == 0, "no table: %.500s", csv);
    list.rows = cells / list.columns - 1;
    list.cells = arena_new(test_arena(), cells, sizeof *list.cells);
    char *rest = arena_string(test_arena(), csv, strlen(csv));
    for (size_t i = 0; i < cells; i++) {
        list.cells[i] = rest;
        while (*rest != ',' && *rest != '\n') {
            rest++;
        }
        *rest++ = '\0';
    }
    return list;
}

struct list list_of_score(const char *score, const char *options)
{
    write_json("score.json", "%s", score);
    return list_parse(shell_ok("granum compile --strict score.json %s", options).out);
}

struct list list_of_cloud(const char *keys, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, keys);
    const int length = vasprintf(&text, keys, arguments);
    va_end(arguments);
    ck_assert_int_ge(length, 0);
    return list_of_score(format("{'clouds': [{%s}]}", (char *)arena_adopt(test_arena(), text)), "");
}

static size_t find_column(const struct list *list, const char *column)
{
    size_t index = 0;
    while (index < list->columns && strcmp(list->cells[index], column) != 0) {
        index++;
    }
    if (index == list->columns) {
        ck_abort_msg("no column \"%s\"", column);
    }
    return index;
}

const char *list_text(const struct list *list, const char *column, size_t row)
{
    if (row >= list->rows) {
        ck_abort_msg("no row %zu among %zu", row, list->rows);
    }
    return list->cells[(1 + row) * list->columns + find_column(list, column)];
}

double *list_numbers(const struct list *list, const char *column)
{
    const size_t index = find_column(list, column);
    double *numbers = arena_new(test_arena(), list->rows + 1, sizeof *numbers);
    for (size_t row = 0; row < list->rows; row++) {
        numbers[row] = strtod(list->cells[(1 + row) * list->columns + index], NULL);
    }
    return numbers;
}

void write_tone(const char *path, int channels)
{
    enum { RATE_HZ = 8000 };
    SF_INFO info = {
        .samplerate = RATE_HZ, .channels = channels, .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    ck_assert_ptr_nonnull(file);
    short *samples = arena_new(test_arena(), RATE_HZ * (size_t)channels, sizeof *samples);
    for (int i = 0; i < RATE_HZ * channels; i++) {
        samples[i] = (short)(16000 * sin(0.3 * i / channels));
    }
    ck_assert_int_eq(sf_writef_short(file, samples, RATE_HZ), RATE_HZ);
    ck_assert_int_eq(sf_close(file), 0);
}
