/* Decodes a sound file with libsndfile, which reads it through the view that container.c sets up.
 */
#include "soundfile/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/memory.h"
#include "base/output.h"
#include "base/path.h"
#include "base/system.h"
#include "soundfile/pcm.h"

static sf_count_t io_length(void *context)
{
    const struct sound_reader *reader = context;
    return reader->container.view.size;
}

static sf_count_t io_tell(void *context)
{
    const struct sound_reader *reader = context;
    return reader->position;
}

static sf_count_t io_seek(sf_count_t offset, int whence, void *context)
{
    struct sound_reader *reader = context;
    const int64_t base = whence == SEEK_SET   ? 0
                         : whence == SEEK_CUR ? reader->position
                                              : reader->container.view.size;
    if (offset < -base || offset > INT64_MAX - base) {
        return -1;
    }
    return reader->position = base + offset;
}

static sf_count_t io_read(void *bytes, sf_count_t count, void *context)
{
    struct sound_reader *reader = context;
    const sf_count_t got =
        (sf_count_t)view_read(&reader->container.view, reader->position, bytes, (size_t)count);
    reader->position += got;
    return got;
}

/* The MPEG decoder reports damage only by printing, so standard error goes to a scratch file
 * while it runs. All threads share that stream, so they take turns. */
static pthread_mutex_t stderr_lock = PTHREAD_MUTEX_INITIALIZER;

struct stderr_capture {
    bool has_lock;
    int saved;
    int caught;
};

static struct stderr_capture stderr_capture_begin(bool needed)
{
    struct stderr_capture capture = {needed, -1, -1};
    if (needed) {
        (void)pthread_mutex_lock(&stderr_lock);
    }
    if (needed && (capture.saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0)) >= 0 &&
        (capture.caught = system_open_small_scratch()) >= 0) {
        (void)dup2(capture.caught, STDERR_FILENO);
    }
    return capture;
}

/* Returns whether anything was printed. */
static bool stderr_capture_end(struct stderr_capture capture)
{
    const bool spoke = capture.caught >= 0 && lseek(capture.caught, 0, SEEK_CUR) > 0;
    if (capture.caught >= 0) {
        (void)dup2(capture.saved, STDERR_FILENO);
        (void)close(capture.caught);
    }
    if (capture.saved >= 0) {
        (void)close(capture.saved);
    }
    if (capture.has_lock) {
        (void)pthread_mutex_unlock(&stderr_lock);
    }
    return spoke;
}

static int integer_bits(int subtype)
{
    return subtype == SF_FORMAT_PCM_U8                                  ? 8
           : subtype >= SF_FORMAT_PCM_S8 && subtype <= SF_FORMAT_PCM_32 ? 8 * subtype
                                                                        : 0;
}

static bool is_uncompressed(int format)
{
    const int type = format & SF_FORMAT_TYPEMASK;
    const int subtype = format & SF_FORMAT_SUBMASK;
    return (integer_bits(subtype) > 0 || subtype == SF_FORMAT_FLOAT ||
            subtype == SF_FORMAT_DOUBLE) &&
           (type == SF_FORMAT_WAV || type == SF_FORMAT_WAVEX || type == SF_FORMAT_RF64 ||
            type == SF_FORMAT_W64 || type == SF_FORMAT_AIFF || type == SF_FORMAT_CAF ||
            type == SF_FORMAT_AU);
}

static bool has_sound_extension(const char *path)
{
    static const char *const extensions[] = {".wav",  ".wave", ".aif", ".aiff", ".aifc",
                                             ".flac", ".caf",  ".w64", ".rf64", ".ogg",
                                             ".oga",  ".opus", ".mp3", ".mp2"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        found |= strcasecmp(path_extension(path), extensions[i]) == 0;
    }
    return found;
}

