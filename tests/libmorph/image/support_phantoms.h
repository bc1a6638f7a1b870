/* Grey scans of random media whose phases are known, for the tests of restoring and growing. */
#ifndef TESTS_LIBMORPH_IMAGE_SUPPORT_PHANTOMS_H
#define TESTS_LIBMORPH_IMAGE_SUPPORT_PHANTOMS_H

#include "tests/libmorph/image/support_volumes.h"

typedef struct {
    int64_t size[3];
    double length;      /* of the Gaussian that shapes the pores */
    double porosity;    /* in the box */
    double middle;      /* the share of a third phase, between pore and solid in grey */
    bool coat;          /* that phase coats the solid, and is not independent of the pores */
    double gradient;    /* of the field along x, in its deviations over half the box */
    bool core;          /* round z, in air that is darker than the pores */
    double blur, noise; /* in voxels; in grey values */
    double grain;       /* of the Gaussian that correlates the noise */
} phantom_recipe;

enum { PHANTOM_AIR = 25, PHANTOM_PORE = 60, PHANTOM_MIDDLE = 115, PHANTOM_SOLID = 180 };

/* `truth` is u8, from 0 for the pore; `inside` is u8 too. The others are f32. */
typedef struct {
    morph_volume truth, inside, clean, grey;
} test_phantom;

test_phantom phantom_make(phantom_recipe recipe);
void phantom_release(test_phantom *scan);

double phantom_normal(void);

/* The mask of `inside`. */
morph_mask *phantom_mask(const test_phantom *scan);

typedef struct {
    double wrong, porosity; /* shares of the sample */
} phantom_score;

/* Of `labels`, which it releases. */
phantom_score phantom_score_labels(const test_phantom *scan, morph_volume labels);

/* Labels by Otsu's method on the sample, plain or grown. */
morph_volume phantom_segment(const test_phantom *scan, const morph_volume *grey, int phases,
                             bool grown);

/* The root mean square of the difference between two f32 volumes. */
double phantom_distance(const morph_volume *first, const morph_volume *second);

#endif
