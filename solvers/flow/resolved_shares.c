/* Where a solved flow feels its voxels. */
#include "solvers/flow/resolved_private.h"

#include "libmorph/core/simd.h"

#include <math.h>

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

/* The nodes beyond one face of a batch. */
MORPH_INLINE void find_beyond(const survey *s, const morph_batch *batch, int face,
                              int32_t *restrict other) {
    const int32_t last = s->last[face], first = batch->first;
    for (int i = 0, count = batch->count; i < count; i++) {
        const int32_t neighbour = batch->neighbour[face][i];
        other[i] = batch->at[face / 2][i] == last ? first + i : neighbour;
    }
}

MORPH_VECTORIZED static void mark_faces(void *context, const morph_batch *batch) {
    const survey *s = context;
    uint8_t *restrict open = s->open + batch->first;
    for (int face = 0; face < MORPH_FACES; face++) {
        int32_t other[MORPH_BATCH];
        find_beyond(s, batch, face, other);
        for (int i = 0, count = batch->count; i < count; i++)
            open[i] |= (other[i] != MORPH_NO_NODE) << face;
    }
}

/* What lies around each node of a batch. */
typedef struct {
    float weight[MORPH_BATCH];
    int32_t open[MORPH_BATCH],
        around[MORPH_FACES][MORPH_BATCH]; /* its faces, and its neighbours' */
    float terms[SUMS][MORPH_BATCH];
} surroundings;

/* The pressure falls between the middles of the outer layers. */
MORPH_INLINE void weigh(const survey *s, const morph_batch *batch, surroundings *n) {
    const int axis = s->stokes->axis;
    const int32_t from = s->last[2 * axis],
                  to = s->last[2 * axis + 1] < 0 ? INT32_MAX : s->last[2 * axis + 1];
    for (int i = 0, count = batch->count; i < count; i++) {
        const int32_t position = batch->at[axis][i];
        n->weight[i] =
            (float)((position > from && position < to) + (position >= from && position <= to)) / 2;
        n->open[i] = s->open[batch->first + i];
        n->terms[SLIDE][i] = 0;
    }
}

MORPH_INLINE void look_through(const survey *s, const morph_batch *batch, int face,
                               surroundings *n) {
    const int count = batch->count;
    const int32_t first = batch->first;
    const float *p = morph_stokes_part(s->stokes, s->stokes->x, MORPH_PRESSURE);
    int32_t other[MORPH_BATCH];
    find_beyond(s, batch, face, other);
    for (int i = 0; i < count; i++)
        n->around[face][i] = s->open[other[i] & ~(other[i] >> 31)] & ~(other[i] >> 31);
    if (face % 2 == 0)
        return;
    const float along = face / 2 == s->stokes->axis;
    const int32_t last = s->last[face];
    for (int i = 0; i < count; i++) {
        const float fall = p[other[i] & ~(other[i] >> 31)] - p[first + i] - along;
        const float weight = n->weight[i] + along * (float)(n->weight[i] == 0.5f) / 2;
        n->terms[SLIDE][i] +=
            (float)((other[i] >= 0) & (batch->at[face / 2][i] != last)) * weight * fall * fall;
    }
}

#define UNROLLED _Pragma("GCC unroll 6")

MORPH_INLINE void find_walls(const float u[3], int i, surroundings *n) {
    const int32_t open = n->open[i];
    float along[MORPH_FACES], drag = 0;
    int32_t links = 0, walled_axes = 0, stepped = 0;
    UNROLLED for (int f = 0; f < MORPH_FACES; f++) {
        const int32_t wall = ~open >> f & 1;
        along[f] = f % 2 ? u[f / 2] : -u[f / 2];
        drag += (float)(2 * wall) * along[f] * along[f];
        links += wall;
        UNROLLED for (int g = 0; g < f - f % 2; g++) {
            const int32_t passes = (n->around[f][i] >> g | n->around[g][i] >> f) & 1;
            drag += (float)(1 - passes) * (along[f] + along[g]) * (along[f] + along[g]);
            links += 1 - passes;
            stepped |= 1 - wall + (open >> g & 1) + passes == 2;
        }
    }
    const float weighed = n->weight[i] * drag;
    const float squared_speed = n->weight[i] * (u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
    UNROLLED for (int axis = 0; axis < 3; axis++) {
        const int32_t walls = (~open >> 2 * axis & 1) + (~open >> (2 * axis + 1) & 1);
        walled_axes += walls > 0;
        n->terms[FACING + axis][i] = (float)walls * squared_speed;
        n->terms[CHANGING + axis][i] = (float)(n->around[2 * axis + 1][i] != open) * weighed;
    }
    n->terms[DRAG][i] = weighed;
    n->terms[CROWDED][i] = weighed * (float)links / 6;
    n->terms[CORNERS][i] = (float)(walled_axes == 2) * squared_speed;
    n->terms[STEPPED][i] = (float)stepped * weighed;
    n->terms[SQUARED_DRAG][i] = weighed * drag;
}

MORPH_VECTORIZED static void add_batch(void *context, const morph_batch *batch) {
    const survey *s = context;
    const int64_t length = s->stokes->grid.layout.length;
    const float *x = s->stokes->x + batch->first;
    const int count = batch->count;
    surroundings n;
    weigh(s, batch, &n);
    for (int face = 0; face < MORPH_FACES; face++)
        look_through(s, batch, face, &n);
    for (int i = 0; i < count; i++)
        find_walls((float[]){x[i], x[length + i], x[2 * length + i]}, i, &n);
    for (int k = 0; k < SUMS; k++) {
        float lanes[MORPH_LANES] = {0};
        for (int i = count; i < morph_padded(count); i++)
            n.terms[k][i] = 0;
        for (int i = 0; i < count; i += MORPH_LANES)
#pragma omp simd
            for (int lane = 0; lane < MORPH_LANES; lane++)
                lanes[lane] += n.terms[k][i + lane];
        for (int lane = 0; lane < MORPH_LANES; lane++)
            batch->share.sums[k] += lanes[lane];
    }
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
