/* A priority queue of small integers, earliest time first and lowest rank among equal times. */
#ifndef GRANUM_BASE_HEAP_H
#define GRANUM_BASE_HEAP_H

#include <stddef.h>
#include <stdint.h>

struct heap_entry {
    double time;
    uint64_t rank;
    size_t item;
};

/* A zeroed heap is empty and ready. The first entry is entries[0]. */
struct heap {
    struct heap_entry *entries;
    size_t count;
    size_t capacity;
};

void heap_push(struct heap *heap, struct heap_entry entry);
void heap_pop(struct heap *heap);

/* Pops, then pushes, in one pass. */
void heap_replace(struct heap *heap, struct heap_entry entry);

void heap_free(struct heap *heap);

#endif
