/* The left-hand sides of the flow equations. Only fluid nodes are stored, yet the stencil is wide.
 * So each thread spreads a band of rows over three small dense planes, where neighbours lie at
 * fixed offsets and the faces of the box are ghost cells, and works on eight cells at a time.
 * The including file defines `real` and `real_bits`. */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"

#include <string.h>

typedef real reals __attribute__((vector_size(MORPH_LANES * sizeof(real)), aligned(4)));
typedef real_bits flags __attribute__((vector_size(MORPH_LANES * sizeof(real)), aligned(4)));

/* A dense row holds u, p and a fifth part, all bits set in the fluid. Cell x is at MARGIN + x. */
enum { FLUID = MORPH_UNKNOWNS, PARTS, MARGIN = MORPH_LANES, TILE_BYTES = 400000 };

typedef struct {
    real *values;
    morph_row_nodes nodes;
} dense_row;

typedef struct {
    dense_row *rows; /* three planes of band + 2 */
    real *result;    /* one row */
} tile;

struct morph_stokes_tiles {
    int32_t band, pitch;
    tile *of_thread;
    double *plane_sums;
};

typedef struct {
    const morph_stokes *stokes;
    const real *in;
    real *out;
    real force[3], scale, keep;
} application;

static morph_error *prepare(morph_stokes *stokes) {
    const morph_layout *layout = &stokes->grid.layout;
    morph_pool *pool = &stokes->solving;
    struct morph_stokes_tiles *tiles = stokes->tiles =
        MORPH_NEW(pool, struct morph_stokes_tiles, 1);
    if (!tiles)
        return morph_pool_check(pool);
    tiles->pitch = morph_padded(layout->size[0]) + 2 * MARGIN;
    const int32_t fitting = TILE_BYTES / (3 * PARTS * tiles->pitch * (int)sizeof(real));
    tiles->band = fitting < 12 ? 12 : fitting;
    tiles->band = tiles->band < layout->size[1] ? tiles->band : layout->size[1];
    tiles->of_thread = MORPH_NEW(pool, tile, layout->threads);
    tiles->plane_sums = MORPH_NEW(pool, double, layout->size[2]);
    const int64_t rows = 3 * (tiles->band + 2), pitch = tiles->pitch;
    for (int thread = 0; pool->refused == 0 && thread < layout->threads; thread++) {
        tile *t = &tiles->of_thread[thread];
        t->rows = MORPH_NEW(pool, dense_row, rows);
        t->result = MORPH_NEW(pool, real, (rows + 1) * PARTS * pitch);
        int32_t *lists = MORPH_NEW(pool, int32_t, rows * MORPH_COLOURS * pitch);
        for (int64_t r = 0; lists && r < rows; r++)
            t->rows[r] = (dense_row){t->result + (r + 1) * PARTS * pitch + MARGIN,
                                     {.x = {lists + 2 * r * pitch, lists + (2 * r + 1) * pitch}}};
    }
    return morph_pool_check(pool);
}

/* Maps a row or plane beyond the box to the one it repeats or mirrors. False if it is a wall. */
static bool map_ghost(const morph_stokes *stokes, int axis, int32_t *index, real *sign) {
    const morph_layout *layout = &stokes->grid.layout;
    const int32_t whole = axis == 2 ? layout->first_plane + *index : *index;
    const int32_t extent = morph_grid_extent(&stokes->grid, axis);
    if (whole >= 0 && whole < extent)
        return true;
    if (stokes->edge[axis] == MORPH_EDGE_MIRROR) {
        *index += whole < 0 ? 1 : -1;
        *sign = -1;
    } else if (axis == 1) {
        *index = whole < 0 ? extent - 1 : 0;
    }
    return stokes->edge[axis] != MORPH_EDGE_WALL;
}

