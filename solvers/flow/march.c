#include "solvers/flow/march_private.h"

#include "libmorph/morphology/surface.h"
#include "solvers/engines/lattice/fluid_internal.h"

#include <math.h>

/* The steady solver works in single precision, and is here only a start. */
static const double FINEST_START = 1e-5;
static const double HIGH_MACH = 0.3, HIGH_VOXEL_REYNOLDS = 20;

typedef struct {
    const morph_flow_options *options;
    const morph_flow_march_options *march;
    double tolerance;
    double gradient; /* pressure gradient x density x voxel^3 / viscosity^2 */
    morph_marched_flow *marched;
} flow_job;

static bool has_inertia(const morph_flow_march_options *march) {
    return march->density > 0 || march->reynolds > 0;
}

static bool starts_steady(const morph_flow_march_options *march) {
    return march->start == MORPH_START_AUTOMATIC ? has_inertia(march)
                                                 : march->start == MORPH_START_STEADY;
}

/* `gradient_per_force` is the pressure gradient within the sample for a unit force, which acts on
 * buffers too. */
static morph_fluid_problem pose(const flow_job *job, const morph_flow_box *box,
                                double gradient_per_force) {
    static const morph_lattice_side sides[] = {[MORPH_EDGE_PERIODIC] = LATTICE_PERIODIC,
                                               [MORPH_EDGE_MIRROR] = LATTICE_MIRROR,
                                               [MORPH_EDGE_WALL] = LATTICE_WALL};
    const morph_flow_march_options *march = job->march;
    const double section = job->marched->flow.summary.section[box->axis];
    morph_fluid_problem problem = {.box.voxels = box->fluid,
                                   .axis = box->axis,
                                   .reversed = march->reversed,
                                   .gradient_per_force = gradient_per_force,
                                   .tau = march->tau,
                                   .from_fields = starts_steady(march),
                                   .tolerance = job->tolerance,
                                   .options = &march->march,
                                   .progress = job->options->solve.progress};
    for (int a = 0; a < 3; a++) {
        problem.box.size[a] = box->size[a];
        problem.box.side[a] = sides[box->edge[a]];
    }
    if (job->options->boundary != MORPH_FLOW_PERIODIC) {
        problem.layers[0] = box->sample.from[box->axis];
        problem.layers[1] = box->sample.to[box->axis] - 1;
    }
    if (march->reynolds > 0) {
        problem.drive = DRIVE_SPEED;
        problem.strength = march->reynolds * section / job->marched->length;
    } else if (march->density > 0) {
        problem.drive = DRIVE_GRADIENT;
        problem.strength = job->gradient;
    }
    return problem;
}

static morph_error *march_axis(void *context, const morph_flow_box *box, double gradient_per_force,
                               morph_volume *state, morph_convergence *convergence) {
    const flow_job *job = context;
    const morph_fluid_problem problem = pose(job, box, gradient_per_force);
    morph_fluid_outcome outcome;
    morph_error *error = morph_fluid_march(&problem, state->data, &outcome);
    if (error)
        return morph_error_context(error, "along %s", morph_axis_names[box->axis]);
    *convergence = outcome.convergence;
    morph_flow_run *run = &job->marched->run[box->axis];
    *run = (morph_flow_run){.tau = outcome.tau,
                            .mach = outcome.mach,
                            .reynolds = outcome.mean_reynolds * job->marched->length /
                                        job->marched->flow.summary.section[box->axis],
                            .voxel_reynolds = outcome.peak_reynolds};
    morph_flow_vorticity(box, state->data, job->marched->length, run);
    return NULL;
}

/* The march gives fields for a unit force along the axis, whichever way it drove the flow. */
static morph_error *take_reversed(void *context, morph_field_kind kind, int axis,
                                  const morph_volume *field) {
    const morph_field_sink *sink = context;
    morph_volume reversed;
    morph_error *error = morph_volume_create(&field->header, &reversed);
    for (int64_t k = 0;
         !error && k < morph_header_voxels(&field->header) * field->header.components; k++)
        ((float *)reversed.data)[k] = 0 - ((const float *)field->data)[k];
    if (!error)
        error = sink->take(sink->context, kind, axis, &reversed);
    morph_volume_release(&reversed);
    return error;
}

static morph_error *grain_diameter(const morph_labels *labels, bool periodic, double *diameter) {
    const morph_region pore = morph_region_of(labels, MORPH_PORE);
    morph_surface surface;
    morph_error *error = morph_surface_measure(&pore, periodic, &surface);
    if (!error)
        *diameter = 2 * morph_header_dimensions(&labels->volume.header) *
                    (1 - morph_phases_fraction(&labels->phases, MORPH_PORE)) /
                    surface.specific_surface;
    return error;
}

