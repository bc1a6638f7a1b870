#include "solvers/elasticity/aggregation_private.h"

#include "solvers/elasticity/element_private.h"

#include <math.h>
#include <string.h>

/* A tier takes two steps (a K-cycle) if it is at least this much smaller than the one before. */
static const double K_CYCLE_RATIO = 2.2;

/* The share of the free memory that a factor may take, beside the vectors still to come. */
static const double FACTOR_SHARE = 0.5;

static double apply(void *context, void *x, double keep, void *product) {
    (void)keep;
    const elastic_tier *tier = context;
    const int64_t b = tier->matrix.block;
#pragma omp parallel for if (tier->space.threaded)
    for (int32_t v = 0; v < tier->matrix.graph.count; v++) {
        double sum[ELASTIC_MAX_BLOCK] = {0};
        morph_elastic_subtract_row(&tier->matrix, v, x, sum);
        for (int i = 0; i < b; i++)
            ((double *)product)[v * b + i] = -sum[i];
    }
    return morph_vector_dot(&tier->space, x, product);
}

static elastic_dense diagonal_factor(const elastic_tier *tier, int32_t v) {
    const int64_t b = tier->matrix.block;
    return (elastic_dense){b, b, tier->factors + v * b * b, NULL};
}

static void find_residual(const elastic_tier *tier, int32_t v, const double *force, const double *x,
                          double *residual) {
    const int64_t b = tier->matrix.block;
    memcpy(residual, force + v * b, (size_t)b * sizeof *force);
    morph_elastic_subtract_row(&tier->matrix, v, x, residual);
}

/* Gauss-Seidel, on one body. */
static void relax(const elastic_tier *tier, int32_t v, const double *force, double *x) {
    const elastic_dense factor = diagonal_factor(tier, v);
    double step[ELASTIC_MAX_BLOCK];
    find_residual(tier, v, force, x, step);
    morph_elastic_forward(&factor, step);
    morph_elastic_backward(&factor, step);
    for (int i = 0; i < factor.size; i++)
        x[v * factor.size + i] += step[i];
}

/* From the tier's `krylov.residual` to its `krylov.x`. */
static void solve_tier(elastic_tier *tier) {
    morph_vector_clear(&tier->space, tier->krylov.x);
    if (tier->coarse)
        morph_krylov_run(&tier->krylov, tier->steps);
    else
        morph_elastic_substitute(&tier->cholesky, tier->krylov.residual, tier->krylov.x);
}

static void correct_on_coarse_tier(const elastic_tier *tier, const double *force, double *x) {
    const int64_t b = tier->matrix.block;
    double *resultant = tier->coarse->krylov.residual, arm[3], residual[ELASTIC_MAX_BLOCK];
    morph_vector_clear(&tier->coarse->space, resultant);
    for (int32_t v = 0; v < tier->matrix.graph.count; v++) {
        find_residual(tier, v, force, x, residual);
        elastic_arm(tier, v, arm);
        elastic_add_resultant(tier, arm, residual, resultant + tier->aggregate[v] * b);
    }
    solve_tier(tier->coarse);
    for (int32_t v = 0; v < tier->matrix.graph.count; v++) {
        const double *motion = (double *)tier->coarse->krylov.x + tier->aggregate[v] * b;
        elastic_arm(tier, v, arm);
        elastic_add_motion(tier->dimensions, (int)b, arm, motion, x + v * b);
        for (int i = tier->dimensions; i < b; i++)
            x[v * b + i] += motion[i];
    }
}

static double precondition(void *context, const void *residual, void *correction) {
    const elastic_tier *tier = context;
    morph_vector_clear(&tier->space, correction);
    for (int32_t v = 0; v < tier->matrix.graph.count; v++)
        relax(tier, v, residual, correction);
    correct_on_coarse_tier(tier, residual, correction);
    for (int32_t v = tier->matrix.graph.count - 1; v >= 0; v--)
        relax(tier, v, residual, correction);
    return morph_vector_dot(&tier->space, residual, correction);
}

static morph_error *equip(elastic_tier *tier, morph_pool *pool) {
    const int64_t count = tier->matrix.graph.count, b = tier->matrix.block;
    tier->space = (morph_space){
        .wide = true, .threaded = count > ELASTIC_THREADED, .length = count * b, .count = 1};
    if (morph_space_allocate(&tier->space, pool))
        tier->space.stretch[0] = (morph_stretch){0, count * b};
    tier->system = (morph_system){
        &morph_conjugate_gradients, &tier->space, tier, apply, precondition, .varying = true};
    void *solution = morph_vector(&tier->space, pool);
    tier->krylov =
        morph_krylov_create(&tier->system, solution, morph_vector(&tier->space, pool), pool);
    tier->factors = MORPH_NEW(pool, double, tier->coarse ? count *b *b : 0);
    for (int32_t v = 0; tier->factors && tier->coarse && v < count; v++) {
        const elastic_dense factor = diagonal_factor(tier, v);
        double diagonal[ELASTIC_MAX_BLOCK];
        memcpy(factor.factor, morph_elastic_block(&tier->matrix, v, v),
               (size_t)(b * b) * sizeof(double));
        for (int i = 0; i < b; i++)
            diagonal[i] = *elastic_entry(&factor, i, i);
        morph_elastic_eliminate(&factor, diagonal, NULL);
    }
    return morph_pool_check(pool);
}

