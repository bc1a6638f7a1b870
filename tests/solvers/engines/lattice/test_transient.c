#include "solvers/engines/lattice/transient.h"
#include "tests/harness/unit.h"

#include <math.h>

/* A slab 1 m thick of two layers, each half of it. The second's conductivity and capacity. */
typedef struct {
    double conductivity, capacity;
} layer;

/* With T = 0 on both faces a mode is sin(b x) / sin(b/2) in the first layer, and likewise from the
 * far face with r b in the second. This is zero when their fluxes meet. */
static double flux_jump(layer second, double b) {
    const double r = sqrt(second.capacity / second.conductivity);
    return cos(b / 2) * sin(r * b / 2) + second.conductivity * r * cos(r * b / 2) * sin(b / 2);
}

static double root_between(layer second, double low, double high) {
    for (int k = 0; k < 60; k++) {
        const double middle = (low + high) / 2;
        *(flux_jump(second, low) * flux_jump(second, middle) <= 0 ? &high : &low) = middle;
    }
    return low;
}

/* The eigenfunction series for a slab at 0 whose faces are set to 1 and 0. */
static double series(layer second, double x, double time) {
    const double r = sqrt(second.capacity / second.conductivity);
    const double flux = 1 / (0.5 + 0.5 / second.conductivity);
    double value = x < 0.5 ? 1 - flux * x : flux * (1 - x) / second.conductivity;
    for (int k = 1; k < 400; k++) {
        if (flux_jump(second, 0.1 * k) * flux_jump(second, 0.1 * (k + 1)) > 0)
            continue;
        const double b = root_between(second, 0.1 * k, 0.1 * (k + 1));
        const double far = fabs(sin(r * b / 2)) > 0.5
                               ? sin(b / 2) / sin(r * b / 2)
                               : -cos(b / 2) / (second.conductivity * r * cos(r * b / 2));
        const double norm = (0.25 - sin(b) / (4 * b)) +
                            second.capacity * far * far * (0.25 - sin(r * b) / (4 * r * b));
        const double mode = x < 0.5 ? sin(b * x) : far * sin(r * b * (1 - x));
        value -= mode * exp(-b * b * time) / (b * norm);
    }
    return value;
}

static void make_slab(int64_t voxels, int64_t pages, morph_labels *labels) {
    morph_header header = morph_header_make(voxels, 1, pages, MORPH_U8);
    for (int a = 0; a < 3; a++)
        header.voxel_size[a] = 1.0 / voxels;
    REQUIRE_OK(morph_labels_create(&header, NULL, labels));
    for (int64_t voxel = 0; voxel < voxels * pages; voxel++)
        morph_labels_voxels(labels)[voxel] = voxel % voxels >= voxels / 2;
}

static double largest_error(layer second, int64_t voxels, int64_t pages,
                            morph_transient_options options) {
    morph_labels labels;
    morph_transient transient;
    make_slab(voxels, pages, &labels);
    options.conductivity[0] = options.capacity[0] = options.inlet = options.curve_points = 1;
    options.conductivity[1] = second.conductivity;
    options.capacity[1] = second.capacity;
    options.duration = 0.125;
    REQUIRE_OK(morph_transient_march(&labels, &options, &transient));
    double error = 0;
    for (int64_t x = 0; x < voxels; x++)
        error =
            test_worse(error, fabs(((float *)transient.field.data)[x] -
                                   series(second, (x + 0.5) / voxels, transient.curve[1].time)));
    morph_volume_release(&transient.field);
    morph_labels_release(&labels);
    return error;
}

static void check_second_order(layer second) {
    for (int k = 0; k < 6; k++) {
        const morph_transient_options options = {
            .diagonals = k % 3 == 1, .march.bgk = k / 3, .factor = 1.2};
        const double coarse = largest_error(second, 24, 1 + k % 3 / 2, options);
        const double fine = largest_error(second, 48, 1 + k % 3 / 2, options);
        CHECK_WITHIN(fine, 0, 2.0 / (48 * 48));
        CHECK_WITHIN(log2(coarse / fine), 2, 0.15);
    }
}

TEST(a_slab_follows_its_series_at_second_order) {
    check_second_order((layer){1, 1});
}

TEST(two_layers_of_different_capacity_follow_their_series_at_second_order) {
    check_second_order((layer){0.4, 3});
    check_second_order((layer){2, 0.25});
}

/* Crank 1975, eq. 4.18, for a sheet of half-thickness 1 m. */
TEST(uptake_behind_one_open_face_follows_the_series) {
    morph_labels labels;
    morph_transient transient;
    make_slab(40, 1, &labels);
    const morph_transient_options options = {.conductivity = {6, 6},
                                             .capacity = {3, 3},
                                             .initial = 10,
                                             .inlet = 30,
                                             .sealed_outlet = true,
                                             .duration = 0.25,
                                             .curve_points = 5};
    REQUIRE_OK(morph_transient_march(&labels, &options, &transient));
    REQUIRE(transient.points == 6);
    for (int k = 1; k <= 5; k++) {
        const morph_transient_point point = transient.curve[k];
        double filled = 1, rate = 0;
        for (int n = 1; n < 40; n += 2) {
            const double decay = exp(-2 * n * n * M_PI * M_PI * point.time / 4);
            filled -= 8 / (n * n * M_PI * M_PI) * decay;
            rate += 4 * decay;
        }
        CHECK_NEAR(point.mean, 10 + 20 * filled, 1e-3);
        CHECK_NEAR(point.uptake, 3 * 20 * filled, 1e-3);
        CHECK_NEAR(point.inlet_flux, 3 * 20 * rate, 2e-3);
        CHECK_EQUAL(point.outlet_flux, 0);
    }
    morph_volume_release(&transient.field);
    morph_labels_release(&labels);
}
