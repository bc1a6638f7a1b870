/* The voxels miss the narrowest crevices and round off the sharpest edges, so both lengths come out
 * too large. How much more they miss once they are coarsened by 2 tells by how much. */
#include "solvers/acoustics/resolved_private.h"

#include "solvers/engines/voxel/census_internal.h"
#include "solvers/engines/voxel/resolved_internal.h"

#include <math.h>

static const double COARSE_TOLERANCE = 0.03;

/* In logarithms. The error is for each unit of the geometric mean of two rises on coarsening: that
 * of the length, and that of the thermal length. The parts of the half-width, which add as squares,
 * are for each of those two, and for 1 / length. */
typedef struct {
    double error, width[3];
} length_rule;

/* Printed by tests/validation/references/length_fit.py. */
static const length_rule THERMAL = {0.70, {0.54, 0.54, 0.04}}, VISCOUS = {2.01, {0.72, 0.00, 0.56}};

/* The surface of a smooth wall is measured to this share, however fine the voxels. */
static const double LEAST_WIDTH = 0.01;

/* The fit has seen no larger one. */
static const double LARGEST_ERROR = 0.8;

/* Without a coarsened result, a length L is taken to rise by this over L. */
static const double USUAL_RISE = 0.5;

/* Walls along the axes are exact, and have as many faces of voxels as area. They count as a
 * staircase in full with this share more; walls that face every way have a half more. */
static const double FULLY_STEPPED = 0.2;

void morph_acoustic_resolve_tortuosity(const morph_diffusion *diffusion, int axis,
                                       morph_acoustic *acoustic) {
    const morph_resolved found = morph_resolved_inverse(
        &diffusion->resolved, diffusion->tortuosity[axis] * diffusion->effective[axis]);
    morph_resolved *kept = &acoustic->resolved.tortuosity;
    if (!kept->known)
        *kept = found;
    /* No path is shorter than a straight one. */
    kept->value[axis] = fmax(found.value[axis], 1);
    kept->low[axis] = fmax(found.low[axis], 1);
    kept->high[axis] = fmax(found.high[axis], 1);
    kept->coarse_change[axis] = found.coarse_change[axis];
}

/* The lengths of the labels coarsened by 2, in the fine voxels and at their porosity; NaN where
 * there are none. */
static morph_error *coarse_lengths(const morph_labels *labels, const morph_flow_options *options,
                                   const bool paths[3], double viscous[3], double *thermal) {
    viscous[0] = viscous[1] = viscous[2] = *thermal = NAN;
    morph_coarse coarse;
    morph_error *error = morph_coarse_create(labels, &options->solve, COARSE_TOLERANCE, &coarse);
    if (!error && coarse.usable) {
        morph_flow_options halved = {options->boundary, .solve = coarse.solve};
        halved.solve.resolved = false;
        for (int axis = 0; axis < 3; axis++)
            halved.solve.axes[axis] = paths[axis];
        /* A sample whose paths all close is refused, and then tells nothing. */
        morph_acoustic found;
        morph_error *refusal = morph_acoustic_lengths(&coarse.labels, &halved, &found);
        const double scale = 2 * morph_phases_fraction(&labels->phases, MORPH_PORE) /
                             morph_phases_fraction(&coarse.labels.phases, MORPH_PORE);
        for (int axis = 0; axis < 3 && !refusal; axis++)
            viscous[axis] = scale * found.viscous_length[axis];
        *thermal = refusal ? NAN : scale * found.thermal_length;
        morph_error_free(refusal);
    }
    morph_labels_release(&coarse.labels);
    return error;
}

static double rise_of(double coarse, double fine) {
    return fmin(coarse > 0 ? log(coarse / fine) : USUAL_RISE / fine, 1);
}

/* A fall on coarsening is chance: it widens the interval, and moves nothing. The error is taken to
 * be no surer than its own size, as crevices hide more in some materials than any grid shows. */
static void apply(const length_rule *rule, double length, double coarse, double thermal_rise,
                  double staircase, double iteration, int axis, morph_resolved *resolved) {
    const double rise = rise_of(coarse, length),
                 error = rule->error * sqrt(fmax(rise, 0) * fmax(thermal_rise, 0));
    const double width = hypot(hypot(rule->width[0] * rise, rule->width[1] * thermal_rise),
                               hypot(rule->width[2] / length, error)) *
                         (coarse > 0 ? 1 : 2),
                 whole = hypot(sqrt(staircase) * width, LEAST_WIDTH) + iteration;
    morph_resolved_set(resolved, axis,
                       length > 0 ? length * exp(-staircase * fmin(error, LARGEST_ERROR)) : NAN,
                       whole, whole);
    resolved->coarse_change[axis] = coarse / length - 1;
}

morph_error *morph_acoustic_resolve_lengths(const morph_labels *labels,
                                            const morph_flow_options *options,
                                            morph_acoustic *acoustic) {
    const morph_solve_summary *summary = &acoustic->summary;
    const morph_region pore = morph_region_of(labels, MORPH_PORE);
    morph_census census;
    double viscous[3], thermal;
    morph_error *error = morph_census_take(&pore, NULL, &census);
    if (error || (error = coarse_lengths(labels, options, summary->percolates, viscous, &thermal)))
        return error;
    const double area = 2 * acoustic->open_porosity / acoustic->thermal_length *
                        (double)morph_phases_sample_voxels(&labels->phases),
                 surplus = (census.walls[0] + census.walls[1] + census.walls[2]) / area - 1,
                 staircase = fmin(fmax(surplus / FULLY_STEPPED, 0), 1),
                 thermal_rise = rise_of(thermal, acoustic->thermal_length);
    for (int axis = 0; axis < 3; axis++) {
        apply(&THERMAL, acoustic->thermal_length, thermal, thermal_rise, staircase, 0, axis,
              &acoustic->resolved.thermal_length);
        apply(&VISCOUS, acoustic->viscous_length[axis], viscous[axis], thermal_rise, staircase,
              summary->axis[axis].error, axis, &acoustic->resolved.viscous_length);
    }
    return NULL;
}

void morph_acoustic_describe_resolved(const morph_acoustic *acoustic, double viscosity,
                                      morph_result *result) {
    const morph_resolved *thermal = &acoustic->resolved.thermal_length,
                         resistivity =
                             morph_resolved_inverse(&acoustic->resolved.permeability, viscosity);
    if (!thermal->known)
        return;
    const double voxel = acoustic->summary.voxel_size;
    const morph_scale area = morph_length_scale(voxel, 2);
    const bool *solved = acoustic->summary.solved;
    morph_resolved_describe_as(
        "resistivity", &resistivity, solved,
        (morph_scale){1 / area.factor, voxel > 0 ? "Pa s/m^2" : "Pa s/voxel^2"}, result);
    morph_resolved_describe_as("tortuosity", &acoustic->resolved.tortuosity, solved,
                               (morph_scale){1, "1"}, result);
    morph_resolved_describe_as("viscous_length", &acoustic->resolved.viscous_length, solved,
                               morph_length_scale(voxel, 1), result);
    morph_result_length(result, "resolved.thermal_length", thermal->value[0], voxel, 1);
    morph_result_length(result, "resolved.thermal_length_low", thermal->low[0], voxel, 1);
    morph_result_length(result, "resolved.thermal_length_high", thermal->high[0], voxel, 1);
    morph_resolved_describe_as("permeability", &acoustic->resolved.permeability, solved, area,
                               result);
}
