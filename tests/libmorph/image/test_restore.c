#include "libmorph/image/filter.h"
#include "libmorph/image/restore.h"
#include "tests/libmorph/image/support_phantoms.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

typedef enum { RINGS, FLATTEN, DENOISE, FILTERS } filter;

static morph_volume restored(const morph_volume *grey, filter kind, const morph_mask *mask) {
    morph_slices *slices = image_slices(grey);
    morph_slices_set_mask(slices, mask);
    REQUIRE_OK(kind == RINGS     ? morph_slices_remove_rings(&slices, NULL, NULL)
               : kind == FLATTEN ? morph_slices_flatten(&slices, NULL)
                                 : morph_slices_denoise(&slices, 1));
    return image_load(slices);
}

static phantom_score score_of(const test_phantom *scan, const morph_volume *grey) {
    return phantom_score_labels(scan, phantom_segment(scan, grey, 2, false));
}

static phantom_score score_after(const test_phantom *scan, filter kind) {
    morph_volume result = restored(&scan->grey, kind, NULL);
    const phantom_score score = score_of(scan, &result);
    morph_volume_release(&result);
    return score;
}

/* Every fourth is one page. */
static phantom_recipe usual_recipe(int n) {
    static const double porosities[] = {0.25, 0.12, 0.5, 0.8, 0.35};
    const int64_t side = n % 4 == 3 ? test_integer(120, 200) : test_integer(32, 44);
    return (phantom_recipe){.size = {side, side, n % 4 == 3 ? 1 : test_integer(32, 40)},
                            .length = n % 4 == 3 ? 3.5 : 2.2,
                            .porosity = porosities[n % 5],
                            .blur = 0.6,
                            .noise = 5};
}

/* From -1 to 1 across the box. */
static double across(const int64_t size[3], int axis, int64_t x, int64_t y, int64_t z) {
    return (double)(2 * (int64_t[]){x, y, z}[axis] + 1) / (double)size[axis] - 1;
}

enum { DRIFT, OFFSET, CUP, WAVE, CUP_AND_DRIFT, SHADINGS };

static void shade(test_phantom *scan, int kind, int axis) {
    const int64_t *size = scan->grey.header.size;
    float *grey = scan->grey.data;
    EACH_VOXEL(size) {
        const double along = across(size, axis, x, y, z);
        const double round = pow(across(size, (axis + 1) % 3, x, y, z), 2) +
                             pow(across(size, (axis + 2) % 3, x, y, z), 2);
        const double gains[] = {1 + 0.5 * along, 1, 0.6 + 0.5 * round, 1 + 0.4 * sin(3 * along + 1),
                                (0.7 + 0.3 * round * round) * (1 + 0.3 * along)};
        grey[i] = (float)(gains[kind] * grey[i] + (kind == OFFSET ? 80 * along : 0));
    }
}

TEST(flattening_mends_drift_and_cupping_of_any_orientation) {
    for (int n = 0; n < SHADINGS + 3; n++) {
        phantom_recipe recipe = usual_recipe(n);
        recipe.porosity = n < SHADINGS ? 0.25 : recipe.porosity;
        test_phantom scan = phantom_make(recipe);
        const double clean = score_of(&scan, &scan.grey).wrong;
        shade(&scan, n % SHADINGS, recipe.size[2] > 1 ? n % 3 : n % 2);
        CHECK(score_of(&scan, &scan.grey).wrong > clean + 0.01);
        CHECK_WITHIN(score_after(&scan, FLATTEN).wrong, 0, fmin(clean + 0.002, 0.01));
        phantom_release(&scan);
    }
}

TEST(flattening_mends_a_cupped_core_without_a_mask) {
    for (int n = 0; n < 2; n++) {
        test_phantom scan = phantom_make((phantom_recipe){
            {56, 56, 24}, 2.2, n ? 0.45 : 0.2, .core = true, .blur = 0.6, .noise = 5});
        const double clean = score_of(&scan, &scan.grey).wrong;
        shade(&scan, CUP_AND_DRIFT, 2);
        CHECK_WITHIN(score_after(&scan, FLATTEN).wrong, 0, clean + 0.004);
        phantom_release(&scan);
    }
}

static double porosity_of_end(const morph_volume *labels, int end) {
    const int64_t *size = labels->header.size;
    double pores = 0, voxels = 0;
    EACH_VOXEL(size)
    if (4 * x / size[0] == 3 * end) {
        pores += ((const uint8_t *)labels->data)[i] == 0;
        voxels++;
    }
    return pores / voxels;
}

