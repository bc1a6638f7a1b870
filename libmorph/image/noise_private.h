/* The noise of a scan, measured in the scan itself. */
#ifndef MORPH_IMAGE_NOISE_PRIVATE_H
#define MORPH_IMAGE_NOISE_PRIVATE_H

#include <stdint.h>

/* For squares of side 1 and 2 in a slice, and of side 1 across slices: the summed squares of the
 * mixed differences between their corners, and how many there were. Evidence adds up. */
enum { MORPH_NOISE_SQUARES = 3, MORPH_NOISE_SCRATCH = 3 << 16 };
typedef struct {
    double sum[MORPH_NOISE_SQUARES], count[MORPH_NOISE_SQUARES];
} morph_noise_evidence;

typedef struct {
    double deviation;
    double length[3]; /* the sum of the correlations along each axis: 1 for white noise */
} morph_noise;

/* Voxels that are NaN are left out. `before` is the slice before, or NULL. */
morph_noise_evidence morph_noise_examine(const float *slice, const float *before,
                                         const int64_t size[3], float scratch[MORPH_NOISE_SCRATCH]);

morph_noise morph_noise_of(const morph_noise_evidence *evidence, int64_t count);

#endif
