#include "solvers/engines/iteration/history_private.h"

#include "libmorph/core/waiting_internal.h"

#include <math.h>
#include <omp.h>

/* The recurrence drifts from the true residual, which is taken afresh once its squared norm has
 * fallen to this share, in single and in double precision. */
static const double DRIFT[2] = {1e-8, 1e-22};

/* The end is in sight once the error of the energy is within this factor of the tolerance. */
static const double IN_SIGHT = 200;

/* So many verdicts in a row that do not bring the error to this share of the best, or a `patience`
 * of steps that do not bring the residual there, are stagnation. */
static const double PROGRESS = 0.7;
enum { FRUITLESS_VERDICTS = 3 };

/* A true bound is some times the error, so the steps start out with at least this much to spare.
 * One that comes out LOOSEST times higher still has seen something that they have missed. But the
 * share NOISE of the energy may be just the rounding of x, which cancels in a figure. */
static const double LEAST_LOOSENESS = 10, LOOSEST = 1.5, NOISE[2] = {1e-6, 1e-14};

/* With full caution a figure's error is so many times larger, and gains this share of the field's,
 * for a slow mode that has not moved it yet. These and the margins of history.c left the true error
 * below 0.75 of the tolerance in 2,000 flows through random media, each at seven tolerances. */
static const double CAUTIOUS_MARGIN = 2, UNSEEN = 0.1, FEW_NODES = 1e4;

typedef struct {
    const morph_system *system;
    const morph_judge *judge;
    const morph_goal *goal;
    morph_outcome *outcome;
    void *x, *residual;
    morph_krylov krylov;
    morph_pool workspace; /* of the method; a bound gets its room */
    morph_history history;
    bool in_sight;
    double least_eigenvalue, first_square;
    double mistrust; /* how far a bound has come out above the estimate */
    morph_stop_reason trouble;
} solve;

double morph_share_done(double error, double tolerance) {
    return error < 1 && error > 0 ? fmin(log(error) / log(tolerance), 1) : error == 0;
}

double morph_caution_for(int64_t nodes) {
    return 1 / sqrt(1 + (double)nodes / FEW_NODES);
}

static const morph_figures *latest(const solve *s) {
    return &s->history.iterate[(s->history.count - 1) % MORPH_REMEMBERED].figures;
}

static double looseness_of(const morph_judge *judge) {
    return fmax(judge->looseness, LEAST_LOOSENESS);
}

static double remaining_of(const solve *s) {
    return isnan(s->krylov.remaining) ? morph_history_remaining(&s->history) : s->krylov.remaining;
}

/* r.A^-1 r is at most r.M r over the least eigenvalue, which the steps approach from
 * above. */
static double energy_error_of(const solve *s, double remaining) {
    if (!s->system->method->by_residual || remaining == 0)
        return s->mistrust * remaining;
    return isnan(s->least_eigenvalue) ? INFINITY : 2 * remaining / s->least_eigenvalue;
}

/* Sets the outcome's errors. Returns how many times its tolerance the worst is. */
static double assess(solve *s, double remaining, double energy_error) {
    const morph_figures *figures = latest(s);
    const morph_goal *goal = s->goal;
    morph_outcome *outcome = s->outcome;
    const double least = figures->energy - energy_error;
    outcome->energy_error = isinf(figures->energy) || energy_error == 0 ? 0
                            : least > 0                                 ? energy_error / least
                                                                        : INFINITY;
    const double seen = energy_error - NOISE[s->system->space->wide] * figures->energy;
    morph_history_figure_errors(
        &s->history,
        s->judge->bound ? fmax(remaining, seen / (LOOSEST * looseness_of(s->judge))) : remaining,
        outcome->figure_error);
    double worst = 0;
    for (int i = 0; i < figures->count; i++) {
        const double scale = figures->scale[i];
        double *error = &outcome->figure_error[i];
        if (goal->caution > 0)
            *error += goal->caution *
                      (CAUTIOUS_MARGIN * *error + UNSEEN * sqrt(outcome->energy_error) * scale);
        worst = fmax(worst, scale > 0 && *error >= 0
                                ? *error / scale + figures->inherits[i] * outcome->energy_error
                                : INFINITY);
    }
    outcome->convergence.error = fmax(outcome->energy_error, worst);
    outcome->fall = sqrt(remaining / s->first_square);
    return fmax(outcome->energy_error / goal->tolerance,
                worst / fmax(goal->tolerance, goal->figure_tolerance));
}

