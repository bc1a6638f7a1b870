/* An element's matrix is nearly diagonal in the modes 1, x, y, z, xy, xz, yz and xyz of each
 * displacement component. So K u takes three short steps: sums and differences from corners to
 * modes, Hooke's law on the modes, and sums and differences back.
 *
 * The including file defines REAL, and KERNELS as the name of the table. */
#include "solvers/elasticity/element_private.h"

#include "libmorph/core/simd.h"

#include <float.h>
#include <omp.h>
#include <string.h>

/* Marks a loop whose arrays do not overlap. */
#ifdef __clang__
#define INDEPENDENT
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

/* A mode is named by the bits of its axes. */
enum { CHUNK = ELASTIC_CHUNK, X = 1, Y = 2, Z = 4 };

/* [component][mode][element]. A mode's AMPLITUDE is the signed sum of the displacement over the
 * corners. Hooke's law replaces it with the FORCE that works on it, in place, so that a chunk stays
 * in the nearest cache. Force -1 is the last of the previous chunk; it gets a whole cache line, so
 * that the rows stay aligned. */
enum { LINE = 64 / sizeof(REAL) };
typedef union {
    _Alignas(64) REAL amplitude[3][8][LINE + CHUNK];
    REAL force[3][8][LINE + CHUNK];
} modes;
#define AMPLITUDE(component, mode) (m->amplitude[component][mode] + LINE)
#define FORCE(component, mode) (m->force[component][mode] + LINE)

/* The amplitude of a linear mode with unit gradient: 1/2 from each corner. */
MORPH_INLINE REAL unit_gradient(int dimensions) {
    return dimensions == 3 ? 4 : 2;
}

/* The mean square of a mode's strain over its squared amplitude, for a mode of `order` axes. On an
 * element from -1/2 to 1/2, each axis beyond the first halves the amplitude, and multiplies the
 * strain by a coordinate, whose mean square is 1/12. */
MORPH_INLINE REAL strain_share(int dimensions, int order) {
    const double per_axis = 2 * 2 / 12.0, unit = unit_gradient(dimensions);
    return (REAL)((order > 1 ? per_axis : 1) * (order > 2 ? per_axis : 1) / (unit * unit));
}

/* (low, high) becomes (low + high, high - low) along the axis `bit`. */
MORPH_INLINE void to_modes_along(REAL *v, int count, int bit) {
#pragma GCC unroll 8
    for (int k = 0; k < count; k++)
        if (!(k & bit)) {
            const REAL low = v[k], high = v[k | bit];
            v[k] = low + high;
            v[k | bit] = high - low;
        }
}

/* Its transpose. */
MORPH_INLINE void to_corners_along(REAL *v, int count, int bit) {
#pragma GCC unroll 8
    for (int k = 0; k < count; k++)
        if (!(k & bit)) {
            const REAL sum = v[k], difference = v[k | bit];
            v[k] = sum - difference;
            v[k | bit] = sum + difference;
        }
}

MORPH_INLINE void find_modes(int dimensions, const elastic_grid *grid, const REAL *u, modes *m) {
    const int corners = 1 << dimensions;
    const int64_t dy = grid->stride[1], dz = grid->stride[2];
    for (int c = 0; c < dimensions; c++, u += grid->length) {
        INDEPENDENT
        for (int i = 0; i < CHUNK; i++) {
            REAL v[8];
#pragma GCC unroll 8
            for (int k = 0; k < corners; k++)
                v[k] = u[i + (k & X) + (k & Y ? dy : 0) + (k & Z ? dz : 0)];
            to_modes_along(v, corners, X);
            to_modes_along(v, corners, Y);
            if (dimensions == 3)
                to_modes_along(v, corners, Z);
#pragma GCC unroll 8
            for (int k = 1; k < corners; k++)
                AMPLITUDE(c, k)[i] = v[k];
        }
    }
}

MORPH_INLINE void add_mean_strain(int dimensions, const elastic_load *load, modes *m) {
    for (int k = 0; k < elastic_components(dimensions); k++) {
        const unsigned axes = elastic_axes(dimensions, k);
        REAL *gradient = AMPLITUDE(elastic_first_axis(axes), 1 << elastic_last_axis(axes));
        const REAL amplitude = unit_gradient(dimensions) * (REAL)load->strain[k];
        for (int i = 0; i < CHUNK; i++)
            gradient[i] += amplitude;
    }
}

