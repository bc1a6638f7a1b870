/* Resistivity from 2D slices (Lamary et al. 2020, section 5). */
#include "solvers/flow/slices.h"

#include "solvers/flow/march_private.h"

#include <inttypes.h>
#include <math.h>

static double resistivity(const morph_flow *flow, const morph_flow_options *options, int axis) {
    return morph_flow_viscosity(options) /
           (flow->permeability[axis] * morph_length_scale(flow->summary.voxel_size, 2).factor);
}

static double both_axes(const morph_flow_slice *slice) {
    return (slice->resistivity[0] + slice->resistivity[1]) / 2;
}

static morph_error *solve_slice(const morph_labels *labels, const morph_flow_options *options,
                                const morph_flow_march_options *march, morph_flow_slice *slice,
                                morph_convergence *convergence) {
    const int64_t *size = labels->volume.header.size;
    const morph_box box = {{0, 0, slice->page}, {size[0], size[1], slice->page + 1}};
    morph_labels page;
    morph_marched_flow marched;
    morph_flow *flow = &marched.flow;
    morph_error *error = morph_labels_crop(labels, &box, &page);
    if (error)
        return error;
    morph_flow_options plain = *options;
    plain.solve.resolved = false;
    error = march ? morph_flow_march(&page, &plain, march, &marched)
                  : morph_flow_solve(&page, &plain, flow);
    morph_labels_release(&page);
    if (error)
        return morph_error_context(error, "page %" PRId64, slice->page);
    slice->porosity = flow->summary.porosity;
    for (int axis = 0; axis < 2; axis++)
        slice->resistivity[axis] = resistivity(flow, options, axis);
    morph_convergence_add(convergence, morph_solve_convergence(&flow->summary));
    return NULL;
}

static morph_error *check_pages(const morph_flow_slices *slices, int64_t pages) {
    for (int k = 0; k < slices->count; k++) {
        const int64_t page = slices->slice[k].page;
        if (page < 0 || page >= pages || (k > 0 && page <= slices->slice[k - 1].page))
            return morph_fail(MORPH_BAD_USAGE,
                              "cannot take page %" PRId64
                              " as a slice; give rising pages from 0 to %" PRId64,
                              page, pages - 1);
    }
    return NULL;
}

morph_error *morph_flow_slices_solve(const morph_labels *labels, const morph_flow_options *options,
                                     const morph_flow_march_options *march,
                                     morph_flow_slices *slices) {
    if (options->solve.team || options->solve.walls.field)
        return morph_fail(
            MORPH_BAD_USAGE,
            "the slice method takes neither MPI nor walls between voxel centres; leave them out");
    if (morph_phases_sample_share(&labels->phases) < 1)
        return morph_fail(MORPH_BAD_DATA, "the slice method needs a sample that fills its box; cut "
                                          "one with morph-crop --inscribed");
    morph_flow_options flat = *options;
    flat.solve.fields = (morph_field_sink){0};
    slices->convergence = (morph_convergence){.converged = true};
    morph_error *error = check_pages(slices, labels->volume.header.size[2]);
    const int count = slices->count;
    double sum = 0, squares = 0;
    for (int k = 0; k < count && !error; k++) {
        error = solve_slice(labels, &flat, march, &slices->slice[k], &slices->convergence);
        sum += both_axes(&slices->slice[k]);
    }
    slices->mean = sum / count;
    for (int k = 0; k < count; k++)
        squares += pow(both_axes(&slices->slice[k]) - slices->mean, 2);
    slices->standard_error = count > 1 ? sqrt(squares / (count - 1) / count) : NAN;
    return error;
}

void morph_flow_slices_table(const morph_flow_slices *slices, morph_csv *csv) {
    morph_csv_header(csv, (const char *[]){"page", "porosity", "resistivity_x", "resistivity_y",
                                           "resistivity", NULL});
    for (const morph_flow_slice *slice = slices->slice; slice < slices->slice + slices->count;
         slice++)
        morph_csv_row(csv,
                      (double[]){slice->page, slice->porosity, slice->resistivity[0],
                                 slice->resistivity[1], both_axes(slice)},
                      5);
}

void morph_flow_slices_describe(const morph_flow_slices *slices, const morph_flow *whole,
                                const morph_flow_options *options, morph_result *result) {
    const char *unit = whole->summary.voxel_size > 0 ? "Pa s/m^2" : "Pa s/voxel^2";
    const double in_3d = (resistivity(whole, options, 0) + resistivity(whole, options, 1)) / 2;
    double porosity = 0;
    int blocked = 0;
    for (int k = 0; k < slices->count; k++) {
        porosity += slices->slice[k].porosity / slices->count;
        blocked += !isfinite(both_axes(&slices->slice[k]));
    }
    morph_result_integer(result, "slices.count", slices->count);
    morph_result_integer(result, "slices.blocked", blocked);
    morph_result_number(result, "slices.porosity", porosity, "1");
    morph_result_number(result, "slices.mean", slices->mean, unit);
    morph_result_number(result, "slices.standard_error", slices->standard_error, unit);
    morph_result_number(result, "slices.corrected", slices->mean / M_SQRT2, unit);
    morph_result_number(result, "slices.corrected_standard_error", slices->standard_error / M_SQRT2,
                        unit);
    if (whole->summary.dimensions == 3) {
        morph_result_number(result, "slices.resistivity_3d", in_3d, unit);
        morph_result_number(result, "slices.corrected_over_3d", slices->mean / M_SQRT2 / in_3d,
                            "1");
    }
    if (blocked)
        morph_result_warn(result,
                          "%d of %d slices have no path along x or y, so the slice method has "
                          "no answer for this medium; use the 3D resistivity",
                          blocked, slices->count);
    else
        morph_result_note(result,
                          "dividing the slices' mean by the root of 2 is a rule of thumb for "
                          "3D; where there is a 3D resistivity, rely on that");
}
