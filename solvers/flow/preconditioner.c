/* The preconditioner's two blocks, from two scalar multigrids.
 *
 * Each velocity component feels the Laplacian with the walls as shunts. The pressure feels the
 * viscosity within a pore, which gives a multiple of the identity, and a Darcy law between pores,
 * whose local permeability is the flow that a unit force would drive with no pressure to help.
 *
 * In the triangular form the velocity also feels the gradient of the Darcy pressure. That of the
 * local pressure is left out, which makes up for the term in grad div u that the Laplacian lacks.
 */
#include "solvers/flow/stokes_private.h"

#include <math.h>

/* In the scaling of the equations, the viscous operator is about `link` times the Laplacian. Each
 * wall adds `wall`, and `facing` more for the component that points at it.
 *
 * The inverse of the Schur complement is about local + cramped / (open faces) + 1 / (div darcy (psi
 * + floor) grad), where the Laplacian of psi is -1. The quick form has no Darcy law at the finest
 * scale, and `cramped` stands in for it.
 *
 * The values gave the fewest iterations on rock, open fibres and media near percolation; the
 * optimum is flat. */
typedef struct {
    float link, wall, facing;
    float local, cramped, darcy, floor;
} model;
static const model QUICK = {2.8f, 3.9f, 3.45f, 0.0125f, 0.048f, 31, 0.05f},
                   THOROUGH = {3, 6, 0, 1.0f / 75, 0, 48, 0.3f};

/* The first guess of the velocity is START times psi. It would be 4 with no pressure to resist. */
static const float START = 1.7f, FORCE_OF_PSI = 3;

/* What a mirror adds for the component that points at it. */
static const float MIRROR = 6;

static model model_of(const morph_stokes *stokes) {
    return stokes->thorough ? THOROUGH : QUICK;
}

MORPH_VECTORIZED static void describe_viscous(const void *context, const morph_batch *batch,
                                              morph_conductances *conductances) {
    const morph_stokes *stokes = context;
    const model m = model_of(stokes);
    const int count = batch->count;
    float walls[MORPH_BATCH] = {0}, facing[3][MORPH_BATCH] = {{0}};
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2;
        const int32_t last = face % 2 ? morph_grid_extent(&stokes->grid, axis) - 1 : 0;
        const int32_t mirror = stokes->edge[axis] == MORPH_EDGE_MIRROR ? last : -1;
        for (int i = 0; i < count; i++) {
            const float is_mirror = batch->at[axis][i] == mirror;
            const float is_wall = (float)(batch->neighbour[face][i] == MORPH_NO_NODE) - is_mirror;
            walls[i] += m.wall * is_wall;
            facing[axis][i] += m.facing * is_wall + MIRROR * is_mirror;
            conductances->link[face][i] *= m.link;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        float *shunt = conductances->shunt[axis];
        for (int i = 0; i < count; i++)
            shunt[i] = walls[i] + facing[axis][i];
        const float *extra =
            stokes->wall_terms ? morph_stokes_part(stokes, stokes->wall_terms, axis) + batch->first
                               : NULL;
        for (int i = 0; extra && i < count; i++)
            shunt[i] = fmaxf(shunt[i] + extra[i], shunt[i] / 8);
    }
}

static size_t bytes_of_part(const morph_stokes *stokes) {
    return stokes->grid.layout.length * (stokes->wide ? sizeof(double) : sizeof(float));
}

typedef struct {
    const morph_stokes *stokes;
    void *part;
    float value;
} filling;

static void fill(void *context, morph_share share) {
    const filling f = *(filling *)context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = f.stokes->grid.layout.plane[z][colour];
            for (int32_t node = nodes.from; f.stokes->wide && node < nodes.to; node++)
                ((double *)f.part)[node] = f.value;
            for (int32_t node = nodes.from; !f.stokes->wide && node < nodes.to; node++)
                ((float *)f.part)[node] = f.value;
        }
}

/* `x` is 0, and gets START times a rough psi as its velocity along the force. */
static void *push(const morph_stokes *stokes, void *x) {
    char *velocity = (char *)x + stokes->axis * bytes_of_part(stokes);
    filling force = {stokes, (char *)x + MORPH_PRESSURE * bytes_of_part(stokes),
                     START * FORCE_OF_PSI};
    morph_layout_run(&stokes->grid.layout, fill, &force, NULL, 0);
    morph_multigrid_cycle(stokes->viscous, stokes->axis, force.part, velocity);
    force.value = 0;
    morph_layout_run(&stokes->grid.layout, fill, &force, NULL, 0);
    return velocity;
}

