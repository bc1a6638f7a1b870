/* Fourier transforms of a real volume, in place. The result does not depend on the thread count. */
#ifndef MORPH_MORPHOLOGY_FOURIER_INTERNAL_H
#define MORPH_MORPHOLOGY_FOURIER_INTERNAL_H

#include "libmorph/core/memory.h"

/* A row holds size[0] real values, or after the forward transform `modes` pairs of a real and an
 * imaginary part. Row y of page z is row y + size[1] * z. */
typedef struct {
    int64_t size[3], modes;
    int64_t pitch; /* floats from one row to the next */
    float *data, *scratch;
} morph_fourier;

/* Zeros, taken from `pool`. */
MORPH_MUST_USE morph_error *morph_fourier_create(const int64_t size[3], morph_pool *pool,
                                                 morph_fourier *grid);

static inline float *morph_fourier_row(const morph_fourier *grid, int64_t row) {
    return grid->data + row * grid->pitch;
}

/* Neither is normalised: the pair multiplies by the number of voxels. */
void morph_fourier_forward(const morph_fourier *grid);
void morph_fourier_backward(const morph_fourier *grid);

/* The signed wave number of entry `index` along an axis of `size` voxels. */
static inline int64_t morph_fourier_wave(int64_t index, int64_t size) {
    return 2 * index <= size ? index : index - size;
}

#endif
