/* File names: finding the file that a score means, and taking names apart. */
#ifndef GRANUM_BASE_PATH_H
#define GRANUM_BASE_PATH_H

#include <stdbool.h>

#include "base/arena.h"
#include "base/diagnostics.h"

/* Finds the file that a text names at `named_at`, relative to that text's folder. A name with
 * Windows backslashes is found too, and so, with a warning, is one that differs only in case.
 * Returns its path, or NULL with an error that says why there is none. */
const char *path_find(struct arena *arena, const char *name, struct location named_at,
                      struct diagnostics *diagnostics);

/* The name by which a text at `holder` would find the file at `path`. */
const char *path_from(struct arena *arena, const char *holder, const char *path);

/* What follows the last slash. */
const char *path_base(const char *path);

/* The last dot of the base name and what follows it, or the empty end of the string. */
const char *path_extension(const char *path);

/* Whether both name one existing file. */
bool path_same_file(const char *a, const char *b);

#endif
