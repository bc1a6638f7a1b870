/* How large a sample must be to give a property within a tolerance (Kanit et al. 2003). */
#ifndef MORPH_MORPHOLOGY_REPRESENTATIVE_H
#define MORPH_MORPHOLOGY_REPRESENTATIVE_H

#include "libmorph/core/progress.h"
#include "libmorph/volume/labels.h"

enum { MORPH_REV_LEVELS = 64 };

typedef struct {
    /* The property of one box. It may be infinite; no smaller size is then tried. */
    morph_error *(*measure)(const morph_labels *box, const void *context, double *value);
    const void *context;
    double tolerance;   /* relative, at 95 % confidence */
    int64_t most_boxes; /* at each size; at least 2 */
    /* Sizes to try, or if there are none, fractions of the sample down to `least_edge`. */
    int64_t edges[MORPH_REV_LEVELS - 1], least_edge;
    int edge_count;
    bool whole[3]; /* boxes keep the sample's full extent along these axes */
    const morph_progress *progress;
} morph_rev_options;

/* Boxes of one size, which do not overlap. They are cubes, cut short where the sample is thinner.
 */
typedef struct {
    int64_t edge, boxes;
    double centred; /* the property of the box in the middle */
    /* Over the boxes; NaN if there is only one. `error` joins 1.96 deviations and the mean's
     * distance from the whole sample's value in quadrature, relative to that value. */
    double mean, deviation, error;
} morph_rev_level;

typedef struct {
    double value; /* of the whole sample */
    double error; /* its own, extrapolated */
    bool representative;
    /* The least edge in voxels that meets the tolerance, which exceeds the sample if that is not
     * representative. Infinite if the error does not fall with size. */
    double edge;
    int count;
    morph_rev_level level[MORPH_REV_LEVELS]; /* rising to the whole sample */
} morph_rev;

/* If some voxels are outside the sample, the boxes and the error come from the largest box in it.
 * Refuses a size beyond the sample, sizes that never fit twice, and a property that is 0. */
MORPH_MUST_USE morph_error *morph_rev_study(const morph_labels *labels,
                                            const morph_rev_options *options, morph_rev *study);

/* For a representative sample, a box of the edge found and its property: the one in the middle if
 * that is within the tolerance of the whole, or else the best of those tried. */
MORPH_MUST_USE morph_error *morph_rev_locate(const morph_labels *labels,
                                             const morph_rev_options *options,
                                             const morph_rev *study, morph_box *box, double *value);

#endif
