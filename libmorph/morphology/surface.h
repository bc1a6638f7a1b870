/* The surface, curvature and topology of a region, in voxel units. */
#ifndef MORPH_MORPHOLOGY_SURFACE_H
#define MORPH_MORPHOLOGY_SURFACE_H

#include "libmorph/morphology/region.h"
#include "libmorph/result/result.h"

typedef struct {
    /* Area per volume of the sample, free of staircase bias; on one page, perimeter per area.
     * The faces of the box, and those against the outside, are no part of it. */
    double specific_surface;
    /* The mean of (k1 + k2) / 2 over the surface, or of the outline's curvature on one page: 1 / r
     * if the region is a ball or a disc. NaN without a surface. */
    double mean_curvature;
    /* Pieces - loops + cavities, for voxels joined by faces, and joined by edges and corners too.
     */
    int64_t euler, euler_by_corners;
} morph_surface;

/* With `periodic`, opposite faces of the box are joined. It takes one byte a voxel. */
MORPH_MUST_USE morph_error *morph_surface_measure(const morph_region *region, bool periodic,
                                                  morph_surface *surface);

/* The radius of fibres that would have this surface, taking the scarcer side as fibre. */
double morph_surface_fibre_radius(const morph_surface *surface, const morph_region *region);

/* Adds the keys of morph-measure for it, and a warning if the voxels are too coarse. `voxel_size`
 * is in metres, or 0. */
void morph_surface_describe(const morph_surface *surface, const morph_region *region,
                            double voxel_size, morph_result *result);

#endif
