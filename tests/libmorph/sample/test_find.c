/* The expected porosities are counted within the shape that the sample was cut to. */
#include "libmorph/image/inscribed.h"
#include "libmorph/sample/envelope_private.h"
#include "tests/libmorph/sample/support_scans.h"

#include <math.h>

static const scan_material ROCK = {{56, 56, 56}, 0.25, 1.7}, PAGE = {{240, 240, 1}, 0.3, 2};

static void check_shape(const morph_volume *solid, scan_shape shape) {
    morph_volume inside = scan_inside(solid->header.size, shape);
    morph_volume scans[2] = {scan_cut(solid, &inside)};
    scans[1] = scan_grey(&scans[0], 0.06);
    for (int grey = 0; grey < 2; grey++) {
        const scan_outcome result = scan_find(&scans[grey], solid, &inside);
        test_check(result.found == (shape != SCAN_FULL) && fabs(result.porosity_error) < 0.03,
                   __FILE__, __LINE__, "shape %d, grey %d, porosity off by %g: %s", shape, grey,
                   result.porosity_error, result.description);
        if (shape < SCAN_TILTED_CORE && solid->header.size[2] > 1)
            CHECK_WITHIN(result.misplaced, 0, 0.005);
        morph_volume_release(&scans[grey]);
    }
    morph_volume_release(&inside);
}

TEST(cores_and_slabs_have_their_porosity_within_3_percent_in_grey_and_in_labels) {
    const scan_material materials[] = {ROCK, {{48, 48, 48}, 0.45, 1.3}};
    for (int k = 0; k < 2; k++) {
        morph_volume solid = scan_solid(materials[k]);
        for (scan_shape shape = 0; shape < SCAN_SHAPES; shape++)
            check_shape(&solid, shape);
        morph_volume_release(&solid);
    }
}

TEST(so_have_the_sections_of_a_2d_image) {
    const scan_shape shapes[] = {SCAN_FULL, SCAN_CORE_Z, SCAN_FLAT_SLAB, SCAN_CURVED_SLAB};
    morph_volume solid = scan_solid(PAGE);
    for (int k = 0; k < 4; k++)
        check_shape(&solid, shapes[k]);
    morph_volume_release(&solid);
}

TEST(a_straight_core_and_a_flat_face_are_found_to_the_voxel_and_named) {
    const scan_shape shapes[] = {SCAN_CORE_X, SCAN_CORE_Z, SCAN_FLAT_SLAB, SCAN_FULL};
    /* pi / 4 times 0.9^2 and 0.95^2, and 45 slices of 56. */
    const char *names[] = {"a core along x, 64 % of the box", "a core along z, 71 % of the box",
                           "a flat slab across z, 80 % of the box", "fills the box"};
    morph_volume solid = scan_solid(ROCK);
    for (int k = 0; k < 4; k++) {
        morph_volume inside = scan_inside(ROCK.size, shapes[k]), cut = scan_cut(&solid, &inside);
        const scan_outcome result = scan_find(&cut, &solid, &inside);
        CHECK_EQUAL(result.misplaced, 0);
        CHECK_TEXT(result.description, names[k]);
        morph_volume_release(&inside);
        morph_volume_release(&cut);
    }
    morph_volume_release(&solid);
}

typedef enum {
    PADDED,
    PADDED_AIR,
    BLANK_ENDS,
    LOST_SLICE,
    BRIGHT_PORES,
    DARKER_AIR,
    DUSTY_AIR,
    SURROUNDINGS
} surroundings;

TEST(padding_blank_slices_and_any_kind_of_air_are_outside) {
    const float fills[] = {0, 117, 65535, -1e30F, NAN};
    morph_volume solid = scan_solid(ROCK), inside = scan_inside(ROCK.size, SCAN_CORE_Y);
    morph_volume cut = scan_cut(&solid, &inside);
    const morph_volume greys[2] = {scan_grey(&solid, 0.06), scan_grey(&cut, 0.06)};
    morph_volume scan = image_blank(56, 56, 56, MORPH_F32),
                 truth = image_blank(56, 56, 56, MORPH_U8);
    for (int trial = 0; trial < 5 * SURROUNDINGS; trial++) {
        const surroundings kind = (surroundings)(trial / 5);
        const float fill = fills[trial % 5];
        if (kind >= BRIGHT_PORES && trial % 5)
            continue;
        EACH_VOXEL(ROCK.size) {
            const float full = ((float *)greys[0].data)[i], in_air = ((float *)greys[1].data)[i];
            const bool core = ((uint8_t *)inside.data)[i],
                       seen = hypot((double)x - 27.5, (double)z - 27.5) < 28;
            const bool kept = kind == BLANK_ENDS   ? z > 0 && z < 53
                              : kind == LOST_SLICE ? z != 20
                                                   : core;
            ((uint8_t *)truth.data)[i] = kept;
            ((float *)scan.data)[i] = kind == PADDED_AIR     ? (seen ? in_air : fill)
                                      : kind == BRIGHT_PORES ? 255 - in_air
                                      : kind == DARKER_AIR   ? (core ? full + 100 : in_air - 40)
                                      : kind == DUSTY_AIR ? (test_uniform() < 0.002 ? 180 : in_air)
                                      : kept              ? full
                                      : kind == BLANK_ENDS && z == 0 ? 255
                                                                     : fill;
        }
        const scan_outcome result = scan_find(&scan, &solid, &truth);
        test_check(result.misplaced < 0.003, __FILE__, __LINE__,
                   "kind %d, fill %g, misplaced %g: %s", kind, fill, result.misplaced,
                   result.description);
    }
    morph_volume all[] = {solid, inside, cut, greys[0], greys[1], scan, truth};
    for (int k = 0; k < 7; k++)
        morph_volume_release(&all[k]);
}

