#include "solvers/representative/property.h"

#include "libmorph/morphology/surface.h"
#include "solvers/diffusion/diffusion.h"
#include "solvers/flow/flow.h"

#include <math.h>
#include <string.h>

const char *const morph_rev_property_names[] = {"porosity", "surface", "diffusivity",
                                                "permeability", NULL};

static morph_region region_of(const morph_labels *box, const morph_rev_property *property) {
    morph_region region = {.labels = box};
    for (int p = 0; p < box->phases.count; p++)
        region.member[p] = property->weight[p] > 0;
    return region;
}

static morph_error *measure_porosity(const morph_labels *box, const void *property, double *value) {
    const morph_region region = region_of(box, property);
    *value = morph_region_fraction(&region);
    return NULL;
}

static morph_error *measure_surface(const morph_labels *box, const void *property, double *value) {
    const morph_region region = region_of(box, property);
    morph_surface surface = {0};
    morph_error *error = morph_surface_measure(&region, false, &surface);
    *value = surface.specific_surface;
    return error;
}

static morph_error *check_convergence(const morph_solve_summary *summary) {
    if (morph_solve_convergence(summary).converged)
        return NULL;
    return morph_fail(MORPH_NOT_CONVERGED, "the solver did not converge; try other sizes");
}

static morph_error *measure_diffusivity(const morph_labels *box, const void *context,
                                        double *value) {
    const morph_rev_property *property = context;
    morph_diffusion_options options = {0};
    memcpy(options.conductivity, property->weight, sizeof options.conductivity);
    options.solve.axes[property->axis] = true;
    morph_diffusion diffusion;
    morph_error *error = morph_diffusion_solve(box, &options, &diffusion);
    if (error)
        return error;
    *value = diffusion.effective[property->axis];
    return check_convergence(&diffusion.summary);
}

static morph_error *measure_permeability(const morph_labels *box, const void *context,
                                         double *value) {
    const morph_rev_property *property = context;
    *value = INFINITY;
    if (morph_phases_fraction(&box->phases, MORPH_PORE) == 1)
        return NULL;
    morph_flow_options options = {0};
    options.solve.axes[property->axis] = true;
    morph_flow flow;
    morph_error *error = morph_flow_solve(box, &options, &flow);
    if (error)
        return error;
    *value = flow.permeability[property->axis];
    return check_convergence(&flow.summary);
}

morph_rev_options morph_rev_options_for(const morph_rev_property *property) {
    static const morph_rev_options suited[] = {
        [MORPH_REV_POROSITY] = {measure_porosity, .most_boxes = 1000, .least_edge = 4},
        [MORPH_REV_SURFACE] = {measure_surface, .most_boxes = 256, .least_edge = 8},
        [MORPH_REV_DIFFUSIVITY] = {measure_diffusivity, .most_boxes = 64, .least_edge = 8},
        [MORPH_REV_PERMEABILITY] = {measure_permeability, .most_boxes = 64, .least_edge = 16},
    };
    morph_rev_options options = suited[property->kind];
    options.context = property;
    return options;
}

void morph_rev_describe(const morph_rev *study, const morph_rev_options *options, morph_scale scale,
                        double voxel_size, morph_result *result) {
    const morph_rev_property *property = options->context;
    morph_result_text(result, "property", morph_rev_property_names[property->kind]);
    morph_result_number(result, "value", study->value * scale.factor, scale.unit);
    morph_result_number(result, "error", study->error, "1");
    morph_result_number(result, "tolerance", options->tolerance, "1");
    morph_result_flag(result, "representative", study->representative);
    morph_result_length(result, "edge", study->edge, voxel_size, 1);
    morph_result_number(result, "edge_voxels", study->edge, "voxel");
    if (!study->representative && isfinite(study->edge))
        morph_result_warn(result,
                          "the volume is too small: its %s is only good to %.1f %%, and %g %% "
                          "would need an edge of %.0f voxels or more",
                          morph_rev_property_names[property->kind], 100 * study->error,
                          100 * options->tolerance, study->edge);
    else if (!study->representative)
        morph_result_warn(result, "the spread hardly falls with size: the sample is graded, or far "
                                  "too small for its features; see morph-porosity --profile");
    else if (study->edge == (double)study->level[0].edge)
        morph_result_note(result, "the smallest size tried is enough; --sizes tries smaller ones");
}

void morph_rev_describe_box(const morph_rev *study, const morph_rev_options *options,
                            const morph_box *box, double value, morph_scale scale,
                            morph_result *result) {
    morph_result_integers(result, "crop.from", box->from, 3);
    morph_result_integers(result, "crop.to", box->to, 3);
    morph_result_number(result, "crop.value", value * scale.factor, scale.unit);
    if (fabs(value / study->value - 1) > options->tolerance)
        morph_result_warn(result,
                          "no box tried came within the tolerance; the nearest was written");
}
