/* Clusters of voxels joined by faces, held as runs along x. */
#ifndef MORPH_MORPHOLOGY_CLUSTERS_H
#define MORPH_MORPHOLOGY_CLUSTERS_H

#include "libmorph/core/team.h"

/* The voxels from <= x < to of one row. */
typedef struct {
    int32_t from, to, cluster;
} morph_run;

typedef struct {
    int64_t voxels; /* on this member of a team */
    uint8_t faces;  /* bit 2 * axis: touches the low face; bit 2 * axis + 1: the high face */
    uint8_t wraps;  /* bit axis: joins its own periodic image at a shift along that axis */
    bool exposed;   /* touches the outside of the sample; see sample_clusters.h */
} morph_cluster;

typedef struct {
    int64_t size[3];
    int64_t *row_start; /* row y + ny * z holds runs row_start[row] <= run < row_start[row + 1] */
    morph_run *runs;
    morph_cluster *cluster; /* in the order of their first voxels */
    int32_t count;
    morph_pool pool;
} morph_clusters;

/* All zero finds the clusters of the voxels that hold 0, the pore, in a closed box. */
typedef struct {
    const bool *member; /* for each of the 256 byte values, whether it belongs */
    bool periodic[3];
    const morph_team *team; /* if set, `voxels` is one slab; faces and wraps are of the whole */
} morph_cluster_options;

/* `options` may be NULL. In a single page every cluster touches both z faces. */
MORPH_MUST_USE morph_error *morph_clusters_find(const uint8_t *voxels, const int64_t size[3],
                                                const morph_cluster_options *options,
                                                morph_clusters *clusters);

void morph_clusters_release(morph_clusters *clusters);

/* Whether the cluster touches both faces of the box along `axis`. */
static inline bool morph_cluster_spans(const morph_cluster *cluster, int axis) {
    return (cluster->faces >> 2 * axis & 3) == 3;
}

/* Whether the cluster touches the outside or any face; in 2 `dimensions`, any edge of the page. */
static inline bool morph_cluster_is_open(const morph_cluster *cluster, int dimensions) {
    return cluster->exposed || (cluster->faces & ((1 << 2 * dimensions) - 1)) != 0;
}

/* Sets the voxels of every cluster that `chosen` marks to `value`. */
void morph_clusters_paint(const morph_clusters *clusters, const bool *chosen, uint8_t value,
                          uint8_t *voxels);

#endif
