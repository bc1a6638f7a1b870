/* Marches diffusion to its steady state, through successive relaxation factors. */
#ifndef MORPH_LATTICE_RELAX_INTERNAL_H
#define MORPH_LATTICE_RELAX_INTERNAL_H

#include "solvers/engines/lattice/medium_internal.h"

typedef struct {
    morph_march_options march;
    const double *factors; /* of the best conductor, each between 0 and 2 */
    int stages;
    double tolerance;
    const morph_progress *progress;
} morph_relax_options;

typedef struct {
    double flux[3];  /* mean flux for a unit mean gradient, in the unit of the conductivities */
    double mismatch; /* |inflow - outflow| / mean flow; 0 if periodic */
    morph_convergence convergence; /* its error bounds that of the flux along the axis */
} morph_relaxed;

/* Needs a path along the axis. With fixed faces the values must be 1 and 0. T goes to the voxels of
 * `field` that conduct, unless that is NULL. */
MORPH_MUST_USE morph_error *morph_relax(const morph_medium_problem *problem,
                                        const morph_relax_options *options, double *field,
                                        morph_relaxed *relaxed);

#endif
