/* The network of the open pores, and conduction through it. */
#include "solvers/exchange/pores_private.h"

#include "solvers/exchange/open_internal.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* What the preconditioner for a fast gas holds, at most. */
enum { DOWNSTREAM_VECTORS = 8 };

morph_error *morph_pores_create(const morph_labels *labels, const morph_exchange_options *options,
                                morph_solve_summary *summary, morph_pores *pores) {
    const bool periodic = options->boundary == MORPH_EXCHANGE_PERIODIC;
    *pores = (morph_pores){.labels = labels,
                           .options = &options->solve,
                           .periodic = periodic,
                           .outside = morph_phases_outside(&labels->phases)};
    morph_open_pores open;
    morph_error *error = morph_open_pores_find(labels, periodic, summary, &open);
    if (!error)
        error = morph_grid_create(&open.clusters, open.chosen, &open.search, &pores->grid);
    morph_clusters_release(&open.clusters);
    return error;
}

void morph_pores_release(morph_pores *pores) {
    morph_multigrid_free(pores->conduction);
    morph_grid_release(&pores->grid);
    morph_pool_release(&pores->pool);
}

static int64_t voxel_behind(const morph_pores *pores, const morph_batch *batch, int i, int face) {
    const int32_t *size = pores->grid.layout.size;
    const int64_t stride[3] = {1, size[0], (int64_t)size[0] * size[1]};
    const int64_t steps =
        morph_batch_on_edge(&pores->grid, batch, i, face) ? 1 - size[face / 2] : 1;
    return morph_batch_voxel(&pores->grid, batch, i) +
           (face % 2 ? steps : -steps) * stride[face / 2];
}

/* One over the distance to the wall behind that face. */
static float wall_conductance(const morph_pores *pores, const morph_batch *batch, int i, int face) {
    const morph_walls *walls = &pores->options->walls;
    if (pores->outside < 0 && !walls->field)
        return 2;
    const int64_t behind = voxel_behind(pores, batch, i, face);
    if (morph_labels_voxels(pores->labels)[behind] == pores->outside)
        return 0;
    return walls->field
               ? 1 / morph_wall_fraction(walls, morph_batch_voxel(&pores->grid, batch, i), behind)
               : 2;
}

/* No heat is conducted through the faces of a scan, or through a sleeve. */
static void describe(const void *context, const morph_batch *batch,
                     morph_conductances *conductances) {
    const morph_pores *pores = context;
    float *shunt = conductances->shunt[0];
    for (int face = 0; face < MORPH_FACES; face++) {
        const bool sealed = !pores->grid.layout.periodic[face / 2];
        for (int i = 0; i < batch->count; i++)
            if (batch->neighbour[face][i] == MORPH_NO_NODE &&
                !(sealed && morph_batch_on_edge(&pores->grid, batch, i, face)))
                shunt[i] += wall_conductance(pores, batch, i, face);
    }
    memcpy(pores->wall + batch->first, shunt, (size_t)batch->count * sizeof *shunt);
}

static void note_neighbours(void *context, const morph_batch *batch) {
    const morph_pores *pores = context;
    for (int face = 0; face < MORPH_FACES; face++) {
        int32_t *restrict to = pores->neighbour[face] + batch->first;
        for (int i = 0; i < batch->count; i++)
            to[i] = batch->neighbour[face][i] == MORPH_NO_NODE ? batch->first + i
                                                               : batch->neighbour[face][i];
    }
}

static morph_error *equip_for_flow(morph_pores *pores) {
    const morph_layout *layout = &pores->grid.layout;
    morph_pool *pool = &pores->pool;
    for (int face = 0; face < MORPH_FACES; face++) {
        pores->neighbour[face] = MORPH_NEW(pool, int32_t, layout->length);
        pores->outflow[face] = morph_pores_vector(pores, pool);
    }
    for (int axis = 0; axis < 3; axis++)
        pores->curvature[axis] = morph_pores_vector(pores, pool);
    pores->supply = pores->periodic ? NULL : morph_pores_vector(pores, pool);
    morph_error *error = morph_pool_check(pool);
    if (error)
        return error;
    return morph_grid_walk(
        &pores->grid,
        &(morph_walk){.visit = note_neighbours, .context = pores, .neighbours = true});
}

static morph_error *create_multigrid(morph_pores *pores, bool cautious) {
    morph_multigrid_free(pores->conduction);
    pores->conduction = NULL;
    return morph_multigrid_create(
        &pores->grid,
        &(morph_network){describe, pores, 1, MORPH_V_CYCLE, .bounded = true, .cautious = cautious},
        &pores->conduction);
}

morph_error *morph_pores_equip(morph_pores *pores, bool moving) {
    pores->wall = morph_pores_vector(pores, &pores->pool);
    pores->psi = morph_pores_vector(pores, &pores->pool);
    morph_error *error = morph_pool_check(&pores->pool);
    if (!error)
        error = create_multigrid(pores, false);
    return error || !moving ? error : equip_for_flow(pores);
}

