#include "solvers/diffusion/diffusion.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <math.h>
#include <omp.h>

static morph_diffusion solve(const morph_labels *labels, double pore, double solid, int boundary,
                             double tolerance) {
    const morph_diffusion_options options = {
        {pore, solid}, boundary, {.tolerance = tolerance}, NULL};
    morph_diffusion diffusion;
    REQUIRE_OK(morph_diffusion_solve(labels, &options, &diffusion));
    CHECK(morph_solve_convergence(&diffusion.summary).converged);
    return diffusion;
}

TEST(layers_conduct_in_series_and_in_parallel) {
    morph_labels labels;
    REQUIRE_OK(morph_shape_labels(
        &(morph_shape){
            MORPH_SHAPE_LAYERS, {9, 40, 6}, .period = 10, .thickness = 3, .direction = {0, 1, 0}},
        &labels));
    for (int trial = 0; trial < 14; trial++) {
        const double solid = pow(100, trial % 7 - 3);
        const morph_diffusion d = solve(&labels, 1, solid, trial / 7, 1e-6);
        CHECK_NEAR(d.effective[1], 1 / (0.7 + 0.3 / solid), 1e-6);
        CHECK_NEAR(d.effective[0], 0.7 + 0.3 * solid, 1e-6);
        CHECK_NEAR(d.effective[2], 0.7 + 0.3 * solid, 1e-6);
        CHECK_NEAR(d.bounds.series, 1 / (0.7 + 0.3 / solid), 1e-12);
        CHECK_NEAR(d.bounds.parallel, 0.7 + 0.3 * solid, 1e-12);
    }
    morph_labels_release(&labels);
}

TEST(open_space_of_any_shape_has_tortuosity_one) {
    for (int trial = 0; trial < 40; trial++) {
        morph_labels labels;
        media_noise((int64_t[]){test_integer(1, 20), test_integer(1, 6), test_integer(1, 6)}, 1, 1,
                    &labels);
        const morph_diffusion d = solve(&labels, 3, 0, trial % 2, 0);
        for (int axis = 0; axis < d.summary.dimensions; axis++)
            CHECK_NEAR(d.tortuosity[axis], 1, 1e-6);
        morph_labels_release(&labels);
    }
}

/* Perrins, McKenzie and McPhedran 1979: a disc of radius L/4 and conductivity 0.023. */
TEST(the_disc_converges_to_the_published_value) {
    double last_error = INFINITY;
    for (int64_t side = 32; side <= 512; side *= 4) {
        morph_labels labels;
        REQUIRE_OK(morph_shape_labels(
            &(morph_shape){.kind = MORPH_SHAPE_DISCS, .size = {side, side, 1}}, &labels));
        const morph_diffusion d = solve(&labels, 1, 0.023, MORPH_DIFFUSION_PERIODIC, 1e-5);
        CHECK(fabs(d.effective[0] - 0.684071) < last_error / 2);
        CHECK(d.effective[0] < d.bounds.hs_upper && d.effective[0] > d.bounds.hs_lower);
        last_error = fabs(d.effective[0] - 0.684071);
        morph_labels_release(&labels);
    }
    CHECK_WITHIN(last_error, 0.684071 - 0.68307, 2e-5); /* a regression value */
}

TEST(tilted_layers_have_their_principal_axes_along_and_across) {
    morph_labels labels;
    REQUIRE_OK(morph_shape_labels(
        &(morph_shape){MORPH_SHAPE_LAYERS, {96, 96, 1}, .porosity = 0.5, .direction = {1, 1, 0}},
        &labels));
    const morph_diffusion d = solve(&labels, 1, 0.2, MORPH_DIFFUSION_PERIODIC, 0);
    double values[3];
    morph_tensor directions;
    morph_tensor_principal(&d.tensor, values, &directions);
    CHECK_NEAR(values[0], d.bounds.parallel, 0.015);
    CHECK_NEAR(values[1], d.bounds.series, 0.001);
    CHECK_NEAR(directions.entry[1][0], sqrt(0.5), 1e-3);
    CHECK_NEAR(directions.entry[1][1], sqrt(0.5), 1e-3);
    CHECK(!d.faces_differ[0] && !d.faces_differ[1]);
    morph_labels_release(&labels);
}

