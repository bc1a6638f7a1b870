/* The smooth material's conductivity and its interval, from the terms of the staircase. */
#include "solvers/diffusion/resolved_private.h"

#include "solvers/engines/voxel/copies_internal.h"
#include "solvers/engines/voxel/resolved_internal.h"

#include <math.h>
#include <string.h>

/* From tests/validation/references/smooth_conduction_fit.py. */
const morph_staircase_weights morph_diffusion_weights = {
    .gain = {0.53, -1.03, 4.12, -0.17, -2.02, 21, -15.8},
    .below = {0.133, 1.27, 1.03, 0.796, 0.505, 17.5, 23, 0, 0, 0, 0, 2, 0.25, 1.31},
    .above = {0.133, 2.94, 1.03, 0.781, 0.505, 5.24, 10.7, 0, 2.87, 0, 0, 2, 0.514, 1.31, 1.5}};

/* A solve that only sizes the interval needs no better. */
static const double ROUGH_TOLERANCE = 0.03;

/* Where the change on coarsening could not exceed this, it is not worth a solve. On a page that
 * conducts well all over, it costs more and shows less. */
static const double NEGLIGIBLE_CHANGE = 0.02, NEGLIGIBLE_ON_EASY_PAGE = 0.1, EASY_CONTRAST = 10;

/* The iteration's error is in the jumps as well as in the dissipation. */
static const double ITERATION_IN_JUMPS = 2;

/* In multiples of the jumps at walls. */
static const double LEAST_CLOSING = 0.6, MOST_CLOSING = 3;

/* By how many voxels curved walls may be misplaced if all err alike, and plane ones on the whole.
 */
static const double CURVED_CHANCE = 0.25, PLANE_CHANCE = 0.15;

/* Walls between voxel centres show in the jumps, so nothing is corrected twice. But the weights
 * were fitted without them, and the errors are about twice as large. */
static const double MOVED_WALLS = 2;

/* Plane walls along the axes are no staircase. */
static bool is_exact(const morph_staircase *s) {
    return s->term[MORPH_TERM_CURVED] == 0;
}

static double factor_of(const morph_staircase *s) {
    double gain = 0;
    for (int t = 0; t < MORPH_GAINS && !is_exact(s); t++)
        gain += morph_diffusion_weights.gain[t] * s->term[t];
    return gain > 0 ? 1 + gain : exp(gain);
}

/* Large errors compound, as a medium near to losing its paths feels each one more. */
static double reach_of(const morph_staircase *s, const double weight[MORPH_TERMS]) {
    double square = 0;
    for (int t = 0; t < MORPH_TERMS && !is_exact(s); t++)
        square += pow(weight[t] * s->term[t], 2);
    return sqrt(square) + square / 2;
}

/* The corrected values of labels that stand in for those of `d`, along `axes`. Their outside is
 * made a plain insulator, so that the sleeve is not judged again. */
static morph_error *solve_roughly(morph_labels *labels, morph_diffusion_options options,
                                  const morph_diffusion *d, const bool axes[3], double values[3],
                                  morph_survey survey) {
    const int outside = morph_phases_outside(&labels->phases);
    if (outside >= 0)
        strcpy(labels->phases.phase[outside].name, "sleeve");
    options.solve = (morph_solve_options){.axes = {axes[0], axes[1], axes[2]},
                                          .tolerance = ROUGH_TOLERANCE,
                                          .max_iterations = options.solve.max_iterations,
                                          .team = options.solve.team};
    morph_diffusion rough;
    morph_error *error = morph_diffusion_survey(labels, &options, survey, &rough);
    for (int axis = 0; axis < 3 && !error; axis++)
        values[axis] =
            rough.effective[axis] * factor_of(&survey.staircase[axis]) / d->summary.section[axis];
    return error;
}

/* Coarsening also pierces plane walls and drops layers, which says nothing of these voxels. So its
 * change counts only as far as the flux meets steps. */
static double most_change(const morph_staircase *s) {
    return s->term[MORPH_TERM_WALL] + s->term[MORPH_TERM_BETTER_WALL];
}

/* NaN where there is nothing to compare. A quarter of the iterations give two or three digits. */
static morph_error *solve_coarsened(const morph_labels *labels,
                                    const morph_diffusion_options *options,
                                    const morph_diffusion *d, const morph_staircase staircase[3],
                                    double values[3]) {
    const bool easy_page =
        d->summary.dimensions == 2 && d->bounds.series * EASY_CONTRAST > d->bounds.parallel;
    bool axes[3];
    for (int axis = 0; axis < 3; axis++)
        axes[axis] = d->summary.percolates[axis] && !is_exact(&staircase[axis]) &&
                     most_change(&staircase[axis]) >
                         (easy_page ? NEGLIGIBLE_ON_EASY_PAGE : NEGLIGIBLE_CHANGE);
    morph_staircase coarse_staircase[3] = {0};
    morph_coarse coarse = {0};
    morph_error *error =
        axes[0] || axes[1] || axes[2]
            ? morph_coarse_create(labels, &options->solve, ROUGH_TOLERANCE, &coarse)
            : NULL;
    morph_diffusion_options coarsened = *options;
    coarsened.solve = coarse.solve;
    coarsened.solve.max_iterations = 2 + morph_solve_convergence(&d->summary).iterations / 8 * 2;
    if (!error && coarse.usable)
        error = solve_roughly(&coarse.labels, coarsened, d, axes, values,
                              (morph_survey){.staircase = coarse_staircase, .hasty = true});
    for (int axis = 0; axis < 3; axis++)
        values[axis] = coarse.usable && axes[axis] ? values[axis] : NAN;
    morph_labels_release(&coarse.labels);
    return morph_error_context(error, "on coarsening");
}

