#include "solvers/flow/flow.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <math.h>
#include <omp.h>

static morph_flow solve_with(const morph_labels *labels, int boundary,
                             morph_solve_options options) {
    morph_flow flow;
    REQUIRE_OK(morph_flow_solve(labels, &(morph_flow_options){boundary, .solve = options}, &flow));
    CHECK(morph_solve_convergence(&flow.summary).converged);
    return flow;
}

static morph_flow solve(const morph_labels *labels, int boundary, double tolerance) {
    return solve_with(labels, boundary, (morph_solve_options){.tolerance = tolerance});
}

static const morph_solve_options ALONG_X = {.axes = {true}};

TEST(a_slit_gives_its_closed_form) {
    for (int gap = 1; gap <= 34; gap += 1 + gap) {
        for (int pages = 1; pages <= 3; pages += 2) {
            morph_labels labels;
            REQUIRE_OK(morph_shape_labels(&(morph_shape){MORPH_SHAPE_LAYERS,
                                                         {5, gap + 2, pages},
                                                         .thickness = 2,
                                                         .direction = {0, 1, 0}},
                                          &labels));
            const morph_flow flow = solve(&labels, MORPH_FLOW_PERIODIC, 1e-7);
            CHECK_NEAR(flow.permeability[0], gap / (gap + 2.0) * (gap * gap + 1) / 12, 1e-6);
            CHECK_NEAR(flow.tortuosity[0], 1, 1e-5);
            CHECK(flow.permeability[1] == 0 && flow.summary.axis[1].iterations == 0);
            morph_labels_release(&labels);
        }
    }
}

/* Zick and Homsy 1982: solid fraction, and permeability over the square of the period. */
static const double SPHERES[][2] = {{0.125, 3.9854e-2}, {0.343, 7.933e-3}};

static morph_shape sphere(int64_t side, double fraction) {
    return (morph_shape){MORPH_SHAPE_SC,
                         {side, side, side},
                         .radius = (double)side * cbrt(3 * fraction / (4 * M_PI))};
}

TEST(cubic_spheres_match_zick_and_homsy) {
    for (int i = 0; i < 2; i++) {
        morph_labels labels;
        const morph_shape shape = sphere(48, SPHERES[i][0]);
        REQUIRE_OK(morph_shape_labels(&shape, &labels));
        CHECK_NEAR(solve_with(&labels, MORPH_FLOW_PERIODIC, ALONG_X).permeability[0] / (48 * 48),
                   SPHERES[i][1], 0.02);
        morph_labels_release(&labels);
    }
}

TEST(walls_from_the_grey_scan_mend_coarse_spheres) {
    for (int i = 0; i < 2; i++) {
        morph_labels labels;
        morph_volume scan;
        const morph_shape shape = sphere(16, SPHERES[i][0]);
        REQUIRE_OK(morph_shape_labels(&shape, &labels));
        REQUIRE_OK(morph_shape_scan(&shape, 0, 0, &scan));
        const morph_solve_options options = {.axes = {true}, .walls = {&scan, 0.5}};
        CHECK_NEAR(solve_with(&labels, MORPH_FLOW_PERIODIC, options).permeability[0] / (16 * 16),
                   SPHERES[i][1], 0.02);
        CHECK(fabs(solve_with(&labels, MORPH_FLOW_PERIODIC, ALONG_X).permeability[0] / (16 * 16) /
                       SPHERES[i][1] -
                   1) > 0.04);
        morph_volume_release(&scan);
        morph_labels_release(&labels);
    }
}

