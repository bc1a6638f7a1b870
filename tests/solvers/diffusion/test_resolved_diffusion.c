/* The smooth material's conductivity, against closed forms. */
#include "solvers/diffusion/resolved_private.h"
#include "tests/solvers/engines/voxel/support_media.h"
#include "tests/solvers/smooth/support_channels.h"
#include "tests/solvers/smooth/support_media.h"

#include <math.h>
#include <string.h>

static morph_diffusion_options options_for(double pore, double solid, int boundary) {
    return (morph_diffusion_options){{pore, solid}, boundary, {.resolved = true}, NULL};
}

static morph_diffusion solve(const morph_labels *labels, double pore, double solid, int boundary) {
    const morph_diffusion_options options = options_for(pore, solid, boundary);
    morph_diffusion d;
    REQUIRE_OK(morph_diffusion_solve(labels, &options, &d));
    REQUIRE(d.resolved.known);
    return d;
}

static bool holds(const morph_diffusion *d, int axis, double truth) {
    return d->resolved.low[axis] <= truth && truth <= d->resolved.high[axis];
}

static double width_of(const morph_diffusion *d) {
    return log(d->resolved.high[0] / d->resolved.low[0]);
}

TEST(layers_along_the_axes_stay_exact) {
    for (int trial = 0; trial < 24; trial++) {
        const int across = trial % 3, thickness = (int)test_integer(1, 6);
        const double solid = (double[]){0, 0.01, 1.1, 300}[trial / 6], share = thickness / 7.0;
        morph_shape layers = {MORPH_SHAPE_LAYERS, {14, 7, 21}, .period = 7, .thickness = thickness};
        layers.direction[across] = 1;
        morph_labels labels;
        REQUIRE_OK(morph_shape_labels(&layers, &labels));
        const morph_diffusion d = solve(&labels, 1, solid, trial % 2);
        for (int axis = 0; axis < 3; axis++) {
            const double truth =
                axis == across ? 1 / (1 - share + share / solid) : 1 - share + share * solid;
            CHECK_NEAR(d.resolved.value[axis], d.effective[axis], 1e-12);
            CHECK_NEAR(d.resolved.low[axis], truth, 1e-4);
            CHECK_NEAR(d.resolved.high[axis], truth, 1e-4);
        }
        morph_labels_release(&labels);
    }
}

TEST(half_of_the_jumps_is_what_a_wall_at_45_degrees_loses_at_any_contrast) {
    const smooth_channel slit = {.way = {1, 1, 0}, .width = 5};
    morph_labels labels;
    REQUIRE_OK(smooth_channel_sample(&slit, &labels));
    for (int trial = 0; trial < 5; trial++) {
        morph_diffusion_options options =
            options_for(1, (double[]){0, 0.02, 0.9, 3, 1e4}[trial], MORPH_DIFFUSION_PERIODIC);
        options.solve.tolerance = 1e-7;
        morph_diffusion d;
        morph_staircase s[3];
        REQUIRE_OK(morph_diffusion_survey(&labels, &options, (morph_survey){.staircase = s}, &d));
        const double jumps = s[0].term[MORPH_TERM_WALL] + s[0].term[MORPH_TERM_BETTER_WALL];
        CHECK_NEAR(d.effective[0] * (1 + jumps / 2),
                   smooth_channel_conductivity(&slit, &labels, options.conductivity, 0), 1e-5);
    }
    morph_labels_release(&labels);
}

TEST(tilted_slits_and_tubes_are_within_three_per_cent) {
    static const int ways[][3] = {{1, 1, 0}, {1, 4, 0}, {3, 2, 0}, {1, 1, 1}, {1, 2, 3}, {2, 1, 1}};
    for (int trial = 0; trial < 18; trial++) {
        const bool tube = trial / 6 == 2;
        smooth_channel channel = {tube, {0}, tube ? 6 : 4, trial};
        memcpy(channel.way, ways[trial % 6], sizeof channel.way);
        const double k[2] = {1, trial / 6 == 1 ? 0.05 : 0};
        morph_labels labels;
        REQUIRE_OK(smooth_channel_sample(&channel, &labels));
        const morph_diffusion d = solve(&labels, k[0], k[1], MORPH_DIFFUSION_PERIODIC);
        for (int axis = 0; axis < d.summary.dimensions; axis++)
            CHECK_NEAR(d.resolved.value[axis],
                       smooth_channel_conductivity(&channel, &labels, k, axis), 0.03);
        morph_labels_release(&labels);
    }
}