static morph_error *measure(solve *s, double gain) {
    morph_figures figures = {0};
    morph_error *error = s->judge->measure(s->judge->context, gain, s->in_sight, &figures);
    if (gain != 0 || s->history.count == 0)
        morph_history_add(&s->history, gain, s->krylov.square, &figures);
    else
        s->history.iterate[(s->history.count - 1) % MORPH_REMEMBERED].figures = figures;
    return error;
}

/* Whether the preconditioner overlooks a part of the fresh residual. */
static bool is_blind(const solve *s) {
    const double least = s->system->least_response, square = s->krylov.square;
    if (least == 0 && square != 0)
        return false;
    const double plain = morph_vector_dot(s->system->space, s->residual, s->residual);
    return plain > 0 && square <= least * plain;
}

/* Starts the method from a fresh residual. */
static morph_error *restart(solve *s) {
    if (!s->residual)
        s->residual = morph_vector(s->system->space, &s->workspace);
    morph_error *error = morph_pool_check(&s->workspace);
    if (error || (error = s->judge->refresh(s->judge->context, s->residual)) ||
        (error = measure(s, 0)))
        return error;
    if (!s->krylov.state)
        s->krylov = morph_krylov_create(s->system, s->x, s->residual, &s->workspace);
    if ((error = morph_pool_check(&s->workspace)))
        return error;
    s->trouble = morph_krylov_start(&s->krylov);
    morph_history_restart(&s->history, s->krylov.square);
    if (!s->trouble && is_blind(s))
        s->trouble = MORPH_STOP_INDEFINITE_PRECONDITIONER;
    if (isnan(s->first_square))
        s->first_square = s->krylov.remaining;
    return NULL;
}

/* Steps until the recurrence is content, or can no longer be trusted. */
static morph_error *take_steps(solve *s) {
    const morph_goal *goal = s->goal;
    morph_convergence *convergence = &s->outcome->convergence;
    const bool fresh = s->system->method->fresh;
    double gained = 0, earlier = s->krylov.remaining;
    for (int64_t step = 1; !s->trouble && convergence->iterations < goal->max_iterations; step++) {
        const int threads = morph_waiting_narrow();
        s->trouble = morph_krylov_step(&s->krylov);
        omp_set_num_threads(threads);
        if (s->trouble || s->krylov.gain == 0)
            break;
        convergence->iterations++;
        gained += s->krylov.gain;
        s->least_eigenvalue = fresh ? s->krylov.least_eigenvalue
                                    : fmin(s->least_eigenvalue, s->krylov.least_eigenvalue);
        morph_error *error = measure(s, s->krylov.gain);
        if (error)
            return error;
        const double remaining = remaining_of(s);
        const double excess = assess(s, remaining, energy_error_of(s, remaining));
        morph_progress_report(goal->progress, goal->stage,
                              morph_share_done(convergence->error, goal->tolerance),
                              convergence->error);
        if ((excess <= 1 && s->in_sight) ||
            (!fresh && remaining <= DRIFT[s->system->space->wide] * gained))
            break;
        s->in_sight |= s->outcome->energy_error <= IN_SIGHT * goal->tolerance;
        if (goal->patience > 0 && step % goal->patience == 0) {
            s->trouble = remaining > PROGRESS * PROGRESS * earlier ? MORPH_STOP_STAGNATION : 0;
            earlier = remaining;
        }
    }
    return NULL;
}

