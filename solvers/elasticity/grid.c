#include "solvers/elasticity/grid_private.h"

#include "libmorph/core/simd.h"

#include <string.h>

elastic_grid morph_elastic_grid(int dimensions, const int64_t size[3], bool periodic) {
    elastic_grid grid = {.dimensions = dimensions, .periodic = periodic};
    int64_t count = 1;
    for (int axis = 0; axis < 3; axis++) {
        grid.size[axis] = size[axis];
        grid.extent[axis] = axis < dimensions ? size[axis] + 2 : 1;
        if (axis == 0)
            grid.extent[0] = (grid.extent[0] + ELASTIC_ROW - 1) / ELASTIC_ROW * ELASTIC_ROW;
        grid.stride[axis] = count;
        count *= grid.extent[axis];
    }
    grid.length = (count + ELASTIC_CHUNK - 1) / ELASTIC_CHUNK * ELASTIC_CHUNK;
    return grid;
}

morph_space morph_elastic_space(const elastic_grid *grid, morph_pool *pool) {
    const bool threaded = grid->length > ELASTIC_THREADED;
    const int64_t chunks = elastic_unknowns(grid) / ELASTIC_CHUNK;
    /* The last chunk of elements reads this far past the last node. */
    const int64_t overrun = elastic_reach(grid) + ELASTIC_CHUNK;
    morph_space space = {.wide = grid->wide,
                         .threaded = threaded,
                         .length = elastic_unknowns(grid) + overrun,
                         .count = threaded ? ELASTIC_PARTS : 1};
    if (morph_space_allocate(&space, pool))
        for (int part = 0; part < space.count; part++)
            space.stretch[part] =
                (morph_stretch){chunks * part / space.count * ELASTIC_CHUNK,
                                chunks * (part + 1) / space.count * ELASTIC_CHUNK};
    return space;
}

void morph_elastic_allocate_grid(elastic_grid *grid, morph_pool *pool) {
    grid->lambda = MORPH_NEW(pool, float, grid->length + ELASTIC_CHUNK);
    grid->mu = MORPH_NEW(pool, float, grid->length + ELASTIC_CHUNK);
    grid->flexibility = MORPH_NEW(pool, uint16_t, grid->length);
}

enum { ZEROS = -1 };

/* Each `step` bytes, the run number `to` becomes a copy of run `from`, or ZEROS. */
MORPH_INLINE void set_runs(char *start, const char *end, int64_t step, int64_t run, int64_t to,
                           int64_t from) {
    for (char *block = start; block < end; block += step)
        if (from == ZEROS)
            memset(block + to * run, 0, (size_t)run);
        else
            memcpy(block + to * run, block + from * run, (size_t)run);
}

/* Layer `to` across `axis` becomes a copy of layer `from`, or ZEROS. */
static void set_layer(const elastic_grid *grid, void *values, int64_t value_size, int axis,
                      int64_t to, int64_t from) {
    const int64_t run = grid->stride[axis] * value_size, step = run * grid->extent[axis];
    const char *end = (char *)values + grid->stride[2] * grid->extent[2] * value_size;
    if (run == sizeof(float)) /* a constant length makes it a plain move */
        set_runs(values, end, step, sizeof(float), to, from);
    else
        set_runs(values, end, step, run, to, from);
}

static void close_vector(const elastic_grid *grid, void *vector, bool repeats) {
    const int64_t size = grid->wide ? sizeof(double) : sizeof(float);
#pragma omp parallel for if (grid->length > 64 * ELASTIC_THREADED)
    for (int component = 0; component < grid->dimensions; component++) {
        char *values = (char *)vector + component * grid->length * size;
        for (int axis = 0; axis < grid->dimensions; axis++) {
            const int64_t n = grid->size[axis];
            if (grid->periodic) {
                set_layer(grid, values, size, axis, 0, repeats ? n : ZEROS);
                set_layer(grid, values, size, axis, n + 1, repeats ? 1 : ZEROS);
            } else if (elastic_mirror_holds(grid, axis, component)) {
                set_layer(grid, values, size, axis, 1, ZEROS);
                set_layer(grid, values, size, axis, n + 1, ZEROS);
            }
        }
    }
}

void morph_elastic_close_displacement(const elastic_grid *grid, void *displacement) {
    close_vector(grid, displacement, true);
}

void morph_elastic_close_force(const elastic_grid *grid, void *force) {
    close_vector(grid, force, false);
}

void morph_elastic_balance(const elastic_grid *grid, float *force) {
    const int64_t count = grid->length;
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int component = 0; component < grid->dimensions; component++) {
        float *values = force + component * count;
        double net = 0, weight = 0;
        for (int64_t row = 0; row < elastic_rows(grid); row++)
            for (int64_t i = elastic_row_start(grid, row), end = i + grid->size[0]; i < end; i++) {
                net += values[i];
                weight += grid->mu[i];
            }
        const float share = weight > 0 ? (float)(net / weight) : 0;
        for (int64_t i = 0; i < count; i++)
            values[i] -= share * grid->mu[i];
    }
    morph_elastic_close_force(grid, force);
}

/* An element's largest eigenvalue belongs to a uniform swelling or a uniform shear. */
MORPH_VECTORIZED static void find_flexibility(const elastic_grid *grid, int64_t first, int count) {
    const float swelling = (float)grid->dimensions, share = grid->dimensions == 3 ? 0.5F : 1;
    float bound[ELASTIC_CHUNK] = {0};
    for (int corner = 0; corner < 1 << grid->dimensions; corner++) {
        const int64_t element = first - elastic_corner(grid, corner);
        const float *lambda = grid->lambda + element, *mu = grid->mu + element;
        for (int i = 0; i < count; i++)
            bound[i] += (swelling * (lambda[i] > 0 ? lambda[i] : 0) + 2 * mu[i]) * share;
    }
    for (int i = 0; i < count; i++) {
        const union {
            float value;
            uint32_t bits;
        } inverse = {bound[i] > 0 ? 1 / bound[i] : 0};
        grid->flexibility[first + i] = (uint16_t)(inverse.bits >> 16);
    }
}

void morph_elastic_finish_grid(const elastic_grid *grid) {
    for (int axis = 0; grid->periodic && axis < grid->dimensions; axis++) {
        set_layer(grid, grid->lambda, sizeof(float), axis, 0, grid->size[axis]);
        set_layer(grid, grid->mu, sizeof(float), axis, 0, grid->size[axis]);
    }
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int64_t node = elastic_reach(grid); node < grid->length; node += ELASTIC_CHUNK)
        find_flexibility(grid, node,
                         grid->length - node < ELASTIC_CHUNK ? (int)(grid->length - node)
                                                             : ELASTIC_CHUNK);
}
