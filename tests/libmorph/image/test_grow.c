#include "libmorph/image/grow.h"
#include "tests/libmorph/image/support_phantoms.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static phantom_score score_of(const test_phantom *scan, int phases, bool grown) {
    return phantom_score_labels(scan, phantom_segment(scan, &scan->grey, phases, grown));
}

TEST(three_phases_have_at_most_half_the_errors_of_otsu) {
    static const double blurs[] = {0.7, 1, 1.5}, noises[] = {3, 6, 10, 16};
    static const double shares[][2] = {
        {0.3, 0.3}, {0.25, 0.15}, {0.15, 0.2}, {0.4, 0.2}, {0.2, 0.4}};
    for (int n = 0; n < 12; n++) {
        const bool flat = n % 5 == 4;
        test_phantom scan =
            phantom_make((phantom_recipe){{flat ? 200 : 40, flat ? 180 : 36, flat ? 1 : 32},
                                          (flat ? 5 : 2.5) + blurs[n % 3],
                                          shares[n % 5][0],
                                          shares[n % 5][1],
                                          .blur = blurs[n % 3],
                                          .noise = noises[n % 4]});
        CHECK_WITHIN(score_of(&scan, 3, true).wrong, 0, score_of(&scan, 3, false).wrong / 2);
        phantom_release(&scan);
    }
}

/* Slabs of pore, solid, middle and pore again: the first edge passes through the middle grey. */
TEST(an_edge_between_the_outer_phases_gets_no_film) {
    static const int phases[] = {0, 2, 1, 0};
    static const double levels[] = {PHANTOM_PORE, PHANTOM_MIDDLE, PHANTOM_SOLID};
    for (int n = 0; n < 3; n++) {
        test_phantom scan = phantom_make((phantom_recipe){{48, 20, 20}, 2, 0.5, .noise = 1});
        EACH_VOXEL(scan.grey.header.size) {
            double value = PHANTOM_PORE + 4 * phantom_normal();
            for (int k = 1; k < 4; k++)
                value += (levels[phases[k]] - levels[phases[k - 1]]) / 2 *
                         erfc((12 * k - 0.5 - (double)x) / (0.8 + 0.5 * n) / M_SQRT2);
            image_set(&scan.grey, i, value);
            ((uint8_t *)scan.truth.data)[i] = (uint8_t)phases[x / 12];
        }
        for (int grown = 0; grown < 2; grown++) {
            morph_volume labels = phantom_segment(&scan, &scan.grey, 3, grown);
            double film = 0; /* its thickness */
            EACH_VOXEL(labels.header.size)
            film += (x < 18 && ((uint8_t *)labels.data)[i] == 1) / 400.0;
            if (grown)
                CHECK_WITHIN(film, 0, 0.02);
            else
                CHECK(film > 0.5);
            CHECK(phantom_score_labels(&scan, labels).wrong < (grown ? 0.005 : 1));
        }
        phantom_release(&scan);
    }
}

TEST(a_real_coat_stays) {
    for (int n = 0; n < 2; n++) {
        test_phantom scan = phantom_make(
            (phantom_recipe){{40, 40, 32}, 2.5, 0.2, 0.5, true, .blur = 0.7 * n, .noise = 3});
        CHECK_WITHIN(score_of(&scan, 3, true).wrong, 0, score_of(&scan, 3, false).wrong + 1e-4);
        phantom_release(&scan);
    }
}

TEST(two_phases_keep_their_porosity_in_strong_noise) {
    for (int n = 0; n < 4; n++) {
        const double porosity = n % 2 ? 0.15 : 0.7;
        test_phantom scan = phantom_make(
            (phantom_recipe){{40, 40, 32}, 2.2, porosity, .blur = 0.8, .noise = 20 + 15 * n});
        const phantom_score grown = score_of(&scan, 2, true);
        CHECK_WITHIN(grown.porosity, porosity, 0.015);
        CHECK_WITHIN(grown.wrong, 0, score_of(&scan, 2, false).wrong / 2);
        phantom_release(&scan);
    }
}

TEST(neither_the_outside_nor_the_threads_change_what_grows) {
    const int threads = omp_get_max_threads();
    test_phantom scan = phantom_make(
        (phantom_recipe){{192, 180, 6}, 3, 0.3, 0.3, .core = true, .blur = 1, .noise = 8});
    omp_set_num_threads(1);
    morph_volume first = phantom_segment(&scan, &scan.grey, 3, true);
    EACH_VOXEL(scan.grey.header.size)
    if (!((uint8_t *)scan.inside.data)[i])
        image_set(&scan.grey, i, i % 2 ? NAN : 1000 * test_uniform());
    omp_set_num_threads(3);
    morph_volume second = phantom_segment(&scan, &scan.grey, 3, true);
    omp_set_num_threads(threads);
    CHECK(memcmp(first.data, second.data, (size_t)morph_header_voxels(&first.header)) == 0);
    CHECK_WITHIN(phantom_score_labels(&scan, first).wrong, 0, score_of(&scan, 3, false).wrong / 2);
    morph_volume_release(&second);
    phantom_release(&scan);
}

TEST(tiny_volumes_grow_or_say_that_a_phase_has_no_seed) {
    int grown = 0;
    for (int n = 0; n < 40; n++) {
        morph_volume volume = image_noise(n % 2 ? 3 : 9, (morph_type)(n % 8), 0, 100);
        morph_slices *slices = image_slices(&volume);
        morph_segment_options options = {.count = 1 + n % 3, .threshold = {45, 50, 55}};
        morph_error *error = morph_slices_grow(&slices, &options, n % 5 == 0, NULL);
        grown += !error;
        if (error)
            CHECK_FAILS(error, "no voxel to grow from");
        for (int k = 1; k < options.count; k++)
            CHECK(options.threshold[k] > options.threshold[k - 1]);
        morph_slices_close(slices);
        morph_volume_release(&volume);
    }
    CHECK(grown >= 10);
}
