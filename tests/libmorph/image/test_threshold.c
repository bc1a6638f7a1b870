#include "libmorph/image/grey_porosity.h"
#include "libmorph/image/segment.h"
#include "tests/libmorph/image/support_volumes.h"

#include <math.h>
#include <string.h>

static void add_peak(morph_bins *bins, double centre, double width, double voxels) {
    for (int i = 0; i < MORPH_BINS; i++)
        bins->voxels[i] +=
            llround(voxels / width / sqrt(2 * M_PI) * exp(-pow((i - centre) / width, 2) / 2));
}

static int found_by(const morph_bins *bins, const char *method) {
    int threshold;
    REQUIRE_OK(morph_threshold_find(bins, method, &threshold));
    return threshold;
}

TEST(two_equal_peaks_are_split_in_the_middle) {
    morph_bins bins = {.width = 1};
    add_peak(&bins, 80.5, 20, 1e7);
    add_peak(&bins, 160.5, 20, 1e7);
    const char *methods[] = {"default",  "huang",   "intermodes", "isodata", "mean",
                             "minerror", "minimum", "moments",    "otsu",    "percentile"};
    add_peak(&bins, 80, 20, 1e3); /* so that no peak is flat on top */
    add_peak(&bins, 161, 20, 1e3);
    for (size_t m = 0; m < sizeof methods / sizeof *methods; m++)
        CHECK_WITHIN(found_by(&bins, methods[m]), 120.5, 0.5);
}

TEST(counts_beyond_32_bits_give_the_same_thresholds) {
    morph_bins bins = {.width = 1}, huge = bins;
    add_peak(&bins, 60, 12, 3e5);
    add_peak(&bins, 170, 25, 1e5);
    for (int i = 0; i < MORPH_BINS; i++)
        huge.voxels[i] = bins.voxels[i] << 24;
    for (const char *const *method = morph_threshold_methods; *method; method++)
        CHECK_EQUAL(found_by(&huge, *method), found_by(&bins, *method));
}

TEST(every_method_splits_two_levels_and_refuses_one) {
    const morph_bins two = {.voxels = {[3] = 5, [200] = 900}}, one = {.voxels = {[7] = 9}};
    int threshold[2];
    for (const char *const *method = morph_threshold_methods; *method; method++) {
        CHECK_EQUAL(found_by(&two, *method), 199);
        CHECK_FAILS(morph_threshold_find(&one, *method, threshold), "constant");
    }
    CHECK_FAILS(morph_threshold_multilevel(&two, 2, threshold), "only 2 grey levels");
}

static double spread_within(const morph_bins *bins, int first, int second) {
    double voxels[3] = {0}, sum[3] = {0}, spread = 0;
    for (int i = 0; i < MORPH_BINS; i++) {
        voxels[(i > first) + (i > second)] += (double)bins->voxels[i];
        sum[(i > first) + (i > second)] += (double)bins->voxels[i] * i;
        spread += (double)bins->voxels[i] * i * i;
    }
    for (int k = 0; k < 3; k++)
        spread -= voxels[k] > 0 ? sum[k] * sum[k] / voxels[k] : 0;
    return spread;
}

TEST(multilevel_otsu_is_as_good_as_trying_every_pair) {
    for (int trial = 0; trial < 5; trial++) {
        morph_bins bins = {0};
        for (int i = 0; i < 40; i++)
            bins.voxels[i] = test_integer(0, 1) * test_integer(1, 1000);
        double least = INFINITY;
        for (int first = 0; first < 40; first++)
            for (int second = first + 1; second < 40; second++)
                least = fmin(least, spread_within(&bins, first, second));
        int found[2];
        REQUIRE_OK(morph_threshold_multilevel(&bins, 2, found));
        CHECK_NEAR(spread_within(&bins, found[0], found[1]), least, 1e-12);
        REQUIRE_OK(morph_threshold_multilevel(&bins, 1, found));
        CHECK_EQUAL(found[0], found_by(&bins, "otsu"));
    }
}

