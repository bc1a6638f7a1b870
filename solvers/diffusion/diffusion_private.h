/* The conducting voxels as a network. Conductivities are scaled so that the highest is 1, and the
 * potential falls by 1 along the axis. */
#ifndef MORPH_DIFFUSION_DIFFUSION_PRIVATE_H
#define MORPH_DIFFUSION_DIFFUSION_PRIVATE_H

#include "libmorph/core/simd.h"
#include "solvers/diffusion/diffusion.h"
#include "solvers/engines/multigrid/multigrid_internal.h"
#include "solvers/engines/voxel/solve_internal.h"

#include <float.h>

/* What a method measures itself, as its scheme need not be the steady solver's. */
typedef struct {
    double flux[3]; /* a column of the tensor */
    double mismatch;
    morph_convergence convergence;
} morph_diffusion_run;

/* Another way to find the potential along `axis`: it fills the f64 volume `potential` wherever the
 * conductivity is not 0. With periodic boundaries that is the whole potential, which is lower by 1
 * a period further on. */
typedef struct morph_diffusion_method {
    morph_error *(*solve)(void *context, const morph_labels *labels,
                          const morph_diffusion_options *options, int axis, morph_volume *potential,
                          morph_diffusion_run *run);
    void *context;
} morph_diffusion_method;

typedef struct {
    const morph_labels *labels;
    const morph_diffusion_options *options;
    double scale; /* the highest conductivity */
    double least; /* the lowest in the sample, which may be 0 */
    bool periodic;
    bool wide, cautious; /* as in morph_network */
    bool hasty;          /* as in morph_survey */
    morph_cluster *clusters;
    morph_grid grid;
    uint8_t *phase;                         /* of each node */
    float (*conductance)[MORPH_MAX_PHASES]; /* between two phases */
    uint8_t *place;                         /* of each node, or NULL; see resolved_private.h */
    struct morph_staircase *staircase;      /* if not NULL, measuring fills it, and needs `place` */
    bool uniform;                           /* all that conducts does so equally */
    int axis;                               /* of the grid: the one being solved */
    void *potential;                        /* doubles if `wide`, else floats */
    morph_pool pool;
} morph_conductor;

/* Finds the clusters that carry flux, and marks the axes that have one. */
morph_error *morph_conductor_create(const morph_labels *labels,
                                    const morph_diffusion_options *options,
                                    morph_solve_summary *summary, morph_conductor *conductor);

/* Allocates and fills what is kept for each node. */
morph_error *morph_conductor_equip(morph_conductor *conductor);
void morph_conductor_release(morph_conductor *conductor);

/* The conductances through one face of a batch's nodes: to the neighbour, else 0. */
void morph_conductor_links(const morph_conductor *conductor, const morph_batch *batch, int face,
                           float *links);

/* A vector pass that spares most batches the search for their nodes in one layer. */
MORPH_INLINE bool morph_batch_touches(const morph_batch *batch, int axis, int32_t layer) {
    int found = 0;
    for (int i = 0, count = batch->count; i < count; i++)
        found |= batch->at[axis][i] == layer;
    return found;
}

/* The conductance from a node to a fixed face, half a voxel away. */
static inline float morph_conductor_to_face(const morph_conductor *conductor, int32_t node) {
    return 2 * conductor->conductance[conductor->phase[node]][conductor->phase[node]];
}

static inline double morph_conductor_potential(const morph_conductor *conductor, int32_t node) {
    return conductor->wide ? ((const double *)conductor->potential)[node]
                           : ((const float *)conductor->potential)[node];
}

static inline void morph_conductor_set(morph_conductor *conductor, int32_t node, double value) {
    if (conductor->wide)
        ((double *)conductor->potential)[node] = value;
    else
        ((float *)conductor->potential)[node] = (float)value;
}

/* Sums over the links, in grid axes. */
typedef struct {
    double dissipation, inflow, outflow, flux[3];
} morph_conduction;

morph_error *morph_conductor_measure(const morph_conductor *conductor,
                                     morph_conduction *conduction);

/* Passes on the fields wanted for this volume axis; blank ones if `blocked`. */
morph_error *morph_conductor_fields(const morph_conductor *conductor, int axis, bool blocked);

/* The steady solver. One multigrid serves all the axes that have a path. */
typedef struct {
    morph_conductor *conductor;
    morph_diffusion *result;
    morph_multigrid *multigrid;
    int variant[3];
    morph_conduction conduction;  /* of the latest run */
    morph_tensor columns, errors; /* of the runs, before symmetrising; the errors are absolute */
} morph_steady;

/* Its peak bytes, beside those of the labels and the grid. */
double morph_steady_memory(const morph_conductor *conductor);

/* Finds the potential along a volume axis, and enters what it shows in the result and in `columns`.
 * Free the multigrid afterwards. */
morph_error *morph_steady_run(morph_steady *steady, int axis, double tolerance);

morph_error *morph_conductor_multigrid(const morph_conductor *conductor, const bool percolates[3],
                                       morph_multigrid **multigrid, int variant[3]);

/* Gives the problem the sources of the conductor's axis, and solves it from a straight ramp. */
morph_error *morph_conductor_solve(morph_conductor *conductor, morph_multigrid *multigrid,
                                   morph_network_problem problem, morph_outcome *outcome);

/* A true upper bound on residual.A^-1 residual, and about how many times too high it is. That is 0
 * for a conductor that it does not suit. */
morph_error *morph_straight_bound(const morph_conductor *conductor, const void *residual,
                                  double *bound);
double morph_straight_bound_looseness(const morph_conductor *conductor);
/* Whether it can reach the tolerance in spite of rounding, so that no other is needed. */
bool morph_straight_bound_suffices(const morph_conductor *conductor);

/* The relative error that holding the conductances as floats may bring. */
static inline double morph_conductor_rounding(const morph_conductor *conductor) {
    return conductor->uniform ? 0 : FLT_EPSILON / 2;
}

#endif
