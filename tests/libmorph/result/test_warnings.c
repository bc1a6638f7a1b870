/* A caller of the library gets the warnings that the tools print, and only where they are due. */
#include "libmorph/generate/field.h"
#include "libmorph/generate/shapes.h"
#include "libmorph/image/segment.h"
#include "libmorph/image/survey.h"
#include "libmorph/morphology/granulometry.h"
#include "libmorph/morphology/surface.h"
#include "libmorph/morphology/two_scale.h"
#include "solvers/laws/laws.h"
#include "solvers/representative/property.h"
#include "tests/libmorph/image/support_volumes.h"

#include <math.h>
#include <string.h>

static morph_result *heard;

static morph_result *ear(void) {
    return heard = morph_result_create();
}

/* Whether the last ear() got exactly one warning, which holds `part`; or none, for NULL. */
static bool said(const char *part) {
    const char *first = morph_result_warning(heard, 0);
    const bool right =
        part ? first && strstr(first, part) && !morph_result_warning(heard, 1) : !first;
    morph_result_free(heard);
    return right;
}

/* Slits across x, as wide as the walls between them. */
static morph_labels slits(int64_t width, int64_t height) {
    morph_labels labels;
    const morph_shape shape = {.size = {48, height, 1}, .period = 2.0 * width};
    REQUIRE_OK(morph_shape_labels(&shape, &labels));
    return labels;
}

TEST(coarse_voxels_and_small_boxes_are_told_with_surface_and_sizes) {
    const struct {
        int64_t width, height;
        const char *surface, *balls, *chords;
    } cases[] = {{1, 48, "only a voxel or two", "under 4 voxels", "under 4 voxels"},
                 {4, 48, NULL, NULL, NULL},
                 {12, 8, NULL, "over half the box", "50 % of the phase"}};
    for (int k = 0; k < 3; k++) {
        morph_labels labels = slits(cases[k].width, cases[k].height);
        const morph_region pore = morph_region_of(&labels, MORPH_PORE);
        morph_surface surface;
        morph_sizes sizes;
        double cut;
        REQUIRE_OK(morph_surface_measure(&pore, true, &surface));
        morph_surface_describe(&surface, &pore, 1e-6, ear());
        CHECK(said(cases[k].surface));
        REQUIRE_OK(morph_local_thickness(&pore, NULL, &sizes));
        morph_sizes_describe(&sizes, 1e-6, ear());
        CHECK(said(cases[k].balls));
        morph_sizes_release(&sizes);
        REQUIRE_OK(morph_chord_lengths(&pore, 0, &sizes, &cut));
        morph_chords_describe(&sizes, cut, 1e-6, ear());
        CHECK(said(cases[k].chords));
        morph_sizes_release(&sizes);
        morph_labels_release(&labels);
    }
}

TEST(a_sample_or_a_box_that_is_not_representative_is_told) {
    const morph_rev_property property = {.kind = MORPH_REV_SURFACE};
    morph_rev_options options = morph_rev_options_for(&property);
    options.tolerance = 0.05;
    const morph_scale scale = {1, "1"};
    morph_rev study = {.value = 2, .error = 0.2, .edge = 300};
    morph_rev_describe(&study, &options, scale, 0, ear());
    CHECK(said("its surface is only good to 20.0 %, and 5 % would need an edge of 300"));
    study.edge = INFINITY;
    morph_rev_describe(&study, &options, scale, 0, ear());
    CHECK(said("graded"));
    study.representative = true;
    morph_rev_describe(&study, &options, scale, 0, ear());
    CHECK(said(NULL));
    for (int far = 0; far < 2; far++) {
        morph_rev_describe_box(&study, &options, &(morph_box){0}, far ? 2.2 : 2.05, scale, ear());
        CHECK(said(far ? "no box tried" : NULL));
    }
}

TEST(a_law_that_does_not_suit_its_points_is_told) {
    morph_law law = {.kind = MORPH_LAW_BLEND, .pore = 1, .solid = 0.1};
    morph_law_quality quality;
    const double porosity[] = {0.2, 0.5, 0.8};
    const double values[][3] = {{0.2, 0.4, 0.6}, {0.29, 0.4, 0.6}};
    for (int k = 0; k < 2; k++) {
        REQUIRE_OK(morph_law_fit(&law, porosity, values[k], 3, &quality));
        morph_law_describe(&law, &quality, "1", ear());
        CHECK(said(k ? "1 of 3 points lie outside" : NULL));
    }
    morph_law_warn(&(morph_law_quality){.at_limit = true}, ear());
    CHECK(said("end of its range"));
}

TEST(a_single_scale_and_an_untypical_wall_are_told) {
    morph_labels labels = slits(4, 16), wall;
    morph_two_scale scales;
    REQUIRE_OK(morph_two_scale_split(&labels, 0.1, &scales));
    morph_two_scale_warn(&scales, 0.1, ear());
    CHECK(said("only one scale"));
    for (int k = 0; k < 2; k++) {
        scales.wall_porosity = 0.1 * k;
        REQUIRE_OK(morph_two_scale_cut_wall(&labels, &scales, &wall, ear()));
        CHECK(said(k ? "4 voxels across, has porosity 0.000 but the whole wall 0.100" : NULL));
        morph_labels_release(&wall);
    }
    morph_labels_release(&scales.coarse);
    morph_labels_release(&labels);
}

TEST(a_generator_that_misses_its_aim_is_told) {
    morph_labels labels = slits(4, 4);
    for (int k = 0; k < 2; k++) {
        morph_field_warn(&(morph_field_options){.size = {30, 30, 1}, .length = {9, 9 + 2 * k, 9}},
                         ear());
        CHECK(said(k ? "along y" : NULL));
        morph_shape_warn(&(morph_shape){.porosity = k ? 0.52 : 0.505}, &labels, ear());
        CHECK(said(k ? "porosity of 0.5000" : NULL));
    }
    morph_labels_release(&labels);
}

TEST(a_doubtful_segmentation_is_told) {
    const morph_header header = morph_header_make(10, 10, 1, MORPH_U8);
    morph_segment_summary summary = {.voxels = {40, 60}};
    morph_segment_warn(&summary, &header, NAN, ear());
    CHECK(said(NULL));
    morph_segment_warn(&summary, &header, 0.3, ear());
    CHECK(said("0.4000, not 0.3"));
    summary.outside_share = 0.21;
    morph_segment_warn(&summary, &header, 0.4, ear());
    CHECK(said("(21 % of the volume) count as pore"));
    morph_segment_warn(&(morph_segment_summary){.voxels = {100}}, &header, NAN, ear());
    CHECK(said("every voxel is pore"));
}

TEST(voxels_that_are_left_out_are_told) {
    morph_volume volume = image_blank(4, 4, 1, MORPH_F32);
    for (int k = 0; k < 2; k++) {
        image_set(&volume, 5, k ? NAN : 1);
        morph_slices *slices = image_slices(&volume);
        morph_survey survey;
        morph_histogram histogram;
        REQUIRE_OK(morph_slices_survey(slices, NULL, NULL, &survey));
        morph_survey_warn(&survey, ear());
        CHECK(said(k ? "1 NaN and 0 infinite" : NULL));
        morph_slices_close(slices);
        slices = image_slices(&volume);
        REQUIRE_OK(morph_histogram_count(slices, NULL, &histogram));
        morph_histogram_warn(&histogram, slices, ear());
        CHECK(said(k ? "(1) are left out" : NULL));
        morph_histogram_release(&histogram);
        morph_slices_close(slices);
    }
    morph_volume_release(&volume);
}
