/* Analyses sounds, cuts them into units, and indexes those. */
#include "corpus/corpus.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "corpus/notes.h"
#include "corpus/profile.h"
#include "numeric/portable_math.h"

enum { PITCH_SEARCH_FRAMES = ANALYSIS_RATE_HZ };

/* A first or last sample above this share of the sound's top level is a step that can be heard. */
static const double CUT_SHARE = 0.01;
/* A mosaic needs the quiet parts of its sounds too, for those of its target. */
static const double TARGET_SILENCE = 1e-4;
/* A grain that starts this near a slice of its target stands for that slice. A trigger on an onset
 * can be almost as early. */
static const double SAME_START_SECONDS = 0.02;

static bool is_cut_at(const struct corpus_sound *sound, int64_t frame)
{
    bool cut = false;
    for (size_t c = 0; c < sound->samples->channels; c++) {
        cut |= fabsf(sound->samples->channel[c][frame]) > CUT_SHARE * sound->top_level;
    }
    return cut && !sound->samples->loops;
}

/* Hands the analysis to the arena. */
static struct corpus_sound sound_of(struct arena *arena, const struct samples *samples,
                                    struct analysis analysis)
{
    struct corpus_sound sound = {.samples = samples, .analysis = analysis};
    const float *level = analysis.track[DESCRIPTOR_LEVEL];
    const float *pitch = analysis.track[DESCRIPTOR_PITCH];
    float top_pitched = 0;
    for (size_t i = 0; i < analysis.frames; i++) {
        sound.top_level = fmaxf(sound.top_level, level[i]);
        if (pitch != NULL && pitch[i] > 0 && level[i] > top_pitched) {
            top_pitched = level[i];
            sound.pitch_hz = pitch[i];
        }
    }
    if (pitch != NULL) {
        sound.changes = note_changes_find(&analysis, sound.top_level);
        (void)arena_adopt(arena, sound.changes.seconds);
    }
    sound.starts_cut = is_cut_at(&sound, 0);
    sound.ends_cut = is_cut_at(&sound, samples->frames - 1);
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        (void)arena_adopt(arena, analysis.track[d]);
    }
    (void)arena_adopt(arena, analysis.onsets);
    (void)arena_adopt(arena, analysis.slices);
    return sound;
}

struct corpus_plan corpus_plan_core(const struct corpus_plan *plan)
{
    struct corpus_plan core = {.slice_kind = plan->slice_kind,
                               .descriptors = plan->descriptors,
                               .slice_seconds = plan->slice_seconds,
                               .target = plan->target};
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        core.descriptors |= plan->weight[d] > 0 ? descriptor_bit(d) : 0;
    }
    return core;
}

/* The target comes after the sounds. */
static void analyze_sounds(struct corpus *corpus, struct arena *arena,
                           const struct corpus_request *request)
{
    if (request->analysed != NULL) {
        memcpy(corpus->sounds, request->analysed->sounds,
               corpus->sound_count * sizeof *corpus->sounds);
        corpus->target = request->analysed->target;
        return;
    }
    const struct corpus_plan *plan = &corpus->plan;
    const unsigned descriptors = corpus_plan_core(plan).descriptors;
    const size_t sounds = request->sound_count;
    const size_t count = sounds + (plan->target != NULL);
    struct analysis_request *requests = memory_new(sounds + 1, sizeof *requests);
    struct analysis *analyses = memory_new(count, sizeof *analyses);
    const struct slicing slicing = {.kind = plan->slice_kind, .seconds = plan->slice_seconds};
    for (size_t i = 0; i < sounds; i++) {
        requests[i] = (struct analysis_request){request->sounds[i], descriptors, slicing};
    }
    requests[sounds] = (struct analysis_request){plan->target, descriptors, slicing};
    analysis_run(analyses, requests, count, request->threads, request->vector_cap);
    for (size_t i = 0; i < count; i++) {
        *(i < sounds ? &corpus->sounds[i] : &corpus->target) =
            sound_of(arena, requests[i].sound, analyses[i]);
    }
    free(analyses);
    free(requests);
}

static bool is_heard(const struct corpus_plan *plan, const struct corpus_sound *sound, double level)
{
    const double floor =
        plan->target != NULL ? TARGET_SILENCE * sound->top_level : sound->analysis.silence_level;
    return level > floor && level >= plan->silence * sound->top_level;
}

/* Only a unit with a pitch can follow a mask on it. */
static void add_unit(struct corpus *corpus, struct corpus_unit unit)
{
    const struct corpus_plan *plan = &corpus->plan;
    if ((plan->masked & descriptor_bit(DESCRIPTOR_PITCH)) == 0 ||
        plan->weight[DESCRIPTOR_PITCH] == 0 ||
        unit.profile.description.value[DESCRIPTOR_PITCH] > 0) {
        corpus->units[corpus->unit_count++] = unit;
    }
}

