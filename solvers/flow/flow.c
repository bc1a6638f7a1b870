#include "solvers/flow/resolved_private.h"

#include "solvers/engines/voxel/resolved_internal.h"
#include "solvers/engines/voxel/tensor_internal.h"
#include "solvers/flow/field_internal.h"

#include <math.h>
#include <string.h>

const char *const morph_flow_boundary_names[] = {"permeameter", "periodic", "tube", NULL};

/* The coarsened solve only widens the interval, so its tolerance is this many times looser. */
static const double COARSE_SLACK = 20, LOOSEST_TOLERANCE = 0.05;

/* In voxels. A wall that slips more holds the components too unlike for the quick preconditioner.
 */
static const double MOST_SLIP_FOR_MIXING = 1;

typedef struct {
    const morph_labels *labels;
    const morph_flow_options *options;
    morph_flow *flow;
    bool for_field;
    morph_flow_shares *shares; /* for each axis, if they are wanted */
    morph_census census;       /* for those */
    morph_stokes stokes;
    /* Column a holds the mean velocity, and minus the mean pressure gradient, of the run along a.
     */
    morph_tensor velocity, fall, velocity_error, fall_error;
} job;

static morph_error *begin(const morph_labels *labels, const morph_flow_options *options,
                          morph_flow *flow) {
    *flow = (morph_flow){.tortuosity = {NAN, NAN, NAN}};
    morph_solve_summary *summary = &flow->summary;
    morph_error *error = morph_solve_begin(labels, &options->solve, MORPH_FLOW_TOLERANCE, summary);
    if (error)
        return error;
    summary->tolerance = fmax(summary->tolerance, MORPH_FLOW_LEAST_TOLERANCE);
    if (summary->porosity == 1 && summary->outside == 0 && options->boundary != MORPH_FLOW_TUBE)
        return morph_fail(MORPH_BAD_DATA,
                          "the sample has no solid, so its permeability is infinite; "
                          "check the threshold, or name the pore with --pore");
    for (int axis = 0; axis < 3; axis++)
        if (summary->solved[axis] && summary->size[axis] == 1 &&
            options->boundary != MORPH_FLOW_PERIODIC)
            return morph_fail(
                MORPH_BAD_DATA,
                "the sample is one voxel long along %s, too short for a pressure gradient; "
                "choose another --axis, or --boundary periodic",
                morph_axis_names[axis]);
    flow->buffer = morph_flow_buffer(labels, options, summary);
    flow->has_tensor = morph_solve_has_tensor(summary) && options->boundary != MORPH_FLOW_TUBE;
    return NULL;
}

static morph_error *open_box(const morph_labels *labels, const morph_flow_options *options,
                             int axis, morph_flow *flow, morph_stokes *stokes) {
    *stokes =
        (morph_stokes){.labels = labels, .options = options, .flat = flow->summary.dimensions == 2};
    morph_error *error =
        morph_flow_box_create(labels, options, &flow->summary, axis, flow->buffer, &stokes->box,
                              &stokes->grid, flow->summary.percolates);
    for (int a = 0; a < 3; a++)
        stokes->edge[a] = stokes->box.edge[stokes->grid.axis[a]];
    stokes->axis = stokes->grid.axis[axis];
    stokes->thorough = options->slip && options->slip->length > MOST_SLIP_FOR_MIXING;
    if (!options->method && !options->slip) {
        morph_pool_release(&stokes->box.pool);
        stokes->box.fluid = NULL;
    }
    return error;
}

static void close_box(morph_stokes *stokes) {
    morph_stokes_stop_solving(stokes);
    morph_pool_release(&stokes->box.pool);
    morph_grid_release(&stokes->grid);
    morph_pool_release(&stokes->pool);
}

static bool solves_steadily(const morph_flow_options *options) {
    return !options->method || options->method->start_from_steady;
}

static double memory_to_solve(const morph_stokes *stokes) {
    const double fields = morph_solve_field_memory(&stokes->options->solve, stokes->labels);
    if (stokes->grid.layout.nodes == 0)
        return fields;
    return solves_steadily(stokes->options)
               ? morph_stokes_memory(stokes)
               : fields + (double)stokes->grid.layout.length * MORPH_UNKNOWNS * sizeof(float);
}

static morph_error *equip(morph_stokes *stokes) {
    morph_error *error =
        morph_solve_require_memory(&stokes->options->solve, memory_to_solve(stokes));
    if (error)
        return error;
    stokes->x =
        MORPH_NEW(&stokes->pool, float, MORPH_UNKNOWNS *(int64_t)stokes->grid.layout.length);
    error = morph_stokes_find_regions(stokes);
    if (!error && stokes->options->solve.walls.field)
        error = morph_stokes_place_walls(stokes);
    return error || !stokes->options->slip ? error : morph_stokes_let_slip(stokes);
}

