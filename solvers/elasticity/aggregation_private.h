/* Aggregation multigrid for K u = f, in double precision. Its coarse unknowns are the rigid motions
 * of ever larger pieces of solid, so neither contrast nor narrow gaps slow it. The first level that
 * is cheap enough is solved directly; in a small sample that is K itself. */
#ifndef MORPH_ELASTICITY_AGGREGATION_PRIVATE_H
#define MORPH_ELASTICITY_AGGREGATION_PRIVATE_H

#include "solvers/elasticity/bodies_private.h"
#include "solvers/elasticity/cholesky_private.h"
#include "solvers/engines/iteration/krylov_internal.h"

typedef struct elastic_tier {
    int dimensions;
    elastic_matrix matrix;
    elastic_graph bonds, contacts; /* as those of the bodies */
    elastic_cholesky cholesky;     /* of the last tier */

    struct elastic_tier *coarse; /* NULL on the last */
    int32_t *aggregate;          /* of each vertex: its vertex there */
    double *factors;             /* of the diagonal blocks */
    int steps;                   /* of conjugate gradients */
    morph_space space;
    morph_system system;
    morph_krylov krylov;
} elastic_tier;

/* The caller sets the first three members, but for what morph_elastic_find_bodies() fills in, and
 * zeroes the rest. */
typedef struct {
    elastic_bodies bodies;
    double budget; /* operations that the direct solver may take */
    double *spare; /* a vector of the grid */

    elastic_tier *first, *last;
    bool welded; /* hinged bodies were too many to keep apart, so contrast does slow it */
    morph_pool pool;
} elastic_aggregation;

/* For the grid's present mirrors. Fails only for lack of memory. Release it in any case. */
MORPH_MUST_USE morph_error *morph_elastic_aggregate(elastic_aggregation *aggregation);
void morph_elastic_release_aggregation(elastic_aggregation *aggregation);

/* Sets `correction` to an approximate solution for `residual`. */
void morph_elastic_aggregation_cycle(const elastic_aggregation *aggregation, const double *residual,
                                     double *correction);

/* merge.c: sets the tier's `aggregate`, and the matrix and graphs of its `coarse` one. Sets
 * `welded` if it had to. */
MORPH_MUST_USE morph_error *morph_elastic_merge(elastic_tier *tier, morph_pool *pool, bool *welded);

/* From the place of a vertex's aggregate to its own. */
static inline void elastic_arm(const elastic_tier *tier, int32_t vertex, double arm[3]) {
    for (int axis = 0; axis < 3; axis++)
        arm[axis] = tier->matrix.place[vertex][axis] -
                    tier->coarse->matrix.place[tier->aggregate[vertex]][axis];
}

/* Adds the forces and moments on a vertex to a resultant about its aggregate's place. */
static inline void elastic_add_resultant(const elastic_tier *tier, const double arm[3],
                                         const double *own, double *resultant) {
    elastic_add_force(tier->dimensions, tier->matrix.block, arm, own, resultant);
    for (int i = tier->dimensions; i < tier->matrix.block; i++)
        resultant[i] += own[i];
}

#endif
