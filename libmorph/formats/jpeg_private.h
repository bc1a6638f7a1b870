/* JPEG with 8 bits a sample, baseline or progressive, for files and for frames within others. */
#ifndef MORPH_FORMATS_JPEG_PRIVATE_H
#define MORPH_FORMATS_JPEG_PRIVATE_H

#include "libmorph/core/memory.h"

typedef struct {
    int64_t width, height;
    int channels;    /* 1, or 3 for red, green and blue, which lie together */
    uint8_t *pixels; /* in the pool */
} morph_jpeg;

/* Safe from any thread. Data that is cut off or damaged is an error, and never filled in. */
MORPH_MUST_USE morph_error *morph_jpeg_decode(const void *bytes, int64_t length, morph_pool *pool,
                                              morph_jpeg *image);

#endif