static morph_error *scale_gradient(const morph_labels *labels, flow_job *job) {
    const morph_flow_options *options = job->options;
    double voxel;
    morph_error *error = morph_header_cubic_voxel(&labels->volume.header, &voxel);
    if (error)
        return error;
    if (voxel == 0)
        return morph_fail(MORPH_BAD_USAGE, "inertia in physical units needs the voxel size; give "
                                           "--voxel, or use --reynolds");
    job->gradient = (options->pressure_gradient > 0 ? options->pressure_gradient : 1) *
                    job->march->density * pow(voxel, 3) / pow(morph_flow_viscosity(options), 2);
    return NULL;
}

static morph_error *prepare(const morph_labels *labels, flow_job *job) {
    const morph_flow_march_options *march = job->march;
    if (march->tau != 0 && !(march->tau > 0.5))
        return morph_fail(MORPH_BAD_USAGE, "tau %g gives no viscosity; it must be above 0.5",
                          march->tau);
    morph_error *error = morph_march_check(&job->options->solve);
    if (!error && march->length == 0)
        error = grain_diameter(labels, job->options->boundary == MORPH_FLOW_PERIODIC,
                               &job->marched->length);
    if (!error && march->density > 0)
        error = scale_gradient(labels, job);
    return error;
}

morph_error *morph_flow_march(const morph_labels *labels, const morph_flow_options *options,
                              const morph_flow_march_options *march, morph_marched_flow *marched) {
    *marched = (morph_marched_flow){.length = march->length};
    flow_job job = {.options = options,
                    .march = march,
                    .tolerance = options->solve.tolerance > 0 ? options->solve.tolerance
                                                              : MORPH_FLOW_TOLERANCE,
                    .marched = marched};
    morph_error *error = prepare(labels, &job);
    if (error)
        return error;
    const morph_flow_method method = {march_axis, &job, starts_steady(march) || has_inertia(march)};
    morph_flow_options hooked = *options;
    hooked.method = &method;
    hooked.solve.tolerance = fmax(job.tolerance / 10, FINEST_START);
    hooked.solve.max_iterations = 0;
    hooked.solve.resolved &= !has_inertia(march);
    if (march->reversed) {
        hooked.solve.fields.take = take_reversed;
        hooked.solve.fields.context = (void *)&options->solve.fields;
    }
    morph_flow *flow = &marched->flow;
    error = morph_flow_solve(labels, &hooked, flow);
    flow->summary.tolerance = job.tolerance;
    for (int axis = 0; has_inertia(march) && axis < 3; axis++) {
        flow->has_tensor = false;
        flow->permeability[axis] = flow->directional[axis];
    }
    return error;
}

void morph_flow_warn_of_speed(const morph_flow_run *run, morph_result *result) {
    if (run->mach > HIGH_MACH)
        morph_result_warn(
            result, "the lattice's Mach number is above %g, where its errors grow; lower --tau",
            HIGH_MACH);
    if (run->voxel_reynolds > HIGH_VOXEL_REYNOLDS)
        morph_result_warn(
            result,
            "the Reynolds number of a single voxel is above %g, so boundary layers are "
            "not resolved; refine the voxels with morph-resample",
            HIGH_VOXEL_REYNOLDS);
}

static void describe_inertia(const morph_marched_flow *marched, const morph_flow_options *options,
                             double density, morph_result *result) {
    const morph_solve_summary *summary = &marched->flow.summary;
    const morph_scale length = morph_length_scale(summary->voxel_size, 1);
    double reynolds[3], velocity[3], mach[3], vorticity[3];
    for (int axis = 0; axis < 3; axis++) {
        const morph_flow_run *run = &marched->run[axis];
        reynolds[axis] = run->reynolds;
        velocity[axis] = run->reynolds * morph_flow_viscosity(options) /
                         (density * marched->length * length.factor);
        mach[axis] = run->mach;
        vorticity[axis] = run->mean_vorticity;
        morph_flow_warn_of_speed(run, result);
    }
    morph_result_axes(result, "march.mach", mach, summary->percolates, "1");
    morph_result_axes(result, "inertia.reynolds", reynolds, summary->solved, "1");
    morph_result_number(result, "inertia.length", marched->length * length.factor, length.unit);
    morph_result_axes(result, "inertia.mean_vorticity", vorticity, summary->percolates, "1");
    if (density > 0) {
        morph_result_axes(result, "inertia.velocity", velocity, summary->solved, "m/s");
        morph_result_number(result, "inertia.density", density, "kg/m^3");
    }
    morph_result_note(
        result, "with inertia, permeability and resistivity are the apparent ones at this speed");
}

void morph_flow_march_describe(const morph_marched_flow *marched, const morph_flow_options *options,
                               const morph_flow_march_options *march, morph_result *result) {
    const morph_solve_summary *summary = &marched->flow.summary;
    const double tau[3] = {marched->run[0].tau, marched->run[1].tau, marched->run[2].tau};
    morph_march_describe(&march->march, morph_fluid_stencil(summary->size), result);
    morph_result_axes(result, "march.tau", tau, summary->percolates, "1");
    morph_result_flag(result, "march.reversed", march->reversed);
    if (has_inertia(march))
        describe_inertia(marched, options, march->density, result);
}
