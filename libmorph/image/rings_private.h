/* The parts of ring removal. They work on planes across the rings' axis. */
#ifndef MORPH_IMAGE_RINGS_PRIVATE_H
#define MORPH_IMAGE_RINGS_PRIVATE_H

#include "libmorph/image/restore.h"

#include <math.h>

/* Images of one size, one after another. What is not sample is NaN. */
typedef struct {
    float *values;
    int64_t width, height, count;
} morph_planes;

/* Radii are told apart in shells of a quarter of a voxel. */
enum { MORPH_SHELLS_PER_VOXEL = 4 };

static inline int32_t morph_shell_at(const double centre[2], int64_t x, int64_t y) {
    const double dx = (double)x - centre[0], dy = (double)y - centre[1];
    return (int32_t)(MORPH_SHELLS_PER_VOXEL * sqrt(dx * dx + dy * dy));
}

/* How many shells reach to the farthest corner. */
int32_t morph_shell_count(const double centre[2], int64_t width, int64_t height);

/* The centre about which the fine pattern of `mean`, one plane, is most nearly a function of the
 * radius, and the share of that pattern which is. `range` is that of the scan's values. */
MORPH_MUST_USE morph_error *morph_ring_centre(const morph_planes *mean, double range,
                                              double centre[2], double *share);

/* A ring adds offset[shell] * (1 + slope * (value - level)) to a value. */
typedef struct {
    bool found;
    float *offset; /* the caller's, with room for every shell */
    float level, slope;
    double strength;
    /* Of the fits to two halves of the planes: their mean product and mean square. */
    double shared, power;
    float *doubt; /* the variance of each offset's error, in the caller's room */
} morph_ring_profile;

static inline float morph_ring_undo(const morph_ring_profile *rings, int32_t shell, float value) {
    const float offset = rings->offset[shell], gain = 1 + rings->slope * offset;
    return value -
           offset * (1 + rings->slope * (value - rings->level)) / (gain > 0.3F ? gain : 0.3F);
}

/* The rings that all the planes share. */
MORPH_MUST_USE morph_error *morph_ring_fit(const morph_planes *planes, const double centre[2],
                                           double range, morph_ring_profile *rings);

/* The same in a third of the time, for planes that are known to have rings, and whose `doubt` is
 * known from others like them. */
MORPH_MUST_USE morph_error *morph_ring_refit(const morph_planes *planes, const double centre[2],
                                             double range, morph_ring_profile *rings);

/* Whether so much agreement between halves shows rings. */
bool morph_ring_halves_agree(double shared, double power, double range);

#endif