/* A row is too short a stretch of too many streams for the processor to foresee the next. */
MORPH_INLINE void prefetch_after(const real *vector, int64_t length, const morph_row_nodes *row) {
    enum { LINE = 64 / sizeof(real), AHEAD = 3 * LINE };
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        for (int32_t node = row->nodes[colour].from; node < row->nodes[colour].to; node += LINE)
            for (int part = 0; part < MORPH_UNKNOWNS; part++)
                __builtin_prefetch(vector + part * length + node + AHEAD);
}

/* Cells that are not fluid keep whatever they held: nothing reads them unmasked. */
MORPH_INLINE void load_row(const application *a, int32_t y, int32_t z, dense_row *row) {
    const morph_stokes *stokes = a->stokes;
    const int64_t pitch = stokes->tiles->pitch, length = stokes->grid.layout.length,
                  nx = stokes->grid.layout.size[0];
    real *restrict dense = row->values, sign[3] = {-1, 1, 1};
    memset(dense + FLUID * pitch - MARGIN, 0, (size_t)pitch * sizeof *dense);
    if (!map_ghost(stokes, 1, &y, &sign[1]) || !map_ghost(stokes, 2, &z, &sign[2]))
        return;
    morph_grid_list_row(&stokes->grid, y, z, &row->nodes);
    prefetch_after(a->in, length, &row->nodes);
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        const morph_range nodes = row->nodes.nodes[colour];
        const real *restrict in = a->in + nodes.from;
        const int32_t *x = row->nodes.x[colour];
        for (int32_t i = 0; i < nodes.to - nodes.from; i++) {
            real *cell = dense + x[i];
            cell[0] = in[i];
            cell[pitch] = sign[1] * in[length + i];
            cell[2 * pitch] = sign[2] * in[2 * length + i];
            cell[3 * pitch] = in[3 * length + i];
            memset(cell + FLUID * pitch, 0xff, sizeof *cell);
        }
    }
    const bool mirror = stokes->edge[0] == MORPH_EDGE_MIRROR;
    for (int part = 0; part < PARTS && stokes->edge[0] != MORPH_EDGE_WALL; part++) {
        memcpy(dense + part * pitch - 1, dense + part * pitch + (mirror ? 0 : nx - 1),
               sizeof *dense);
        memcpy(dense + part * pitch + nx, dense + part * pitch + (mirror ? nx - 1 : 0),
               sizeof *dense);
    }
    if (mirror) {
        dense[-1] *= sign[0];
        dense[nx] *= sign[0];
    }
}

/* The rows around one row, as [z][y], at the first of eight cells. */
typedef struct {
    const real *row[3][3];
    int64_t pitch;
} surroundings;

MORPH_INLINE reals fetch(const surroundings *s, int64_t x, const int8_t c[3], int part) {
    return *(const reals *)(s->row[1 + c[2]][1 + c[1]] + part * s->pitch + x + c[0]);
}

MORPH_INLINE reals choose(flags condition, reals yes, reals no) {
    return (reals)((condition & (flags)yes) | (~condition & (flags)no));
}

MORPH_INLINE reals signed_by(int sign, reals value) {
    return sign > 0 ? value : -value;
}

/* t of the link along one axis. `own` holds u and p. */
MORPH_INLINE reals axial_term(const surroundings *s, int64_t x, const reals *own, const real *force,
                              int axis, int sign) {
    int8_t c[3] = {0};
    c[axis] = (int8_t)sign;
    const reals open = (fetch(s, x, c, MORPH_PRESSURE) - own[MORPH_PRESSURE]) -
                       signed_by(sign, (fetch(s, x, c, axis) - own[axis]) + force[axis]);
    return choose((flags)fetch(s, x, c, FLUID), open, signed_by(sign, own[axis] + own[axis]));
}

