/* Filters on scalar volumes, as operations on slices. Lengths are in voxels. Beyond its faces the
 * volume is mirrored, so a single page is filtered in 2D. */
#ifndef MORPH_IMAGE_FILTER_H
#define MORPH_IMAGE_FILTER_H

#include "libmorph/image/slices.h"

/* Replaces NaN and infinite voxels of the sample, or, if `replacement` is NaN, fails at the first.
 * The filters below expect finite values, and know no mask unless they say so. */
MORPH_MUST_USE morph_error *morph_slices_make_finite(morph_slices **slices, double replacement);

/* Rounds and clamps as morph_convert_values() does. */
MORPH_MUST_USE morph_error *morph_slices_convert(morph_slices **slices, morph_type type);

/* A Gaussian of these standard deviations, cut at four times those. Gives f32. */
MORPH_MUST_USE morph_error *morph_slices_gaussian(morph_slices **slices, const double sigma[3]);

/* The median of the cube of side 2 * radius + 1. Keeps the type; f64 is rounded to f32 values. */
enum { MORPH_MAX_MEDIAN_RADIUS = 15 };
MORPH_MUST_USE morph_error *morph_slices_median(morph_slices **slices, int radius);

/* The same over the voxels within the mask, if there is one, in single precision. The others stay.
 */
MORPH_MUST_USE morph_error *morph_slices_median_within(morph_slices **slices, int radius);

/* Diffusion that stops at edges (Perona and Malik 1990): differences between neighbours that are
 * below `contrast` even out, and those well above it stay. Gives f32. */
MORPH_MUST_USE morph_error *morph_slices_preserve_edges(morph_slices **slices, double contrast,
                                                        int steps);

/* Opening turns to pore the solid that no ball of this radius inside the solid covers; closing
 * fills the pore that no ball inside the pore covers, with a solid phase from within the radius.
 * The ball is the voxels whose centres are at most `radius` from its own. The source holds labels
 * with these `phases`. */
enum { MORPH_MAX_BALL_RADIUS = 100 };
MORPH_MUST_USE morph_error *morph_slices_open_solid(morph_slices **slices,
                                                    const morph_phases *phases, double radius);
MORPH_MUST_USE morph_error *morph_slices_close_solid(morph_slices **slices,
                                                     const morph_phases *phases, double radius);

/* Clusters, joined by faces, that touch no face of the box and hold at most `most` voxels: those of
 * solid become pore, and those of pore take the phase beside them. These two hold the volume. */
MORPH_MUST_USE morph_error *morph_slices_remove_islands(morph_slices **slices,
                                                        const morph_phases *phases, int64_t most);
MORPH_MUST_USE morph_error *
morph_slices_fill_closed_pores(morph_slices **slices, const morph_phases *phases, int64_t most);

#endif
