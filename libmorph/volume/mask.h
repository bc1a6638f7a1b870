/* Which voxels of a box belong to the sample. It is held as runs, so a core or a slab takes a few
 * bytes for each row. */
#ifndef MORPH_VOLUME_MASK_H
#define MORPH_VOLUME_MASK_H

#include "libmorph/volume/header.h"

typedef struct morph_mask morph_mask;

/* At first every voxel is sample. */
MORPH_MUST_USE morph_error *morph_mask_create(const int64_t size[3], morph_mask **mask);

/* NULL is ignored. */
void morph_mask_free(morph_mask *mask);

/* Refuses a mask whose size is not that of `header`. */
MORPH_MUST_USE morph_error *morph_mask_check(const morph_mask *mask, const morph_header *header);

/* Replaces slice `z`: a byte for each voxel, which is not 0 in the sample. */
MORPH_MUST_USE morph_error *morph_mask_put(morph_mask *mask, int64_t z, const uint8_t *inside);

/* Slice `z`, as 1 in the sample and 0 outside. Several threads may read at once. */
void morph_mask_get(const morph_mask *mask, int64_t z, uint8_t *inside);

/* The sample's voxels in slice `z`. */
int64_t morph_mask_voxels(const morph_mask *mask, int64_t z);

/* Packs the sample's elements of slice `z` into `packed`, and counts them. */
int64_t morph_mask_gather(const morph_mask *mask, int64_t z, const void *slice, size_t element_size,
                          void *packed);

/* Sets each element of slice `z` that is outside the sample to `*element`. */
void morph_mask_fill(const morph_mask *mask, int64_t z, const void *element, size_t element_size,
                     void *slice);

#endif
