/* The effective tensors, from a unit strain in each component and a unit swelling for each cause.
 *
 * Entries are mutual energies. With u the fluctuation and r the residual of a load,
 *
 *     C_ij = <stress of j>_i - u_i . r_j,
 *
 * whose error is the mutual energy of the two errors: at most sqrt(error_i error_j). */
#include "solvers/elasticity/model_private.h"

#include "solvers/engines/voxel/solve_internal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_PASSES = 12, MAX_ATTEMPTS = 3 };

/* No entry is better than the single-precision constants that it comes from. */
static const double ROUNDING = 3e-7;

/* A solved fluctuation. It only weights residuals, so beside floats 16 bits will do. */
typedef struct {
    void *value;
    double step; /* of those bits */
} archive;

typedef struct {
    elastic_solver *solver;
    const elastic_model *model;
    elastic_response *response;
    elastic_case strain[6];
    bool solved[6];
    archive kept[6];
    const elastic_case *current;
    double work[6]; /* of its residual on those */
} study;

/* A shear in a mixed box is coupled with no other load. */
static int archive_count(const elastic_grid *grid) {
    return grid->periodic ? elastic_components(grid->dimensions) : grid->dimensions;
}

static size_t archive_size(const elastic_grid *grid) {
    return grid->wide ? sizeof(double) : sizeof(int16_t);
}

double morph_elastic_homogenize_bytes(const elastic_grid *grid) {
    return (double)archive_count(grid) * (double)elastic_unknowns(grid) *
           (double)archive_size(grid);
}

static void store(const elastic_solver *solver, archive *kept) {
    const elastic_grid *grid = &solver->grid;
    if (grid->wide) {
        memcpy(kept->value, solver->solution, (size_t)elastic_unknowns(grid) * sizeof(double));
        return;
    }
    float largest = FLT_MIN * INT16_MAX, *solution = solver->solution;
    for (int c = 0; c < grid->dimensions; c++) {
        float *u = solution + c * grid->length;
#pragma omp parallel for reduction(max : largest) if (grid->length > ELASTIC_THREADED)
        for (int64_t node = 0; node < grid->length; node++) {
            u[node] = grid->flexibility[node] > 0 && isfinite(u[node]) ? u[node] : 0;
            largest = fabsf(u[node]) > largest ? fabsf(u[node]) : largest;
        }
    }
    const float step = largest / (INT16_MAX - 1);
    kept->step = step;
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int64_t i = 0; i < elastic_unknowns(grid); i++)
        ((int16_t *)kept->value)[i] = (int16_t)(solution[i] / step + copysignf(0.5F, solution[i]));
}

static double work_on(const elastic_solver *solver, const void *residual, const archive *kept) {
    const morph_space *space = &solver->space;
    if (space->wide)
        return morph_vector_dot(space, residual, kept->value);
    double parts[ELASTIC_PARTS], sum = 0;
#pragma omp parallel for if (space->threaded)
    for (int part = 0; part < space->count; part++) {
        double work = 0;
#pragma omp simd reduction(+ : work)
        for (int64_t i = space->stretch[part].from; i < space->stretch[part].to; i++)
            work += (double)((const float *)residual)[i] * ((int16_t *)kept->value)[i];
        parts[part] = work;
    }
    for (int part = 0; part < space->count; part++)
        sum += parts[part];
    return kept->step * sum;
}

static bool are_coupled(const study *all, int i, const elastic_case *task) {
    return all->solved[i] && all->strain[i].odd_axes == task->odd_axes;
}

static void find_works(void *context, const void *residual) {
    study *all = context;
    for (int i = 0; i < all->model->components; i++)
        if (are_coupled(all, i, all->current) && all->current != &all->strain[i])
            all->work[i] = work_on(all->solver, residual, &all->kept[i]) / all->model->voxels;
}

static morph_error *solve_load(study *all, elastic_case *task) {
    task->observe = find_works;
    task->context = all;
    all->current = task;
    morph_error *error = morph_elastic_equilibrate(all->solver, task);
    all->current = NULL;
    return error;
}

/* Of unit strain i with the load that was just solved. */
static double mutual_energy(const study *all, int i, const elastic_case *task) {
    return task->stress[i] - (task == &all->strain[i] ? task->work : all->work[i]);
}

static morph_error *solve_strain(study *all, int j) {
    elastic_case *task = &all->strain[j];
    morph_error *error = solve_load(all, task);
    if (error)
        return error;
    all->solved[j] = true;
    for (int i = 0; i < all->model->components; i++)
        if (are_coupled(all, i, task))
            all->response->energy[i][j] = all->response->energy[j][i] = mutual_energy(all, i, task);
    if (all->kept[j].value)
        store(all->solver, &all->kept[j]);
    return NULL;
}

