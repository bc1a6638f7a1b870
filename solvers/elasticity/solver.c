/* The vectors and the preconditioner of each of the means. */
#include "solvers/elasticity/model_private.h"

#include <math.h>

/* Phases within this factor of each other may be parts of one rigid body. */
static const double LIKE_STIFFNESS = 10;

/* Up to this lambda over mu, a Poisson ratio just above 0.2, D is close enough to K for one
 * smoothing step to do. It costs two thirds as much as two, and takes a quarter more iterations in
 * rock and up to half more in fibres. */
static const double LIGHT_LAMBDA = 0.7;

/* Operations that a direct solver may take, in all and for each voxel that bears load. The first
 * matches the cost of the iterations that it saves. */
static const double BUDGET[][2] = {
    [ELASTIC_AGGREGATED] = {5e8, 5e4}, [ELASTIC_THOROUGH] = {1e11, 2e6}};

/* Elements along a body's cell, and what the bodies of plain solid take for each voxel. */
enum { BODY_SIDE = 3 };
static const double BODY_BYTES = 450;

static elastic_grid grid_for(const elastic_model *model, elastic_means means) {
    elastic_grid grid = model->grid;
    grid.wide = means != ELASTIC_GEOMETRIC;
    return grid;
}

static double kept_voxels(const elastic_model *model) {
    double kept = 0;
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        kept += (double)model->kept[phase];
    return kept;
}

double morph_elastic_solver_bytes(const elastic_model *model, elastic_means means) {
    const elastic_grid grid = grid_for(model, means);
    const double values = ELASTIC_VECTORS * (double)elastic_unknowns(&grid);
    return fmax(morph_elastic_homogenize_bytes(&grid), morph_elastic_fields_bytes(model)) +
           (grid.wide ? values * sizeof(double) + BODY_BYTES * kept_voxels(model)
                      : values * sizeof(float) + morph_elastic_levels_bytes(&grid));
}

static double apply(void *context, void *u, double keep, void *force) {
    (void)keep;
    const elastic_solver *solver = context;
    /* The solution is a sum of such directions, so it keeps the boundary whatever made them. */
    morph_elastic_close_displacement(&solver->grid, u);
    return morph_elastic_apply(&solver->grid, u, 0, force);
}

static double precondition(void *context, const void *residual, void *correction) {
    const elastic_solver *solver = context;
    if (solver->levels)
        return morph_elastic_cycle(solver->levels, solver->grid.odd_axes, residual, correction);
    morph_elastic_aggregation_cycle(&solver->aggregation, residual, correction);
    return morph_vector_dot(&solver->space, residual, correction);
}

static void grade_phases(elastic_solver *solver) {
    const elastic_model *model = solver->model;
    double ceiling = INFINITY;
    for (uint8_t grade = 0; ceiling > 0; grade++) {
        double stiffest = 0;
        for (int phase = 0; phase < model->labels->phases.count; phase++)
            if (model->kept[phase] > 0 && model->law[phase].mu < ceiling) {
                stiffest = fmax(stiffest, model->law[phase].mu);
                solver->grade[phase] = grade;
            }
        ceiling = stiffest / LIKE_STIFFNESS;
    }
}

static bool suits_light_cycle(const elastic_model *model) {
    bool suits = model->dimensions == 3;
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        const elastic_law law = model->law[phase];
        suits &=
            model->kept[phase] == 0 || (law.lambda >= 0 && law.lambda <= LIGHT_LAMBDA * law.mu);
    }
    return suits;
}

morph_error *morph_elastic_equip(elastic_solver *solver) {
    morph_error *error = morph_memory_require(
        morph_elastic_solver_bytes(solver->model, solver->means), "elasticity");
    if (error)
        return error;
    solver->convergence.converged = true;
    solver->grid = grid_for(solver->model, solver->means);
    solver->space = morph_elastic_space(&solver->grid, &solver->pool);
    solver->system = (morph_system){
        &morph_conjugate_gradients, &solver->space, solver, apply, precondition, .varying = true,
        .kept = &solver->krylov};
    solver->solution = morph_vector(&solver->space, &solver->pool);
    solver->spare = morph_vector(&solver->space, &solver->pool);
    solver->krylov =
        morph_krylov_create(&solver->system, solver->solution,
                            morph_vector(&solver->space, &solver->pool), &solver->pool);
    grade_phases(solver);
    if (solver->means == ELASTIC_GEOMETRIC)
        solver->levels = morph_elastic_levels(&solver->grid, suits_light_cycle(solver->model),
                                              solver->spare, &solver->pool);
    return morph_pool_check(&solver->pool);
}

void morph_elastic_release_solver(elastic_solver *solver) {
    morph_elastic_release_aggregation(&solver->aggregation);
    morph_pool_release(&solver->pool);
}

morph_error *morph_elastic_set_mirrors(elastic_solver *solver, unsigned odd_axes) {
    const bool ready =
        solver->levels || (solver->aggregation.first && odd_axes == solver->grid.odd_axes);
    solver->grid.odd_axes = odd_axes;
    if (ready)
        return NULL;
    const elastic_model *model = solver->model;
    const double *budget = BUDGET[solver->means];
    morph_progress_report(model->options.progress, "setting up", 0, NAN);
    morph_elastic_release_aggregation(&solver->aggregation);
    solver->aggregation =
        (elastic_aggregation){.bodies = {.grid = &solver->grid,
                                         .phase = model->phase,
                                         .grade = solver->grade,
                                         .side = BODY_SIDE},
                              .budget = budget[0] + budget[1] * kept_voxels(model),
                              .spare = solver->spare};
    return morph_elastic_aggregate(&solver->aggregation);
}

morph_elastic_method morph_elastic_method_of(const elastic_solver *solver) {
    return !solver->aggregation.first             ? MORPH_ELASTIC_GEOMETRIC_MULTIGRID
           : solver->aggregation.bodies.side == 0 ? MORPH_ELASTIC_CHOLESKY
                                                  : MORPH_ELASTIC_AGGREGATION_MULTIGRID;
}
