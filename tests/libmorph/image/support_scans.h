/* Grey scans of random media whose phases are known, for the tests of restoring and growing. */
#ifndef TESTS_LIBMORPH_IMAGE_SUPPORT_SCANS_H
#define TESTS_LIBMORPH_IMAGE_SUPPORT_SCANS_H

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
} scan_recipe;

enum { SCAN_AIR = 25, SCAN_PORE = 60, SCAN_MIDDLE = 115, SCAN_SOLID = 180 };

/* `truth` is u8, from 0 for the pore; `inside` is u8 too. The others are f32. */
typedef struct {
    morph_volume truth, inside, clean, grey;
} test_scan;

test_scan scan_make(scan_recipe recipe);
void scan_release(test_scan *scan);

double scan_normal(void);

/* The mask of `inside`. */
morph_mask *scan_mask(const test_scan *scan);

typedef struct {
    double wrong, porosity; /* shares of the sample */
} scan_score;

/* Of `labels`, which it releases. */
scan_score scan_score_labels(const test_scan *scan, morph_volume labels);

/* Labels by Otsu's method on the sample, plain or grown. */
morph_volume scan_segment(const test_scan *scan, const morph_volume *grey, int phases, bool grown);

/* The root mean square of the difference between two f32 volumes. */
double scan_distance(const morph_volume *first, const morph_volume *second);

#endif
