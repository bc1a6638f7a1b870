/* Permeability of a segmented volume: creeping flow through its pore.
 *
 *     morph_flow flow;
 *     error = morph_flow_solve(&labels, &(morph_flow_options){0}, &flow);
 */
#ifndef MORPH_FLOW_FLOW_H
#define MORPH_FLOW_FLOW_H

#include "solvers/engines/voxel/trust.h"

#define MORPH_FLOW_TOLERANCE 1e-3
#define MORPH_FLOW_LEAST_TOLERANCE 1e-6 /* the fields are held in single precision */
#define MORPH_AIR_VISCOSITY 1.84e-5     /* Pa s */
#define MORPH_DARCY 9.869233e-13        /* m^2 */

typedef enum {
    MORPH_FLOW_PERMEAMETER, /* open buffers before and after the sample, free-slip sides */
    MORPH_FLOW_PERIODIC,    /* a repeating cell */
    MORPH_FLOW_TUBE,        /* no-slip sides, and buffers of two voxels (Lamary et al. 2020) */
} morph_flow_boundary;

/* In the order above, then NULL. */
extern const char *const morph_flow_boundary_names[];

/* All zero gives the defaults. */
typedef struct {
    morph_flow_boundary boundary;
    int64_t buffer;           /* layers at each end; 0 chooses them from the size of the pores */
    double viscosity;         /* Pa s, for the resistivity and the fields; 0 for air */
    double pressure_gradient; /* Pa/m, for the fields; 0 for 1 */
    morph_solve_options solve;
    const struct morph_flow_method *method; /* NULL for the steady solver */
    const struct morph_wall_slip *slip;     /* NULL; see slip.h */
} morph_flow_options;

/* Permeabilities are in square voxels. */
typedef struct {
    morph_solve_summary summary;
    double permeability[3]; /* the tensor's diagonal if it is positive, else `directional` */
    double directional[3];  /* viscosity x mean velocity / mean pressure gradient, of one run */
    double tortuosity[3];   /* mean speed / mean velocity along the axis; NaN without flow */
    bool has_tensor;
    morph_tensor tensor; /* symmetrised */
    double asymmetry;
    int64_t buffer;
    bool faces_differ[3];    /* periodic only: the sample does not repeat along that axis */
    morph_resolved resolved; /* of `permeability`; with inertia there is none */
} morph_flow;

/* The fields are the pressure in Pa, with a mean of 0, and the velocity in m/s. If the voxel size
 * is unknown they are in voxel units, for a viscosity and a pressure gradient of 1. */
MORPH_MUST_USE morph_error *morph_flow_solve(const morph_labels *labels,
                                             const morph_flow_options *options, morph_flow *flow);

/* The peak bytes of that call, the labels included, at a small part of its cost. */
MORPH_MUST_USE morph_error *morph_flow_memory(const morph_labels *labels,
                                              const morph_flow_options *options, double *bytes);

/* For morph_trust_measure(). It borrows the options. To refine like with like, set their `buffer`
 * to that of the result. */
morph_property morph_flow_property(const morph_flow_options *options);

/* Adds the keys of lbm-flow. */
void morph_flow_describe(const morph_flow *flow, const morph_flow_options *options,
                         morph_result *result);

#endif
