/* Removal of enclosed clusters of solid or of pore. */
#include "libmorph/image/filter.h"
#include "libmorph/image/numbering_internal.h"
#include "libmorph/morphology/sample_clusters.h"

#include <string.h>

typedef struct {
    bool solid;
    int64_t most;
} removal;

/* An enclosed run never starts a row, and the voxel before it is of the other kind. */
static morph_error *remove_enclosed(morph_labels *labels, const void *context) {
    const removal *which = context;
    const morph_header *header = &labels->volume.header;
    const int outside = morph_phases_outside(&labels->phases);
    morph_region region = {.labels = labels};
    for (int p = 0; p < labels->phases.count; p++)
        region.member[p] = p != outside && (p != MORPH_PORE) == which->solid;
    morph_clusters clusters;
    morph_error *error = morph_region_clusters(&region, false, &clusters);
    if (error)
        return error;
    for (int64_t row = 0; row < header->size[1] * header->size[2]; row++)
        for (int64_t r = clusters.row_start[row]; r < clusters.row_start[row + 1]; r++) {
            const morph_run run = clusters.runs[r];
            const morph_cluster *cluster = &clusters.cluster[run.cluster];
            uint8_t *first = morph_labels_voxels(labels) + row * header->size[0] + run.from;
            if (cluster->voxels <= which->most &&
                !morph_cluster_is_open(cluster, morph_header_dimensions(header)))
                memset(first, first[-1], (size_t)(run.to - run.from));
        }
    morph_clusters_release(&clusters);
    return NULL;
}

morph_error *morph_slices_remove_islands(morph_slices **slices, const morph_phases *phases,
                                         int64_t most) {
    return morph_slices_edit_labels(slices, phases, remove_enclosed, &(removal){true, most});
}

morph_error *morph_slices_fill_closed_pores(morph_slices **slices, const morph_phases *phases,
                                            int64_t most) {
    return morph_slices_edit_labels(slices, phases, remove_enclosed, &(removal){false, most});
}
