/* Block-tridiagonal linear systems. With blocks of two or three unknowns this is several times
 * faster than a general banded solver. */
#ifndef MORPH_SLAB_BLOCKS_INTERNAL_H
#define MORPH_SLAB_BLOCKS_INTERNAL_H

#include <stdbool.h>
#include <stddef.h>

enum { MORPH_WIDEST_BLOCK = 64 };

/* Each node has three blocks, for the node before it, itself and the node after it. A block is
 * stored column after column. */
typedef struct {
    int nodes, width;
    double *entry;
} morph_blocks;

/* `offset` is -1, 0 or 1. */
static inline double *morph_block(const morph_blocks *matrix, int node, int offset) {
    return matrix->entry + (ptrdiff_t)(3 * node + 1 + offset) * matrix->width * matrix->width;
}

/* Overwrites the matrix with its factors. `scale` is the usual size of each unknown, by which the
 * pivots are chosen. False if it is singular. */
bool morph_blocks_factor(morph_blocks *matrix, const double *scale);

/* Overwrites the right side with the solution. */
void morph_blocks_solve(const morph_blocks *factors, double *vector);

#endif