TEST(arrays_of_discs_and_spheres_hold_rayleighs_value) {
    double plain = 0, resolved = 0;
    for (int trial = 0; trial < 16; trial++) {
        const smooth_array array = {2 + trial % 2, 22, 6.5 + 2 * test_uniform(), trial % 3};
        const double k = (double[]){0, 0.1, 10, 1e3}[trial / 4];
        morph_labels labels;
        REQUIRE_OK(smooth_array_sample(&array, &labels));
        const morph_diffusion d = solve(&labels, 1, k, MORPH_DIFFUSION_PERIODIC);
        const double truth = smooth_array_conductivity(&array, k);
        CHECK(holds(&d, 0, truth));
        CHECK_NEAR(d.resolved.value[0], truth, 0.03);
        plain += fabs(d.effective[0] / truth - 1);
        resolved += fabs(d.resolved.value[0] / truth - 1);
        morph_labels_release(&labels);
    }
    CHECK(resolved < 0.6 * plain);
}

TEST(repeating_a_cell_does_not_narrow_its_interval) {
    morph_diffusion d[2];
    for (int i = 0; i < 2; i++) {
        morph_labels labels;
        REQUIRE_OK(morph_shape_labels(&(morph_shape){MORPH_SHAPE_DISCS,
                                                     {20 + 60 * i, 20 + 40 * i, 1},
                                                     .period = 20,
                                                     .radius = 6.3,
                                                     .shift = {0.2, 0.1}},
                                      &labels));
        d[i] = solve(&labels, 1, 10, MORPH_DIFFUSION_PERIODIC);
        morph_labels_release(&labels);
    }
    CHECK_NEAR(d[1].resolved.value[0], d[0].resolved.value[0], 1e-3);
    CHECK_NEAR(width_of(&d[1]), width_of(&d[0]), 0.2);
}

TEST(a_wall_of_one_voxel_never_leaks) {
    static const int normals[][3] = {{4, 0, 0}, {4, 1, 0}, {4, 4, 0}, {4, 2, 1}, {4, 4, 4}};
    for (int trial = 0; trial < 10; trial++) {
        const int *n = normals[trial / 2];
        const morph_header header = morph_header_make(30, 9, trial % 2 ? 8 : 1, MORPH_U8);
        morph_labels labels;
        REQUIRE_OK(morph_labels_create(&header, NULL, &labels));
        for (int i = 0; i < morph_header_voxels(&header); i++)
            morph_labels_voxels(&labels)[i] =
                (n[0] * (i % 30) + n[1] * (i / 30 % 9) + n[2] * (i / 270)) / 4 == 21;
        morph_labels_recount(&labels);
        const morph_diffusion d = solve(&labels, 1, 0, MORPH_DIFFUSION_FIXED);
        CHECK_EQUAL(d.resolved.value[0], 0);
        CHECK_EQUAL(d.resolved.high[0], 0);
        morph_labels_release(&labels);
    }
}

/* Two pores, in opposite quarters of the box, meet along one edge. */
static void pinch(morph_labels *labels) {
    const morph_header header = morph_header_make(12, 5, 12, MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, NULL, labels));
    for (int i = 0; i < morph_header_voxels(&header); i++)
        morph_labels_voxels(labels)[i] = (i % 12 < 6) != (i / 60 < 6);
    morph_labels_recount(labels);
}

TEST(a_throat_that_the_voxels_close_leaves_the_interval_open) {
    morph_labels labels;
    pinch(&labels);
    const morph_diffusion d = solve(&labels, 1, 0, MORPH_DIFFUSION_FIXED);
    CHECK_EQUAL(d.resolved.value[0], 0);
    CHECK_EQUAL(d.resolved.low[0], 0);
    CHECK(d.resolved.high[0] > 0.1 && d.resolved.high[0] <= 0.5);
    morph_labels_release(&labels);
}

