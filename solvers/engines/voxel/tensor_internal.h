/* A tensor from one run along each axis, with every figure of it within the tolerance. */
#ifndef MORPH_VOXEL_TENSOR_INTERNAL_H
#define MORPH_VOXEL_TENSOR_INTERNAL_H

#include "solvers/engines/voxel/solve.h"

/* The relative error of a symmetric tensor whose entries, before symmetrising, had these absolute
 * and independent errors. An entry counts against itself, or against the geometric mean of
 * the diagonal entries in its row and column if that is larger. A principal value counts against
 * itself too, but as it may be 0, against no less than a tenth of the diagonal entries that it is
 * made of. */
double morph_tensor_error(const morph_tensor *tensor, const morph_tensor *errors);

/* The share of a run's `own` diagonal entry against which to judge an entry off the diagonal, so
 * that the run need not be repeated. `other` is the diagonal entry of that row. */
double morph_share_across(double own, double other);

typedef struct {
    void *context;
    /* The tensor as it stands, and the errors that the run along each axis brings to its entries.
     */
    void (*form)(void *context, morph_tensor *tensor, morph_tensor errors[3]);
    /* Repeats a run to this tolerance, and updates the summary's convergence for it. */
    morph_error *(*repeat)(void *context, int axis, double tolerance);
} morph_tensor_runs;

/* A run is judged against its own diagonal entry, which in a very anisotropic medium is not enough.
 * This repeats those that fall short of `tolerance`, and puts the tensor's error in the summary. */
MORPH_MUST_USE morph_error *morph_settle_tensor(const morph_tensor_runs *runs, double tolerance,
                                                morph_solve_summary *summary);

#endif
