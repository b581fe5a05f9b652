/* A 64-bit checksum, the same on every machine. It finds accidents, not forgeries. */
#ifndef GRANUM_NUMERIC_DIGEST_H
#define GRANUM_NUMERIC_DIGEST_H

#include <stddef.h>
#include <stdint.h>

/* Each returns the digest with more added. Start from 0. */
uint64_t digest_number(uint64_t digest, uint64_t number);
uint64_t digest_real(uint64_t digest, double number);
uint64_t digest_text(uint64_t digest, const char *text);

/* Bytes may be added in any runs that are multiples of 4 long, to the same result. */
uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t count);

#endif