TEST(flattening_keeps_a_gradient_of_porosity) {
    for (int n = 0; n < 2; n++) {
        test_phantom scan = phantom_make((phantom_recipe){
            {48, 36, 36}, 2, 0.4, .gradient = n ? -1.3 : 1.3, .blur = 0.7, .noise = 6});
        shade(&scan, DRIFT, 0);
        morph_volume flat = restored(&scan.grey, FLATTEN, NULL);
        morph_volume labels = phantom_segment(&scan, &flat, 2, false);
        CHECK(fabs(porosity_of_end(&scan.truth, 0) - porosity_of_end(&scan.truth, 1)) > 0.4);
        for (int end = 0; end < 2; end++)
            CHECK_WITHIN(porosity_of_end(&labels, end), porosity_of_end(&scan.truth, end), 0.01);
        morph_volume_release(&labels);
        morph_volume_release(&flat);
        phantom_release(&scan);
    }
}

enum { SHARP, SMOOTH, GAIN, SLICEWISE, PATTERNS };

static void add_rings(test_phantom *scan, int kind, morph_ring_place place) {
    const int64_t *size = scan->grey.header.size;
    double ring[1024];
    for (int k = 0; k < 1024; k++)
        ring[k] = 26 * phantom_normal();
    float *grey = scan->grey.data;
    EACH_VOXEL(size) {
        const double radius = hypot((double)(place.axis ? x : y) - place.centre[0],
                                    (double)(place.axis == 2 ? y : z) - place.centre[1]);
        const double sharp = ring[((int64_t)radius + (kind == SLICEWISE ? 59 * z : 0)) % 1024];
        grey[i] += (float)(kind == SMOOTH ? 50 * sin(radius)
                           : kind == GAIN ? sharp * grey[i] / 150
                                          : sharp);
    }
}

TEST(rings_are_found_and_removed_round_any_axis_and_centre) {
    for (int n = 0; n < 9; n++) {
        phantom_recipe recipe = usual_recipe(n);
        const int kind = n == 8 ? SLICEWISE : n % SLICEWISE;
        if (kind == SLICEWISE)
            recipe = (phantom_recipe){{96, 96, 8}, 2.2, 0.3, .blur = 0.6, .noise = 5};
        const int64_t *size = recipe.size;
        const int axis = size[2] < 32 ? 2 : n / 2 % 3;
        const double shift = n % 2 ? 0.2 * test_uniform() : 0;
        const morph_ring_place place = {axis,
                                        false,
                                        {(double)(size[axis == 0] - 1) * (0.5 + shift),
                                         (double)(size[axis == 2 ? 1 : 2] - 1) * (0.5 - shift)}};
        test_phantom scan = phantom_make(recipe);
        add_rings(&scan, kind, place);
        CHECK(score_of(&scan, &scan.grey).wrong > 0.012);
        morph_slices *slices = image_slices(&scan.grey);
        morph_rings found;
        REQUIRE_OK(morph_slices_remove_rings(&slices, NULL, &found));
        morph_volume result = image_load(slices);
        CHECK(found.found && found.place.axis == axis);
        for (int k = 0; k < 2; k++)
            CHECK_WITHIN(found.place.centre[k], place.centre[k], 0.3);
        CHECK_WITHIN(score_of(&scan, &result).wrong, 0, 0.01);
        morph_volume_release(&result);
        phantom_release(&scan);
    }
}

TEST(a_clean_scan_has_no_rings_and_no_shading) {
    for (int n = 0; n < 5; n++) {
        phantom_recipe recipe = usual_recipe(n);
        recipe.core = n % 5 == 0;
        recipe.gradient = n % 3 == 1;
        recipe.middle = n == 4 ? 0.3 : 0;
        recipe.noise = n == 2 ? 0 : 3 + n;
        test_phantom scan = phantom_make(recipe);
        for (filter kind = RINGS; kind <= FLATTEN; kind++) {
            morph_volume result = restored(&scan.grey, kind, NULL);
            CHECK_EQUAL(phantom_distance(&result, &scan.grey), 0);
            morph_volume_release(&result);
        }
        phantom_release(&scan);
    }
}

TEST(denoising_recovers_the_porosity_at_a_contrast_of_one_and_a_half_deviations) {
    for (int n = 0; n < 6; n++) {
        phantom_recipe recipe = usual_recipe(n);
        recipe.noise = (PHANTOM_SOLID - PHANTOM_PORE) / 1.5;
        test_phantom scan = phantom_make(recipe);
        CHECK_WITHIN(score_after(&scan, DENOISE).porosity, recipe.porosity, 0.02);
        phantom_release(&scan);
    }
}

/* The shares of the noise that may be left are regression values. */
TEST(denoising_follows_the_strength_and_the_grain_of_the_noise) {
    static const struct {
        double noise, grain, left;
    } cases[] = {{4, 0, 0.75}, {20, 0, 0.5}, {80, 0, 0.3}, {20, 0.7, 0.75}, {40, 1, 0.8}};
    for (int n = 0; n < 10; n++) {
        phantom_recipe recipe = usual_recipe(n < 5 ? 0 : 3);
        recipe.length *= 1.5;
        recipe.noise = cases[n % 5].noise;
        recipe.grain = cases[n % 5].grain;
        test_phantom scan = phantom_make(recipe);
        morph_volume result = restored(&scan.grey, DENOISE, NULL);
        CHECK_WITHIN(phantom_distance(&result, &scan.clean) / recipe.noise, 0, cases[n % 5].left);
        morph_volume_release(&result);
        phantom_release(&scan);
    }
}

