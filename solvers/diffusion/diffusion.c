#include "solvers/diffusion/resolved_private.h"

#include "solvers/engines/voxel/tensor_internal.h"

#include <math.h>

const char *const morph_diffusion_boundary_names[] = {"fixed", "periodic", NULL};

typedef struct {
    morph_conductor *conductor;
    const double *potential;
} importer;

static void import_batch(void *context, const morph_batch *batch) {
    const importer *from = context;
    for (int i = 0; i < batch->count; i++)
        morph_conductor_set(from->conductor, batch->first + i,
                            from->potential[morph_batch_voxel(&from->conductor->grid, batch, i)]);
}

static morph_error *solve_by_method(morph_conductor *c, int axis, morph_diffusion *d) {
    const morph_diffusion_method *method = c->options->method;
    const morph_header header = morph_header_derive(&c->labels->volume.header, MORPH_F64, 1);
    morph_volume potential;
    morph_diffusion_run run = {0};
    morph_error *error = morph_volume_create(&header, &potential);
    if (!error && !c->potential)
        error = morph_conductor_equip(c);
    if (!error)
        error = method->solve(method->context, c->labels, c->options, axis, &potential, &run);
    if (!error)
        error = morph_grid_walk(&c->grid, &(morph_walk){.visit = import_batch,
                                                        .context = &(importer){c, potential.data}});
    morph_volume_release(&potential);
    for (int row = 0; row < 3; row++)
        d->tensor.entry[row][axis] = run.flux[row];
    d->effective[axis] = run.flux[axis];
    d->low[axis] = d->high[axis] = NAN;
    d->flux_mismatch[axis] = run.mismatch;
    d->summary.axis[axis] = run.convergence;
    return error;
}

/* Nothing can flow along an axis that has no path. */
static morph_tensor symmetrized(const morph_solve_summary *summary, morph_tensor columns,
                                double *asymmetry) {
    columns.dimensions = summary->dimensions;
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3 && !summary->percolates[row]; column++)
            columns.entry[row][column] = columns.entry[column][row] = 0;
    *asymmetry = morph_tensor_symmetrize(&columns);
    return columns;
}

/* A periodic tensor is symmetric. Each pair of entries comes from the later of its two runs, which
 * knew how well it was needed. */
static void mirror_columns(morph_steady *steady) {
    for (int axis = 1; axis < 3 && steady->conductor->periodic; axis++)
        for (int row = 0; row < axis; row++) {
            steady->columns.entry[axis][row] = steady->columns.entry[row][axis];
            steady->errors.entry[axis][row] = 0;
        }
}

static void form_tensor(void *context, morph_tensor *tensor, morph_tensor errors[3]) {
    morph_steady *steady = context;
    mirror_columns(steady);
    *tensor = symmetrized(&steady->result->summary, steady->columns, &(double){0});
    for (int row = 0; row < 3; row++)
        for (int axis = 0; axis < 3; axis++)
            errors[axis].entry[row][axis] = steady->errors.entry[row][axis] *
                                            (steady->conductor->periodic && row != axis ? 2 : 1);
}

static morph_error *repeat_run(void *context, int axis, double tolerance) {
    return morph_steady_run(context, axis, tolerance);
}

static morph_error *solve_axes(morph_conductor *c, morph_diffusion *d, morph_staircase *staircase) {
    morph_solve_summary *summary = &d->summary;
    const morph_diffusion_method *method = c->options->method;
    morph_steady steady = {.conductor = c, .result = d};
    morph_error *error =
        staircase && c->grid.layout.nodes > 0 ? morph_conductor_find_places(c) : NULL;
    for (int axis = 0; axis < 3 && !error; axis++) {
        c->axis = c->grid.axis[axis];
        c->staircase = staircase ? &staircase[axis] : NULL;
        if (summary->percolates[axis])
            error = method ? solve_by_method(c, axis, d)
                           : morph_steady_run(&steady, axis, summary->tolerance);
        if (!error && summary->solved[axis])
            error = morph_conductor_fields(c, axis, !summary->percolates[axis]);
    }
    c->staircase = NULL;
    if (!error && !method && !c->hasty && morph_solve_has_tensor(summary))
        error =
            morph_settle_tensor(&(morph_tensor_runs){&steady, form_tensor, repeat_run},
                                fmax(summary->tolerance, MORPH_DIFFUSION_LEAST_TOLERANCE), summary);
    morph_multigrid_free(steady.multigrid);
    d->tensor = symmetrized(summary, method ? d->tensor : steady.columns, &d->asymmetry);
    return error;
}

