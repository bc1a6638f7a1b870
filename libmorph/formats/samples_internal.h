/* Numbers as files store them, and their way into the toolkit's types. */
#ifndef MORPH_FORMATS_SAMPLES_INTERNAL_H
#define MORPH_FORMATS_SAMPLES_INTERNAL_H

#include "libmorph/volume/header.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "the formats assume a little-endian host");

typedef struct {
    char kind; /* as in NumPy: 'u' unsigned, 'i' signed, 'f' floating */
    int bits;
} morph_samples;

morph_samples morph_samples_of(morph_type type);

/* The smallest type that holds them. Integers of 64 bits become i32. */
MORPH_MUST_USE morph_error *morph_samples_type(morph_samples samples, morph_type *type);

/* Whether they are stored exactly as that type. */
bool morph_samples_are_native(morph_samples samples);

/* Converts samples `first`, `first + stride`, ... into `count` values of that type. Whole bytes are
 * in this machine's order; other widths are packed from the highest bit down, as in TIFF. */
MORPH_MUST_USE morph_error *morph_samples_unpack(morph_samples samples, const void *stored,
                                                 int64_t first, int64_t stride, void *values,
                                                 int64_t count);

void morph_swap_bytes(void *values, size_t size, int64_t count);

/* Copies `count` values of `size` bytes. The strides count values. */
void morph_copy_strided(const void *source, int64_t source_stride, void *target,
                        int64_t target_stride, size_t size, int64_t count);

#endif
