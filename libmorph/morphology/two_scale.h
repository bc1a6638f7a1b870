/* A medium with small pores in the walls between large ones, taken apart so that the two scales can
 * be homogenised one after the other (Scandelli 2022, section 8.4). */
#ifndef MORPH_MORPHOLOGY_TWO_SCALE_H
#define MORPH_MORPHOLOGY_TWO_SCALE_H

#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"

typedef struct {
    morph_labels coarse; /* "pore" is the large pores, and "wall" all the rest */
    morph_box wall;      /* the largest square or cube without a large pore; may be empty */
    int64_t small_pores, large_pores;
    double wall_porosity; /* of all the wall */
} morph_two_scale;

/* A pore is a cluster joined by faces. It is small if it has fewer than `share` of the voxels of
 * the largest. After success, release `coarse`. */
MORPH_MUST_USE morph_error *morph_two_scale_split(const morph_labels *labels, double share,
                                                  morph_two_scale *scales);

/* Warns if that `share` left only one scale. */
void morph_two_scale_warn(const morph_two_scale *scales, double share, morph_result *remarks);

/* Cuts the box `wall` out of the labels that were split, and warns if it is not typical of the
 * wall. Fails if it is under 2 voxels across. */
MORPH_MUST_USE morph_error *morph_two_scale_cut_wall(const morph_labels *labels,
                                                     const morph_two_scale *scales,
                                                     morph_labels *wall, morph_result *remarks);

#endif
