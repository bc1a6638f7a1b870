/* Walls between voxel centres. */
#include "solvers/engines/voxel/solve_internal.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A nearer wall changes little and makes the system stiff. */
static const float NEAREST_WALL = 0.05f;

/* Labels that were cleaned after thresholding disagree with their scan in a few places. */
static const double TOLERATED_DISAGREEMENT = 0.05;

float morph_wall_fraction(const morph_walls *walls, int64_t pore, int64_t solid) {
    const float *value = walls->field->data;
    const double fraction = (value[pore] - walls->level) / (value[pore] - value[solid]);
    return fraction >= 0 && fraction <= 1 ? fmaxf((float)fraction, NEAREST_WALL) : 0.5f;
}

morph_error *morph_walls_check(const morph_walls *walls, const morph_labels *labels) {
    const morph_header *header = &walls->field->header;
    const int64_t *size = labels->volume.header.size;
    if (header->type != MORPH_F32 || header->components != 1 ||
        memcmp(header->size, size, sizeof header->size) != 0)
        return morph_fail(
            MORPH_BAD_DATA,
            "the scan that places the walls must be a scalar volume of the labels' size, "
            "%" PRId64 " x %" PRId64 " x %" PRId64 "; crop and bin both alike",
            size[0], size[1], size[2]);
    const float *value = walls->field->data;
    const uint8_t *phase = morph_labels_voxels(labels);
    const int64_t voxels = morph_header_voxels(header),
                  pores = labels->phases.phase[MORPH_PORE].voxels;
    int64_t dark_pore_fits = 0;
    for (int64_t i = 0; i < voxels; i++)
        dark_pore_fits += (value[i] <= walls->level) == (phase[i] == MORPH_PORE);
    const double wrong = fmin((double)dark_pore_fits, (double)(voxels - dark_pore_fits));
    if (wrong > TOLERATED_DISAGREEMENT * fmin((double)pores, (double)(voxels - pores)))
        return morph_fail(
            MORPH_BAD_DATA,
            "the level %g of the scan that places the walls puts %.3g %% of the voxels on "
            "the wrong side; give the scan and level that the labels were cut from",
            walls->level, 100 * wrong / (double)voxels);
    return NULL;
}
