/* Geometric multigrid for K u = f, in single precision. Each coarse problem gets two steps of
 * flexible conjugate gradients (a K-cycle), which makes up for coarse elements being too stiff in
 * bending. */
#ifndef MORPH_ELASTICITY_MULTIGRID_PRIVATE_H
#define MORPH_ELASTICITY_MULTIGRID_PRIVATE_H

#include "solvers/elasticity/transfer_private.h"
#include "solvers/engines/iteration/krylov_internal.h"

/* The solution, the residual, three of flexible conjugate gradients, and a spare. */
enum { ELASTIC_VECTORS = 6 };

typedef struct elastic_level {
    elastic_grid grid;
    bool light;                   /* smooths by one step before and after, not two */
    float *spare;                 /* free between cycles */
    struct elastic_level *coarse; /* NULL on the coarsest level */
    elastic_transfer transfer;

    /* All levels but the finest solve with K + foundation D. */
    double foundation;
    morph_space space;
    morph_system system;
    morph_krylov krylov;
} elastic_level;

/* What morph_elastic_levels() takes. */
double morph_elastic_levels_bytes(const elastic_grid *finest);

/* The levels of a finished grid, whose arrays the first shares. NULL if the pool refuses. */
elastic_level *morph_elastic_levels(const elastic_grid *finest, bool light, float *spare,
                                    morph_pool *pool);

/* Sets `correction` to an approximate solution for `residual`. Returns their product. */
double morph_elastic_cycle(elastic_level *level, unsigned odd_axes, const float *residual,
                           float *correction);

#endif
