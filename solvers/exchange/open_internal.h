/* The pores that a gas can reach, for the solvers that have no answer without a path. */
#ifndef MORPH_EXCHANGE_OPEN_INTERNAL_H
#define MORPH_EXCHANGE_OPEN_INTERNAL_H

#include "libmorph/morphology/clusters.h"
#include "solvers/engines/voxel/solve_internal.h"

typedef struct {
    morph_cluster_options search;
    morph_clusters clusters; /* release these, also after a failure */
    bool *chosen; /* those that touch a face of a scan, or run through a repeating cell */
} morph_open_pores;

/* Marks the solved axes that percolate. Refuses a sample with none of them, or with no solid. */
morph_error *morph_open_pores_find(const morph_labels *labels, bool periodic,
                                   morph_solve_summary *summary, morph_open_pores *open);

/* As morph_solve_describe(), but a blocked axis has no result in place of 0. */
void morph_describe_passages(const morph_solve_summary *summary, morph_result *result);

#endif
