/* The kernels of one precision. K u is swept row by row. Two rows of elements share a side, so its
 * modes are found once, and the forces on it are added before they go on to its corners.
 *
 * The including file defines what modes_template.h needs, and KERNELS as the name of the table. */
#include "solvers/elasticity/modes_template.h"

#include <omp.h>
#include <string.h>

/* Rows are cut into pieces of at most so many blocks of LANES elements, which keep their sides in
 * the nearest cache. */
enum { CHUNK = ELASTIC_CHUNK, MOST_BLOCKS = 27 };

/* Of the far sides of the last row: the amplitudes, and the forces from that row. */
typedef struct {
    lanes amplitude[3][SIDE_MODES], force[3][SIDE_MODES];
    lanes counts; /* 0 on the ghosts along x, else 1 */
} far_sides;

typedef struct {
    far_sides far[MOST_BLOCKS];
    imposed load;
} workspace;

/* A part of a row. A thread writes only its own nodes, so it starts one layer of elements early. */
typedef struct {
    int64_t first;
    int blocks, lead;      /* of which the first `lead`, 0 or 1, write nothing */
    bool completes, feeds; /* it writes its own plane; the one above */
} piece;

MORPH_INLINE void start_sides(int dimensions, const elastic_sweep *job, piece p, int64_t x,
                              workspace *w) {
    const elastic_grid *grid = job->grid;
    for (int block = 0; block < p.blocks; block++) {
        far_sides *far = &w->far[block];
        for (int c = 0; c < dimensions; c++) {
            const REAL *u = (const REAL *)job->u + c * grid->length + p.first + block * LANES;
            find_side(dimensions, u, grid->stride[2], far->amplitude[c]);
            for (int k = 0; k < side_modes(dimensions); k++)
                far->force[c][k] = (lanes){0};
        }
        for (int i = 0; i < LANES; i++, x++)
            far->counts[i] = x > 0 && x <= grid->size[0] + !grid->periodic;
    }
}

/* Replaces the family's amplitudes on the far side with the whole forces on the near one. */
MORPH_INLINE void strain_family(int dimensions, int family, const imposed *load, const law *l,
                                lanes side[3][SIDE_MODES], far_sides *far) {
    modes m;
#pragma GCC unroll 3
    for (int c = 0; c < dimensions; c++) {
        const int k = side_in_family(family, c);
        join_sides(k, &far->amplitude[c][k], &side[c][k], m[c]);
        far->amplitude[c][k] = side[c][k];
    }
    if (load)
        add_load(dimensions, family, load, m);
    hooke(dimensions, family, l, m);
#pragma GCC unroll 3
    for (int c = 0; c < dimensions; c++) {
        const int k = side_in_family(family, c);
        const lanes even = m[c][mode_of_side(k)], odd = m[c][mode_of_side(k) | Y];
        side[c][k] = k ? far->force[c][k] + (even - odd) : far->force[c][k] - odd;
        far->force[c][k] = k ? even + odd : odd;
    }
}

/* Leaves in side[0] the force on the nodes, from the modes side[0] and side[1] along x. */
MORPH_INLINE void pass_along_x(lanes *side, lanes *behind) {
    const lanes ahead = side[0] + side[1];
    side[0] = (side[0] - side[1]) + SHIFTED(*behind, ahead);
    *behind = ahead;
}

/* The arrays from a piece's first node on. */
typedef struct {
    const REAL *u, *force;
    REAL *out;
    const float *lambda, *mu;
    const uint16_t *flexibility;
    int64_t dy, dz, length;
    REAL weight, foundation;
} view;

/* What is needed next comes from memory while this row is computed. Two blocks share a line. */
MORPH_INLINE void fetch_ahead(int dimensions, const view *v, int64_t at) {
    if (at / LANES % 2) {
        __builtin_prefetch(v->lambda + at + v->dy);
        __builtin_prefetch(v->mu + at + v->dy);
        __builtin_prefetch(v->flexibility + at + v->dy);
#pragma GCC unroll 3
        for (int c = 0; c < dimensions; c++)
            __builtin_prefetch(v->u + c * v->length + at + 2 * v->dy + v->dz);
    } else {
#pragma GCC unroll 3
        for (int c = 0; c < dimensions; c++) {
            __builtin_prefetch(v->out + c * v->length + at + v->dy + v->dz);
            __builtin_prefetch(v->force + c * v->length + at + v->dy);
        }
    }
}

