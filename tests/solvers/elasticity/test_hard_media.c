/* Media that defeat the geometric multigrid, and the means that take over. */
#include "solvers/elasticity/means_internal.h"
#include "tests/harness/unit.h"
#include "tests/solvers/elasticity/support_twin.h"

#include <math.h>
#include <omp.h>

#ifdef MORPH_SANITIZE
enum { TRIALS = 2 };
#else
enum { TRIALS = 24 };
#endif

static morph_labels labels;

/* Each voxel is solid by chance. The pages of a prism are all alike. */
static void scatter(int64_t nx, int64_t ny, int64_t nz, double share, bool prism) {
    morph_labels_release(&labels);
    const morph_header header = morph_header_make(nx, ny, nz, MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, NULL, &labels));
    uint8_t *phase = morph_labels_voxels(&labels);
    for (int64_t i = 0; i < nx * ny * nz; i++)
        phase[i] = prism && i >= nx * ny ? phase[i - nx * ny] : test_uniform() < share;
    morph_labels_recount(&labels);
}

static morph_elastic_result solve(const morph_elastic_options *options, elastic_means first) {
    morph_elastic_result result;
    REQUIRE_OK(morph_elastic_solve_by(&labels, options, first, ELASTIC_THOROUGH, &result));
    const int64_t *size = labels.volume.header.size;
    test_check(result.converged, __FILE__, __LINE__,
               "%s on %d x %d x %d, with %d solid and an error of %g",
               morph_stop_reason_names[result.stop_reason], (int)size[0], (int)size[1],
               (int)size[2], (int)result.skeleton.bearing_voxels, result.error_estimate);
    return result;
}

static void check_stiffness(const morph_elastic_result *result, const double expected[6][6],
                            double tolerance) {
    for (int i = 0; i < result->components; i++)
        for (int j = 0; j <= i; j++)
            CHECK_WITHIN(result->stiffness[i][j], expected[i][j],
                         tolerance * sqrt(expected[i][i] * expected[j][j]));
}

TEST(the_estimate_covers_the_error_beside_a_plain_direct_solve_at_any_contrast) {
    for (int trial = 0; trial < TRIALS; trial++) {
        const int pages = trial % 2 ? 1 : 5, side = trial % 2 ? 14 : 6;
        scatter(side, side - 1, pages, (trial % 2 ? 0.6 : 0.3) * (0.2 + test_uniform()), false);
        const morph_elastic_options options = {
            {{.young = pow(10, -(double)test_integer(0, 9)), .poisson = 0.45 * test_uniform()},
             {.young = 1, .poisson = 0.45 * test_uniform()}},
            .periodic = true,
            .plane_strain = true,
            .tolerance = pow(10, -(double)test_integer(2, 5))};
        double twin[6][6];
        REQUIRE_OK(twin_stiffness(&labels, options.material, twin));
        for (elastic_means first = ELASTIC_GEOMETRIC; first <= ELASTIC_AGGREGATED; first++) {
            const morph_elastic_result result = solve(&options, first);
            check_stiffness(&result, twin, result.error_estimate);
        }
    }
}

/* Pores, a soft and a stiff solid, near falling apart, in boxes down to one voxel wide. */
TEST(the_means_agree_on_three_phases_and_their_fields) {
    for (int trial = 0; trial < 8 * TRIALS; trial++) {
        scatter(test_integer(1, 9), test_integer(1, 9), test_integer(1, 5),
                0.3 + 0.5 * test_uniform(), false);
        labels.phases.phase[labels.phases.count++] = (morph_phase){.label = 2, .name = "soft"};
        const int64_t voxels = morph_header_voxels(&labels.volume.header);
        for (int64_t i = 0; i < voxels; i++)
            morph_labels_voxels(&labels)[i] *= test_integer(1, 2);
        morph_labels_recount(&labels);
        const morph_elastic_options options = {
            {[1] = {1, 0.3, 1e-5, 0}, [2] = {pow(10, -(double)test_integer(0, 6)), 0.2, 3e-5, 0}},
            .periodic = trial % 2,
            .wants_field[MORPH_ELASTIC_STRAIN] = true,
            .loading.temperature_rise = 1000};
        morph_elastic_result a = solve(&options, ELASTIC_GEOMETRIC),
                             b = solve(&options, ELASTIC_THOROUGH);
        check_stiffness(&a, b.stiffness, a.error_estimate + b.error_estimate);
        for (int k = 0; k < a.components; k++)
            CHECK_NEAR(a.modulus[k], b.modulus[k], a.error_estimate + b.error_estimate);
        const float *u = a.field[MORPH_ELASTIC_STRAIN].data,
                    *v = b.field[MORPH_ELASTIC_STRAIN].data;
        for (int64_t i = 0; i < 6 * voxels; i++)
            CHECK_WITHIN(u[i], v[i], 1e-4);
        morph_elastic_release(&a);
        morph_elastic_release(&b);
    }
}

