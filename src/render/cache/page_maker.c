/* Filters a signal into pages: directly, or by fast convolution if it is a long recording. */
#include "render/cache/page_maker.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

void page_maker_free(struct page_maker *maker)
{
    free(maker->input);
    free(maker->saved);
}

bool page_uses_fft(const struct page_request *request)
{
    return request->signal->is_long && mip_size(request->mip_level) <= MAX_SECTION_STRIDE;
}

/* The page's first group, counted from the level's start. */
static int64_t first_group_of(const struct page_request *request)
{
    return (request->number * PAGE - PAGE_BEFORE) / GROUP;
}

/* The frames of the signal that some groups of a level are made from. */
static struct frame_range frames_for(const struct resampler *filter, int64_t first_group,
                                     size_t groups)
{
    const int64_t stride = (int64_t)filter->stride;
    const int64_t reach = (int64_t)resampler_reach(filter);
    return (struct frame_range){first_group * stride - reach,
                                (first_group + (int64_t)groups) * stride + reach};
}

/* Some frames of a signal: in place if they can be, or else a copy. */
static const float *input_of(struct page_maker *maker, const struct signal *signal,
                             struct frame_range wanted)
{
    const size_t count = (size_t)(wanted.end - wanted.first);
    const struct frame_range known =
        frame_range_overlap(wanted, (struct frame_range){signal->first_frame, signal->end_frame});
    const bool complete = known.first == wanted.first && known.end == wanted.end;
    if (complete && known.first >= 0 && known.end <= signal->samples->frames) {
        return signal->samples->channel[signal->channel] + known.first;
    }
    maker->input = memory_grow(maker->input, &maker->input_capacity, count, sizeof(float));
    if (!complete) {
        memset(maker->input, 0, count * sizeof(float));
    }
    if (known.first < known.end) {
        samples_copy(signal->samples, signal->channel, known.first,
                     (size_t)(known.end - known.first),
                     maker->input + (known.first - wanted.first));
    }
    return maker->input;
}

/* This and filter_by_fft() write some of a page's groups to their places in `page`. */
static void filter_directly(struct page_maker *maker, const struct page_request *request,
                            size_t first, size_t groups, float *page)
{
    const struct resampler *filter = tables_mip_filter(maker->tables, request->mip_level);
    const size_t least = RESAMPLE_GROUPS / 2;
    const size_t made = (groups + least - 1) / least * least;
    const struct frame_range frames =
        frames_for(filter, first_group_of(request) + (int64_t)first, made);
    maker->kernels->resample(page + first * GROUP, made, input_of(maker, request->signal, frames),
                             filter);
}

/* The channels of a grain take turns, and so do two levels of a glissando, so each has a slot. */
static struct saved_section *saved_section_of(struct page_maker *maker,
                                              const struct page_request *request)
{
    if (maker->saved == NULL) {
        maker->saved = memory_aligned(SAVED_SECTIONS, sizeof *maker->saved);
        for (size_t i = 0; i < SAVED_SECTIONS; i++) {
            maker->saved[i].key = (struct page_key){0};
        }
    }
    return &maker->saved[(2 * request->signal->channel + request->mip_level % 2) % SAVED_SECTIONS];
}

/* Sections are aligned in the level, so this may write up to SECTION_FLOATS on either side. */
static void filter_by_fft(struct page_maker *maker, const struct page_request *request,
                          size_t first, size_t groups, float *page)
{
    const struct fft_resampler *filter = tables_mip_fft_filter(maker->tables, request->mip_level);
    const int64_t length = (int64_t)filter->groups;
    const size_t bytes = filter->groups * GROUP * sizeof *page;
    const int64_t origin = first_group_of(request);
    const int64_t lowest = floor_divided(origin + (int64_t)first, length);
    const int64_t highest = floor_divided(origin + (int64_t)(first + groups) - 1, length);

    struct page_key key = page_key_of(request);
    struct saved_section *saved = saved_section_of(maker, request);
    key.number = request->backwards ? highest : lowest;
    const bool is_saved = page_keys_match(&saved->key, &key);
    const int64_t from = lowest + (is_saved && !request->backwards);
    const size_t sections = (size_t)(highest + 1 - lowest - is_saved);
    if (sections > 0) {
        const int64_t reach = (int64_t)fft_resampler_reach(filter);
        const int64_t step = length * (int64_t)filter->stride;
        const struct frame_range frames = {from * step - reach,
                                           (from + (int64_t)sections) * step + reach};
        maker->kernels->fft_resample(page + (from * length - origin) * GROUP, sections,
                                     input_of(maker, request->signal, frames), filter);
    }
    if (is_saved) {
        memcpy(page + (key.number * length - origin) * GROUP, saved->samples, bytes);
    }
    key.number = request->backwards ? lowest : highest;
    saved->key = key;
    memcpy(saved->samples, page + (key.number * length - origin) * GROUP, bytes);
}

bool page_is_settled(const struct page_maker *maker, const struct page_request *request)
{
    const struct frame_range frames =
        frames_for(tables_mip_filter(maker->tables, request->mip_level), first_group_of(request),
                   PAGE_FLOATS / GROUP);
    return frames.first >= request->signal->first_frame && frames.end <= request->signal->end_frame;
}

static float *room_for(struct page_maker *maker, const struct page_request *request)
{
    return maker->rooms[request->signal->channel % 2] + SECTION_FLOATS;
}

void page_make_whole(struct page_maker *maker, const struct page_request *request, float *out)
{
    if (page_uses_fft(request)) {
        filter_by_fft(maker, request, 0, PAGE_FLOATS / GROUP, room_for(maker, request));
        memcpy(out, room_for(maker, request), PAGE_FLOATS * sizeof *out);
    } else {
        filter_directly(maker, request, 0, PAGE_FLOATS / GROUP, out);
    }
}

const float *page_make_part(struct page_maker *maker, const struct page_request *request)
{
    const size_t first = (size_t)(request->lowest + PAGE_BEFORE) / GROUP;
    const size_t groups = (size_t)(request->highest + PAGE_BEFORE) / GROUP + 1 - first;
    float *page = room_for(maker, request);
    (page_uses_fft(request) ? filter_by_fft : filter_directly)(maker, request, first, groups, page);
    return page + PAGE_BEFORE;
}
