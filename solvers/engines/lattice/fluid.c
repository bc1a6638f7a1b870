#include "solvers/engines/lattice/fluid_run_private.h"

#include <math.h>
#include <string.h>

static const double MACH_LIMIT = 0.4;
/* The error is estimated as for creeping flow. With inertia it can be half as large again. */
static const double INERTIA_MARGIN = 2;

static node_field field_of(const fluid_run *run, const double *f) {
    node_field field;
    field.pressure = moments_of(run->march.lattice.stencil, f, field.velocity) / 3;
    field.velocity[run->problem->axis] += sense(run) * run->now.force / 2;
    return field;
}

static void observe_node(void *context, int64_t node, double *f) {
    const fluid_run *run = context;
    const node_field field = field_of(run, f), last = run->nodes[node];
    double change[3];
    for (int a = 0; a < 3; a++)
        change[a] = field.velocity[a] - last.velocity[a];
    flow_sums *sums = &run->sums[node / LATTICE_PIECE];
    sums->velocity += sense(run) * field.velocity[run->problem->axis];
    sums->power += sqrt(squared(field.velocity) * squared(change));
    sums->expansion += 3 * fabs(field.pressure - last.pressure);
    sums->peak_squared = fmax(sums->peak_squared, squared(field.velocity));
    run->nodes[node] = field;
}

static flow_sums sum_over_nodes(fluid_run *run, void (*visit)(void *, int64_t, double *)) {
    morph_lattice *lattice = &run->march.lattice;
    memset(run->sums, 0, lattice->pieces * sizeof *run->sums);
    morph_lattice_visit(lattice, visit, run);
    flow_sums total = {0};
    for (int64_t piece = 0; piece < lattice->pieces; piece++) {
        total.velocity += run->sums[piece].velocity;
        total.power += run->sums[piece].power;
        total.expansion += run->sums[piece].expansion;
        total.energy += run->sums[piece].energy;
        total.alternating += run->sums[piece].alternating;
        total.peak_squared = fmax(total.peak_squared, run->sums[piece].peak_squared);
    }
    return total;
}

static const char *remedy(const morph_fluid_problem *problem) {
    return problem->tau > 0 ? "leave --tau out, so that it is chosen to suit, or lower the flow"
           : problem->options->bgk
               ? "use --collision trt, lower the flow, or refine the voxels with morph-resample"
               : "lower the flow, or refine the voxels with morph-resample";
}

static morph_error *check_stability(fluid_run *run, const flow_sums *sums) {
    const double mach = sqrt(3) * run->now.peak, tau = 3 * run->viscosity + 0.5;
    const bool finite = isfinite(sums->power + sums->expansion);
    if (finite && (run->problem->drive == DRIVE_CREEPING || mach <= MACH_LIMIT))
        return NULL;
    run->march.fault = finite ? MORPH_STOP_BREAKDOWN : MORPH_STOP_NOT_FINITE;
    const long long steps = run->march.lattice.steps;
    if (finite && mach < 1)
        return morph_fail(MORPH_NOT_CONVERGED,
                          "the flow is too fast for the lattice at tau %.4g: Mach %.2f by step "
                          "%lld, where the limit is %g; %s",
                          tau, mach, steps, MACH_LIMIT, remedy(run->problem));
    return morph_fail(MORPH_NOT_CONVERGED,
                      "the march turned unstable by step %lld: at tau %.4g inertia outgrows what "
                      "the viscosity damps within a voxel; %s",
                      steps, tau, remedy(run->problem));
}

/* The Stokes equations are self-adjoint, so the error of the power F.u is the power that still
 * goes into momentum and into pressure. Taken in magnitude, and with the pressure at its bound of
 * F L / 2, these stay large for as long as anything drifts, however slowly. */
static morph_error *advance(void *context) {
    fluid_run *run = context;
    const morph_fluid_problem *problem = run->problem;
    const morph_collision collision = {.fluid = fluid_of(run, run->now.force)};
    morph_lattice_steps(&run->march.lattice, &collision, STEPS_PER_CHECK);
    const flow_sums sums = sum_over_nodes(run, observe_node);
    const double last_velocity = run->now.velocity;
    run->now.velocity = sums.velocity / box_voxels(run);
    run->now.peak = sqrt(sums.peak_squared);
    morph_error *failure = check_stability(run, &sums);
    if (failure)
        return failure;

    const double force = run->now.force, length = problem->box.size[problem->axis];
    const double stored = (sums.power + sums.expansion * force * length / 2) / STEPS_PER_CHECK;
    const double drift =
        fmax(stored / fabs(force * sums.velocity), fabs(1 - last_velocity / run->now.velocity));
    const double margin = problem->drive == DRIVE_CREEPING ? 1 : INERTIA_MARGIN;
    const fluid_steering steering = morph_fluid_plan_steering(run, last_velocity);
    const double error = run->now.velocity > 0 ? margin * drift + steering.error : INFINITY;
    run->march.state.finished = morph_march_judge(&run->march, error);
    if (!run->march.state.finished)
        morph_fluid_steer(run, steering);
    return NULL;
}

