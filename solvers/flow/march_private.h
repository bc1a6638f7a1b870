/* The parts of the march that the studies built on it share. */
#ifndef MORPH_FLOW_MARCH_PRIVATE_H
#define MORPH_FLOW_MARCH_PRIVATE_H

#include "solvers/flow/box_private.h"
#include "solvers/flow/march.h"

/* Fills in the run's vorticity, from the `state` of a flow method. */
void morph_flow_vorticity(const morph_flow_box *box, const float *state, double length,
                          morph_flow_run *run);

/* Warns if the lattice is too coarse for a flow this fast. */
void morph_flow_warn_of_speed(const morph_flow_run *run, morph_result *result);

static inline double morph_flow_viscosity(const morph_flow_options *options) {
    return options->viscosity > 0 ? options->viscosity : MORPH_AIR_VISCOSITY;
}

#endif
