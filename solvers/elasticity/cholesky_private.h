/* A direct solver for a sparse matrix: multifrontal Cholesky in the order of nested dissection. */
#ifndef MORPH_ELASTICITY_CHOLESKY_PRIVATE_H
#define MORPH_ELASTICITY_CHOLESKY_PRIVATE_H

#include "solvers/elasticity/dense_private.h"
#include "solvers/elasticity/sparse_private.h"

/* A separator or a smallest part, which is eliminated as one dense matrix. Vertices are named by
 * their ranks in the order of elimination. */
typedef struct elastic_front {
    int32_t first, count;
    int32_t borders, *border; /* the later vertices that it couples, in rising order */
    struct elastic_front *child[2], *next, *previous;
    elastic_dense dense;
} elastic_front;

typedef struct {
    int block;
    int32_t count, *vertex, *rank; /* the vertex of each rank, and the reverse */
    elastic_front *first, *last;
    int64_t largest;           /* unknowns in a front */
    double operations, bytes;  /* that factoring takes */
    double *ranked, *gathered; /* room for a vector, and for a front's part of it */
    float *rounding; /* of each ranked unknown: the energy that rounding may give its mode */
    double ignored;  /* the energy that the last substitution took for rounding */
    morph_pool pool;
} elastic_cholesky;

/* dissection.c: finds the order and the fronts; the matrix needs no values yet. Gives up once the
 * `operations` pass `budget`. Release the pool in any case. */
MORPH_MUST_USE morph_error *morph_elastic_dissect(const elastic_matrix *matrix, double budget,
                                                  elastic_cholesky *cholesky);

MORPH_MUST_USE morph_error *morph_elastic_factor(const elastic_matrix *matrix,
                                                 elastic_cholesky *cholesky);

/* The matrix may be singular but for its foundation. A force on such a mode is ignored while it is
 * no more than the rounding of stresses of size 1: nothing could balance it. */
void morph_elastic_substitute(elastic_cholesky *cholesky, const double *force, double *solution);

#endif