static bool refuse_file(struct sound_reader *reader)
{
    static const uint64_t apple_double = 0x00051607; /* What macOS leaves as "._NAME". */
    const struct input *input = &reader->input;
    const struct container *container = &reader->container;
    if (!input_check(input)) {
        return false;
    }
    if (container->damaged) {
        return diagnose_error(input->diagnostics, input->where,
                              "'%s' is cut short or damaged before its sound begins; copy or "
                              "export it again",
                              input->path);
    }
    const bool unknown =
        container->kind == CONTAINER_OTHER && sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT;
    const bool too_small = container->kind == CONTAINER_OTHER && input->size < 12;
    reader->not_sound = ((unknown || too_small) && !has_sound_extension(input->path)) ||
                        view_number(&container->view, 0, 4, true) == apple_double;
    return diagnose_error(
        input->diagnostics, input->where,
        "cannot read '%s' as sound (%s); %sconvert it with " SOUND_CONVERT_COMMAND, input->path,
        container->unreadable != NULL        ? container->unreadable
        : unknown || too_small               ? "it starts as no known format does"
        : container->kind == CONTAINER_OTHER ? sf_strerror(NULL)
                                             : "libsndfile cannot decode its header or its codec",
        container->unreadable != NULL ? "" : "if other programs play it, ");
}

static SNDFILE *open_view(struct sound_reader *reader, SF_INFO *info)
{
    SF_VIRTUAL_IO io = {io_length, io_seek, io_read, NULL, io_tell};
    reader->position = 0;
    return sf_open_virtual(&io, SFM_READ, info, reader);
}

/* libsndfile needs the name of a file with no header, such as .vox or .gsm, and of a Sound Designer
 * II file, whose header lies in a second one. */
