/* Makes the pages of a recording's mip levels (dsp/mipmap.h), whole or in part. A sample has the
 * same value whatever is made along with it. */
#ifndef GRANUM_RENDER_CACHE_PAGE_MAKER_H
#define GRANUM_RENDER_CACHE_PAGE_MAKER_H

#include "base/limits.h"
#include "render/cache/shared_tables.h"

enum {
    PAGE_BEFORE = GROUP, /* A page repeats this much of the one before it, */
    PAGE_AFTER = 112,    /* and of the one after. */
    PAGE_FLOATS = PAGE_BEFORE + PAGE + PAGE_AFTER,
    SECTION_FLOATS = SECTION_ROWS * GROUP,
    SAVED_SECTIONS = 32,
};

/* One channel of a recording, or a delay line as it stands. */
struct signal {
    size_t id;
    const struct samples *samples;
    size_t channel;
    bool is_line;
    /* A long recording seldom has its pages kept, so it is filtered and read by quicker methods,
     * which round differently. */
    bool is_long;
    int64_t first_frame; /* Frames outside these may be changing, and are read as silence. */
    int64_t end_frame;
};

/* Names a page of a mip level, or a section of one. */
struct page_key {
    uint64_t copy; /* One number for the signal, its channel and the mip level. */
    int64_t number;
};

struct page_request {
    const struct signal *signal;
    size_t mip_level;
    int64_t number;
    int32_t lowest; /* The samples of it that will be used. */
    int32_t highest;
    bool backwards; /* Which way the next request is likely to lie. */
};

/* The section in which a read ended, and in which the grain's next will start. */
struct saved_section {
    _Alignas(64) float samples[SECTION_FLOATS];
    struct page_key key; /* No recording is read at level 0, so a zeroed key matches nothing. */
};

/* One thread's room for making pages. */
struct page_maker {
    _Alignas(64) float rooms[2][SECTION_FLOATS + PAGE_FLOATS + SECTION_FLOATS];
    const struct kernels *kernels;
    const struct shared_tables *tables;
    float *input;
    size_t input_capacity;
    struct saved_section *saved; /* SAVED_SECTIONS of them, or NULL until they are needed. */
};

/* The maker starts out zeroed, but for its kernels and tables. */
void page_maker_free(struct page_maker *maker);

static inline struct page_key page_key_of(const struct page_request *request)
{
    const struct signal *signal = request->signal;
    return (struct page_key){(signal->id * LIMIT_CHANNELS + signal->channel) * MIP_LEVELS +
                                 request->mip_level,
                             request->number};
}

static inline bool page_keys_match(const struct page_key *a, const struct page_key *b)
{
    return a->copy == b->copy && a->number == b->number;
}

/* Whether the page is made by fast convolution, which costs half as much. */
bool page_uses_fft(const struct page_request *request);

/* Whether all the frames that the page is made from will stay as they are. */
bool page_is_settled(const struct page_maker *maker, const struct page_request *request);

/* Writes PAGE_FLOATS samples, from PAGE_BEFORE before the page's start. */
void page_make_whole(struct page_maker *maker, const struct page_request *request, float *out);

/* Makes at least the samples that will be used, and returns the page's sample 0. Even and odd
 * channels have a room each, and the samples last until that room is next used. */
const float *page_make_part(struct page_maker *maker, const struct page_request *request);

#endif