static void add_places(struct corpus *corpus, uint32_t index)
{
    const struct corpus_plan *plan = &corpus->plan;
    const struct corpus_sound *sound = &corpus->sounds[index];
    for (size_t frame = 0; frame < sound->analysis.frames;
         frame += notes_stride(plan, sound, frame)) {
        const struct sound_profile profile = profile_of_place(plan, &sound->analysis, frame);
        if (is_heard(plan, sound, profile.description.value[DESCRIPTOR_LEVEL])) {
            const int64_t middle =
                frame_at((double)frame / ANALYSIS_RATE_HZ, sound->samples->rate_hz);
            add_unit(corpus, (struct corpus_unit){index, 0, {middle, middle}, profile});
        }
    }
}

static double heard_seconds(const struct corpus_plan *plan, double otherwise)
{
    return plan->reach > 0 ? 2.0 * plan->reach / ANALYSIS_RATE_HZ : otherwise;
}

/* Over as much of it as a grain plays. */
static struct description describe_slice(const struct corpus_plan *plan,
                                         const struct analysis *analysis, const struct slice *slice)
{
    const double from = (double)slice->frames.first / analysis->sound_rate_hz;
    const double to = (double)slice->frames.end / analysis->sound_rate_hz;
    const double heard_to = min_double(to, from + heard_seconds(plan, INFINITY));
    return heard_to < to || plan->target != NULL ? analysis_describe(analysis, from, heard_to)
                                                 : slice->description;
}

static void add_slices(struct corpus *corpus, uint32_t index)
{
    const struct corpus_plan *plan = &corpus->plan;
    const struct corpus_sound *sound = &corpus->sounds[index];
    const struct analysis *analysis = &sound->analysis;
    for (size_t i = 0; i < analysis->slice_count; i++) {
        const struct slice *slice = &analysis->slices[i];
        const double from = (double)slice->frames.first / analysis->sound_rate_hz;
        const double to = (double)slice->frames.end / analysis->sound_rate_hz;
        const struct corpus_unit unit = {
            index, 0, slice->frames, {.description = describe_slice(plan, analysis, slice)}};
        if (analysis_loudest(analysis, from, to) >= plan->silence * sound->top_level &&
            unit.profile.description.value[DESCRIPTOR_LEVEL] > 0) {
            add_unit(corpus, unit);
        }
    }
}

static void cut_units(struct corpus *corpus, struct arena *arena)
{
    const bool sliced = corpus->plan.slice_kind != SLICES_NONE;
    size_t most = 0;
    for (size_t i = 0; i < corpus->sound_count; i++) {
        const struct analysis *analysis = &corpus->sounds[i].analysis;
        most += sliced ? analysis->slice_count : analysis->frames;
    }
    corpus->units = arena_new(arena, most, sizeof *corpus->units);
    for (uint32_t i = 0; i < corpus->sound_count; i++) {
        (sliced ? add_slices : add_places)(corpus, i);
    }
}

static void count_units(struct corpus *corpus)
{
    size_t next = 0;
    for (size_t i = 0; i < corpus->sound_count; i++) {
        struct corpus_sound *sound = &corpus->sounds[i];
        sound->first_unit = next;
        for (; next < corpus->unit_count && corpus->units[next].sound == i; next++) {
            corpus->slice_seconds += corpus_unit_seconds(corpus, &corpus->units[next]);
        }
        sound->unit_count = next - sound->first_unit;
    }
}

static void index_units(struct corpus *corpus, struct arena *arena)
{
    float point[MOST_COORDINATES];
    const size_t dimensions = profile_point(&corpus->plan, &corpus->units->profile, point);
    float *points = memory_new(corpus->unit_count * dimensions, sizeof *points);
    for (size_t i = 0; i < corpus->unit_count; i++) {
        (void)profile_point(&corpus->plan, &corpus->units[i].profile, point);
        memcpy(points + i * dimensions, point, dimensions * sizeof *point);
    }
    corpus->index = kd_tree_make(arena, points, corpus->unit_count, dimensions);
    free(points);
}

/* A target far louder than every sound would only ever pick their loudest places. */
static double target_gain(const struct corpus *corpus)
{
    const double own = corpus->target.top_level;
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < corpus->sound_count; i++) {
        if (corpus->sounds[i].unit_count > 0) {
            least = min_double(least, corpus->sounds[i].top_level);
            most = max_double(most, corpus->sounds[i].top_level);
        }
    }
    return own > 0 ? clamped(own, least, most) / own : 1;
}

