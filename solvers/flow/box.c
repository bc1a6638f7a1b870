#include "solvers/flow/box_private.h"

#include "libmorph/core/simd.h"

#include <math.h>
#include <string.h>

const int8_t morph_lattice_links[MORPH_LINKS][3] = {
    {-1, 0, 0},  {1, 0, 0},  {0, -1, 0},  {0, 1, 0},  {0, 0, -1},  {0, 0, 1},
    {-1, -1, 0}, {1, -1, 0}, {-1, 1, 0},  {1, 1, 0},  {-1, 0, -1}, {1, 0, -1},
    {-1, 0, 1},  {1, 0, 1},  {0, -1, -1}, {0, 1, -1}, {0, -1, 1},  {0, 1, 1}};

enum { TUBE_BUFFER = 2, THINNEST_BUFFER = 3, PARALLEL_VOXELS = 1 << 18 };

MORPH_VECTORIZED static int64_t count_walls(const uint8_t *a, const uint8_t *b, int64_t count) {
    int32_t walls = 0;
    for (int64_t i = 0; i < count; i++)
        walls += (a[i] == MORPH_PORE) != (b[i] == MORPH_PORE);
    return walls;
}

/* The mean length of a straight path through the pore, over all axes. */
static double mean_chord(const morph_labels *labels, const morph_solve_summary *summary,
                         const morph_team *team) {
    const int64_t *size = labels->volume.header.size, nx = size[0], page = nx * size[1];
    const uint8_t *voxels = morph_labels_voxels(labels);
    int64_t walls = 0;
#pragma omp parallel for reduction(+ : walls) if (page * size[2] > PARALLEL_VOXELS)
    for (int64_t row = 0; row < size[1] * size[2]; row++) {
        const uint8_t *here = voxels + row * nx;
        walls += count_walls(here, here + 1, nx - 1);
        walls += row % size[1] > 0 ? count_walls(here, here - nx, nx) : 0;
        walls += row >= size[1] ? count_walls(here, here - page, nx) : 0;
    }
    /* Between slabs, row by row, so that nothing need be allocated. */
    for (int64_t done = 0; team && done < page; done += 4096) {
        uint8_t above[4096];
        const int64_t count = page - done < 4096 ? page - done : 4096;
        const morph_bytes sent[2] = {[MORPH_BELOW] = {(void *)(voxels + done), count}};
        morph_team_exchange(team, false, sent, (morph_bytes[2]){[MORPH_ABOVE] = {above, count}});
        if (team->rank < team->size - 1)
            walls += count_walls(voxels + (size[2] - 1) * page + done, above, count);
    }
    return 2.0 * summary->dimensions * (double)labels->phases.phase[MORPH_PORE].voxels /
           fmax((double)morph_team_count(team, walls), 1);
}

/* The fluid must find its way from the pores of one face to those of the other, which takes a gap
 * of the order of a pore. */
int64_t morph_flow_buffer(const morph_labels *labels, const morph_flow_options *options,
                          const morph_solve_summary *summary) {
    if (options->boundary == MORPH_FLOW_PERIODIC)
        return 0;
    if (options->buffer > 0 || options->boundary == MORPH_FLOW_TUBE)
        return options->buffer > 0 ? options->buffer : TUBE_BUFFER;
    const int64_t *size = summary->size;
    const double longest = fmax(fmax((double)size[0], (double)size[1]), (double)size[2]);
    const double layers = fmin(mean_chord(labels, summary, options->solve.team) / 3, longest / 8);
    return (int64_t)fmax(round(layers), THINNEST_BUFFER);
}

MORPH_VECTORIZED static void mark_fluid(const uint8_t *restrict phase, int64_t count,
                                        uint8_t *restrict fluid) {
    for (int64_t i = 0; i < count; i++)
        fluid[i] = phase[i] == MORPH_PORE;
}