MORPH_INLINE void remove_swelling(int dimensions, const elastic_load *load, int64_t first,
                                  modes *m) {
    for (int i = 0; load->phase && i < CHUNK; i++) {
        const REAL amplitude =
            unit_gradient(dimensions) * (REAL)load->swelling[load->phase[first + i]];
        for (int c = 0; c < dimensions; c++)
            AMPLITUDE(c, 1 << c)[i] -= amplitude;
    }
}

/* Lambda of a layer that is free across its thickness. FLT_MIN spares the pores 0 / 0. */
MORPH_INLINE REAL plane_stress_lambda(REAL lambda, REAL mu) {
    return 2 * mu * (lambda / (lambda + 2 * mu + FLT_MIN));
}

/* Uniform shear in the plane of axes a and b. */
MORPH_INLINE void shear(REAL mu, int a, int b, int i, modes *m) {
    FORCE(a, 1 << b)
    [i] = FORCE(b, 1 << a)[i] = mu * (AMPLITUDE(a, 1 << b)[i] + AMPLITUDE(b, 1 << a)[i]);
}

/* Normal strains along a and b that grow along the third axis. The incompatible modes relieve the
 * stress along that one, and the shears that would come with the bending. */
MORPH_INLINE void bend(REAL lambda, REAL mu, int a, int b, int i, modes *m) {
    const int mode_a = (X | Y | Z) - (1 << b), mode_b = (X | Y | Z) - (1 << a);
    const REAL along_a = AMPLITUDE(a, mode_a)[i], along_b = AMPLITUDE(b, mode_b)[i];
    const REAL pressure = lambda * (along_a + along_b);
    FORCE(a, mode_a)[i] = pressure + 2 * mu * along_a;
    FORCE(b, mode_b)[i] = pressure + 2 * mu * along_b;
}

MORPH_INLINE void hooke_3d(const float *lambdas, const float *mus, modes *m) {
    INDEPENDENT
    for (int i = 0; i < CHUNK; i++) {
        const REAL lambda = lambdas[i] * strain_share(3, 1), mu = mus[i] * strain_share(3, 1);
        const REAL xx = AMPLITUDE(0, X)[i], yy = AMPLITUDE(1, Y)[i], zz = AMPLITUDE(2, Z)[i];
        const REAL pressure = lambda * (xx + yy + zz);
        FORCE(0, X)[i] = pressure + 2 * mu * xx;
        FORCE(1, Y)[i] = pressure + 2 * mu * yy;
        FORCE(2, Z)[i] = pressure + 2 * mu * zz;
        shear(mu, 0, 1, i, m);
        shear(mu, 0, 2, i, m);
        shear(mu, 1, 2, i, m);

        const REAL layer_mu = mus[i] * strain_share(3, 2);
        const REAL layer_lambda = plane_stress_lambda(lambdas[i], mus[i]) * strain_share(3, 2);
        bend(layer_lambda, layer_mu, 1, 2, i, m);
        bend(layer_lambda, layer_mu, 0, 2, i, m);
        bend(layer_lambda, layer_mu, 0, 1, i, m);

        /* Each two of these three add up to a shear that grows along the third axis. */
        const REAL twist_x = AMPLITUDE(0, Y | Z)[i], twist_y = AMPLITUDE(1, X | Z)[i],
                   twist_z = AMPLITUDE(2, X | Y)[i], twists = twist_x + twist_y + twist_z;
        FORCE(0, Y | Z)[i] = layer_mu * (twists + twist_x);
        FORCE(1, X | Z)[i] = layer_mu * (twists + twist_y);
        FORCE(2, X | Y)[i] = layer_mu * (twists + twist_z);

        /* The mode xyz has one normal strain, which meets lambda + 2 mu, and two shears. */
        const REAL warp = (lambdas[i] + 4 * (REAL)mus[i]) * strain_share(3, 3);
        FORCE(0, X | Y | Z)[i] = warp * AMPLITUDE(0, X | Y | Z)[i];
        FORCE(1, X | Y | Z)[i] = warp * AMPLITUDE(1, X | Y | Z)[i];
        FORCE(2, X | Y | Z)[i] = warp * AMPLITUDE(2, X | Y | Z)[i];
    }
}

