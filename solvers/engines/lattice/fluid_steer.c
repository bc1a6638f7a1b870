/* Bringing a march of flow to a wanted speed or pressure gradient.
 *
 * A new force alone would set off sound in the wide pores, and an undamped oscillation of period
 * two. In a tight medium both outweigh the flow itself, and steering by them runs away. So the
 * whole state is scaled with the force, which takes a steady creeping flow to a steady one. */
#include "solvers/engines/lattice/fluid_run_private.h"

#include <math.h>

/* A ratio that is not positive comes from sound, which is left to die down. */
static double limited(double ratio) {
    return ratio > 0 ? fmin(fmax(ratio, 0.5), 2) : 1;
}

/* Scaling gives the speed at once, but the force must also meet the drag at that speed, and some of
 * it still goes into momentum. For a flow that relaxes by exp(-decay) between checks, that part is
 * the gain of momentum x decay / (exp(decay) - 1). */
static fluid_steering steer_speed(const fluid_run *run, double last_velocity) {
    const double wanted = run->problem->strength * run->viscosity, velocity = run->now.velocity;
    const double impulse = STEPS_PER_CHECK * run->march.lattice.nodes / box_voxels(run);
    const double force = run->now.force, decay = impulse * force / wanted;
    const double drag = force - (velocity - last_velocity) / impulse * decay / expm1(decay);
    fluid_steering next = {.scale = limited(wanted / velocity)};
    next.force = next.scale * fmin(fmax(drag, force / 2), 2 * force);
    next.error = fabs(1 - velocity / wanted) + fabs(1 - next.force / force);
    return next;
}

/* The force, less the slope of the fluid's mean pressure between the two layers. */
static double sample_gradient(const fluid_run *run) {
    const morph_fluid_problem *problem = run->problem;
    const int64_t *size = problem->box.size, *layers = problem->layers;
    double pressure[2] = {0}, count[2] = {0};
    int64_t at[3], voxel = 0, node = 0;
    for (at[2] = 0; at[2] < size[2]; at[2]++)
        for (at[1] = 0; at[1] < size[1]; at[1]++)
            for (at[0] = 0; at[0] < size[0]; at[0]++) {
                const int side = at[problem->axis] == layers[1];
                if (problem->box.voxels[voxel] && at[problem->axis] == layers[side]) {
                    pressure[side] += run->nodes[node].pressure;
                    count[side]++;
                }
                node += problem->box.voxels[voxel++] != 0;
            }
    return run->now.force -
           sense(run) * (pressure[1] / count[1] - pressure[0] / count[0]) / (layers[1] - layers[0]);
}

/* Inertia shifts the drop of pressure between the sample and its buffers. */
static fluid_steering steer_gradient(const fluid_run *run) {
    const double ratio =
        run->problem->strength * run->viscosity * run->viscosity / sample_gradient(run);
    const double scale = sqrt(limited(ratio));
    return (fluid_steering){scale, scale * run->now.force, fabs(1 - ratio)};
}

fluid_steering morph_fluid_plan_steering(const fluid_run *run, double last_velocity) {
    const morph_fluid_problem *problem = run->problem;
    if (problem->drive == DRIVE_SPEED)
        return steer_speed(run, last_velocity);
    if (problem->drive == DRIVE_GRADIENT && problem->layers[1] > problem->layers[0])
        return steer_gradient(run);
    return (fluid_steering){.scale = 1, .force = run->now.force};
}

typedef struct {
    fluid_run *run;
    double scale, added_force[3];
} rescaling;

/* The velocity holds half the force, so the momentum gives up half of what is added to that. */
static void rescale_node(void *context, int64_t node, double *f) {
    const rescaling *by = context;
    const morph_stencil *stencil = by->run->march.lattice.stencil;
    for (int i = 0; i < stencil->directions; i++)
        f[i] = by->scale * f[i] - 1.5 * weight_of(stencil, i) * along(stencil, i, by->added_force);
    node_field *field = &by->run->nodes[node];
    for (int a = 0; a < 3; a++)
        field->velocity[a] *= by->scale;
    field->pressure *= by->scale;
}

void morph_fluid_steer(fluid_run *run, fluid_steering steering) {
    if (steering.scale == 1 && steering.force == run->now.force)
        return;
    rescaling by = {.run = run, .scale = steering.scale};
    by.added_force[run->problem->axis] =
        sense(run) * (steering.force - steering.scale * run->now.force);
    morph_lattice_visit(&run->march.lattice, rescale_node, &by);
    run->now.force = steering.force;
    run->now.velocity *= steering.scale;
    run->now.peak *= steering.scale;
}
