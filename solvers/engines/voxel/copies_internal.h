/* Whether a voxel at a wall counts as solid is a matter of chance, and in a scan these chances
 * cancel. In a lattice or a prism each is repeated many times over. */
#ifndef MORPH_VOXEL_COPIES_INTERNAL_H
#define MORPH_VOXEL_COPIES_INTERNAL_H

#include "solvers/engines/voxel/solve.h"

/* How often each voxel recurs by shifts, mirrors and swaps of the axes: 1 in a scan. It is judged
 * from the sums of the layers. Axes whose layers are all alike count once together, as a single
 * slanted rod makes all three so. */
morph_error *morph_count_copies(const morph_labels *labels, const morph_team *team, double *copies);

#endif
