#include "libmorph/image/smooth.h"
#include "tests/libmorph/image/support_volumes.h"

#include <math.h>

static const bool all_periodic[] = {true, true, true};

static double plain_gaussian(const morph_volume *volume, double sigma, bool periodic, int64_t x,
                             int64_t y, int64_t z) {
    const int64_t *n = volume->header.size, r = (int64_t)ceil(4 * sigma);
    double sum = 0, weights = 0;
    for (int64_t c = -r; c <= r; c++)
        for (int64_t b = -r; b <= r; b++)
            for (int64_t a = -r; a <= r; a++) {
                const double weight = exp(-(double)(a * a + b * b + c * c) / (2 * sigma * sigma));
                weights += weight;
                sum += weight *
                       (periodic ? image_at(volume, (x + a + r * n[0]) % n[0],
                                            (y + b + r * n[1]) % n[1], (z + c + r * n[2]) % n[2])
                                 : image_at(volume, x + a, y + b, z + c));
            }
    return sum / weights;
}

TEST(the_gaussian_equals_the_plain_sum_mirrored_or_periodic) {
    for (int trial = 0; trial < 12; trial++) {
        const bool periodic = trial % 2;
        const double sigma = 0.3 + 0.6 * test_uniform();
        morph_volume noise = image_noise(11, MORPH_U8, 0, 255), smooth;
        REQUIRE_OK(morph_volume_smooth(&noise, sigma, periodic ? all_periodic : NULL, &smooth));
        double worst = 0;
        EACH_VOXEL(noise.header.size) {
            worst = test_worse(worst, fabs(image_at(&smooth, x, y, z) -
                                           plain_gaussian(&noise, sigma, periodic, x, y, z)));
        }
        CHECK_WITHIN(worst, 0, 2e-4);
        morph_volume_release(&noise);
        morph_volume_release(&smooth);
    }
}

/* `shape` gives the phase at a point of the unit cube. */
typedef int phase_at(double x, double y, double z);

static morph_labels sampled(phase_at *shape, int64_t side, int64_t pages) {
    morph_header header = morph_header_make(side, side, pages, MORPH_U8);
    header.voxel_size[0] = header.voxel_size[1] = header.voxel_size[2] = 1.0 / (double)side;
    morph_labels labels;
    REQUIRE_OK(morph_labels_create(&header, (const char *[]){"pore", "a", "b", NULL}, &labels));
    EACH_VOXEL(header.size) {
        morph_labels_voxels(&labels)[i] =
            (uint8_t)shape((x + 0.5) / side, (y + 0.5) / side, (z + 0.5) / pages);
    }
    morph_labels_recount(&labels);
    return labels;
}

static int coated_ball(double x, double y, double z) {
    const double radius = hypot(hypot(x - 0.49, y - 0.52), z - 0.473);
    return (radius < 0.41) + (radius < 0.24);
}

static int thin_slit(double x, double y, double z) {
    (void)x, (void)z;
    return y < 0.5 || y > 0.6;
}

TEST(refining_keeps_each_share_and_misplaces_half_as_many_voxels_as_splitting) {
    morph_labels coarse = sampled(coated_ball, 20, 20), truth = sampled(coated_ball, 60, 60), fine;
    REQUIRE_OK(morph_labels_refine(&coarse, 3, NULL, &fine));
    CHECK_NEAR(fine.volume.header.voxel_size[2], 1.0 / 60, 1e-12);
    for (int p = 0; p < 3; p++)
        CHECK_WITHIN(morph_phases_fraction(&fine.phases, p),
                     morph_phases_fraction(&coarse.phases, p), 2e-5);
    int wrong = 0, wrong_if_split = 0;
    EACH_VOXEL(truth.volume.header.size) {
        wrong += morph_labels_voxels(&fine)[i] != morph_labels_voxels(&truth)[i];
        wrong_if_split +=
            image_at(&coarse.volume, x / 3, y / 3, z / 3) != morph_labels_voxels(&truth)[i];
    }
    CHECK(wrong < wrong_if_split / 2);
    morph_labels_release(&coarse);
    morph_labels_release(&truth);
    morph_labels_release(&fine);
}

TEST(a_slit_one_voxel_wide_refines_to_exactly_the_same_slit) {
    for (int factor = 1; factor <= 4; factor++)
        for (int pages = 1; pages <= 10; pages += 9) {
            morph_labels coarse = sampled(thin_slit, 10, pages), fine;
            REQUIRE_OK(
                morph_labels_refine(&coarse, factor, factor % 2 ? all_periodic : NULL, &fine));
            CHECK_EQUAL(fine.volume.header.size[2], pages == 1 ? 1 : pages * factor);
            int wrong = 0;
            EACH_VOXEL(fine.volume.header.size) {
                wrong += morph_labels_voxels(&fine)[i] != (y / factor != 5);
            }
            CHECK_EQUAL(wrong, 0);
            morph_labels_release(&coarse);
            morph_labels_release(&fine);
        }
}

TEST(a_smoothed_indicator_keeps_the_share_of_its_phase) {
    morph_labels labels = sampled(coated_ball, 12, 12);
    morph_volume indicator;
    REQUIRE_OK(morph_labels_indicator(&labels, 1, 2, all_periodic, &indicator));
    double sum = 0;
    EACH_VOXEL(indicator.header.size) {
        sum += image_at(&indicator, x, y, z);
    }
    CHECK_NEAR(sum, (double)labels.phases.phase[1].voxels, 1e-5);
    morph_volume_release(&indicator);
    morph_labels_release(&labels);
}
