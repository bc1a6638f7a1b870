/* Visiting the nodes of a grid with their neighbours. Each thread keeps three planes of node
 * numbers, so no table of the whole volume is needed. */
#include "solvers/engines/multigrid/grid_internal.h"

#include "libmorph/core/simd.h"

#include <string.h>

/* A plane of node numbers with a border of one cell, and the cells of its nodes in their order. */
typedef struct {
    int32_t z;
    int32_t *node;
    uint32_t *cell[MORPH_COLOURS]; /* x | y << 16 */
} numbered_plane;

typedef struct {
    numbered_plane planes[3];
    morph_row_nodes row;
    morph_batch *batch;
} workspace;

typedef struct {
    const morph_grid *grid;
    const morph_walk *walk;
    workspace *spaces;
} walker;

static void wrap_border(const morph_layout *layout, int32_t *node) {
    const int64_t nx = layout->size[0], ny = layout->size[1], pitch = nx + 2;
    for (int64_t y = 1; layout->periodic[0] && y <= ny; y++) {
        node[y * pitch] = node[y * pitch + nx];
        node[y * pitch + nx + 1] = node[y * pitch + 1];
    }
    if (layout->periodic[1]) {
        memcpy(node, node + ny * pitch, (size_t)pitch * sizeof *node);
        memcpy(node + (ny + 1) * pitch, node + pitch, (size_t)pitch * sizeof *node);
    }
}

static const numbered_plane *numbered(const walker *w, workspace *space, int32_t z) {
    const morph_layout *layout = &w->grid->layout;
    numbered_plane *plane = &space->planes[(z + 3) % 3];
    if (plane->z == z)
        return plane;
    plane->z = z;
    const int64_t pitch = layout->size[0] + 2;
    if (plane->node)
        memset(plane->node, 0xff, (size_t)(pitch * (layout->size[1] + 2)) * sizeof *plane->node);
    const bool own = z >= 0 && z < layout->size[2];
    for (int32_t y = 0; y < layout->size[1]; y++) {
        morph_grid_list_row(w->grid, y, z, &space->row);
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = space->row.nodes[colour];
            const int32_t *x = space->row.x[colour],
                          done = nodes.from - layout->plane[z][colour].from;
            for (int32_t i = 0; plane->node && i < nodes.to - nodes.from; i++)
                plane->node[(y + 1) * pitch + 1 + x[i]] = nodes.from + i;
            for (int32_t i = 0; own && i < nodes.to - nodes.from; i++)
                plane->cell[colour][done + i] = (uint32_t)x[i] | (uint32_t)y << 16;
        }
    }
    if (plane->node)
        wrap_border(layout, plane->node);
    return plane;
}

MORPH_VECTORIZED static void locate(morph_batch *batch, const uint32_t *restrict cell, int32_t z) {
    const int count = batch->count;
    for (int i = 0; i < count; i++) {
        batch->at[0][i] = (int32_t)(cell[i] & 0xffff);
        batch->at[1][i] = (int32_t)(cell[i] >> 16);
        batch->at[2][i] = z;
    }
}

static void find_neighbours(morph_batch *batch) {
    const int32_t *below = batch->numbers[0], *here = batch->numbers[1], *above = batch->numbers[2];
    const int64_t count = batch->count, pitch = batch->pitch;
    for (int i = 0; i < count; i++) {
        const int64_t at = batch->at[1][i] * pitch + batch->at[0][i];
        batch->neighbour[0][i] = here[at - 1];
        batch->neighbour[1][i] = here[at + 1];
        batch->neighbour[2][i] = here[at - pitch];
        batch->neighbour[3][i] = here[at + pitch];
        batch->neighbour[4][i] = below[at];
        batch->neighbour[5][i] = above[at];
    }
    for (int face = 0; face < MORPH_FACES; face++)
        for (int i = batch->count; i < morph_padded(batch->count); i++)
            batch->neighbour[face][i] = MORPH_NO_NODE;
}

static void walk_chunk(void *context, morph_share share) {
    const walker *w = context;
    const morph_layout *layout = &w->grid->layout;
    workspace *space = &w->spaces[share.thread];
    morph_batch *batch = space->batch;
    batch->share = share;
    batch->pitch = layout->size[0] + 2;
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        const numbered_plane *here = numbered(w, space, z);
        batch->plane = z;
        for (int i = 0; i < 3 && w->walk->neighbours; i++)
            batch->numbers[i] = numbered(w, space, z - 1 + i)->node + batch->pitch + 1;
        for (batch->colour = 0; batch->colour < MORPH_COLOURS; batch->colour++) {
            const morph_range nodes = layout->plane[z][batch->colour];
            for (batch->first = nodes.from; batch->first < nodes.to; batch->first += batch->count) {
                batch->count =
                    nodes.to - batch->first < MORPH_BATCH ? nodes.to - batch->first : MORPH_BATCH;
                locate(batch, here->cell[batch->colour] + (batch->first - nodes.from),
                       layout->first_plane + z);
                if (w->walk->neighbours)
                    find_neighbours(batch);
                w->walk->visit(w->walk->context, batch);
            }
        }
    }
    if (w->walk->end_chunk)
        w->walk->end_chunk(w->walk->context, share);
}

static void equip(workspace *space, const morph_layout *layout, bool neighbours, morph_pool *pool) {
    const int64_t bordered = (layout->size[0] + 2) * (int64_t)(layout->size[1] + 2);
    space->batch = MORPH_NEW(pool, morph_batch, 1);
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        space->row.x[colour] = MORPH_NEW(pool, int32_t, layout->size[0] + MORPH_LANES);
    for (int p = 0; p < 3; p++) {
        space->planes[p].z = INT32_MIN;
        space->planes[p].node = neighbours ? MORPH_NEW(pool, int32_t, bordered) : NULL;
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            space->planes[p].cell[colour] = MORPH_NEW(pool, uint32_t, layout->largest_plane);
    }
}

morph_error *morph_grid_walk(const morph_grid *grid, const morph_walk *walk) {
    morph_pool pool = {0};
    walker w = {grid, walk, MORPH_NEW(&pool, workspace, grid->layout.threads)};
    for (int thread = 0; w.spaces && thread < grid->layout.threads; thread++)
        equip(&w.spaces[thread], &grid->layout, walk->neighbours, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        morph_layout_run(&grid->layout, walk_chunk, &w, walk->sums, walk->count);
    morph_pool_release(&pool);
    return error;
}
