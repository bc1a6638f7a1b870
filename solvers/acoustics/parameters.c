/* Three solves and a surface: flow gives the resistivity, conduction through the pores the
 * tortuosity and the viscous length, and conduction to the walls the thermal permeability. */
#include "solvers/acoustics/parameters.h"

#include "libmorph/image/smooth.h"
#include "libmorph/morphology/surface.h"
#include "solvers/acoustics/resolved_private.h"
#include "solvers/acoustics/viscous_length_private.h"
#include "solvers/diffusion/diffusion.h"
#include "solvers/exchange/exchange.h"
#include "solvers/exchange/open_internal.h"
#include "solvers/flow/flow.h"

#include <math.h>
#include <string.h>

/* A narrower Gaussian sees the steps of the walls, and a wider one overlooks narrow throats. */
static const double WALL_SIGMA = 2;

/* The viscous length has an error of first order in the field. Conduction is solved for this
 * sensitivity, and once more if it turns out higher. */
static const double USUAL_SENSITIVITY = 10;

static void keep_outside(const morph_labels *labels, morph_labels *kept) {
    const int from = morph_phases_outside(&labels->phases),
              to = morph_phases_outside(&kept->phases);
    for (int64_t i = 0; from >= 0 && i < morph_header_voxels(&labels->volume.header); i++)
        if (morph_labels_voxels(labels)[i] == from)
            morph_labels_voxels(kept)[i] = (uint8_t)to;
}

/* The open pores, in labels whose only other phases are solid and the outside. */
static morph_error *keep_open_pores(const morph_labels *labels, bool periodic,
                                    morph_solve_summary *summary, morph_labels *kept) {
    morph_open_pores open;
    morph_error *error = morph_open_pores_find(labels, periodic, summary, &open);
    if (!error)
        error = morph_labels_create(
            &labels->volume.header,
            (const char *[]){"pore", "solid", summary->outside > 0 ? MORPH_OUTSIDE_NAME : NULL,
                             NULL},
            kept);
    if (!error) {
        memset(morph_labels_voxels(kept), 1, (size_t)morph_header_voxels(&kept->volume.header));
        morph_clusters_paint(&open.clusters, open.chosen, MORPH_PORE, morph_labels_voxels(kept));
        keep_outside(labels, kept);
        morph_labels_recount(kept);
    }
    morph_clusters_release(&open.clusters);
    return error;
}

static void include_solve(morph_acoustic *acoustic, const morph_solve_summary *summary) {
    for (int axis = 0; axis < 3; axis++)
        morph_convergence_add(&acoustic->summary.axis[axis], summary->axis[axis]);
}

static morph_error *find_thermal_length(const morph_labels *open, bool periodic,
                                        morph_acoustic *acoustic) {
    const morph_region pore = morph_region_of(open, MORPH_PORE);
    morph_surface surface = {0};
    morph_error *error = morph_surface_measure(&pore, periodic, &surface);
    acoustic->open_porosity = morph_region_fraction(&pore);
    acoustic->thermal_length = 2 * acoustic->open_porosity / surface.specific_surface;
    return error;
}

typedef struct {
    const morph_labels *open;
    bool periodic;
    morph_volume smooth;
    morph_length_ratio found;
} wall_field;

static morph_error *take_flux(void *context, morph_field_kind kind, int axis,
                              const morph_volume *flux) {
    (void)kind, (void)axis;
    wall_field *w = context;
    return morph_viscous_length_ratio(w->open, w->periodic, &w->smooth, flux, &w->found);
}

static morph_diffusion_options conduction_along(int axis, const morph_flow_options *options) {
    morph_diffusion_options conduction = {.conductivity = {[MORPH_PORE] = 1},
                                          .boundary = options->boundary == MORPH_FLOW_PERIODIC
                                                          ? MORPH_DIFFUSION_PERIODIC
                                                          : MORPH_DIFFUSION_FIXED,
                                          .solve = {.max_iterations = options->solve.max_iterations,
                                                    .fields.take = take_flux,
                                                    .progress = options->solve.progress,
                                                    .resolved = options->solve.resolved}};
    conduction.solve.axes[axis] = conduction.solve.fields.wanted[MORPH_VECTOR_FIELD][axis] = true;
    return conduction;
}

