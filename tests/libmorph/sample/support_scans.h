/* Generated samples that do not fill their box, and grey scans of them. */
#ifndef TESTS_LIBMORPH_SAMPLE_SUPPORT_SCANS_H
#define TESTS_LIBMORPH_SAMPLE_SUPPORT_SCANS_H

#include "tests/libmorph/image/support_volumes.h"

typedef enum {
    SCAN_FULL,
    SCAN_CORE_X,
    SCAN_CORE_Y,
    SCAN_CORE_Z,
    SCAN_WIDE_CORE, /* the sides of the box cut it */
    SCAN_LOBED_CORE,
    SCAN_FLAT_SLAB,
    SCAN_TILTED_CORE, /* the first that is not straight along an axis */
    SCAN_RAGGED_CORE,
    SCAN_ROUGH_SLAB,
    SCAN_CURVED_SLAB,
    SCAN_SHAPES
} scan_shape;

typedef struct {
    int64_t size[3];
    double porosity;
    double grain; /* the width of the Gaussian that smooths the random field */
} scan_material;

/* A smooth random field of f32, with mean 0 and variance 1. */
morph_volume scan_field(const int64_t size[3], double grain);

/* u8: 1 in the solid, and in the shape. In 2D a slab lies across y. */
morph_volume scan_solid(scan_material material);
morph_volume scan_inside(const int64_t size[3], scan_shape shape);

/* The solid within the shape, and 0 around it. */
morph_volume scan_cut(const morph_volume *solid, const morph_volume *inside);

/* f32: 60 in the pore and 180 in the solid, a little blurred, with noise of this share of that
 * contrast. */
morph_volume scan_grey(const morph_volume *solid, double noise);

double scan_normal(void);

typedef struct {
    double porosity_error; /* relative */
    double misplaced;      /* the share of the box */
    bool found;
    char description[128];
} scan_outcome;

/* Finds the sample in `scan`, and compares the mask with `inside`. Pores are counted in `solid`. */
scan_outcome scan_find(const morph_volume *scan, const morph_volume *solid,
                       const morph_volume *inside);

#endif