static SNDFILE *open_by_name(struct sound_reader *reader, SF_INFO *info)
{
    const struct input *input = &reader->input;
    SNDFILE *file = sf_open(input->path, SFM_READ, info);
    if (file == NULL || (info->format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RAW) {
        return file;
    }
    /* It would leave out the first bytes, in which it looked for a header. */
    (void)sf_close(file);
    if ((info->format & SF_FORMAT_SUBMASK) != SF_FORMAT_GSM610) {
        diagnose_warning(input->diagnostics, input->where,
                         "'%s' has no header, so its encoding and its rate of %d Hz are guessed "
                         "from its name; listen to it, and save it as WAV",
                         input->path, info->samplerate);
    }
    return open_view(reader, info);
}

static bool open_library(struct sound_reader *reader)
{
    const struct input *input = &reader->input;
    const struct container *container = &reader->container;
    const bool other = container->kind == CONTAINER_OTHER;
    SF_INFO info = {0};
    const struct stderr_capture capture =
        stderr_capture_begin(other || container->kind == CONTAINER_MPEG);
    reader->file = container->kind != CONTAINER_FOREIGN ? open_view(reader, &info) : NULL;
    if (reader->file == NULL && other && output_is_file(input->path) &&
        !has_sound_extension(input->path)) {
        reader->file = open_by_name(reader, &info);
    }
    (void)stderr_capture_end(capture);
    if (reader->file == NULL) {
        return refuse_file(reader);
    }
    if (other) {
        diagnose_note(input->diagnostics, input->where,
                      "in the format of '%s', granum cannot tell whether a file is whole; convert "
                      "it to WAV or FLAC to have that checked",
                      input->path);
    }
    reader->channels = (size_t)info.channels;
    reader->rate_hz = info.samplerate;
    reader->integer_bits =
        container->low_24_bits ? 24 : integer_bits(info.format & SF_FORMAT_SUBMASK);
    reader->uncompressed = is_uncompressed(info.format);
    reader->frames = container->frames > 0        ? container->frames
                     : info.frames < SF_COUNT_MAX ? info.frames
                                                  : -1;
    reader->frames_read = 0;
    reader->ended = false;
    return reader->channels <= LIMIT_CHANNELS ||
           diagnose_error(input->diagnostics, input->where,
                          "'%s' has %zu channels, and the limit is %d; split it", input->path,
                          reader->channels, LIMIT_CHANNELS);
}

bool sound_reader_open(struct sound_reader *reader, const char *path, struct location where,
                       struct diagnostics *diagnostics)
{
    *reader = (struct sound_reader){0};
    if (!input_open(&reader->input, path, where, diagnostics) ||
        !container_inspect(&reader->input, &reader->container) || !open_library(reader)) {
        return false;
    }
    const struct channel_map *map = &reader->container.channel_map;
    reader->channel_mask = channel_map_mask(map, reader->channels);
    for (size_t c = 1; reader->channel_mask != 0 && c < reader->channels; c++) {
        reader->reorders |= map->position[c] < map->position[c - 1];
    }
    return true;
}

bool sound_reader_clone(struct sound_reader *clone, const struct sound_reader *reader,
                        struct diagnostics *diagnostics)
{
    *clone = *reader;
    clone->container.view = view_clone(&reader->container.view, &clone->input);
    clone->input.diagnostics = diagnostics;
    clone->input.descriptor = fcntl(reader->input.descriptor, F_DUPFD_CLOEXEC, 0);
    clone->input.error = clone->input.descriptor < 0 ? errno : 0;
    return open_library(clone) && clone->frames == reader->frames;
}

bool sound_reader_seek(struct sound_reader *reader, int64_t frame)
{
    reader->frames_read = frame;
    return sf_seek(reader->file, frame, SEEK_SET) == frame;
}

bool sound_reader_measure(struct sound_reader *reader, int64_t max_frames)
{
    if (reader->uncompressed) {
        return true;
    }
    float chunk[16 * LIMIT_CHANNELS];
    for (size_t count = 0; !reader->ended && reader->frames_read <= max_frames;) {
        if (!sound_reader_read(reader, chunk, COUNT_OF(chunk) / reader->channels, &count)) {
            return false;
        }
    }
    const int64_t frames = reader->frames_read;
    (void)sf_close(reader->file);
    const bool opened = open_library(reader);
    reader->frames = frames;
    return opened;
}

/* Room for interleaved samples, as floats or as doubles. One of the two is NULL. */
struct sample_buffer {
    float *floats;
    double *doubles;
};

static double get_sample(struct sample_buffer buffer, size_t index)
{
    return buffer.floats != NULL ? buffer.floats[index] : buffer.doubles[index];
}

static void set_sample(struct sample_buffer buffer, size_t index, double sample)
{
    if (buffer.floats != NULL) {
        buffer.floats[index] = (float)sample;
    } else {
        buffer.doubles[index] = sample;
    }
}

static void reorder_channels(const struct sound_reader *reader, struct sample_buffer buffer,
                             size_t frames)
{
    size_t place[SPEAKER_POSITIONS];
    for (size_t c = 0; c < reader->channels; c++) {
        place[c] = mask_channel(reader->channel_mask, reader->container.channel_map.position[c]);
    }
    for (size_t first = 0; first < frames * reader->channels; first += reader->channels) {
        double frame[SPEAKER_POSITIONS];
        for (size_t c = 0; c < reader->channels; c++) {
            frame[c] = get_sample(buffer, first + c);
        }
        for (size_t c = 0; c < reader->channels; c++) {
            set_sample(buffer, first + place[c], frame[c]);
        }
    }
}

/* Checks the frames that were just decoded, and brings them into the form that callers expect. */
static bool finish_samples(const struct sound_reader *reader, struct sample_buffer buffer,
                           size_t frames)
{
    const size_t samples = frames * reader->channels;
    for (size_t i = 0; reader->integer_bits == 0 && i < samples; i++) {
        if (!isfinite(get_sample(buffer, i))) {
            const int64_t frame = reader->frames_read - (int64_t)(frames - i / reader->channels);
            return diagnose_error(reader->input.diagnostics, reader->input.where,
                                  "'%s' holds a sample that is NaN or infinite, at %g s; repair it "
                                  "or export it again",
                                  reader->input.path, (double)frame / reader->rate_hz);
        }
    }
    /* Where the spare byte does not repeat the sign, a negative sample comes out at 1 or more. */
    for (size_t i = 0; reader->container.low_24_bits && i < samples; i++) {
        const double sample = 256 * get_sample(buffer, i);
        set_sample(buffer, i, sample < 1 ? sample : sample - 2);
    }
    if (reader->reorders) {
        reorder_channels(reader, buffer, frames);
    }
    return true;
}

static bool refuse_damage(const struct sound_reader *reader)
{
    return diagnose_error(reader->input.diagnostics, reader->input.where,
                          "'%s' is damaged at or before %g s (%s); copy it again, or keep the rest "
                          "with " SOUND_CONVERT_COMMAND,
                          reader->input.path, (double)reader->frames_read / reader->rate_hz,
                          sf_strerror(reader->file));
}

/* The decoder has no more to give. Compares what it gave with what the header states. */
static bool reach_end(struct sound_reader *reader, bool failed)
{
    const struct input *input = &reader->input;
    const int64_t stated = reader->frames;
    const double seconds = (double)reader->frames_read / reader->rate_hz;
    reader->ended = true;
    reader->frames = reader->frames_read;
    if (reader->frames == stated) {
        if (failed) { /* A mere tag after the last frame is an error to the decoder too. */
            flac_check_rest(&reader->container.view);
        }
        return true;
    }
    if (failed && reader->position < reader->container.view.size) {
        return refuse_damage(reader);
    }
    if (stated >= 0) {
        diagnose_warning(input->diagnostics, input->where,
                         "'%s' %s the %g s that its header states, and the %g s that it has are "
                         "read; copy it again, or keep those with " SOUND_CONVERT_COMMAND,
                         input->path,
                         reader->frames > stated ? "goes on past"
                                                 : "is cut short or damaged: it ends before",
                         (double)stated / reader->rate_hz, seconds);
    } else if (failed) {
        diagnose_warning(input->diagnostics, input->where,
                         "'%s' is cut short or damaged at %g s, and is read up to there; copy it "
                         "again, or keep what is there with " SOUND_CONVERT_COMMAND,
                         input->path, seconds);
    }
    return true;
}

static size_t decode(struct sound_reader *reader, struct sample_buffer buffer, size_t first,
                     size_t frames)
{
    const size_t offset = first * reader->channels;
    if (buffer.floats != NULL && pcm_can_read(reader)) {
        return pcm_read(reader, buffer.floats + offset, frames);
    }
    const struct stderr_capture capture =
        stderr_capture_begin(reader->container.kind == CONTAINER_MPEG);
    const sf_count_t count =
        buffer.floats != NULL
            ? sf_readf_float(reader->file, buffer.floats + offset, (sf_count_t)frames)
            : sf_readf_double(reader->file, buffer.doubles + offset, (sf_count_t)frames);
    if (stderr_capture_end(capture)) {
        container_warn_damage(&reader->input);
    }
    return count > 0 ? (size_t)count : 0;
}

/* No call to the decoder crosses the stated end, so that an error before it is told from one after.
 * Only FLAC is asked for more, since libsndfile was not shown its length. */
static bool read_frames(struct sound_reader *reader, struct sample_buffer buffer, size_t capacity,
                        size_t *count)
{
    bool read = true;
    for (*count = 0; read && *count < capacity && !reader->ended;) {
        const int64_t left = reader->frames - reader->frames_read;
        const size_t room = capacity - *count;
        const size_t wanted = left > 0 && (uint64_t)left < room ? (size_t)left : room;
        const bool asks = left != 0 || reader->container.kind == CONTAINER_FLAC;
        size_t got = asks ? decode(reader, buffer, *count, wanted) : 0;
        const bool failed = sf_error(reader->file) != SF_ERR_NO_ERROR;
        got = failed && left == 0 ? 0 : got; /* What lies beyond junk is not the same sound. */
        *count += got;
        reader->frames_read += (int64_t)got;
        read = input_check(&reader->input) &&
               (got < wanted ? reach_end(reader, failed) : !failed || refuse_damage(reader));
    }
    return read && finish_samples(reader, buffer, *count);
}

bool sound_reader_read(struct sound_reader *reader, float *frames, size_t capacity, size_t *count)
{
    return read_frames(reader, (struct sample_buffer){.floats = frames}, capacity, count);
}

bool sound_reader_read_precisely(struct sound_reader *reader, double *frames, size_t capacity,
                                 size_t *count)
{
    return read_frames(reader, (struct sample_buffer){.doubles = frames}, capacity, count);
}

void sound_reader_close(struct sound_reader *reader)
{
    if (reader->file != NULL) {
        (void)sf_close(reader->file);
    }
    view_free(&reader->container.view);
    input_close(&reader->input);
    *reader = (struct sound_reader){0};
}
