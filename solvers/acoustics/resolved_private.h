/* The acoustic parameters of the smooth material. */
#ifndef MORPH_ACOUSTICS_RESOLVED_PRIVATE_H
#define MORPH_ACOUSTICS_RESOLVED_PRIVATE_H

#include "solvers/acoustics/parameters.h"
#include "solvers/diffusion/diffusion.h"

/* morph_acoustic_solve() without the two permeabilities, and without resolved lengths. */
morph_error *morph_acoustic_lengths(const morph_labels *labels, const morph_flow_options *options,
                                    morph_acoustic *acoustic);

/* From the conduction through the open pores along that axis. */
void morph_acoustic_resolve_tortuosity(const morph_diffusion *diffusion, int axis,
                                       morph_acoustic *acoustic);

/* Once the rest is known. */
morph_error *morph_acoustic_resolve_lengths(const morph_labels *labels,
                                            const morph_flow_options *options,
                                            morph_acoustic *acoustic);

void morph_acoustic_describe_resolved(const morph_acoustic *acoustic, double viscosity,
                                      morph_result *result);

#endif
