/* The coarser tiers, which only a large sample needs, made to appear by a small budget. */
#include "solvers/elasticity/aggregation_private.h"
#include "solvers/elasticity/element_private.h"
#include "tests/harness/unit.h"

#include <math.h>

#ifdef MORPH_SANITIZE
enum { STRIDE = 5 };
#else
enum { STRIDE = 1 };
#endif

static elastic_grid grid;
static morph_space space;
static elastic_aggregation aggregation;
static uint8_t *phase;
static morph_pool pool;

/* Phase 1 is stiff, and phase 0 has the modulus `soft`. */
static void make_medium(int trial, double soft, bool (*is_stiff)(int64_t x, int64_t y, int64_t z)) {
    const int d = 2 + trial % 2;
    morph_pool_release(&pool);
    grid = morph_elastic_grid(d, d == 2 ? (int64_t[]){40, 35, 1} : (int64_t[]){13, 10, 9},
                              trial / 2 % 2);
    grid.wide = true;
    morph_elastic_allocate_grid(&grid, &pool);
    space = morph_elastic_space(&grid, &pool);
    phase = MORPH_NEW(&pool, uint8_t, grid.length);
    REQUIRE(phase != NULL);
    for (int64_t row = 0; row < elastic_rows(&grid); row++)
        for (int64_t x = 0, at = elastic_row_start(&grid, row); x < grid.size[0]; x++, at++) {
            phase[at] = is_stiff(x, row % grid.size[1], row / grid.size[1]);
            grid.lambda[at] = grid.mu[at] = phase[at] ? 1 : soft;
        }
    morph_elastic_finish_grid(&grid);
}

static double apply(void *context, void *u, double keep, void *force) {
    (void)context, (void)keep;
    morph_elastic_apply(&grid, u, 0, force);
    return morph_vector_dot(&space, u, force);
}

static double precondition(void *context, const void *residual, void *correction) {
    morph_elastic_aggregation_cycle(context, residual, correction);
    return morph_vector_dot(&space, residual, correction);
}

/* Under a unit strain along x, after so many steps. Leaves the tiers to be looked at. */
static double energy_after(int steps, double budget) {
    static const uint8_t grade[2] = {1, 0};
    morph_elastic_release_aggregation(&aggregation);
    aggregation = (elastic_aggregation){.bodies = {&grid, phase, grade, .side = 2},
                                        .budget = budget,
                                        .spare = morph_vector(&space, &pool)};
    const morph_system system = {
        &morph_conjugate_gradients, &space, &aggregation, apply, precondition, .varying = true};
    void *u = morph_vector(&space, &pool), *residual = morph_vector(&space, &pool);
    morph_krylov krylov = morph_krylov_create(&system, u, residual, &pool);
    REQUIRE_OK(morph_pool_check(&pool));
    REQUIRE_OK(morph_elastic_aggregate(&aggregation));
    const elastic_load load = {.strain = {1}};
    double stress[6];
    morph_elastic_imbalance(&grid, &load, u, residual);
    morph_krylov_run(&krylov, steps);
    morph_elastic_imbalance(&grid, &load, u, residual);
    morph_elastic_total_stress(&grid, &load, u, stress);
    return stress[0] - morph_vector_dot(&space, u, residual);
}

static bool in_particle(int64_t x, int64_t y, int64_t z) {
    return x % 7 >= 1 && x % 7 <= 3 + y / 5 % 3 && y % 5 >= 1 && y % 5 <= 3 && z % 5 <= 2;
}

/* Thin teeth, one voxel apart, on a spine along x that shifts sideways. */
static bool in_comb(int64_t x, int64_t y, int64_t z) {
    return x % 2 == 0 ? z % 2 == 0 && y < 8 : z == 0 && y == (x % 4 == 1 ? 0 : 7);
}

static bool in_chequer(int64_t x, int64_t y, int64_t z) {
    return (x + y + z) % 2;
}

TEST(several_tiers_converge_fast_on_stiff_particles_and_across_narrow_gaps) {
    for (int trial = 0; trial < 8; trial += STRIDE) {
        make_medium(trial, trial < 4 ? 1e-9 : 0, trial < 4 ? in_particle : in_comb);
        const double exact = energy_after(2, INFINITY);
        CHECK_EQUAL(aggregation.bodies.side, 0);
        const double found = energy_after(30, trial < 4 ? 1e6 : trial % 2 ? 1e5 : 2e4);
        CHECK(aggregation.first->coarse != NULL);
        test_check(!aggregation.welded, __FILE__, __LINE__, "trial %d is welded", trial);
        CHECK_NEAR(found, exact, 1e-5);
    }
}

TEST(hinged_bodies_too_many_to_keep_apart_are_said_to_be_welded) {
    for (int trial = 0; trial < 4; trial += STRIDE) {
        make_medium(trial, 1e-3, in_chequer);
        const double exact = energy_after(2, INFINITY);
        CHECK_NEAR(energy_after(30, 1e5), exact, 1e-4);
        CHECK(aggregation.welded);
    }
    morph_elastic_release_aggregation(&aggregation);
    morph_pool_release(&pool);
}
