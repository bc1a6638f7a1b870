/* What the operations that measure a scan's faults have in common. */
#ifndef MORPH_IMAGE_ESTIMATE_PRIVATE_H
#define MORPH_IMAGE_ESTIMATE_PRIVATE_H

#include "libmorph/image/slices_internal.h"

/* The standard deviation of a normal variable, over the median of its absolute value. */
#define MORPH_DEVIATION_PER_MEDIAN 1.4826

/* The value that `share` of them lie below; 0 if there are none. It reorders them. */
float morph_select_share(float *values, int64_t count, double share);

/* A number in [0, 1) that looks random and depends only on `key`: the finalizer of SplitMix64. */
static inline double morph_scatter(uint64_t key) {
    key = (key + 1) * 0x9E3779B97F4A7C15U;
    key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9U;
    key = (key ^ (key >> 27)) * 0x94D049BB133111EBU;
    return (double)((key ^ (key >> 31)) >> 11) * 0x1p-53;
}

/* Tukey's biweight: 1 for no residual, falling to 0 at `reach`. */
static inline double morph_biweight(double residual, double reach) {
    const double near = 1 - residual * residual / (reach * reach);
    return near > 0 ? near * near : 0;
}

/* Solves symmetric positive definite equations in place, by Cholesky's method. The entry of row i
 * and column j, for i - band <= j <= i, is matrix[i * stride + j]; so a stride of `band` packs a
 * banded matrix. An unknown that the equations leave open becomes 0. */
void morph_solve_banded(double *matrix, int64_t stride, int64_t count, int64_t band, double *right);

/* Slice `z` of `slices`, already taken as `slice`, as reals that are NaN outside the mask. */
void morph_sample_values(const morph_slices *slices, int64_t z, const void *slice, float *values);

/* Copies the voxels outside the mask from `original` to `changed`, both of them slice `z` in f32.
 * `scratch` has a byte for each voxel. */
void morph_keep_outside(const morph_slices *slices, int64_t z, const float *original,
                        uint8_t *scratch, float *changed);

#endif
