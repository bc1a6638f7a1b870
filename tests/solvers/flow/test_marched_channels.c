/* Marches with inertia through straight channels, where it has no effect. */
#include "solvers/flow/sweep.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <string.h>

typedef struct {
    int axis;
    int64_t size[3];  /* along the flow, then across it */
    int64_t width[2]; /* across it; 0 for no walls */
} channel;

/* In the middle of a solid box. */
static void drill(const channel *c, morph_labels *labels) {
    const int dimensions = c->size[2] > 1 ? 3 : 2;
    int64_t size[3] = {1, 1, 1};
    for (int a = 0; a < dimensions; a++)
        size[(c->axis + a) % dimensions] = c->size[a];
    morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_U8);
    header.voxel_size[0] = header.voxel_size[1] = header.voxel_size[2] = 1e-6;
    morph_volume volume;
    REQUIRE_OK(morph_volume_create(&header, &volume));
    for (int64_t voxel = 0; voxel < morph_header_voxels(&header); voxel++) {
        const int64_t at[3] = {voxel % size[0], voxel / size[0] % size[1],
                               voxel / size[0] / size[1]};
        for (int a = 1; a < dimensions; a++) {
            const int64_t width = c->width[a - 1];
            const int64_t from_wall = at[(c->axis + a) % dimensions] - (c->size[a] - width) / 2;
            ((uint8_t *)volume.data)[voxel] |= width && (from_wall < 0 || from_wall >= width);
        }
    }
    REQUIRE_OK(morph_labels_from_volume(&volume, NULL, labels));
}

/* The share of a uniform force in sine m across `width` voxels, and that sine's eigenvalue. */
static double sine(int64_t width, int m, double *eigenvalue) {
    const double half = sin(m * M_PI / 2 / width);
    *eigenvalue = 4 * half * half;
    return (m == width ? 1 : 2) / pow(width * half, 2);
}

/* At a magic parameter of 1/4 the velocity is that of the five-point Laplacian, less 1/12. Between
 * two walls that sums to (H^2 + 1) / 12; between four it is Boussinesq's series, cut off. */
static double closed_form(const channel *c) {
    const int64_t *width = c->width;
    if (width[1] == 0)
        return (width[0] * width[0] + 1) / 12.0 * width[0] / c->size[1];
    double mean = -1 / 12.0, across, up;
    for (int m = 1; m <= width[0]; m += 2)
        for (int n = 1; n <= width[1]; n += 2) {
            const double share = sine(width[0], m, &across) * sine(width[1], n, &up);
            mean += share / (across + up);
        }
    return mean * width[0] * width[1] / (c->size[1] * c->size[2]);
}

/* At most 3 voxels wide, and 4 to 12 long. */
static channel random_channel(void) {
    const bool flat = test_integer(0, 2) == 0;
    channel c = {.axis = (int)test_integer(0, flat ? 1 : 2),
                 .size = {test_integer(4, 12), test_integer(5, flat ? 30 : 9)},
                 .width = {test_integer(1, 3), flat ? 0 : test_integer(0, 3)}};
    c.size[2] = flat ? 1 : c.width[1] ? test_integer(5, 9) : 2;
    return c;
}

static morph_sweep sweep;

static void run_sweep(const channel *c, morph_flow_boundary boundary,
                      const morph_flow_march_options *march, const double *reynolds, int count) {
    morph_labels labels;
    drill(c, &labels);
    sweep = (morph_sweep){.axis = c->axis, .count = count, .reynolds = reynolds};
    morph_error *error =
        morph_sweep_run(&labels, &(morph_flow_options){.boundary = boundary}, march, &sweep);
    morph_labels_release(&labels);
    REQUIRE_OK(error);
}

TEST(a_channel_of_one_voxel_has_its_permeability_at_each_reynolds_number) {
    const channel c = {.size = {9, 9, 9}, .width = {1, 1}};
    CHECK_NEAR(closed_form(&c), 1 / 24.0 / 81, 1e-12);
    for (int boundary = 0; boundary < 3; boundary++) {
        run_sweep(&c, boundary, &(morph_flow_march_options){0}, (double[]){0.1, 1}, 2);
        CHECK(morph_sweep_convergence(&sweep).converged);
        for (int k = 0; k < 3; k++)
            CHECK_NEAR(sweep.point[k].permeability, closed_form(&c), 1e-4);
    }
}