static morph_error *conduct_along(int axis, wall_field *w, const morph_flow_options *options,
                                  morph_acoustic *acoustic) {
    const double tolerance = acoustic->summary.tolerance;
    morph_diffusion_options conduction = conduction_along(axis, options);
    conduction.solve.fields.context = w;
    morph_diffusion diffusion;
    morph_convergence *convergence = &diffusion.summary.axis[axis];
    double sensitivity = USUAL_SENSITIVITY;
    for (int round = 0; round < 2; round++, sensitivity = 2 * w->found.sensitivity) {
        conduction.solve.tolerance = pow(tolerance / sensitivity, 2);
        morph_error *error = morph_diffusion_solve(w->open, &conduction, &diffusion);
        if (error)
            return error;
        convergence->error = w->found.sensitivity * sqrt(convergence->error);
        if (!convergence->converged || convergence->error <= tolerance)
            break;
    }
    if (convergence->converged && !(convergence->error <= tolerance))
        *convergence = (morph_convergence){false, convergence->iterations, convergence->error,
                                           MORPH_STOP_STAGNATION};
    acoustic->tortuosity[axis] = diffusion.tortuosity[axis];
    acoustic->viscous_length[axis] = w->found.ratio * acoustic->thermal_length;
    include_solve(acoustic, &diffusion.summary);
    if (diffusion.resolved.known)
        morph_acoustic_resolve_tortuosity(&diffusion, axis, acoustic);
    return NULL;
}

static morph_error *conduct_through(const morph_labels *open, const morph_flow_options *options,
                                    morph_acoustic *acoustic) {
    const bool periodic = options->boundary == MORPH_FLOW_PERIODIC;
    wall_field w = {open, .periodic = periodic};
    morph_error *error = morph_labels_indicator(open, MORPH_PORE, WALL_SIGMA,
                                                (bool[]){periodic, periodic, periodic}, &w.smooth);
    for (int axis = 0; axis < 3 && !error; axis++)
        if (acoustic->summary.percolates[axis])
            error = conduct_along(axis, &w, options, acoustic);
    morph_volume_release(&w.smooth);
    return error;
}

/* With a length of one voxel, the Nusselt number at rest is porosity^2 / thermal permeability. */
static morph_error *conduct_to_walls(const morph_labels *labels, const morph_flow_options *options,
                                     morph_acoustic *acoustic) {
    morph_exchange_options at_rest = {options->boundary == MORPH_FLOW_PERIODIC
                                          ? MORPH_EXCHANGE_PERIODIC
                                          : MORPH_EXCHANGE_PERMEAMETER,
                                      .length = 1, .solve = options->solve};
    at_rest.solve.fields = (morph_field_sink){0};
    at_rest.solve.resolved = false;
    morph_exchange exchange;
    morph_error *error = morph_exchange_solve(labels, &at_rest, &exchange);
    if (error)
        return error;
    const double *nusselt = exchange.point->nusselt;
    acoustic->thermal_permeability =
        pow(exchange.open_porosity, 2) / fmax(fmax(nusselt[0], nusselt[1]), nusselt[2]);
    include_solve(acoustic, &exchange.summary);
    return NULL;
}

static morph_error *blow_through(const morph_labels *labels, const morph_flow_options *options,
                                 morph_acoustic *acoustic) {
    morph_flow flow;
    morph_error *error = morph_flow_solve(labels, options, &flow);
    if (error)
        return error;
    memcpy(acoustic->permeability, flow.permeability, sizeof flow.permeability);
    memcpy(acoustic->faces_differ, flow.faces_differ, sizeof flow.faces_differ);
    acoustic->buffer = flow.buffer;
    acoustic->resolved.permeability = flow.resolved;
    include_solve(acoustic, &flow.summary);
    return NULL;
}

static morph_error *begin(const morph_labels *labels, const morph_flow_options *options,
                          morph_solve_summary *summary, morph_labels *open) {
    if (options->solve.team)
        return morph_fail(
            MORPH_BAD_USAGE,
            "the acoustic parameters need the whole volume in one process; run without MPI");
    morph_error *error = morph_solve_begin(labels, &options->solve, MORPH_FLOW_TOLERANCE, summary);
    summary->tolerance = fmax(summary->tolerance, MORPH_FLOW_LEAST_TOLERANCE);
    return error ? error
                 : keep_open_pores(labels, options->boundary == MORPH_FLOW_PERIODIC, summary, open);
}

