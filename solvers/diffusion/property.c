/* Conductivity as a property whose trust can be judged. */
#include "solvers/diffusion/diffusion.h"

#include <math.h>
#include <string.h>

/* Phases within this factor of the best conductor carry the flux together. */
static const double CARRIER_CONTRAST = 10;
static const double LEAST_THROAT = 4;

static morph_diffusion_options plain(const morph_diffusion_options *options) {
    morph_diffusion_options copy = *options;
    copy.solve.fields = (morph_field_sink){0};
    copy.solve.walls = (morph_walls){0};
    copy.solve.resolved = false;
    copy.method = NULL;
    return copy;
}

static morph_error *solve(void *context, const morph_labels *labels, int factor, double values[3],
                          bool *converged) {
    (void)factor;
    const morph_diffusion_options options = plain(context);
    morph_diffusion diffusion;
    morph_error *error = morph_diffusion_solve(labels, &options, &diffusion);
    memcpy(values, diffusion.effective, sizeof diffusion.effective);
    *converged = morph_solve_convergence(&diffusion.summary).converged;
    return error;
}

static morph_error *memory(void *context, const morph_labels *labels, double *bytes) {
    const morph_diffusion_options options = plain(context);
    return morph_diffusion_memory(labels, &options, bytes);
}

morph_property morph_diffusion_property(const morph_phases *phases,
                                        const morph_diffusion_options *options) {
    morph_property property = {solve,
                               memory,
                               (void *)options,
                               .periodic = options->boundary == MORPH_DIFFUSION_PERIODIC,
                               .least_throat = LEAST_THROAT,
                               .conductivity = options->conductivity,
                               .resolved = options->solve.resolved};
    double best = 0;
    for (int p = 0; p < phases->count; p++)
        best = phases->phase[p].voxels > 0 ? fmax(best, options->conductivity[p]) : best;
    for (int p = 0; p < phases->count; p++)
        property.carriers[p] = options->conductivity[p] * CARRIER_CONTRAST > best;
    return property;
}
