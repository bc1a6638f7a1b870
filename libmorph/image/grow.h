/* Segmenting by growth. A threshold gives every edge between the darkest and the brightest phase a
 * false film of the phases between them, and turns noise into specks. Here phases start from seeds
 * that surely are theirs, spread up to the strongest edge, and have their fronts settled where a
 * blurred copy of them best matches the scan. */
#ifndef MORPH_IMAGE_GROW_H
#define MORPH_IMAGE_GROW_H

#include "libmorph/image/segment.h"

/* Gives each voxel the grey level of its phase, as f32, and moves the thresholds of `options`
 * midway between those levels; morph_slices_segment() then makes the labels. The thresholds first
 * say which seeds are whose, unless `rethink` lets multi-level Otsu choose them from the seeds.
 * Voxels that are outside the mask or not finite take no part, and stay as they are.
 *
 * This takes every slice before it returns, and holds about 13 bytes for each voxel. */
MORPH_MUST_USE morph_error *morph_slices_grow(morph_slices **slices, morph_segment_options *options,
                                              bool rethink, const morph_progress *progress);

#endif
