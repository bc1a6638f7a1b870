/* Solves one load, and judges how far it has come.
 *
 * The iteration estimates its error from the steps that it has taken. It cannot know of a mode that
 * the preconditioner barely touches, so the estimate is widened by what the medium may hide. */
#include "solvers/elasticity/model_private.h"

#include "solvers/engines/voxel/solve_internal.h"

#include <float.h>
#include <math.h>

/* Factors on the estimate; `make validate ONLY=sweep` shows how much of them is needed. */
static const double AGGREGATED_MARGIN = 10, LARGE_MARGIN = 3, SMALL_MARGIN = 100;
static const double MOST_SOFTNESS = 1000;

/* A sample with more voxels than this between its interfaces counts as that much smaller. */
static const double USUAL_CHORD = 25;

/* A preconditioner that welds stiff solid to soft is slow on the modes that strain only the soft
 * one, by their contrast over this. Aggregation is so only where its foundation outweighs them. */
static const double WELDED_CONTRAST = 30, RESOLVED_CONTRAST = 1e10;

/* A soft phase is expected to hold no more than this times its energy under the mean strain. Its
 * bending is taken to add no more than as much again to what is then measured. */
static const double CONCENTRATION = 20, WITH_BENDING = 2;

/* D is about this much stiffer than K for rough displacements, so that r.r / D times it is the
 * error of those. */
static const double ROUGH = 3;

/* Geometric multigrid gets so many steps for each digit wanted and two more, and aggregation so
 * many times that. A direct solver needs three steps, and a few more where its foundation tells. */
enum { STEPS_PER_DIGIT = 5, AGGREGATED_PATIENCE = 5, DIRECT_STEPS = 30 };

/* A light cycle gets as much work, in more steps. */
static const double LIGHT_PATIENCE = 1.5;

typedef struct {
    elastic_solver *solver;
    elastic_case *task;
    double voigt, energy; /* before the first step, and now */
    int refreshes;
    double rough_error; /* of the last fresh residual */
} judgement;

unsigned morph_elastic_symmetry(const elastic_model *model, int component) {
    const bool is_shear = component >= model->dimensions;
    return is_shear && !model->options.periodic ? elastic_axes(model->dimensions, component) : 0;
}

static double allowed_error(const judgement *j) {
    return j->task->allowed + j->task->share * fmax(j->energy, 0);
}

/* Geometric coarse levels weld narrow gaps shut. The modes that open them hold the more of the
 * energy, the softer the medium is beside the solid that it is made of, and the smaller it is. */
static double margin_for_gaps(const judgement *j) {
    if (j->solver->means != ELASTIC_GEOMETRIC)
        return AGGREGATED_MARGIN;
    const elastic_model *model = j->solver->model;
    const double share = pow(fmin(USUAL_CHORD * model->interface_density, 1), model->dimensions);
    const double caution = morph_caution_for(llround(share * model->voxels));
    const double softness = fmin(fmax(j->voigt / fabs(j->energy), 1), MOST_SOFTNESS);
    return softness * (LARGE_MARGIN + SMALL_MARGIN * caution * caution);
}

/* No more error can hide in a soft phase than the energy that it holds. So one that should hold
 * little of the error allowed is written off, and only the others need a margin. */
typedef struct {
    double margin;
    double written_off; /* the largest shear modulus among those phases, or 0 */
    double reserve;     /* the part of the error allowed that is kept for them */
} contrast;

static contrast judge_contrast(const judgement *j) {
    const elastic_model *model = j->solver->model;
    const double resolved =
        j->solver->levels || j->solver->aggregation.welded ? WELDED_CONTRAST : RESOLVED_CONTRAST;
    double stiffest = 0;
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        stiffest = fmax(stiffest, model->kept[phase] > 0 ? model->law[phase].mu : 0);
    contrast found = {.margin = 1};
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        const elastic_law law = model->law[phase];
        const double expected = CONCENTRATION * (fabs(law.lambda) + 2 * law.mu);
        if (model->kept[phase] == 0 || law.mu * resolved >= stiffest)
            continue;
        if (expected <= allowed_error(j) / 2)
            found = (contrast){found.margin, fmax(found.written_off, law.mu), allowed_error(j) / 2};
        else
            found.margin = fmax(found.margin, stiffest / law.mu / resolved);
    }
    return found;
}

