/* How a sample lies in its box, when some voxels are outside it. */
#ifndef MORPH_MORPHOLOGY_EXTENT_H
#define MORPH_MORPHOLOGY_EXTENT_H

#include "libmorph/core/team.h"
#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"

/* From this evenness on, a sample is a prism along the axis, with two faces and a cross-section. */
#define MORPH_PRISM_EVENNESS 0.75

/* The figures for an axis are of the layers across it that lie within `box`. */
typedef struct {
    morph_box box; /* the smallest that holds the sample */
    double
        section[3]; /* the sample's share of a layer: the harmonic mean, as for parts in series */
    double evenness[3]; /* its least share over its largest */
    double lean[3];     /* the tangent of the angle between the axis and the sample's own */
} morph_extent;

/* With a team, the labels are this member's slab. Without an outside it costs nothing. */
MORPH_MUST_USE morph_error *morph_extent_measure(const morph_labels *labels, const morph_team *team,
                                                 morph_extent *extent);

static inline bool morph_extent_is_prism(const morph_extent *extent, int axis) {
    return extent->evenness[axis] >= MORPH_PRISM_EVENNESS;
}

/* Adds `sample.share`, if some voxels are outside the sample. */
void morph_phases_describe_sample(const morph_phases *phases, morph_result *result);

/* The refusal of an axis along which the sample is no prism. */
morph_error *morph_extent_refuse(int axis);

#endif
