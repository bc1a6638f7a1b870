/* The map that the critical throat is found in. */
#ifndef MORPH_MORPHOLOGY_THROAT_INTERNAL_H
#define MORPH_MORPHOLOGY_THROAT_INTERNAL_H

#include "libmorph/morphology/throat.h"

enum {
    MORPH_THROAT_REACH = MORPH_WIDEST_THROAT / 2 - 1,
    MORPH_THROAT_CAP = (MORPH_THROAT_REACH + 1) * (MORPH_THROAT_REACH + 1),
};

/* The squared distances of distance.h, up to MORPH_THROAT_CAP, into one byte for each voxel. They
 * depend only on voxels within MORPH_THROAT_REACH along each axis. */
MORPH_MUST_USE morph_error *morph_capped_distances(const morph_region *region, uint8_t *map);

#endif
