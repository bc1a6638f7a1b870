/* Marches a flow that a uniform force drives, until it is steady. */
#ifndef MORPH_LATTICE_FLUID_INTERNAL_H
#define MORPH_LATTICE_FLUID_INTERNAL_H

#include "solvers/engines/lattice/march_internal.h"

typedef enum {
    DRIVE_CREEPING, /* no inertia, so that the strength is of no account */
    DRIVE_GRADIENT, /* the strength is pressure gradient x voxel^3 / kinematic viscosity^2 / density
                     */
    DRIVE_SPEED,    /* it is mean velocity x voxel / kinematic viscosity */
} morph_drive;

typedef struct {
    morph_lattice_box box; /* periodic along the axis, with a path and some wall */
    int axis;
    bool reversed;
    morph_drive drive;
    double strength; /* the force is steered until it is reached */
    /* With buffers, the gradient is that between these two layers of the sample, where creeping
     * flow makes it `gradient_per_force` times the force. Without, they are equal and
     * `gradient_per_force` is 1. */
    int64_t layers[2];
    double gradient_per_force;
    double tau; /* of the viscosity, above 1/2; 0 to choose */
    /* Whether to start from the creeping flow that the fields hold on entry. Inertia needs
     * that flow in any case, to choose its scales. */
    bool from_fields;
    double tolerance;
    const morph_march_options *options;
    const morph_progress *progress;
} morph_fluid_problem;

/* All but `tau` are 0 without inertia. The Reynolds numbers take the voxel as their length. */
typedef struct {
    double tau, mach;
    double mean_reynolds, peak_reynolds; /* the mean is over the box, solid included */
    morph_convergence convergence;       /* its error is that of the mean velocity */
} morph_fluid_outcome;

static inline const morph_stencil *morph_fluid_stencil(const int64_t size[3]) {
    return size[2] > 1 ? &d3q19 : &d2q9;
}

/* `fields` holds each voxel's velocity and then its pressure, for a viscosity of 1/6 and a unit
 * force along the axis. A march that turns unstable, or too fast for the lattice, fails as
 * MORPH_NOT_CONVERGED. */
MORPH_MUST_USE morph_error *morph_fluid_march(const morph_fluid_problem *problem, float *fields,
                                              morph_fluid_outcome *outcome);

#endif
