/* Loads a whole sound file. */
#include "soundfile/load.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "audio/rate_conversion.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/threads.h"
#include "numeric/vec4.h"
#include "soundfile/ambix.h"
#include "soundfile/header_facts.h"
#include "soundfile/reader.h"

enum {
    CHUNK_SAMPLES = 1 << 15,
    MIN_THREAD_SAMPLES = 1 << 17,
    MAX_THREADS = 8,
    /* One thread's page faults can take far longer than another's, so each takes a little
     * at a time. */
    RANGE_FRAMES = 1 << 20,
};

static size_t channels_kept(const struct samples_request *request, size_t channels)
{
    return request->choice == CHANNELS_ALL || request->choice == CHANNELS_AMBISONIC ||
                   (request->choice == CHANNELS_STEREO && channels == 2)
               ? channels
               : 1;
}

/* Splits stereo four frames at a time, and returns the frames that it did. */
static size_t deinterleave_stereo(const float *chunk, size_t count, float *left, float *right)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        const vec4 early = vec4_load(chunk + 2 * i);
        const vec4 late = vec4_load(chunk + 2 * i + 4);
        vec4_store(left + i, VEC4_SHUFFLE(early, late, 0, 2, 4, 6));
        vec4_store(right + i, VEC4_SHUFFLE(early, late, 1, 3, 5, 7));
    }
    return i;
}

static void store_frames(const struct samples_request *request, const float *chunk, size_t channels,
                         size_t count, const struct samples *samples, int64_t first)
{
    if (request->choice != CHANNELS_ONE && samples->channels < channels) {
        for (size_t i = 0; i < count; i++) {
            double sum = 0;
            for (size_t c = 0; c < channels; c++) {
                sum += chunk[i * channels + c];
            }
            samples->channel[0][first + (int64_t)i] = (float)(sum / (double)channels);
        }
        return;
    }
    const size_t done = samples->channels == 2
                            ? deinterleave_stereo(chunk, count, samples->channel[0] + first,
                                                  samples->channel[1] + first)
                            : 0;
    for (size_t c = 0; c < samples->channels; c++) {
        const float *in = chunk + (request->choice == CHANNELS_ONE ? request->channel - 1 : c);
        float *out = samples->channel[c] + first;
        for (size_t i = done; i < count; i++) {
            out[i] = in[i * channels];
        }
    }
}

/* Reads on to `end_frame`. The last range asks for more than the header states, and stops at once
 * if it gets any, since `samples` has no room for that. */
static bool read_range(struct sound_reader *reader, const struct samples_request *request,
                       const struct samples *samples, int64_t end_frame)
{
    const int64_t most = CHUNK_SAMPLES / (int64_t)reader->channels + 1;
    const int64_t end = end_frame < samples->frames ? end_frame : INT64_MAX;
    float *chunk = memory_aligned((size_t)most * reader->channels, sizeof *chunk);
    bool read = true;
    for (size_t count = 0, capacity = 0; read && count == capacity && reader->frames_read < end;) {
        const int64_t first = reader->frames_read;
        capacity = (size_t)(end - first < most ? end - first : most);
        const bool in_place = reader->channels == 1 && first + (int64_t)capacity <= samples->frames;
        read = sound_reader_read(reader, in_place ? samples->channel[0] + first : chunk, capacity,
                                 &count);
        if (reader->frames_read > samples->frames) {
            break;
        }
        if (read && !in_place) {
            store_frames(request, chunk, reader->channels, count, samples, first);
        }
    }
    free(chunk);
    return read;
}

/* An uncompressed file, cut into equal ranges for threads to take in turn. */
struct parallel_read {
    const struct samples_request *request;
    const struct samples *samples;
    size_t count; /* Of ranges. */
    atomic_size_t taken;
    atomic_bool failed;
    struct sound_reader readers[MAX_THREADS];
    struct diagnostics discarded[MAX_THREADS];
};

static int64_t range_start(const struct parallel_read *job, size_t index)
{
    return job->samples->frames * (int64_t)index / (int64_t)job->count;
}

static void read_ranges(void *context, size_t thread)
{
    struct parallel_read *job = context;
    struct sound_reader *reader = &job->readers[thread];
    for (size_t i = 0; !job->failed && (i = job->taken++) < job->count;) {
        if (!sound_reader_seek(reader, range_start(job, i)) ||
            !read_range(reader, job->request, job->samples, range_start(job, i + 1))) {
            job->failed = true;
        }
    }
}

