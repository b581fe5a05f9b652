/* Reads a grain list, against the score that has its sources and envelopes. */
#ifndef GRANUM_SYNTAX_LIST_READER_H
#define GRANUM_SYNTAX_LIST_READER_H

#include "grain/grain.h"
#include "score/score.h"

/* The rows, in order of onset. Each keeps only the columns that can differ from their defaults. */
struct grain_list {
    double *rows;
    size_t row_count;
    size_t row_capacity;
    struct list_entry *order;
    size_t kept_count;
    unsigned char kept[GRAIN_PARAMETERS];
    double end_seconds; /* Of the grain that ends last. */
};

/* It adds to the score any built-in source or envelope that only the list names. Returns false if
 * it added an error. Call grain_list_free() either way. */
bool grain_list_read(struct grain_list *list, struct score *score, const struct text *text,
                     struct diagnostics *diagnostics);

/* The grains that end at or after `from_seconds`. The list must outlast the stream. */
struct grain_stream grain_list_open(const struct grain_list *list, double from_seconds);

void grain_list_free(struct grain_list *list);

#endif
