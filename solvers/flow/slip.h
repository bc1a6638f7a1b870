/* Permeability to a rarefied gas, which slips along the walls: its velocity there is the slip
 * length times its shear rate (Maxwell 1879; Scandelli 2022, chapter 6). */
#ifndef MORPH_FLOW_SLIP_H
#define MORPH_FLOW_SLIP_H

#include "solvers/flow/flow.h"

/* "air", "nitrogen", ..., then NULL. */
extern const char *const morph_gas_names[];

/* Give `length` or `pressure`, and the other follows. For the rest, 0 gives the default. */
typedef struct {
    double length;        /* voxels */
    double pressure;      /* Pa; needs a voxel size */
    int gas;              /* in morph_gas_names; air */
    double temperature;   /* K; 293.15 */
    double accommodation; /* the share of molecules that the walls scatter; 1 */
    double diameter; /* of a molecule, m; without it the mean free path follows the viscosity */
} morph_slip_options;

/* The viscosity of that gas at that temperature, in Pa s. */
double morph_gas_viscosity(const morph_slip_options *gas);

/* Lengths are in voxels. */
typedef struct {
    morph_slip_options conditions; /* complete, but without a voxel size the pressure is NaN */
    double mean_free_path;
    double pore_size; /* twice the volume of the pore over its surface */
    morph_flow slipping, sticking;
} morph_slip;

/* Solves with and without slip. The fields are those with it, and the error of `slipping` is the
 * sum of both, which covers their ratio. There can be no team, `method` or `walls`. */
MORPH_MUST_USE morph_error *morph_slip_solve(const morph_labels *labels,
                                             const morph_flow_options *options,
                                             const morph_slip_options *conditions,
                                             morph_slip *slip);

/* The peak bytes of that call, the labels included, at a small part of its cost. */
MORPH_MUST_USE morph_error *morph_slip_memory(const morph_labels *labels,
                                              const morph_flow_options *options, double *bytes);

/* Adds the keys of lbm-flow for the slipping gas, and those that compare it with a sticking one. */
void morph_slip_describe(const morph_slip *slip, const morph_flow_options *options,
                         morph_result *result);

#endif
