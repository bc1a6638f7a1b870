/* What the solvers share in estimating a resolved value: the coarsened twin of a problem, and the
 * keys under `resolved`. */
#ifndef MORPH_VOXEL_RESOLVED_INTERNAL_H
#define MORPH_VOXEL_RESOLVED_INTERNAL_H

#include "libmorph/morphology/region.h"
#include "solvers/engines/voxel/solve.h"

/* The same sample as a scan of half the resolution would have it: every second voxel along each
 * axis of four or more. Of the eight ways to pick them it is the one that best keeps the phases'
 * fractions. A team gets the voxels that one process would. */
typedef struct {
    bool usable; /* false if the sample is too small, or all its voxels would be of one phase */
    morph_labels labels;
    /* For solving them: a loose tolerance, no fields and no walls. They keep `resolved`, so the
     * solver must see to it that it does not coarsen again. Where a member would be left without a
     * page there is no team, and each holds the whole. */
    morph_solve_options solve;
} morph_coarse;

/* Call it once the main solve has freed its memory. Release `labels` afterwards, whatever came. */
morph_error *morph_coarse_create(const morph_labels *labels, const morph_solve_options *options,
                                 double tolerance, morph_coarse *coarse);

/* Marks the axes without a path that the voxels themselves may have closed: those that get one if
 * narrow voxels which meet at an edge or a corner are joined. A thin wall between wider pores stays
 * shut. It costs nothing if every axis solved has a path. */
morph_error *morph_pinches_join(const morph_region *region, const morph_solve_summary *summary,
                                bool periodic, const morph_team *team, bool joined[3]);

/* Sets an axis. The interval reaches from value x exp(-below) to value x exp(above). */
void morph_resolved_set(morph_resolved *resolved, int axis, double value, double below,
                        double above);

/* `numerator` over each value, with the ends of the interval swapped. NaN where that is not finite,
 * or the numerator is 0. */
morph_resolved morph_resolved_inverse(const morph_resolved *resolved, double numerator);

/* The voxels' `tensor` with each row and column scaled by the root of resolved / `unresolved` along
 * its axis, which keeps it symmetric and positive. */
morph_tensor morph_resolved_tensor(const morph_resolved *resolved, const double unresolved[3],
                                   const morph_tensor *tensor);

/* Adds `resolved.value`, `.low`, `.high` and `.coarse_change`, and warns of an axis whose value is
 * 0 while its interval reaches higher. These three functions add nothing unless it is `known`. */
void morph_resolved_describe(const morph_resolved *resolved, const bool solved[3],
                             morph_scale scale, morph_result *result);

/* Adds `resolved.NAME`, `resolved.NAME_low` and `resolved.NAME_high`, each by axis. */
void morph_resolved_describe_as(const char *name, const morph_resolved *resolved,
                                const bool solved[3], morph_scale scale, morph_result *result);

/* Adds morph_resolved_tensor() as `resolved.tensor`, `.principal_values` and
 * `.principal_directions`. */
void morph_resolved_describe_tensor(const morph_resolved *resolved, const double unresolved[3],
                                    const morph_tensor *tensor, morph_scale scale,
                                    morph_result *result);

#endif
