/* A march of flow in progress. */
#ifndef MORPH_LATTICE_FLUID_RUN_PRIVATE_H
#define MORPH_LATTICE_FLUID_RUN_PRIVATE_H

#include "solvers/engines/lattice/fluid_internal.h"

typedef struct {
    double velocity[3], pressure;
} node_field;

typedef struct {
    double velocity;         /* along the force */
    double power, expansion; /* |u| |change of u|, and |change of rho| */
    double peak_squared;
    double energy, alternating; /* squares of the sum of two successive u, and of the difference */
} flow_sums;

typedef struct {
    const morph_fluid_problem *problem;
    morph_march march;
    node_field *nodes; /* in lattice units during the march; else for unit viscosity and force */
    flow_sums *sums;   /* of each piece */
    double viscosity;
    double start_force; /* of the creeping flow to start from */
    struct {
        double force, velocity, peak; /* the velocity is the mean over the box */
    } now;
} fluid_run;

static inline double box_voxels(const fluid_run *run) {
    const int64_t *size = run->problem->box.size;
    return (double)size[0] * size[1] * size[2];
}

static inline double sense(const fluid_run *run) {
    return run->problem->reversed ? -1 : 1;
}

static inline morph_fluid fluid_of(const fluid_run *run, double force) {
    const double even = 1 / (3 * run->viscosity + 0.5);
    morph_fluid fluid = {.rate = {even, morph_march_partner_rate(run->problem->options, even)},
                         .inertia = run->problem->drive != DRIVE_CREEPING};
    fluid.force[run->problem->axis] = sense(run) * force;
    return fluid;
}

static inline double squared(const double v[3]) {
    return v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
}

/* Sets the viscosity and the first force, from the creeping flow in `nodes`. */
void morph_fluid_choose_scales(fluid_run *run);

/* The march's hook, for a fluid_run. */
void morph_fluid_start(void *context);

typedef struct {
    double scale; /* of every velocity and pressure */
    double force; /* from then on */
    double error; /* how far the flow is from the one that is wanted */
} fluid_steering;

/* What would bring the flow, as last observed, to the problem's strength. */
fluid_steering morph_fluid_plan_steering(const fluid_run *run, double last_velocity);
void morph_fluid_steer(fluid_run *run, fluid_steering steering);

#endif
