/* The tuned operator against a matrix built the textbook way. */
#include "solvers/elasticity/element_private.h"
#include "solvers/elasticity/multigrid_private.h"
#include "tests/harness/unit.h"
#include "tests/solvers/elasticity/support_twin.h"

#include <math.h>

static void plain_apply(const elastic_grid *grid, const void *u, double *force) {
    const int d = grid->dimensions, size = d << d;
    for (int64_t element = 0; element < grid->length; element++) {
        if (grid->mu[element] == 0)
            continue;
        long double k[TWIN_MOST][TWIN_MOST] = {0};
        twin_element(d, grid->lambda[element], grid->mu[element], k);
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++)
                force[i % d * grid->length + element + elastic_corner(grid, i / d)] +=
                    k[i][j] *
                    elastic_value(grid, u,
                                  j % d * grid->length + element + elastic_corner(grid, j / d));
    }
}

/* Porous, with Poisson ratios from -0.9 to 0.49. */
static elastic_grid random_grid(int trial, int64_t longest, morph_pool *pool) {
    const int d = 2 + trial % 2;
    const int64_t size[3] = {test_integer(3, longest), test_integer(1, 5),
                             d == 3 ? test_integer(2, 4) : 1};
    elastic_grid grid = morph_elastic_grid(d, size, trial / 2 % 2);
    morph_elastic_allocate_grid(&grid, pool);
    REQUIRE(grid.flexibility != NULL);
    for (int64_t row = 0; row < elastic_rows(&grid); row++)
        for (int64_t x = 0; x < size[0]; x++) {
            const int64_t element = elastic_row_start(&grid, row) + x;
            const double nu = 1.39 * test_uniform() - 0.9;
            grid.mu[element] = x > 0 && test_uniform() < 0.4 ? 0 : 0.1 + test_uniform();
            grid.lambda[element] = grid.mu[element] * 2 * nu / (1 - 2 * nu);
        }
    morph_elastic_finish_grid(&grid);
    return grid;
}

static void *zeros(const elastic_grid *grid, morph_pool *pool) {
    const morph_space space = morph_elastic_space(grid, pool);
    void *vector = morph_vector(&space, pool);
    REQUIRE(vector != NULL);
    return vector;
}

static void *random_vector(const elastic_grid *grid, bool is_force, morph_pool *pool) {
    void *vector = zeros(grid, pool);
    for (int64_t i = 0; i < elastic_unknowns(grid); i++) {
        const bool is_node = i % grid->length < grid->stride[2] * grid->extent[2];
        if (grid->wide)
            ((double *)vector)[i] = is_node ? test_uniform() - 0.5 : 0;
        else
            ((float *)vector)[i] = is_node ? test_uniform() - 0.5 : 0;
    }
    (is_force ? morph_elastic_close_force : morph_elastic_close_displacement)(grid, vector);
    return vector;
}

static double work(const elastic_grid *grid, const float *force, const float *displacement) {
    double sum = 0;
    for (int64_t i = 0; i < elastic_unknowns(grid); i++)
        sum += (double)force[i] * displacement[i];
    return sum;
}

TEST(the_sweep_equals_quadrature_with_condensed_incompatible_modes) {
    for (int trial = 0; trial < 16; trial++) {
        morph_pool pool = {0};
        elastic_grid grid = random_grid(trial, trial % 2 ? 9 : 150, &pool), wide = grid;
        wide.wide = true;
        grid.wide = trial >= 8;
        const void *u = random_vector(&grid, false, &pool);
        void *force = zeros(&grid, &pool);
        double *expected = zeros(&wide, &pool);
        morph_elastic_apply(&grid, u, 0, force);
        plain_apply(&grid, u, expected);
        morph_elastic_close_force(&wide, expected);
        for (int64_t i = 0; i < elastic_unknowns(&grid); i++)
            CHECK_WITHIN(elastic_value(&grid, force, i), expected[i], grid.wide ? 1e-12 : 5e-5);
        morph_pool_release(&pool);
    }
}

TEST(the_diagonal_bounds_the_stiffness) {
    for (int trial = 0; trial < 12; trial++) {
        morph_pool pool = {0};
        const elastic_grid grid = random_grid(trial, 9, &pool);
        float *force = random_vector(&grid, true, &pool), *u = zeros(&grid, &pool);
        double last = INFINITY;
        for (int power = 0; power < 20; power++) {
            morph_elastic_yield(&grid, 1, force, u);
            const double norm = work(&grid, force, u);
            CHECK(norm <= last * (1 + 1e-5));
            last = norm;
            morph_elastic_apply(&grid, u, 0, force);
        }
        morph_pool_release(&pool);
    }
}

TEST(restriction_is_the_transpose_of_prolongation_at_any_size) {
    for (int trial = 0; trial < 40; trial++) {
        morph_pool pool = {0};
        const elastic_grid grid = random_grid(trial, 50, &pool);
        const elastic_level *fine = morph_elastic_levels(&grid, NULL, &pool);
        REQUIRE(fine != NULL);
        for (; fine->coarse; fine = fine->coarse) {
            const elastic_level *coarse = fine->coarse;
            const float *force = random_vector(&fine->grid, true, &pool);
            const float *u = random_vector(&coarse->grid, false, &pool);
            float *prolonged = zeros(&fine->grid, &pool), *restricted = zeros(&coarse->grid, &pool);
            morph_elastic_prolong(&fine->transfer, u, prolonged, coarse->spare);
            morph_elastic_restrict(&fine->transfer, force, restricted, coarse->spare);
            CHECK_WITHIN(work(&fine->grid, force, prolonged), work(&coarse->grid, restricted, u),
                         1e-5);
        }
        morph_pool_release(&pool);
    }
}