TEST(a_slit_is_right_to_third_order_wherever_its_walls_lie) {
    for (int trial = 0; trial < 6; trial++) {
        const double half_gap = 21.6 + 0.16 * trial;
        morph_labels labels;
        morph_volume distance;
        const morph_header header = morph_header_make(2, 48, 1, MORPH_F32);
        REQUIRE_OK(morph_labels_create(&header, NULL, &labels));
        REQUIRE_OK(morph_volume_create(&header, &distance));
        for (int i = 0; i < 96; i++) {
            ((float *)distance.data)[i] = fabsf((float)(i >> 1) - 23.5f);
            morph_labels_voxels(&labels)[i] = ((float *)distance.data)[i] > half_gap;
        }
        morph_labels_recount(&labels);
        const morph_solve_options options = {
            .axes = {true}, .tolerance = 1e-7, .walls = {&distance, half_gap}};
        CHECK_NEAR(solve_with(&labels, MORPH_FLOW_PERIODIC, options).permeability[0],
                   pow(2 * half_gap, 3) / 12 / 48, 10 / pow(2 * half_gap, 3));
        morph_volume_release(&distance);
        morph_labels_release(&labels);
    }
}

TEST(the_permeameter_finds_the_tensor_of_a_tilted_medium) {
    morph_labels labels;
    morph_shape shape = {
        MORPH_SHAPE_CYLINDERS, {12, 12, 12}, .period = 12, .porosity = 0.6, .direction = {1, 1, 0}};
    REQUIRE_OK(morph_shape_labels(&shape, &labels));
    const morph_flow cell = solve(&labels, MORPH_FLOW_PERIODIC, 0);
    morph_labels_release(&labels);
    shape.size[0] = shape.size[1] = 72;
    shape.size[2] = 24;
    REQUIRE_OK(morph_shape_labels(&shape, &labels));
    const morph_flow sample = solve(&labels, MORPH_FLOW_PERMEAMETER, 0);
    const double largest = fmax(cell.permeability[0], cell.permeability[2]);
    CHECK(cell.tensor.entry[0][1] > 0.15 * largest);
    for (int i = 0; i < 9; i++)
        CHECK_WITHIN(sample.tensor.entry[i / 3][i % 3], cell.tensor.entry[i / 3][i % 3],
                     0.05 * largest);
    morph_labels_release(&labels);
}

TEST(permuting_the_axes_permutes_the_results) {
    morph_labels labels, rotated;
    media_smooth((int64_t[]){15, 12, 9}, 2, 0.55, 4, &labels);
    media_rotate_axes(&labels, &rotated);
    for (int boundary = 0; boundary < 3; boundary++) {
        const morph_flow a = solve(&labels, boundary, 1e-8), b = solve(&rotated, boundary, 1e-8);
        for (int i = 0; i < 9; i++)
            CHECK_WITHIN(b.tensor.entry[i / 3][i % 3], a.tensor.entry[(i / 3 + 1) % 3][(i + 1) % 3],
                         1e-4 * a.permeability[0]);
        for (int axis = 0; axis < 3; axis++)
            CHECK_NEAR(b.permeability[axis], a.permeability[(axis + 1) % 3], 1e-4);
    }
    morph_labels_release(&labels);
    morph_labels_release(&rotated);
}

TEST(the_true_error_is_within_the_tolerance) {
    const struct {
        int64_t size[3];
        double length, porosity;
    } media[] = {{{28, 28, 28}, 3, 0.3},
                 {{21, 20, 19}, 4, 0.85},
                 {{40, 40, 40}, 2.5, 0.17},
                 {{120, 121, 1}, 4, 0.6}};
    for (size_t m = 0; m < sizeof media / sizeof *media; m++) {
        morph_labels labels;
        media_smooth(media[m].size, media[m].length, media[m].porosity, 1, &labels);
        const morph_flow truth = solve_with(
            &labels, (int)m % 3, (morph_solve_options){.axes = {true}, .tolerance = 1e-7});
        const morph_flow flow = solve_with(&labels, (int)m % 3, ALONG_X);
        CHECK(truth.permeability[0] > 0);
        CHECK_NEAR(flow.permeability[0], truth.permeability[0], 1e-3);
        CHECK_NEAR(flow.tortuosity[0], truth.tortuosity[0], 1e-3);
        /* Near percolation the tortuosity settles well after the permeability. */
        CHECK(flow.summary.axis[0].iterations <= (media[m].porosity > 0.2 ? 33 : 60));
        morph_flow early;
        REQUIRE_OK(morph_flow_solve(
            &labels, &(morph_flow_options){(int)m % 3, .solve = {{true}, .max_iterations = 33}},
            &early));
        CHECK_NEAR(early.permeability[0], truth.permeability[0], 1e-3);
        morph_labels_release(&labels);
    }
}

