/* Reads any sound file that libsndfile knows, and says so if it is not whole. Channels come in
 * WAV's order, whatever order the format stores them in. */
#ifndef GRANUM_SOUNDFILE_READER_H
#define GRANUM_SOUNDFILE_READER_H

#include "soundfile/container.h"

/* It must stay where it was opened. */
struct sound_reader {
    size_t channels;
    int rate_hz;
    int integer_bits; /* Of plain PCM, which cannot be NaN or infinite; otherwise 0. */
    /* What the header states, or -1 if it does not say. A compressed file may prove it wrong, and
     * it is corrected when reading reaches the end. */
    int64_t frames;
    int64_t frames_read;
    bool uncompressed;     /* `frames` is exact, and any frame can be sought. */
    uint32_t channel_mask; /* The speakers that the file names, or 0. */
    bool reorders;         /* Clear it to have the channels as they are stored. */
    bool not_sound;        /* After a failure: it is another kind of file, not a damaged sound. */

    struct input input;
    struct container container;
    struct sf_private_tag *file;
    int64_t position; /* libsndfile's, in the container's view. */
    bool ended;
};

/* Errors are placed at `where`. Close the reader in any case. Use readers on one thread, and while
 * no other prints: they catch what the MPEG decoder writes to standard error. */
bool sound_reader_open(struct sound_reader *reader, const char *path, struct location where,
                       struct diagnostics *diagnostics);

/* Opens another reader of an uncompressed file. It may be read on any thread. */
bool sound_reader_clone(struct sound_reader *clone, const struct sound_reader *reader,
                        struct diagnostics *diagnostics);

/* Moves to a frame of an uncompressed file whose end has not been reached. It reports nothing. */
bool sound_reader_seek(struct sound_reader *reader, int64_t frame);

/* These read interleaved finite frames, and set `*count`: fewer than `capacity` only at the end. */
bool sound_reader_read(struct sound_reader *reader, float *frames, size_t capacity, size_t *count);
bool sound_reader_read_precisely(struct sound_reader *reader, double *frames, size_t capacity,
                                 size_t *count);

/* Makes `frames` exact by decoding what is left, and goes back to the start. It gives up once past
 * `max_frames`, and `frames` is then more than that. */
bool sound_reader_measure(struct sound_reader *reader, int64_t max_frames);

/* Safe on a zeroed reader. */
void sound_reader_close(struct sound_reader *reader);

#endif
