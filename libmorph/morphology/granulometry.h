/* Size distributions of a region. Sizes are diameters in voxels, weighted by volume, and every
 * distinct size counts. What lies beyond the box, or outside the sample, is no obstacle. An empty
 * region is refused, and so is one that fills the box, unless for chords. */
#ifndef MORPH_MORPHOLOGY_GRANULOMETRY_H
#define MORPH_MORPHOLOGY_GRANULOMETRY_H

#include "libmorph/core/progress.h"
#include "libmorph/morphology/region.h"
#include "libmorph/result/result.h"

typedef struct {
    morph_volume map; /* f32: the size at each voxel, or 0 where it has none */
    int64_t count;    /* of distinct sizes */
    double *diameter; /* rising */
    int64_t *voxels;  /* that have each size */
    int64_t total;    /* their sum */
    morph_pool pool;
} morph_sizes;

/* With d(c) the distance from centre c to the nearest centre outside the region, the size at p is
 * the largest 2 d(c) with |p - c| < d(c) (Hildebrand and Ruegsegger 1997). It takes a little over
 * 4 bytes a voxel. */
MORPH_MUST_USE morph_error *morph_local_thickness(const morph_region *region,
                                                  const morph_progress *progress,
                                                  morph_sizes *sizes);

/* The size at p is that of the largest ball that covers p after entering through the face at the
 * start of `axis`, or at its end. Voxels that none reaches have no size. `critical` is the diameter
 * of the largest ball that gets to the opposite face, as in throat.h, or 0. */
MORPH_MUST_USE morph_error *morph_intrusion(const morph_region *region, int axis,
                                            bool from_far_face, const morph_progress *progress,
                                            morph_sizes *sizes, double *critical);

/* The pressure, in Pa, at which a fluid that does not wet the walls enters a tube of this diameter
 * in metres (Washburn 1921), or in 2 `dimensions` a slit. The contact angle is in radians. */
double morph_capillary_pressure(double diameter, double surface_tension, double contact_angle,
                                int dimensions);

/* The size at p is the length of the run of the region through p along `axis`. `cut` is the share
 * of the region in runs that end at a face of the box or at the outside, and may in truth be
 * longer. */
MORPH_MUST_USE morph_error *morph_chord_lengths(const morph_region *region, int axis,
                                                morph_sizes *sizes, double *cut);

/* The mean of size^power over the volume. NaN if no voxel has a size, as for the next. */
double morph_sizes_moment(const morph_sizes *sizes, double power);

/* The least size that, with all smaller ones, holds `share` of the volume. */
double morph_sizes_quantile(const morph_sizes *sizes, double share);

void morph_sizes_release(morph_sizes *sizes);

/* Adds the statistics that morph-granulometry gives of a local thickness or an intrusion, with a
 * warning if the voxels are too coarse or the box too small. `voxel_size` is in metres, or 0. */
void morph_sizes_describe(const morph_sizes *sizes, double voxel_size, morph_result *result);

/* The same for chords, with a warning if many are cut. */
void morph_chords_describe(const morph_sizes *sizes, double cut, double voxel_size,
                           morph_result *result);

#endif
