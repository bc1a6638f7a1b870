#include "solvers/diffusion/levels_private.h"

#include "libmorph/core/simd.h"

#include <math.h>

static int64_t area_of(const morph_layout *layout) {
    return (int64_t)layout->size[0] * layout->size[1];
}

static int32_t inside(int32_t at, int32_t extent, bool periodic) {
    return periodic ? (at + MORPH_BORDER * extent) % extent
           : at < 0 ? 0
                    : (at < extent ? at : extent - 1);
}

const uint8_t *morph_levels_phases(const morph_levels *levels, int32_t z) {
    const morph_layout *layout = &levels->conductor->grid.layout;
    const int32_t planes = layout->size[2];
    const uint8_t *fetched = z < 0         ? levels->beyond[MORPH_BELOW][-1 - z]
                             : z >= planes ? levels->beyond[MORPH_ABOVE][z - planes]
                                           : NULL;
    return fetched ? fetched
                   : morph_labels_voxels(levels->conductor->labels) +
                         area_of(layout) * inside(z, planes, layout->periodic[2]);
}

/* One plane at a time, so that a slab of a single plane can pass on what it has received. */
static morph_error *fetch_neighbours(morph_levels *levels) {
    const morph_layout *layout = &levels->conductor->grid.layout;
    const int64_t area = area_of(layout);
    for (int depth = 0; depth < MORPH_BORDER; depth++) {
        morph_bytes sent[2], received[2];
        for (int side = 0; side < 2; side++) {
            const int32_t z = side == MORPH_BELOW ? depth : layout->size[2] - 1 - depth;
            const bool any = morph_team_neighbour(layout->team, layout->periodic[2], side) >= 0;
            sent[side] = (morph_bytes){(void *)morph_levels_phases(levels, z), any * area};
            received[side] =
                (morph_bytes){any ? MORPH_NEW(&levels->pool, uint8_t, area) : NULL, any * area};
        }
        morph_error *error = morph_pool_check(&levels->pool);
        if (error)
            return error;
        morph_team_exchange(layout->team, layout->periodic[2], sent, received);
        for (int side = 0; side < 2; side++)
            levels->beyond[side][depth] = received[side].data;
    }
    return NULL;
}

morph_error *morph_levels_create(const morph_conductor *c, morph_levels *levels) {
    const int32_t *size = c->grid.layout.size;
    *levels = (morph_levels){c, .step_y = size[1] > 1 ? size[0] + 2 * MORPH_BORDER : 0};
    levels->origin = MORPH_BORDER * (levels->step_y + 1);
    levels->bytes = 2 * levels->origin + levels->step_y * (size[1] - 1) + size[0];
    const double halvings = log2(c->scale / c->least),
                 per_halving = halvings > 0 && halvings < 1 ? 4 / halvings : 4;
    for (int p = 0; p < c->labels->phases.count; p++)
        if (c->options->conductivity[p] > 0 && c->labels->phases.phase[p].voxels > 0)
            levels->level[p] =
                (uint8_t)(UINT8_MAX +
                          lround(per_halving * log2(c->options->conductivity[p] / c->scale)));
    return c->grid.layout.team ? fetch_neighbours(levels) : NULL;
}

morph_level_planes morph_level_planes_create(const morph_levels *levels, morph_pool *pool) {
    morph_level_planes planes = {.levels = levels};
    for (int i = 0; i < MORPH_HELD_PLANES; i++) {
        planes.level[i].z = planes.sheet[i].z = INT32_MIN;
        planes.level[i].bytes = MORPH_NEW(pool, uint8_t, levels->bytes);
        planes.sheet[i].bytes = MORPH_NEW(pool, uint8_t, levels->bytes);
    }
    return planes;
}

/* With few phases a pass for each is quicker than looking every voxel up. */
MORPH_VECTORIZED static void translate(const uint8_t *level, int phases,
                                       const uint8_t *restrict phase, uint8_t *restrict row,
                                       int32_t count) {
    enum { FEW = 4 };
    const uint8_t few[FEW] = {level[0], level[1], level[2], level[3]};
    if (phases > FEW)
        for (int32_t x = 0; x < count; x++)
            row[x] = level[phase[x]];
    else
        for (int32_t x = 0; x < count; x++)
            row[x] = (few[0] & -(phase[x] == 0)) | (few[1] & -(phase[x] == 1)) |
                     (few[2] & -(phase[x] == 2)) | (few[3] & -(phase[x] == 3));
}

const uint8_t *morph_level_plane(morph_level_planes *planes, int32_t z) {
    const morph_levels *levels = planes->levels;
    const morph_layout *layout = &levels->conductor->grid.layout;
    const int slot = (z + MORPH_HELD_PLANES) % MORPH_HELD_PLANES;
    uint8_t *plane = planes->level[slot].bytes;
    if (planes->level[slot].z == z)
        return plane;
    planes->level[slot].z = z;
    const int32_t width = layout->size[0], border = levels->step_y ? MORPH_BORDER : 0;
    const uint8_t *phases = morph_levels_phases(levels, z);
    for (int32_t y = -border; y < layout->size[1] + border; y++) {
        uint8_t *row = plane + levels->origin + y * levels->step_y;
        translate(levels->level, levels->conductor->labels->phases.count,
                  phases + (int64_t)width * inside(y, layout->size[1], layout->periodic[1]), row,
                  width);
        for (int32_t x = 0; x < MORPH_BORDER; x++) {
            row[-1 - x] = row[inside(-1 - x, width, layout->periodic[0])];
            row[width + x] = row[inside(width + x, width, layout->periodic[0])];
        }
    }
    return plane;
}

MORPH_INLINE uint8_t lesser(uint8_t a, uint8_t b) {
    return a < b ? a : b;
}

MORPH_INLINE uint8_t greater(uint8_t a, uint8_t b) {
    return a > b ? a : b;
}

MORPH_VECTORIZED static void find_sheets(const morph_levels *levels, const uint8_t *below,
                                         const uint8_t *here, const uint8_t *above,
                                         uint8_t *restrict sheet) {
    const int64_t y = levels->step_y, end = levels->bytes - y - 1;
    for (int64_t i = y + 1; i < end; i++) {
        const uint8_t own = here[i];
        const uint8_t flanks =
            greater(greater(lesser(here[i - 1], here[i + 1]), lesser(here[i - y], here[i + y])),
                    lesser(below[i], above[i]));
        sheet[i] = morph_is_poorer(own, flanks) ? own : MORPH_NO_LEVEL;
    }
}

const uint8_t *morph_sheet_plane(morph_level_planes *planes, int32_t z) {
    const int slot = (z + MORPH_HELD_PLANES) % MORPH_HELD_PLANES;
    if (planes->sheet[slot].z != z)
        find_sheets(planes->levels, morph_level_plane(planes, z - 1), morph_level_plane(planes, z),
                    morph_level_plane(planes, z + 1), planes->sheet[slot].bytes);
    planes->sheet[slot].z = z;
    return planes->sheet[slot].bytes;
}
