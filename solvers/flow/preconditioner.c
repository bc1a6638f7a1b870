/* A block-diagonal preconditioner from two scalar multigrids.
 *
 * Each velocity component feels the Laplacian with the walls as shunts. The pressure feels the
 * viscosity within a pore, which gives a multiple of the identity, and a Darcy law between pores,
 * whose local permeability is the flow that a unit force would drive with no pressure to help. */
#include "solvers/flow/stokes_private.h"

#include <math.h>

/* In the scaling of the equations, the viscous operator is about VISCOUS times the Laplacian, and
 * the inverse of the Schur complement about IDENTITY + 1 / (div DARCY (psi + FLOOR) grad), where
 * the Laplacian of psi is -1. The values gave the fewest iterations on rock, open fibres and media
 * near percolation; the optimum is flat. */
static const float VISCOUS = 3, IDENTITY = 1.0f / 75, DARCY = 48, FLOOR = 0.3f;
enum { PSI_ITERATIONS = 2 };

static void describe_viscous(const void *context, const morph_batch *batch,
                             morph_conductances *conductances) {
    const morph_stokes *stokes = context;
    const int count = batch->count;
    float walls[MORPH_BATCH] = {0}, mirrors[3][MORPH_BATCH] = {{0}};
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2;
        const int32_t last = face % 2 ? morph_grid_extent(&stokes->grid, axis) - 1 : 0;
        const int32_t mirror = stokes->edge[axis] == MORPH_EDGE_MIRROR ? last : -1;
        for (int i = 0; i < count; i++) {
            walls[i] +=
                (batch->neighbour[face][i] == MORPH_NO_NODE) & (batch->at[axis][i] != mirror);
            mirrors[axis][i] += batch->at[axis][i] == mirror;
            conductances->link[face][i] *= VISCOUS;
        }
    }
    /* A mirror stops only the component that points at it. */
    for (int axis = 0; axis < 3; axis++) {
        float *shunt = conductances->shunt[stokes->viscous_variant[axis]];
        for (int i = 0; i < count; i++)
            shunt[i] = 2 * VISCOUS * (walls[i] + mirrors[axis][i]);
        const float *extra =
            stokes->wall_terms ? morph_stokes_part(stokes, stokes->wall_terms, axis) + batch->first
                               : NULL;
        for (int i = 0; extra && i < count; i++)
            shunt[i] = fmaxf(shunt[i] + extra[i], shunt[i] / 8);
    }
}

static void describe_darcy(const void *context, const morph_batch *batch,
                           morph_conductances *conductances) {
    const float *psi = context;
    /* A rough psi may dip below that of a voxel with a wall on every side. */
    const float least = 1.0f / 12;
    float own[MORPH_BATCH];
    for (int i = 0; i < batch->count; i++)
        own[i] = psi[batch->first + i] > least ? psi[batch->first + i] : least;
    for (int face = 0; face < MORPH_FACES; face++)
        for (int i = 0, count = batch->count; i < count; i++) {
            const int32_t node = batch->neighbour[face][i];
            const float found = psi[node & ~(node >> 31)], other = found > least ? found : least;
            conductances->link[face][i] *=
                DARCY * (2 * (own[i] * other) / (own[i] + other) + FLOOR);
        }
}

/* In floats, whatever the multigrid's precision. */
static morph_error *find_psi(const morph_stokes *stokes, morph_pool *pool, float **psi) {
    const int32_t length = stokes->grid.layout.length;
    void *solved = morph_pool_allocate(pool, length, stokes->wide ? sizeof(double) : sizeof(float));
    *psi = stokes->wide ? MORPH_NEW(pool, float, length) : solved;
    const morph_network_problem rough = {.variant = stokes->viscous_variant[stokes->axis],
                                         .everywhere = VISCOUS,
                                         .goal.max_iterations = PSI_ITERATIONS};
    morph_error *error = morph_pool_check(pool);
    if (!error)
        error = morph_multigrid_approach(stokes->viscous, &rough, solved);
    if (!error && stokes->wide)
        morph_convert_values(solved, MORPH_F64, *psi, MORPH_F32, length);
    return error;
}

static bool cycles_three_at_once(const morph_stokes *stokes) {
    return !stokes->flat && !stokes->wide;
}

morph_error *morph_stokes_prepare_preconditioner(morph_stokes *stokes) {
    const bool alike = !stokes->wall_terms && stokes->edge[0] != MORPH_EDGE_MIRROR &&
                       stokes->edge[1] != MORPH_EDGE_MIRROR && stokes->edge[2] != MORPH_EDGE_MIRROR;
    for (int axis = 0; axis < 3; axis++)
        stokes->viscous_variant[axis] = alike ? 0 : axis;
    morph_error *error = morph_multigrid_create(
        &stokes->grid,
        &(morph_network){describe_viscous, stokes, alike ? 1 : 3,
                         cycles_three_at_once(stokes) ? MORPH_THREE_V_CYCLES : MORPH_V_CYCLE,
                         .wide = stokes->wide, .cautious = stokes->cautious},
        &stokes->viscous);
    morph_pool pool = {0};
    float *psi = NULL;
    if (!error)
        error = find_psi(stokes, &pool, &psi);
    if (!error)
        error = morph_multigrid_create(&stokes->grid,
                                       &(morph_network){describe_darcy, psi, 1, MORPH_W_CYCLE,
                                                        stokes->wide, .floating = true,
                                                        .cautious = stokes->cautious},
                                       &stokes->darcy);
    morph_pool_release(&pool);
    return error;
}

double morph_stokes_precondition(morph_stokes *stokes, const void *in, void *out) {
    const size_t part =
        stokes->grid.layout.length * (stokes->wide ? sizeof(double) : sizeof(float));
    if (cycles_three_at_once(stokes))
        morph_multigrid_cycle_three(stokes->viscous, in, out);
    else
        for (int axis = 0; axis < 3; axis += 1 + stokes->flat)
            morph_multigrid_cycle(stokes->viscous, stokes->viscous_variant[axis],
                                  (const char *)in + axis * part, (char *)out + axis * part);
    morph_multigrid_cycle(stokes->darcy, 0, (const char *)in + MORPH_PRESSURE * part,
                          (char *)out + MORPH_PRESSURE * part);
    morph_vector_update(&stokes->pressures, &(morph_combination){out, 1, {in}, {IDENTITY}}, 1);
    return morph_vector_dot(&stokes->space, in, out);
}

/* The pressure gets IDENTITY at least, and a velocity about as much as one sweep of the smoother
 * gives it. That is more, unless a wall is much nearer than half a voxel. */
double morph_stokes_least_response(const morph_stokes *stokes) {
    return IDENTITY / (stokes->options->solve.walls.field ? 20 : 2);
}
