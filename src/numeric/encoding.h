/* How samples are stored. Encoded frames are interleaved, packed and little-endian. */
#ifndef GRANUM_NUMERIC_ENCODING_H
#define GRANUM_NUMERIC_ENCODING_H

#include <stddef.h>

enum encoding { ENCODING_PCM16, ENCODING_PCM24, ENCODING_PCM32, ENCODING_FLOAT };

/* Their names, then NULL. */
extern const char *const ENCODING_NAMES[];

static inline size_t encoding_bytes(enum encoding encoding)
{
    return encoding == ENCODING_PCM16 ? 2 : encoding == ENCODING_PCM24 ? 3 : 4;
}

#endif
