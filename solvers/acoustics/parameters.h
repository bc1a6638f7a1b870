/* The six parameters of the Johnson-Champoux-Allard-Lafarge model, from the open pores of a
 * segmented volume. */
#ifndef MORPH_ACOUSTICS_PARAMETERS_H
#define MORPH_ACOUSTICS_PARAMETERS_H

#include "solvers/flow/flow.h"

/* Lengths are in voxels. Along an axis without a path the permeability is 0 and the others NaN. */
typedef struct {
    morph_solve_summary summary;
    double open_porosity;
    double permeability[3]; /* as morph_flow_solve() gives it */
    double tortuosity[3];
    double viscous_length[3];
    double thermal_length;
    double thermal_permeability;
    int64_t buffer;
    bool faces_differ[3]; /* periodic only: the sample does not repeat along that axis */
    /* If the options ask for them. The thermal length is the same along every axis. */
    struct {
        morph_resolved permeability, tortuosity, viscous_length, thermal_length;
    } resolved;
} morph_acoustic;

/* The options, and the fields, are those of the flow. There can be no team. Fails if no air passes
 * along any axis asked for. */
MORPH_MUST_USE morph_error *morph_acoustic_solve(const morph_labels *labels,
                                                 const morph_flow_options *options,
                                                 morph_acoustic *acoustic);

/* The peak bytes of that call, the labels included, at a small part of its cost. */
MORPH_MUST_USE morph_error *morph_acoustic_memory(const morph_labels *labels,
                                                  const morph_flow_options *options, double *bytes);

/* Adds the keys of morph-acoustic. */
void morph_acoustic_describe(const morph_acoustic *acoustic, const morph_flow_options *options,
                             morph_result *result);

#endif
