#include "libmorph/sample/doubts.h"
#include "tests/libmorph/sample/support_scans.h"

#include <math.h>
#include <stdio.h>

static const scan_material MATERIALS[] = {
    {{56, 56, 56}, 0.25, 2}, {{64, 48, 40}, 0.75, 2}, {{200, 160, 1}, 0.3, 2.5}};
enum { MATERIAL_COUNT = sizeof MATERIALS / sizeof *MATERIALS };

static morph_doubts doubts_of(const morph_volume *scan) {
    morph_probe *probe;
    morph_doubts doubts;
    REQUIRE_OK(morph_probe_create(&scan->header, &probe));
    for (int64_t z = scan->header.size[2] - 1; z >= 0; z--)
        morph_probe_add(probe, z, morph_volume_slice(scan, z));
    REQUIRE_OK(morph_doubts_find(probe, &(morph_doubt_options){.greys = true, .automatic = true},
                                 &doubts));
    morph_probe_free(probe);
    return doubts;
}

/* Outside, noise or a single peak, drift, cupping and rings, by their first letters. */
static const char *letters(morph_doubts doubts) {
    static char text[8];
    snprintf(text, sizeof text, "%s%s%s%s%s", doubts.outside_share ? "o" : "",
             doubts.cuts_peak || doubts.noise ? "n" : "", doubts.drift ? "d" : "",
             doubts.cupping ? "c" : "", doubts.rings ? "r" : "");
    return text;
}

typedef enum { CLEAN, DRIFT, GAIN, WAVE, CUP, RINGS, RINGS_ASIDE, NOISE, FAULTS } fault;

/* `value` is 60 in the pore and 180 in the solid; x and y are in voxels from the middle. */
static double spoil(fault kind, double value, double x, double y, const int64_t size[3],
                    const double *rings) {
    const double u = 2 * x / (double)size[0], v = 2 * y / (double)size[1];
    switch (kind) {
    case DRIFT:
        return value + 30 * v;
    case GAIN:
        return value * (1 - 0.4 * v);
    case WAVE:
        return value + 40 * sin(M_PI * v);
    case CUP:
        return value * (1 + 0.25 * (u * u + v * v));
    case RINGS:
        return value + rings[(int)hypot(x, y)];
    case RINGS_ASIDE:
        return value + rings[(int)hypot(x - 4.5, y + 3)];
    case NOISE:
        return value + 70 * scan_normal();
    default:
        return value;
    }
}

TEST(each_fault_of_a_scan_raises_its_own_doubt_and_no_other) {
    const char *expected[FAULTS] = {"", "d", "d", "d", "c", "r", "r", "n"};
    double rings[256];
    for (int k = 0; k < MATERIAL_COUNT; k++) {
        const int64_t *size = MATERIALS[k].size;
        morph_volume solid = scan_solid(MATERIALS[k]), grey = scan_grey(&solid, 0.06);
        morph_volume scan = image_blank(size[0], size[1], size[2], k % 2 ? MORPH_U16 : MORPH_F32);
        for (int r = 0; r < 256; r++)
            rings[r] = 18 * scan_normal();
        for (fault kind = 0; kind < FAULTS; kind++) {
            EACH_VOXEL(size)
            image_set(&scan, i,
                      9000 + 20 * spoil(kind, ((float *)grey.data)[i],
                                        (double)x - (double)(size[0] - 1) / 2,
                                        (double)y - (double)(size[1] - 1) / 2, size, rings));
            const morph_doubts doubts = doubts_of(&scan);
            CHECK_TEXT(letters(doubts), expected[kind]);
            if (kind == DRIFT) { /* 60 over the contrast of 120. */
                CHECK_EQUAL(doubts.drift_axis, 1);
                CHECK_NEAR(doubts.drift, 0.5, 0.2);
            }
        }
        morph_volume_release(&solid);
        morph_volume_release(&grey);
        morph_volume_release(&scan);
    }
}

TEST(a_gradient_of_porosity_is_no_drift_and_no_outside) {
    for (int trial = 0; trial < 4 * MATERIAL_COUNT; trial++) {
        const int64_t *size = MATERIALS[trial / 4].size;
        morph_volume solid = scan_field(size, 2);
        float *value = solid.data;
        EACH_VOXEL(size) {
            const double u = (2.0 * (double)x + 1) / (double)size[0] - 1,
                         v = (2.0 * (double)y + 1) / (double)size[1] - 1;
            const double along = trial % 2 ? (u + 1) / 2 : (u * u + v * v) / 2;
            value[i] = erfc(-value[i] / M_SQRT2) / 2 >
                       (trial % 4 < 2 ? 0.1 + 0.4 * along : 0.85 - 0.7 * along);
        }
        morph_volume grey = scan_grey(&solid, 0.06);
        CHECK_TEXT(letters(doubts_of(&solid)), "");
        CHECK_TEXT(letters(doubts_of(&grey)), "");
        morph_volume_release(&solid);
        morph_volume_release(&grey);
    }
}

TEST(an_outside_is_told_with_about_its_share_and_its_value) {
    morph_volume solid = scan_solid(MATERIALS[0]);
    for (scan_shape shape = SCAN_CORE_X; shape < SCAN_SHAPES; shape++) {
        morph_volume inside = scan_inside(solid.header.size, shape),
                     cut = scan_cut(&solid, &inside);
        morph_volume grey = scan_grey(&cut, 0.1);
        double share = 0;
        EACH_VOXEL(solid.header.size)
        share += !((uint8_t *)inside.data)[i] / (double)morph_header_voxels(&solid.header);
        for (int k = 0; k < 2; k++) {
            const morph_doubts doubts = doubts_of(k ? &grey : &cut);
            CHECK_TEXT(letters(doubts), "o");
            CHECK_WITHIN(doubts.outside_share, share, 0.08);
            CHECK_WITHIN(doubts.outside_value, k ? 60 : 0, k ? 12 : 0);
        }
        morph_volume_release(&inside);
        morph_volume_release(&cut);
        morph_volume_release(&grey);
    }
    morph_volume_release(&solid);
}

TEST(noise_alone_is_a_single_peak_even_when_it_is_smoothed) {
    for (int k = 0; k < 2 * MATERIAL_COUNT; k++) {
        morph_volume noise = scan_field(MATERIALS[k / 2].size, k % 2 ? 1.5 : 0.3);
        const morph_doubts doubts = doubts_of(&noise);
        CHECK(doubts.cuts_peak);
        CHECK_TEXT(letters(doubts), "n");
        morph_volume_release(&noise);
    }
}

TEST(tiny_and_very_long_volumes_of_any_type_are_probed_and_have_no_outside) {
    for (int trial = 0; trial < 200; trial++) {
        int64_t size[3] = {test_integer(1, 12), test_integer(1, 12), test_integer(1, 12)};
        size[trial % 3] += trial % 25 ? 0 : 5000;
        morph_volume scan = image_blank(size[0], size[1], size[2], (morph_type)(trial % 8));
        const double scale = trial % 8 >= MORPH_F32 ? pow(10, (double)test_integer(-45, 45)) : 1;
        const int64_t most = test_integer(0, 3) ? 100 : test_integer(0, 2);
        EACH_VOXEL(size)
        image_set(&scan, i, scale * (double)test_integer(0, most));
        CHECK_EQUAL(doubts_of(&scan).outside_share, 0);
        morph_volume_release(&scan);
    }
}
