#include "solvers/engines/lattice/relax_internal.h"
#include "tests/harness/unit.h"

#include <math.h>

static uint8_t phases[1024];
static morph_relaxed relaxed;

/* Phase 1 fills the last quarter along `normal`. */
static morph_medium_problem layers(int64_t pages, int normal, double contrast) {
    morph_medium_problem problem = {
        .size = {12, 8, pages}, .phases = phases, .conductivity = {2, 2 * contrast}};
    for (int voxel = 0; voxel < 96 * pages; voxel++)
        phases[voxel] = normal == 0 ? voxel % 12 >= 9 : voxel / 12 % 8 >= 6;
    return problem;
}

static double effective(const morph_medium_problem *problem, bool bgk, const double factors[2],
                        double tolerance) {
    const morph_relax_options options = {.march.bgk = bgk,
                                         .factors = factors,
                                         .stages = factors[1] > 0 ? 2 : 1,
                                         .tolerance = tolerance};
    REQUIRE_OK(morph_relax(problem, &options, NULL, &relaxed));
    CHECK(relaxed.convergence.converged);
    return relaxed.flux[problem->axis];
}

TEST(layers_in_series_give_the_harmonic_mean_on_every_lattice) {
    for (int k = 0; k < 12; k++) {
        morph_medium_problem problem = layers(k % 3 == 2 ? 2 : 1, 0, 0.05);
        problem.diagonals = k % 3 == 1;
        problem.faces = k / 3 % 2 ? FACES_PERIODIC : FACES_FIXED;
        problem.face_value[0] = 1;
        CHECK_NEAR(effective(&problem, k / 6, (double[]){0.2, 1}, 1e-7),
                   1 / (0.75 / 2 + 0.25 / 0.1), 1e-7);
    }
}

TEST(layers_in_parallel_give_the_arithmetic_mean) {
    for (int k = 0; k < 4; k++) {
        morph_medium_problem problem = layers(1 + k % 2, 1, k / 2 ? 0 : 7);
        problem.face_value[0] = 1;
        CHECK_NEAR(effective(&problem, false, (double[2]){0.2}, 1e-7),
                   0.75 * 2 + 0.25 * problem.conductivity[1], 1e-7);
    }
}

static morph_medium_problem speckled(void) {
    for (int voxel = 0; voxel < 1000; voxel++)
        phases[voxel] = test_integer(0, 2);
    return (morph_medium_problem){.size = {10, 10, 10},
                                  .phases = phases,
                                  .conductivity = {1, 0.05, 0},
                                  .axis = 2,
                                  .face_value = {1, 0}};
}

TEST(with_trt_a_change_of_factor_keeps_the_steady_state) {
    const morph_medium_problem problem = speckled();
    const double one = effective(&problem, false, (double[2]){0.1}, 1e-8);
    const int64_t steps = relaxed.convergence.iterations;
    CHECK_NEAR(effective(&problem, false, (double[2]){0.1, 1.4}, 1e-8), one, 1e-8);
    CHECK(relaxed.convergence.iterations <= steps + 3 * STEPS_PER_CHECK);
}

/* At this contrast the flux changes by far less than the tolerance from one check to the next. */
TEST(a_slow_drift_is_not_taken_for_convergence) {
    morph_medium_problem problem = layers(1, 0, 1e-3);
    problem.face_value[0] = 1;
    const double exact = 1 / (0.75 / 2 + 0.25 / 2e-3);
    const double found = effective(&problem, false, (double[2]){1.8}, 0.01);
    CHECK(fabs(found / exact - 1) <= relaxed.convergence.error);
    CHECK(relaxed.convergence.error <= 0.01);
}

TEST(neither_a_nan_nor_a_flux_of_the_wrong_sign_is_called_converged) {
    morph_relax_options options = {.factors = (double[]){NAN}, .stages = 1, .tolerance = 1e-3};
    morph_medium_problem problem = layers(1, 0, 0.5);
    problem.face_value[0] = 1;
    for (int periodic = 1; periodic >= 0; periodic--) {
        problem.faces = periodic ? FACES_PERIODIC : FACES_FIXED;
        REQUIRE_OK(morph_relax(&problem, &options, NULL, &relaxed));
        CHECK(!relaxed.convergence.converged && relaxed.convergence.iterations == STEPS_PER_CHECK);
        CHECK_EQUAL(relaxed.convergence.reason, MORPH_STOP_NOT_FINITE);
    }
    options.factors = (double[]){1};
    problem.face_value[0] = -1;
    REQUIRE_OK(morph_relax(&problem, &options, NULL, &relaxed));
    CHECK(!relaxed.convergence.converged);
    CHECK_EQUAL(relaxed.convergence.reason, MORPH_STOP_UNPHYSICAL);
}
