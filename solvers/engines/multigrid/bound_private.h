/* A flow that carries a residual away to the shunts, built on the multigrid's levels.
 *
 * On the way up, each node drains a part of its source through its own shunt, and its aggregate
 * passes the rest to the next level. On the way down, the flow through a coarse link or shunt is
 * shared among the fine ones in proportion to their weights, so they have its drop of potential.
 * What that leaves over at the nodes of an aggregate cancels, and is evened out within it. */
#ifndef MORPH_MULTIGRID_BOUND_PRIVATE_H
#define MORPH_MULTIGRID_BOUND_PRIVATE_H

#include "solvers/engines/multigrid/level_private.h"

/* An aggregate up to this size is solved exactly, and a larger one along a tree. */
enum { MORPH_LARGEST_SOLVED = 8 };

/* The flow on one level; on the finest, only `rank` is kept. */
typedef struct {
    const morph_level *level;
    uint8_t *rank;     /* of each node in its aggregate */
    uint8_t *children; /* on the level below; more than MORPH_LARGEST_SOLVED counts as one more */
    float *source, *ground; /* the latter is the drop across each node's shunt */
    double *potential;      /* within its aggregate */
    int32_t *tree;          /* NULL, or in a large aggregate the next node towards its root */
    float *drop[3];         /* forwards along each axis; NaN where it must be traced link by link */
} morph_routing;

static inline bool morph_is_in_large_aggregate(const morph_routing *routing, int32_t node) {
    return routing[1].children[routing->level->parent[node]] > MORPH_LARGEST_SOLVED;
}

/* Evens out the large aggregates, along the trees of their strongest links. Their nodes'
 * `potential` holds what is left over on entry. */
morph_error *morph_route_along_trees(morph_routing *routing, morph_pool *pool);

#endif
