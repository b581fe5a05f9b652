/* Finding things by name: a hash table, and the nearest match for a misspelling. */
#include "base/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_COMPARED = 48 };

struct name_entry {
    const char *name;
    size_t index;
};

uint64_t name_hash(const char *name)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (; *name != '\0'; name++) {
        hash = (hash ^ (unsigned char)*name) * 0x100000001B3U;
    }
    return hash;
}

/* The entry that holds the name, or the empty one where it belongs. */
static struct name_entry *probe(const struct name_map *map, const char *name)
{
    size_t at = (size_t)(name_hash(name) % map->capacity);
    while (map->entries[at].name != NULL && strcmp(map->entries[at].name, name) != 0) {
        at = (at + 1) % map->capacity;
    }
    return &map->entries[at];
}

bool name_map_find(const struct name_map *map, const char *name, size_t *index)
{
    const struct name_entry *entry = map->count > 0 ? probe(map, name) : NULL;
    if (entry == NULL || entry->name == NULL) {
        return false;
    }
    *index = entry->index;
    return true;
}

void name_map_set(struct name_map *map, struct arena *arena, const char *name, size_t index)
{
    if (2 * map->count >= map->capacity) {
        const struct name_map old = *map;
        map->capacity = 2 * old.capacity + 7;
        map->entries = arena_new(arena, map->capacity, sizeof *map->entries);
        for (size_t i = 0; i < old.capacity; i++) {
            if (old.entries[i].name != NULL) {
                *probe(map, old.entries[i].name) = old.entries[i];
            }
        }
    }
    struct name_entry *entry = probe(map, name);
    map->count += entry->name == NULL;
    *entry = (struct name_entry){name, index};
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a_length][b_length];
}

static void list_name(struct suggestion *suggestion, const char *name)
{
    const size_t room = sizeof suggestion->advice - suggestion->listed;
    if (strlen(name) + sizeof "use one of: " < room) {
        suggestion->listed +=
            (size_t)snprintf(suggestion->advice + suggestion->listed, room, "%s%s",
                             suggestion->listed > 0 ? ", " : "use one of: ", name);
    }
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    list_name(suggestion, name);
    const size_t word_length = strnlen(suggestion->word, LONGEST_COMPARED);
    const size_t name_length = strnlen(name, LONGEST_COMPARED);
    const size_t shared = smaller(word_length, name_length);
    size_t distance = edit_distance(suggestion->word, word_length, name, name_length);
    /* "freq" and "panning" are nearer to their names than their edits suggest. */
    const bool prefix = shared >= 3 && strncasecmp(suggestion->word, name, shared) == 0;
    distance = prefix ? smaller(distance, 2) : distance;
    const bool near =
        prefix || (distance <= (shared + 2) / 3 && distance < shared) || distance == 0;
    if (near && (suggestion->nearest == NULL || distance < suggestion->distance)) {
        suggestion->nearest = name;
        suggestion->distance = distance;
    }
}

const char *suggestion_advice(struct suggestion *suggestion)
{
    if (suggestion->nearest != NULL) {
        (void)snprintf(suggestion->advice, sizeof suggestion->advice, "did you mean \"%s\"?",
                       suggestion->nearest);
    }
    return suggestion->listed > 0 ? suggestion->advice : "remove it";
}
