#include "solvers/diffusion/march.h"

#include "solvers/diffusion/diffusion_private.h"
#include "solvers/engines/lattice/relax_internal.h"

#include <math.h>
#include <string.h>

/* The potential obeys a telegraph equation whose waves travel at the speed of sound, so the longest
 * one dies fastest when tau is about a third of its path. Paths wind, hence a half. */
static int choose_factors(const morph_diffusion_march_options *march, const int64_t size[3],
                          double factors[MORPH_MAX_FACTORS]) {
    static const double louerat[MORPH_MAX_FACTORS] = {0.1, 0.3, 0.5, 1, 1.4};
    memcpy(factors, march->factors[0] > 0 ? march->factors : louerat, sizeof louerat);
    if (march->factors[0] == 0 && !march->march.bgk) {
        factors[0] = 2 / (1 + fmax(size[0], fmax(size[1], size[2])));
        return 1;
    }
    int count = 0;
    while (count < MORPH_MAX_FACTORS && factors[count] > 0)
        count++;
    return count;
}

static morph_error *march_axis(void *context, const morph_labels *labels,
                               const morph_diffusion_options *options, int axis,
                               morph_volume *potential, morph_diffusion_run *run) {
    const morph_diffusion_march_options *march = context;
    const int64_t *size = labels->volume.header.size;
    morph_medium_problem problem = {
        .size = {size[0], size[1], size[2]},
        .phases = morph_labels_voxels(labels),
        .axis = axis,
        .faces = options->boundary == MORPH_DIFFUSION_PERIODIC ? FACES_PERIODIC : FACES_FIXED,
        .face_value = {1, 0},
        .diagonals = march->diagonals};
    memcpy(problem.conductivity, options->conductivity, sizeof problem.conductivity);
    double factors[MORPH_MAX_FACTORS];
    const morph_relax_options relax = {.march = march->march,
                                       .factors = factors,
                                       .stages = choose_factors(march, size, factors),
                                       .tolerance = options->solve.tolerance > 0
                                                        ? options->solve.tolerance
                                                        : MORPH_DIFFUSION_TOLERANCE,
                                       .progress = options->solve.progress};
    morph_relaxed relaxed;
    morph_error *error = morph_relax(&problem, &relax, potential->data, &relaxed);
    *run = (morph_diffusion_run){.flux = {relaxed.flux[0], relaxed.flux[1], relaxed.flux[2]},
                                 .mismatch = relaxed.mismatch,
                                 .convergence = relaxed.convergence};
    return error;
}

morph_error *morph_diffusion_march(const morph_labels *labels,
                                   const morph_diffusion_options *options,
                                   const morph_diffusion_march_options *march,
                                   morph_diffusion *diffusion) {
    morph_error *error = morph_march_check(&options->solve);
    for (int k = 0; k < MORPH_MAX_FACTORS && !error; k++)
        error = morph_medium_check(&labels->volume.header, march->diagonals, march->factors[k]);
    morph_diffusion_options marched = *options;
    const morph_diffusion_method method = {march_axis, (void *)march};
    marched.method = &method;
    return error ? error : morph_diffusion_solve(labels, &marched, diffusion);
}

void morph_diffusion_march_describe(const morph_diffusion *diffusion,
                                    const morph_diffusion_march_options *march,
                                    morph_result *result) {
    double factors[MORPH_MAX_FACTORS];
    const int stages = choose_factors(march, diffusion->summary.size, factors);
    morph_march_describe(&march->march,
                         morph_medium_stencil(diffusion->summary.size, march->diagonals), result);
    morph_result_numbers(result, "march.relaxation_factors", factors, stages, "1");
}
