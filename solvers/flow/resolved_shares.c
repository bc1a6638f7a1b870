/* Where a solved flow feels its voxels. */
#include "solvers/flow/resolved_private.h"

#include <math.h>

enum { ALL_OPEN = (1 << MORPH_FACES) - 1 };

/* Two sums are for each axis: the drag of the nodes whose next along it has other walls, and u^2 at
 * the walls across it. */
enum {
    SLIDE,
    DRAG,
    CROWDED,
    CORNERS,
    STEPPED,
    SQUARED_DRAG,
    CHANGING,
    FACING = CHANGING + 3,
    SUMS = FACING + 3
};

typedef struct {
    const morph_stokes *stokes;
    /* The outer layer of the sample at each face, if the fluid goes on beyond it; else -1. The
     * sample is taken to go on as it ends. */
    int32_t last[MORPH_FACES];
    uint8_t *open; /* for each node, a bit for each face without a wall */
} survey;

static int32_t beyond(const survey *s, const morph_batch *batch, int i, int face) {
    return batch->at[face / 2][i] == s->last[face] ? batch->first + i : batch->neighbour[face][i];
}

static void mark_faces(void *context, const morph_batch *batch) {
    const survey *s = context;
    for (int face = 0; face < MORPH_FACES; face++)
        for (int i = 0; i < batch->count; i++)
            s->open[batch->first + i] |= (beyond(s, batch, i, face) != MORPH_NO_NODE) << face;
}

/* `open` has the node's own faces, and `around` those of each neighbour, or none. */
static void add_walls(const float u[3], unsigned open, const unsigned around[MORPH_FACES],
                      double weight, double *sums) {
    float along[MORPH_FACES], drag = 0;
    int links = 0, walled_axes = 0;
    bool stepped = false;
    for (int f = 0; f < MORPH_FACES; f++) {
        const bool wall = !(open >> f & 1);
        along[f] = f % 2 ? u[f / 2] : -u[f / 2];
        drag += (float)(2 * wall) * along[f] * along[f];
        links += wall;
        walled_axes += f % 2 && (open >> (f - 1) & 3) != 3;
        for (int g = 0; g < f - f % 2; g++) {
            const bool passes = (around[f] >> g | around[g] >> f) & 1;
            const int sides = !wall + (int)(open >> g & 1);
            drag += (float)!passes * (along[f] + along[g]) * (along[f] + along[g]);
            links += !passes;
            stepped |= sides + passes == 2;
        }
    }
    const double squared_speed = weight * (u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
    for (int f = 0; f < MORPH_FACES; f++)
        sums[FACING + f / 2] += open >> f & 1 ? 0 : squared_speed;
    sums[DRAG] += weight * drag;
    sums[CROWDED] += weight * drag * links / 6;
    sums[CORNERS] += walled_axes == 2 ? squared_speed : 0;
    sums[STEPPED] += stepped ? weight * drag : 0;
    sums[SQUARED_DRAG] += weight * drag * drag;
    for (int axis = 0; axis < 3; axis++)
        sums[CHANGING + axis] += around[2 * axis + 1] != open ? weight * drag : 0;
}

static void add_batch(void *context, const morph_batch *batch) {
    const survey *s = context;
    const morph_stokes *stokes = s->stokes;
    const int64_t length = stokes->grid.layout.length;
    const float *x = stokes->x, *p = morph_stokes_part(stokes, x, MORPH_PRESSURE);
    const int32_t from = s->last[2 * stokes->axis], to = s->last[2 * stokes->axis + 1];
    double sums[SUMS] = {0};
    for (int i = 0, node = batch->first; i < batch->count; i++, node++) {
        const int32_t position = batch->at[stokes->axis][i];
        if (to >= 0 && (position < from || position > to))
            continue;
        /* The pressure falls between the middles of the outer layers. */
        const double weight = position == from || position == to ? 0.5 : 1;
        unsigned around[MORPH_FACES], common = ALL_OPEN;
        for (int face = 0; face < MORPH_FACES; face++) {
            const int32_t other = beyond(s, batch, i, face);
            common &= around[face] = other == MORPH_NO_NODE ? 0 : s->open[other];
            if (face % 2 == 0 || other == MORPH_NO_NODE || batch->at[face / 2][i] == s->last[face])
                continue;
            const bool along = face / 2 == stokes->axis;
            const double fall = (double)p[other] - p[node] - along;
            sums[SLIDE] += (along ? 1 : weight) * fall * fall;
        }
        if (common != ALL_OPEN)
            add_walls((float[]){x[node], x[length + node], x[2 * length + node]}, s->open[node],
                      around, weight, sums);
    }
    for (int k = 0; k < SUMS; k++)
        batch->share.sums[k] += sums[k];
}

/* Returns the cells between which the pressure falls. */
static double find_ends(survey *s) {
    const morph_stokes *stokes = s->stokes;
    double cells = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t from = stokes->box.sample.from[stokes->grid.axis[axis]],
                      to = stokes->box.sample.to[stokes->grid.axis[axis]];
        const bool ends = from > 0 || stokes->edge[axis] == MORPH_EDGE_MIRROR;
        s->last[2 * axis] = ends ? (int32_t)from : -1;
        s->last[2 * axis + 1] = ends ? (int32_t)to - 1 : -1;
        cells *= (double)(to - from - (from > 0));
    }
    return cells;
}

