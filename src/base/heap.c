/* A priority queue, as a binary heap. */
#include "base/heap.h"

#include <stdbool.h>
#include <stdlib.h>

#include "base/memory.h"

static bool precedes(const struct heap_entry *a, const struct heap_entry *b)
{
    return a->time < b->time || (a->time == b->time && a->rank < b->rank);
}

void heap_push(struct heap *heap, struct heap_entry entry)
{
    heap->entries = memory_grow(heap->entries, &heap->capacity, heap->count + 1, sizeof entry);
    size_t at = heap->count++;
    for (; at > 0 && precedes(&entry, &heap->entries[(at - 1) / 2]); at = (at - 1) / 2) {
        heap->entries[at] = heap->entries[(at - 1) / 2];
    }
    heap->entries[at] = entry;
}

void heap_replace(struct heap *heap, struct heap_entry entry)
{
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        if (child + 1 < heap->count && precedes(&heap->entries[child + 1], &heap->entries[child])) {
            child++;
        }
        if (!precedes(&heap->entries[child], &entry)) {
            break;
        }
        heap->entries[at] = heap->entries[child];
    }
    heap->entries[at] = entry;
}

void heap_pop(struct heap *heap)
{
    heap->count--;
    heap_replace(heap, heap->entries[heap->count]);
}

void heap_free(struct heap *heap)
{
    free(heap->entries);
    *heap = (struct heap){0};
}
