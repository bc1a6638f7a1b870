/* Adaptive implicit time stepping: TR-BDF2 (Bank et al. 1985) with the error estimate of Hosea and
 * Shampine (1996). It is of second order, L-stable and conservative. */
#ifndef MORPH_SLAB_STEPPER_INTERNAL_H
#define MORPH_SLAB_STEPPER_INTERNAL_H

#include "solvers/engines/slab/newton_internal.h"
#include "solvers/engines/slab/schedule_internal.h"

typedef struct {
    double time;
    double *state;  /* fill it before the first step */
    double *amount; /* the storage, to be filled likewise; then the integrals of the ledgers */
    int64_t steps;
    morph_newton newton;
    /* Private. */
    morph_case *input;
    double *rate[3], *known, *middle, *end, *drift;
    double step, fixed_step, shortest;
} morph_stepper;

/* It lives in the case's pool. */
MORPH_MUST_USE morph_error *morph_stepper_create(const morph_system *system,
                                                 const morph_schedule *schedule, morph_case *input,
                                                 morph_stepper *stepper);

/* One step, which ends at `until` or earlier. It fails if a law is used outside its range, and with
 * MORPH_NOT_CONVERGED if no step is short enough. */
MORPH_MUST_USE morph_error *morph_stepper_step(morph_stepper *stepper, double until);

/* The integrals of the ledgers of side 0 or 1. */
const double *morph_stepper_ledgers(const morph_stepper *stepper, int side);

#endif
