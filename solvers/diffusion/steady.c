/* One run of the steady solver: solve, measure, hold against the physics, and if need be try again
 * by safer means. */
#include "solvers/diffusion/diffusion_private.h"

#include "solvers/engines/voxel/tensor_internal.h"

#include <math.h>

/* A measured sum may be wrong by this share from rounding alone. */
static const double MEASURING = 1e-6;

/* A medium that conducts this share of its parallel bound is far from losing its paths. */
static const double WELL_CONNECTED = 0.2, MOST_HEADROOM = 0.2;

/* The share of steps along x that change the phase, from a sample of the rows. */
static double interface_density(const morph_labels *labels) {
    enum { STRIDE = 13 };
    const int64_t *size = labels->volume.header.size;
    int64_t changes = 0, steps = 0;
    for (int64_t row = 0; row < size[1] * size[2]; row += STRIDE, steps += size[0]) {
        const uint8_t *phase = morph_labels_voxels(labels) + row * size[0];
        for (int64_t x = 1; x < size[0]; x++)
            changes += phase[x] != phase[x - 1];
    }
    return (double)changes / (double)steps;
}

/* Beside the multigrid: the potential, its phase and place, and three vectors for the solver or its
 * bound.
 */
double morph_steady_memory(const morph_conductor *c) {
    const double nodes = c->grid.layout.owned, real = c->wide ? sizeof(double) : sizeof(float);
    const double varied =
        c->uniform ? 0 : (c->options->solve.walls.field ? 6 : 3.2) * interface_density(c->labels);
    return nodes * (4 * real + !c->uniform + c->options->solve.resolved) +
           morph_multigrid_memory(&c->grid, varied, c->wide) +
           morph_solve_field_memory(&c->options->solve, c->labels);
}

/* The result's bounds are of the sample, but a solve sees the box, with an insulator in it. */
static double series_of_box(const morph_diffusion *d) {
    return d->summary.outside > 0 ? 0 : d->bounds.series;
}

static double parallel_of_box(const morph_diffusion *d) {
    return (1 - d->summary.outside) * d->bounds.parallel;
}

/* Wiener's bounds, of which the upper says that the tortuosity is at least 1. Walls between voxel
 * centres move the fractions, so that they do not apply.
 *
 * And the balances. Each way to measure the flux is the work of the solution on a test potential,
 * so its error is at most the geometric mean of the error's dissipation and that potential's: a
 * straight ramp for the mean flux, and a step at a face for the flow through it. */
static bool is_physical(const morph_conductor *c, const morph_conduction *conduction, int axis,
                        const morph_diffusion *d) {
    const double slack = 1 + MEASURING, length = (double)d->summary.size[axis];
    const bool bounded =
        c->options->solve.walls.field ||
        (d->high[axis] * slack >= series_of_box(d) && d->low[axis] <= parallel_of_box(d) * slack);
    const double error = 1 - d->low[axis] / d->high[axis] + MEASURING * MEASURING;
    const double of_ramp = sqrt(error * c->scale / d->high[axis]) + error + MEASURING;
    const double of_step = of_ramp * sqrt(2 * length);
    const double through = conduction->dissipation;
    return d->low[axis] > 0 && bounded &&
           fabs(conduction->flux[c->axis] / length / through - 1) <= of_ramp &&
           fabs(conduction->inflow / through - 1) <= of_step &&
           fabs(conduction->outflow / through - 1) <= of_step;
}

/* The conductivity that a sum of flows along an axis stands for. A dissipation times the length is
 * such a sum. */
static double conductivity_of(const morph_steady *steady, double flows) {
    const morph_conductor *c = steady->conductor;
    const int64_t *size = steady->result->summary.size;
    return flows * morph_grid_extent(&c->grid, c->axis) * c->scale /
           (double)(size[0] * size[1] * size[2]);
}

/* An entry off the diagonal will count against both of its diagonal entries. One that is still to
 * be found is taken to be the lower, the nearer the medium is to losing its paths. Such a medium
 * may also have a small principal value, and a step or two more now costs less than a second run.
 */
static double scale_across(void *context, int grid_axis, double dissipation) {
    const morph_steady *steady = context;
    const morph_conductor *c = steady->conductor;
    const morph_diffusion *d = steady->result;
    const double along = dissipation * morph_grid_extent(&c->grid, c->axis),
                 own = conductivity_of(steady, along),
                 known = d->effective[c->grid.axis[grid_axis]];
    const double connected = fmin(1, own / (WELL_CONNECTED * parallel_of_box(d))),
                 guess = fmax(series_of_box(d), own * connected * connected);
    /* A periodic entry is not the mean of two. */
    const double share =
        c->periodic ? sqrt(known / own) / 2 : morph_share_across(own, known > 0 ? known : guess);
    return along * share * fmax(sqrt(connected), MOST_HEADROOM);
}

