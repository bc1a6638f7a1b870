/* Bounds on the conductivity of a mixture, from its volume fractions alone. */
#include "solvers/diffusion/diffusion.h"

#include <math.h>

/* 1 / <1 / (k + shift)> - shift. A shift of 0 gives layers in series; (dimensions - 1) times the
 * lowest or highest conductivity gives the bounds of Hashin and Shtrikman (1962). */
static double shifted_harmonic_mean(const morph_phases *phases, const double *conductivity,
                                    double shift) {
    double resistance = 0;
    for (int p = 0; p < phases->count; p++)
        if (morph_phases_fraction(phases, p) > 0)
            resistance += morph_phases_fraction(phases, p) / (conductivity[p] + shift);
    return 1 / resistance - shift;
}

morph_conductivity_bounds morph_diffusion_bounds(const morph_phases *phases,
                                                 const double *conductivity, int dimensions) {
    double least = INFINITY, most = 0, mean = 0;
    for (int p = 0; p < phases->count; p++)
        if (morph_phases_fraction(phases, p) > 0) {
            least = fmin(least, conductivity[p]);
            most = fmax(most, conductivity[p]);
            mean += morph_phases_fraction(phases, p) * conductivity[p];
        }
    return (morph_conductivity_bounds){
        .series = shifted_harmonic_mean(phases, conductivity, 0),
        .parallel = mean,
        .hs_lower = shifted_harmonic_mean(phases, conductivity, (dimensions - 1) * least),
        .hs_upper = shifted_harmonic_mean(phases, conductivity, (dimensions - 1) * most)};
}
