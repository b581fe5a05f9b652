/* Reads sound files. */
#include "sound/reader.h"

#include <math.h>
#include <sndfile.h>
#include <string.h>

bool sound_reader_open(struct sound_reader *reader, const char *path, struct location where,
                       struct diagnostics *diagnostics)
{
    SF_INFO info = {0};
    *reader = (struct sound_reader){.file = sf_open(path, SFM_READ, &info),
                                    .path = path,
                                    .where = where,
                                    .diagnostics = diagnostics};
    if (reader->file == NULL) {
        return diagnose_error(diagnostics, where,
                              "cannot read '%s' as sound (%s); convert it to WAV or FLAC", path,
                              sf_strerror(NULL));
    }
    const int subtype = info.format & SF_FORMAT_SUBMASK;
    reader->channels = (size_t)info.channels;
    reader->rate_hz = info.samplerate;
    reader->stated_frames = info.frames < SF_COUNT_MAX ? info.frames : -1;
    reader->integers = subtype >= SF_FORMAT_PCM_S8 && subtype <= SF_FORMAT_PCM_U8;
    return true;
}

static bool check_finite(const struct sound_reader *reader, const float *samples, size_t count)
{
    for (size_t i = 0; !reader->integers && i < count; i++) {
        if (!isfinite(samples[i])) {
            const int64_t frame = reader->frames_read + (int64_t)(i / reader->channels);
            return diagnose_error(reader->diagnostics, reader->where,
                                  "'%s' holds a sample that is NaN or infinite, at %g s; repair it "
                                  "or export it again",
                                  reader->path, (double)frame / reader->rate_hz);
        }
    }
    return true;
}

bool sound_reader_read(struct sound_reader *reader, float *frames, size_t capacity, size_t *count)
{
    *count = (size_t)sf_readf_float(reader->file, frames, (sf_count_t)capacity);
    if (!check_finite(reader, frames, *count * reader->channels)) {
        return false;
    }
    reader->frames_read += (int64_t)*count;
    const double seconds = (double)reader->frames_read / reader->rate_hz;
    if (sf_error(reader->file) != SF_ERR_NO_ERROR) {
        return diagnose_error(reader->diagnostics, reader->where,
                              "'%s' is damaged at %g s (%s); copy or export it again", reader->path,
                              seconds, sf_strerror(reader->file));
    }
    return *count == capacity || reader->frames_read >= reader->stated_frames ||
           diagnose_error(reader->diagnostics, reader->where,
                          "'%s' ends at %g s, before the %g s that its header states; copy or "
                          "export it again",
                          reader->path, seconds, (double)reader->stated_frames / reader->rate_hz);
}

void sound_reader_close(struct sound_reader *reader)
{
    if (reader->file != NULL) {
        (void)sf_close(reader->file);
    }
    *reader = (struct sound_reader){0};
}