static morph_error *solve(const morph_labels *labels, const morph_flow_options *options,
                          bool permeabilities, morph_acoustic *acoustic) {
    *acoustic = (morph_acoustic){.tortuosity = {NAN, NAN, NAN}, .viscous_length = {NAN, NAN, NAN}};
    morph_labels open = {0};
    morph_error *error = begin(labels, options, &acoustic->summary, &open);
    if (!error && permeabilities)
        error = conduct_to_walls(labels, options, acoustic);
    if (!error && permeabilities)
        error = blow_through(labels, options, acoustic);
    if (!error)
        error = find_thermal_length(&open, options->boundary == MORPH_FLOW_PERIODIC, acoustic);
    if (!error)
        error = conduct_through(&open, options, acoustic);
    morph_labels_release(&open);
    return error;
}

morph_error *morph_acoustic_lengths(const morph_labels *labels, const morph_flow_options *options,
                                    morph_acoustic *acoustic) {
    return solve(labels, options, false, acoustic);
}

morph_error *morph_acoustic_solve(const morph_labels *labels, const morph_flow_options *options,
                                  morph_acoustic *acoustic) {
    morph_error *error = solve(labels, options, true, acoustic);
    return error || !options->solve.resolved
               ? error
               : morph_acoustic_resolve_lengths(labels, options, acoustic);
}

morph_error *morph_acoustic_memory(const morph_labels *labels, const morph_flow_options *options,
                                   double *bytes) {
    const double voxels = (double)morph_header_voxels(&labels->volume.header);
    morph_solve_summary summary = {0};
    morph_labels open = {0};
    double flow = 0, diffusion = 0;
    morph_error *error = begin(labels, options, &summary, &open);
    for (int axis = 0; axis < 3 && !error; axis++) {
        const morph_diffusion_options conduction = conduction_along(axis, options);
        double needed = 0;
        if (summary.percolates[axis])
            error = morph_diffusion_memory(&open, &conduction, &needed);
        diffusion = fmax(diffusion, needed);
    }
    morph_labels_release(&open);
    if (!error)
        error = morph_flow_memory(labels, options, &flow);
    *bytes = voxels + fmax(flow, diffusion + voxels * sizeof(float));
    return error;
}

static void describe_axes(const char *key, const double values[3], morph_scale scale,
                          const bool solved[3], morph_result *result) {
    morph_result_axes(
        result, key,
        (double[]){values[0] * scale.factor, values[1] * scale.factor, values[2] * scale.factor},
        solved, scale.unit);
}

void morph_acoustic_describe(const morph_acoustic *acoustic, const morph_flow_options *options,
                             morph_result *result) {
    const morph_solve_summary *summary = &acoustic->summary;
    const morph_scale length = morph_length_scale(summary->voxel_size, 1),
                      area = morph_length_scale(summary->voxel_size, 2);
    const double viscosity = options->viscosity > 0 ? options->viscosity : MORPH_AIR_VISCOSITY,
                 *k = acoustic->permeability;
    morph_result_number(result, "porosity", acoustic->open_porosity, "1");
    describe_axes("resistivity", (double[]){1 / k[0], 1 / k[1], 1 / k[2]},
                  (morph_scale){viscosity / area.factor,
                                summary->voxel_size > 0 ? "Pa s/m^2" : "Pa s/voxel^2"},
                  summary->solved, result);
    morph_result_axes(result, "tortuosity", acoustic->tortuosity, summary->solved, "1");
    describe_axes("viscous_length", acoustic->viscous_length, length, summary->solved, result);
    morph_result_number(result, "thermal_length", acoustic->thermal_length * length.factor,
                        length.unit);
    morph_result_number(result, "thermal_permeability",
                        acoustic->thermal_permeability * area.factor, area.unit);
    describe_axes("permeability", k, area, summary->solved, result);
    morph_acoustic_describe_resolved(acoustic, viscosity, result);
    morph_result_number(result, "closed_porosity", summary->porosity - acoustic->open_porosity,
                        "1");
    morph_result_number(result, "viscosity", viscosity, "Pa s");
    morph_result_text(result, "boundary", morph_flow_boundary_names[options->boundary]);
    if (acoustic->buffer > 0)
        morph_result_integer(result, "buffer_layers", acoustic->buffer);
    if (summary->voxel_size == 0)
        morph_result_note(result, "the voxel size is unknown, so results are in voxel units and "
                                  "give no absorption; give --voxel");
    morph_describe_passages(summary, result);
    morph_describe_mismatch(acoustic->faces_differ, "permeameter", result);
}
