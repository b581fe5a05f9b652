/* Loads the sound file that a source names, and applies its region, edges and crossfade. */
#include "syntax/json/recordings.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "base/memory.h"
#include "base/path.h"
#include "syntax/json/folders.h"
#include "syntax/json/read_ahead.h"

static const double EDGE_FADE_SECONDS = 0.005;
static const double DEFAULT_SILENCE = 0.01; /* -40 dB */

enum edges { EDGES_CUT, EDGES_FADE, EDGES_INSIDE };

/* What is done to a file once it is loaded, in this order. A zeroed one does nothing. */
struct preparation {
    struct frame_range region; /* Empty for the whole file. */
    double crossfade_seconds;
    bool fades;
    bool loops;
    double silence; /* The level, relative to the loudest, below which grains skip; or 0. */
    struct location crossfade_at;
};

static bool prepare(struct reader *reader, struct samples *samples,
                    const struct preparation *preparation)
{
    const int64_t overlap = (int64_t)round(preparation->crossfade_seconds * samples->rate_hz);
    if (overlap > (samples->frames + 1) / 2) {
        return diagnose_error(reader->diagnostics, preparation->crossfade_at,
                              "a crossfade can take at most half of its loop; write %g s or less",
                              floor(1e4 * (double)samples->frames / samples->rate_hz / 2) / 1e4);
    }
    samples_overlap_ends(samples, overlap < samples->frames / 2 ? overlap : samples->frames / 2);
    if (preparation->fades) {
        samples_fade_ends(samples, frame_at(EDGE_FADE_SECONDS, samples->rate_hz));
    }
    if (preparation->loops && samples->conversion == NULL) {
        samples_close_loop(samples);
    }
    return true;
}

static const struct source_data *make_source_data(struct reader *reader,
                                                  const struct samples_request *request,
                                                  const struct preparation *preparation)
{
    for (size_t i = 0; request->parts != NULL && i < request->parts->count; i++) {
        score_add_input(reader->score, request->parts->files[i].path);
    }
    if (request->parts == NULL) {
        score_add_input(reader->score, request->path);
    }
    /* All the regions of a file are cut from one copy of it, which reading them has loaded. */
    struct samples *samples =
        preparation->region.end > 0
            ? samples_cut(reader->arena, load_whole_file(reader, request), preparation->region)
            : read_ahead_load(reader, request);
    if (samples == NULL || !prepare(reader, samples, preparation)) {
        return NULL;
    }
    struct source_data *data = score_add_source_data(reader->score);
    data->samples = samples;
    data->path = request->path;
    if (preparation->silence > 0) {
        data->sounding = samples_find_sounding(reader->arena, samples, preparation->silence);
        if (data->sounding.count == 0) {
            return READ_ERROR(reader, request->where,
                              "%s'%s' is silent throughout, so grains have nothing to play; use "
                              "another sound",
                              preparation->region.end > 0 ? "this region of " : "", request->path);
        }
    }
    return data;
}

/* Loads each file once for each way in which it is used. */
static const struct source_data *load_source_data(struct reader *reader,
                                                  const struct samples_request *request,
                                                  const struct preparation *preparation)
{
    bool tried = false;
    const void **kept = cache_slot(
        reader,
        memory_format("samples %d %d %zu %d %" PRId64 " %" PRId64 " %a %d %d %a %s",
                      request->choice, request->ambisonic, request->channel, request->rate_hz,
                      preparation->region.first, preparation->region.end,
                      preparation->crossfade_seconds, preparation->fades, preparation->loops,
                      preparation->silence, request->path),
        &tried);
    if (!tried) {
        *kept = make_source_data(reader, request, preparation);
    }
    return *kept;
}

const struct samples *load_whole_file(struct reader *reader, const struct samples_request *request)
{
    const struct source_data *data = load_source_data(reader, request, &(struct preparation){0});
    return data != NULL ? data->samples : NULL;
}

