/* Walls between voxel centres. A wall at the share q of a link, not at a half, scales that link's
 * drag by 1 / (2 q), which keeps the system symmetric (Gibou et al. 2002). */
#include "solvers/flow/stokes_private.h"

#include <math.h>

enum { OUTSIDE = -1 };

/* The cell of the box, in the volume's axes, that a step `c` of the grid from a node leads to. */
static bool step(const morph_stokes *stokes, const morph_batch *batch, int i, const int8_t c[3],
                 int64_t cell[3]) {
    const morph_flow_box *box = &stokes->box;
    for (int axis = 0; axis < 3; axis++) {
        const int a = stokes->grid.axis[axis];
        const int64_t to = batch->at[axis][i] + c[axis];
        const bool beyond = to < 0 || to >= box->size[a];
        if (beyond && box->edge[a] == MORPH_EDGE_WALL)
            return false;
        cell[a] = !beyond                             ? to
                  : box->edge[a] == MORPH_EDGE_MIRROR ? batch->at[axis][i]
                  : to < 0                            ? box->size[a] - 1
                                                      : 0;
    }
    return true;
}

/* The voxel of the sample in that cell, or OUTSIDE. */
static int64_t sample_voxel(const morph_box *sample, const int64_t cell[3]) {
    int64_t voxel = 0;
    for (int a = 2; a >= 0; a--) {
        if (cell[a] < sample->from[a] || cell[a] >= sample->to[a])
            return OUTSIDE;
        voxel = voxel * (sample->to[a] - sample->from[a]) + cell[a] - sample->from[a];
    }
    return voxel;
}

/* The share of each link of a node at which it meets the solid of the sample; 0 if it does not. */
static void find_walls(const morph_stokes *stokes, const morph_batch *batch, int i,
                       float shares[MORPH_LINKS]) {
    const uint8_t *phase = morph_labels_voxels(stokes->labels);
    int64_t cell[3] = {0};
    step(stokes, batch, i, (const int8_t[3]){0}, cell);
    const int64_t here = sample_voxel(&stokes->box.sample, cell);
    for (int link = 0; link < MORPH_LINKS; link++) {
        const bool inside =
            here != OUTSIDE && step(stokes, batch, i, morph_lattice_links[link], cell);
        const int64_t there = inside ? sample_voxel(&stokes->box.sample, cell) : OUTSIDE;
        shares[link] = there == OUTSIDE || phase[there] == MORPH_PORE
                           ? 0
                           : morph_wall_fraction(&stokes->options->solve.walls, here, there);
    }
}

static float weight_of(int link) {
    return link < MORPH_FACES ? 2 : 1;
}

static void place_batch(void *context, const morph_batch *batch) {
    const morph_stokes *stokes = context;
    for (int i = 0; i < batch->count; i++) {
        float q[MORPH_LINKS];
        find_walls(stokes, batch, i, q);
        for (int link = 0; link < MORPH_LINKS; link++) {
            const int8_t *c = morph_lattice_links[link];
            for (int row = 0; row < 3 && q[link] > 0; row++)
                for (int column = row; column < 3; column++)
                    morph_stokes_part(stokes, stokes->wall_terms,
                                      morph_symmetric_entry(row, column))[batch->first + i] +=
                        weight_of(link) * (1 / q[link] - 2) * (float)(c[row] * c[column]);
        }
    }
}

morph_error *morph_stokes_place_walls(morph_stokes *stokes) {
    stokes->wall_terms = MORPH_NEW(&stokes->pool, float, 6 * (int64_t)stokes->grid.layout.length);
    if (!stokes->wall_terms)
        return morph_pool_check(&stokes->pool);
    return morph_grid_walk(&stokes->grid, &(morph_walk){.visit = place_batch, .context = stokes});
}

typedef struct {
    const morph_stokes *stokes;
    int32_t *node_after; /* for each cell of the box, one more than its node; 0 if it has none */
    float factor;
} finisher;

static void index_batch(void *context, const morph_batch *batch) {
    const finisher *f = context;
    for (int i = 0; i < batch->count; i++)
        f->node_after[morph_batch_voxel(&f->stokes->grid, batch, i)] = batch->first + i + 1;
}

static int32_t node_behind(const finisher *f, const morph_batch *batch, int i, const int8_t c[3]) {
    const morph_flow_box *box = &f->stokes->box;
    int64_t cell[3] = {0};
    if (!step(f->stokes, batch, i, (const int8_t[3]){(int8_t)-c[0], (int8_t)-c[1], (int8_t)-c[2]},
              cell))
        return MORPH_NO_NODE;
    return f->node_after[cell[0] + box->size[0] * (cell[1] + box->size[1] * cell[2])] - 1;
}