/* A periodic box serves every axis. */
static morph_error *turn_to(job *j, int axis) {
    morph_error *error = NULL;
    if (j->options->boundary != MORPH_FLOW_PERIODIC || !j->stokes.labels) {
        close_box(&j->stokes);
        error = open_box(j->labels, j->options, axis, j->flow, &j->stokes);
    }
    j->stokes.for_field = j->for_field;
    j->stokes.box.axis = axis;
    j->stokes.axis = j->stokes.grid.axis[axis];
    return error;
}

static morph_error *find_flow(job *j, int axis, double tolerance, morph_stokes_run *run) {
    morph_stokes *stokes = &j->stokes;
    morph_convergence *convergence = &j->flow->summary.axis[axis];
    double across[3];
    for (int a = 0; a < 3; a++)
        across[stokes->grid.axis[a]] =
            !j->flow->has_tensor || !j->flow->summary.solved[a] || a == axis ? 0
            : j->flow->directional[a] > 0 ? j->flow->directional[a]
                                          : NAN;
    morph_error *error = stokes->x ? NULL : equip(stokes);
    if (!error && solves_steadily(j->options))
        error = morph_stokes_solve(stokes, tolerance, across, run, convergence);
    if (error || !j->options->method)
        return error;
    error = morph_stokes_run_method(stokes, -run->means.gradient[stokes->axis], convergence);
    run->means = morph_stokes_measure(stokes);
    return error;
}

static void record(job *j, int axis, const morph_stokes_run *run) {
    const morph_flow_means *means = &run->means;
    const double section = j->flow->summary.section[axis];
    for (int row = 0; row < 3; row++) {
        const int a = j->stokes.grid.axis[row];
        /* The same flux crosses every layer, and that of the whole box is known best. */
        j->velocity.entry[row][axis] = (row == axis ? means->flux : means->velocity[a]) / section;
        j->fall.entry[row][axis] = -means->gradient[a];
        j->velocity_error.entry[row][axis] = run->velocity_error[a] / section;
        j->fall_error.entry[row][axis] = run->gradient_error[a];
    }
    j->flow->permeability[axis] = j->flow->directional[axis] =
        MORPH_LATTICE_VISCOSITY * j->velocity.entry[axis][axis] / j->fall.entry[axis][axis];
    j->flow->tortuosity[axis] = means->speed / means->velocity[j->stokes.axis];
    morph_require_physics(j->flow->directional[axis] > 0, &j->flow->summary.axis[axis]);
}

static morph_error *run_axis(job *j, int axis, double tolerance, bool first_run) {
    const morph_solve_summary *summary = &j->flow->summary;
    morph_stokes_run run = {0};
    morph_error *error = turn_to(j, axis);
    if (!error && summary->percolates[axis] && !(error = find_flow(j, axis, tolerance, &run)))
        record(j, axis, &run);
    if (!error && summary->percolates[axis] && j->shares && first_run)
        error = morph_stokes_shares(&j->stokes, &run.means, &j->census, &j->shares[axis]);
    if (error || !first_run)
        return error;
    return morph_stokes_fields(&j->stokes, axis, summary->voxel_size,
                               summary->percolates[axis] ? &run.means : NULL);
}

static morph_error *repeat_run(void *context, int axis, double tolerance) {
    return run_axis(context, axis, tolerance, false);
}

/* K = viscosity V G^-1 (Scandelli 2022, chapter 5), over the axes that have a path. A run's errors
 * bring (viscosity dV - K dG) G^-1. */
static void form_tensor(void *context, morph_tensor *tensor, morph_tensor errors[3]) {
    job *j = context;
    morph_flow *flow = j->flow;
    const bool *paths = flow->summary.percolates;
    j->velocity.dimensions = j->fall.dimensions = flow->summary.dimensions;
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            if (!paths[row] || !paths[column]) {
                j->velocity.entry[row][column] = j->velocity_error.entry[row][column] = 0;
                j->fall.entry[row][column] = row == column;
            }
    morph_tensor inverse = {0};
    flow->has_tensor = morph_tensor_invert(&j->fall, &inverse);
    const morph_tensor product = morph_tensor_product(&j->velocity, &inverse);
    flow->tensor = morph_tensor_scaled(&product, MORPH_LATTICE_VISCOSITY);
    for (int run = 0; run < 3; run++)
        for (int row = 0; row < 3; row++) {
            double error = MORPH_LATTICE_VISCOSITY * j->velocity_error.entry[row][run];
            for (int k = 0; k < 3; k++)
                error = hypot(error, flow->tensor.entry[row][k] * j->fall_error.entry[k][run]);
            for (int column = 0; column < 3; column++)
                errors[run].entry[row][column] = error * fabs(inverse.entry[run][column]);
        }
    flow->asymmetry = morph_tensor_symmetrize(&flow->tensor);
    *tensor = flow->tensor;
}

