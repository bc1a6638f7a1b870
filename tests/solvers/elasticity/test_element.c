/* The tuned operator against a matrix built the textbook way. */
#include "solvers/elasticity/element_private.h"
#include "solvers/elasticity/multigrid_private.h"
#include "tests/harness/unit.h"
#include "tests/solvers/elasticity/support_twin.h"

#include <math.h>
#include <omp.h>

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
static elastic_grid porous_grid(const int64_t size[3], bool periodic, morph_pool *pool) {
    elastic_grid grid = morph_elastic_grid(size[2] > 1 ? 3 : 2, size, periodic);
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

static elastic_grid random_grid(int trial, int64_t longest, morph_pool *pool) {
    const int64_t size[3] = {test_integer(3, longest), test_integer(1, 5),
                             trial % 2 ? test_integer(2, 4) : 1};
    return porous_grid(size, trial / 2 % 2, pool);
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

/* Rows of several pieces, and enough of them for threads to part them along y or along z. */
static const int64_t LARGE[][3] = {{430, 9, 1}, {230, 7, 2}, {213, 2, 4}, {3, 22, 21}};

TEST(threads_and_long_rows_change_neither_a_sweep_nor_its_work) {
    const int threads = omp_get_max_threads();
    for (int trial = 0; trial < 6; trial++) {
        morph_pool pool = {0};
        const elastic_grid grid = porous_grid(LARGE[trial % 4], trial % 2 != trial / 4, &pool);
        elastic_grid wide = grid;
        wide.wide = true;
        const float *u = random_vector(&grid, false, &pool);
        float *load = zeros(&grid, &pool);
        morph_elastic_apply(&grid, random_vector(&grid, false, &pool), 0, load);
        double *expected = zeros(&wide, &pool), works[2][2];
        plain_apply(&grid, u, expected);
        morph_elastic_close_force(&wide, expected);
        float *force[2], *relaxed[2];
        for (int run = 0; run < 2; run++) {
            omp_set_num_threads(run ? 3 + trial % 3 : 1);
            works[run][0] = morph_elastic_apply(&grid, u, 0, force[run] = zeros(&grid, &pool));
            works[run][1] =
                morph_elastic_relax(&grid, u, load, 1, relaxed[run] = zeros(&grid, &pool));
        }
        omp_set_num_threads(threads);
        for (int64_t i = 0; i < elastic_unknowns(&grid); i++) {
            CHECK_WITHIN(force[1][i], expected[i], 5e-5);
            CHECK(force[0][i] == force[1][i] && relaxed[0][i] == relaxed[1][i]);
        }
        CHECK(works[0][0] == works[1][0] && works[0][1] == works[1][1]);
        CHECK_WITHIN(works[1][0] / work(&grid, force[1], u), 1, 1e-5);
        CHECK_WITHIN(works[1][1], work(&grid, load, relaxed[1]), 1e-3);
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
        const elastic_level *fine = morph_elastic_levels(&grid, false, NULL, &pool);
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
