/* The steady temperature of a moving gas, by generalised conjugate residuals. Search directions
 * come from the multigrid for conduction while that does well, and then from sweeps downstream. */
#include "solvers/exchange/downstream_private.h"

#include <math.h>

/* Sweeps take over once a step of the multigrid leaves more than this share of the residual. */
static const double SLOW_STEP = 0.7;
enum { FIRST_STEPS = 3 }; /* which are slow in any case */

/* The sweeps know first-order upwinding only. Where voxels are far too coarse for the flow, the
 * residual stagnates for so many steps, and then ever more of that scheme is mixed in. */
enum { PATIENCE = 15 };
static const float FIRST_ORDER[] = {0, 0.05f, 0.15f, 0.4f, 1};
static const double ROUNDING = 1e-4; /* a residual that has fallen so far stagnates from that */

typedef struct {
    morph_pores *pores;
    morph_space space;
    morph_downstream *downstream; /* NULL while the multigrid serves */
    int steps;
    double square; /* of the residual, as the steps lower it */
    double fall;   /* of the last attempt */
    morph_pool pool;
} solver;

static double apply(void *context, void *x, double keep, void *product) {
    (void)keep;
    const solver *s = context;
    morph_multigrid_apply(s->pores->conduction, 0, x, product);
    morph_pores_advect(s->pores, x, product);
    return NAN;
}

static double precondition(void *context, const void *residual, void *correction) {
    const solver *s = context;
    if (s->downstream)
        morph_downstream_cycle(s->downstream, residual, correction);
    else
        morph_multigrid_cycle(s->pores->conduction, 0, residual, correction);
    return NAN;
}

static void subtract_from_one(const void *context, morph_range nodes, double *sums) {
    float *residual = (float *)context;
    for (int32_t i = nodes.from; i < nodes.to; i++) {
        residual[i] = 1 - residual[i];
        sums[0] += residual[i] * residual[i];
    }
}

static morph_error *refresh(void *context, void *residual) {
    solver *s = context;
    apply(s, s->pores->psi, 0, residual);
    morph_pores_run(s->pores, subtract_from_one, residual, &s->square, 1);
    return NULL;
}

static morph_error *measure(void *context, double gain, bool in_sight, morph_figures *figures) {
    (void)in_sight;
    solver *s = context;
    const morph_pore_means means = morph_pores_measure(s->pores);
    const double exchange = (s->pores->periodic ? 1 : means.wall_heat) / means.psi;
    *figures = (morph_figures){INFINITY, 2, {exchange, means.psi}, .scale = {exchange, means.psi}};
    const bool slow = gain > 0 && ++s->steps > FIRST_STEPS &&
                      s->square - gain > SLOW_STEP * SLOW_STEP * s->square;
    s->square -= gain;
    return slow && !s->downstream ? morph_downstream_create(s->pores, &s->pool, &s->downstream)
                                  : NULL;
}

static morph_error *attempt(solver *s, double tolerance, int patience, const char *stage,
                            morph_convergence *convergence) {
    const morph_system system = {
        &morph_gcr, &s->space, s, apply, precondition, .varying = true, MORPH_DIRECTIONS_KEPT};
    morph_goal goal =
        morph_solve_goal(s->pores->options, tolerance, convergence->iterations, stage);
    goal.patience = patience;
    goal.caution = morph_caution_for(s->pores->grid.layout.nodes);
    morph_outcome outcome;
    morph_vector_clear(&s->space, s->pores->psi);
    morph_error *error = morph_iterate(&system, &(morph_judge){s, refresh, .measure = measure},
                                       &goal, s->pores->psi, &outcome);
    s->fall = outcome.fall;
    outcome.convergence.iterations += convergence->iterations;
    *convergence = outcome.convergence;
    const morph_pore_means means = morph_pores_measure(s->pores);
    morph_require_physics(means.psi > 0 && means.wall_heat > 0, convergence);
    return error;
}

morph_error *morph_pores_convect(morph_pores *pores, double tolerance, const char *stage,
                                 morph_convergence *convergence) {
    solver s = {.pores = pores};
    s.space = morph_layout_space(&pores->grid.layout, 1, MORPH_COLOURS, false, &s.pool);
    morph_error *error = morph_pool_check(&s.pool);
    *convergence = (morph_convergence){0};
    const float *share = FIRST_ORDER;
    for (bool retried = false; !error;) {
        const bool can_blunt = pores->sharp && *share < 1;
        pores->first_order = *share;
        error = attempt(&s, tolerance, can_blunt ? PATIENCE : 0, stage, convergence);
        if (error || !morph_is_worth_retrying(*convergence))
            break;
        if (can_blunt && s.downstream && s.fall > ROUNDING)
            share++;
        else if (retried)
            break;
        else
            retried = true;
        error = s.downstream ? NULL : morph_downstream_create(pores, &s.pool, &s.downstream);
    }
    morph_pool_release(&s.pool);
    return error;
}