static bool read_region_end(struct reader *reader, const struct json *json,
                            const struct samples *whole, int64_t *frame)
{
    static const struct value_spec spec = {
        .name = "region", .unit = UNIT_OF_FILE, .highest = INFINITY};
    double fraction = 0;
    if (!read_constant(reader, json, &spec, &fraction)) {
        return false;
    }
    const double nearest = round(fraction * (double)whole->frames);
    if (nearest > (double)whole->frames) {
        return diagnose_error(reader->diagnostics, json->where,
                              "this is past the file's end, at %g s; write a fraction of the file "
                              "from 0 to 1, or a time with its unit, such as \"0.5s\"",
                              file_constant_of(whole, PARAMETER_FILE_SECONDS));
    }
    *frame = (int64_t)nearest;
    return true;
}

static bool read_region(struct reader *reader, const struct json *json,
                        const struct samples_request *request, struct frame_range *region)
{
    if (json == NULL) {
        return true;
    }
    json = defines_expand_to(reader, json, (const char *[]){"loop", NULL});
    const bool marked = json_is_word(json, "loop");
    if (!marked && (json->kind != JSON_LIST || json->count != 2)) {
        return diagnose_error(reader->diagnostics, json->where,
                              "this is no region; write [from, to], such as [\"1s\", \"2.5s\"], or "
                              "\"loop\" for the file's own loop points");
    }
    const struct samples *whole = load_whole_file(reader, request);
    if (whole == NULL) {
        return false;
    }
    if (marked) {
        *region = whole->header.loop;
        return (region->first < region->end && region->end <= whole->frames) ||
               diagnose_error(reader->diagnostics, json->where,
                              "'%s' %s; write the region as [from, to]", request->path,
                              region->end == 0 ? "marks no loop"
                                               : "marks a loop that does not lie within its sound");
    }
    const bool read = read_region_end(reader, &json->item[0], whole, &region->first);
    return read_region_end(reader, &json->item[1], whole, &region->end) && read &&
           (region->first < region->end ||
            diagnose_error(reader->diagnostics, json->where,
                           "this region holds no sound; put its end after its start, and give the "
                           "cloud a negative \"speed\" to read it backwards"));
}

static bool read_crossfade(struct reader *reader, const struct json *json,
                           struct preparation *preparation)
{
    static const struct value_spec spec = {
        .name = "crossfade", .unit = UNIT_SECONDS, .highest = LIMIT_PIECE_SECONDS};
    if (json == NULL) {
        return true;
    }
    preparation->crossfade_at = json->where;
    const bool read = read_constant(reader, json, &spec, &preparation->crossfade_seconds);
    if (preparation->crossfade_seconds > 0 && !preparation->loops) {
        preparation->crossfade_seconds = 0;
        diagnose_warning(reader->diagnostics, json->where,
                         "\"crossfade\" has no effect on a file that does not loop; add \"loop\": "
                         "true, or write \"edges\": \"fade\"");
    }
    return read;
}

bool read_silence(struct reader *reader, const struct json *json, double *level)
{
    static const struct value_spec spec = {.name = "skip_silence", .unit = UNIT_GAIN, .highest = 1};
    if (json == NULL || defines_peek(reader, json)->kind != JSON_BOOLEAN) {
        return read_constant(reader, json, &spec, level);
    }
    *level = DEFAULT_SILENCE * defines_expand(reader, json)->number;
    return true;
}

/* The keys that only a "file" has. The path is NULL if the file was not found. */
static bool read_preparation(struct reader *reader, struct fields *fields,
                             const struct samples_request *request, struct preparation *preparation,
                             struct source *source)
{
    static const char *const edge_names[] = {"cut", "fade", "inside", NULL};
    const struct json *region = fields_get(fields, "region");
    const struct json *crossfade = fields_get(fields, "crossfade");
    size_t edges = EDGES_CUT;
    bool read = read_word(reader, fields_get(fields, "edges"), "kind of edge", edge_names, &edges);
    /* A spectral grain is made from a window wider than itself, which would take in the cut. */
    const struct json *align = defines_peek(reader, json_member(fields->object, "align"));
    const bool is_spectral =
        (align != NULL && align->number != 0) || json_member(fields->object, "blur") != NULL;
    preparation->fades = edges == EDGES_FADE || (edges == EDGES_INSIDE && is_spectral);
    source->keeps_inside = edges == EDGES_INSIDE;
    const struct json *silence = fields_get(fields, "skip_silence");
    /* With slices or a match, the picker leaves silence out. */
    if (json_member(fields->object, "slices") == NULL &&
        json_member(fields->object, "match") == NULL) {
        read &= read_silence(reader, silence, &preparation->silence);
    }
    if (request->path == NULL) {
        return false;
    }
    reader->file_scope.whole_file = request;
    read &= read_region(reader, region, request, &preparation->region);
    read &= read_crossfade(reader, crossfade, preparation);
    reader->file_scope.whole_file = NULL;
    return read;
}

