#include "libmorph/image/filter.h"
#include "tests/libmorph/image/support_volumes.h"

#include <math.h>

/* The middle value is the least that more than half of the cube does not exceed. */
static bool is_median(const morph_volume *volume, double value, int r, int64_t x, int64_t y,
                      int64_t z) {
    const int64_t cube[] = {2 * r + 1, 2 * r + 1, 2 * r + 1},
                  half = cube[0] * cube[1] * cube[2] / 2;
    const int64_t x0 = x - r, y0 = y - r, z0 = z - r;
    int below = 0, above = 0;
    for (int64_t i = 0; i <= 2 * half; i++) {
        const double other = image_at(volume, x0 + i % cube[0], y0 + i / cube[0] % cube[1],
                                      z0 + i / cube[0] / cube[1]);
        below += other < value;
        above += other > value;
    }
    return below <= half && above <= half;
}

TEST(the_median_has_half_of_its_cube_on_either_side_in_every_type) {
    for (int trial = 0; trial < 16; trial++) {
        const morph_type type = (morph_type)(trial / 2);
        const int radius = 1 + trial % 2;
        const int64_t most = morph_type_size(type) < 4  ? 1 << 8 * morph_type_size(type)
                             : morph_type_is_real(type) ? 1 << 20
                                                        : (int64_t)UINT32_MAX;
        morph_volume noise =
            image_blank(test_integer(1, 80), test_integer(1, 4), test_integer(1, 7), type);
        EACH_VOXEL(noise.header.size) {
            image_set(&noise, i, (double)test_integer(-most / 2, most));
        }
        morph_slices *slices = image_slices(&noise);
        REQUIRE_OK(morph_slices_median(&slices, radius));
        morph_volume median = image_load(slices);
        CHECK_EQUAL(median.header.type, type);
        int wrong = 0;
        EACH_VOXEL(noise.header.size) {
            wrong += !is_median(&noise, image_at(&median, x, y, z), radius, x, y, z);
        }
        CHECK_EQUAL(wrong, 0);
        morph_volume_release(&noise);
        morph_volume_release(&median);
    }
}

TEST(edge_preserving_diffusion_removes_noise_and_keeps_a_step_and_the_mean) {
    morph_volume noisy = image_blank(20, 16, 12, MORPH_F32);
    EACH_VOXEL(noisy.header.size) {
        image_set(&noisy, i, (x < 10 ? 50 : 200) + 20 * (test_uniform() - 0.5));
    }
    morph_slices *slices = image_slices(&noisy);
    REQUIRE_OK(morph_slices_preserve_edges(&slices, 12, 10));
    morph_volume clean = image_load(slices);
    double worst = 0, gained = 0;
    EACH_VOXEL(noisy.header.size) {
        worst = test_worse(worst, fabs(image_at(&clean, x, y, z) - (x < 10 ? 50 : 200)));
        gained += image_at(&clean, x, y, z) - image_at(&noisy, x, y, z);
    }
    CHECK_WITHIN(worst, 0, 3);
    CHECK_WITHIN(gained, 0, 0.01);
    morph_volume_release(&noisy);
    morph_volume_release(&clean);
}

/* Whether any voxel of the box within `radius` is, or is not, zero. */
static morph_volume any_in_ball(const morph_volume *volume, double radius, bool zero) {
    const int64_t *n = volume->header.size, r = (int64_t)radius;
    morph_volume found = image_blank(n[0], n[1], n[2], MORPH_U8);
    EACH_VOXEL(n) {
        for (int64_t c = z < r ? -z : -r; c <= r && z + c < n[2]; c++)
            for (int64_t b = y < r ? -y : -r; b <= r && y + b < n[1]; b++)
                for (int64_t a = x < r ? -x : -r; a <= r && x + a < n[0]; a++)
                    if ((double)(a * a + b * b + c * c) <= radius * radius &&
                        (image_at(volume, x + a, y + b, z + c) == 0) == zero)
                        image_set(&found, i, 1);
    }
    return found;
}

TEST(opening_and_closing_equal_their_definitions_and_keep_the_other_solid) {
    for (int trial = 0; trial < 16; trial++) {
        const bool opens = trial % 2;
        const double radius = 1 + 1.6 * test_uniform();
        morph_volume labels = image_noise(12, MORPH_U16, 1, 2);
        EACH_VOXEL(labels.header.size) {
            image_set(&labels, i,
                      (test_uniform() < 0.08) == opens ? 0 : 300 * image_at(&labels, x, y, z));
        }
        const morph_phases phases = {.count = 3,
                                     .phase = {{0, 0, "pore"}, {300, 0, "a"}, {600, 0, "b"}}};
        morph_slices *slices = image_slices(&labels);
        REQUIRE_OK(
            (opens ? morph_slices_open_solid : morph_slices_close_solid)(&slices, &phases, radius));
        morph_volume result = image_load(slices), blocked = any_in_ball(&labels, radius, opens);
        morph_volume covered = any_in_ball(&blocked, radius, true);
        int wrong = 0;
        EACH_VOXEL(labels.header.size) {
            const double before = image_at(&labels, x, y, z), after = image_at(&result, x, y, z);
            wrong += (after != 0) != ((image_at(&covered, x, y, z) != 0) == opens);
            wrong += before != 0 && after != 0 && after != before;
        }
        CHECK_EQUAL(wrong, 0);
        morph_volume *all[] = {&labels, &result, &blocked, &covered};
        for (int i = 0; i < 4; i++)
            morph_volume_release(all[i]);
    }
}