TEST(the_result_does_not_depend_on_the_threads) {
    morph_labels labels;
    media_smooth((int64_t[]){31, 30, 33}, 3, 0.7, 2, &labels);
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const morph_flow one = solve_with(&labels, MORPH_FLOW_PERMEAMETER, ALONG_X);
    omp_set_num_threads(3);
    CHECK_EQUAL(solve_with(&labels, MORPH_FLOW_PERMEAMETER, ALONG_X).permeability[0],
                one.permeability[0]);
    omp_set_num_threads(threads);
    morph_labels_release(&labels);
}

TEST(the_fields_obey_darcys_law_in_si_units) {
    enum { SIDE = 12 };
    const double edge = 2e-6, viscosity = 1e-3, gradient = 500;
    for (int axis = 0; axis < 3; axis++) {
        morph_labels labels;
        media_smooth((int64_t[]){SIDE, SIDE, SIDE}, 2, 0.7, 5, &labels);
        for (int a = 0; a < 3; a++)
            labels.volume.header.voxel_size[a] = edge;
        morph_volume fields[2] = {0};
        morph_flow_options options = {
            .viscosity = viscosity,
            .pressure_gradient = gradient,
            .solve = {.tolerance = 1e-8, .fields = {.take = media_keep_field, .context = fields}}};
        options.solve.axes[axis] = options.solve.fields.wanted[0][axis] =
            options.solve.fields.wanted[1][axis] = true;
        morph_flow flow;
        REQUIRE_OK(morph_flow_solve(&labels, &options, &flow));
        const float *pressure = fields[MORPH_SCALAR_FIELD].data,
                    *velocity = fields[MORPH_VECTOR_FIELD].data;
        double mean = 0, sums[SIDE] = {0}, counts[SIDE] = {0};
        for (int i = 0; i < SIDE * SIDE * SIDE; i++) {
            const int layer = i / (axis == 0 ? 1 : axis == 1 ? SIDE : SIDE * SIDE) % SIDE;
            mean += (double)velocity[3 * i + axis] / (SIDE * SIDE * SIDE);
            sums[layer] += isnan(pressure[i]) ? 0 : pressure[i];
            counts[layer] += !isnan(pressure[i]);
        }
        CHECK_NEAR(mean, flow.permeability[axis] * edge * edge / viscosity * gradient, 1e-4);
        CHECK_NEAR(sums[0] / counts[0] - sums[SIDE - 1] / counts[SIDE - 1],
                   gradient * (SIDE - 1) * edge, 1e-5);
        morph_volume_release(&fields[0]);
        morph_volume_release(&fields[1]);
        morph_labels_release(&labels);
    }
}

/* The mean velocity in a square duct of side a is 0.035144 a^2 times the gradient over the
 * viscosity (Boussinesq's series). The lattice adds less than the 1/12 that it adds in a slit. */
TEST(an_empty_tube_is_a_square_duct) {
    double sum = 0;
    for (int n = 1; n < 100; n += 2)
        sum += tanh(n * M_PI / 2) / pow(n, 5);
    const double duct = (1 - 192 / pow(M_PI, 5) * sum) / 12;
    for (int side = 8; side <= 32; side *= 2) {
        morph_labels labels;
        media_noise((int64_t[]){5, side, side}, 1, 1, &labels);
        const morph_flow flow = solve_with(&labels, MORPH_FLOW_TUBE, ALONG_X);
        CHECK_WITHIN(flow.permeability[0], duct * side * side + 1.0 / 24, 1.0 / 24);
        morph_labels_release(&labels);
    }
}