static void refer_to_sample(morph_diffusion *d) {
    const double *section = d->summary.section;
    for (int axis = 0; axis < 3; axis++) {
        d->effective[axis] /= section[axis];
        d->low[axis] /= section[axis];
        d->high[axis] /= section[axis];
        for (int row = 0; row < 3; row++)
            d->tensor.entry[row][axis] /= sqrt(section[row] * section[axis]);
    }
}

static void derive_properties(const morph_diffusion_options *options, morph_diffusion *d) {
    const double pore = options->conductivity[MORPH_PORE];
    for (int axis = 0; axis < 3; axis++) {
        d->formation_factor[axis] =
            pore > 0 && d->effective[axis] > 0 ? pore / d->effective[axis] : NAN;
        d->tortuosity[axis] = d->summary.porosity * d->formation_factor[axis];
    }
}

morph_error *morph_diffusion_memory(const morph_labels *labels,
                                    const morph_diffusion_options *options, double *bytes) {
    morph_solve_summary summary;
    morph_conductor c = {0};
    morph_error *error =
        morph_solve_begin(labels, &options->solve, MORPH_DIFFUSION_TOLERANCE, &summary);
    if (!error)
        error = morph_conductor_create(labels, options, &summary, &c);
    if (!error)
        *bytes = (double)morph_header_voxels(&labels->volume.header) + morph_grid_memory(&c.grid) +
                 morph_steady_memory(&c);
    morph_conductor_release(&c);
    return error;
}

static bool has_closed_axis(const morph_solve_summary *summary) {
    bool closed = false;
    for (int axis = 0; axis < 3; axis++)
        closed |= summary->solved[axis] && !summary->percolates[axis];
    return closed;
}

morph_error *morph_diffusion_survey(const morph_labels *labels,
                                    const morph_diffusion_options *options, morph_survey survey,
                                    morph_diffusion *d) {
    *d = (morph_diffusion){0};
    morph_conductor c = {0};
    morph_error *error =
        morph_solve_begin(labels, &options->solve, MORPH_DIFFUSION_TOLERANCE, &d->summary);
    if (!error)
        error = morph_conductor_create(labels, options, &d->summary, &c);
    c.hasty = survey.hasty;
    d->bounds =
        morph_diffusion_bounds(&labels->phases, options->conductivity, d->summary.dimensions);
    if (!error && c.grid.layout.nodes > 0)
        error = morph_solve_require_memory(&options->solve, morph_steady_memory(&c));
    if (!error && c.periodic && !c.hasty)
        error = morph_face_mismatch(labels, options->solve.team, d->faces_differ);
    if (!error)
        error = solve_axes(&c, d, survey.staircase);
    if (!error && survey.opened && has_closed_axis(&d->summary))
        error = morph_open_pinches(&c, survey.opened);
    if (!error)
        refer_to_sample(d);
    if (!error)
        derive_properties(options, d);
    morph_conductor_release(&c);
    return error;
}

morph_error *morph_diffusion_solve(const morph_labels *labels,
                                   const morph_diffusion_options *options, morph_diffusion *d) {
    return options->solve.resolved && !options->method
               ? morph_diffusion_resolve(labels, options, d, (morph_staircase[3]){0})
               : morph_diffusion_survey(labels, options, (morph_survey){0}, d);
}
