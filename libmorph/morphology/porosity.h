/* How much pore there is, how it is connected, and how it varies along an axis. */
#ifndef MORPH_MORPHOLOGY_POROSITY_H
#define MORPH_MORPHOLOGY_POROSITY_H

#include "libmorph/volume/labels.h"

/* Shares of the sample. Pore voxels are joined by faces. */
typedef struct {
    double total;
    double open;           /* in clusters that touch the outside or a face of the box */
    double closed;         /* the rest */
    double percolating[3]; /* in clusters that touch both faces along an axis */
    int64_t clusters;
} morph_porosity;

MORPH_MUST_USE morph_error *morph_porosity_measure(const morph_labels *labels,
                                                   morph_porosity *porosity);

/* Entry `layer * phases.count + phase` of `shares`, which starts as zeros, becomes that phase's
 * share of the sample in the layer across `axis`, or NaN if that has none. The outside gets its
 * share of the whole layer. */
void morph_porosity_profile(const morph_labels *labels, int axis, double *shares);

#endif
