/* The voxels that take part in a solve, numbered as nodes. The others cost nothing.
 *
 * A single page is held with y and z swapped, so that its rows are planes to share among threads.
 * Everything that works on a grid uses these grid axes. */
#ifndef MORPH_MULTIGRID_GRID_INTERNAL_H
#define MORPH_MULTIGRID_GRID_INTERNAL_H

#include "libmorph/morphology/clusters.h"
#include "solvers/engines/multigrid/layout_internal.h"

enum { MORPH_MAX_GRID_SIDE = 65535, MORPH_NO_NODE = -1 };

/* Face 2 * axis looks down that axis, and face 2 * axis + 1 up it. */
enum { MORPH_FACES = 6 };

typedef struct {
    int32_t first_run;
    int32_t first_node[MORPH_COLOURS]; /* counted from the start of the plane */
} morph_grid_row;

typedef struct {
    morph_layout layout;
    int axis[3];          /* the grid axis of each volume axis, and the other way round */
    morph_grid_row *rows; /* of planes -1 to size[2], and one more */
    morph_run *runs;
    int64_t run_count; /* in this slab */
    morph_pool pool;
} morph_grid;

/* The grid of the `chosen` clusters, found with `options`. */
morph_error *morph_grid_create(const morph_clusters *clusters, const bool *chosen,
                               const morph_cluster_options *options, morph_grid *grid);
void morph_grid_release(morph_grid *grid);

/* The bytes that it holds. */
double morph_grid_memory(const morph_grid *grid);

/* Cells along a grid axis, over the whole team. */
static inline int32_t morph_grid_extent(const morph_grid *grid, int axis) {
    return axis == 2 ? grid->layout.all_planes : grid->layout.size[axis];
}

/* Row `y` of plane `z`, from -1 to size[2]. Its runs end where those of the next row start. */
const morph_grid_row *morph_grid_row_at(const morph_grid *grid, int32_t y, int32_t z);

/* The nodes of a row. Node `nodes[colour].from + i` lies at `x[colour][i]`. The caller gives each
 * `x` room for size[0] + MORPH_LANES. */
typedef struct {
    morph_range nodes[MORPH_COLOURS];
    int32_t *x[MORPH_COLOURS];
} morph_row_nodes;
void morph_grid_list_row(const morph_grid *grid, int32_t y, int32_t z, morph_row_nodes *row);

/* Consecutive nodes of one colour and plane. Past `count`, up to a whole group, nodes have no
 * neighbours. Along a periodic axis of one cell a node is its own neighbour. */
enum { MORPH_BATCH = 256 };
typedef struct {
    int32_t first, count, colour;
    int32_t at[3][MORPH_BATCH];                  /* the cell; at[2] counts over the whole team */
    int32_t neighbour[MORPH_FACES][MORPH_BATCH]; /* a node, or MORPH_NO_NODE */
    int32_t plane;                               /* in this slab */
    /* With the neighbours: the nodes of the plane below, this one and the one above, at x + y
     * `pitch`, and with a border of one cell. */
    const int32_t *numbers[3];
    int32_t pitch;
    morph_share share;
} morph_batch;

/* Where node `i` of a batch lies among the voxels of this slab. */
static inline int64_t morph_batch_voxel(const morph_grid *grid, const morph_batch *batch, int i) {
    const int32_t *size = grid->layout.size;
    return batch->at[0][i] + size[0] * (batch->at[1][i] + (int64_t)size[1] * batch->plane);
}

/* Whether that face of node `i` lies on the outside of the box. */
static inline bool morph_batch_on_edge(const morph_grid *grid, const morph_batch *batch, int i,
                                       int face) {
    return batch->at[face / 2][i] == (face % 2 ? morph_grid_extent(grid, face / 2) - 1 : 0);
}

typedef struct {
    void (*visit)(void *context, const morph_batch *batch);
    void (*end_chunk)(void *context, morph_share share); /* may be NULL */
    void *context;
    bool neighbours; /* whether batches list them */
    double *sums;    /* `count` of them, added up from the batches' shares */
    int count;
} morph_walk;

/* Visits every node, on several threads. Within a chunk the order is by plane, then colour. */
morph_error *morph_grid_walk(const morph_grid *grid, const morph_walk *walk);

#endif
