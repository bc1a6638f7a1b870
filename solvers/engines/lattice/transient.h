/* Diffusion in physical time: capacity x dT/dt = div(conductivity x grad T). The sample starts at
 * one value, and from time 0 the faces of one axis are held at others. Its sides are sealed. */
#ifndef MORPH_LATTICE_TRANSIENT_H
#define MORPH_LATTICE_TRANSIENT_H

#include "libmorph/core/progress.h"
#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"
#include "solvers/engines/lattice/march.h"

/* Units are SI. If the voxel size is unknown, a voxel stands for the metre. */
typedef struct {
    double conductivity[MORPH_MAX_PHASES]; /* by phase; 0 takes no part */
    double capacity[MORPH_MAX_PHASES];     /* per volume; 0 counts as 1, for a diffusivity */
    int axis;
    double initial, inlet, outlet;
    bool sealed_outlet;
    double duration;

    morph_march_options march;
    bool diagonals; /* D2Q9 instead of D2Q5, for a 2D image */
    double factor;  /* the best conductor's relaxation factor, which sets the time step; 0 for 1 */
    double time_step; /* if not 0, it sets the factor instead */

    int curve_points; /* evenly spaced, after the one at time 0; 0 for 100 */
    /* Snapshot `index` is taken at the step nearest to its time, which is passed on. The field is
     * NaN where nothing conducts, and lives until the call returns. */
    const double *snapshot_times;
    int snapshots;
    morph_error *(*snapshot)(void *context, int index, double time, const morph_volume *field);
    void *context;
    const morph_progress *progress;
} morph_transient_options;

typedef struct {
    double time;
    double mean;                    /* of T, weighted by capacity, over the voxels that conduct */
    double uptake;                  /* the gain of capacity x T, for each unit of face area */
    double inlet_flux, outlet_flux; /* along the axis, half a step before `time` */
} morph_transient_point;

typedef struct {
    double time_step, factor;
    int64_t steps;
    bool finished; /* false if `max_steps` came first */
    morph_transient_point *curve;
    int points;
    morph_volume field; /* f32, at the last point; it also owns the curve */
} morph_transient;

/* Release `transient->field`, also after a failure. */
MORPH_MUST_USE morph_error *morph_transient_march(const morph_labels *labels,
                                                  const morph_transient_options *options,
                                                  morph_transient *transient);

/* Adds the keys of lbm-diffuse --time. */
void morph_transient_describe(const morph_transient *transient, const morph_labels *labels,
                              const morph_transient_options *options, morph_result *result);

#endif
