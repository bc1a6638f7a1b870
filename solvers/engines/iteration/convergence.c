#include "solvers/engines/iteration/convergence.h"

#include <math.h>
#include <stddef.h>

const char *const morph_stop_reason_names[] = {
    "converged",  "iteration_limit", "stagnation", "breakdown", "indefinite_preconditioner",
    "not_finite", "unphysical",      NULL};

void morph_convergence_add(morph_convergence *worst, morph_convergence next) {
    if (!next.converged && next.reason == MORPH_STOP_TOLERANCE)
        next.reason = MORPH_STOP_ITERATION_LIMIT;
    worst->converged &= next.converged;
    worst->reason = next.reason > worst->reason ? next.reason : worst->reason;
    worst->iterations = next.iterations > worst->iterations ? next.iterations : worst->iterations;
    worst->error = fmax(worst->error, isnan(next.error) ? INFINITY : next.error);
}

void morph_convergence_chain(morph_convergence *both, morph_convergence next) {
    next.error += both->error;
    morph_convergence_add(both, next);
}
