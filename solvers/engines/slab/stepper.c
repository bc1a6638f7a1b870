#include "solvers/engines/slab/stepper_internal.h"

#include "solvers/engines/slab/law_internal.h"

#include <string.h>

/* The start need not agree with the surface conditions. A few very short backward Euler steps
 * absorb the jump, and leave rates from which the trapezoidal stage can set out. */
enum { OPENING_STEPS = 3, MOST_STEPS = 20000000 };

/* Of the time to the first stop. It only ends a hopeless start: a thin layer takes nanoseconds to
 * follow its surface, however long the run. Later the precision of the time sets the limit. */
static const double shortest_share = 1e-30;

static const double middle_time = 2 - M_SQRT2, diagonal = 1 - M_SQRT1_2, outer = M_SQRT2 / 4;

morph_error *morph_stepper_create(const morph_system *system, const morph_schedule *schedule,
                                  morph_case *input, morph_stepper *stepper) {
    *stepper = (morph_stepper){.input = input,
                               .step = 1e-7 * schedule->stop[1].time,
                               .fixed_step = schedule->step,
                               .shortest = shortest_share * schedule->stop[1].time};
    morph_error *error =
        morph_newton_create(system, schedule->tolerance, &input->pool, &stepper->newton);
    double **vectors[] = {&stepper->state,   &stepper->amount,  &stepper->rate[0],
                          &stepper->rate[1], &stepper->rate[2], &stepper->known,
                          &stepper->middle,  &stepper->end,     &stepper->drift};
    for (size_t i = 0; !error && i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = MORPH_NEW(&input->pool, double, stepper->newton.rates);
    return error ? error : morph_pool_check(&input->pool);
}

const double *morph_stepper_ledgers(const morph_stepper *stepper, int side) {
    return stepper->amount + stepper->newton.size + side * stepper->newton.system.ledgers;
}

/* The attempts return their error as a multiple of the one allowed; infinity if Newton diverged. */
static double attempt_opening(morph_stepper *s, double step) {
    memcpy(s->known, s->amount, sizeof *s->known * s->newton.rates);
    memcpy(s->end, s->state, sizeof *s->end * s->newton.size);
    return morph_newton_solve(&s->newton, s->time + step, step, s->known, s->end, s->rate[2])
               ? 0
               : INFINITY;
}

static double attempt(morph_stepper *s, double step) {
    morph_newton *newton = &s->newton;
    const morph_unknown *unknown = newton->system.unknown;
    double *const *rate = s->rate;
    for (int i = 0; i < newton->size; i++) {
        s->known[i] = s->amount[i] + diagonal * step * rate[0][i];
        s->middle[i] = s->state[i] + middle_time * step * s->drift[i];
    }
    if (!morph_newton_solve(newton, s->time + middle_time * step, diagonal * step, s->known,
                            s->middle, rate[1]))
        return INFINITY;
    for (int i = 0; i < newton->rates; i++)
        s->known[i] = s->amount[i] + outer * step * (rate[0][i] + rate[1][i]);
    for (int i = 0; i < newton->size; i++)
        s->end[i] =
            s->state[i] + (unknown[i].is_flux ? 0 : (s->middle[i] - s->state[i]) / middle_time);
    s->input->excursion.label = NULL;
    if (!morph_newton_solve(newton, s->time + step, diagonal * step, s->known, s->end, rate[2]))
        return INFINITY;
    if (s->fixed_step > 0)
        return 0;
    double *defect = newton->trial;
    for (int i = 0; i < newton->size; i++)
        defect[i] =
            step / 3 * ((1 - 4 * outer) * rate[0][i] + rate[1][i] - 2 * diagonal * rate[2][i]);
    return morph_newton_effect(newton, defect);
}

static void accept(morph_stepper *s, double step, double until) {
    const bool opening = s->steps < OPENING_STEPS;
    for (int i = 0; i < s->newton.rates; i++) {
        s->amount[i] = s->known[i] + (opening ? 1 : diagonal) * step * s->rate[2][i];
        s->rate[0][i] = s->rate[2][i];
    }
    for (int i = 0; i < s->newton.size; i++) {
        if (!opening && !s->newton.system.unknown[i].is_flux)
            s->drift[i] = (s->end[i] - s->middle[i]) / ((1 - middle_time) * step);
        s->state[i] = s->end[i];
    }
    s->time = step == until - s->time ? until : s->time + step;
    s->steps++;
}

/* An excursion may stem from one of Newton's trials, so it counts only if the state repeats it. */
static morph_error *check_laws(morph_stepper *s) {
    if (!s->input->excursion.label)
        return NULL;
    s->input->excursion.label = NULL;
    s->newton.system.evaluate(s->newton.system.model, s->time, s->state, &s->newton.nudged);
    return morph_case_excursion(s->input);
}

static morph_error *stalled(morph_stepper *s) {
    morph_error *error = morph_case_excursion(s->input);
    return error ? error
                 : morph_fail(MORPH_NOT_CONVERGED,
                              "%s: no time step is short enough; look for a law with a jump or an "
                              "extreme value, or set [run] tolerance higher",
                              s->input->name);
}

morph_error *morph_stepper_step(morph_stepper *s, double until) {
    const bool opening = s->steps < OPENING_STEPS;
    double longest_growth = 5;
    while (s->step > fmax(s->shortest, 1e-14 * s->time) && s->steps < MOST_STEPS) {
        const double step = (until - s->time) / ceil((until - s->time) / s->step * (1 - 1e-6));
        const double error = opening ? attempt_opening(s, step) : attempt(s, step);
        const double advised = step * fmax(0.2, 0.85 / cbrt(error));
        if (error > 1) {
            s->step = advised;
            longest_growth = 1;
            continue;
        }
        accept(s, step, until);
        if (s->fixed_step > 0 && s->steps >= OPENING_STEPS)
            s->step = s->fixed_step;
        else if (!opening)
            s->step = fmin(advised, fmax(s->step, longest_growth * step));
        return check_laws(s);
    }
    return stalled(s);
}
