/* Solves one load, and judges how far it has come.
 *
 * The iteration estimates its error from the steps that it has taken. It cannot know of a mode that
 * the preconditioner barely touches, so the estimate is widened by what the medium may hide. */
#include "solvers/elasticity/model_private.h"

#include "solvers/engines/voxel/solve_internal.h"

#include <float.h>
#include <math.h>

/* A preconditioner that welds stiff solid to soft is slow on the modes that strain only the soft
 * one, by their contrast over this. Aggregation is so only where its foundation outweighs them. */
static const double WELDED_CONTRAST = 30, RESOLVED_CONTRAST = 1e10;

/* D is about this much stiffer than K for rough displacements, so that r.r / D times it is the
 * error of those. */
static const double ROUGH = 3;

typedef struct {
    elastic_solver *solver;
    elastic_case *task;
    double voigt, energy; /* before the first step, and now */
    bool moved;
    double rough_error, work; /* of the last fresh residual; the second is on the solution */
} judgement;

unsigned morph_elastic_symmetry(const elastic_model *model, int component) {
    const bool is_shear = component >= model->dimensions;
    return is_shear && !model->options.periodic ? elastic_axes(model->dimensions, component) : 0;
}

static double allowed_error(const judgement *j) {
    return j->task->allowed + j->task->share * fmax(j->energy, 0);
}

/* Geometric coarse levels weld narrow gaps shut. The modes that open them hold the more of the
 * energy, the softer the medium is beside the solid that it is made of. */
static double margin_for_gaps(const judgement *j) {
    if (j->solver->means != ELASTIC_GEOMETRIC)
        return 10;
    return 4 * fmin(fmax(j->voigt / fabs(j->energy), 1), 1000);
}

/* The factor on an estimate that covers the soft phases. No more error can hide in a phase than the
 * energy that it holds, so one that holds little of the error allowed adds to `unseen` instead. */
static double margin_for_contrast(const judgement *j, double *unseen) {
    const elastic_model *model = j->solver->model;
    const int64_t *size = model->grid.size;
    const double resolved =
        j->solver->levels || j->solver->aggregation.welded ? WELDED_CONTRAST : RESOLVED_CONTRAST;
    /* A layer one voxel thick may take all of the strain of the box. */
    const double concentration = 4 * fmax(fmax((double)size[0], (double)size[1]), (double)size[2]);
    double stiffest = 0, margin = 1;
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        stiffest = fmax(stiffest, model->kept[phase] > 0 ? model->law[phase].mu : 0);
    *unseen = 0;
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        const elastic_law law = model->law[phase];
        const double held = concentration * (fabs(law.lambda) + 2 * law.mu);
        if (model->kept[phase] == 0 || law.mu * resolved >= stiffest)
            continue;
        if (held <= allowed_error(j) / 10)
            *unseen = fmax(*unseen, held);
        else
            margin = fmax(margin, stiffest / law.mu / resolved);
    }
    return margin;
}

/* The energy against which the iteration has to meet the model's tolerance, as a sum. */
static double scale_of(const judgement *j) {
    const elastic_model *model = j->solver->model;
    double unseen;
    const double margin = margin_for_gaps(j) * margin_for_contrast(j, &unseen);
    return (allowed_error(j) - unseen) / margin / model->options.tolerance * model->voxels;
}

static morph_error *refresh(void *context, void *residual) {
    judgement *j = context;
    const elastic_solver *solver = j->solver;
    const double voxels = solver->model->voxels;
    elastic_case *task = j->task;
    morph_elastic_imbalance(&solver->grid, &task->load, solver->solution, residual);
    if (!j->moved) {
        j->rough_error = morph_vector_dot(&solver->space, residual, residual) == 0 ? 0 : INFINITY;
        if (j->rough_error > 0)
            return NULL;
    }
    morph_elastic_yield(&solver->grid, ROUGH, residual, solver->spare);
    j->rough_error = morph_vector_dot(&solver->space, residual, solver->spare) / voxels;
    j->work = morph_vector_dot(&solver->space, residual, solver->solution) / voxels;
    morph_elastic_total_stress(&solver->grid, &task->load, solver->solution, task->stress);
    double energy = -j->work;
    for (int k = 0; k < solver->model->components; k++) {
        task->stress[k] /= voxels;
        energy += task->stress[k] * task->load.strain[k];
    }
    /* The mean stress does not tell the energy of a swelling. */
    j->energy = task->load.phase ? j->energy : energy;
    return NULL;
}