TEST(permuting_the_axes_permutes_the_tensor) {
    morph_labels labels, rotated;
    media_noise((int64_t[]){13, 10, 7}, 0.55, 1, &labels);
    media_rotate_axes(&labels, &rotated);
    for (int trial = 0; trial < 4; trial++) {
        const morph_diffusion a = solve(&labels, 1, trial < 2 ? 0 : 30, trial % 2, 1e-11);
        const morph_diffusion b = solve(&rotated, 1, trial < 2 ? 0 : 30, trial % 2, 1e-11);
        for (int i = 0; i < 9; i++)
            CHECK_WITHIN(b.tensor.entry[i / 3][i % 3], a.tensor.entry[(i / 3 + 1) % 3][(i + 1) % 3],
                         1e-6 * a.effective[0]);
    }
    morph_labels_release(&labels);
    morph_labels_release(&rotated);
}

TEST(the_true_error_is_within_the_tolerance_in_few_iterations) {
    const struct {
        int64_t size[3];
        double porosity, solid;
    } media[] = {{{40, 40, 40}, 0.3, 0},
                 {{33, 32, 31}, 0.85, 30},
                 {{44, 44, 44}, 0.17, 0},
                 {{32, 32, 32}, 0.16, 1e-6},
                 {{200, 201, 1}, 0.52, 1e-3}};
    for (size_t m = 0; m < sizeof media / sizeof *media; m++) {
        morph_labels labels;
        media_smooth(media[m].size, 2.5, media[m].porosity, 1, &labels);
        const morph_diffusion truth = solve(&labels, 1, media[m].solid, (int)m % 2, 1e-9);
        const morph_diffusion d = solve(&labels, 1, media[m].solid, (int)m % 2, 0);
        CHECK(truth.effective[0] + truth.effective[1] > 0);
        for (int axis = 0; axis < 3; axis++) {
            CHECK_NEAR(d.effective[axis], truth.effective[axis], d.summary.axis[axis].error + 2e-7);
            CHECK(d.summary.axis[axis].error <= 1e-4 && d.summary.axis[axis].iterations <= 15);
        }
        morph_labels_release(&labels);
    }
}

/* Islands of a good conductor leave many pieces in a block, which is the hardest case for the
 * cycle. */
TEST(islands_at_high_contrast_always_converge) {
    for (int seed = 0; seed < 60; seed++) {
        morph_labels labels;
        media_smooth((int64_t[]){100 + seed % 3, 100, 1}, 2 + seed % 5, 0.3 + 0.005 * seed, seed,
                     &labels);
        const morph_diffusion d = solve(&labels, 1, 1e-3, seed % 2, 0);
        CHECK(morph_solve_convergence(&d.summary).iterations <= 15);
        CHECK(d.effective[0] > d.bounds.series && d.effective[0] < d.bounds.parallel);
        morph_labels_release(&labels);
    }
}

TEST(the_result_does_not_depend_on_the_threads) {
    morph_labels labels;
    media_smooth((int64_t[]){41, 40, 39}, 3, 0.6, 2, &labels);
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const morph_diffusion one = solve(&labels, 1, 0.01, MORPH_DIFFUSION_PERIODIC, 0);
    omp_set_num_threads(3);
    const morph_diffusion three = solve(&labels, 1, 0.01, MORPH_DIFFUSION_PERIODIC, 0);
    omp_set_num_threads(threads);
    for (int i = 0; i < 9; i++)
        CHECK_EQUAL(three.tensor.entry[i / 3][i % 3], one.tensor.entry[i / 3][i % 3]);
    morph_labels_release(&labels);
}

