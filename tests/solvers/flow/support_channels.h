/* Periodic cells whose permeability has a closed form. Each is moved by a part of a voxel that
 * `seed` sets. */
#ifndef TESTS_FLOW_SUPPORT_CHANNELS_H
#define TESTS_FLOW_SUPPORT_CHANNELS_H

#include "libmorph/generate/shapes.h"

typedef struct {
    morph_shape shape;
    int axis;
    double permeability; /* along it, in square voxels */
    double porosity;
    /* The permeability goes as the porosity to this power, if the channel is made wider. */
    double power;
} known_cell;

/* `normal` and `direction` are whole numbers. */
known_cell known_slit(const double normal[3], double width, int axis, int seed);
known_cell known_tube(const double direction[3], double radius, int seed);

/* Simple cubic spheres that fill 0.125, 0.343 or 0.5236 of the cell, by `which`. */
known_cell known_spheres(int which, int64_t side, int seed);

/* Across a square array of cylinders that fill up to 0.15, on one page or more. */
known_cell known_cylinders(double fraction, int64_t side, int64_t pages, int seed);

/* The permeability of the channel that is as wide as its voxels are on average. A slit at 45
 * degrees has but one set of voxels for all widths within 0.7. */
double known_at_porosity(const known_cell *cell, const morph_labels *labels);

#endif
