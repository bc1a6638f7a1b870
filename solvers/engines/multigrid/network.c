/* Solving a network: conjugate gradients on the kept nodes, preconditioned by the cycle. */
#include "solvers/engines/multigrid/level_private.h"

#include <math.h>

/* A quick bound within this share of the tolerance needs no second opinion. */
static const double QUICK_ENOUGH = 0.99;

typedef struct {
    morph_multigrid *multigrid;
    const morph_network_problem *problem;
    void *x;
    morph_space space;
    double energy; /* x.A x - 2 b.x, from the level at which it is the figure sought */
    bool measured;
    /* The flows are followed from step to step, from an arbitrary level, as only their changes tell
     * of their errors. */
    double flows[3], direction_flows[3], curvature;
} solver;

static double apply(void *context, void *direction, double keep, void *image) {
    (void)keep;
    solver *s = context;
    const bool *flows = s->problem->flows;
    s->curvature =
        morph_precision_of(s->multigrid)
            ->apply_reduced(s->multigrid, s->problem->variant, direction, image,
                            flows[0] || flows[1] || flows[2] ? s->direction_flows : NULL);
    return s->curvature;
}

static double precondition(void *context, const void *residual, void *correction) {
    const solver *s = context;
    return morph_precision_of(s->multigrid)
        ->cycle_reduced(s->multigrid, s->problem->variant, residual, correction);
}

static void settle(solver *s, void *residual, void *scratch) {
    const double energy =
        morph_precision_of(s->multigrid)->settle(s->multigrid, s->problem, s->x, residual, scratch);
    s->energy = s->measured ? s->energy : energy;
}

static morph_error *refresh(void *context, void *residual) {
    solver *s = context;
    morph_pool pool = {0};
    void *scratch = morph_vector(&s->space, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        settle(s, residual, scratch);
    morph_pool_release(&pool);
    return error;
}

static morph_error *measure(void *context, double gain, bool in_sight, morph_figures *figures) {
    (void)in_sight;
    solver *s = context;
    s->energy -= gain;
    figures->energy = s->problem->everywhere != 0 ? -s->energy : s->energy;
    for (int axis = 0; axis < 3; axis++) {
        if (!s->problem->flows[axis])
            continue;
        s->flows[axis] += gain > 0 ? sqrt(gain / s->curvature) * s->direction_flows[axis] : 0;
        figures->value[figures->count] = s->flows[axis];
        figures->scale[figures->count++] = s->problem->scale(s->problem->context, axis, s->energy);
    }
    return NULL;
}

static morph_error *bound(void *context, double *most) {
    solver *s = context;
    const morph_network_problem *problem = s->problem;
    morph_pool pool = {0};
    void *residual = morph_vector(&s->space, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        settle(s, residual, NULL);
    s->measured = problem->measure != NULL;
    if (!error && s->measured)
        error = problem->measure(problem->context, &s->energy);
    *most = INFINITY;
    if (!error && problem->quick_bound)
        error = problem->quick_bound(problem->context, residual, most);
    if (!error && s->multigrid->bounded &&
        !(*most < QUICK_ENOUGH * problem->goal.tolerance * fabs(s->energy))) {
        const double quick = *most;
        error = morph_multigrid_bound(s->multigrid, problem->variant, residual, most);
        *most = fmin(*most, quick);
    }
    morph_pool_release(&pool);
    return error;
}

static morph_system pose(solver *s, morph_pool *pool) {
    s->space = morph_layout_space(&s->multigrid->level->layout, 1, 1, s->multigrid->wide, pool);
    return (morph_system){&morph_conjugate_gradients, &s->space, s, apply,
                          .precondition = precondition};
}

morph_error *morph_multigrid_solve(morph_multigrid *multigrid, const morph_network_problem *problem,
                                   void *x, morph_outcome *outcome) {
    morph_pool pool = {0};
    solver s = {multigrid, problem, .x = x};
    const morph_system system = pose(&s, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error =
            morph_iterate(&system, &(morph_judge){&s, refresh, measure, bound, problem->looseness},
                          &problem->goal, x, outcome);
    morph_pool_release(&pool);
    return error;
}