TEST(a_blocked_axis_gives_zero_without_iterating) {
    morph_labels labels;
    REQUIRE_OK(
        morph_shape_labels(&(morph_shape){MORPH_SHAPE_LAYERS, {8, 6, 5}, .thickness = 2}, &labels));
    for (int boundary = 0; boundary < 2; boundary++) {
        const morph_diffusion d = solve(&labels, 1, 0, boundary, 0);
        CHECK(d.effective[0] == 0 && !d.summary.percolates[0] && d.summary.axis[0].iterations == 0);
        CHECK(isnan(d.tortuosity[0]));
        CHECK_NEAR(d.effective[1], 0.75, 1e-6);
    }
    morph_labels_release(&labels);
}

TEST(the_mean_of_the_flux_field_is_the_conductivity) {
    for (int trial = 0; trial < 4; trial++) {
        morph_labels labels;
        media_noise((int64_t[]){9, 8, trial < 2 ? 7 : 1}, 0.7, 1, &labels);
        morph_volume fields[2] = {0};
        const morph_diffusion_options options = {
            {2, 0.3},
            trial % 2,
            {{0, 1, 0}, 1e-10, .fields = {{{0, 1, 0}, {0, 1, 0}}, media_keep_field, fields, 0}},
            NULL};
        morph_diffusion d;
        REQUIRE_OK(morph_diffusion_solve(&labels, &options, &d));
        const int64_t voxels = morph_header_voxels(&labels.volume.header);
        const float *potential = fields[MORPH_SCALAR_FIELD].data,
                    *flux = fields[MORPH_VECTOR_FIELD].data;
        double mean = 0;
        for (int64_t i = 0; i < voxels; i++)
            mean += flux[3 * i + 1] / (double)voxels;
        CHECK_NEAR(mean, d.effective[1], 1e-5);
        CHECK(potential[0] > potential[voxels - 1] + 0.5);
        morph_volume_release(&fields[0]);
        morph_volume_release(&fields[1]);
        morph_labels_release(&labels);
    }
}

TEST(a_wall_between_centres_gives_the_true_thickness_of_a_layer) {
    morph_labels labels;
    REQUIRE_OK(morph_shape_labels(&(morph_shape){MORPH_SHAPE_LAYERS, {10, 3, 3}, .thickness = 4},
                                  &labels));
    morph_volume distance;
    const morph_header header = morph_header_derive(&labels.volume.header, MORPH_F32, 1);
    REQUIRE_OK(morph_volume_create(&header, &distance));
    for (int i = 0; i < 90; i++)
        ((float *)distance.data)[i] = (float)(i % 10) + 0.5f;
    const morph_diffusion_options options = {
        {1, 0.1}, .solve = {.tolerance = 1e-7, .walls = {&distance, 6.3}}};
    morph_diffusion d;
    REQUIRE_OK(morph_diffusion_solve(&labels, &options, &d));
    CHECK_NEAR(d.effective[0], 10 / (6.3 + 3.7 / 0.1), 1e-6);
    morph_volume_release(&distance);
    morph_labels_release(&labels);
}

TEST(impossible_conductivities_are_refused) {
    morph_labels labels;
    morph_diffusion d;
    media_noise((int64_t[]){4, 4, 1}, 0.5, 1, &labels);
    CHECK_FAILS(
        morph_diffusion_solve(&labels, &(morph_diffusion_options){.conductivity = {1, -1}}, &d),
        "solid is negative");
    CHECK_FAILS(
        morph_diffusion_solve(&labels, &(morph_diffusion_options){.conductivity = {1, 1e-15}}, &d),
        "give the lower as 0");
    CHECK_FAILS(
        morph_diffusion_solve(&labels, &(morph_diffusion_options){{1}, .solve.axes[2] = true}, &d),
        "no z axis");
    morph_labels_release(&labels);
}