/* Bounce-back sustains a slight oscillation of period two, which the mean of two steps removes. */
static void average_node(void *context, int64_t node, double *f) {
    const fluid_run *run = context;
    const node_field next = field_of(run, f);
    const double scale = sense(run) / run->now.force / 2;
    node_field *field = &run->nodes[node];
    flow_sums *sums = &run->sums[node / LATTICE_PIECE];
    for (int a = 0; a < 3; a++) {
        const double sum = field->velocity[a] + next.velocity[a];
        const double difference = field->velocity[a] - next.velocity[a];
        sums->energy += sum * sum;
        sums->alternating += difference * difference;
        field->velocity[a] = sum * scale * run->viscosity;
    }
    field->pressure = (field->pressure + next.pressure) * scale;
}

/* Inertia can feed that oscillation until it levels off, which checks at even steps take for a
 * steady flow. It then adds to the drag about as much as its share of the kinetic energy. */
static morph_error *conclude(void *context) {
    fluid_run *run = context;
    morph_march *march = &run->march;
    const morph_collision collision = {.fluid = fluid_of(run, run->now.force)};
    morph_lattice_steps(&march->lattice, &collision, 1);
    const flow_sums sums = sum_over_nodes(run, average_node);
    if (run->problem->drive == DRIVE_CREEPING || !march->state.finished)
        return NULL;
    const double error = 2 * sums.alternating / sums.energy;
    march->state.error = fmax(march->state.error, error);
    if (error <= march->tolerance)
        return NULL;
    march->fault = MORPH_STOP_BREAKDOWN;
    return morph_fail(MORPH_NOT_CONVERGED,
                      "the march turned unstable by step %lld: at tau %.4g the velocity swings by "
                      "%.2g %% from one step to the next; %s",
                      (long long)march->state.steps, 3 * run->viscosity + 0.5,
                      100 * sqrt(sums.alternating / sums.energy), remedy(run->problem));
}

static void import_fields(fluid_run *run, const float *fields) {
    for (int64_t voxel = 0, node = 0; node < run->march.lattice.nodes; voxel++)
        if (run->problem->box.voxels[voxel]) {
            const float *from = fields + 4 * voxel;
            run->nodes[node++] =
                (node_field){{from[0] / 6.0, from[1] / 6.0, from[2] / 6.0}, from[3]};
        }
}

static void export_fields(const fluid_run *run, float *fields) {
    for (int64_t voxel = 0, node = 0; node < run->march.lattice.nodes; voxel++)
        if (run->problem->box.voxels[voxel]) {
            const node_field *from = &run->nodes[node++];
            for (int a = 0; a < 3; a++)
                fields[4 * voxel + a] = 6 * from->velocity[a];
            fields[4 * voxel + 3] = from->pressure;
        }
}

static morph_fluid_outcome outcome_of(const fluid_run *run) {
    const double inertia = run->problem->drive != DRIVE_CREEPING;
    morph_convergence convergence = morph_march_convergence(&run->march);
    if (convergence.reason == MORPH_STOP_STAGNATION && !(run->now.velocity > 0))
        convergence.reason = MORPH_STOP_UNPHYSICAL;
    return (morph_fluid_outcome){.tau = 3 * run->viscosity + 0.5,
                                 .mach = inertia * sqrt(3) * run->now.peak,
                                 .mean_reynolds = inertia * run->now.velocity / run->viscosity,
                                 .peak_reynolds = inertia * run->now.peak / run->viscosity,
                                 .convergence = convergence};
}

static morph_error *march_to_steady(fluid_run *run, float *fields, morph_fluid_outcome *outcome) {
    const morph_fluid_problem *problem = run->problem;
    morph_march *march = &run->march;
    run->nodes = MORPH_NEW(&march->lattice.pool, node_field, march->lattice.nodes);
    run->sums = MORPH_NEW(&march->lattice.pool, flow_sums, march->lattice.pieces);
    if (!run->sums)
        return morph_pool_check(&march->lattice.pool);
    import_fields(run, fields);
    morph_fluid_choose_scales(run);
    morph_march_mark(march,
                     (double[]){problem->axis, problem->reversed, problem->drive, problem->strength,
                                run->viscosity, problem->from_fields},
                     6);
    march->kept[0] = (morph_bytes){run->nodes, march->lattice.nodes * sizeof *run->nodes};
    march->kept[1] = (morph_bytes){&run->now, sizeof run->now};
    morph_error *error = morph_march_run(march);
    *outcome = outcome_of(run);
    if (!error)
        export_fields(run, fields);
    return error;
}

morph_error *morph_fluid_march(const morph_fluid_problem *problem, float *fields,
                               morph_fluid_outcome *outcome) {
    *outcome = (morph_fluid_outcome){0};
    if (problem->drive != DRIVE_CREEPING &&
        !(problem->strength > 1e-40 && problem->strength < 1e40))
        return morph_fail(MORPH_BAD_USAGE,
                          "the flow is too weak or too strong to be computed; check the units");
    fluid_run run = {.problem = problem,
                     .march = {.options = problem->options,
                               .progress = problem->progress,
                               .stage = morph_axis_names[problem->axis],
                               .tolerance = problem->tolerance,
                               .identity = problem->box.voxels,
                               .hooks = {&run, morph_fluid_start, advance, conclude}}};
    morph_error *error = morph_lattice_create(&problem->box, morph_fluid_stencil(problem->box.size),
                                              sizeof *run.nodes, &run.march.lattice);
    if (!error)
        error = march_to_steady(&run, fields, outcome);
    morph_lattice_release(&run.march.lattice);
    return error;
}
