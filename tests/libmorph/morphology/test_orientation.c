#include "libmorph/generate/shapes.h"
#include "libmorph/morphology/orientation.h"
#include "tests/harness/unit.h"

#include <math.h>

static morph_tensor tensor_of(morph_shape shape) {
    morph_labels labels;
    REQUIRE_OK(morph_shape_labels(&shape, &labels));
    const morph_region solid = morph_region_of(&labels, 1);
    morph_tensor tensor;
    REQUIRE_OK(morph_orientation_tensor(&solid, false, shape.radius, &tensor));
    morph_labels_release(&labels);
    return tensor;
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

TEST(parallel_fibres_are_found_within_two_degrees_and_turned_onto_an_axis) {
    for (int trial = 0; trial < 16; trial++) {
        const bool flat = trial % 4 == 0;
        const double turn = 2 * M_PI * test_uniform(), up = flat ? 0 : test_uniform();
        const morph_shape fibres = {
            MORPH_SHAPE_FIBRES,
            {flat ? 160 : 48, flat ? 160 : 48, flat ? 1 : 48},
            .radius = 2 + trial % 3,
            .porosity = 0.8,
            .seed = trial,
            .direction = {sqrt(1 - up * up) * cos(turn), sqrt(1 - up * up) * sin(turn), up}};
        morph_tensor tensor = tensor_of(fibres), directions = {0};
        double values[3], along_an_axis = 0;
        morph_tensor_principal(&tensor, values, &directions);
        CHECK(values[0] > 0.9);
        const double cosine = fabs(dot(directions.entry[0], fibres.direction));
        CHECK_WITHIN(acos(cosine > 1 ? 1 : cosine) * 180 / M_PI, 0, 2);
        const morph_alignment alignment = morph_orientation_alignment(&tensor);
        for (int axis = 0; axis < 3; axis++)
            along_an_axis =
                fmax(along_an_axis, fabs(dot(alignment.matrix.entry[axis], fibres.direction)));
        CHECK(along_an_axis > cos(2 * M_PI / 180));
    }
}

TEST(a_flat_felt_and_plates_lie_in_their_plane) {
    const morph_tensor felt = tensor_of(
        (morph_shape){MORPH_SHAPE_FIBRES, {96, 96, 48}, .radius = 2.5, .spread = {M_PI / 2, 0}});
    CHECK_WITHIN(felt.entry[2][2], 0, 0.04);
    CHECK_WITHIN(felt.entry[0][0], 0.5, 0.1);
    const morph_tensor plates =
        tensor_of((morph_shape){MORPH_SHAPE_LAYERS, {24, 12, 12}, .period = 12});
    CHECK_WITHIN(plates.entry[1][1], 0.5, 1e-4);
    CHECK_WITHIN(plates.entry[2][2], 0.5, 1e-4);
}

TEST(alignment_undoes_a_small_turn_of_a_tensor_with_three_values) {
    const double c = cos(0.3), s = sin(0.3);
    const morph_tensor turn = {3, {{c, 0, s}, {0, 1, 0}, {-s, 0, c}}},
                       back = {3, {{c, 0, -s}, {0, 1, 0}, {s, 0, c}}};
    const morph_tensor aligned = {3, {{0.3, 0, 0}, {0, 0.6, 0}, {0, 0, 0.1}}};
    const morph_tensor half = morph_tensor_product(&turn, &aligned),
                       tensor = morph_tensor_product(&half, &back);
    const morph_alignment alignment = morph_orientation_alignment(&tensor);
    CHECK_NEAR(alignment.angle, 0.3, 1e-9);
    CHECK_NEAR(alignment.axis[1], -1, 1e-9);
    for (int i = 0; i < 9; i++)
        CHECK_WITHIN(alignment.matrix.entry[i / 3][i % 3], back.entry[i / 3][i % 3], 1e-9);
}