morph_error *morph_stokes_shares(const morph_stokes *stokes, const morph_flow_means *means,
                                 const morph_census *pore, morph_flow_shares *shares) {
    const morph_grid *grid = &stokes->grid;
    morph_pool pool = {0};
    survey s = {stokes, .open = MORPH_NEW(&pool, uint8_t, grid->layout.length)};
    const double cells = find_ends(&s);
    double sums[SUMS] = {0};
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = morph_grid_walk(
            grid, &(morph_walk){.visit = mark_faces, .context = &s, .neighbours = true});
    if (!error) {
        morph_layout_exchange_all(&grid->layout, s.open, 1);
        morph_layout_exchange_all(
            &grid->layout, morph_stokes_part(stokes, stokes->x, MORPH_PRESSURE), sizeof(float));
        error = morph_grid_walk(grid, &(morph_walk){add_batch, NULL, &s, true, sums, SUMS});
    }
    morph_pool_release(&pool);

    const double dissipation =
        MORPH_LATTICE_VISCOSITY * means->flux * -means->gradient[stokes->axis] * cells;
    const double per_drag = MORPH_LATTICE_VISCOSITY * MORPH_LATTICE_VISCOSITY / dissipation;
    /* Voxels that repeat along an axis all miss the true wall in the same way. */
    double alike = 1;
    for (int axis = 0; axis < 3; axis++)
        alike =
            fmax(alike, fmin(sums[DRAG] / sums[CHANGING + axis], morph_grid_extent(grid, axis)));
    const double *facing = sums + FACING, walled = facing[0] + facing[1] + facing[2],
                 aside = walled > 0 ? 1 - fmax(facing[0], fmax(facing[1], facing[2])) / walled : 0;
    *shares = (morph_flow_shares){.slide = sums[SLIDE] / (12 * dissipation),
                                  .drag = sums[DRAG] * per_drag,
                                  .crowded = sums[CROWDED] * per_drag,
                                  .corners = sums[CORNERS] * per_drag,
                                  .stepped = sums[STEPPED] * per_drag,
                                  .scatter = sqrt(alike * sums[SQUARED_DRAG]) * per_drag,
                                  .boxed = sqrt(fmin(2 * aside, 1)),
                                  .tips = pore->on_tips /
                                          fmax(pore->walls[0] + pore->walls[1] + pore->walls[2], 1),
                                  .regular = pore->regular};
    return error;
}