/* Writes what the job makes of `product`, which is K u at index i, and adds to the work. */
MORPH_INLINE void complete(int kind, const view *v, int64_t i, const lanes *flexibility,
                           const lanes *product, lanes *work) {
    lanes out = *product;
    if (kind == ELASTIC_APPLY) {
        if (v->foundation > 0)
            out +=
                (lanes)((choice)(v->foundation * AT(v->u + i) / *flexibility) & (*flexibility > 0));
        *work += out * AT(v->u + i);
    } else if (kind == ELASTIC_RELAX) {
        out = AT(v->u + i) + v->weight * *flexibility * (AT(v->force + i) - out);
        *work += out * AT(v->force + i);
    } else if (kind == ELASTIC_RESIDUAL) {
        out = AT(v->force + i) - out;
    } else {
        out = -out;
    }
    *(loose_lanes *)(v->out + i) = out;
}

/* Until a plane is completed, `out` holds there the forces from the elements below it. */
MORPH_INLINE double sweep_piece(int dimensions, bool loaded, int kind, const elastic_sweep *job,
                                piece p, workspace *restrict w) {
    const elastic_grid *grid = job->grid;
    const view v = {(const REAL *)job->u + p.first,
                    (const REAL *)(job->force ? job->force : job->u) + p.first,
                    (REAL *)job->out + p.first,
                    grid->lambda + p.first,
                    grid->mu + p.first,
                    grid->flexibility + p.first,
                    grid->stride[1],
                    dimensions == 3 ? grid->stride[2] : 0,
                    grid->length,
                    (REAL)job->weight,
                    (REAL)job->foundation};
    lanes behind[3][2] = {0}, sum = {0};
    for (int64_t block = 0, at = 0; block < p.blocks; block++, at += LANES) {
        law l;
        lanes side[3][SIDE_MODES], work = {0};
        fetch_ahead(dimensions, &v, at);
        find_law(dimensions, v.lambda + at, v.mu + at, &l);
        if (loaded)
            impose_swelling(dimensions, job->load, p.first + at, &w->load);
#pragma GCC unroll 3
        for (int c = 0; c < dimensions; c++)
            find_side(dimensions, v.u + c * v.length + at + v.dy, v.dz, side[c]);
#pragma GCC unroll 4
        for (int family = 0; family < side_modes(dimensions); family++)
            strain_family(dimensions, family, loaded ? &w->load : NULL, &l, side, &w->far[block]);
        const lanes flexibility = FLEXIBILITY_AT(v.flexibility + at);
#pragma GCC unroll 3
        for (int c = 0; c < dimensions; c++) {
            pass_along_x(side[c], &behind[c][0]);
            if (dimensions == 3)
                pass_along_x(side[c] + 2, &behind[c][1]);
        }
        if (block < p.lead)
            continue;
#pragma GCC unroll 3
        for (int c = 0; c < dimensions; c++) {
            const int64_t i = c * v.length + at;
            if (dimensions == 3 && p.feeds)
                *(loose_lanes *)(v.out + i + v.dz) = side[c][0] + side[c][2];
            if (dimensions == 3 && p.completes)
                side[c][0] = AT(v.out + i) + (side[c][0] - side[c][2]);
            if (p.completes)
                complete(kind, &v, i, &flexibility, side[c], &work);
        }
        if (kind == ELASTIC_APPLY || kind == ELASTIC_RELAX)
            sum += kind == ELASTIC_APPLY ? work * w->far[block].counts : work;
    }
    double total = 0;
    for (int i = 0; i < LANES; i++)
        total += sum[i];
    return total;
}

/* Most pieces write all that they can, and get loops without branches. */
MORPH_INLINE double sweep_of_kind(int dimensions, const elastic_sweep *job, piece p, workspace *w) {
    const piece usual = {p.first, p.blocks, p.lead, true, true};
    if (job->kind == ELASTIC_IMBALANCE)
        return sweep_piece(dimensions, true, ELASTIC_IMBALANCE, job, p, w);
    if (!p.completes || (dimensions == 3 && !p.feeds))
        return sweep_piece(dimensions, false, job->kind, job, p, w);
    if (job->kind == ELASTIC_APPLY)
        return sweep_piece(dimensions, false, ELASTIC_APPLY, job, usual, w);
    if (job->kind == ELASTIC_RELAX)
        return sweep_piece(dimensions, false, ELASTIC_RELAX, job, usual, w);
    return sweep_piece(dimensions, false, ELASTIC_RESIDUAL, job, usual, w);
}

