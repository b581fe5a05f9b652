/* A 64-bit checksum. */
#include "numeric/digest.h"

#include <string.h>

/* Each step can be undone, so a change to one number always changes the result. */
uint64_t digest_number(uint64_t digest, uint64_t number)
{
    const uint64_t mixed = ((digest ^ number) + 1) * 0x9E3779B97F4A7C15U;
    return mixed << 29 | mixed >> 35;
}

uint64_t digest_real(uint64_t digest, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return digest_number(digest, bits);
}

uint64_t digest_text(uint64_t digest, const char *text)
{
    return digest_bytes(digest_number(digest, strlen(text)), text, strlen(text));
}

uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t count)
{
    const unsigned char *at = bytes;
    for (; count >= 4; count -= 4, at += 4) {
        digest = digest_number(digest, at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 |
                                           (uint32_t)at[3] << 24);
    }
    for (; count > 0; count--) {
        digest = digest_number(digest, *at++);
    }
    return digest;
}