static size_t target_channels(const struct corpus *corpus)
{
    size_t most = corpus->plan.speakers;
    for (size_t i = 0; i < corpus->sound_count; i++) {
        const size_t channels = corpus->sounds[i].samples->channels;
        most = channels > most ? channels : most;
    }
    const size_t own = corpus->plan.target != NULL ? corpus->plan.target->channels : 1;
    return own < most ? own : most;
}

struct corpus *corpus_make(struct arena *arena, const struct corpus_request *request)
{
    struct corpus *corpus = arena_new(arena, 1, sizeof *corpus);
    corpus->plan = request->plan;
    corpus->vector_cap = request->vector_cap;
    corpus->sound_count = request->sound_count;
    corpus->sounds = arena_new(arena, corpus->sound_count, sizeof *corpus->sounds);
    analyze_sounds(corpus, arena, request);
    const bool matches = corpus_plan_matches(&corpus->plan);
    if (matches || corpus->plan.slice_kind != SLICES_NONE) {
        cut_units(corpus, arena);
        if (corpus->plan.note_seconds > 0) {
            notes_sift_units(corpus, request->threads);
        }
    } else if (corpus->plan.note_seconds > 0) {
        notes_find_openings(corpus, arena);
    }
    count_units(corpus);
    if (matches && corpus->unit_count > 0) {
        index_units(corpus, arena);
        corpus->target_gain = target_gain(corpus);
        corpus->target_channels = target_channels(corpus);
    }
    return corpus;
}

const struct corpus_unit *corpus_unit_at(const struct corpus *corpus, size_t sound, double frame)
{
    const struct corpus_unit *first = corpus->units + corpus->sounds[sound].first_unit;
    size_t count = corpus->sounds[sound].unit_count;
    for (; count > 1; count -= count / 2) {
        const struct corpus_unit *middle = first + count / 2;
        first = (double)middle->frames.first <= frame + 0.5 ? middle : first;
    }
    return count > 0 ? first : NULL;
}

double corpus_pitch_near(const struct corpus_sound *sound, double seconds)
{
    const struct analysis *analysis = &sound->analysis;
    const float *pitch = analysis->track[DESCRIPTOR_PITCH];
    const size_t middle = analysis_frame_at(analysis, seconds);
    for (size_t step = 0; step < PITCH_SEARCH_FRAMES; step++) {
        if (step <= middle && pitch[middle - step] > 0) {
            return pitch[middle - step];
        }
        if (middle + step < analysis->frames && pitch[middle + step] > 0) {
            return pitch[middle + step];
        }
    }
    return sound->pitch_hz;
}

/* The slice whose start is nearest to a frame, or NULL if there is none. */
static const struct slice *slice_starting_near(const struct analysis *analysis, double frame)
{
    const struct slice *slice = analysis->slices;
    for (size_t count = analysis->slice_count; count > 1; count -= count / 2) {
        const struct slice *middle = slice + count / 2;
        slice =
            (double)(middle[-1].frames.first + middle->frames.first) / 2 <= frame ? middle : slice;
    }
    return analysis->slice_count > 0 ? slice : NULL;
}

/* The target is described as a slice of the corpus is: over its own slice, if one starts there. */
static struct description describe_target(const struct corpus *corpus, double seconds)
{
    const struct analysis *analysis = &corpus->target.analysis;
    const double rate_hz = analysis->sound_rate_hz;
    const struct slice *slice = slice_starting_near(analysis, seconds * rate_hz);
    if (slice != NULL &&
        fabs((double)slice->frames.first / rate_hz - seconds) <= SAME_START_SECONDS) {
        return describe_slice(&corpus->plan, analysis, slice);
    }
    const double mean = corpus->slice_seconds / (double)corpus->unit_count;
    return analysis_describe(analysis, seconds, seconds + heard_seconds(&corpus->plan, mean));
}

struct sound_profile corpus_target_at(const struct corpus *corpus, double seconds,
                                      double grain_seconds)
{
    const struct corpus_plan *plan = &corpus->plan;
    const struct analysis *analysis = &corpus->target.analysis;
    struct sound_profile profile = {0};
    if (seconds * analysis->sound_rate_hz >= (double)analysis->sound_frames) {
        return profile;
    }
    if (plan->slice_kind == SLICES_NONE) {
        profile = profile_of_place(plan, analysis,
                                   analysis_frame_at(analysis, seconds + grain_seconds / 2));
    } else {
        profile.description = describe_target(corpus, seconds);
    }
    const bool heard =
        profile.description.value[DESCRIPTOR_LEVEL] > TARGET_SILENCE * corpus->target.top_level;
    profile.spread = 0;
    return heard ? profile : (struct sound_profile){0};
}
