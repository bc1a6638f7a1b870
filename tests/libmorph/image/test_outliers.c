#include "libmorph/image/comparison.h"
#include "libmorph/image/peaks.h"
#include "tests/libmorph/sample/support_scans.h"

#include <math.h>
#include <string.h>

enum { SIDE = 40, VOXELS = SIDE * SIDE * SIDE };

/* Two normal peaks of width 20, at 1000 and `bright`. */
static morph_volume two_peaks(morph_type type, double porosity, double bright) {
    morph_volume scan = image_blank(SIDE, SIDE, SIDE, type);
    for (int i = 0; i < VOXELS; i++)
        image_set(&scan, i, (test_uniform() < porosity ? 1000 : bright) + 20 * scan_normal());
    return scan;
}

static morph_histogram count(const morph_volume *scan, const morph_mask *mask) {
    morph_slices *slices = image_slices(scan);
    morph_histogram histogram;
    morph_slices_set_mask(slices, mask);
    REQUIRE_OK(morph_histogram_count(slices, NULL, &histogram));
    morph_slices_close(slices);
    return histogram;
}

/* Every method, and the histogram porosity, sees only the bins. */
TEST(a_few_far_voxels_leave_the_bins_as_they_are_without_them) {
    const morph_type types[] = {MORPH_U16, MORPH_I16, MORPH_I32, MORPH_F32, MORPH_F64};
    for (int trial = 0; trial < 20; trial++) {
        morph_volume scan = two_peaks(types[trial / 4], 0.25, 1400);
        const int kind = trial % 4, wild = kind == 0 ? 400 : (int)test_integer(1, 60);
        uint8_t inside[SIDE * SIDE];
        for (int i = 0; i < SIDE * SIDE; i++)
            inside[i] = i >= wild;
        for (int i = 0; i < wild; i++)
            image_set(&scan, i,
                      kind == 0   ? 65535
                      : kind == 1 ? 0
                      : kind == 2 ? 1900 + 30000 * test_uniform()
                                  : (i % 2 ? -1 : 1) * pow(10, 4 + 30 * test_uniform()));
        morph_mask *mask;
        REQUIRE_OK(morph_mask_create(scan.header.size, &mask));
        REQUIRE_OK(morph_mask_put(mask, 0, inside));
        morph_histogram with = count(&scan, NULL), without = count(&scan, mask);
        CHECK_EQUAL(with.outliers, wild);
        CHECK_EQUAL(with.voxels, VOXELS);
        CHECK_EQUAL(without.outliers + without.not_finite, 0);
        CHECK_EQUAL(without.voxels, VOXELS - wild);
        const morph_bins bins[2] = {morph_histogram_bins(&with), morph_histogram_bins(&without)};
        for (int bin = 0; bin < MORPH_BINS; bin++) {
            CHECK_EQUAL(bins[0].voxels[bin], bins[1].voxels[bin]);
            CHECK_EQUAL(bins[0].top[bin], bins[1].top[bin]);
        }
        morph_histogram_release(&with);
        morph_histogram_release(&without);
        morph_mask_free(mask);
        morph_volume_release(&scan);
    }
}

TEST(a_rare_phase_bytes_and_the_only_other_value_are_no_outliers) {
    morph_volume scans[] = {two_peaks(MORPH_U16, 0.004, 3000), two_peaks(MORPH_F32, 0.996, 3000),
                            image_blank(SIDE, SIDE, SIDE, MORPH_U8),
                            image_blank(SIDE, SIDE, SIDE, MORPH_F32),
                            image_blank(SIDE, SIDE, SIDE, MORPH_U16)};
    for (int i = 0; i < VOXELS; i++)
        image_set(&scans[2], i, (double)test_integer(20, 40));
    for (int k = 0; k < 5; k++) {
        if (k >= 2)
            image_set(&scans[k], 7, 255);
        morph_histogram histogram = count(&scans[k], NULL);
        CHECK_EQUAL(histogram.outliers, 0);
        morph_histogram_release(&histogram);
        morph_volume_release(&scans[k]);
    }
}

TEST(a_threshold_is_plausible_between_two_peaks_and_not_on_a_flank_or_in_a_single_peak) {
    for (int trial = 0; trial < 9; trial++) {
        const int widths = trial / 3 * 7; /* between the peaks */
        const double bright = 1000 + 20 * widths;
        morph_volume scan = two_peaks(MORPH_U16, 0.15 + 0.3 * (trial % 3), bright);
        morph_histogram histogram = count(&scan, NULL);
        const morph_bins bins = morph_histogram_bins(&histogram);
        morph_comparison comparison;
        REQUIRE_OK(morph_comparison_make(&histogram, false, &comparison));
        CHECK_EQUAL(morph_peaks_count(&bins), widths ? 2 : 1);
        for (int m = 0; m < MORPH_THRESHOLD_METHODS; m++) {
            const double t = comparison.threshold[m], clearance = fmin(t - 1000, bright - t) / 20;
            if (!(clearance > 1.5) || clearance > 3.2)
                CHECK_EQUAL(comparison.plausible[m], clearance > 1.5);
            if (widths && strcmp(morph_threshold_methods[m], "otsu") == 0)
                CHECK(comparison.plausible[m]);
        }
        morph_histogram_release(&histogram);
        morph_volume_release(&scan);
    }
}