static bool read_channel(struct reader *reader, const struct json *json, bool may_keep_all,
                         struct samples_request *request)
{
    if (json == NULL) {
        return true;
    }
    const struct json *word = defines_expand_to(reader, json, (const char *[]){"mix", "all", NULL});
    if (json_is_word(word, "mix") || (may_keep_all && json_is_word(word, "all"))) {
        request->choice = json_is_word(word, "mix") ? CHANNELS_MIXED : CHANNELS_ALL;
        return true;
    }
    request->choice = CHANNELS_ONE;
    return read_integer(reader, json,
                        &(struct value_spec){.name = "channel", .lowest = 1, .highest = 65535},
                        &request->channel);
}

static struct samples_request default_request(const struct reader *reader, enum source_input input)
{
    struct samples_request request = {.choice = CHANNELS_MIXED,
                                      .threads = reader->request->threads};
    if (input == INPUT_DELAY_LINE) {
        request.rate_hz = reader->score->rate_hz;
        request.converts_on_demand = true;
    } else if (reader->layout_follows_file) {
        request.choice = CHANNELS_ALL;
    } else if (reader->score->layout.kind == LAYOUT_STEREO) {
        request.choice = CHANNELS_STEREO;
    }
    return request;
}

/* The request's path is NULL if the file was not found. The other keys are read even so. */
static bool read_located(struct reader *reader, struct fields *fields, enum source_input input,
                         struct samples_request request, struct source *source)
{
    struct preparation preparation = {0};
    bool read = read_flag(reader, fields_get(fields, "loop"), &preparation.loops);
    read &= read_channel(reader, fields_get(fields, "channel"), input == INPUT_FILE, &request);
    read &= input != INPUT_FILE || read_ambisonic(reader, fields, &request);
    request.path = read ? request.path : NULL;
    request.loops = preparation.loops;
    read = input == INPUT_FILE ? read_preparation(reader, fields, &request, &preparation, source)
                               : request.path != NULL;
    source->data = read ? load_source_data(reader, &request, &preparation) : NULL;
    return source->data != NULL;
}

bool read_recording_at(struct reader *reader, struct fields *fields, const char *path,
                       struct location where, struct source *source)
{
    struct samples_request request = default_request(reader, INPUT_FILE);
    request.path = path;
    request.where = where;
    return read_located(reader, fields, INPUT_FILE, request, source);
}

const char *find_recording(const struct reader *reader, const struct json *name)
{
    /* A recipe's sound is named on the command line, where "-" is standard input. */
    return name->string == reader->request->sound
               ? name->string
               : path_find(reader->arena, name->string, name->where, reader->diagnostics);
}

bool read_recording(struct reader *reader, struct fields *fields, enum source_input input,
                    struct source *source)
{
    struct samples_request request = default_request(reader, input);
    const struct json *name =
        fields_require(reader, fields, input == INPUT_FILE ? "file" : "line", "\"voice.wav\"");
    name = defines_expand(reader, name);
    if (name != NULL && expect_kind(reader, name, JSON_STRING, "a file's name in quotes")) {
        source->label = name->string;
        request.where = name->where;
        request.path = find_recording(reader, name);
    }
    /* Any recipe takes a folder, and one that plays a single file gets its sounds end to end. */
    if (request.path != NULL && name->key != NULL && strcmp(name->key, "sound") == 0 &&
        path_is_folder(request.path)) {
        request.parts = list_sounds(reader, name);
        request.path = request.parts != NULL ? request.path : NULL;
    } else if (request.path != NULL && input == INPUT_FILE && path_is_folder(request.path)) {
        diagnose_error(
            reader->diagnostics, name->where,
            "'%s' is a folder; write \"files\" in place of \"file\", or name a file inside it",
            request.path);
        request.path = NULL;
    }
    return read_located(reader, fields, input, request, source);
}
