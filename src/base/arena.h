/* An arena allocator: many allocations that are all freed together. A zeroed arena is empty and
 * ready; nothing here fails. */
#ifndef GRANUM_BASE_ARENA_H
#define GRANUM_BASE_ARENA_H

#include <stddef.h>

struct arena {
    void **blocks;
    size_t block_count;
    size_t block_capacity;
    char *next; /* The unused end of the newest shared block. */
    size_t left;
};

/* Zeroed room for `count` items. */
__attribute__((returns_nonnull)) void *arena_new(struct arena *arena, size_t count, size_t size);

/* Like memory_grow(), within the arena. New room is zeroed. */
__attribute__((returns_nonnull)) void *arena_grow(struct arena *arena, void *items,
                                                  size_t *capacity, size_t needed, size_t size);

/* A terminated copy of `length` bytes. */
__attribute__((returns_nonnull)) char *arena_string(struct arena *arena, const char *text,
                                                    size_t length);

/* Like memory_format(), within the arena. */
__attribute__((returns_nonnull, format(printf, 2, 3))) char *arena_format(struct arena *arena,
                                                                          const char *format, ...);

/* Takes over a heap block, which arena_free() will free, and returns it. */
void *arena_adopt(struct arena *arena, void *block);

/* Takes over all that another arena holds, and leaves that one empty. */
void arena_absorb(struct arena *arena, struct arena *other);

void arena_free(struct arena *arena);

#endif
