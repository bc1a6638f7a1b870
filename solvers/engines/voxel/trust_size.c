/* How many pores a sample holds, and how far another of its size would differ from it. */
#include "solvers/engines/voxel/trust.h"

#include "solvers/engines/voxel/census_internal.h"
#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>

/* Blocks that touch are alike, so the variance of the whole is about this many times what they
 * show. */
static const double LINKED_BLOCKS = 1.6;

/* From the scatter of the fraction, times the property's sensitivity to it, to a 95 % range.
 * Throats scatter on their own too, so it is more than 2. */
static const double COVERAGE = 2.6;

/* Open ends lower a permeability K by about this times the root of K / porosity, over the length:
 * a slit 20 voxels wide reads 30, 9 and 3 % low at lengths of 4, 16 and 64. */
static const double END_LENGTH = 0.28;

/* A sample gets a warning if it is fewer pores across than the first; or than the second, with a
 * large error. */
static const double FEWEST_PORES = 3, FEW_PORES = 14, LARGE_ERROR = 0.25, LARGE_END_EFFECT = 0.04;

static bool has_open_ends(const morph_property *property) {
    return property->is_permeability && !property->periodic;
}

typedef struct {
    morph_region region;
    double best, worst; /* conductivities */
} conductor;

/* The phases that pass the most: for conduction, those above the geometric middle of the range. */
static conductor better_phases(const morph_labels *labels, const morph_property *property) {
    const double *value = property->conductivity;
    const int outside = morph_phases_outside(&labels->phases);
    conductor c = {morph_region_of(labels, MORPH_PORE), .worst = INFINITY};
    for (int p = 0; value && p < labels->phases.count; p++)
        if (labels->phases.phase[p].voxels > 0 && p != outside) {
            c.best = fmax(c.best, value[p]);
            c.worst = fmin(c.worst, value[p]);
        }
    for (int p = 0; value && p < labels->phases.count; p++)
        c.region.member[p] = p != outside && (c.worst > 0 ? value[p] >= sqrt(c.best * c.worst)
                                                          : property->carriers[p]);
    return c;
}

/* The standard error of the region's fraction. Blocks smaller than the pores miss most of it, so it
 * is no less than that of independent cells of the size of the pattern. */
static double scatter_of(const morph_census *c, const int64_t size[3], double fraction,
                         double voxels) {
    double squares = 0, weights = 0, cells = 1;
    for (int block = 0; block < MORPH_CENSUS_BLOCKS; block++) {
        squares += pow((c->in_region[block] - fraction * c->in_sample[block]) / voxels, 2);
        weights += pow(c->in_sample[block] / voxels, 2);
    }
    const double variance = fraction * (1 - fraction);
    for (int axis = 0; axis < 3; axis++)
        cells *= fmax((double)size[axis] * c->walls[axis] / (3 * variance * voxels), 1);
    return sqrt(fmax(weights < 1 ? LINKED_BLOCKS * squares / (1 - weights) : 0, variance / cells));
}

/* d ln(value) / d fraction: between Kozeny and Carman's law and that of sparse fibres, or by
 * Archie's with the sample's own exponent. */
static double sensitivity_of(const conductor *c, const morph_property *property, double fraction,
                             double value) {
    if (property->is_permeability)
        return 3 / fraction + 1.3 / (1 - fraction);
    return fmin(log(value / c->best) / log(fraction) / fraction, log(c->best / c->worst));
}

morph_error *morph_trust_measure_size(const morph_labels *labels,
                                      const morph_solve_summary *summary,
                                      const morph_property *property, const double values[3],
                                      const morph_team *team, morph_sample_size *found) {
    *found = (morph_sample_size){.pores = {NAN, NAN, NAN}, .error = {NAN, NAN, NAN}};
    const conductor c = better_phases(labels, property);
    morph_census census;
    bool differ[3] = {true, true, true};
    morph_error *error = property->periodic ? morph_face_mismatch(labels, team, differ) : NULL;
    if (error || (error = morph_census_take(&c.region, team, &census)))
        return error;
    const double voxels = (double)morph_phases_sample_voxels(&labels->phases),
                 fraction = (double)morph_region_voxels(&c.region) / voxels;
    const double chord = 2 * summary->dimensions * voxels *
                         (c.region.member[MORPH_PORE] ? fraction : 1 - fraction) /
                         (census.walls[0] + census.walls[1] + census.walls[2]);
    found->repeats = census.regular || !(differ[0] || differ[1] || differ[2]);
    for (int axis = 0; axis < 3; axis++) {
        const double length = (double)summary->size[axis];
        if (census.walls[axis] > 0)
            found->pores[axis] = length / chord;
        if (!summary->percolates[axis] || !(values[axis] > 0))
            continue;
        found->error[axis] =
            found->repeats ? 0
                           : fmin(COVERAGE * scatter_of(&census, summary->size, fraction, voxels) *
                                      sensitivity_of(&c, property, fraction, values[axis]),
                                  M_LN10);
        if (has_open_ends(property) && fraction < 1) {
            const double ends = END_LENGTH * sqrt(values[axis] / fraction);
            found->end_effect[axis] = -ends / (ends + length - 1);
        }
    }
    return NULL;
}

void morph_trust_describe_size(const morph_sample_size *size, const morph_solve_summary *summary,
                               const morph_property *property, morph_result *result) {
    morph_result_axes(result, "trust.pores_across", size->pores,
                      (bool[]){true, true, summary->dimensions == 3}, "1");
    morph_result_axes(result, "trust.sample_error", size->error, summary->solved, "1");
    if (has_open_ends(property))
        morph_result_axes(result, "trust.end_effect", size->end_effect, summary->solved, "1");
    int narrowest = 0, shortest = 0;
    double error = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (size->pores[axis] < size->pores[narrowest] || isnan(size->pores[narrowest]))
            narrowest = axis;
        shortest = size->end_effect[axis] < size->end_effect[shortest] ? axis : shortest;
        error = fmax(error, size->error[axis]);
    }
    if (error > 0 && size->pores[narrowest] < (error > LARGE_ERROR ? FEW_PORES : FEWEST_PORES))
        morph_result_warn(
            result,
            "the sample is too small, only %.1f pores across along %s: the material's "
            "value may differ from its own by a factor of %.3g%s, beyond any error of "
            "resolution; take a larger sample, and see morph-rev",
            size->pores[narrowest], morph_axis_names[narrowest], exp(error),
            error < M_LN10 ? "" : " or more");
    if (!(summary->percolates[0] || summary->percolates[1] || summary->percolates[2]) &&
        !size->repeats && size->pores[narrowest] < FEWEST_PORES)
        morph_result_warn(result,
                          "the sample is too small, only %.1f pores across along %s: the material "
                          "may have a path where this sample has none; take a larger sample",
                          size->pores[narrowest], morph_axis_names[narrowest]);
    if (size->end_effect[shortest] < -LARGE_END_EFFECT)
        morph_result_warn(
            result,
            "the sample is too short along %s for the width of its pores, so its open "
            "ends lower the permeability by about %.0f %%; take a longer sample, or "
            "--boundary periodic if it repeats",
            morph_axis_names[shortest], -100 * size->end_effect[shortest]);
}