static double along_link(const morph_stokes *stokes, int32_t node, const int8_t c[3]) {
    double speed = 0;
    for (int axis = 0; axis < 3; axis++)
        speed += c[axis] * (double)morph_stokes_part(stokes, stokes->x, axis)[node];
    return speed;
}

/* The scaled drag takes s = c.u to fall linearly to the wall. What that misses is of second order:
 * it changes the total flux by W s (a bend + b gradient) / 12, with the change of slope of s and
 * the pressure gradient along the link. `a` comes from the parabola through the wall and two nodes,
 * for the flow and for its adjoint; b = 4 - 6 q - 5 a then cancels the error of a slit at every q.
 */
static void sum_curvature(void *context, const morph_batch *batch) {
    const finisher *f = context;
    const float *pressure = morph_stokes_part(f->stokes, f->stokes->x, MORPH_PRESSURE);
    for (int i = 0, node = batch->first; i < batch->count; i++, node++) {
        float shares[MORPH_LINKS];
        find_walls(f->stokes, batch, i, shares);
        for (int link = 0; link < MORPH_LINKS; link++) {
            const int8_t *c = morph_lattice_links[link];
            const double q = shares[link];
            const int32_t behind = q > 0 ? node_behind(f, batch, i, c) : MORPH_NO_NODE;
            if (behind == MORPH_NO_NODE)
                continue;
            const double s = along_link(f->stokes, node, c);
            const double bend = along_link(f->stokes, behind, c) - s - s / q,
                         a = 2 * (1 - q) / (1 + q);
            const double gradient = (double)pressure[node] - pressure[behind] - c[f->stokes->axis];
            batch->share.sums[0] += weight_of(link) * s *
                                    (a * bend + (4 - 6 * q - 5 * a) * gradient) /
                                    MORPH_EQUATION_SCALE;
        }
    }
}

/* With wall terms E, the flux that the links conserve is u + E u / 24. */
static void correct_batch(void *context, const morph_batch *batch) {
    const finisher *f = context;
    const int64_t length = f->stokes->grid.layout.length;
    float *x = f->stokes->x;
    for (int32_t node = batch->first; node < batch->first + batch->count; node++) {
        const float u[3] = {x[node], x[length + node], x[2 * length + node]};
        for (int i = 0; i < 3; i++) {
            float drag = 0;
            for (int j = 0; j < 3; j++)
                drag += f->stokes->wall_terms[morph_symmetric_entry(i, j) * length + node] * u[j];
            x[i * length + node] = f->factor * (u[i] + drag / (float)(2 * MORPH_EQUATION_SCALE));
        }
    }
}

static void sum_wall_flux(void *context, morph_share share) {
    const morph_stokes *stokes = context;
    for (int j = 0; j < 3; j++) {
        const float *u = morph_stokes_part(stokes, stokes->x, j),
                    *term = morph_stokes_part(stokes, stokes->wall_terms,
                                              morph_symmetric_entry(stokes->axis, j));
        for (int32_t z = share.planes.from; z < share.planes.to; z++)
            for (int colour = 0; colour < MORPH_COLOURS; colour++) {
                const morph_range nodes = stokes->grid.layout.plane[z][colour];
                for (int32_t node = nodes.from; node < nodes.to; node++)
                    share.sums[0] += (double)term[node] * u[node];
            }
    }
}

double morph_stokes_wall_flux(const morph_stokes *stokes) {
    double sum;
    morph_layout_run(&stokes->grid.layout, sum_wall_flux, (void *)stokes, &sum, 1);
    return sum / (2 * MORPH_EQUATION_SCALE);
}

morph_error *morph_stokes_finish_slip(morph_stokes *stokes) {
    return morph_grid_walk(&stokes->grid, &(morph_walk){.visit = correct_batch,
                                                        .context = &(finisher){stokes, NULL, 1}});
}

morph_error *morph_stokes_finish_walls(morph_stokes *stokes, double total_flux) {
    const int64_t *size = stokes->box.size;
    morph_pool pool = {0};
    finisher f = {stokes, MORPH_NEW(&pool, int32_t, size[0] * size[1] * size[2]), 1};
    double change = 0;
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = morph_grid_walk(&stokes->grid, &(morph_walk){.visit = index_batch, .context = &f});
    if (!error)
        error = morph_grid_walk(
            &stokes->grid,
            &(morph_walk){.visit = sum_curvature, .context = &f, .sums = &change, .count = 1});
    morph_pool_release(&pool);
    /* As an exponent it cannot turn the flow round, however poor the resolution. */
    f.factor = (float)exp(change / total_flux);
    return error ? error
                 : morph_grid_walk(&stokes->grid,
                                   &(morph_walk){.visit = correct_batch, .context = &f});
}
