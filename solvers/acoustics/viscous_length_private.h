#ifndef MORPH_ACOUSTICS_VISCOUS_LENGTH_PRIVATE_H
#define MORPH_ACOUSTICS_VISCOUS_LENGTH_PRIVATE_H

#include "libmorph/volume/labels.h"

typedef struct {
    double ratio;
    /* If the dissipation of the flux is too high by a small share e, the relative error of the
     * ratio is at most this times the root of e. */
    double sensitivity;
} morph_length_ratio;

/* The mean of |E|^2 over the volume of the pore, over its mean on the walls: the viscous length
 * over the thermal one (Johnson, Koplik and Schwartz 1986). `flux` is that of the diffusion solver
 * for a pore that conducts with 1, and `smooth` the pore's smoothed indicator. */
morph_error *morph_viscous_length_ratio(const morph_labels *labels, bool periodic,
                                        const morph_volume *smooth, const morph_volume *flux,
                                        morph_length_ratio *found);

#endif