/* t of the diagonal link in the plane of axes i and j. */
MORPH_INLINE reals diagonal_term(const surroundings *s, int64_t x, const reals *own,
                                 const real *force, int i, int sign_i, int j, int sign_j) {
    int8_t c[3] = {0}, along_i[3] = {0}, along_j[3] = {0};
    c[i] = along_i[i] = (int8_t)sign_i;
    c[j] = along_j[j] = (int8_t)sign_j;
    const flags is_open = (flags)fetch(s, x, c, FLUID) &
                          ((flags)fetch(s, x, along_i, FLUID) | (flags)fetch(s, x, along_j, FLUID));
    const reals here = own[i] + signed_by(sign_i * sign_j, own[j]);
    const reals there = fetch(s, x, c, i) + signed_by(sign_i * sign_j, fetch(s, x, c, j));
    const reals open =
        (fetch(s, x, c, MORPH_PRESSURE) - own[MORPH_PRESSURE]) -
        signed_by(sign_i, (there - here) + (force[i] + (real)(sign_i * sign_j) * force[j]));
    return choose(is_open, open, signed_by(sign_i, here + here));
}

MORPH_INLINE void add_axis(const surroundings *s, int64_t x, const reals *own, const real *force,
                           int axis, reals *sum) {
    const reals up = axial_term(s, x, own, force, axis, 1),
                down = axial_term(s, x, own, force, axis, -1);
    sum[axis] += 2 * (up - down);
    sum[MORPH_PRESSURE] += 2 * (up + down);
}

MORPH_INLINE void add_plane(const surroundings *s, int64_t x, const reals *own, const real *force,
                            int i, int j, reals *sum) {
    const reals up_up = diagonal_term(s, x, own, force, i, 1, j, 1);
    const reals down_down = diagonal_term(s, x, own, force, i, -1, j, -1);
    const reals up_down = diagonal_term(s, x, own, force, i, 1, j, -1);
    const reals down_up = diagonal_term(s, x, own, force, i, -1, j, 1);
    sum[i] += (up_up - down_down) + (up_down - down_up);
    sum[j] += (up_up - down_down) - (up_down - down_up);
    sum[MORPH_PRESSURE] += (up_up + down_down) + (up_down + down_up);
}

/* Covers the runs of a row with stretches of eight cells. */
MORPH_INLINE void compute_row(const surroundings *s, const real *force, const morph_run *run,
                              const morph_run *end, real *restrict result) {
    static const int8_t centre[3] = {0};
    for (int64_t x = 0; run < end; run++)
        for (x = x > run->from ? x : run->from; x < run->to; x += MORPH_LANES) {
            const reals own[MORPH_UNKNOWNS] = {fetch(s, x, centre, 0), fetch(s, x, centre, 1),
                                               fetch(s, x, centre, 2), fetch(s, x, centre, 3)};
            reals sum[MORPH_UNKNOWNS] = {{0}};
            add_axis(s, x, own, force, 0, sum);
            add_axis(s, x, own, force, 1, sum);
            add_axis(s, x, own, force, 2, sum);
            add_plane(s, x, own, force, 0, 1, sum);
            add_plane(s, x, own, force, 0, 2, sum);
            add_plane(s, x, own, force, 1, 2, sum);
            for (int part = 0; part < MORPH_UNKNOWNS; part++)
                *(reals *)(result + part * s->pitch + x) = sum[part];
        }
}

MORPH_INLINE void add_wall_terms(const application *a, const morph_row_nodes *row, real *result) {
    const int64_t pitch = a->stokes->tiles->pitch, length = a->stokes->grid.layout.length;
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        for (int32_t node = row->nodes[colour].from, n = 0; node < row->nodes[colour].to;
             node++, n++) {
            const float *terms = a->stokes->wall_terms + node;
            const real *u = a->in + node;
            if (terms[0] == 0 && terms[length] == 0 && terms[2 * length] == 0)
                continue;
            for (int i = 0; i < 3; i++)
                result[i * pitch + row->x[colour][n]] +=
                    terms[morph_symmetric_entry(i, 0) * length] * u[0] +
                    terms[morph_symmetric_entry(i, 1) * length] * u[length] +
                    terms[morph_symmetric_entry(i, 2) * length] * u[2 * length];
        }
}