MORPH_INLINE void hooke_2d(const float *lambdas, const float *mus, modes *m) {
    INDEPENDENT
    for (int i = 0; i < CHUNK; i++) {
        const REAL lambda = lambdas[i] * strain_share(2, 1), mu = mus[i] * strain_share(2, 1);
        const REAL xx = AMPLITUDE(0, X)[i], yy = AMPLITUDE(1, Y)[i];
        const REAL pressure = lambda * (xx + yy);
        FORCE(0, X)[i] = pressure + 2 * mu * xx;
        FORCE(1, Y)[i] = pressure + 2 * mu * yy;
        shear(mu, 0, 1, i, m);

        /* Pure bending meets the Young's modulus of the plane. */
        const REAL beam =
            (plane_stress_lambda(lambdas[i], mus[i]) + 2 * mus[i]) * strain_share(2, 2);
        FORCE(0, X | Y)[i] = beam * AMPLITUDE(0, X | Y)[i];
        FORCE(1, X | Y)[i] = beam * AMPLITUDE(1, X | Y)[i];
    }
}

MORPH_INLINE void hooke(int dimensions, const elastic_grid *grid, int64_t first, modes *m) {
    if (dimensions == 3)
        hooke_3d(grid->lambda + first, grid->mu + first, m);
    else
        hooke_2d(grid->lambda + first, grid->mu + first, m);
}

/* The forces of component c on the rows of nodes along the chunk's edges. */
MORPH_INLINE void find_edge_forces(int dimensions, modes *m, int c, REAL edge[4][CHUNK]) {
    const int edges = 1 << (dimensions - 1);
    INDEPENDENT
    for (int i = 0; i < CHUNK; i++) {
        REAL v[4] = {0};
#pragma GCC unroll 4
        for (int k = 0; k < edges; k++) {
            const REAL *even = FORCE(c, 2 * k), *odd = FORCE(c, 2 * k | X);
            v[k] = k ? (even[i - 1] + even[i]) + (odd[i - 1] - odd[i]) : odd[i - 1] - odd[i];
        }
        to_corners_along(v, edges, 1);
        if (dimensions == 3)
            to_corners_along(v, edges, 2);
#pragma GCC unroll 4
        for (int k = 0; k < edges; k++)
            edge[k][i] = v[k];
    }
    for (int k = 1; k < 2 * edges; k++)
        FORCE(c, k)[-1] = FORCE(c, k)[CHUNK - 1];
}

/* Adds to the `count` nodes from out[0] on, or starts their sums. */
MORPH_INLINE void deposit(const REAL *restrict edge, REAL *restrict out, int64_t count,
                          bool starts) {
    if (starts)
        for (int64_t i = 0; i < count; i++)
            out[i] = 0 + edge[i]; /* a plain copy compiles to a slow string move */
    else
        for (int64_t i = 0; i < count; i++)
            out[i] += edge[i];
}

/* The nearest edge completes K u at its nodes, while they are still in the cache. */
MORPH_INLINE void complete(const elastic_sweep *job, int c, int64_t node,
                           const REAL *restrict edge) {
    const int64_t at = c * job->grid->length + node;
    REAL *restrict out = (REAL *)job->out + at;
    const REAL weight = (REAL)job->weight, foundation = (REAL)job->foundation;
    const REAL *u = (const REAL *)job->u + at;
    const uint16_t *flexibility = job->grid->flexibility + node;
    if (job->kind == ELASTIC_APPLY) {
        deposit(edge, out, CHUNK, false);
        for (int i = 0; foundation > 0 && i < CHUNK; i++)
            out[i] += flexibility[i] > 0 ? foundation * u[i] / elastic_widen(flexibility[i]) : 0;
    } else if (job->kind == ELASTIC_IMBALANCE) {
        for (int i = 0; i < CHUNK; i++)
            out[i] = -(out[i] + edge[i]);
    } else if (job->kind == ELASTIC_RESIDUAL) {
        const REAL *force = (const REAL *)job->force + at;
        INDEPENDENT
        for (int i = 0; i < CHUNK; i++)
            out[i] = force[i] - (out[i] + edge[i]);
    } else {
        const REAL *force = (const REAL *)job->force + at;
        INDEPENDENT
        for (int i = 0; i < CHUNK; i++)
            out[i] =
                u[i] + weight * elastic_widen(flexibility[i]) * (force[i] - (out[i] + edge[i]));
    }
}

