/* One run of the steady solver: solve by mixing, measure, hold against the physics, and if need be
 * try again by safer means. */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"
#include "solvers/engines/voxel/tensor_internal.h"

#include <float.h>
#include <math.h>

typedef struct {
    morph_stokes *stokes;
    const double *across;
    void *solution; /* the stokes's `x`, or its twin in doubles */
    morph_flow_means means;
    double correction; /* what the last fresh residual adds to the total flux */
} solver;

/* The first-order figures, in order. Each axis across the force adds its velocity and gradient. */
enum { TORTUOSITY, GRADIENT, ACROSS };

/* Every error in the field adds to the mean speed, so that the tortuosity settles evenly, and needs
 * only this share of the usual margin. */
static const double STEADY_SHARE = 0.4;

/* The flux that moved walls add is of first order too, and comes last. Its error stands for that of
 * the other corrections for those walls as well. */
static const double WALL_MARGIN = 2;

/* The force does as much work as the flow dissipates, but for the work of the residual. That has
 * been up to 1.3 times the root of the energy's error. */
static const double IMBALANCE = 10;

/* The means are taken from floats, and are no better than this however small the residual. */
static const double ROUNDING = 8 * FLT_EPSILON;

/* Mixing is given up if so many steps have hardly lowered the residual. */
enum { PATIENCE = 5 };

static double cells_of(const morph_stokes *stokes) {
    const morph_layout *layout = &stokes->grid.layout;
    return (double)layout->size[0] * layout->size[1] * layout->all_planes;
}

typedef struct {
    const morph_stokes *stokes;
    const void *vector;
    bool wide;
} operand;

MORPH_VECTORIZED static void sum_share(void *context, morph_share share) {
    const operand *o = context;
    const int64_t start = o->stokes->axis * (int64_t)o->stokes->grid.layout.length;
    const double *wide = (const double *)o->vector + (o->wide ? start : 0);
    const float *narrow = (const float *)o->vector + start;
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = o->stokes->grid.layout.plane[z][colour];
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int32_t node = nodes.from; node < (o->wide ? 0 : nodes.to); node++)
                sum += narrow[node];
            for (int32_t node = nodes.from; o->wide && node < nodes.to; node++)
                sum += wide[node];
            share.sums[0] += sum;
        }
}

/* The sum over the nodes of the component along the force. */
static double sum_along(const morph_stokes *stokes, const void *vector, bool wide) {
    double sum;
    morph_layout_run(&stokes->grid.layout, sum_share, &(operand){stokes, vector, wide}, &sum, 1);
    return sum;
}

static double apply(void *context, void *x, double keep, void *product) {
    const solver *s = context;
    return morph_stokes_operator_of(s->stokes)->apply(s->stokes, x, false, 1, keep, product);
}

static double correct_both(void *context, const void *residual, void *correction) {
    const solver *s = context;
    morph_stokes_correct_pressure(s->stokes, residual, NULL, correction);
    morph_stokes_correct_velocity(s->stokes, residual, correction);
    return morph_vector_dot(&s->stokes->space, residual, correction);
}

static void correct_pressure(void *context, void *residual, void *correction) {
    const solver *s = context;
    morph_stokes_correct_pressure(s->stokes, residual, residual, correction);
}

static double correct_velocity(void *context, const void *residual, void *correction) {
    const solver *s = context;
    morph_stokes_correct_velocity(s->stokes, residual, correction);
    return NAN;
}

/* With the residual r, the flux gains x.r and half the sum of r along the force. That leaves an
 * error of r.A^-1 r, in the scale of the equations. */
static void find_residual(void *context, void *residual) {
    solver *s = context;
    morph_stokes *stokes = s->stokes;
    const double work =
        morph_stokes_operator_of(stokes)->apply(stokes, s->solution, true, -1, 0, residual);
    s->correction = (work + sum_along(stokes, residual, stokes->wide) / 2) / MORPH_EQUATION_SCALE;
}

static morph_error *refresh(void *context, void *residual) {
    find_residual(context, residual);
    return NULL;
}

static void add_figure(morph_figures *figures, double value, double scale) {
    figures->value[figures->count] = value;
    figures->scale[figures->count++] = scale;
}