/* The columns touch along their edges, in a way that may or may not resist a strain across them. */
TEST(any_prism_is_as_stiff_along_its_axis_as_its_share_of_solid) {
    for (int trial = 0; trial < TRIALS; trial++) {
        scatter(test_integer(4, 12), test_integer(4, 12), test_integer(2, 4),
                0.25 + 0.5 * test_uniform(), true);
        const morph_elastic_options options = {
            .material[1] = {.young = 3, .poisson = 0.45 * test_uniform()}, .periodic = trial % 2};
        const morph_elastic_result result = solve(&options, ELASTIC_GEOMETRIC);
        const double expected = 3 * morph_phases_fraction(&labels.phases, 1);
        CHECK_NEAR(result.modulus[2], expected, 1e-4);
        if (result.modulus[0] > 0)
            CHECK_WITHIN(result.poisson[2][0], options.material[1].poisson,
                         1e-4 * sqrt(expected / result.modulus[0]));
    }
}

TEST(a_chequered_prism_carries_load_along_its_axis_only) {
    for (int trial = 0; trial < 6; trial++) {
        const int square = 1 + trial / 2, side = 4 * square;
        scatter(side, side, 3, 0, true);
        for (int i = 0; i < side * side * 3; i++)
            morph_labels_voxels(&labels)[i] = (i % side / square + i / side / square) % 2;
        morph_labels_recount(&labels);
        const morph_elastic_options options = {.material[1] = {.young = 1, .poisson = 0.3},
                                               .periodic = trial % 2};
        const morph_elastic_result result = solve(&options, ELASTIC_GEOMETRIC);
        check_stiffness(&result, (double[6][6]){[2][2] = 0.5}, 1e-4);
        CHECK_NEAR(result.modulus[2], 0.5, 1e-4);
    }
}

#ifndef MORPH_SANITIZE /* samples of this size are slow there */
TEST(aggregation_agrees_with_the_direct_solver_whatever_the_contrast) {
    for (int trial = 0; trial < 4; trial++) {
        scatter(13, 12, 12, trial < 2 ? 0.05 : 0.2, false);
        const morph_elastic_options options = {
            {{.young = 1e-9, .poisson = 0.3}, {.young = 1, .poisson = 0.2}}, .periodic = trial % 2};
        const morph_elastic_result direct = solve(&options, ELASTIC_THOROUGH);
        const morph_elastic_result result = solve(&options, ELASTIC_AGGREGATED);
        CHECK_EQUAL(direct.method, MORPH_ELASTIC_CHOLESKY);
        CHECK_EQUAL(result.method, MORPH_ELASTIC_AGGREGATION_MULTIGRID);
        check_stiffness(&result, direct.stiffness, result.error_estimate + direct.error_estimate);
    }
}

TEST(threads_do_not_change_a_bit_of_an_aggregated_solve) {
    scatter(17, 16, 15, 0.03, false);
    const morph_elastic_options options = {
        {{.young = 1e-6}, {.young = 1}}, .periodic = true, .tolerance = 0.1};
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const morph_elastic_result alone = solve(&options, ELASTIC_AGGREGATED);
    omp_set_num_threads(3);
    const morph_elastic_result shared = solve(&options, ELASTIC_AGGREGATED);
    omp_set_num_threads(threads);
    CHECK_EQUAL(shared.method, MORPH_ELASTIC_AGGREGATION_MULTIGRID);
    check_stiffness(&shared, alone.stiffness, 0);
}
#endif

TEST(a_soft_filler_in_a_stiff_skeleton_needs_no_safer_means) {
    scatter(12, 11, 10, 0.85, false);
    morph_elastic_options options = {.material[1] = {.young = 1, .poisson = 0.3}};
    const morph_elastic_result empty = solve(&options, ELASTIC_GEOMETRIC);
    options.material[0].young = 1e-8;
    const morph_elastic_result filled = solve(&options, ELASTIC_GEOMETRIC);
    CHECK_EQUAL(filled.method, MORPH_ELASTIC_GEOMETRIC_MULTIGRID);
    check_stiffness(&filled, empty.stiffness, 2e-4);
}

/* As when memory allows nothing else, or double precision runs out. */
TEST(stiff_particles_that_the_means_cannot_place_do_not_converge) {
    for (int trial = 0; trial < 4; trial++) {
        scatter(14, 13, 1, 0.15, false);
        const elastic_means means = trial < 2 ? ELASTIC_GEOMETRIC : ELASTIC_THOROUGH;
        const morph_elastic_options options = {{{.young = trial < 2 ? 1e-9 : 2e-15}, {.young = 1}},
                                               .periodic = trial % 2};
        morph_elastic_result result;
        REQUIRE_OK(morph_elastic_solve_by(&labels, &options, means, means, &result));
        CHECK(!result.converged && result.stop_reason != MORPH_STOP_TOLERANCE);
        CHECK(result.error_estimate > 1e-4);
    }
    morph_labels_release(&labels);
}