static void describe_darcy(const void *context, const morph_batch *batch,
                           morph_conductances *conductances) {
    const float *mobility = context, *own = mobility + batch->first;
    for (int face = 0; face < MORPH_FACES; face++)
        for (int i = 0, count = batch->count; i < count; i++) {
            const int32_t node = batch->neighbour[face][i];
            const float other = mobility[node & ~(node >> 31)];
            conductances->link[face][i] *= 2 * (own[i] * other) / (own[i] + other);
        }
}

static morph_error *create_darcy(morph_stokes *stokes, const void *velocity) {
    const morph_layout *layout = &stokes->grid.layout;
    const model m = model_of(stokes);
    /* A rough psi may dip below that of a voxel with a wall on every side. */
    const float least = 1.0f / 12, factor = m.darcy / (stokes->thorough ? 1 : m.link);
    const bool wide = stokes->wide;
    morph_pool pool = {0};
    float *mobility = MORPH_NEW(&pool, float, layout->length);
    if (!mobility)
        return morph_pool_check(&pool);
#pragma omp parallel for if (layout->threads > 1)
    for (int32_t i = 0; i < layout->length; i++) {
        const float psi =
            (wide ? (float)((const double *)velocity)[i] : ((const float *)velocity)[i]) / START;
        mobility[i] = factor * ((psi > least ? psi : least) + m.floor);
    }
    morph_layout_exchange_all(layout, mobility, sizeof *mobility);
    const morph_network whole = {describe_darcy,
                                 mobility,
                                 1,
                                 MORPH_W_CYCLE,
                                 wide,
                                 .floating = true,
                                 .cautious = stokes->cautious};
    morph_error *error = stokes->thorough
                             ? morph_multigrid_create(&stokes->grid, &whole, &stokes->darcy)
                             : morph_multigrid_derive(stokes->viscous, mobility, &stokes->darcy);
    morph_pool_release(&pool);
    return error;
}

static bool cycles_three_at_once(const morph_stokes *stokes) {
    return !stokes->flat && !stokes->wide;
}

static morph_error *create_viscous(morph_stokes *stokes) {
    return morph_multigrid_create(
        &stokes->grid,
        &(morph_network){describe_viscous, stokes, 3,
                         stokes->thorough ? MORPH_V_CYCLE : MORPH_SHORT_W_CYCLE,
                         .wide = stokes->wide, .cautious = stokes->cautious,
                         .three = cycles_three_at_once(stokes), .lending = !stokes->thorough},
        &stokes->viscous);
}

morph_error *morph_stokes_prepare_preconditioner(morph_stokes *stokes, void *x) {
    morph_error *error = stokes->viscous ? NULL : create_viscous(stokes);
    if (error)
        return error;
    const void *velocity = push(stokes, x);
    return stokes->darcy ? NULL : create_darcy(stokes, velocity);
}

/* The correction's first velocity holds the Darcy pressure meanwhile. */
void morph_stokes_correct_pressure(morph_stokes *stokes, const void *residual, void *decoupled,
                                   void *correction) {
    const size_t pressures = MORPH_PRESSURE * bytes_of_part(stokes);
    const char *mass = (const char *)residual + pressures;
    const model m = model_of(stokes);
    if (stokes->thorough)
        morph_multigrid_cycle(stokes->darcy, 0, mass, correction);
    else
        morph_multigrid_cycle_coarse(stokes->darcy, mass, correction);
    morph_stokes_operator_of(stokes)->correct_pressure(
        stokes, &(morph_pressure_step){residual, correction, (char *)correction + pressures,
                                       decoupled, m.local, m.cramped});
}

void morph_stokes_correct_velocity(morph_stokes *stokes, const void *residual, void *correction) {
    const size_t part = bytes_of_part(stokes);
    if (cycles_three_at_once(stokes))
        morph_multigrid_cycle_three(stokes->viscous, residual, correction);
    else
        for (int axis = 0; axis < 3; axis += 1 + stokes->flat)
            morph_multigrid_cycle(stokes->viscous, axis, (const char *)residual + axis * part,
                                  (char *)correction + axis * part);
}

/* The pressure gets `local` at least, and a velocity about as much as one sweep of the smoother
 * gives it. That is more, unless a wall is much nearer than half a voxel. */
double morph_stokes_least_response(const morph_stokes *stokes) {
    return model_of(stokes).local / (stokes->options->solve.walls.field ? 20 : 2);
}