double morph_pores_memory(const morph_pores *pores, bool moving) {
    const int vectors =
        2 + (moving ? 2 * MORPH_FACES + 5 + DOWNSTREAM_VECTORS + 2 * MORPH_DIRECTIONS_KEPT : 3);
    return (double)pores->grid.layout.length * vectors * sizeof(float) +
           morph_multigrid_memory(&pores->grid, 0.1, false) +
           morph_solve_field_memory(pores->options, pores->labels);
}

/* Scales psi so that the heat released does as much work as is dissipated. Its mean is then below
 * the true one by just the dissipation of its error, which the solver has bounded. */
static morph_error *balance_work(morph_pores *pores) {
    morph_pool pool = {0};
    const morph_space space =
        morph_layout_space(&pores->grid.layout, 1, MORPH_COLOURS, false, &pool);
    float *product = morph_pores_vector(pores, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        morph_multigrid_apply(pores->conduction, 0, pores->psi, product);
        const double scale = morph_pores_measure(pores).psi * (double)pores->grid.layout.nodes /
                             morph_vector_dot(&space, pores->psi, product);
        morph_vector_update(&space, &(morph_combination){pores->psi, .keep = scale}, 1);
    }
    morph_pool_release(&pool);
    return error;
}

/* All the heat reaches the walls, but for the work of the error on a uniform temperature. */
static bool is_physical(const morph_pores *pores, double error) {
    const morph_pore_means means = morph_pores_measure(pores);
    return means.psi > 0 && fabs(means.wall_heat - 1) <=
                                sqrt((error + FLT_EPSILON) * means.psi * means.wall) + error;
}

static morph_error *try_conduction(morph_pores *pores, double tolerance,
                                   morph_convergence *convergence) {
    const morph_network_problem problem = {.everywhere = 1,
                                           .goal = morph_solve_goal(pores->options, tolerance,
                                                                    convergence->iterations,
                                                                    "conduction to the walls")};
    morph_outcome outcome = {0};
    memset(pores->psi, 0, (size_t)pores->grid.layout.length * sizeof *pores->psi);
    morph_error *error = morph_multigrid_solve(pores->conduction, &problem, pores->psi, &outcome);
    if (error || (error = balance_work(pores)))
        return error;
    outcome.convergence.iterations += convergence->iterations;
    *convergence = outcome.convergence;
    morph_require_physics(is_physical(pores, convergence->error), convergence);
    return NULL;
}

morph_error *morph_pores_conduct(morph_pores *pores, double tolerance,
                                 morph_convergence *convergence) {
    *convergence = (morph_convergence){0};
    morph_error *error = try_conduction(pores, tolerance, convergence);
    if (error || !morph_is_worth_retrying(*convergence) || (error = create_multigrid(pores, true)))
        return error;
    return try_conduction(pores, tolerance, convergence);
}

typedef struct {
    const morph_layout *layout;
    morph_node_kernel *kernel;
    const void *context;
} job;

static void run_share(void *context, morph_share share) {
    const job *j = context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            j->kernel(j->context, j->layout->plane[z][colour], share.sums);
}

void morph_pores_run(const morph_pores *pores, morph_node_kernel *kernel, const void *context,
                     double *sums, int count) {
    morph_layout_run(&pores->grid.layout, run_share, &(job){&pores->grid.layout, kernel, context},
                     sums, count);
}

static void add_up(const void *context, morph_range nodes, double *sums) {
    const morph_pores *pores = context;
    double psi = 0, wall_heat = 0, wall = 0;
    for (int32_t i = nodes.from; i < nodes.to; i++) {
        psi += pores->psi[i];
        wall += pores->wall[i];
        wall_heat += pores->wall[i] * pores->psi[i];
    }
    sums[0] += psi;
    sums[1] += wall_heat;
    sums[2] += wall;
}

morph_pore_means morph_pores_measure(const morph_pores *pores) {
    const double nodes = (double)pores->grid.layout.nodes;
    double sums[3];
    morph_pores_run(pores, add_up, pores, sums, 3);
    return (morph_pore_means){sums[0] / nodes, sums[1] / nodes, sums[2] / nodes};
}

typedef struct {
    const morph_pores *pores;
    float *values;
    double mean;
    morph_field_window window;
} painter;

static void paint(void *context, const morph_batch *batch) {
    const painter *p = context;
    for (int i = 0; i < batch->count; i++) {
        const int64_t place =
            morph_field_place(&p->window, morph_batch_voxel(&p->pores->grid, batch, i));
        if (place >= 0)
            p->values[place] = (float)(p->pores->psi[batch->first + i] / p->mean);
    }
}

morph_error *morph_pores_field(const morph_pores *pores, int axis, double mean) {
    if (!pores->options->fields.wanted[MORPH_SCALAR_FIELD][axis])
        return NULL;
    morph_volume field;
    const morph_field_window window = morph_field_window_of(pores->options, pores->labels);
    morph_error *error = morph_field_start(pores->labels, &window, MORPH_SCALAR_FIELD,
                                           "relative temperature", NULL, &field);
    if (!error && !isnan(mean))
        error = morph_grid_walk(
            &pores->grid,
            &(morph_walk){.visit = paint, .context = &(painter){pores, field.data, mean, window}});
    return morph_field_finish(pores->options, MORPH_SCALAR_FIELD, axis, &field, error);
}
