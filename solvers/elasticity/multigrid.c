#include "solvers/elasticity/multigrid_private.h"

#include "solvers/elasticity/element_private.h"

#include <math.h>

enum { COARSE_STEPS = 2 };

/* Reciprocal roots of the Chebyshev polynomial on [0.1, 0.95]. It stays below 1 in size on all of
 * (0, 1], where the eigenvalues of K / D lie, so the smoother converges in any medium. */
static const double weights[2] = {1.2114, 4.4547};

/* The weight of a single step. Below 2, it too converges in any medium. */
static const double LIGHT_WEIGHT = 1.8;

/* Nothing stops a periodic solid from moving as a whole, and on the smallest grids the coarse steps
 * would blow rounding errors up into such motion. A soft foundation under each holds it. */
static const double foundation = 1e-3;

static double longest_side(const elastic_grid *grid) {
    return fmax(fmax(grid->size[0], grid->size[1]), grid->size[2]);
}

static bool is_coarsest(const elastic_grid *grid) {
    return longest_side(grid) <= 2;
}

/* The grid whose elements are nearest to `spacing` voxels long. */
static elastic_grid layout_at(const elastic_grid *finest, int64_t spacing) {
    int64_t size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] =
            finest->size[axis] < spacing ? 1 : (finest->size[axis] + spacing / 2) / spacing;
    return morph_elastic_grid(finest->dimensions, size, finest->periodic);
}

/* An axis that has run out of elements has no shape to keep. */
static double element_length(const elastic_grid *finest, int64_t spacing, int axis) {
    const int64_t count = layout_at(finest, spacing).size[axis];
    return count > 1 ? (double)finest->size[axis] / count : (double)spacing;
}

double morph_elastic_levels_bytes(const elastic_grid *finest) {
    double bytes = 0;
    elastic_grid grid = *finest;
    for (int64_t spacing = 2; !is_coarsest(&grid); spacing *= 2) {
        grid = layout_at(finest, spacing);
        bytes += ELASTIC_VECTORS * (double)elastic_unknowns(&grid) * sizeof(float) +
                 elastic_grid_bytes(&grid);
    }
    return bytes;
}

static double apply(void *context, void *u, double keep, void *force) {
    (void)keep;
    const elastic_level *level = context;
    return morph_elastic_apply(&level->grid, u, level->foundation, force);
}

static double precondition(void *context, const void *residual, void *correction) {
    elastic_level *level = context;
    return morph_elastic_cycle(level, level->grid.odd_axes, residual, correction);
}

static void add_coarse_level(elastic_level *fine, const elastic_grid *finest, int64_t spacing,
                             morph_pool *pool) {
    elastic_level *level = fine->coarse = MORPH_NEW(pool, elastic_level, 1);
    if (!level)
        return;
    level->grid = layout_at(finest, spacing);
    morph_elastic_allocate_grid(&level->grid, pool);
    level->space = morph_elastic_space(&level->grid, pool);
    level->spare = morph_vector(&level->space, pool);
    level->light = fine->light;
    level->foundation = foundation * pow((double)spacing / longest_side(finest), 2);
    level->system = (morph_system){
        &morph_conjugate_gradients, &level->space, level, apply, precondition, .varying = true};
    void *solution = morph_vector(&level->space, pool);
    level->krylov =
        morph_krylov_create(&level->system, solution, morph_vector(&level->space, pool), pool);
    double ratio[3];
    for (int axis = 0; axis < 3; axis++)
        ratio[axis] =
            element_length(finest, spacing, axis) / element_length(finest, spacing / 2, axis);
    fine->transfer = morph_elastic_transfer(&fine->grid, &level->grid, ratio, pool);
    if (!pool->refused)
        morph_elastic_coarsen(&fine->transfer, level->spare);
}

elastic_level *morph_elastic_levels(const elastic_grid *finest, bool light, float *spare,
                                    morph_pool *pool) {
    elastic_level *first = MORPH_NEW(pool, elastic_level, 1), *level = first;
    if (first)
        *first = (elastic_level){.grid = *finest, .light = light, .spare = spare};
    for (int64_t spacing = 2; !pool->refused && !is_coarsest(&level->grid); spacing *= 2) {
        add_coarse_level(level, finest, spacing, pool);
        level = level->coarse;
    }
    return pool->refused ? NULL : first;
}

static void correct_on_coarse_level(const elastic_level *level, const float *residual,
                                    float *correction, float *spare) {
    elastic_level *coarse = level->coarse;
    morph_krylov *krylov = &coarse->krylov;
    coarse->grid.odd_axes = level->grid.odd_axes;
    morph_elastic_residual(&level->grid, correction, residual, spare);
    morph_elastic_restrict(&level->transfer, spare, krylov->residual, coarse->spare);
    if (coarse->grid.periodic)
        morph_elastic_balance(&coarse->grid, krylov->residual);
    morph_vector_clear(&coarse->space, krylov->x);
    morph_krylov_run(krylov, COARSE_STEPS);
    morph_elastic_prolong(&level->transfer, krylov->x, correction, coarse->spare);
}

double morph_elastic_cycle(elastic_level *level, unsigned odd_axes, const float *residual,
                           float *correction) {
    level->grid.odd_axes = odd_axes;
    if (level->light && level->coarse) {
        morph_elastic_yield(&level->grid, LIGHT_WEIGHT, residual, level->spare);
        correct_on_coarse_level(level, residual, level->spare, correction);
        return morph_elastic_relax(&level->grid, level->spare, residual, LIGHT_WEIGHT, correction);
    }
    morph_elastic_yield(&level->grid, weights[0], residual, level->spare);
    morph_elastic_relax(&level->grid, level->spare, residual, weights[1], correction);
    if (level->coarse)
        correct_on_coarse_level(level, residual, correction, level->spare);
    morph_elastic_relax(&level->grid, correction, residual, weights[1], level->spare);
    return morph_elastic_relax(&level->grid, level->spare, residual, weights[0], correction);
}