/* The error of a unit strain's energy, with the rounding of its stresses. */
static double entry_error(const study *all, int k) {
    const double rounding = all->solver->grid.wide ? 2 * DBL_EPSILON : FLT_EPSILON / 4;
    return all->strain[k].error + rounding * fabs(all->response->energy[k][k]);
}

/* The largest relative error in any direction, among the strains coupled with j, if each had the
 * error `errors`. A soft direction magnifies the errors of stiff entries. */
static double magnified(const study *all, int j, const double errors[6]) {
    double sum = 0;
    for (int i = 0; i < all->model->components; i++)
        for (int k = 0; k < all->model->components; k++)
            if (are_coupled(all, i, &all->strain[j]) && are_coupled(all, k, &all->strain[j]))
                sum += fabs(all->response->compliance[i][k]) * sqrt(errors[i] * errors[k]);
    return sum;
}

/* Relative to the stiffness as found, which is the larger. */
static double group_error(const study *all, int j) {
    double errors[6];
    for (int k = 0; k < 6; k++)
        errors[k] = entry_error(all, k);
    const double error = magnified(all, j, errors);
    return isnan(error) ? INFINITY : error;
}

/* Relative to the true stiffness, as long as that means anything. */
static double stiffness_error(const study *all) {
    double worst = 0;
    for (int j = 0; j < all->model->components; j++)
        worst = fmax(worst, group_error(all, j));
    return worst / (1 - fmin(worst, 0.5));
}

/* Shares the tolerance evenly among the coupled strains. Infinite for one that counts for nothing.
 */
static double allowance(const study *all, int j, double tolerance) {
    double moduli[6] = {0};
    for (int k = 0; k < 6; k++)
        if (all->response->compliance[k][k] > 0)
            moduli[k] = 1 / all->response->compliance[k][k];
    return all->solved[j] && moduli[j] > 0 ? tolerance / 2 * moduli[j] / magnified(all, j, moduli)
                                           : INFINITY;
}

static morph_error *start_strains(study *all, double tolerance) {
    const elastic_model *model = all->model;
    morph_error *error = NULL;
    for (int j = 0; j < model->components && !error && !elastic_gives_way(all->solver); j++) {
        elastic_case *task = &all->strain[j];
        task->load.strain[j] = 1;
        task->odd_axes = morph_elastic_symmetry(model, j);
        /* Enough for a compact medium, whose soft directions are not yet known. A medium that needs
         * aggregation is seldom that. */
        const int coupled = task->odd_axes ? 1 : archive_count(&model->grid);
        task->share = tolerance / (task->odd_axes ? 1 + 2 * tolerance : 2.5 * coupled);
        task->share /= all->solver->grid.wide && !task->odd_axes ? 20 : 1;
        snprintf(task->name, sizeof task->name, "strain %d of %d", j + 1, model->components);
        const bool resisted = elastic_spans(&model->resisted, j);
        task->allowed = resisted ? 0 : morph_elastic_mechanism_stiffness(model) / 10;
        if (resisted || elastic_spans(&model->pinned, j))
            error = solve_strain(all, j);
    }
    morph_elastic_invert(model, all->response);
    return error;
}

/* Solves again the strains whose errors the soft directions magnify too much. */
static morph_error *refine_strains(study *all, double tolerance) {
    const morph_convergence *convergence = &all->solver->convergence;
    morph_error *error = NULL;
    bool any = true;
    for (int pass = 0; any && pass < MAX_PASSES; pass++) {
        bool again[6] = {0};
        any = false;
        for (int j = 0; j < all->model->components; j++) {
            elastic_case *task = &all->strain[j];
            task->share = 0;
            task->allowed = allowance(all, j, tolerance);
            again[j] =
                group_error(all, j) > tolerance / (1 + tolerance) && task->error > task->allowed;
        }
        for (int j = 0; j < all->model->components && !error && convergence->converged; j++)
            if (again[j]) {
                error = solve_strain(all, j);
                any = true;
            }
        morph_elastic_invert(all->model, all->response);
    }
    return error;
}

/* The mean over the solid that bears load, or over all solid if none does. */
static double mean_swelling(const elastic_model *model, int cause, double *spread) {
    const morph_phases *phases = &model->labels->phases;
    bool any_kept = false;
    for (int phase = 0; phase < phases->count; phase++)
        any_kept |= model->kept[phase] > 0;
    double sum = 0, count = 0, least = INFINITY, most = -INFINITY;
    for (int phase = 0; phase < phases->count; phase++) {
        const int64_t voxels = any_kept ? model->kept[phase] : phases->phase[phase].voxels;
        if (voxels == 0 || model->options.material[phase].young == 0)
            continue;
        /* Weighting by stiffness leaves the least load on the stiff phases. */
        const double swelling = morph_elastic_swelling(model, cause, phase);
        sum += swelling * (double)voxels * model->law[phase].mu;
        count += (double)voxels * model->law[phase].mu;
        least = fmin(least, swelling);
        most = fmax(most, swelling);
    }
    *spread = count > 0 ? most - least : 0;
    return *spread > 0 ? sum / count : count > 0 ? most : 0;
}

