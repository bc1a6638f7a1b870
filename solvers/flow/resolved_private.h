/* The permeability of the smooth material, from the flow through its voxels. */
#ifndef MORPH_FLOW_RESOLVED_PRIVATE_H
#define MORPH_FLOW_RESOLVED_PRIVATE_H

#include "solvers/engines/voxel/census_internal.h"
#include "solvers/flow/stokes_private.h"

/* Sums over the fluid of the sample, each over the dissipation of the whole flow. A node's drag is
 * the sum of W (c.u)^2 over its wall links. */
typedef struct {
    double slide;   /* squared pressure differences along the axes, over 12 */
    double drag;    /* of all nodes */
    double crowded; /* the same, times a sixth of each node's number of wall links */
    double corners; /* u^2 at nodes that have walls across just two axes */
    double stepped; /* the drag of nodes beside an outer edge of the solid */
    double scatter; /* the root of the sum of squared drags; more where the walls are drawn out */
    double boxed;   /* not a sum: from 0 if all walls face one axis, to 1 in a square duct */
    /* These two are of the labels. */
    double tips;  /* the share of the walls that is on spikes, rims and threads of solid */
    bool regular; /* as in morph_census */
} morph_flow_shares;

morph_error *morph_stokes_shares(const morph_stokes *stokes, const morph_flow_means *means,
                                 const morph_census *pore, morph_flow_shares *shares);

/* morph_flow_solve() with the `shares` of each axis, unless that is NULL, in place of a resolved
 * value. */
morph_error *morph_flow_solve_shares(const morph_labels *labels, const morph_flow_options *options,
                                     morph_flow *flow, morph_flow_shares shares[3]);

/* The same for the labels coarsened by 2, along the axes that have a path in `fine`. Each
 * permeability is in the fine voxels, and NaN if there is none. */
morph_error *morph_flow_solve_coarse(const morph_labels *labels, const morph_flow_options *options,
                                     const morph_flow *fine, double permeability[3],
                                     morph_flow_shares shares[3]);

/* Sets `flow->resolved`. */
morph_error *morph_flow_resolve(const morph_labels *labels, const morph_flow_options *options,
                                const morph_flow_shares shares[3], morph_flow *flow);

#endif
