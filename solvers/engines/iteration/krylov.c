#include "solvers/engines/iteration/krylov_internal.h"

#include <math.h>

morph_krylov morph_krylov_create(const morph_system *system, void *x, void *residual,
                                 morph_pool *pool) {
    morph_krylov k = {
        system,      x, residual, .remaining = NAN, .square = NAN, .least_eigenvalue = NAN,
        .pool = pool};
    system->method->equip(&k);
    return k;
}

void morph_krylov_run(morph_krylov *k, int steps) {
    bool going = !morph_krylov_start(k);
    for (int step = 0; going && step < steps; step++)
        going = !morph_krylov_step(k) && k->gain > 0;
}

morph_stop_reason morph_krylov_check_square(double square) {
    return !isfinite(square) ? MORPH_STOP_NOT_FINITE
           : square < 0      ? MORPH_STOP_INDEFINITE_PRECONDITIONER
                             : MORPH_STEP_TAKEN;
}