/* The energy against which the iteration has to meet the model's tolerance, as a sum. */
static double scale_of(const judgement *j) {
    const elastic_model *model = j->solver->model;
    const contrast soft = judge_contrast(j);
    return (allowed_error(j) - soft.reserve) / (margin_for_gaps(j) * soft.margin) /
           model->options.tolerance * model->voxels;
}

static morph_error *refresh(void *context, void *residual) {
    judgement *j = context;
    const elastic_solver *solver = j->solver;
    const double voxels = solver->model->voxels;
    elastic_case *task = j->task;
    morph_elastic_imbalance(&solver->grid, &task->load, solver->solution, residual);
    if (j->refreshes++ == 0) /* every solve ends with a later one */
        return NULL;
    if (task->observe)
        task->observe(task->context, residual);
    morph_elastic_yield(&solver->grid, ROUGH, residual, solver->spare);
    j->rough_error = morph_vector_dot(&solver->space, residual, solver->spare) / voxels;
    task->work = morph_vector_dot(&solver->space, residual, solver->solution) / voxels;
    morph_elastic_total_stress(&solver->grid, &task->load, solver->solution, task->stress);
    double energy = -task->work;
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
    j->energy -= gain / j->solver->model->voxels;
    figures->energy = scale_of(j);
    return NULL;
}

/* Steps after which safer means are the better bet. A nearly incompressible phase slows them all.
 */
static int64_t patience_of(const judgement *j) {
    if (morph_elastic_method_of(j->solver) == MORPH_ELASTIC_CHOLESKY)
        return DIRECT_STEPS;
    if (j->solver->is_last)
        return INT64_MAX;
    const elastic_model *model = j->solver->model;
    double slowing = 1;
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        if (model->kept[phase] > 0)
            slowing = fmax(slowing, model->law[phase].lambda / model->law[phase].mu / 4);
    const double digits = -log10(j->task->share > 0 ? j->task->share : j->task->allowed / j->voigt);
    const double steps = STEPS_PER_DIGIT * (2 + fmin(fmax(digits, 2), 10)) * sqrt(slowing);
    if (!j->solver->levels)
        return lround(AGGREGATED_PATIENCE * steps);
    return lround(j->solver->levels->light ? LIGHT_PATIENCE * steps : steps);
}

/* Hill's lemma: the residual does no work on the fluctuation, beyond what its error allows. The
 * fluctuation's own energy is at most four times Voigt's. Nor can solving add energy. */
static bool is_balanced(const judgement *j) {
    const double share = 16 * (j->solver->grid.wide ? DBL_EPSILON : FLT_EPSILON);
    const double rounding = share * (j->voigt + share);
    return fabs(j->task->work) <= 2 * sqrt(j->task->error * j->voigt) + rounding &&
           j->energy <= j->voigt + rounding && j->energy >= -rounding;
}

static morph_convergence verdict(const judgement *j, const morph_outcome *outcome) {
    morph_convergence convergence = outcome->convergence;
    elastic_case *task = j->task;
    const elastic_solver *solver = j->solver;
    const elastic_model *model = solver->model;
    const contrast soft = judge_contrast(j);
    double unseen = 0;
    if (soft.written_off > 0)
        unseen =
            WITH_BENDING * morph_elastic_soft_energy(&solver->grid, &task->load, solver->solution,
                                                     (float)soft.written_off);
    const bool was_little = unseen <= soft.reserve * model->voxels;
    if (solver->aggregation.last)
        unseen += soft.margin * solver->aggregation.last->cholesky.ignored;
    const double estimate =
        outcome->energy_error / model->options.tolerance * (allowed_error(j) - soft.reserve);
    /* An error is part of the energy. */
    task->error = fmin(fmax(estimate + unseen / model->voxels, j->rough_error), j->voigt);
    if (convergence.converged && !(was_little && j->rough_error <= allowed_error(j)))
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
    const bool impatient = patience_of(&j) < goal.max_iterations;
    goal.max_iterations = impatient ? patience_of(&j) : goal.max_iterations;
    morph_outcome outcome;
    morph_vector_clear(&solver->space, solver->solution);
    error = morph_iterate(&solver->system, &(morph_judge){&j, refresh, .measure = measure}, &goal,
                          solver->solution, &outcome);
    if (error)
        return error;
    morph_convergence convergence = verdict(&j, &outcome);
    if (impatient && convergence.reason == MORPH_STOP_ITERATION_LIMIT)
        convergence.reason = MORPH_STOP_STAGNATION;
    convergence.iterations += solver->convergence.iterations;
    convergence.error = 0;
    morph_convergence_add(&solver->convergence, convergence);
    return NULL;
}
