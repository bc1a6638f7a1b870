/* Cholesky's elimination of the first unknowns of a dense symmetric matrix. */
#ifndef MORPH_ELASTICITY_DENSE_PRIVATE_H
#define MORPH_ELASTICITY_DENSE_PRIVATE_H

#include <stdint.h>

enum { ELASTIC_PANEL = 48, ELASTIC_TILE = 8 };

/* Only the lower triangle is used. */
typedef struct {
    int64_t size, pivots;
    double *factor; /* the pivots' columns, each `size` long */
    double *rest;   /* the square of the other unknowns, column after column */
} elastic_dense;

/* The entry in row i >= j of column j. */
static inline double *elastic_entry(const elastic_dense *a, int64_t i, int64_t j) {
    return j < a->pivots ? a->factor + j * a->size + i
                         : a->rest + (j - a->pivots) * (a->size - a->pivots) + (i - a->pivots);
}

static inline int64_t elastic_dense_scratch(int64_t size) {
    return (size + ELASTIC_TILE) * ELASTIC_PANEL;
}

/* Leaves the factor, with reciprocals on its diagonal, and the Schur complement in `rest`. An
 * unknown whose pivot is no more than the rounding of its `diagonal`, as it was before any
 * elimination, is held at 0. Up to ELASTIC_PANEL pivots and no rest need no `scratch`. */
void morph_elastic_eliminate(const elastic_dense *a, const double *diagonal, double *scratch);

/* The two substitutions, in place on `size` values. */
void morph_elastic_forward(const elastic_dense *a, double *x);
void morph_elastic_backward(const elastic_dense *a, double *x);

#endif