static void find_means(solver *s) {
    const morph_stokes *stokes = s->stokes;
    if (stokes->wide)
        morph_convert_values(s->solution, MORPH_F64, stokes->x, MORPH_F32, stokes->space.length);
    s->means = morph_stokes_measure(stokes);
}

static morph_error *measure(void *context, double gain, bool in_sight, morph_figures *figures) {
    (void)gain;
    (void)in_sight;
    solver *s = context;
    const morph_stokes *stokes = s->stokes;
    if (stokes->for_field) {
        figures->energy = MORPH_EQUATION_SCALE * sum_along(stokes, s->solution, stokes->wide);
        return NULL;
    }
    const morph_flow_means *means = &s->means;
    find_means(s);
    const double tortuosity = means->speed / means->velocity[stokes->axis],
                 fall = -means->gradient[stokes->axis],
                 own = MORPH_LATTICE_VISCOSITY * fabs(means->flux / fall);
    figures->energy = MORPH_EQUATION_SCALE * means->flux * cells_of(stokes);
    add_figure(figures, STEADY_SHARE * tortuosity, tortuosity);
    figures->inherits[GRADIENT] = stokes->options->boundary != MORPH_FLOW_PERIODIC;
    add_figure(figures, fall, fabs(fall));
    for (int axis = 0; axis < 3; axis++)
        if (s->across[axis] != 0) {
            const double other = isnan(s->across[axis]) ? own : s->across[axis];
            add_figure(figures, means->velocity[axis],
                       means->flux * morph_share_across(own, other));
            add_figure(figures, means->gradient[axis], fabs(fall) * morph_share_across(other, own));
        }
    if (stokes->wall_terms) {
        const double added = morph_stokes_wall_flux(stokes) / cells_of(stokes);
        figures->inherits[figures->count] = true;
        add_figure(figures, added, (means->flux + added) / WALL_MARGIN);
    }
    return NULL;
}

/* The fluid runs down the pressure, along paths no shorter than straight ones, and its work
 * balances. */
static bool is_physical(const solver *s, double energy_error) {
    const morph_flow_means *means = &s->means;
    const double along = means->velocity[s->stokes->axis];
    return means->flux > 0 && along > 0 && means->gradient[s->stokes->axis] < 0 &&
           means->speed >= along * (1 - FLT_EPSILON) &&
           fabs(s->correction) <=
               IMBALANCE * sqrt(energy_error) * means->flux * cells_of(s->stokes);
}

static morph_error *set_up(morph_stokes *stokes) {
    const morph_layout *layout = &stokes->grid.layout;
    const unsigned parts = ((1 << MORPH_UNKNOWNS) - 1) & ~(stokes->flat << 1);
    morph_progress_report(stokes->options->solve.progress, "setting up", 0, NAN);
    stokes->space =
        morph_layout_space(layout, parts, MORPH_COLOURS, stokes->wide, &stokes->solving);
    morph_error *error = morph_pool_check(&stokes->solving);
    return error ? error
                 : morph_links_create(&stokes->grid, stokes->edge, stokes->flat, &stokes->links);
}

void morph_stokes_stop_solving(morph_stokes *stokes) {
    morph_multigrid_free(stokes->darcy);
    morph_multigrid_free(stokes->viscous);
    morph_links_release(&stokes->links);
    stokes->viscous = stokes->darcy = NULL;
    morph_pool_release(&stokes->solving);
}

/* Mixing takes half the steps. MINRES is sure to make progress. */
static morph_system pose(solver *s) {
    const bool quick = !s->stokes->thorough;
    return (morph_system){quick ? &morph_mixing : &morph_minres,
                          &s->stokes->space,
                          s,
                          apply,
                          quick ? correct_velocity : correct_both,
                          .least_response = morph_stokes_least_response(s->stokes),
                          .refresh = find_residual,
                          .decouple = correct_pressure};
}