static bool is_ghost(const elastic_grid *grid, int axis, int64_t index) {
    return axis < grid->dimensions && (index == 0 || (grid->periodic && index > grid->size[axis]));
}

/* A thread's nodes. Work is summed in parts, which lie one after another along the axis `split`. */
typedef struct {
    int64_t from[3], to[3];
    int split;
    double *work;
} portion;

/* The blocks [from, to) of each row in a plane. */
MORPH_INLINE void sweep_strip(int dimensions, const elastic_sweep *job, const portion *own,
                              int64_t from, int64_t to, int64_t z, workspace *w) {
    const elastic_grid *grid = job->grid;
    const int lead = from > 0;
    const int64_t x = (from - lead) * LANES, start = own->from[1] - (own->from[1] > 0);
    piece p = {x + start * grid->stride[1] + z * grid->stride[2], (int)(to - from) + lead,
               .lead = lead};
    start_sides(dimensions, job, p, x, w);
    for (int64_t y = start; y < own->to[1]; y++, p.first += grid->stride[1]) {
        p.completes = y >= own->from[1] && z >= own->from[2];
        p.feeds = y >= own->from[1] && z + 1 < own->to[2];
        const double work = sweep_of_kind(dimensions, job, p, w);
        if (p.completes && !is_ghost(grid, 1, y) && !is_ghost(grid, 2, z))
            own->work[(own->split == 1 ? y : z) * ELASTIC_PARTS / grid->extent[own->split]] += work;
    }
}

MORPH_VECTORIZED static void sweep_portion(const elastic_sweep *job, const portion *own) {
    const elastic_grid *grid = job->grid;
    const int64_t dy = grid->stride[1], blocks = dy / LANES,
                  strips = (blocks - 1) / (MOST_BLOCKS - 1) + 1;
    workspace w;
    if (job->load)
        impose_strain(grid->dimensions, job->load, &w.load);
    for (int c = 0; c < 3 && grid->dimensions == 3 && own->from[2] == 0; c++)
        memset((REAL *)job->out + c * grid->length + own->from[1] * dy, 0,
               (size_t)((own->to[1] - own->from[1]) * dy) * sizeof(REAL));
    for (int64_t z = own->from[2] - (own->from[2] > 0); z < own->to[2]; z++)
        for (int64_t strip = 0; strip < strips; strip++) {
            const int64_t from = blocks * strip / strips, to = blocks * (strip + 1) / strips;
            if (grid->dimensions == 3)
                sweep_strip(3, job, own, from, to, z, &w);
            else
                sweep_strip(2, job, own, from, to, z, &w);
        }
}

/* The first layer of this thread, which is that of a part. */
static int64_t first_layer(int64_t layers, int thread, int threads) {
    const int64_t part = (int64_t)ELASTIC_PARTS * thread / threads;
    return (part * layers + ELASTIC_PARTS - 1) / ELASTIC_PARTS;
}

static double run(const elastic_sweep *job) {
    const elastic_grid *grid = job->grid;
    const int split = 2 * grid->extent[2] >= grid->extent[1] ? 2 : 1;
    double parts[ELASTIC_PARTS] = {0}, work = 0;
#pragma omp parallel if (grid->length > ELASTIC_THREADED)
    {
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        portion own = {.to = {0, grid->extent[1], grid->extent[2]}, .split = split, .work = parts};
        own.from[split] = first_layer(grid->extent[split], thread, threads);
        own.to[split] = first_layer(grid->extent[split], thread + 1, threads);
        if (own.from[split] < own.to[split])
            sweep_portion(job, &own);
    }
    if (job->kind == ELASTIC_RELAX)
        morph_elastic_close_displacement(grid, job->out);
    else
        morph_elastic_close_force(grid, job->out);
    for (int part = 0; part < ELASTIC_PARTS; part++)
        work += parts[part];
    return work;
}

MORPH_VECTORIZED static void yield_chunk(REAL weight, const uint16_t *flexibility,
                                         const REAL *force, REAL *displacement) {
#pragma omp simd
    for (int i = 0; i < CHUNK; i++)
        displacement[i] = weight * elastic_widen(flexibility[i]) * force[i];
}

static void yield(const elastic_grid *grid, double weight, const void *force, void *displacement) {
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int64_t node = 0; node < grid->length; node += CHUNK)
        for (int64_t i = node; i < elastic_unknowns(grid); i += grid->length)
            yield_chunk((REAL)weight, grid->flexibility + node, (const REAL *)force + i,
                        (REAL *)displacement + i);
    if (grid->periodic)
        morph_elastic_close_displacement(grid, displacement);
}

