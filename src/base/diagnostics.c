/* Errors and warnings, collected with their places. */
#include "base/diagnostics.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/utf8.h"

enum { MESSAGE_BYTES = 1024, EXCERPT_REACH_BYTES = 80 };

/* The caret's line, cut down to what lies within reach of it. */
static void quote_line(struct diagnostic *item, const char *line, const char *place)
{
    const char *from = place - line > EXCERPT_REACH_BYTES ? place - EXCERPT_REACH_BYTES : line;
    while (from < place && utf8_continues(*from)) {
        from++;
    }
    const char *to = place;
    while (*to != '\0' && *to != '\n' &&
           (to - place < EXCERPT_REACH_BYTES || utf8_continues(*to))) {
        to++;
    }
    const char *lead = from > line ? "..." : "";
    const char *trail = *to != '\0' && *to != '\n' ? "..." : "";
    item->excerpt =
        utf8_make_printable(memory_format("%s%.*s%s", lead, (int)(to - from), from, trail));
    item->caret = strlen(lead) + utf8_count(from, (size_t)(place - from));
}

static void locate(struct diagnostic *item, struct location where)
{
    const struct text *text = where.text;
    const char *place = text->bytes + (where.offset < text->length ? where.offset : text->length);
    const char *line = text->bytes;
    item->path = utf8_make_printable(memory_format("%s", text->path));
    item->line = 1;
    for (const char *end; (end = memchr(line, '\n', (size_t)(place - line))) != NULL;) {
        line = end + 1;
        item->line++;
    }
    item->column = utf8_count(line, (size_t)(place - line)) + 1;
    quote_line(item, line, place);
}

static bool repeats(const struct diagnostics *list, struct location where, const char *message)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct diagnostic *old = &list->items[i];
        if (old->offset == where.offset && strcmp(old->message, message) == 0 &&
            strcmp(old->path ? old->path : "", where.text ? where.text->path : "") == 0) {
            return true;
        }
    }
    return false;
}

static void diagnostic_free(struct diagnostic *item)
{
    free(item->path);
    free(item->message);
    free(item->excerpt);
}

void diagnose(struct diagnostics *list, enum severity severity, struct location where,
              const char *format, ...)
{
    size_t *const tallies[] = {&list->notes, &list->warnings, &list->errors};
    list->failures += severity == SEVERITY_ERROR;
    if (*tallies[severity] >= DIAGNOSTICS_KEPT) {
        ++*tallies[severity];
        return;
    }
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    if (repeats(list, where, utf8_make_printable(message))) {
        return;
    }
    struct diagnostic item = {
        .severity = severity, .offset = where.offset, .message = memory_format("%s", message)};
    if (where.text != NULL) {
        locate(&item, where);
    }
    list->items = memory_grow(list->items, &list->capacity, list->count + 1, sizeof item);
    list->items[list->count++] = item;
    ++*tallies[severity];
}

void diagnostics_free(struct diagnostics *list)
{
    for (size_t i = 0; i < list->count; i++) {
        diagnostic_free(&list->items[i]);
    }
    free(list->items);
    *list = (struct diagnostics){0};
}