TEST(the_histogram_porosity_counts_part_filled_voxels_by_their_share) {
    /* Pure pore at 20, pure solid at 220, and voxels a quarter pore at 170. */
    const morph_bins bins = {.voxels = {[20] = 100, [170] = 200, [220] = 700}, .width = 1};
    morph_bins inverted = {.width = 1};
    for (int i = 0; i < MORPH_BINS; i++)
        inverted.voxels[255 - i] = bins.voxels[i];
    morph_grey_porosity found;
    morph_grey_porosity_options options = {.has_minor_level = true, .minor_level = 20};
    REQUIRE_OK(morph_grey_porosity_find(&bins, &options, &found));
    CHECK_NEAR(found.porosity, 0.15, 1e-12);
    CHECK_EQUAL(found.major_level, 220);
    CHECK_FAILS(morph_grey_porosity_find(&inverted, &options, &found), "not above the main peak");
    options.minor_level = 235;
    REQUIRE_OK(morph_grey_porosity_find(&inverted, &options, &found));
    CHECK_NEAR(found.porosity, 0.85, 1e-12);
    options.bright_pores = true;
    REQUIRE_OK(morph_grey_porosity_find(&inverted, &options, &found));
    CHECK_NEAR(found.porosity, 0.15, 1e-12);
}

TEST(a_pile_of_clipped_voxels_is_not_the_main_peak) {
    morph_bins bins = {.voxels = {[0] = 50000}, .width = 1};
    add_peak(&bins, 60, 8, 8e5);
    add_peak(&bins, 190, 20, 1.5e5);
    morph_grey_porosity found;
    REQUIRE_OK(morph_grey_porosity_find(&bins, &(morph_grey_porosity_options){0}, &found));
    CHECK(found.major_level > 36 && found.major_level < 60);
}

static morph_volume noise_of_type(morph_type type) {
    const int64_t most = morph_type_size(type) == 1 ? 127 : 30000;
    return image_noise(
        30, type, type == MORPH_U8 || type == MORPH_U16 || type == MORPH_U32 ? 0 : -most, most);
}

TEST(each_bin_holds_the_voxels_up_to_its_top_in_every_type) {
    for (morph_type type = MORPH_U8; type <= MORPH_F64; type++) {
        morph_volume noise = noise_of_type(type);
        morph_slices *slices = image_slices(&noise);
        morph_histogram histogram;
        REQUIRE_OK(morph_histogram_count(slices, NULL, &histogram));
        const morph_bins bins = morph_histogram_bins(&histogram);
        const int bin = (int)test_integer(20, 120);
        int64_t binned = 0, below = 0;
        for (int i = 0; i <= bin; i++)
            binned += bins.voxels[i];
        EACH_VOXEL(noise.header.size) {
            below += image_at(&noise, x, y, z) <= bins.top[bin];
        }
        CHECK_EQUAL(binned, below);
        CHECK_NEAR(morph_histogram_share(&histogram, bins.top[bin]),
                   (double)below / (double)morph_header_voxels(&noise.header), 1e-15);
        CHECK(bins.top[bin] <= bins.origin + (bin + 0.5) * bins.width);
        morph_histogram_release(&histogram);
        morph_slices_close(slices);
        morph_volume_release(&noise);
    }
}

TEST(a_label_is_the_number_of_thresholds_below_the_value_in_every_type) {
    for (int trial = 0; trial < 16; trial++) {
        morph_volume noise = noise_of_type((morph_type)(trial / 2));
        const morph_segment_options options = {
            5, {-1e300, -20.5, 0, 99.9, 1e300}, trial % 2, MORPH_NAN_REFUSED, {0}, false};
        morph_segment_summary summary;
        morph_slices *slices = image_slices(&noise);
        REQUIRE_OK(morph_slices_segment(&slices, &options, &summary));
        morph_volume labels = image_load(slices);
        int64_t wrong = 0, voxels[6] = {0};
        EACH_VOXEL(noise.header.size) {
            int label = 0;
            for (int k = 0; k < options.count; k++)
                label += (image_at(&noise, x, y, z) > options.threshold[k]) != options.bright_pores;
            wrong += image_at(&labels, x, y, z) != label;
            voxels[label]++;
        }
        CHECK_EQUAL(wrong, 0);
        CHECK(memcmp(voxels, summary.voxels, sizeof voxels) == 0);
        morph_volume_release(&labels);
        morph_volume_release(&noise);
    }
}
