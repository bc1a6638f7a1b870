/* Permeability by marching the lattice itself to its steady state, with or without inertia. */
#ifndef MORPH_FLOW_MARCH_H
#define MORPH_FLOW_MARCH_H

#include "solvers/engines/lattice/march.h"
#include "solvers/flow/flow.h"

typedef enum {
    MORPH_START_AUTOMATIC, /* from rest in creeping flow; else from the steady solver's flow */
    MORPH_START_REST,
    MORPH_START_STEADY,
} morph_flow_start;

/* All zero gives creeping flow. Either `density` or `reynolds` brings inertia in. */
typedef struct {
    morph_march_options march;
    double tau; /* the viscous relaxation time, above 1/2; 0 to have it chosen */
    morph_flow_start start;
    bool reversed;   /* flow against the axis */
    double density;  /* kg/m^3; the flow's viscosity and pressure gradient then drive it */
    double reynolds; /* superficial velocity x `length` / kinematic viscosity, to be reached */
    double length;   /* voxels; 0 for the grain diameter, 6 x solid volume / surface (4 x in 2D) */
} morph_flow_march_options;

/* Of one axis. Vorticity is its magnitude x length / superficial velocity, over the fluid of the
 * sample (Scandelli 2022, eq. 5.16). All but `tau` and the vorticity are 0 without inertia. */
typedef struct {
    double tau;
    double mach; /* the highest on the lattice */
    double reynolds;
    double voxel_reynolds; /* from the highest speed and the edge of a voxel */
    double mean_vorticity, peak_vorticity;
    int64_t peak_at[3];
} morph_flow_run;

typedef struct {
    morph_flow flow; /* with inertia there is no tensor, and the permeability is the apparent one */
    double length;
    morph_flow_run run[3];
} morph_marched_flow;

/* As morph_flow_solve(), and the iterations are steps. A march that turns unstable or too fast for
 * the lattice fails as MORPH_NOT_CONVERGED, with no result. */
MORPH_MUST_USE morph_error *morph_flow_march(const morph_labels *labels,
                                             const morph_flow_options *options,
                                             const morph_flow_march_options *march,
                                             morph_marched_flow *marched);

/* Adds what a march tells beyond the keys of morph_flow_describe(). */
void morph_flow_march_describe(const morph_marched_flow *marched, const morph_flow_options *options,
                               const morph_flow_march_options *march, morph_result *result);

#endif
