#include "solvers/engines/multigrid/grid_internal.h"

typedef int32_t lanes __attribute__((vector_size(4 * sizeof(int32_t)), aligned(4)));

const morph_grid_row *morph_grid_row_at(const morph_grid *grid, int32_t y, int32_t z) {
    const morph_layout *layout = &grid->layout;
    if (layout->periodic[2] && !layout->team)
        z = z < 0 ? layout->size[2] - 1 : z == layout->size[2] ? 0 : z;
    return &grid->rows[y + (int64_t)layout->size[1] * (z + 1)];
}

/* Writes from, from + 2, ... below `to`, and a few past them. Returns the new end. */
static inline int32_t *list_alternate(int32_t *x, int32_t from, int32_t to) {
    const int32_t count = to > from ? (to - from + 1) / 2 : 0;
    lanes next = from + (lanes){0, 2, 4, 6};
    int32_t done = 0;
    do {
        *(lanes *)(x + done) = next;
        *(lanes *)(x + done + 4) = next + 8;
        next += 16;
    } while ((done += 8) < count);
    return x + count;
}

void morph_grid_list_row(const morph_grid *grid, int32_t y, int32_t z, morph_row_nodes *nodes) {
    const morph_grid_row *row = morph_grid_row_at(grid, y, z);
    const morph_row_colouring colours = morph_layout_colouring(&grid->layout, y, z);
    int32_t *kept = nodes->x[MORPH_KEPT], *eliminated = nodes->x[MORPH_ELIMINATED];
    for (const morph_run *run = grid->runs + row->first_run; run < grid->runs + row[1].first_run;
         run++) {
        const int32_t end = run->to < colours.limit ? run->to : colours.limit;
        const int32_t odd = (run->from ^ colours.parity) & 1;
        eliminated = list_alternate(eliminated, run->from + odd, end);
        kept = list_alternate(kept, run->from + !odd, end);
        for (int32_t x = end > run->from ? end : run->from; x < run->to; x++)
            *kept++ = x;
    }
    const int32_t *ends[MORPH_COLOURS] = {kept, eliminated};
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        const int32_t first = grid->layout.plane[z][colour].from + row->first_node[colour];
        nodes->nodes[colour] =
            (morph_range){first, first + (int32_t)(ends[colour] - nodes->x[colour])};
    }
}

/* Numbers the nodes of a plane from 0 in each colour, and gives their counts. */
static void number_plane(morph_grid *grid, int32_t z, morph_range counts[MORPH_COLOURS]) {
    const int32_t ny = grid->layout.size[1];
    int32_t all = 0, eliminated = 0;
    for (int32_t y = 0; y < ny; y++) {
        morph_grid_row *row = &grid->rows[y + (int64_t)ny * (z + 1)];
        const morph_row_colouring colours = morph_layout_colouring(&grid->layout, y, z);
        row->first_node[MORPH_KEPT] = all - eliminated;
        row->first_node[MORPH_ELIMINATED] = eliminated;
        for (const morph_run *run = grid->runs + row->first_run;
             run < grid->runs + row[1].first_run; run++) {
            const int32_t end = run->to < colours.limit ? run->to : colours.limit;
            const int32_t first = run->from + ((run->from ^ colours.parity) & 1);
            all += run->to - run->from;
            eliminated += end > first ? (end - first + 1) / 2 : 0;
        }
    }
    counts[MORPH_KEPT] = (morph_range){0, all - eliminated};
    counts[MORPH_ELIMINATED] = (morph_range){0, eliminated};
}

/* The chosen runs of plane `z` with their row in place of their cluster, for another slab. */
static morph_bytes export_plane(const morph_clusters *clusters, const bool *chosen, int64_t z,
                                morph_pool *pool) {
    const int64_t ny = clusters->size[1], *start = clusters->row_start + z * ny;
    morph_run *runs = MORPH_NEW(pool, morph_run, start[ny] - start[0]);
    int64_t count = 0;
    for (int64_t y = 0; runs && y < ny; y++)
        for (const morph_run *run = clusters->runs + start[y]; run < clusters->runs + start[y + 1];
             run++)
            if (chosen[run->cluster])
                runs[count++] = (morph_run){run->from, run->to, (int32_t)y};
    return (morph_bytes){runs, count * (int64_t)sizeof *runs};
}

