/* A property of the smooth material of which the voxels are a sample, as opposed to that of the
 * voxels themselves. A solver estimates it if its options ask for `resolved`. */
#ifndef MORPH_VOXEL_RESOLVED_H
#define MORPH_VOXEL_RESOLVED_H

#include <stdbool.h>

/* In the unit of the solver's own value. */
typedef struct {
    bool known; /* false unless it was asked for */
    double value[3];
    double low[3], high[3]; /* a 95 % interval, for the resolution and the iteration together */
    /* The value of the labels coarsened by 2, over this one, less 1. NaN if there is none. */
    double coarse_change[3];
} morph_resolved;

#endif
