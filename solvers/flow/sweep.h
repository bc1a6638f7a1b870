/* Apparent permeability over a range of Reynolds numbers (Scandelli 2022, chapter 5). */
#ifndef MORPH_FLOW_SWEEP_H
#define MORPH_FLOW_SWEEP_H

#include "libmorph/result/csv.h"
#include "solvers/flow/march.h"

enum { MORPH_MAX_SWEEP = 256 };

typedef struct {
    double permeability; /* apparent, in square voxels */
    morph_flow_run run;
    morph_convergence convergence;
} morph_sweep_point;

/* Set the first three members, and zero the rest. The Reynolds numbers rise. */
typedef struct {
    int axis, count;
    const double *reynolds;
    morph_marched_flow creeping;
    morph_sweep_point point[MORPH_MAX_SWEEP + 1]; /* the first is the creeping flow */
    int points;                                   /* fewer than count + 1 if a march broke down */
    char breakdown[512];                          /* why it did */
} morph_sweep;

/* The fields that are passed on are those of the last Reynolds number. */
MORPH_MUST_USE morph_error *morph_sweep_run(const morph_labels *labels,
                                            const morph_flow_options *options,
                                            const morph_flow_march_options *march,
                                            morph_sweep *sweep);

/* Steps and errors of all its points, as one. */
morph_convergence morph_sweep_convergence(const morph_sweep *sweep);

/* The Reynolds number at which the drag has risen by `change`; NaN if it never does. */
double morph_sweep_creeping_limit(const morph_sweep *sweep, double change);

/* The coefficient b of 1/K = 1/K0 + b Re / length, in 1/voxel, fitted to the points whose drag has
 * risen by `change` or more; NaN if there is none. `misfit` is their worst relative error in K. */
double morph_sweep_forchheimer(const morph_sweep *sweep, double change, double *misfit);

/* The keys that lbm-flow adds for a sweep, and its table. */
void morph_sweep_describe(const morph_sweep *sweep, double change, morph_result *result);
void morph_sweep_table(const morph_sweep *sweep, morph_csv *csv);

#endif
