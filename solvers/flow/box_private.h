/* The box in which the fluid moves: the sample with its buffers. It is periodic along the flow,
 * which a body force of 1 drives through a fluid of kinematic viscosity 1/6. */
#ifndef MORPH_FLOW_BOX_PRIVATE_H
#define MORPH_FLOW_BOX_PRIVATE_H

#include "solvers/engines/multigrid/grid_internal.h"
#include "solvers/flow/flow.h"

#define MORPH_LATTICE_VISCOSITY (1.0 / 6)

enum { MORPH_LINKS = 18 };

/* The lattice's links: the six along the axes first, in the order of the faces. */
extern const int8_t morph_lattice_links[MORPH_LINKS][3];

/* What lies half a voxel beyond both faces of an axis. */
typedef enum { MORPH_EDGE_PERIODIC, MORPH_EDGE_MIRROR, MORPH_EDGE_WALL } morph_edge;

/* All in the axes of the volume. With a team, `size` and `fluid` are of this member's slab. */
typedef struct {
    int64_t size[3];
    uint8_t *fluid; /* 1 where the fluid has a path along an axis being solved, else 0 */
    morph_edge edge[3];
    int axis;
    morph_box sample; /* within the whole box */
    morph_pool pool;
} morph_flow_box;

/* The layers of buffer at each end, for these options. */
int64_t morph_flow_buffer(const morph_labels *labels, const morph_flow_options *options,
                          const morph_solve_summary *summary);

/* Builds the box for flow along `axis`, and the grid of its fluid. A periodic box serves all the
 * axes solved. `percolates` gets those of its axes that have a path. */
morph_error *morph_flow_box_create(const morph_labels *labels, const morph_flow_options *options,
                                   const morph_solve_summary *summary, int axis, int64_t buffer,
                                   morph_flow_box *box, morph_grid *grid, bool percolates[3]);

/* Whether the tensor's diagonal is the permeability. The runs of a very small permeameter can give
 * one that is not positive. */
static inline bool morph_flow_uses_tensor(const morph_flow *flow) {
    for (int axis = 0; axis < 3; axis++)
        if (flow->summary.percolates[axis] && !(flow->tensor.entry[axis][axis] > 0))
            return false;
    return flow->has_tensor;
}

/* Another way to find the flow. `state` is an f32 volume of the box with four components: the
 * velocity, and the pressure without the part that the force stands for. It holds the steady
 * solution on entry if `start_from_steady`, else zeros. `gradient_per_force` is then the pressure
 * gradient that the force makes within the sample. */
typedef struct morph_flow_method {
    morph_error *(*solve)(void *context, const morph_flow_box *box, double gradient_per_force,
                          morph_volume *state, morph_convergence *convergence);
    void *context;
    bool start_from_steady;
} morph_flow_method;

#endif
