#include "solvers/engines/slab/blocks_internal.h"

#include "libmorph/core/simd.h"

#include <math.h>
#include <string.h>

/* y -= block x */
MORPH_INLINE void subtract_product(int width, const double *restrict block,
                                   const double *restrict x, double *restrict y) {
    for (int column = 0; column < width; column++)
        for (int row = 0; row < width; row++)
            y[row] -= block[column * width + row] * x[column];
}

/* x = block x */
MORPH_INLINE void apply(int width, const double *block, double *x) {
    double negated[MORPH_WIDEST_BLOCK];
    for (int i = 0; i < width; i++) {
        negated[i] = -x[i];
        x[i] = 0;
    }
    subtract_product(width, block, negated, x);
}

MORPH_INLINE void swap_columns(int width, double *block, int a, int b) {
    for (int row = 0; row < width; row++) {
        const double kept = block[a * width + row];
        block[a * width + row] = block[b * width + row];
        block[b * width + row] = kept;
    }
}

/* Gauss-Jordan elimination by columns. Each row's pivot is its largest scaled entry, which does not
 * depend on the unit of the equation. */
MORPH_INLINE bool invert(int width, double *block, const double *scale) {
    double inverse[MORPH_WIDEST_BLOCK * MORPH_WIDEST_BLOCK];
    memset(inverse, 0, sizeof *inverse * width * width);
    for (int column = 0; column < width; column++) {
        inverse[column * width + column] = scale[column];
        for (int row = 0; row < width; row++)
            block[column * width + row] *= scale[column];
    }
    for (int row = 0; row < width; row++) {
        int best = row;
        for (int column = row + 1; column < width; column++)
            if (fabs(block[column * width + row]) > fabs(block[best * width + row]))
                best = column;
        swap_columns(width, block, row, best);
        swap_columns(width, inverse, row, best);
        const double reciprocal = 1 / block[row * width + row];
        if (!isfinite(reciprocal))
            return false;
        for (int i = 0; i < width; i++) {
            block[row * width + i] *= reciprocal;
            inverse[row * width + i] *= reciprocal;
        }
        for (int column = 0; column < width; column++) {
            const double factor = block[column * width + row];
            for (int i = 0; column != row && factor != 0 && i < width; i++) {
                block[column * width + i] -= factor * block[row * width + i];
                inverse[column * width + i] -= factor * inverse[row * width + i];
            }
        }
    }
    memcpy(block, inverse, sizeof *inverse * width * width);
    return true;
}

/* Leaves the inverse of each reduced diagonal block, and that times the block after it. */
MORPH_INLINE bool factor(morph_blocks *matrix, int width, const double *scale) {
    for (int node = 0; node < matrix->nodes; node++) {
        double *diagonal = morph_block(matrix, node, 0);
        for (int column = 0; node > 0 && column < width; column++)
            subtract_product(width, morph_block(matrix, node, -1),
                             morph_block(matrix, node - 1, 1) + column * width,
                             diagonal + column * width);
        if (!invert(width, diagonal, scale + node * width))
            return false;
        for (int column = 0; column < width; column++)
            apply(width, diagonal, morph_block(matrix, node, 1) + column * width);
    }
    return true;
}

MORPH_INLINE void solve(const morph_blocks *factors, int width, double *vector) {
    for (int node = 0; node < factors->nodes; node++) {
        double *x = vector + node * width;
        if (node > 0)
            subtract_product(width, morph_block(factors, node, -1), x - width, x);
        apply(width, morph_block(factors, node, 0), x);
    }
    for (int node = factors->nodes - 2; node >= 0; node--)
        subtract_product(width, morph_block(factors, node, 1), vector + (node + 1) * width,
                         vector + node * width);
}

/* The widths of the wall are spelt out, so that the compiler unrolls their loops. */
bool morph_blocks_factor(morph_blocks *matrix, const double *scale) {
    return matrix->width == 2   ? factor(matrix, 2, scale)
           : matrix->width == 3 ? factor(matrix, 3, scale)
                                : factor(matrix, matrix->width, scale);
}

void morph_blocks_solve(const morph_blocks *factors, double *vector) {
    if (factors->width == 2)
        solve(factors, 2, vector);
    else if (factors->width == 3)
        solve(factors, 3, vector);
    else
        solve(factors, factors->width, vector);
}