static int32_t import_plane(morph_grid *grid, morph_bytes plane, int32_t z, int32_t next) {
    const morph_run *runs = plane.data;
    const int64_t ny = grid->layout.size[1], count = plane.bytes / (int64_t)sizeof *runs;
    for (int64_t y = 0, i = 0; y < ny; y++) {
        grid->rows[y + ny * (z + 1)].first_run = next;
        while (i < count && runs[i].cluster == y)
            grid->runs[next++] = runs[i++];
    }
    return next;
}

static morph_error *collect_runs(morph_grid *grid, const morph_clusters *clusters,
                                 const bool *chosen, morph_pool *scratch) {
    const morph_layout *layout = &grid->layout;
    const int64_t ny = layout->size[1], rows = ny * layout->size[2];
    morph_bytes beyond[2] = {{0}, {0}};
    if (layout->team) {
        const morph_bytes sent[2] = {export_plane(clusters, chosen, 0, scratch),
                                     export_plane(clusters, chosen, layout->size[2] - 1, scratch)};
        morph_error *error =
            morph_team_fetch(layout->team, layout->periodic[2], sent, beyond, scratch);
        if (error)
            return error;
    }
    const int64_t foreign = (beyond[0].bytes + beyond[1].bytes) / (int64_t)sizeof(morph_run);
    grid->rows = MORPH_NEW(&grid->pool, morph_grid_row, rows + 2 * ny + 1);
    grid->runs = MORPH_NEW(&grid->pool, morph_run, clusters->row_start[rows] + foreign);
    if (!grid->rows || !grid->runs)
        return morph_pool_check(&grid->pool);

    int32_t next = import_plane(grid, beyond[MORPH_BELOW], -1, 0);
    for (int64_t row = 0; row < rows; row++) {
        grid->rows[ny + row].first_run = next;
        for (int64_t r = clusters->row_start[row]; r < clusters->row_start[row + 1]; r++)
            if (chosen[clusters->runs[r].cluster])
                grid->runs[next++] = clusters->runs[r];
    }
    next = import_plane(grid, beyond[MORPH_ABOVE], layout->size[2], next);
    grid->rows[rows + 2 * ny].first_run = next;
    grid->run_count = next - foreign;
    return NULL;
}

static morph_error *number_nodes(morph_grid *grid) {
    const int32_t nz = grid->layout.size[2];
#pragma omp parallel for if (grid->run_count > 50000)
    for (int32_t z = -1; z <= nz; z++)
        number_plane(grid, z, grid->layout.plane[z]);
    return morph_layout_finish(&grid->layout, &grid->pool);
}

morph_error *morph_grid_create(const morph_clusters *clusters, const bool *chosen,
                               const morph_cluster_options *options, morph_grid *grid) {
    const bool page = clusters->size[2] == 1 && !options->team;
    *grid = (morph_grid){.axis = {0, page ? 2 : 1, page ? 1 : 2}};
    int32_t size[3];
    bool periodic[3];
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = (int32_t)clusters->size[grid->axis[axis]];
        periodic[axis] = options->periodic[grid->axis[axis]];
    }
    if (size[0] > MORPH_MAX_GRID_SIDE || size[1] > MORPH_MAX_GRID_SIDE ||
        (int64_t)size[0] * size[1] > INT32_MAX / 4)
        return morph_fail(
            MORPH_BAD_DATA,
            "the solvers take pages of at most %d voxels a side and 2^29 in all; make "
            "the volume smaller with morph-crop or morph-bin",
            MORPH_MAX_GRID_SIDE);
    morph_pool scratch = {0};
    morph_error *error =
        morph_layout_start(&grid->layout, size, periodic, options->team, &grid->pool);
    if (!error)
        error = collect_runs(grid, clusters, chosen, &scratch);
    if (!error)
        error = number_nodes(grid);
    morph_pool_release(&scratch);
    if (error)
        morph_grid_release(grid);
    return error;
}

void morph_grid_release(morph_grid *grid) {
    morph_pool_release(&grid->pool);
}

double morph_grid_memory(const morph_grid *grid) {
    return (double)grid->run_count * sizeof *grid->runs +
           (double)grid->layout.size[1] * (grid->layout.size[2] + 2) * sizeof *grid->rows;
}