/* Keeps the plan if it is `affordable`. */
static morph_error *plan_factor(elastic_tier *tier, double budget, bool *affordable) {
    morph_error *error = morph_elastic_dissect(&tier->matrix, budget, &tier->cholesky);
    *affordable =
        !error && tier->cholesky.operations <= budget &&
        (isinf(budget) || tier->cholesky.bytes <= FACTOR_SHARE * morph_memory_available());
    if (!*affordable)
        morph_pool_release(&tier->cholesky.pool);
    return error;
}

static morph_error *start_tiers(elastic_aggregation *a, int side, bool *direct) {
    morph_elastic_release_aggregation(a);
    elastic_tier *tier = a->first = MORPH_NEW(&a->pool, elastic_tier, 1);
    a->bodies.side = side;
    if (!tier)
        return morph_pool_check(&a->pool);
    morph_error *error = morph_elastic_find_bodies(&a->bodies, &a->pool, &tier->matrix);
    tier->dimensions = a->bodies.grid->dimensions;
    tier->bonds = a->bodies.bonds;
    tier->contacts = a->bodies.contacts;
    tier->steps = 2;
    return error ? error : plan_factor(tier, a->budget, direct);
}

/* Nested dissection of n voxels of plain solid takes about 500 n^2 operations, or 200 n^1.5 in an
 * image. A solid full of gaps may take a hundredth of that, and is worth a closer look. */
static bool may_be_direct(const elastic_aggregation *a) {
    const elastic_grid *grid = a->bodies.grid;
    double solid = 0;
    for (int64_t element = 0; element < grid->length; element++)
        solid += grid->mu[element] > 0;
    return (grid->dimensions == 3 ? 5 * solid * solid : 2 * pow(solid, 1.5)) <= a->budget;
}

morph_error *morph_elastic_aggregate(elastic_aggregation *a) {
    const int side = a->bodies.side;
    bool direct = false;
    morph_error *error = may_be_direct(a) ? start_tiers(a, 0, &direct) : NULL;
    if (!error && !direct)
        error = start_tiers(a, side, &direct);
    if (!error)
        error = morph_elastic_assemble(&a->bodies, &a->pool, &a->first->matrix);
    elastic_tier *tier = a->first;
    for (; !error && !direct; tier = tier->coarse) {
        if ((error = morph_elastic_merge(tier, &a->pool, &a->welded)) ||
            (error = equip(tier, &a->pool)))
            return error;
        const double ratio = (double)tier->matrix.graph.count / tier->coarse->matrix.graph.count;
        tier->coarse->steps = ratio >= K_CYCLE_RATIO ? 2 : 1;
        error = plan_factor(tier->coarse, ratio > 1 ? a->budget : INFINITY, &direct);
    }
    if (!error)
        error = equip(a->last = tier, &a->pool);
    return error ? error : morph_elastic_factor(&tier->matrix, &tier->cholesky);
}

void morph_elastic_release_aggregation(elastic_aggregation *a) {
    for (elastic_tier *tier = a->first; tier; tier = tier->coarse)
        morph_pool_release(&tier->cholesky.pool);
    morph_pool_release(&a->pool);
    a->first = a->last = NULL;
    a->welded = false;
}

/* The reciprocal of a root of Chebyshev's polynomial of the fourth kind, which damps all of (0, 1]
 * without a guess at the least eigenvalue. */
static double smoothing_weight(int sweep, int sweeps) {
    return pow(sin(M_PI * (sweeps - sweep) / (2 * sweeps + 1)), -2);
}

/* Sweeps from an odd number on start in the spare vector. All end in `correction`. */
static void smooth(const elastic_aggregation *a, int from, int sweeps, const double *residual,
                   double *correction) {
    for (int sweep = from; sweep < sweeps; sweep++)
        morph_elastic_relax(a->bodies.grid, sweep % 2 ? a->spare : correction, residual,
                            smoothing_weight(sweep, sweeps), sweep % 2 ? correction : a->spare);
}

static void correct_on_bodies(const elastic_aggregation *a, const double *residual,
                              double *correction) {
    morph_vector_clear(&a->first->space, a->first->krylov.residual);
    morph_elastic_collect(&a->bodies, residual, a->first->krylov.residual);
    solve_tier(a->first);
    morph_elastic_spread(&a->bodies, a->first->krylov.x, correction);
}

void morph_elastic_aggregation_cycle(const elastic_aggregation *a, const double *residual,
                                     double *correction) {
    const elastic_grid *grid = a->bodies.grid;
    const int sweeps = 2 * a->bodies.side;
    if (sweeps == 0) {
        memset(correction, 0, (size_t)elastic_unknowns(grid) * sizeof *correction);
        correct_on_bodies(a, residual, correction);
        return;
    }
    morph_elastic_yield(grid, smoothing_weight(0, sweeps), residual, a->spare);
    smooth(a, 1, sweeps, residual, correction);
    morph_elastic_residual(grid, correction, residual, a->spare);
    correct_on_bodies(a, a->spare, correction);
    smooth(a, 0, sweeps, residual, correction);
}
