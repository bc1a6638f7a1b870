#include "libmorph/image/resample.h"
#include "tests/libmorph/image/support_volumes.h"

#include <math.h>

static const morph_phases grey = {0};

static double ramp(const double slope[3], const int64_t size[3], int64_t x, int64_t y, int64_t z) {
    return slope[0] * (x - (size[0] - 1) / 2.0) + slope[1] * (y - (size[1] - 1) / 2.0) +
           slope[2] * (z - (size[2] - 1) / 2.0);
}

static morph_volume make_ramp(const double slope[3]) {
    morph_volume volume = image_blank(24, 20, 18, MORPH_F32);
    EACH_VOXEL(volume.header.size) {
        image_set(&volume, i, ramp(slope, volume.header.size, x, y, z));
    }
    return volume;
}

/* The largest departure from a ramp, `margin` voxels or more from the faces. Releases the volume.
 */
static double departure(morph_volume volume, const double slope[3], int margin) {
    const int64_t *n = volume.header.size;
    double worst = 0;
    EACH_VOXEL(n) {
        if (x >= margin && y >= margin && z >= margin && x < n[0] - margin && y < n[1] - margin &&
            z < n[2] - margin)
            worst = test_worse(worst, fabs(image_at(&volume, x, y, z) - ramp(slope, n, x, y, z)));
    }
    morph_volume_release(&volume);
    return worst;
}

TEST(rescaling_keeps_a_ramp_about_the_same_centre) {
    morph_volume volume = make_ramp((double[]){1, 2, 3});
    const double steps[][3] = {{0.5, 0.5, 0.5}, {1, 0.7, 0.41}, {2, 1, 0.9}, {0.8, 1, 2}};
    for (int trial = 0; trial < 4; trial++) {
        const double *step = steps[trial];
        morph_slices *slices = image_slices(&volume);
        REQUIRE_OK(morph_slices_rescale(&slices, &grey, step));
        CHECK_EQUAL(morph_slices_header(slices)->size[2], round(18 / step[2]));
        CHECK_WITHIN(
            departure(image_load(slices), (double[]){step[0], 2 * step[1], 3 * step[2]}, 4), 0,
            1e-4);
    }
    morph_volume_release(&volume);
}

TEST(a_constant_stays_constant_up_to_the_faces_at_any_step) {
    for (int trial = 0; trial < 40; trial++) {
        morph_volume volume = image_noise(9, MORPH_U8, 7, 7);
        double step[3];
        for (int axis = 0; axis < 3; axis++)
            step[axis] = 0.3 * pow(50, test_uniform());
        morph_slices *slices = image_slices(&volume);
        REQUIRE_OK(morph_slices_rescale(&slices, &grey, step));
        morph_volume result = image_load(slices);
        double worst = 0;
        EACH_VOXEL(result.header.size) {
            worst = test_worse(worst, fabs(image_at(&result, x, y, z) - 7));
        }
        CHECK_WITHIN(worst, 0, 1e-5);
        morph_volume_release(&result);
        morph_volume_release(&volume);
    }
}

TEST(aligning_the_slope_of_a_ramp_lays_it_along_the_axis_with_no_padding) {
    for (int trial = 0; trial < 9; trial++) {
        const double slope[] = {test_uniform() - 0.5, test_uniform() - 0.5, test_uniform() - 0.5};
        const int axis = trial % 3;
        double aligned[3] = {0};
        aligned[axis] = copysign(hypot(hypot(slope[0], slope[1]), slope[2]), slope[axis]);
        morph_volume volume = make_ramp(slope);
        morph_slices *slices = image_slices(&volume);
        const morph_tensor rotation = morph_rotation_aligning(slope, axis);
        REQUIRE_OK(morph_slices_rotate(&slices, &grey, &rotation));
        CHECK(morph_header_voxels(morph_slices_header(slices)) > 24 * 20 * 18 / 8);
        CHECK_WITHIN(departure(image_load(slices), aligned, 0), 0, 1e-5);
        morph_volume_release(&volume);
    }
}

TEST(a_quarter_turn_about_z_takes_x_to_y_and_only_moves_voxels) {
    const morph_phases labels = {.count = 3, .phase = {{0, 0, "pore"}, {1, 0, "a"}, {2, 0, "b"}}};
    const morph_tensor rotation = morph_rotation_about((double[]){0, 0, 1}, 90);
    for (int trial = 0; trial < 6; trial++) {
        morph_volume volume = image_noise(9, MORPH_U8, 0, 2);
        morph_slices *slices = image_slices(&volume);
        REQUIRE_OK(morph_slices_rotate(&slices, trial % 2 ? &labels : &grey, &rotation));
        morph_volume turned = image_load(slices);
        REQUIRE(morph_header_voxels(&turned.header) == morph_header_voxels(&volume.header));
        int wrong = 0;
        EACH_VOXEL(volume.header.size) {
            wrong += image_at(&turned, volume.header.size[1] - 1 - y, x, z) !=
                     image_at(&volume, x, y, z);
        }
        CHECK_EQUAL(wrong, 0);
        morph_volume_release(&volume);
        morph_volume_release(&turned);
    }
}

TEST(a_square_turned_by_45_degrees_keeps_a_square_of_half_its_area) {
    morph_volume volume = image_blank(100, 100, 1, MORPH_U8);
    morph_slices *slices = image_slices(&volume);
    const morph_tensor rotation = morph_rotation_about((double[]){0, 0, 1}, 45);
    REQUIRE_OK(morph_slices_rotate(&slices, &grey, &rotation));
    CHECK_EQUAL(morph_slices_header(slices)->size[0], 70);
    CHECK_EQUAL(morph_slices_header(slices)->size[1], 70);
    morph_slices_close(slices);
    morph_volume_release(&volume);
}