/* The value stays 0, but the interval reaches up to what would pass the pinches. */
static morph_error *bound_closed_axes(morph_labels *opened, const morph_diffusion_options *options,
                                      morph_diffusion *d) {
    bool closed[3];
    for (int axis = 0; axis < 3; axis++)
        closed[axis] = d->summary.solved[axis] && !d->summary.percolates[axis];
    morph_staircase staircase[3] = {0};
    double values[3];
    morph_error *error =
        solve_roughly(opened, *options, d, closed, values, (morph_survey){.staircase = staircase});
    for (int axis = 0; axis < 3 && !error; axis++)
        if (closed[axis])
            d->resolved.high[axis] =
                fmin(values[axis] * exp(reach_of(&staircase[axis], morph_diffusion_weights.above)),
                     d->bounds.parallel);
    return morph_error_context(error, "on opening the closed throats");
}

/* The errors of single voxels cancel, but not those of their copies, nor those along a plane wall.
 * Curved walls have about as many plane voxels as others, which do not count. */
static double chance_of(const morph_staircase *s, double copies) {
    const double curved = s->term[MORPH_TERM_CURVED];
    return fmin(sqrt(copies) * s->term[MORPH_TERM_PATCH], CURVED_CHANCE * curved) +
           PLANE_CHANCE * fmax(s->term[MORPH_TERM_PLANE] - curved, 0);
}

/* A picture holds few gaps, so coarsening may by luck close none. In a pattern it would show. */
static double closing_of(const morph_staircase *s, double fall, double copies) {
    const double least = copies > 1 ? 0 : LEAST_CLOSING;
    return fmin(fmax(fall, least * most_change(s)), MOST_CLOSING * most_change(s));
}

static void resolve_axis(const morph_diffusion_options *options, int axis, double coarse,
                         double copies, morph_staircase *s, morph_diffusion *d) {
    const double voxels = d->effective[axis];
    double value = voxels * factor_of(s);
    if (!options->solve.walls.field)
        value = fmin(fmax(value, fmin(voxels, d->bounds.series)), fmax(voxels, d->bounds.parallel));
    s->term[MORPH_TERM_CHANGE] =
        isnan(coarse) ? most_change(s) / 2 : fmin(fabs(log(coarse / value)), most_change(s));
    if (d->summary.dimensions == 2 && !isnan(coarse))
        s->term[MORPH_TERM_CLOSING] = closing_of(s, log(value / coarse), copies);
    s->term[MORPH_TERM_CHANCE] = chance_of(s, copies);
    const double unsettled = log(voxels / d->low[axis]), rounding = log(d->high[axis] / voxels),
                 jumps = is_exact(s) ? 0 : ITERATION_IN_JUMPS * unsettled;
    const double doubt = options->solve.walls.field ? MOVED_WALLS : 1;
    morph_resolved_set(&d->resolved, axis, value,
                       doubt * reach_of(s, morph_diffusion_weights.below) + unsettled + jumps,
                       doubt * reach_of(s, morph_diffusion_weights.above) + rounding + jumps);
    d->resolved.coarse_change[axis] = coarse / value - 1;
}

morph_error *morph_diffusion_resolve(const morph_labels *labels,
                                     const morph_diffusion_options *options, morph_diffusion *d,
                                     morph_staircase staircase[3]) {
    morph_labels opened = {0};
    morph_error *error =
        morph_diffusion_survey(labels, options, (morph_survey){staircase, .opened = &opened}, d);
    d->resolved = (morph_resolved){true, .coarse_change = {NAN, NAN, NAN}};
    if (!error && opened.volume.data)
        error = bound_closed_axes(&opened, options, d);
    morph_labels_release(&opened);
    double coarse[3] = {0}, copies = 1;
    if (!error)
        error = morph_count_copies(labels, options->solve.team, &copies);
    if (!error)
        error = solve_coarsened(labels, options, d, staircase, coarse);
    for (int axis = 0; axis < 3 && !error; axis++)
        if (d->summary.percolates[axis])
            resolve_axis(options, axis, coarse[axis], copies, &staircase[axis], d);
    return error;
}
