/* Widest paths from a face of the box, through a map of squared radii. */
#ifndef MORPH_MORPHOLOGY_FLOOD_PRIVATE_H
#define MORPH_MORPHOLOGY_FLOOD_PRIVATE_H

#include "libmorph/volume/volume.h"

/* Finds the largest value that a path from the inlet to the opposite face never falls below, or 0.
 * No value of `map` may exceed `largest`.
 *
 * A u8 map is flooded only that far and is only read, so that threads may share it. In a
 * u32 map each value becomes the largest with which its voxel can be reached. */
MORPH_MUST_USE morph_error *morph_flood(const morph_volume *map, uint32_t largest, int axis,
                                        bool from_far_face, uint32_t *critical);

#endif
