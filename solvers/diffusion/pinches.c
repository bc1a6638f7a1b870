/* A throat narrower than a voxel leaves, at best, two voxels that meet at an edge. */
#include "solvers/diffusion/levels_private.h"
#include "solvers/diffusion/resolved_private.h"

#include "libmorph/core/simd.h"

#include <string.h>

/* A plane, and a step within it. */
typedef struct {
    int plane;
    int64_t step;
} offset;

/* Gives a voxel the level of its neighbour `a`, if that and `b` conduct and both the voxel and the
 * fourth of their square are thick insulators. */
MORPH_VECTORIZED static void open_squares(const morph_levels *levels, const uint8_t *const level[3],
                                          const uint8_t *const sheet[3], offset a, offset b,
                                          uint8_t *restrict opened) {
    const int64_t from = levels->origin, count = levels->bytes - 2 * from;
    const uint8_t *own = level[1] + from, *own_sheet = sheet[1] + from,
                  *first = level[1] + from + a.step, *second = level[1 + b.plane] + from + b.step,
                  *fourth = level[1 + b.plane] + from + a.step + b.step,
                  *fourth_sheet = sheet[1 + b.plane] + from + a.step + b.step;
    for (int64_t i = 0; i < count; i++) {
        const bool pinch = ((own[i] | fourth[i]) == 0) & (second[i] > 0) &
                           ((own_sheet[i] & fourth_sheet[i]) == MORPH_NO_LEVEL);
        const uint8_t candidate = first[i] & (uint8_t)-pinch;
        opened[i] = candidate > opened[i] ? candidate : opened[i];
    }
}

static void open_plane(morph_level_planes *planes, int32_t z, uint8_t *opened) {
    const morph_levels *levels = planes->levels;
    const uint8_t *level[3], *sheet[3];
    for (int i = 0; i < 3; i++)
        sheet[i] = morph_sheet_plane(planes, z - 1 + i);
    for (int i = 0; i < 3; i++)
        level[i] = morph_level_plane(planes, z - 1 + i);
    const offset faces[MORPH_FACES] = {{0, -1}, {0, 1}, {0, -levels->step_y}, {0, levels->step_y},
                                       {-1, 0}, {1, 0}};
    memset(opened, 0, (size_t)levels->bytes);
    for (int a = 0; a < 4; a++)
        for (int b = a / 2 * 2 + 2; b < MORPH_FACES; b++)
            open_squares(levels, level, sheet, faces[a], faces[b], opened);
}

/* Copies the labels when the first voxel opens, as most volumes that are closed have no pinch. */
static morph_error *copy_once(const morph_labels *labels, morph_labels *opened) {
    if (opened->volume.data)
        return NULL;
    opened->phases = labels->phases;
    const int64_t *size = labels->volume.header.size;
    return morph_volume_crop(&labels->volume, &(morph_box){.to = {size[0], size[1], size[2]}},
                             &opened->volume);
}

/* `gained` counts the voxels that each phase wins or loses. */
static morph_error *apply_plane(const morph_levels *levels, int32_t z, const uint8_t *marks,
                                morph_labels *opened, double *gained) {
    const morph_labels *labels = levels->conductor->labels;
    const int32_t *size = levels->conductor->grid.layout.size;
    const int outside = morph_phases_outside(&labels->phases);
    for (int32_t y = 0; y < size[1]; y++)
        for (int32_t x = 0; x < size[0]; x++) {
            const uint8_t level = marks[x + y * levels->step_y];
            const int64_t voxel = x + size[0] * (y + (int64_t)size[1] * z);
            if (level == 0 || morph_labels_voxels(labels)[voxel] == outside)
                continue;
            morph_error *error = copy_once(labels, opened);
            if (error)
                return error;
            uint8_t *phase = &morph_labels_voxels(opened)[voxel];
            gained[*phase]--;
            *phase = (uint8_t)((const uint8_t *)memchr(levels->level, level, MORPH_MAX_PHASES) -
                               levels->level);
            gained[*phase]++;
        }
    return NULL;
}

morph_error *morph_open_pinches(const morph_conductor *c, morph_labels *opened) {
    const morph_layout *layout = &c->grid.layout;
    morph_levels levels;
    morph_error *error = morph_levels_create(c, &levels);
    morph_level_planes planes = morph_level_planes_create(&levels, &levels.pool);
    uint8_t *marks = MORPH_NEW(&levels.pool, uint8_t, levels.bytes);
    double gained[MORPH_MAX_PHASES] = {0};
    if (!error)
        error = morph_pool_check(&levels.pool);
    for (int32_t z = 0; !error && z < layout->size[2]; z++) {
        open_plane(&planes, z, marks);
        error = apply_plane(&levels, z, marks, opened, gained);
    }
    morph_pool_release(&levels.pool);
    if (error || morph_team_count(layout->team, opened->volume.data != NULL) == 0)
        return error;
    morph_team_sum(layout->team, gained, c->labels->phases.count);
    error = copy_once(c->labels, opened);
    for (int p = 0; p < opened->phases.count; p++)
        opened->phases.phase[p].voxels += (int64_t)gained[p];
    return error;
}
