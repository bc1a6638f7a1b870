/* The steady temperature of a moving gas, by truncated generalised conjugate residuals (Eisenstat,
 * Elman and Schultz 1983). Search directions come from the multigrid for conduction while that
 * does well, and then from sweeps downstream. */
#include "solvers/exchange/downstream_private.h"

#include "libmorph/core/simd.h"
#include "solvers/engines/multigrid/convergence_internal.h"

#include <math.h>

/* Sweeps take over once a step of the multigrid leaves more than this share of the residual. */
static const double SLOW_STEP = 0.7;
enum { FIRST_STEPS = 3 }; /* which are slow in any case */

/* The sweeps know first-order upwinding only. Where voxels are far too coarse for the flow, so many
 * steps may together gain no more than a slow one, and then ever more of that scheme is mixed in.
 */
enum { PATIENCE = 15 };
static const float FIRST_ORDER[] = {0, 0.05f, 0.15f, 0.4f, 1};

typedef struct {
    float *step, *image; /* the images are orthogonal */
    double square;       /* of the image */
} direction;

typedef struct {
    morph_pores *pores;
    morph_downstream *downstream; /* NULL while the multigrid serves */
    float *residual;
    direction known[MORPH_DIRECTIONS_KEPT];
    int count, newest;
    double factor[MORPH_DIRECTIONS_KEPT];
} search;

MORPH_INLINE double dot(const float *a, const float *b, morph_range nodes) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int32_t i = nodes.from; i < nodes.to; i++)
        sum += a[i] * b[i];
    return sum;
}

MORPH_INLINE void add(float *restrict to, double factor, const float *restrict from,
                      morph_range nodes) {
    for (int32_t i = nodes.from; i < nodes.to; i++)
        to[i] += (float)factor * from[i];
}

static void start(const void *context, morph_range nodes, double *sums) {
    (void)sums;
    const search *s = context;
    for (int32_t i = nodes.from; i < nodes.to; i++) {
        s->pores->psi[i] = 0;
        s->residual[i] = 1;
    }
}

MORPH_VECTORIZED static void project(const void *context, morph_range nodes, double *sums) {
    const search *s = context;
    for (int k = 0; k < s->count; k++)
        if (k != s->newest)
            sums[k] += dot(s->known[s->newest].image, s->known[k].image, nodes);
}

MORPH_VECTORIZED static void orthogonalise(const void *context, morph_range nodes, double *sums) {
    const search *s = context;
    const direction *fresh = &s->known[s->newest];
    for (int k = 0; k < s->count; k++)
        if (k != s->newest) {
            add(fresh->step, -s->factor[k], s->known[k].step, nodes);
            add(fresh->image, -s->factor[k], s->known[k].image, nodes);
        }
    sums[0] += dot(fresh->image, fresh->image, nodes);
    sums[1] += dot(fresh->image, s->residual, nodes);
}

MORPH_VECTORIZED static void descend(const void *context, morph_range nodes, double *sums) {
    const search *s = context;
    add(s->pores->psi, s->factor[s->newest], s->known[s->newest].step, nodes);
    add(s->residual, -s->factor[s->newest], s->known[s->newest].image, nodes);
    sums[0] += dot(s->residual, s->residual, nodes);
}

/* Returns the root mean square of the new residual. `step` counts from 1. */
static double advance(search *s, int step) {
    s->newest = (step - 1) % MORPH_DIRECTIONS_KEPT;
    s->count += s->count < MORPH_DIRECTIONS_KEPT;
    direction *fresh = &s->known[s->newest];
    if (s->downstream)
        morph_downstream_cycle(s->downstream, s->residual, fresh->step);
    else
        morph_multigrid_cycle(s->pores->conduction, 0, s->residual, fresh->step);
    morph_multigrid_apply(s->pores->conduction, 0, fresh->step, fresh->image);
    morph_pores_advect(s->pores, fresh->step, fresh->image);
    morph_pores_run(s->pores, project, s, s->factor, s->count);
    for (int k = 0; k < s->count; k++)
        s->factor[k] = s->known[k].square > 0 ? s->factor[k] / s->known[k].square : 0;
    double sums[2];
    morph_pores_run(s->pores, orthogonalise, s, sums, 2);
    fresh->square = sums[0];
    s->factor[s->newest] = sums[0] > 0 ? sums[1] / sums[0] : 0;
    morph_pores_run(s->pores, descend, s, sums, 1);
    return sqrt(sums[0] / (double)s->pores->grid.layout.nodes);
}

/* The error of the mean of psi is the mean of the residual, weighted by the psi of the reversed
 * flow. That is positive and about as even as the residual, whose size so bounds the error. */
static morph_error *iterate(search *s, double tolerance, const char *stage, morph_pool *pool,
                            morph_convergence *convergence) {
    const morph_solve_options *options = s->pores->options;
    double earlier = 1;
    s->count = 0;
    convergence->error = 1;
    morph_pores_run(s->pores, start, s, NULL, 0);
    for (int step = 1; convergence->error > tolerance &&
                       convergence->iterations < morph_solve_iteration_limit(options);
         step++) {
        const double before = convergence->error;
        convergence->error = advance(s, step);
        convergence->iterations++;
        morph_progress_report(options->progress, stage,
                              morph_share_done(convergence->error, tolerance), convergence->error);
        if (!s->downstream && step > FIRST_STEPS && convergence->error > SLOW_STEP * before) {
            morph_error *error = morph_downstream_create(s->pores, pool, &s->downstream);
            if (error)
                return error;
        }
        if (step % PATIENCE == 0 && convergence->error > SLOW_STEP * earlier && s->pores->sharp &&
            s->pores->first_order < 1)
            break;
        earlier = step % PATIENCE == 0 ? convergence->error : earlier;
    }
    return NULL;
}

morph_error *morph_pores_convect(morph_pores *pores, double tolerance, const char *stage,
                                 morph_convergence *convergence) {
    morph_pool pool = {0};
    search s = {.pores = pores, .residual = morph_pores_vector(pores, &pool)};
    for (direction *d = s.known; d < s.known + MORPH_DIRECTIONS_KEPT; d++)
        *d = (direction){morph_pores_vector(pores, &pool), morph_pores_vector(pores, &pool), 0};
    morph_error *error = morph_pool_check(&pool);
    *convergence = (morph_convergence){0};
    for (const float *share = FIRST_ORDER; !error; share++) {
        pores->first_order = *share;
        error = iterate(&s, tolerance, stage, &pool, convergence);
        convergence->converged = convergence->error <= tolerance;
        if (convergence->converged || *share == 1 ||
            convergence->iterations >= morph_solve_iteration_limit(pores->options))
            break;
    }
    morph_pool_release(&pool);
    return error;
}