/* Writes the nodes in [from, to) and no others, so it starts one layer of elements early. */
MORPH_INLINE void sweep_nodes(int dimensions, const elastic_sweep *job, int64_t from, int64_t to) {
    const elastic_grid *grid = job->grid;
    const int farthest = (1 << (dimensions - 1)) - 1;
    const int64_t lead = (elastic_reach(grid) / CHUNK + 1) * CHUNK;
    modes chunk, *m = &chunk;
    _Alignas(64) REAL edge[4][CHUNK];
    for (int c = 0; c < dimensions; c++)
        for (int k = 0; k < 8; k++)
            FORCE(c, k)[-1] = 0;
    /* No element is early enough to start the sums of the first ghosts. */
    for (int c = 0; c < dimensions && from < lead; c++)
        memset((REAL *)job->out + c * grid->length + from, 0,
               (size_t)((to < lead ? to : lead) - from) * sizeof(REAL));

    for (int64_t first = from > lead ? from - lead : 0; first < to; first += CHUNK) {
        find_modes(dimensions, grid, (const REAL *)job->u + first, m);
        if (job->load) {
            add_mean_strain(dimensions, job->load, m);
            remove_swelling(dimensions, job->load, first, m);
        }
        hooke(dimensions, grid, first, m);
        for (int c = 0; c < dimensions; c++) {
            find_edge_forces(dimensions, m, c, edge);
            REAL *out = (REAL *)job->out + c * grid->length;
            for (int k = farthest; k > 0; k--) {
                const int64_t node = first + elastic_corner(grid, 2 * k);
                const int64_t low = node > from ? node : from;
                const int64_t high = node + CHUNK < to ? node + CHUNK : to;
                if (high - low == CHUNK)
                    deposit(edge[k], out + node, CHUNK, k == farthest);
                else if (high > low)
                    deposit(edge[k] + (low - node), out + low, high - low, k == farthest);
            }
            if (first >= from)
                complete(job, c, first, edge[0]);
        }
    }
}

MORPH_VECTORIZED static void sweep_range(const elastic_sweep *job, int64_t from, int64_t to) {
    if (job->grid->dimensions == 3)
        sweep_nodes(3, job, from, to);
    else
        sweep_nodes(2, job, from, to);
}

static void run(const elastic_sweep *job) {
    const int64_t chunks = job->grid->length / CHUNK;
#pragma omp parallel if (job->grid->length > ELASTIC_THREADED)
    {
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        sweep_range(job, chunks * thread / threads * CHUNK,
                    chunks * (thread + 1) / threads * CHUNK);
    }
    if (job->kind == ELASTIC_RELAX)
        morph_elastic_close_displacement(job->grid, job->out);
    else
        morph_elastic_close_force(job->grid, job->out);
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
    morph_elastic_close_displacement(grid, displacement);
}

/* This rounds exactly as a sweep does, so that energies formed from both are consistent. */
MORPH_INLINE void find_state(int dimensions, const elastic_grid *grid, const elastic_load *load,
                             const REAL *u, int64_t first, elastic_state *state) {
    const REAL unit = unit_gradient(dimensions);
    modes chunk, *m = &chunk;
    find_modes(dimensions, grid, u + first, m);
    add_mean_strain(dimensions, load, m);
    for (int k = 0; k < elastic_components(dimensions); k++) {
        const unsigned axes = elastic_axes(dimensions, k);
        const int c = elastic_first_axis(axes), a = elastic_last_axis(axes);
        for (int i = 0; i < CHUNK; i++)
            state->strain[k][i] =
                (AMPLITUDE(c, 1 << a)[i] + (c == a ? 0 : AMPLITUDE(a, 1 << c)[i])) / unit;
    }
    remove_swelling(dimensions, load, first, m);
    hooke(dimensions, grid, first, m);
    for (int k = 0; k < elastic_components(dimensions); k++) {
        const unsigned axes = elastic_axes(dimensions, k);
        const REAL *force = FORCE(elastic_first_axis(axes), 1 << elastic_last_axis(axes));
        for (int i = 0; i < CHUNK; i++)
            state->stress[k][i] = unit * force[i];
    }
}

MORPH_VECTORIZED static void state_of_chunk(const elastic_grid *grid, const elastic_load *load,
                                            const void *u, int64_t first, elastic_state *state) {
    if (grid->dimensions == 3)
        find_state(3, grid, load, u, first, state);
    else
        find_state(2, grid, load, u, first, state);
}

const elastic_kernels KERNELS = {run, yield, state_of_chunk};