TEST(denoising_spares_a_scan_without_noise) {
    for (int n = 0; n < 4; n++) {
        phantom_recipe recipe = usual_recipe(n);
        recipe.noise = 0;
        recipe.blur = n % 2 ? 0.8 : 0;
        test_phantom scan = phantom_make(recipe);
        morph_volume result = restored(&scan.grey, DENOISE, NULL);
        CHECK_WITHIN(phantom_distance(&result, &scan.clean), 0, n % 2 ? 0.5 : 0);
        morph_volume_release(&result);
        phantom_release(&scan);
    }
}

TEST(the_outside_neither_changes_nor_counts_and_threads_do_not_matter) {
    const int threads = omp_get_max_threads();
    for (filter kind = RINGS; kind < FILTERS; kind++) {
        test_phantom scan = phantom_make(
            (phantom_recipe){{104, 96, 20}, 2, 0.3, .core = true, .blur = 0.6, .noise = 6});
        if (kind == RINGS)
            add_rings(&scan, SHARP, (morph_ring_place){2, false, {51.5, 47.5}});
        else
            shade(&scan, CUP, 2);
        morph_mask *mask = phantom_mask(&scan);
        const uint8_t *inside = scan.inside.data;
        float *grey = scan.grey.data;
        omp_set_num_threads(1);
        morph_volume first = restored(&scan.grey, kind, mask);
        CHECK(phantom_distance(&first, &scan.grey) > 2);
        EACH_VOXEL(scan.grey.header.size)
        grey[i] = inside[i] ? grey[i] : (float)(1000 * test_uniform());
        omp_set_num_threads(3);
        morph_volume second = restored(&scan.grey, kind, mask);
        int64_t wrong = 0;
        EACH_VOXEL(scan.grey.header.size)
        wrong += ((float *)second.data)[i] != (inside[i] ? ((float *)first.data)[i] : grey[i]);
        CHECK_EQUAL(wrong, 0);
        morph_volume_release(&first);
        morph_volume_release(&second);
        morph_mask_free(mask);
        phantom_release(&scan);
    }
    omp_set_num_threads(threads);
}

TEST(tiny_and_constant_volumes_of_every_type_give_finite_values) {
    for (int n = 0; n < 48; n++) {
        morph_volume volume = image_noise(n % 3 ? 4 : 12, (morph_type)(n % 8), 7, n % 5 ? 100 : 7);
        morph_volume result = restored(&volume, (filter)(n / 16), NULL);
        int64_t wild = 0;
        EACH_VOXEL(volume.header.size)
        wild +=
            !(fabs(image_at(&result, x, y, z) - image_at(&volume, x, y, z)) <= (n % 5 ? 200 : 0));
        CHECK_EQUAL(wild, 0);
        morph_volume_release(&result);
        morph_volume_release(&volume);
    }
}

TEST(a_median_within_a_mask_parts_the_sample_round_it_in_halves) {
    for (int n = 0; n < 16; n++) {
        morph_volume volume = image_noise(7, (morph_type)(n % 8), 0, n % 3 ? 100 : 2);
        const int64_t *size = volume.header.size;
        test_phantom scan = {.inside = image_blank(size[0], size[1], size[2], MORPH_U8)};
        EACH_VOXEL(size)
        image_set(&scan.inside, i, test_uniform() < 0.7);
        morph_mask *mask = phantom_mask(&scan);
        morph_slices *slices = image_slices(&volume);
        morph_slices_set_mask(slices, mask);
        REQUIRE_OK(morph_slices_median_within(&slices, 1));
        morph_volume result = image_load(slices);
        int64_t wrong = 0;
        EACH_VOXEL(size) {
            const double median = image_at(&result, x, y, z);
            int count[3] = {0}; /* below, at and above it */
            for (int k = 0; k < 27; k++) {
                const int64_t u = x + k % 3 - 1, v = y + k / 3 % 3 - 1, w = z + k / 9 - 1;
                const double value = image_at(&volume, u, v, w);
                count[(value >= median) + (value > median)] += image_at(&scan.inside, u, v, w) != 0;
            }
            wrong += image_at(&scan.inside, x, y, z) != 0
                         ? !count[1] || abs(count[0] - count[2]) > count[1]
                         : median != image_at(&volume, x, y, z);
        }
        CHECK_EQUAL(wrong, 0);
        morph_volume_release(&result);
        morph_volume_release(&volume);
        morph_mask_free(mask);
        phantom_release(&scan);
    }
}
