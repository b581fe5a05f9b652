/* Reads any sound file that libsndfile knows, and refuses one that is damaged. */
#ifndef GRANUM_SOUND_READER_H
#define GRANUM_SOUND_READER_H

#include <stdint.h>

#include "base/diagnostics.h"

struct sound_reader {
    size_t channels;
    int rate_hz;
    int64_t stated_frames; /* What the header says, or -1 if it does not say. */
    int64_t frames_read;

    struct sf_private_tag *file;
    bool integers; /* Its samples cannot be NaN or infinite. */
    const char *path;
    struct location where;
    struct diagnostics *diagnostics;
};

/* Errors are placed at `where`. Open files on one thread only. Close the reader in any case. */
bool sound_reader_open(struct sound_reader *reader, const char *path, struct location where,
                       struct diagnostics *diagnostics);

/* Reads interleaved finite frames, and sets `*count`: fewer than `capacity` only at the end. */
bool sound_reader_read(struct sound_reader *reader, float *frames, size_t capacity, size_t *count);

void sound_reader_close(struct sound_reader *reader);

#endif
