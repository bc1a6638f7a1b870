/* The compressions, filters and checksums of chunks. All are safe from any thread. */
#ifndef MORPH_FORMATS_CODEC_PRIVATE_H
#define MORPH_FORMATS_CODEC_PRIVATE_H

#include "libmorph/core/memory.h"

typedef enum {
    MORPH_DEFLATE, /* in the frame of zlib or of gzip */
    MORPH_ZSTD,
    MORPH_BLOSC,
    MORPH_LZ4,       /* one bare block */
    MORPH_SIZED_LZ4, /* the same after four bytes of length, as numcodecs writes it */
    MORPH_LZF,
    MORPH_SHUFFLE, /* the first bytes of all values, then the second, and so on */
    MORPH_CRC32C,  /* this and the next are four bytes after the data */
    MORPH_FLETCHER32,
} morph_codec_kind;

typedef struct {
    morph_codec_kind kind;
    int width; /* of a shuffled value, in bytes */
} morph_codec;

/* Loads the library that a codec needs, or says what is missing. Call it before decoding. */
MORPH_MUST_USE morph_error *morph_codec_load(morph_codec_kind kind);

/* The length of the result, or -1 if the data is damaged or would pass `room`. A checksum is only
 * verified: its result is the start of `packed`. */
int64_t morph_codec_decode(morph_codec codec, const void *packed, int64_t length, void *plain,
                           int64_t room);

/* More than any of them makes of `bytes`. */
static inline int64_t morph_codec_bound(int64_t bytes) {
    return bytes + bytes / 4 + 1024;
}

/* Into morph_codec_bound() bytes, quickly and in zlib's frame. The length, or -1 without memory. */
int64_t morph_deflate(const void *plain, int64_t length, void *packed);
void morph_shuffle(const void *plain, int64_t length, int width, void *shuffled);

#endif