/* These two round exactly as a sweep does, so that energies formed from both are consistent. */
MORPH_INLINE void find_modes(int dimensions, const elastic_grid *grid, const REAL *u, modes m) {
#pragma GCC unroll 3
    for (int c = 0; c < dimensions; c++, u += grid->length) {
        lanes near[SIDE_MODES], far[SIDE_MODES];
        find_side(dimensions, u, grid->stride[2], near);
        find_side(dimensions, u + grid->stride[1], grid->stride[2], far);
#pragma GCC unroll 4
        for (int k = 0; k < side_modes(dimensions); k++)
            join_sides(k, &near[k], &far[k], m[c]);
    }
}

MORPH_INLINE void find_forces(int dimensions, const elastic_grid *grid, const elastic_load *load,
                              int64_t first, imposed *on, modes m) {
    law l;
    impose_swelling(dimensions, load, first, on);
    find_law(dimensions, grid->lambda + first, grid->mu + first, &l);
#pragma GCC unroll 4
    for (int family = 0; family < side_modes(dimensions); family++) {
        add_load(dimensions, family, on, m);
        hooke(dimensions, family, &l, m);
    }
}

MORPH_INLINE void find_state(int dimensions, const elastic_grid *grid, const elastic_load *load,
                             const REAL *u, int64_t first, elastic_state *restrict state) {
    const REAL unit = unit_gradient(dimensions);
    imposed on;
    impose_strain(dimensions, load, &on);
    for (int at = 0; at < CHUNK; at += LANES) {
        modes m;
        find_modes(dimensions, grid, u + first + at, m);
#pragma GCC unroll 6
        for (int k = 0; k < elastic_components(dimensions); k++) {
            const unsigned axes = elastic_axes(dimensions, k);
            const int c = elastic_first_axis(axes), a = elastic_last_axis(axes);
            const lanes own = m[c][1 << a] + on.strain[k];
            PUT_DOUBLES((c == a ? own : own + m[a][1 << c]) / unit, state->strain[k] + at);
        }
        find_forces(dimensions, grid, load, first + at, &on, m);
#pragma GCC unroll 6
        for (int k = 0; k < elastic_components(dimensions); k++) {
            const unsigned axes = elastic_axes(dimensions, k);
            PUT_DOUBLES(unit * m[elastic_first_axis(axes)][1 << elastic_last_axis(axes)],
                        state->stress[k] + at);
        }
    }
}

MORPH_VECTORIZED static void state_of_chunk(const elastic_grid *grid, const elastic_load *load,
                                            const void *u, int64_t first, elastic_state *state) {
    if (grid->dimensions == 3)
        find_state(3, grid, load, u, first, state);
    else
        find_state(2, grid, load, u, first, state);
}

MORPH_INLINE void sum_stress(int dimensions, const elastic_grid *grid, const elastic_load *load,
                             const REAL *u, int64_t row, double stress[6]) {
    const int64_t ghost = elastic_row_start(grid, row) - 1;
    double sums[6][LANES] = {0};
    imposed on;
    impose_strain(dimensions, load, &on);
    for (int64_t at = ghost; at <= ghost + grid->size[0]; at += LANES) {
        modes m;
        find_modes(dimensions, grid, u + at, m);
        find_forces(dimensions, grid, load, at, &on, m);
#pragma GCC unroll 6
        for (int k = 0; k < elastic_components(dimensions); k++) {
            const unsigned axes = elastic_axes(dimensions, k);
            const lanes force = m[elastic_first_axis(axes)][1 << elastic_last_axis(axes)];
#pragma omp simd
            for (int i = 0; i < LANES; i++)
                sums[k][i] += force[i];
        }
        for (int k = 0; at == ghost && k < 6; k++)
            sums[k][0] = 0;
    }
    for (int k = 0; k < 6; k++)
        for (int i = 0; i < LANES; i++)
            stress[k] += unit_gradient(dimensions) * sums[k][i];
}

MORPH_VECTORIZED static void add_row_stress(const elastic_grid *grid, const elastic_load *load,
                                            const void *u, int64_t row, double stress[6]) {
    if (grid->dimensions == 3)
        sum_stress(3, grid, load, u, row, stress);
    else
        sum_stress(2, grid, load, u, row, stress);
}

const elastic_kernels KERNELS = {run, yield, state_of_chunk, add_row_stress};