static morph_error *find_tensor(job *j) {
    morph_flow *flow = j->flow;
    morph_error *error = NULL;
    if (j->options->method)
        form_tensor(j, &(morph_tensor){0}, (morph_tensor[3]){{0}});
    else
        error = morph_settle_tensor(&(morph_tensor_runs){j, form_tensor, repeat_run},
                                    flow->summary.tolerance, &flow->summary);
    for (int axis = 0; axis < 3 && morph_flow_uses_tensor(flow); axis++)
        flow->permeability[axis] = flow->tensor.entry[axis][axis];
    return error;
}

static morph_error *run_job(job *j) {
    morph_flow *flow = j->flow;
    const morph_region pore = morph_region_of(j->labels, MORPH_PORE);
    morph_error *error =
        j->shares ? morph_census_take(&pore, j->options->solve.team, &j->census) : NULL;
    for (int axis = 0; axis < 3 && !error; axis++)
        if (flow->summary.solved[axis])
            error = run_axis(j, axis, flow->summary.tolerance, true);
    if (!error && flow->has_tensor)
        error = find_tensor(j);
    close_box(&j->stokes);
    return error;
}

morph_error *morph_flow_solve_shares(const morph_labels *labels, const morph_flow_options *options,
                                     morph_flow *flow, morph_flow_shares shares[3]) {
    morph_error *error = begin(labels, options, flow);
    if (!error && options->boundary == MORPH_FLOW_PERIODIC)
        error = morph_face_mismatch(labels, options->solve.team, flow->faces_differ);
    return error ? error : run_job(&(job){labels, options, flow, .shares = shares});
}

morph_error *morph_flow_solve_coarse(const morph_labels *labels, const morph_flow_options *options,
                                     const morph_flow *fine, double permeability[3],
                                     morph_flow_shares shares[3]) {
    const bool *paths = fine->summary.percolates;
    permeability[0] = permeability[1] = permeability[2] = NAN;
    if (!paths[0] && !paths[1] && !paths[2])
        return NULL;
    morph_coarse coarse;
    morph_error *error = morph_coarse_create(
        labels, &options->solve, fmin(COARSE_SLACK * fine->summary.tolerance, LOOSEST_TOLERANCE),
        &coarse);
    if (!error && coarse.usable) {
        morph_flow_options halved = {options->boundary, (fine->buffer + 1) / 2,
                                     .solve = coarse.solve};
        memcpy(halved.solve.axes, paths, sizeof halved.solve.axes);
        morph_flow flow;
        /* Coarsening may leave a sample that is refused, such as one that no longer fills its
         * sleeve. */
        morph_error *refusal = begin(&coarse.labels, &halved, &flow);
        flow.has_tensor = false;
        if (!refusal)
            error = run_job(&(job){&coarse.labels, &halved, &flow, .shares = shares});
        for (int axis = 0; axis < 3 && !refusal; axis++)
            if (flow.summary.solved[axis] && flow.summary.axis[axis].converged)
                permeability[axis] = 4 * flow.directional[axis];
        morph_error_free(refusal);
    }
    morph_labels_release(&coarse.labels);
    return error;
}

/* The rule is that of the steady solver, with the walls half-way or where a scan puts them. Other
 * solves take their resolved value from a plain one. */
morph_error *morph_flow_solve(const morph_labels *labels, const morph_flow_options *options,
                              morph_flow *flow) {
    const bool wanted = options->solve.resolved && !options->slip,
               plain = !options->method && !options->solve.walls_from_labels;
    morph_flow_shares shares[3] = {0};
    morph_error *error =
        morph_flow_solve_shares(labels, options, flow, wanted && plain ? shares : NULL);
    if (error || !wanted)
        return error;
    if (plain)
        return morph_flow_resolve(labels, options, shares, flow);
    const morph_flow_options steady = {
        options->boundary, options->buffer,
        .solve = {{options->solve.axes[0], options->solve.axes[1], options->solve.axes[2]},
                  .progress = options->solve.progress,
                  .resolved = true}};
    morph_flow twin;
    error = morph_flow_solve(labels, &steady, &twin);
    flow->resolved = twin.resolved;
    return error;
}

morph_error *morph_flow_solve_field(const morph_labels *labels, const morph_flow_options *options,
                                    morph_flow *flow) {
    morph_error *error = begin(labels, options, flow);
    flow->has_tensor = false;
    flow->summary.tolerance = options->solve.tolerance;
    return error ? error : run_job(&(job){labels, options, flow, .for_field = true});
}

morph_error *morph_flow_memory(const morph_labels *labels, const morph_flow_options *options,
                               double *bytes) {
    morph_flow flow;
    morph_error *error = begin(labels, options, &flow);
    const double voxels = (double)morph_header_voxels(&labels->volume.header);
    *bytes = 2 * voxels;
    for (int axis = 0; axis < 3 && !error; axis++) {
        morph_stokes stokes = {0};
        if (flow.summary.solved[axis])
            error = open_box(labels, options, axis, &flow, &stokes);
        if (!error && flow.summary.solved[axis])
            *bytes =
                fmax(*bytes, voxels + morph_grid_memory(&stokes.grid) + memory_to_solve(&stokes));
        close_box(&stokes);
    }
    return error;
}
