/* The planes of a conductor's voxels, with their surroundings, as levels of conductivity: 0 for an
 * insulator, 255 for the best conductor, and 4 less for each halving, or for the whole range if
 * that is less. They are in grid axes.
 *
 * A plane has a border of two voxels, and there are two more planes beyond each end of the slab.
 * They hold the next period, the neighbour's slab, or else the outermost voxels again. */
#ifndef MORPH_DIFFUSION_LEVELS_PRIVATE_H
#define MORPH_DIFFUSION_LEVELS_PRIVATE_H

#include "solvers/diffusion/diffusion_private.h"

/* A voxel is poorer than another if its level is lower by more than MORPH_SAME_LEVEL. */
enum { MORPH_BORDER = 2, MORPH_SAME_LEVEL = 1, MORPH_NO_LEVEL = 255 };

typedef struct {
    const morph_conductor *conductor;
    uint8_t level[MORPH_MAX_PHASES];
    const uint8_t *beyond[2][MORPH_BORDER]; /* the phases below and above, the nearest first */
    int64_t step_y;                         /* to the next row; 0 if there is only one */
    int64_t origin, bytes;                  /* of a plane with its border */
    morph_pool pool;
} morph_levels;

/* Release the pool afterwards, whatever came. */
morph_error *morph_levels_create(const morph_conductor *conductor, morph_levels *levels);

/* The phases of plane `z`, without a border. */
const uint8_t *morph_levels_phases(const morph_levels *levels, int32_t z);

/* The planes that one thread has last used. */
enum { MORPH_HELD_PLANES = 4 };
typedef struct {
    const morph_levels *levels;
    struct {
        int32_t z;
        uint8_t *bytes;
    } level[MORPH_HELD_PLANES], sheet[MORPH_HELD_PLANES];
} morph_level_planes;

/* Check the pool. */
morph_level_planes morph_level_planes_create(const morph_levels *levels, morph_pool *pool);

/* Each plane stays valid until one that is MORPH_HELD_PLANES away is asked for. */
const uint8_t *morph_level_plane(morph_level_planes *planes, int32_t z);

/* The level of each voxel that is poorer than both its neighbours along some axis, and
 * MORPH_NO_LEVEL for the others. It asks for the levels of z - 1 to z + 1, and holds up to one
 * voxel into the border. */
const uint8_t *morph_sheet_plane(morph_level_planes *planes, int32_t z);

static inline bool morph_is_poorer(uint8_t level, uint8_t than) {
    return (uint8_t)((than > level ? than : level) - level) > MORPH_SAME_LEVEL;
}

#endif
