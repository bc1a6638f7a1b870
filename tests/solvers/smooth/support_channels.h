/* Slits, tubes and arrays in a periodic cube, whose conductivity has a closed form. */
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

/* A square array of solid discs, or a simple cubic one of spheres. */
typedef struct {
    int dimensions, period;
    double radius;
    int offset; /* 0 centres it in the box */
} smooth_array;

morph_error *smooth_array_sample(const smooth_array *array, morph_labels *labels);

/* If the pore's is 1. It holds to about 0.3 % up to a radius of 0.4 periods. */
double smooth_array_conductivity(const smooth_array *array, double solid);

#endif