/* Between buffers the flow has to develop, which costs a short channel some per cent unless it is
 * one voxel wide. At Re = 1 inertia begins to tell there, and in the corners of a duct, where
 * D3Q19 has an error that grows as Re^2. */
TEST(small_channels_reach_each_speed_with_the_closed_form) {
    for (int trial = 0; trial < 60; trial++) {
        const channel c = random_channel();
        const morph_flow_boundary boundary = trial % 3;
        if (boundary == MORPH_FLOW_TUBE && c.size[2] == 2)
            continue;
        const bool developed =
            boundary == MORPH_FLOW_PERIODIC || (c.width[0] == 1 && c.width[1] <= 1);
        const double porosity =
            (double)c.width[0] / c.size[1] * (c.width[1] ? (double)c.width[1] / c.size[2] : 1);
        const morph_flow_march_options march = {.length = c.width[0] / porosity,
                                                .start = trial / 3 % 2 ? MORPH_START_REST : 0,
                                                .reversed = trial / 6 % 2};
        const double reynolds[] = {1e-3, 0.05, 1};
        run_sweep(&c, boundary, &march, reynolds, 3);
        REQUIRE(morph_sweep_convergence(&sweep).converged);
        for (int k = 1; k <= 3; k++) {
            const morph_sweep_point *point = &sweep.point[k];
            const bool exact = k < 3 || (boundary == MORPH_FLOW_PERIODIC && c.width[1] == 0);
            CHECK_NEAR(point->run.reynolds, reynolds[k - 1], 1e-4);
            CHECK_NEAR(point->permeability, closed_form(&c),
                       !developed ? 0.1
                       : exact    ? 2e-4
                                  : 1e-3);
            CHECK_NEAR(point->permeability, sweep.point[0].permeability, exact ? 2e-4 : 0.01);
        }
    }
}

TEST(a_pressure_gradient_drives_the_speed_of_the_closed_form) {
    for (int trial = 0; trial < 18; trial++) {
        channel c = random_channel();
        c.size[2] = c.size[2] == 2 ? 1 : c.size[2];
        c.axis %= 2;
        c.width[0] = 1;
        c.width[1] = c.width[1] > 0;
        morph_flow_options options = {.solve.tolerance = 1e-4,
                                      .boundary = trial % 3,
                                      .viscosity = 1e-3,
                                      .pressure_gradient = (double[]){1e6, 3e7, 1e9}[trial / 6]};
        options.solve.axes[c.axis] = true;
        const morph_flow_march_options march = {
            .density = 1000, .length = 1, .start = trial / 3 % 2 ? MORPH_START_REST : 0};
        morph_labels labels;
        morph_marched_flow marched;
        drill(&c, &labels);
        REQUIRE_OK(morph_flow_march(&labels, &options, &march, &marched));
        morph_labels_release(&labels);
        CHECK(marched.flow.summary.axis[c.axis].converged);
        const double velocity = closed_form(&c) * 1e-12 * options.pressure_gradient / 1e-3;
        CHECK_NEAR(marched.run[c.axis].reynolds, velocity * 1e-6 * 1000 / 1e-3, 2e-4);
        CHECK_NEAR(marched.flow.permeability[c.axis], closed_form(&c), 2e-4);
    }
}

TEST(a_sweep_that_ends_early_says_why) {
    const channel c = {.size = {9, 9, 9}, .width = {1, 1}};
    run_sweep(&c, MORPH_FLOW_PERMEAMETER, &(morph_flow_march_options){0}, (double[]){1, 1000}, 2);
    CHECK(sweep.points == 2 && !morph_sweep_convergence(&sweep).converged);
    CHECK_EQUAL(morph_sweep_convergence(&sweep).reason, MORPH_STOP_BREAKDOWN);
    CHECK(strstr(sweep.breakdown, "Reynolds number 1000") != NULL);

    const morph_flow_march_options brief = {.march.max_steps = 100, .start = MORPH_START_REST};
    run_sweep(&c, MORPH_FLOW_PERMEAMETER, &brief, (double[]){1}, 1);
    CHECK(!morph_sweep_convergence(&sweep).converged);
    CHECK_EQUAL(morph_sweep_convergence(&sweep).reason, MORPH_STOP_ITERATION_LIMIT);
}
