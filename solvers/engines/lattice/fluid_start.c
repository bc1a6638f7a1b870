/* The scales of a march of flow, and its first populations. */
#include "solvers/engines/lattice/fluid_run_private.h"

#include <math.h>

/* In voxels a step: the highest speed to aim for. Sound travels at 0.577. */
static const double AIMED_SPEED = 0.1;
static const double LEAST_VISCOSITY = 0.002;

/* Too little viscosity lets sound ring, and too much slows the spread of pressure. The longest
 * wave is critically damped when viscosity / permeability matches its frequency. The permeability
 * is Kozeny's, from the hydraulic radius. */
static double fastest_viscosity(const fluid_run *run) {
    const morph_lattice *lattice = &run->march.lattice;
    int64_t walls = 1;
    for (int64_t node = 0; node < lattice->nodes; node++)
        for (int i = 1; i <= 2 * lattice->stencil->dimensions; i++)
            walls += slot_of(lattice, node, i, 0) == slot_of(lattice, node, i, 1);
    const double radius = (double)lattice->nodes / walls;
    const double permeability = lattice->nodes / box_voxels(run) * radius * radius;
    return fmin(fmax(3 * permeability / lattice->box.size[run->problem->axis], 0.01), 2);
}

/* Rounded, so that the last bits of the creeping flow do not alter a checkpoint's settings. */
static double two_digits(double value) {
    const double unit = pow(10, floor(log10(value)) - 1);
    return round(value / unit) * unit;
}

/* The viscosity is free with TRT, where it only sets the pace. With inertia every lattice speed is
 * in proportion to it, so it must be low enough for the creeping flow's peak. */
void morph_fluid_choose_scales(fluid_run *run) {
    const morph_fluid_problem *problem = run->problem;
    const morph_lattice *lattice = &run->march.lattice;
    double permeability = 0, peak = 0;
    for (int64_t node = 0; node < lattice->nodes; node++) {
        permeability += run->nodes[node].velocity[problem->axis] / box_voxels(run);
        peak = fmax(peak, sqrt(squared(run->nodes[node].velocity)));
    }
    const double strength =
        problem->strength /
        (problem->drive == DRIVE_SPEED ? permeability : problem->gradient_per_force);
    double viscosity = problem->options->bgk ? 1.0 / 6 : fastest_viscosity(run);
    if (problem->drive != DRIVE_CREEPING && viscosity * strength * peak > AIMED_SPEED)
        viscosity = fmax(two_digits(AIMED_SPEED / (strength * peak)), LEAST_VISCOSITY);
    run->viscosity = viscosity = problem->tau > 0 ? (problem->tau - 0.5) / 3 : viscosity;
    run->now.force = run->start_force = 1;
    if (problem->drive != DRIVE_CREEPING) {
        run->now.force = strength * viscosity * viscosity;
        run->start_force = fmin(run->now.force, 1.1 * AIMED_SPEED * viscosity / peak);
    }
}

static void rest_node(void *context, int64_t node, double *f) {
    const fluid_run *run = context;
    const morph_stencil *stencil = run->march.lattice.stencil;
    const morph_fluid fluid = fluid_of(run, run->now.force);
    for (int i = 0; i < stencil->directions; i++)
        f[i] = -1.5 * weight_of(stencil, i) * along(stencil, i, fluid.force);
    run->nodes[node] = (node_field){0};
}

/* A march starts from fields in two moves. At tau = 1 a collision leaves pure equilibrium, which
 * the fields give, and streaming it yields the exact steady populations for that tau. */
static void emit_node(void *context, int64_t node, double *f) {
    const fluid_run *run = context;
    const morph_stencil *stencil = run->march.lattice.stencil;
    const double force = sense(run) * run->start_force;
    node_field *field = &run->nodes[node];
    for (int a = 0; a < 3; a++)
        field->velocity[a] *= force / run->viscosity;
    field->pressure *= force;
    const double slower = 6 * run->viscosity; /* than tau = 1, whose force is that much less */
    double momentum[3] = {field->velocity[0], field->velocity[1], field->velocity[2]};
    momentum[run->problem->axis] += force / slower / 2;
    for (int i = 0; i < stencil->directions; i++)
        f[opposite(i)] =
            3 * weight_of(stencil, i) * (field->pressure / slower + along(stencil, i, momentum));
}

/* Then, at the same velocity, the density and the odd part of the collision's change grow with the
 * viscosity, and the even part stays. */
static void convert_node(void *context, int64_t node, double *f) {
    const fluid_run *run = context;
    const morph_stencil *stencil = run->march.lattice.stencil;
    const morph_fluid fluid = fluid_of(run, run->start_force);
    const double slower = 6 * run->viscosity, *u = run->nodes[node].velocity;
    double j[3];
    const double rho = moments_of(stencil, f, j);
    for (int a = 0; a < 3; a++)
        j[a] += fluid.force[a] / slower;
    for (int i = 0; i < stencil->directions; i += i ? 2 : 1) {
        const double w = weight_of(stencil, i), cu = along(stencil, i, u);
        const double even_balance = w * rho, odd_balance = 3 * w * along(stencil, i, j);
        const double even = slower * even_balance +
                            ((f[i] + f[opposite(i)]) / 2 - even_balance) / fluid.rate.even +
                            (fluid.inertia ? w * (4.5 * cu * cu - 1.5 * squared(u)) : 0);
        const double odd =
            odd_balance + slower * ((f[i] - f[opposite(i)]) / 2 - odd_balance) / fluid.rate.odd;
        f[i] = even + odd;
        f[opposite(i)] = even - odd;
    }
}

void morph_fluid_start(void *context) {
    fluid_run *run = context;
    morph_lattice *lattice = &run->march.lattice;
    if (!run->problem->from_fields) {
        morph_lattice_visit(lattice, rest_node, run);
        return;
    }
    morph_lattice_visit(lattice, emit_node, run);
    lattice->steps++;
    morph_lattice_visit(lattice, convert_node, run);
    const fluid_steering to_full_force = {.scale = 1, .force = run->now.force};
    run->now.force = run->start_force;
    morph_fluid_steer(run, to_full_force);
    for (int64_t node = 0; node < lattice->nodes; node++)
        run->now.velocity +=
            sense(run) * run->nodes[node].velocity[run->problem->axis] / box_voxels(run);
}
