#include "solvers/engines/lattice/fluid_internal.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <string.h>

enum { MOST_VOXELS = 1024 };
static uint8_t voxels[MOST_VOXELS];
static float fields[4 * MOST_VOXELS];
static morph_fluid_outcome outcome;
static const morph_march_options trt = {0};

/* A periodic box with this share of solid voxels, strewn at random. */
static morph_fluid_problem strewn(int64_t nx, int64_t ny, int64_t nz, double solid) {
    for (int64_t voxel = 0; voxel < nx * ny * nz; voxel++)
        voxels[voxel] = test_uniform() >= solid;
    return (morph_fluid_problem){.box = {.size = {nx, ny, nz}, .voxels = voxels},
                                 .gradient_per_force = 1,
                                 .tolerance = 1e-7,
                                 .options = &trt};
}

static morph_fluid_problem slit(int64_t width, int64_t pages) {
    morph_fluid_problem problem = strewn(2, width, pages, 0);
    problem.box.side[1] = LATTICE_WALL;
    return problem;
}

static double permeability(const morph_fluid_problem *problem) {
    REQUIRE_OK(morph_fluid_march(problem, fields, &outcome));
    const int64_t *size = problem->box.size, count = size[0] * size[1] * size[2];
    double sum = 0;
    for (int64_t voxel = 0; voxel < count; voxel++)
        sum += voxels[voxel] ? fields[4 * voxel + problem->axis] / 6.0 : 0;
    return sum / count;
}

TEST(a_slit_follows_the_magic_parameter) {
    const double magics[] = {0.125, 3.0 / 16, 0.25, 0.75};
    for (int k = 0; k < 8; k++) {
        const int width = 3 + k;
        morph_fluid_problem problem = slit(width, 1 + k / 4);
        problem.options = &(morph_march_options){.magic = magics[k % 4]};
        CHECK_NEAR(permeability(&problem), (width * width + 8 * magics[k % 4] - 1) / 12, 1e-6);
        CHECK(outcome.convergence.converged);
    }
}

TEST(bgk_has_the_magic_parameter_of_its_tau) {
    morph_fluid_problem problem = slit(5, 1);
    problem.options = &(morph_march_options){.bgk = true};
    problem.tau = 1.5;
    CHECK_NEAR(permeability(&problem), (25 + 8 * 1.0 - 1) / 12, 1e-6);
}

TEST(trt_permeability_does_not_move_with_viscosity_or_direction) {
    for (int pages = 1; pages <= 7; pages += 6) {
        morph_fluid_problem problem = strewn(9, 8, pages, 0.2);
        problem.box.side[1] = LATTICE_MIRROR;
        const double reference = permeability(&problem);
        for (int k = 0; k < 3; k++) {
            problem.tau = 0.6 + 0.7 * k;
            problem.reversed = k == 1;
            CHECK_NEAR(permeability(&problem), reference, 1e-6);
        }
    }
}

TEST(a_march_from_the_steady_fields_is_steady_at_any_viscosity) {
    morph_fluid_problem problem = strewn(16, 8, 6, 0.3);
    problem.tolerance = 1e-9;
    const double reference = permeability(&problem);
    problem.from_fields = true;
    problem.tolerance = 1e-6;
    for (int k = 0; k < 3; k++) {
        problem.tau = 0.55 + k;
        CHECK_NEAR(permeability(&problem), reference, 1e-6);
        CHECK(outcome.convergence.iterations <= 2 * STEPS_PER_CHECK + 1);
    }
}

/* The flow takes 12000 steps to gain 1 - 1/e of its speed, so it changes little between checks. */
TEST(a_slow_spin_up_is_not_taken_for_convergence) {
    morph_fluid_problem problem = slit(20, 1);
    problem.tau = 0.51;
    problem.tolerance = 0.01;
    const double exact = (20 * 20 + 1) / 12.0, found = permeability(&problem);
    CHECK(outcome.convergence.converged);
    CHECK_NEAR(found, exact, 0.01);
    CHECK(outcome.convergence.error >= 1 - found / exact);
}

/* Here it is the pressure that spreads slowly, from a plug in a long channel. */
TEST(a_slow_rise_of_pressure_is_not_taken_for_convergence) {
    morph_fluid_problem problem = strewn(100, 3, 1, 0);
    problem.box.side[1] = LATTICE_WALL;
    memset(voxels, 0, 20);
    memset(voxels + 100, 0, 20);
    problem.tolerance = 1e-5;
    const double settled = permeability(&problem);
    problem.tau = 2;
    problem.tolerance = 0.01;
    CHECK_NEAR(permeability(&problem), settled, 0.01);
}

static morph_fluid_problem square_obstacle(void) {
    morph_fluid_problem problem = strewn(24, 16, 1, 0);
    for (int y = 5; y < 11; y++)
        memset(voxels + 24 * y + 4, 0, 6);
    problem.tolerance = 1e-5;
    return problem;
}

TEST(a_given_speed_and_the_force_that_it_needs_give_one_flow) {
    morph_fluid_problem problem = square_obstacle();
    const double creeping = permeability(&problem);
    morph_fluid_problem by_speed = problem;
    by_speed.drive = DRIVE_SPEED;
    by_speed.strength = 2;
    by_speed.from_fields = true;
    const double apparent = permeability(&by_speed);
    CHECK_NEAR(outcome.mean_reynolds, 2, 1e-4);
    CHECK(apparent < 0.97 * creeping);

    morph_fluid_problem by_force = problem;
    by_force.drive = DRIVE_GRADIENT;
    by_force.strength = 2 / apparent;
    by_force.reversed = true;
    permeability(&problem);
    CHECK_NEAR(permeability(&by_force), apparent, 2e-4);
}

TEST(too_strong_a_flow_stops_early_with_advice) {
    morph_fluid_problem problem = square_obstacle();
    permeability(&problem);
    problem.drive = DRIVE_GRADIENT;
    problem.strength = 1;
    problem.tau = 1;
    CHECK_FAILS(morph_fluid_march(&problem, fields, &outcome), "leave --tau out");
    CHECK(outcome.convergence.iterations <= 2 * STEPS_PER_CHECK);
}

TEST(a_tolerance_below_rounding_stalls_instead_of_running_for_ever) {
    morph_fluid_problem problem = strewn(6, 6, 1, 0.2);
    problem.tolerance = 1e-30;
    CHECK(isfinite(permeability(&problem)));
    CHECK(!outcome.convergence.converged || outcome.convergence.error == 0);
}

TEST(a_nan_ends_the_march_at_the_first_check) {
    morph_fluid_problem problem = slit(4, 1);
    problem.from_fields = true;
    permeability(&problem);
    fields[0] = NAN;
    CHECK_FAILS(morph_fluid_march(&problem, fields, &outcome), "unstable by step 101");
    CHECK(!outcome.convergence.converged);
    CHECK_EQUAL(outcome.convergence.reason, MORPH_STOP_NOT_FINITE);
    fields[0] = 0;
}
