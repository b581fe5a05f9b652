/* Reads raw integers into the end of the caller's buffer, and widens them to floats in place. */
#include "soundfile/pcm.h"

#include <sndfile.h>

#include "numeric/vec4.h"

typedef int32_t four_ints __attribute__((vector_size(sizeof(vec4))));

bool pcm_can_read(const struct sound_reader *reader)
{
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && reader->uncompressed &&
           !reader->container.low_24_bits &&
           (reader->integer_bits == 16 || reader->integer_bits == 24) &&
           sf_command(reader->file, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0) == SF_FALSE;
}

/* The four bytes that end with a sample, which is then their top bits. */
static inline int32_t word_ending_with(const unsigned char *raw, size_t sample, size_t bytes)
{
    int32_t word = 0;
    memcpy(&word, raw + (sample + 1) * bytes - sizeof word, sizeof word);
    return word;
}

/* The floats never catch up with a sample that is still to be read. */
static inline void widen(float *out, const unsigned char *raw, size_t count, size_t bytes)
{
    const int32_t mask = -(1 << 8 * (sizeof mask - bytes));
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        const four_ints words = {
            word_ending_with(raw, i, bytes), word_ending_with(raw, i + 1, bytes),
            word_ending_with(raw, i + 2, bytes), word_ending_with(raw, i + 3, bytes)};
        vec4_store(out + i, __builtin_convertvector(words & mask, vec4) * 0x1p-31F);
    }
    for (; i < count; i++) {
        out[i] = (float)(word_ending_with(raw, i, bytes) & mask) * 0x1p-31F;
    }
}

size_t pcm_read(const struct sound_reader *reader, float *out, size_t frames)
{
    const size_t bytes = (size_t)reader->integer_bits / 8;
    const size_t count = frames * reader->channels;
    unsigned char *raw = (unsigned char *)out + count * (sizeof *out - bytes);
    const sf_count_t got = sf_read_raw(reader->file, raw, (sf_count_t)(count * bytes));
    const size_t read = got > 0 ? (size_t)got / bytes / reader->channels : 0;
    /* With a constant size, the compiler makes a far quicker loop. */
    if (bytes == 2) {
        widen(out, raw, read * reader->channels, 2);
    } else {
        widen(out, raw, read * reader->channels, 3);
    }
    return read;
}
