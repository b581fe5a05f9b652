/* Reads "files": a folder, a pattern or a list, each of whose sounds becomes a source. */
#include "syntax/json/folders.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/utf8.h"
#include "syntax/json/read_ahead.h"

/* A source is read again for each launch of its cloud, and for constants such as file_rate. */
static const char *key_of(const struct reader *reader, const struct json *json, const void *more)
{
    return arena_format(reader->arena, "%p %zu %p", (const void *)json->where.text,
                        json->where.offset, more);
}

static bool add_name(struct reader *reader, struct file_list *list, const struct json *name)
{
    name = defines_expand(reader, name);
    if (!expect_kind(reader, name, JSON_STRING,
                     "a folder, a pattern or a file's name, in quotes")) {
        return false;
    }
    const size_t first = list->count;
    return file_list_add(list, reader->arena, name->string, name->where, reader->diagnostics) &&
           reader->request->keep_sounds(list, first, name->where, reader->diagnostics) &&
           file_list_has_more(list, first, name->string, name->where, reader->diagnostics);
}

/* make compares times, and a folder's changes when a file comes or goes. */
static void add_folders_to_inputs(const struct reader *reader, const struct file_list *list)
{
    for (size_t i = 0; i < list->folder_count; i++) {
        size_t length = strlen(list->folders[i]);
        while (length > 1 && list->folders[i][length - 1] == '/') {
            length--;
        }
        score_add_input(reader->score, arena_string(reader->arena, list->folders[i], length));
    }
}

const struct file_list *list_sounds(struct reader *reader, const struct json *names)
{
    const char *key = key_of(reader, names, NULL);
    struct file_list *list = reader_recall(reader, key);
    if (list != NULL) {
        return list->count > 0 ? list : NULL;
    }
    list = reader_remember(reader, key, arena_new(reader->arena, 1, sizeof *list));
    bool read = json_list_count(names) > 0 ||
                diagnose_error(reader->diagnostics, names->where,
                               "this list is empty; give it at least one file");
    for (size_t i = 0; i < json_list_count(names) && diagnostics_have_room(reader->diagnostics);
         i++) {
        read &= add_name(reader, list, json_list_item(names, i));
    }
    if (!read || list->count == 0) {
        list->count = 0;
        return NULL;
    }
    file_list_finish(list, names->where, reader->diagnostics);
    add_folders_to_inputs(reader, list);
    return list;
}

static struct recording_set *new_set(const struct reader *reader, size_t count)
{
    struct recording_set *set = arena_new(reader->arena, 1, sizeof *set);
    set->sources = arena_new(reader->arena, count, sizeof *set->sources);
    set->count = count;
    return set;
}

/* The first file is read each time: it shows whether the keys still come to the same. */
static struct recording_set *read_listed(struct reader *reader, struct fields *fields,
                                         const struct json *names)
{
    const struct file_list *list = list_sounds(reader, names);
    struct source first = {0};
    if (!read_recording_at(reader, fields, list != NULL ? list->files->path : NULL, names->where,
                           &first) ||
        list == NULL) {
        return NULL;
    }
    const char *key = key_of(reader, fields->object, first.data);
    struct recording_set *set = reader_recall(reader, key);
    if (set != NULL) {
        return set->list != NULL ? set : NULL;
    }
    set = reader_remember(reader, key, new_set(reader, list->count));
    struct read_ahead ahead = {.list = list};
    struct read_ahead *outer = reader->read_ahead;
    reader->read_ahead = &ahead;
    for (; ahead.current < list->count &&
           read_recording_at(reader, fields, list->files[ahead.current].path, names->where,
                             &set->sources[ahead.current]);
         ahead.current++) {
        set->sources[ahead.current].label = list->files[ahead.current].name;
    }
    reader->read_ahead = outer;
    free((void *)ahead.loaded);
    if (ahead.current < list->count) {
        diagnose_note(reader->diagnostics, names->where, "reading these files stopped at '%s'",
                      list->files[ahead.current].path);
        return NULL;
    }
    set->list = list;
    return set;
}

struct recording_set *read_recording_set(struct reader *reader, struct fields *fields)
{
    const struct json *files = fields_get(fields, "files");
    if (files != NULL && json_member(fields->object, "file") != NULL) {
        diagnose_error(reader->diagnostics, json_key_location(files),
                       "\"files\" takes the place of \"file\"; remove one of the two");
        files = NULL;
    }
    const struct json *names = defines_expand(reader, files);
    /* A recipe's sound may be standard input, which is no file to list. */
    if (names != NULL && (names->kind != JSON_STRING || names->string != reader->request->sound ||
                          path_is_folder(names->string))) {
        return read_listed(reader, fields, names);
    }
    struct recording_set *set = new_set(reader, 1);
    if (names == NULL) {
        return read_recording(reader, fields, INPUT_FILE, set->sources) ? set : NULL;
    }
    set->sources->label = names->string;
    return read_recording_at(reader, fields, names->string, names->where, set->sources) ? set
                                                                                        : NULL;
}

const struct samples *recording_set_most(const struct recording_set *set, enum parameter_id id)
{
    const struct samples *most = set->sources->data->samples;
    for (size_t i = 1; i < set->count; i++) {
        const struct samples *samples = set->sources[i].data->samples;
        most = file_constant_of(samples, id) > file_constant_of(most, id) ? samples : most;
    }
    return most;
}

/* A source's "name" stands for its folder. A file's name may hold bytes that are no text. */
static const char *label_of(const struct reader *reader, const struct recording_set *set,
                            size_t index, const char *name)
{
    const struct listed_file *file = set->list != NULL ? &set->list->files[index] : NULL;
    if (file == NULL || (set->count == 1 && !file->found)) {
        return name != NULL ? name : set->sources[index].label;
    }
    char *label = name != NULL ? memory_format("%s/%s", name, file->name + file->stem)
                               : memory_format("%s", file->name);
    return arena_adopt(reader->arena, utf8_make_printable(label));
}

bool add_recordings(struct reader *reader, struct fields *fields, struct recording_set *set,
                    struct source model, const struct variant *variant, struct variants *variants)
{
    /* Within a choice, each source has settings of its own. Otherwise one set serves them all, and
     * the launches of a cloud share the sources too. */
    const bool chosen = reader->depth > 0;
    struct cloud *cloud = variants->cloud;
    const char *name = model.label;
    if (!chosen && set->added.count > 0) {
        score_share_sources(reader->score, cloud, set->added);
        variants_add(variants, variant);
        return read_picker(reader, fields, set, cloud);
    }
    if (chosen && !charge_nodes(reader, fields->object, set->count - 1)) {
        return false;
    }
    for (size_t i = 0; i < set->count; i++) {
        model.data = set->sources[i].data;
        model.keeps_inside = set->sources[i].keeps_inside;
        model.label = label_of(reader, set, i, name);
        (void)score_add_source(reader->score, cloud, model);
        if (chosen || i == 0) {
            variants_add(variants, variant);
        }
    }
    set->added = chosen ? set->added : cloud->sources;
    return read_picker(reader, fields, set, cloud);
}
