#include "libmorph/morphology/extent.h"
#include "libmorph/morphology/granulometry.h"
#include "libmorph/volume/mask.h"
#include "tests/harness/unit.h"

#include <math.h>

enum { SIDE = 9, AREA = SIDE * SIDE, OUTSIDE = 2 };

TEST(a_mask_gives_back_gathers_and_fills_what_was_put) {
    for (int round = 0; round < 50; round++) {
        const int64_t size[3] = {test_integer(1, SIDE), test_integer(1, SIDE), 2};
        const int64_t area = size[0] * size[1];
        morph_mask *mask;
        REQUIRE_OK(morph_mask_create(size, &mask));
        CHECK_EQUAL(morph_mask_voxels(mask, 1), area);
        for (int put = 0; put < 3; put++) {
            uint8_t inside[AREA], back[AREA];
            int16_t values[AREA], packed[AREA];
            const double share = 1.2 * test_uniform() - 0.1;
            for (int64_t i = 0; i < area; i++) {
                inside[i] = test_uniform() < share ? 7 : 0;
                values[i] = (int16_t)i;
            }
            REQUIRE_OK(morph_mask_put(mask, 1, inside));
            morph_mask_get(mask, 1, back);
            const int64_t count = morph_mask_gather(mask, 1, values, sizeof *values, packed);
            morph_mask_fill(mask, 1, &(int16_t){-300}, sizeof *values, values);
            int64_t seen = 0;
            for (int64_t i = 0; i < area; i++) {
                CHECK_EQUAL(back[i], inside[i] != 0);
                CHECK_EQUAL(values[i], inside[i] ? i : -300);
                if (inside[i] && seen++ < count)
                    CHECK_EQUAL(packed[seen - 1], i);
            }
            CHECK_EQUAL(count, seen);
            CHECK_EQUAL(morph_mask_voxels(mask, 1), seen);
        }
        morph_mask_free(mask);
    }
}

static morph_labels blank_labels(int64_t nx, int64_t ny, int64_t nz) {
    const morph_header header = morph_header_make(nx, ny, nz, MORPH_U8);
    morph_labels labels;
    REQUIRE_OK(
        morph_labels_create(&header, (const char *[]){"pore", "solid", "outside", NULL}, &labels));
    return labels;
}

/* Whether the run of pore through a voxel ends, on that side, at the outside or at the box. */
static bool is_cut(const uint8_t *voxel, int64_t at, int64_t length, int64_t stride, int step) {
    for (; at >= 0 && at < length && *voxel == MORPH_PORE; at += step)
        voxel += at + step >= 0 && at + step < length ? step * stride : 0;
    return at < 0 || at == length || *voxel == OUTSIDE;
}

TEST(sections_and_cut_chords_equal_a_count_voxel_by_voxel) {
    for (int round = 0; round < 40; round++) {
        morph_labels labels =
            blank_labels(test_integer(3, SIDE), test_integer(3, SIDE), test_integer(3, SIDE));
        const int64_t *size = labels.volume.header.size, voxels = size[0] * size[1] * size[2];
        const int64_t stride[3] = {1, size[0], size[0] * size[1]};
        uint8_t *phase = morph_labels_voxels(&labels);
        for (int64_t i = 0; i < voxels; i++)
            phase[i] = test_uniform() < 0.6 ? MORPH_PORE : (uint8_t)test_integer(1, OUTSIDE);
        morph_labels_recount(&labels);
        morph_extent extent;
        REQUIRE_OK(morph_extent_measure(&labels, NULL, &extent));
        const morph_region pore = morph_region_of(&labels, MORPH_PORE);
        for (int axis = 0; axis < 3; axis++) {
            double layer[SIDE] = {0}, resistance = 0, cut = 0, measured;
            for (int64_t i = 0; i < voxels; i++) {
                const int64_t at = i / stride[axis] % size[axis];
                layer[at] += phase[i] != OUTSIDE;
                cut +=
                    phase[i] == MORPH_PORE && (is_cut(phase + i, at, size[axis], stride[axis], 1) ||
                                               is_cut(phase + i, at, size[axis], stride[axis], -1));
            }
            for (int64_t at = 0; at < size[axis]; at++)
                resistance += (double)voxels / (double)size[axis] / layer[at];
            CHECK_NEAR(extent.section[axis], (double)size[axis] / resistance, 1e-12);
            morph_sizes sizes;
            REQUIRE_OK(morph_chord_lengths(&pore, axis, &sizes, &measured));
            CHECK_NEAR(measured, cut / (double)morph_region_voxels(&pore), 1e-12);
            morph_sizes_release(&sizes);
        }
        morph_labels_release(&labels);
    }
}

TEST(a_leaning_core_is_a_prism_that_shows_its_lean) {
    for (int step = 0; step < 4; step++) {
        const double lean = 0.1 * step;
        morph_labels labels = blank_labels(48, 40, 40);
        for (int i = 0; i < 48 * 40 * 40; i++) {
            const int x = i % 48, y = i / 48 % 40, z = i / (48 * 40);
            morph_labels_voxels(&labels)[i] =
                hypot(x - 16.2 - lean * z, y - 19.7) < 14 ? 1 : OUTSIDE;
        }
        morph_labels_recount(&labels);
        morph_extent extent;
        REQUIRE_OK(morph_extent_measure(&labels, NULL, &extent));
        CHECK(morph_extent_is_prism(&extent, 2));
        CHECK(!morph_extent_is_prism(&extent, 0) && !morph_extent_is_prism(&extent, 1));
        CHECK_WITHIN(extent.lean[2], lean, 0.005);
        CHECK_NEAR(extent.section[2], M_PI * 14 * 14 / (48 * 40), 0.01);
        morph_labels_release(&labels);
    }
}