/* If a thread fails, the file is read again in order, to report its first fault. */
static bool read_whole(struct sound_reader *reader, const struct samples_request *request,
                       const struct samples *samples)
{
    const size_t worthwhile = (size_t)samples->frames * reader->channels / MIN_THREAD_SAMPLES;
    const size_t wanted = request->threads < worthwhile ? request->threads : worthwhile;
    const size_t threads = wanted < MAX_THREADS ? wanted : MAX_THREADS;
    const size_t ranges = (size_t)samples->frames / RANGE_FRAMES;
    struct parallel_read job = {
        .request = request, .samples = samples, .count = ranges > threads ? ranges : threads};
    const bool parallel = reader->uncompressed && threads > 1;
    for (size_t i = 0; parallel && i < threads; i++) {
        if (!sound_reader_clone(&job.readers[i], reader, &job.discarded[i])) {
            job.failed = true;
        }
    }
    if (parallel) {
        threads_run(threads, read_ranges, &job);
    }
    for (size_t i = 0; i < threads; i++) {
        sound_reader_close(&job.readers[i]);
        diagnostics_free(&job.discarded[i]);
    }
    return (parallel && !job.failed) || read_range(reader, request, samples, samples->frames);
}

static bool check_length(const struct samples_request *request, double frames,
                         struct diagnostics *diagnostics)
{
    return frames <= LIMIT_SOURCE_FRAMES ||
           diagnose_error(
               diagnostics, request->where,
               "'%s' is longer than the limit of %d frames; cut out the part that you need",
               request->path, LIMIT_SOURCE_FRAMES);
}

static bool check_shape(const struct sound_reader *reader, const struct samples_request *request)
{
    if (reader->frames == 0) {
        return diagnose_error(reader->input.diagnostics, request->where,
                              "'%s' holds no sound; record or export it again", request->path);
    }
    if (request->choice == CHANNELS_ONE && request->channel > reader->channels) {
        return diagnose_error(reader->input.diagnostics, request->where,
                              "'%s' has no channel %zu; pick one from 1 to %zu", request->path,
                              request->channel, reader->channels);
    }
    return check_length(request, (double)reader->frames, reader->input.diagnostics);
}

/* Reads the file at the length that its header states, and again if there proves to be more. */
static struct samples *read_samples(struct arena *arena, struct sound_reader *reader,
                                    const struct samples_request *request)
{
    const bool doubtful = reader->frames < 0 || reader->frames > LIMIT_SOURCE_FRAMES;
    if ((doubtful && !sound_reader_measure(reader, LIMIT_SOURCE_FRAMES)) ||
        !check_shape(reader, request)) {
        return NULL;
    }
    struct samples *samples = samples_new(arena, channels_kept(request, reader->channels),
                                          reader->frames, reader->rate_hz);
    if (!read_whole(reader, request, samples)) {
        return NULL;
    }
    if (reader->frames_read > samples->frames) {
        return sound_reader_measure(reader, LIMIT_SOURCE_FRAMES)
                   ? read_samples(arena, reader, request)
                   : NULL;
    }
    samples_shorten(samples, reader->frames);
    return check_shape(reader, request) ? samples : NULL;
}

static struct samples *convert_rate(struct arena *arena, struct samples *from,
                                    const struct samples_request *request,
                                    struct diagnostics *diagnostics)
{
    if (!check_length(request, rate_conversion_frames(from, request->rate_hz), diagnostics)) {
        return NULL;
    }
    from->loops = request->loops;
    struct samples *to = rate_conversion_start(arena, from, request->rate_hz);
    if (to == NULL) {
        diagnose_error(diagnostics, request->where,
                       "cannot convert '%s' from %g Hz to %d Hz, which are more than %d times "
                       "apart; resample it first",
                       request->path, from->rate_hz, request->rate_hz, RATE_CONVERSION_MAX_RATIO);
    } else if (!request->converts_on_demand) {
        rate_conversion_make(to, 0, (size_t)to->frames);
        to->conversion = NULL;
    }
    return to;
}

struct samples *sound_load(struct arena *arena, const struct samples_request *request,
                           struct diagnostics *diagnostics)
{
    struct sound_reader reader;
    struct arena unconverted = {0};
    struct samples *samples = NULL;
    if (sound_reader_open(&reader, request->path, request->where, diagnostics)) {
        const bool converts = request->rate_hz != 0 && request->rate_hz != reader.rate_hz;
        reader.reorders &= !request->stored_order && request->choice != CHANNELS_AMBISONIC;
        samples = read_samples(converts && !request->converts_on_demand ? &unconverted : arena,
                               &reader, request);
        if (samples != NULL) {
            samples->header = header_facts_read(&reader, arena);
            samples = converts ? convert_rate(arena, samples, request, diagnostics) : samples;
        }
    }
    if (samples != NULL && request->choice == CHANNELS_AMBISONIC &&
        !ambix_convert(samples, request, diagnostics)) {
        samples = NULL;
    }
    sound_reader_close(&reader);
    arena_free(&unconverted);
    return samples;
}