static int64_t volume_of(const morph_box *box) {
    return (box->to[0] - box->from[0]) * (box->to[1] - box->from[1]) * (box->to[2] - box->from[2]);
}

static bool holds(const morph_volume *inside, const morph_box *box) {
    bool all = true;
    for (int64_t z = box->from[2]; z < box->to[2]; z++)
        for (int64_t y = box->from[1]; y < box->to[1]; y++)
            for (int64_t x = box->from[0]; x < box->to[0] && all; x++)
                all = image_at(inside, x, y, z) != 0;
    return all;
}

/* Tries every box. */
static int64_t plain_largest(const morph_volume *inside, morph_box box, int axis, int64_t best) {
    if (axis == 3)
        return volume_of(&box) > best && holds(inside, &box) ? volume_of(&box) : best;
    for (box.from[axis] = 0; box.from[axis] < inside->header.size[axis]; box.from[axis]++)
        for (box.to[axis] = inside->header.size[axis]; box.to[axis] > box.from[axis];
             box.to[axis]--)
            best = plain_largest(inside, box, axis + 1, best);
    return best;
}

TEST(the_box_inscribed_in_a_mask_is_the_largest_of_all) {
    const int64_t size[3] = {11, 9, 15};
    morph_volume blank = image_blank(size[0], size[1], size[2], MORPH_U8);
    for (scan_shape shape = 0; shape < SCAN_SHAPES; shape++) {
        morph_volume inside = scan_inside(size, shape);
        morph_slices *slices = image_slices(&blank);
        morph_mask *mask;
        morph_box box;
        REQUIRE_OK(morph_mask_create(size, &mask));
        for (int64_t z = 0; z < size[2]; z++)
            REQUIRE_OK(morph_mask_put(mask, z, morph_volume_slice(&inside, z)));
        morph_slices_set_mask(slices, mask);
        REQUIRE_OK(morph_inscribed_box(slices, &box));
        CHECK(holds(&inside, &box));
        CHECK_EQUAL(volume_of(&box), plain_largest(&inside, (morph_box){0}, 0, 0));
        morph_slices_close(slices);
        morph_mask_free(mask);
        morph_volume_release(&inside);
    }
    morph_volume_release(&blank);
}

TEST(the_box_inscribed_in_a_sample_that_is_found_lies_in_it_and_is_a_third_of_it_or_more) {
    morph_volume solid = scan_solid(ROCK);
    for (scan_shape shape = SCAN_CORE_X; shape < SCAN_SHAPES; shape++) {
        morph_volume inside = scan_inside(ROCK.size, shape), cut = scan_cut(&solid, &inside);
        morph_slices *slices = image_slices(&cut);
        morph_box box;
        int64_t voxels = 0;
        REQUIRE_OK(morph_inscribed_box(slices, &box));
        EACH_VOXEL(ROCK.size)
        voxels += ((uint8_t *)inside.data)[i];
        CHECK(holds(&inside, &box));
        CHECK(3 * volume_of(&box) > voxels);
        morph_slices_close(slices);
        morph_volume_release(&inside);
        morph_volume_release(&cut);
    }
    morph_volume_release(&solid);
}

TEST(the_envelope_is_that_of_lowering_the_tip_at_every_place) {
    enum { COLUMNS = 9, ROWS = 7, RADIUS = 4, BEYOND = 2 * RADIUS };
    float depth[COLUMNS * ROWS], envelope[COLUMNS * ROWS];
    double plain[COLUMNS * ROWS] = {0};
    for (int i = 0; i < COLUMNS * ROWS; i++)
        depth[i] = (float)test_integer(i > 0, 12) * (float)(i > 0);
    for (int u = -BEYOND; u < COLUMNS + BEYOND; u++)
        for (int v = -BEYOND; v < ROWS + BEYOND; v++) {
            double tip = INFINITY, flank[COLUMNS * ROWS];
            for (int i = 0; i < COLUMNS * ROWS; i++) {
                const int column = i % COLUMNS, row = i / COLUMNS;
                flank[i] = (pow(column - u, 2) + pow(row - v, 2)) / (2 * RADIUS);
                tip = fmin(tip, depth[i] + flank[i]);
            }
            for (int i = 0; i < COLUMNS * ROWS; i++)
                plain[i] = fmax(plain[i], tip - flank[i]);
        }
    morph_pool pool = {0};
    morph_envelope(&(morph_map_grid){.count = {COLUMNS, ROWS}}, depth, RADIUS, 100, envelope,
                   &pool);
    for (int i = 0; i < COLUMNS * ROWS; i++)
        CHECK_WITHIN(envelope[i], plain[i], 1e-4);
    morph_pool_release(&pool);
}
