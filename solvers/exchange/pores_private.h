/* The open pores as a network that conducts heat to the walls, with a gas that carries it along.
 * Lengths are voxels and the diffusivity is 1, so a velocity is a Peclet number of one voxel.
 * Vectors have the length of the grid's layout. */
#ifndef MORPH_EXCHANGE_PORES_PRIVATE_H
#define MORPH_EXCHANGE_PORES_PRIVATE_H

#include "solvers/engines/multigrid/multigrid_internal.h"
#include "solvers/engines/voxel/solve_internal.h"
#include "solvers/exchange/exchange.h"

/* The search directions that the solver for a moving gas remembers. */
enum { MORPH_DIRECTIONS_KEPT = 8 };

/* Up to this velocity, central differences cannot oscillate. */
#define MORPH_CENTRAL_LIMIT 2.0f

/* The creeping flow that is driven along one axis, in the axes of the volume. Its mean over the
 * nodes is the unit vector `mean`. */
typedef struct {
    float *velocity[3]; /* NULL without such a flow */
    double mean[3];
} morph_stream;

typedef struct {
    const morph_labels *labels;
    const morph_solve_options *options;
    bool periodic;
    int outside; /* that phase, or -1 */
    morph_grid grid;
    morph_stream stream[3];
    morph_multigrid *conduction;
    float *wall; /* each node's conductance to the solid */
    float *psi;
    /* The rest is for a gas that moves. */
    int32_t *neighbour[MORPH_FACES]; /* the node itself, where there is none */
    float *outflow[MORPH_FACES];     /* through each face, to that neighbour */
    float *supply;       /* what comes in through the faces of a scan; NULL if periodic */
    float *curvature[3]; /* work space */
    bool sharp;          /* some face is too fast for central differences */
    float first_order;   /* the share of plain upwinding on those faces */
    double heading[3];   /* of the mean velocity, in the axes of the grid */
    double boundary_layer;
    morph_pool pool;
} morph_pores;

/* Builds the grid, and marks the solved axes that have a path. */
morph_error *morph_pores_create(const morph_labels *labels, const morph_exchange_options *options,
                                morph_solve_summary *summary, morph_pores *pores);
void morph_pores_release(morph_pores *pores);

/* Keeps a velocity field as the stream along `axis`. It suits a morph_field_sink. */
morph_error *morph_pores_take_stream(void *pores, morph_field_kind kind, int axis,
                                     const morph_volume *field);

/* Allocates what solving needs; `morph_pores_memory` tells how many bytes. */
morph_error *morph_pores_equip(morph_pores *pores, bool moving);
double morph_pores_memory(const morph_pores *pores, bool moving);

/* Sets the gas moving as the sum of the streams, each times its weight. */
morph_error *morph_pores_set_flow(morph_pores *pores, const double weight[3]);

/* Adds v.grad x to `product`. */
void morph_pores_advect(const morph_pores *pores, const float *x, float *product);

/* Adds to `sums` the flow that leaves a scan from these nodes, and that flow times x. */
void morph_add_leaving(const float *supply, const float *x, morph_range nodes, double sums[2]);

/* Finds `psi`, for a gas at rest or for the flow that was set. */
morph_error *morph_pores_conduct(morph_pores *pores, double tolerance,
                                 morph_convergence *convergence);
morph_error *morph_pores_convect(morph_pores *pores, double tolerance, const char *stage,
                                 morph_convergence *convergence);

/* Means over the nodes, of psi, the heat that they give to the walls, and their conductance to
 * them. */
typedef struct {
    double psi, wall_heat, wall;
} morph_pore_means;
morph_pore_means morph_pores_measure(const morph_pores *pores);

/* Passes on psi / `mean` if it is wanted for this axis; a blank field if `mean` is NaN. */
morph_error *morph_pores_field(const morph_pores *pores, int axis, double mean);

/* Calls `kernel` on every stretch of nodes, on several threads, and adds up `count` sums. */
typedef void morph_node_kernel(const void *context, morph_range nodes, double *sums);
void morph_pores_run(const morph_pores *pores, morph_node_kernel *kernel, const void *context,
                     double *sums, int count);

static inline float *morph_pores_vector(const morph_pores *pores, morph_pool *pool) {
    return MORPH_NEW(pool, float, pores->grid.layout.length);
}

#endif