static morph_error *measure(void *context, double gain, bool in_sight, morph_figures *figures) {
    (void)in_sight;
    judgement *j = context;
    j->moved |= gain > 0;
    j->energy -= gain / j->solver->model->voxels;
    figures->energy = scale_of(j);
    return NULL;
}

/* Steps after which safer means are the better bet. A nearly incompressible phase slows them all.
 */
static int64_t patience_of(const judgement *j) {
    const elastic_model *model = j->solver->model;
    double slowing = 1;
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        if (model->kept[phase] > 0)
            slowing = fmax(slowing, model->law[phase].lambda / model->law[phase].mu / 4);
    const double digits = -log10(j->task->share > 0 ? j->task->share : j->task->allowed / j->voigt);
    const double steps = (10 + 5 * fmin(fmax(digits, 2), 10)) * sqrt(slowing);
    return lround(j->solver->means == ELASTIC_GEOMETRIC ? steps : 5 * steps);
}

/* Hill's lemma: the residual does no work on the fluctuation, beyond what its error allows. The
 * fluctuation's own energy is at most four times Voigt's. Nor can solving add energy. */
static bool is_balanced(const judgement *j) {
    const double rounding = 16 * (j->solver->grid.wide ? DBL_EPSILON : FLT_EPSILON) * j->voigt;
    return fabs(j->work) <= 2 * sqrt(j->task->error * j->voigt) + rounding &&
           j->energy <= j->voigt + rounding && j->energy >= -rounding;
}

static morph_convergence verdict(const judgement *j, const morph_outcome *outcome) {
    morph_convergence convergence = outcome->convergence;
    elastic_case *task = j->task;
    double unseen;
    const elastic_tier *last = j->solver->aggregation.last;
    const double ignored = margin_for_contrast(j, &unseen) * (last ? last->cholesky.ignored : 0) /
                           j->solver->model->voxels;
    const double estimate =
        outcome->energy_error / j->solver->model->options.tolerance * (allowed_error(j) - unseen);
    /* An error is part of the energy. */
    task->error = fmin(fmax(estimate + unseen + ignored, j->rough_error), j->voigt);
    if (j->rough_error == 0) {
        task->error = 0;
        convergence = (morph_convergence){true, convergence.iterations, 0, MORPH_STOP_TOLERANCE};
    }
    if (convergence.converged && !(j->rough_error <= allowed_error(j)))
        morph_convergence_add(&convergence, (morph_convergence){.reason = MORPH_STOP_STAGNATION});
    morph_require_physics(is_balanced(j), &convergence);
    return convergence;
}

morph_error *morph_elastic_equilibrate(elastic_solver *solver, elastic_case *task) {
    const morph_elastic_options *options = &solver->model->options;
    morph_error *error = morph_elastic_set_mirrors(solver, task->odd_axes);
    if (error)
        return error;
    judgement j = {.solver = solver, .task = task};
    j.energy = j.voigt = morph_elastic_voigt_energy(solver->model, &task->load);
    morph_goal goal = {.tolerance = options->tolerance,
                       .max_iterations = options->max_iterations,
                       .progress = options->progress,
                       .stage = task->name};
    const bool impatient = !solver->is_last && patience_of(&j) < goal.max_iterations;
    goal.max_iterations = impatient ? patience_of(&j) : goal.max_iterations;
    morph_outcome outcome;
    morph_vector_clear(&solver->space, solver->solution);
    error = morph_iterate(&solver->system, &(morph_judge){&j, refresh, measure, NULL}, &goal,
                          solver->solution, &outcome);
    if (error)
        return error;
    if (!j.moved && j.rough_error > 0) {
        j.moved = true;
        morph_elastic_total_stress(&solver->grid, &task->load, solver->solution, task->stress);
        for (int k = 0; k < 6; k++)
            task->stress[k] /= solver->model->voxels;
    }
    morph_elastic_imbalance(&solver->grid, &task->load, solver->solution, solver->spare);
    morph_convergence convergence = verdict(&j, &outcome);
    if (impatient && convergence.reason == MORPH_STOP_ITERATION_LIMIT)
        convergence.reason = MORPH_STOP_STAGNATION;
    convergence.iterations += solver->convergence.iterations;
    convergence.error = 0;
    morph_convergence_add(&solver->convergence, convergence);
    return NULL;
}