/* Judges x from a fresh residual, and leaves the method started unless there is a bound. */
static morph_error *verify(solve *s, double *excess) {
    const morph_judge *judge = s->judge;
    if (judge->bound) {
        morph_pool_release(&s->workspace);
        s->residual = s->krylov.state = NULL;
    }
    s->in_sight = true;
    double bound = NAN;
    morph_error *error = judge->bound ? judge->bound(judge->context, &bound) : restart(s);
    if (!error && judge->bound)
        error = measure(s, 0);
    if (error)
        return error;
    double remaining = remaining_of(s);
    if (judge->bound) {
        remaining = fmin(remaining, bound);
        s->mistrust = fmax(s->mistrust, remaining > 0 ? 1.5 * bound / remaining : 0);
    } else if (isnan(s->krylov.remaining))
        remaining =
            s->krylov.square == 0 ? 0 : fmax(remaining, s->history.reach * s->krylov.square);
    *excess = assess(s, remaining, judge->bound ? bound : energy_error_of(s, remaining));
    return NULL;
}

/* A fresh method's last step is its verdict, and starting it again would gain nothing. */
static morph_error *run_once(solve *s) {
    morph_convergence *convergence = &s->outcome->convergence;
    morph_error *error = restart(s);
    if (error || (error = take_steps(s)))
        return error;
    s->in_sight = true;
    if ((error = measure(s, 0)))
        return error;
    const double remaining = s->krylov.remaining;
    const double excess = assess(s, remaining, energy_error_of(s, remaining));
    if (!s->trouble && is_blind(s))
        s->trouble = MORPH_STOP_INDEFINITE_PRECONDITIONER;
    convergence->reason = s->trouble    ? s->trouble
                          : excess <= 1 ? MORPH_STOP_TOLERANCE
                          : convergence->iterations >= s->goal->max_iterations
                              ? MORPH_STOP_ITERATION_LIMIT
                              : MORPH_STOP_STAGNATION;
    convergence->converged = convergence->reason == MORPH_STOP_TOLERANCE;
    return NULL;
}

static morph_error *run(solve *s) {
    const morph_judge *judge = s->judge;
    morph_convergence *convergence = &s->outcome->convergence;
    double best = INFINITY;
    morph_error *error = restart(s);
    for (int fruitless = 0; !error;) {
        double excess;
        error = take_steps(s);
        const morph_stop_reason of_steps = s->trouble;
        s->trouble = MORPH_STEP_TAKEN;
        if (error || (error = verify(s, &excess)))
            break;
        fruitless = excess < PROGRESS * best ? 0 : fruitless + 1;
        best = fmin(best, excess);
        const bool stagnant = fruitless == FRUITLESS_VERDICTS || of_steps == MORPH_STOP_STAGNATION;
        if (s->trouble)
            convergence->reason = s->trouble;
        else if (excess <= 1 || (stagnant && convergence->error <= s->goal->rounding))
            convergence->reason = MORPH_STOP_TOLERANCE;
        else if (stagnant || (of_steps && fruitless > 0))
            convergence->reason = of_steps ? of_steps : MORPH_STOP_STAGNATION;
        else if (convergence->iterations >= s->goal->max_iterations)
            convergence->reason = MORPH_STOP_ITERATION_LIMIT;
        else {
            error = judge->bound ? restart(s) : NULL;
            continue;
        }
        convergence->converged = convergence->reason == MORPH_STOP_TOLERANCE;
        break;
    }
    return error;
}

morph_error *morph_iterate(const morph_system *system, const morph_judge *judge,
                           const morph_goal *goal, void *x, morph_outcome *outcome) {
    *outcome = (morph_outcome){.convergence.error = INFINITY};
    solve s = {system,
               judge,
               goal,
               outcome,
               x,
               .least_eigenvalue = NAN,
               .first_square = NAN,
               .mistrust = judge->bound ? looseness_of(judge) : 1};
    if (system->kept) {
        s.krylov = *system->kept;
        s.krylov.system = system;
        s.residual = s.krylov.residual;
    }
    morph_error *error = system->method->fresh ? run_once(&s) : run(&s);
    morph_pool_release(&s.workspace);
    return error;
}
