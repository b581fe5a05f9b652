/* Reads the commonest samples, little-endian integers of 16 or 24 bits. It gives the same floats as
 * libsndfile, which takes three times as long, since it converts them one by one from small reads.
 */
#ifndef GRANUM_SOUNDFILE_PCM_H
#define GRANUM_SOUNDFILE_PCM_H

#include "soundfile/reader.h"

/* Whether the reader's file holds such samples. */
bool pcm_can_read(const struct sound_reader *reader);

/* Returns the frames that it read. */
size_t pcm_read(const struct sound_reader *reader, float *out, size_t frames);

#endif
