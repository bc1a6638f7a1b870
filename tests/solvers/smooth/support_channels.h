/* Straight slits and tubes in a periodic cube, whose conductivity has a closed form. */
#ifndef TESTS_SMOOTH_SUPPORT_CHANNELS_H
#define TESTS_SMOOTH_SUPPORT_CHANNELS_H

#include "libmorph/volume/labels.h"

typedef struct {
    bool tube;
    int way[3];   /* along a tube, or across a slit; none negative, and no common factor */
    double width; /* of the pore, in voxels */
    int offset;   /* seeds its place among the voxels */
} smooth_channel;

/* A slit whose normal has no z gets a single page. Walls are at least 3 voxels thick. */
morph_error *smooth_channel_sample(const smooth_channel *channel, morph_labels *labels);

/* Along `axis`, at the labels' own porosity. Around a tube the solid must insulate. */
double smooth_channel_conductivity(const smooth_channel *channel, const morph_labels *labels,
                                   const double conductivity[2], int axis);

#endif