MORPH_INLINE double store_row(const application *a, const morph_row_nodes *row,
                              const real *result) {
    const int64_t pitch = a->stokes->tiles->pitch, length = a->stokes->grid.layout.length;
    const real scale = a->scale, keep = a->keep;
    double sum = 0;
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        const morph_range nodes = row->nodes[colour];
        const real *restrict in = a->in + nodes.from;
        real *restrict out = a->out + nodes.from;
        for (int32_t i = 0; i < nodes.to - nodes.from; i++) {
            const real *cell = result + row->x[colour][i];
            real product = 0;
            for (int part = 0; part < MORPH_UNKNOWNS; part++) {
                const real value = scale * cell[part * pitch] + keep * out[part * length + i];
                out[part * length + i] = value;
                product += value * in[part * length + i];
            }
            sum += product;
        }
    }
    return sum;
}

MORPH_VECTORIZED static void apply_to_band(const application *a, morph_share share,
                                           morph_range band) {
    const struct morph_stokes_tiles *tiles = a->stokes->tiles;
    const morph_grid *grid = &a->stokes->grid;
    const tile *t = &tiles->of_thread[share.thread];
    const real force[3] = {a->force[0], a->force[1], a->force[2]};
    dense_row *planes[3] = {t->rows, t->rows + tiles->band + 2, t->rows + 2 * (tiles->band + 2)};
    for (int32_t z = share.planes.from - 2; z < share.planes.to; z++) {
        dense_row *oldest = planes[0];
        planes[0] = planes[1];
        planes[1] = planes[2];
        planes[2] = oldest;
        for (int32_t y = band.from - 1; y <= band.to; y++)
            load_row(a, y, z + 1, &planes[2][y + 1 - band.from]);
        for (int32_t y = band.from; z >= share.planes.from && y < band.to; y++) {
            surroundings s = {.pitch = tiles->pitch};
            for (int i = 0; i < 9; i++)
                s.row[i / 3][i % 3] = planes[i / 3][y - band.from + i % 3].values;
            const morph_grid_row *row = morph_grid_row_at(grid, y, z);
            const morph_row_nodes *nodes = &planes[1][y + 1 - band.from].nodes;
            prefetch_after(a->out, grid->layout.length, nodes);
            compute_row(&s, force, grid->runs + row->first_run, grid->runs + row[1].first_run,
                        t->result);
            if (a->stokes->wall_terms)
                add_wall_terms(a, nodes, t->result);
            tiles->plane_sums[z] += store_row(a, nodes, t->result);
        }
    }
}

static void apply_to_planes(void *context, morph_share share) {
    const application *a = context;
    const int32_t ny = a->stokes->grid.layout.size[1], band = a->stokes->tiles->band;
    for (int32_t y = 0; y < ny; y += band)
        apply_to_band(a, share, (morph_range){y, y + band < ny ? y + band : ny});
}

static void collect_sums(void *context, morph_share share) {
    double *plane_sums = context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        share.sums[0] += plane_sums[z];
        plane_sums[z] = 0;
    }
}

static double apply(morph_stokes *stokes, void *in, bool forced, double scale, double keep,
                    void *out) {
    const morph_layout *layout = &stokes->grid.layout;
    application a = {stokes, in, out, .scale = (real)scale, .keep = (real)keep};
    a.force[stokes->axis] = forced;
    for (int part = 0; part < MORPH_UNKNOWNS; part++)
        morph_layout_exchange_all(layout, (real *)in + part * (int64_t)layout->length,
                                  sizeof(real));
    morph_layout_run_threads(layout, apply_to_planes, &a);
    double sum;
    morph_layout_run(layout, collect_sums, stokes->tiles->plane_sums, &sum, 1);
    return sum;
}