static morph_error *attempt(solver *s, double tolerance, morph_outcome *outcome,
                            morph_convergence *convergence) {
    morph_stokes *stokes = s->stokes;
    morph_error *error = stokes->viscous ? NULL : set_up(stokes);
    if (error)
        return error;
    morph_pool pool = {0};
    s->solution = stokes->wide ? morph_vector(&stokes->space, &pool) : stokes->x;
    morph_goal goal = morph_solve_goal(
        &stokes->options->solve, stokes->for_field ? tolerance * tolerance : tolerance,
        convergence->iterations, morph_stage_along(stokes->box.axis));
    goal.caution = morph_caution_for(stokes->grid.layout.nodes);
    goal.patience = stokes->thorough ? 0 : PATIENCE;
    error = morph_pool_check(&pool);
    if (!error) {
        morph_vector_clear(&stokes->space, s->solution);
        error = morph_stokes_prepare_preconditioner(stokes, s->solution);
    }
    if (!error) {
        const morph_system system = pose(s);
        if (stokes->thorough)
            morph_vector_clear(&stokes->space, s->solution);
        error = morph_iterate(&system, &(morph_judge){s, refresh, .measure = measure}, &goal,
                              s->solution, outcome);
    }
    if (!error && stokes->for_field) {
        outcome->convergence.error = sqrt(outcome->energy_error);
        find_means(s);
    }
    morph_pool_release(&pool);
    outcome->convergence.error = fmax(outcome->convergence.error, fmin(ROUNDING, tolerance));
    outcome->convergence.iterations += convergence->iterations;
    *convergence = outcome->convergence;
    morph_require_physics(is_physical(s, outcome->energy_error), convergence);
    return error;
}

/* The Darcy multigrid, which has no finest level, beside the viscous one. */
static const double DARCY_SHARE = 0.85;

/* Six vectors, the links and two multigrids; the fields are made once five of the vectors are gone.
 */
double morph_stokes_memory(const morph_stokes *stokes) {
    const double vector =
        (double)stokes->grid.layout.length * (MORPH_UNKNOWNS - stokes->flat) * sizeof(float);
    const double fields = morph_solve_field_memory(&stokes->options->solve, stokes->labels);
    const double viscous = morph_multigrid_memory(&stokes->grid, 0.1, stokes->wide);
    const double walls = stokes->options->solve.walls.field || stokes->options->slip
                             ? 8.0 * sizeof(float) * stokes->grid.layout.length
                             : 0;
    return vector + fmax((stokes->wide ? 12 : 5) * vector, fields) + walls +
           morph_links_memory(&stokes->grid) +
           (stokes->thorough ? viscous + morph_multigrid_memory(&stokes->grid, 1, stokes->wide)
                             : (1 + DARCY_SHARE) * viscous);
}

static void note_errors(const solver *s, const morph_outcome *outcome, morph_stokes_run *run) {
    const int along = s->stokes->axis;
    run->velocity_error[along] = outcome->energy_error * run->means.flux;
    run->gradient_error[along] = outcome->figure_error[GRADIENT];
    int figure = ACROSS;
    for (int axis = 0; axis < 3; axis++)
        if (s->across[axis] != 0) {
            run->velocity_error[axis] = outcome->figure_error[figure++];
            run->gradient_error[axis] = outcome->figure_error[figure++];
        }
    if (s->stokes->wall_terms)
        run->velocity_error[along] += WALL_MARGIN * outcome->figure_error[figure];
}

morph_error *morph_stokes_solve(morph_stokes *stokes, double tolerance, const double across[3],
                                morph_stokes_run *run, morph_convergence *convergence) {
    const morph_solve_options *options = &stokes->options->solve;
    solver s = {.stokes = stokes, .across = across};
    morph_outcome outcome = {0};
    morph_error *error = attempt(&s, tolerance, &outcome, convergence);
    while (!error && morph_is_worth_retrying(*convergence) && !stokes->cautious) {
        morph_stokes_stop_solving(stokes);
        morph_stokes wider = *stokes;
        wider.wide = true;
        if (stokes->thorough)
            morph_choose_safer_means(options, morph_stokes_memory(&wider), &stokes->wide,
                                     &stokes->cautious);
        stokes->thorough = true;
        error = attempt(&s, tolerance, &outcome, convergence);
    }
    *run = (morph_stokes_run){.means = s.means};
    if (!error && options->walls.field)
        error = morph_stokes_finish_walls(stokes, sum_along(stokes, stokes->x, false));
    if (!error && stokes->options->slip)
        error = morph_stokes_finish_slip(stokes);
    if (!error && stokes->wall_terms)
        run->means = morph_stokes_measure(stokes);
    run->means.flux += s.correction / cells_of(stokes);
    note_errors(&s, &outcome, run);
    return error;
}