/* Adds `scale` times the strain that relieves the stress of the load just solved (Scandelli 2022,
 * eqs. 8.13 and 8.14). Returns the largest error of what it added. */
static double add_relief(const study *all, const elastic_case *task, double scale,
                         double strain[6]) {
    const elastic_response *response = all->response;
    double relief[6] = {0}, reach = sqrt(task->error), worst = 0;
    for (int k = 0; k < 6; k++) {
        const double stress = are_coupled(all, k, task) ? mutual_energy(all, k, task) : 0;
        for (int i = 0; i < 6; i++)
            relief[i] -= response->compliance[i][k] * stress;
    }
    for (int k = 0; k < 6; k++)
        reach += sqrt(entry_error(all, k)) * fabs(relief[k]);
    for (int i = 0; i < all->model->components; i++) {
        double error = all->solver->grid.wide ? 0 : FLT_EPSILON;
        for (int k = 0; k < 6; k++)
            if (are_coupled(all, k, task))
                error += fabs(response->compliance[i][k]) * sqrt(entry_error(all, k)) * reach;
        strain[i] += scale * relief[i];
        if (morph_elastic_carries(response, i))
            worst = isnan(error + relief[i]) ? INFINITY : fmax(worst, scale * error);
    }
    return worst;
}

/* A uniform swelling causes no stress, so only the differences from the mean are solved for. Raises
 * `worst` to the relative error. */
static morph_error *solve_swelling(study *all, int cause, double tolerance, double *worst) {
    const elastic_model *model = all->model;
    double spread, *strain = all->response->free_strain[cause];
    const double mean = mean_swelling(model, cause, &spread);
    for (int k = 0; k < 6; k++)
        strain[k] = k < model->dimensions ? mean : 0;
    all->response->uniform[cause] = spread == 0;

    elastic_case task = {.load.phase = model->phase, .allowed = INFINITY};
    for (int k = 0; k < model->components; k++)
        if (are_coupled(all, k, &task))
            task.allowed = fmin(task.allowed, allowance(all, k, tolerance));
    if (spread == 0 || isinf(task.allowed) || elastic_gives_way(all->solver))
        return NULL;
    snprintf(task.name, sizeof task.name, cause == ELASTIC_HEAT ? "expansion" : "shrinkage");
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        if (model->kept[phase] > 0)
            task.load.swelling[phase] =
                (morph_elastic_swelling(model, cause, phase) - mean) / spread;
    morph_error *error = solve_load(all, &task);
    if (error)
        return error;
    const double miss = add_relief(all, &task, spread, strain);

    /* Phases of opposite signs can cancel, and nothing is accurate relative to 0. */
    double largest = spread / 100;
    for (int k = 0; k < model->components; k++)
        if (morph_elastic_carries(all->response, k))
            largest = fmax(largest, fabs(strain[k]) / (k < model->dimensions ? 1 : 2));
    *worst = fmax(*worst, miss / largest * (1 + 2 * *worst));
    return NULL;
}

static morph_error *find_response(study *all) {
    morph_convergence *convergence = &all->solver->convergence;
    const double goal = all->model->options.tolerance - ROUNDING;
    double tolerance = goal, worst = INFINITY;
    morph_error *error = start_strains(all, tolerance);
    for (int attempt = 0; attempt < MAX_ATTEMPTS && !error; attempt++) {
        error = refine_strains(all, tolerance);
        const double of_stiffness = worst = stiffness_error(all);
        for (int cause = 0; cause < ELASTIC_CAUSES && !error; cause++)
            error = solve_swelling(all, cause, tolerance, &worst);
        if (worst <= goal || !convergence->converged || of_stiffness > tolerance)
            break;
        tolerance *= goal / worst / 4;
    }
    convergence->error = worst + ROUNDING;
    /* Single precision cannot tell a mechanism from a weak joint. */
    const bool unsure = all->response->mechanisms > 0 && !all->solver->grid.wide;
    if (convergence->converged && (worst > goal || unsure))
        morph_convergence_add(convergence, (morph_convergence){.reason = MORPH_STOP_STAGNATION});
    morph_require_physics(morph_elastic_is_physical(all->model, all->response, convergence->error),
                          convergence);
    return error;
}

morph_error *morph_elastic_homogenize(elastic_solver *solver, elastic_response *response) {
    const elastic_grid *grid = &solver->grid;
    study all = {.solver = solver, .model = solver->model, .response = response};
    morph_pool pool = {0};
    for (int k = 0; k < archive_count(grid); k++)
        all.kept[k].value = morph_pool_allocate(&pool, elastic_unknowns(grid), archive_size(grid));
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = find_response(&all);
    morph_pool_release(&pool);
    return error;
}
