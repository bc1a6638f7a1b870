/* How far a voxel solver's result can be trusted. The iteration error is seldom what matters: a
 * throat a few voxels wide is a rough staircase, whatever solves the flow through it. */
#ifndef MORPH_VOXEL_TRUST_H
#define MORPH_VOXEL_TRUST_H

#include "solvers/engines/voxel/solve.h"

/* A property that can be found again on other labels. */
typedef struct {
    /* The values along the axes, in voxel units. The labels are `factor` times finer than the scan.
     */
    morph_error *(*solve)(void *context, const morph_labels *labels, int factor, double values[3],
                          bool *converged);
    morph_error *(*memory)(void *context, const morph_labels *labels, double *bytes);
    void *context;
    int length_power; /* 2 for a permeability */
    bool periodic;
    bool carriers[MORPH_MAX_PHASES]; /* the phases whose throats limit it */
    double least_throat;             /* in voxels; a narrower one gets a warning */
    const double *conductivity;      /* by phase, if it is a conductivity; else NULL */
    bool is_permeability;
    bool resolved; /* the result has a resolved value, whose interval allows for the throats */
} morph_property;

typedef struct {
    double throat[3]; /* voxels, up to MORPH_WIDEST_THROAT; NaN where the carriers have none */
    int factor;       /* of the refinement; 0 if there was none */
    int64_t size[3];  /* of the part of the scan that was refined */
    double change[3]; /* refined / unrefined - 1, on that part */
    bool converged;
} morph_trust;

/* The critical throat of the carriers along each axis that has a path. */
MORPH_MUST_USE morph_error *morph_trust_measure(const morph_labels *labels,
                                                const morph_solve_summary *summary,
                                                const morph_property *property,
                                                const morph_team *team, morph_trust *trust);

/* Then, optionally: solves again on a smoothed surface, `factor` times finer at equal porosity.
 * `values` are the unrefined ones. If that needs more than `memory` bytes, it takes the largest
 * central part that fits, and solves that both ways. */
MORPH_MUST_USE morph_error *morph_trust_refine(const morph_labels *labels,
                                               const morph_solve_summary *summary,
                                               const morph_property *property,
                                               const double values[3], int factor, double memory,
                                               morph_trust *trust);

/* Adds the object `trust`, and its warnings. */
void morph_trust_describe(const morph_trust *trust, const morph_solve_summary *summary,
                          const morph_property *property, morph_result *result);

/* What the finite size of a sample does to its conductivity or permeability. */
typedef struct {
    double pores[3]; /* the side over the mean chord of the pore; NaN if nothing changes along it */
    /* An estimate of the 95 % range of ln(value) among samples of this size, either way, up to
     * ln(10). It is 0 for a cell that repeats, and NaN without a path. */
    double error[3];
    double end_effect[3]; /* the share by which open ends change the value: 0 or less */
    bool repeats; /* it is a periodic cell, or a regular pattern, and so stands for itself */
} morph_sample_size;

/* `values` are the property along the axes, in voxel units. */
MORPH_MUST_USE morph_error *morph_trust_measure_size(const morph_labels *labels,
                                                     const morph_solve_summary *summary,
                                                     const morph_property *property,
                                                     const double values[3], const morph_team *team,
                                                     morph_sample_size *found);

/* Adds `trust.pores_across`, `.sample_error` and `.end_effect`, and their warnings. */
void morph_trust_describe_size(const morph_sample_size *size, const morph_solve_summary *summary,
                               const morph_property *property, morph_result *result);

#endif