static morph_error *measure(void *context, double *dissipation) {
    morph_steady *steady = context;
    morph_error *error = morph_conductor_measure(steady->conductor, &steady->conduction);
    *dissipation = steady->conduction.dissipation;
    return error;
}

static morph_error *quick_bound(void *context, const void *residual, double *bound) {
    const morph_steady *steady = context;
    return morph_straight_bound(steady->conductor, residual, bound);
}

/* The dissipation gives the property along the axis, from above, as its error is the square of the
 * field's. */
static void record(morph_steady *steady, int axis, const bool across[3],
                   const morph_outcome *outcome) {
    const morph_conductor *c = steady->conductor;
    const morph_conduction *conduction = &steady->conduction;
    morph_diffusion *d = steady->result;
    const double rounding = morph_conductor_rounding(c);
    const double effective = d->effective[axis] =
        conductivity_of(steady, conduction->dissipation * (double)d->summary.size[axis]);
    for (int a = 0, figure = 0; a < 3; a++) {
        steady->columns.entry[c->grid.axis[a]][axis] = conductivity_of(steady, conduction->flux[a]);
        if (across[a])
            steady->errors.entry[c->grid.axis[a]][axis] =
                conductivity_of(steady, outcome->figure_error[figure++]);
    }
    steady->columns.entry[axis][axis] = effective;
    steady->errors.entry[axis][axis] = outcome->energy_error * effective;
    d->low[axis] = effective / (1 + outcome->energy_error + rounding);
    d->high[axis] = effective * (1 + rounding);
    d->flux_mismatch[axis] = 2 * fabs(conduction->inflow - conduction->outflow) /
                             (conduction->inflow + conduction->outflow);
}

static morph_error *set_up(morph_steady *steady) {
    morph_conductor *c = steady->conductor;
    morph_progress_report(c->options->solve.progress, "setting up", 0, NAN);
    morph_error *error = morph_conductor_equip(c);
    return error ? error
                 : morph_conductor_multigrid(c, steady->result->summary.percolates,
                                             &steady->multigrid, steady->variant);
}

static morph_error *attempt(morph_steady *steady, int axis, double tolerance) {
    morph_conductor *c = steady->conductor;
    morph_solve_summary *summary = &steady->result->summary;
    morph_convergence *convergence = &summary->axis[axis];
    const double rounding = morph_conductor_rounding(c);
    morph_goal goal =
        morph_solve_goal(&c->options->solve, fmax(tolerance - rounding, tolerance / 2),
                         convergence->iterations, morph_stage_along(axis));
    goal.figure_tolerance = rounding / 10;
    goal.rounding = c->wide ? MORPH_DIFFUSION_LEAST_TOLERANCE / 2 : 0;
    morph_error *error = steady->multigrid ? NULL : set_up(steady);
    morph_network_problem problem = {steady->variant[axis], .scale = scale_across,
                                     .measure = measure, .context = steady, .goal = goal};
    problem.looseness = c->hasty ? 0 : morph_straight_bound_looseness(c);
    problem.quick_bound = problem.looseness > 0 ? quick_bound : NULL;
    for (int a = 0; a < 3; a++)
        problem.flows[c->grid.axis[a]] = (c->periodic ? a < axis : a != axis) && !c->hasty &&
                                         summary->percolates[a] && morph_solve_has_tensor(summary);
    morph_outcome outcome;
    if (error || (error = morph_conductor_solve(c, steady->multigrid, problem, &outcome)))
        return error;
    record(steady, axis, problem.flows, &outcome);
    outcome.convergence.iterations += convergence->iterations;
    outcome.convergence.error += rounding;
    *convergence = outcome.convergence;
    morph_require_physics(is_physical(c, &steady->conduction, axis, steady->result), convergence);
    return NULL;
}

morph_error *morph_steady_run(morph_steady *steady, int axis, double tolerance) {
    morph_conductor *c = steady->conductor;
    c->axis = c->grid.axis[axis];
    morph_error *error = attempt(steady, axis, tolerance);
    while (!error && morph_is_worth_retrying(steady->result->summary.axis[axis]) && !c->cautious &&
           !c->hasty) {
        morph_multigrid_free(steady->multigrid);
        steady->multigrid = NULL;
        morph_conductor wider = *c;
        wider.wide = true;
        morph_choose_safer_means(&c->options->solve, morph_steady_memory(&wider), &c->wide,
                                 &c->cautious);
        error = attempt(steady, axis, tolerance);
    }
    return error;
}
