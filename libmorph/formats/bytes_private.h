/* Numbers at any place in a binary header, in either byte order. */
#ifndef MORPH_FORMATS_BYTES_PRIVATE_H
#define MORPH_FORMATS_BYTES_PRIVATE_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const void *start;
    bool big_endian;
} morph_bytes;

/* `width` is 1 to 8 bytes. */
static inline uint64_t morph_bytes_unsigned(morph_bytes bytes, int64_t at, int width) {
    uint64_t value = 0;
    memcpy(&value, (const char *)bytes.start + at, (size_t)width);
    return bytes.big_endian ? __builtin_bswap64(value) >> (64 - 8 * width) : value;
}

static inline int64_t morph_bytes_signed(morph_bytes bytes, int64_t at, int width) {
    const uint64_t sign = UINT64_C(1) << (8 * width - 1);
    return (int64_t)((morph_bytes_unsigned(bytes, at, width) ^ sign) - sign);
}

/* `width` is 4 or 8. */
static inline double morph_bytes_real(morph_bytes bytes, int64_t at, int width) {
    const union {
        uint64_t word;
        float single;
        double full;
    } value = {morph_bytes_unsigned(bytes, at, width)};
    return width == 4 ? value.single : value.full;
}

#endif