/* `start` is where this member's labels begin in its part of the box. */
static void fill(morph_flow_box *box, const morph_labels *labels, const int64_t start[3]) {
    const int64_t *size = box->size, *inner = labels->volume.header.size;
#pragma omp parallel for if (size[0] * size[1] * size[2] > PARALLEL_VOXELS)
    for (int64_t row = 0; row < size[1] * size[2]; row++) {
        const int64_t y = row % size[1] - start[1], z = row / size[1] - start[2];
        uint8_t *fluid = box->fluid + row * size[0];
        memset(fluid, 1, (size_t)size[0]);
        if (y >= 0 && y < inner[1] && z >= 0 && z < inner[2])
            mark_fluid(morph_labels_voxels(labels) + inner[0] * (y + inner[1] * z), inner[0],
                       fluid + start[0]);
    }
}

static morph_error *lay_out(const morph_labels *labels, const morph_flow_options *options,
                            const morph_solve_summary *summary, int64_t buffer,
                            morph_flow_box *box) {
    const morph_team *team = box->axis == 2 ? options->solve.team : NULL;
    /* An even length keeps the multigrid's two colours alternating across the seam. */
    const int64_t after =
        buffer + (options->boundary == MORPH_FLOW_PERMEAMETER && summary->size[box->axis] % 2);
    const morph_edge side =
        options->boundary == MORPH_FLOW_TUBE ? MORPH_EDGE_WALL : MORPH_EDGE_MIRROR;
    int64_t start[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        const bool along = axis == box->axis;
        box->edge[axis] =
            along || buffer == 0 || axis == summary->dimensions ? MORPH_EDGE_PERIODIC : side;
        box->sample.from[axis] = along ? buffer : 0;
        box->sample.to[axis] = box->sample.from[axis] + summary->size[axis];
        start[axis] = along && morph_team_neighbour(team, false, MORPH_BELOW) < 0 ? buffer : 0;
        box->size[axis] = start[axis] + labels->volume.header.size[axis] +
                          (along && morph_team_neighbour(team, false, MORPH_ABOVE) < 0 ? after : 0);
    }
    const int64_t voxels = box->size[0] * box->size[1] * box->size[2];
    morph_error *error = morph_memory_require((double)voxels, "the solve");
    if (error)
        return error;
    box->fluid = MORPH_NEW(&box->pool, uint8_t, voxels);
    if (box->fluid)
        fill(box, labels, start);
    return morph_pool_check(&box->pool);
}

static morph_error *keep_paths(morph_clusters *clusters, const morph_cluster_options *search,
                               const bool axes[3], morph_flow_box *box, morph_grid *grid,
                               bool percolates[3]) {
    bool *chosen = MORPH_NEW(&clusters->pool, bool, clusters->count);
    bool *dropped = MORPH_NEW(&clusters->pool, bool, clusters->count);
    if (!chosen || !dropped)
        return morph_pool_check(&clusters->pool);
    double paths[3] = {0};
    for (int32_t i = 0; i < clusters->count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            const bool crosses = axes[axis] && clusters->cluster[i].wraps >> axis & 1;
            chosen[i] |= crosses;
            paths[axis] += crosses;
        }
        dropped[i] = !chosen[i];
    }
    morph_team_sum(search->team, paths, 3);
    for (int axis = 0; axis < 3; axis++)
        percolates[axis] = axes[axis] ? paths[axis] > 0 : percolates[axis];
    morph_clusters_paint(clusters, dropped, 0, box->fluid);
    return morph_grid_create(clusters, chosen, search, grid);
}

morph_error *morph_flow_box_create(const morph_labels *labels, const morph_flow_options *options,
                                   const morph_solve_summary *summary, int axis, int64_t buffer,
                                   morph_flow_box *box, morph_grid *grid, bool percolates[3]) {
    static const bool is_fluid[256] = {[1] = true};
    *box = (morph_flow_box){.axis = axis};
    *grid = (morph_grid){0};
    morph_error *error = lay_out(labels, options, summary, buffer, box);
    if (error)
        return error;
    morph_cluster_options search = {.member = is_fluid, .team = options->solve.team};
    bool axes[3];
    for (int a = 0; a < 3; a++) {
        search.periodic[a] = box->edge[a] == MORPH_EDGE_PERIODIC;
        axes[a] = buffer == 0 ? summary->solved[a] : a == axis;
    }
    morph_clusters clusters;
    error = morph_clusters_find(box->fluid, box->size, &search, &clusters);
    if (!error)
        error = keep_paths(&clusters, &search, axes, box, grid, percolates);
    morph_clusters_release(&clusters);
    return error;
}
