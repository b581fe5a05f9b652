/* Many allocations with one lifetime. */
#include "base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { SHARED_BLOCK_BYTES = 1 << 16, LARGEST_SHARED_BYTES = 1 << 13 };

void *arena_adopt(struct arena *arena, void *block)
{
    arena->blocks = memory_grow(arena->blocks, &arena->block_capacity, arena->block_count + 1,
                                sizeof *arena->blocks);
    arena->blocks[arena->block_count++] = block;
    return block;
}

void *arena_new(struct arena *arena, size_t count, size_t size)
{
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    /* ASan sees an overrun only at the end of a heap block. */
    return arena_adopt(arena, memory_new(count, size));
#endif
    const size_t unit = alignof(max_align_t);
    const size_t wanted = memory_bytes(count, size);
    const size_t bytes = wanted == 0 ? unit : (wanted + unit - 1) / unit * unit;
    if (bytes > LARGEST_SHARED_BYTES) {
        return arena_adopt(arena, memory_new(bytes, 1));
    }
    if (arena->next == NULL || bytes > arena->left) {
        arena->next = arena_adopt(arena, memory_aligned(SHARED_BLOCK_BYTES, 1));
        arena->left = SHARED_BLOCK_BYTES;
    }
    /* Clearing the whole block at once would touch memory that most arenas never use. */
    void *room = memset(arena->next, 0, bytes);
    arena->next += bytes;
    arena->left -= bytes;
    return room;
}

void *arena_grow(struct arena *arena, void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    const size_t grown = needed > 2 * *capacity ? needed : 2 * *capacity;
    void *room = arena_new(arena, grown, size);
    if (items != NULL) {
        memcpy(room, items, *capacity * size);
    }
    *capacity = grown;
    return room;
}

char *arena_string(struct arena *arena, const char *text, size_t length)
{
    return memcpy(arena_new(arena, length + 1, 1), text, length);
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0) {
        memory_exhausted();
    }
    va_end(arguments);
    return arena_adopt(arena, text);
}

void arena_absorb(struct arena *arena, struct arena *other)
{
    for (size_t i = 0; i < other->block_count; i++) {
        (void)arena_adopt(arena, other->blocks[i]);
    }
    other->block_count = 0;
    arena_free(other);
}

void arena_free(struct arena *arena)
{
    for (size_t i = 0; i < arena->block_count; i++) {
        free(arena->blocks[i]);
    }
    free(arena->blocks);
    *arena = (struct arena){0};
}
