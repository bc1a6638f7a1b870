/* A box of square or cubic finite elements, and the vectors that live on its nodes.
 *
 * Along each axis the n elements are numbered 1 to n, and element i joins nodes i and i + 1. Index
 * 0 is a ghost layer. In a periodic box it repeats layer n, and node n + 1 repeats node 1. Elements
 * and nodes share one flat index, so kernels may read past the ends of rows: the elements
 * that they meet there have no stiffness. */
#ifndef MORPH_ELASTICITY_GRID_PRIVATE_H
#define MORPH_ELASTICITY_GRID_PRIVATE_H

#include "solvers/engines/iteration/vectors_internal.h"

enum {
    ELASTIC_ROW = 8,         /* rows are padded with pore to a multiple of this */
    ELASTIC_CHUNK = 128,     /* elements that a kernel takes at a time */
    ELASTIC_PARTS = 64,      /* sums are split into these, whatever the number of threads */
    ELASTIC_THREADED = 4096, /* smaller grids are left to one thread */
};

typedef struct {
    int dimensions;
    int64_t size[3], extent[3], stride[3]; /* elements; indices with ghosts; flat steps */
    int64_t length;                        /* of one component: a whole number of chunks */
    bool periodic;
    bool wide; /* its vectors hold doubles, not floats */
    /* The faces of a box that is not periodic are mirrors. Bit a is set if the load changes sign in
     * the mirror across axis a, as a shear does. */
    unsigned odd_axes;
    float *lambda, *mu; /* Lame's constants of each element; 0 in pores */
    /* Of each node: 1 / D, with D a diagonal matrix that bounds K from above. It need not be exact,
     * so only the upper half of the float is kept. */
    uint16_t *flexibility;
} elastic_grid;

static inline float elastic_widen(uint16_t upper_half) {
    const union {
        uint32_t bits;
        float value;
    } whole = {(uint32_t)upper_half << 16};
    return whole.value;
}

/* The layout alone, without arrays. */
elastic_grid morph_elastic_grid(int dimensions, const int64_t size[3], bool periodic);

static inline int64_t elastic_index(const elastic_grid *grid, int64_t x, int64_t y, int64_t z) {
    return 1 + x + (1 + y) * grid->stride[1] + (grid->dimensions - 2 + z) * grid->stride[2];
}

/* Rows of elements along x, counted without ghosts. */
static inline int64_t elastic_rows(const elastic_grid *grid) {
    return grid->size[1] * grid->size[2];
}
static inline int64_t elastic_row_start(const elastic_grid *grid, int64_t row) {
    return elastic_index(grid, 0, row % grid->size[1], row / grid->size[1]);
}

/* From an element's index to its corner, whose bit a is set on the far side along axis a. */
static inline int64_t elastic_corner(const elastic_grid *grid, int corner) {
    return (corner & 1) + (corner >> 1 & 1) * grid->stride[1] + (corner >> 2) * grid->stride[2];
}
static inline int64_t elastic_reach(const elastic_grid *grid) {
    return elastic_corner(grid, (1 << grid->dimensions) - 1);
}

/* A vector holds its components one after another. */
static inline int64_t elastic_unknowns(const elastic_grid *grid) {
    return grid->dimensions * grid->length;
}
static inline double elastic_value(const elastic_grid *grid, const void *vector, int64_t i) {
    return grid->wide ? ((const double *)vector)[i] : ((const float *)vector)[i];
}

/* Check the pool afterwards. */
morph_space morph_elastic_space(const elastic_grid *grid, morph_pool *pool);

/* Gives the layout its arrays, all pore. Check the pool afterwards. */
void morph_elastic_allocate_grid(elastic_grid *grid, morph_pool *pool);
static inline double elastic_grid_bytes(const elastic_grid *grid) {
    return (double)grid->length * (2 * sizeof(float) + sizeof(uint16_t));
}

/* Call once the elements inside the box have their constants. Fills the ghosts and `flexibility`.
 */
void morph_elastic_finish_grid(const elastic_grid *grid);

/* An even load slides along a mirror; an odd one moves only through it. */
static inline bool elastic_mirror_holds(const elastic_grid *grid, int axis, int component) {
    return (component == axis) != (grid->odd_axes >> axis & 1);
}

/* Impose the boundary. Both are 0 where a mirror holds the node. Displacements repeat on periodic
 * ghosts and forces vanish there, so that the plain dot product of the two is the work. */
void morph_elastic_close_displacement(const elastic_grid *grid, void *displacement);
void morph_elastic_close_force(const elastic_grid *grid, void *force);

/* Removes the net force that rounding leaves in a periodic box, which nothing could balance. */
void morph_elastic_balance(const elastic_grid *grid, float *force);

#endif
