/* The terms of the staircase, from the nodes near a wall. */
#include "solvers/diffusion/resolved_private.h"

#include "libmorph/core/simd.h"

#include <math.h>

#define REAL float
#define TINY FLT_MIN
#define NAMED(name) name##_floats
#include "solvers/diffusion/jumps_template.h"

#define REAL double
#define TINY DBL_MIN
#define NAMED(name) name##_doubles
#include "solvers/diffusion/jumps_template.h"

void morph_add_jumps(const morph_conductor *c, const morph_batch *batch, double *sums) {
    (c->wide ? add_batch_doubles : add_batch_floats)(c, batch, sums);
}

morph_staircase morph_staircase_of(const morph_conductor *c, const double *sums,
                                   double dissipation) {
    morph_staircase s = {0};
    for (int t = 0; t < MORPH_MEASURED_TERMS; t++) {
        const bool squares = t == MORPH_TERM_PATCH || t == MORPH_TERM_SCATTER,
                   scaled = t >= MORPH_TERM_CURVED && t <= MORPH_TERM_PLANE;
        s.term[t] = (squares ? sqrt(sums[t]) : sums[t]) / dissipation *
                    (scaled ? 1 - c->least / c->scale : 1);
    }
    return s;
}
