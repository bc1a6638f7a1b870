/* From grey values to labels by thresholds, slice by slice. */
#ifndef MORPH_IMAGE_SEGMENT_H
#define MORPH_IMAGE_SEGMENT_H

#include "libmorph/image/threshold.h"
#include "libmorph/result/result.h"

typedef enum { MORPH_NAN_REFUSED, MORPH_NAN_PORE, MORPH_NAN_SOLID } morph_nan_rule;

typedef struct {
    int count;
    /* Rising. A value equal to a threshold, in the image's own precision, is on its darker side. */
    double threshold[MORPH_MAX_THRESHOLDS];
    bool bright_pores;  /* labels count from the brightest class, not from the darkest */
    morph_nan_rule nan; /* "solid" is the last label */
    const char *name[MORPH_MAX_THRESHOLDS + 1]; /* by label; NULL for "pore", "solid", ... */
    bool unchecked;                             /* do not look for an outside that is not marked */
} morph_segment_options;

typedef struct {
    int64_t voxels[MORPH_MAX_THRESHOLDS + 1]; /* by label */
    double outside_share; /* of the voxels that seem to surround the sample; 0 if none do */
    int outside_label;    /* what those voxels became */
    int64_t masked;       /* the voxels beyond the mask, which `voxels` leaves out */
} morph_segment_summary;

/* Labels from 0, the pore, with their names and the thresholds in the header. If the slices have a
 * mask, the next label is the phase "outside". `summary` is complete once the last slice has been
 * taken. */
MORPH_MUST_USE morph_error *morph_slices_segment(morph_slices **slices,
                                                 const morph_segment_options *options,
                                                 morph_segment_summary *summary);

/* Warns of a sample that does not fill the box, of labels that are all pore or all solid, and of a
 * miss of the `porosity` that the threshold was chosen for, which is NaN if there is none. */
void morph_segment_warn(const morph_segment_summary *summary, const morph_header *header,
                        double porosity, morph_result *remarks);

#endif
