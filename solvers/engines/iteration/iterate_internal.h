/* The loop of every steady solve: step, estimate the error, and verify.
 *
 * Steps go on until the method's own recurrence puts the error within the tolerance. That is never
 * believed. The residual is then computed afresh from the solution, and the error is judged again
 * from it. Only that verdict converges a solve; otherwise the method starts again from the fresh
 * residual, for as long as that helps. The caller then holds the result against its physics. */
#ifndef MORPH_ITERATION_ITERATE_INTERNAL_H
#define MORPH_ITERATION_ITERATE_INTERNAL_H

#include "libmorph/core/progress.h"
#include "solvers/engines/iteration/krylov_internal.h"

enum { MORPH_MAX_FIGURES = 8 };

/* What a solve is for. */
typedef struct {
    /* The size of a figure whose error is r.A^-1 r, such as a dissipation; infinite if there is no
     * such figure. */
    double energy;
    /* Figures whose errors are of first order in the residual, and what each is relative to. */
    int count;
    double value[MORPH_MAX_FIGURES], scale[MORPH_MAX_FIGURES];
    bool inherits[MORPH_MAX_FIGURES]; /* it is reported over the energy, whose error adds to its own
                                       */
} morph_figures;

typedef struct {
    void *context;
    /* Sets `residual` to b - A x, from nothing but x. */
    morph_error *(*refresh)(void *context, void *residual);
    /* Of x as it stands. `gain` is that of the step just taken, or 0 after a refresh. Until the end
     * is `in_sight`, the first-order figures may be left out. */
    morph_error *(*measure)(void *context, double gain, bool in_sight, morph_figures *figures);
    /* Optional: a true upper bound on r.A^-1 r, from nothing but x. It takes the place of a refresh
     * in a verdict, and has the memory of the method to itself. */
    morph_error *(*bound)(void *context, double *bound);
    double looseness; /* about how many times too high the bound is; 0 for a close one */
} morph_judge;

typedef struct {
    double tolerance;
    /* The first-order figures need not be better than this, if it is the larger. */
    double figure_tolerance;
    /* If the error stagnates within this, that is rounding, and the solve has converged. */
    double rounding;
    int64_t max_iterations;
    /* If not 0, a residual that has hardly fallen in so many steps has stagnated. */
    int patience;
    /* From 0 to 1: how far to fear that the first-order figures hang on a few slow modes. */
    double caution;
    const morph_progress *progress;
    const char *stage;
} morph_goal;

typedef struct {
    morph_convergence convergence;
    double energy_error;                    /* relative */
    double figure_error[MORPH_MAX_FIGURES]; /* absolute */
    double fall;                            /* the residual's norm over the first */
} morph_outcome;

/* Improves `x`. The judge's last calls are for the `x` that is left. */
MORPH_MUST_USE morph_error *morph_iterate(const morph_system *system, const morph_judge *judge,
                                          const morph_goal *goal, void *x, morph_outcome *outcome);

/* Whether a solve that ended so may succeed by safer means, such as double precision. */
static inline bool morph_is_worth_retrying(morph_convergence convergence) {
    return !convergence.converged && convergence.reason != MORPH_STOP_ITERATION_LIMIT;
}

/* The caution for a grid of so many nodes. On a large one the errors of many pores cancel in a
 * mean.
 */
double morph_caution_for(int64_t nodes);

/* How much of the way from an error of 1 to `tolerance` lies behind, for a progress bar. */
double morph_share_done(double error, double tolerance);

#endif