TEST(the_interval_widens_on_a_coarser_grid_and_with_a_looser_tolerance) {
    morph_labels coarse, fine;
    REQUIRE_OK(smooth_medium_sample(smooth_medium_named("rough"), 24, 0, &coarse, NULL));
    REQUIRE_OK(smooth_medium_sample(smooth_medium_named("rough"), 48, 0, &fine, NULL));
    const morph_diffusion wide = solve(&coarse, 1, 0, 1), narrow = solve(&fine, 1, 0, 1);
    CHECK(width_of(&wide) > 1.5 * width_of(&narrow));
    morph_diffusion_options options = options_for(1, 0, 1);
    options.solve.max_iterations = 1;
    morph_diffusion hasty;
    REQUIRE_OK(morph_diffusion_solve(&fine, &options, &hasty));
    CHECK(width_of(&hasty) > width_of(&narrow));
    CHECK(holds(&hasty, 0, narrow.resolved.value[0]));
    morph_labels_release(&coarse);
    morph_labels_release(&fine);
}

TEST(the_value_follows_the_axes_and_the_unit_and_leaves_the_voxels_own_alone) {
    for (int trial = 0; trial < 12; trial++) {
        const int64_t size[3] = {test_integer(2, 13), test_integer(1, 13), test_integer(2, 13)};
        const double solid = (double[]){0, 0.03, 20}[trial % 3];
        morph_labels labels, rotated;
        media_noise(size, 0.75, 1, &labels);
        media_rotate_axes(&labels, &rotated);
        const morph_diffusion d = solve(&labels, 1, solid, trial % 2),
                              turned = solve(&rotated, 1e-9, 1e-9 * solid, trial % 2);
        morph_diffusion plain;
        REQUIRE_OK(morph_diffusion_solve(
            &labels, &(morph_diffusion_options){{1, solid}, .boundary = trial % 2}, &plain));
        CHECK(!plain.resolved.known);
        for (int axis = 0; axis < turned.summary.dimensions; axis++) {
            CHECK_EQUAL(d.effective[axis], plain.effective[axis]);
            CHECK_NEAR(1e9 * turned.resolved.value[axis], d.resolved.value[(axis + 1) % 3], 0.01);
            CHECK(holds(&d, axis, d.resolved.value[axis]));
            CHECK(d.resolved.value[axis] <= d.bounds.parallel * (1 + 1e-4));
        }
        morph_labels_release(&labels);
        morph_labels_release(&rotated);
    }
}

enum { MOST_MEMBERS = 6 };
typedef struct {
    morph_diffusion_options options;
    morph_diffusion answer[MOST_MEMBERS];
    morph_error *error[MOST_MEMBERS];
} job;

static void solve_slab(void *context, const morph_team *team, const morph_labels *slab,
                       int64_t first_page) {
    (void)first_page;
    job *j = context;
    morph_diffusion_options options = j->options;
    options.solve.team = team;
    j->error[team->rank] = morph_diffusion_solve(slab, &options, &j->answer[team->rank]);
}

TEST(a_team_gives_the_figures_of_one_process) {
    for (int trial = 0; trial < 12; trial++) {
        morph_labels labels;
        if (trial < 2)
            pinch(&labels);
        else
            media_smooth((int64_t[]){15, 12, test_integer(6, 14)}, 2, 0.6, trial, &labels);
        job j = {.options = options_for(1, trial % 3 == 2 ? 30 : 0, trial % 2)};
        j.options.solve.tolerance = 1e-6;
        morph_diffusion alone;
        REQUIRE_OK(morph_diffusion_solve(&labels, &j.options, &alone));
        const int members = (int)test_integer(2, MOST_MEMBERS);
        media_run_team(&labels, members, solve_slab, &j);
        for (int rank = 0; rank < members; rank++) {
            REQUIRE_OK(j.error[rank]);
            const morph_resolved *shared = &j.answer[rank].resolved;
            for (int axis = 0; axis < 3; axis++) {
                CHECK_NEAR(shared->value[axis], alone.resolved.value[axis], 1e-4);
                CHECK_NEAR(shared->low[axis], alone.resolved.low[axis], 1e-3);
                CHECK_NEAR(shared->high[axis], alone.resolved.high[axis], 1e-3);
            }
        }
        morph_labels_release(&labels);
    }
}
