/* Loads the files of a folder on several threads, ahead of the reader that takes them in turn. */
#ifndef GRANUM_SYNTAX_JSON_READ_AHEAD_H
#define GRANUM_SYNTAX_JSON_READ_AHEAD_H

#include "syntax/json/reader.h"

/* Start with {.list = ...}, and free `loaded` at the end. */
struct read_ahead {
    const struct file_list *list;
    size_t current;                 /* The file that the reader has come to. */
    struct samples_request request; /* How they were loaded. */
    struct samples **loaded; /* By file, until it is taken. The list is NULL until one is wanted. */
};

/* As the request's load_samples(). If the reader has a `read_ahead` and this is its current file,
 * the files after it are loaded too, in the same way. The messages do not depend on that. */
struct samples *read_ahead_load(const struct reader *reader, const struct samples_request *request);

#endif
