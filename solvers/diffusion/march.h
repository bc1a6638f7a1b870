/* Effective conductivity by marching the lattice itself to its steady state. */
#ifndef MORPH_DIFFUSION_MARCH_H
#define MORPH_DIFFUSION_MARCH_H

#include "solvers/diffusion/diffusion.h"
#include "solvers/engines/lattice/march.h"

enum { MORPH_MAX_FACTORS = 16 };

/* All zero gives the defaults. */
typedef struct {
    morph_march_options march;
    bool diagonals; /* D2Q9 instead of D2Q5, for a 2D image */
    /* Successive relaxation factors of the best conductor, each between 0 and 2, up to the first 0.
     * By default BGK takes those of Louerat et al. (2018), and TRT the one that suits the box. */
    double factors[MORPH_MAX_FACTORS];
} morph_diffusion_march_options;

/* As morph_diffusion_solve(). The iterations are steps, and the error estimate is a bound. */
MORPH_MUST_USE morph_error *morph_diffusion_march(const morph_labels *labels,
                                                  const morph_diffusion_options *options,
                                                  const morph_diffusion_march_options *march,
                                                  morph_diffusion *diffusion);

/* Adds the keys under `march`. */
void morph_diffusion_march_describe(const morph_diffusion *diffusion,
                                    const morph_diffusion_march_options *march,
                                    morph_result *result);

#endif
