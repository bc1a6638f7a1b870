#include "solvers/engines/multigrid/convergence_internal.h"

#include <math.h>
#include <string.h>

double morph_steps_remaining(morph_steps *steps, double step) {
    double *size = steps->step;
    memmove(size + 1, size, (MORPH_STEPS_REMEMBERED - 1) * sizeof *size);
    size[0] = fabs(step);
    if (++steps->count < 3)
        return INFINITY;
    /* Krylov methods pause and spurt. So take the slowest recent rate, project from the last two
     * steps, allow a margin, and never claim less than the last step. */
    double rate = 0;
    for (int i = 1; i < MORPH_STEPS_REMEMBERED && i < steps->count; i++)
        rate = fmax(rate, pow(size[0] / size[i], 1.0 / i));
    if (!(rate < 1))
        return INFINITY;
    const double latest = fmax(size[0], size[1] * rate);
    return latest * fmax(1, 3 * rate / (1 - rate));
}

double morph_share_done(double error, double tolerance) {
    return error < 1 && error > 0 ? fmin(log(error) / log(tolerance), 1) : error == 0;
}
