#include "libmorph/morphology/porosity.h"

#include "libmorph/morphology/sample_clusters.h"

morph_error *morph_porosity_measure(const morph_labels *labels, morph_porosity *porosity) {
    const morph_header *header = &labels->volume.header;
    morph_clusters clusters;
    const morph_region pore = morph_region_of(labels, MORPH_PORE);
    morph_error *error = morph_region_clusters(&pore, false, &clusters);
    if (error)
        return error;
    int64_t all = 0, open = 0, spanning[3] = {0};
    for (int32_t c = 0; c < clusters.count; c++) {
        const morph_cluster *cluster = &clusters.cluster[c];
        all += cluster->voxels;
        open +=
            morph_cluster_is_open(cluster, morph_header_dimensions(header)) ? cluster->voxels : 0;
        for (int axis = 0; axis < 3; axis++)
            spanning[axis] += morph_cluster_spans(cluster, axis) ? cluster->voxels : 0;
    }
    const double voxels = (double)morph_phases_sample_voxels(&labels->phases);
    *porosity = (morph_porosity){.total = (double)all / voxels,
                                 .open = (double)open / voxels,
                                 .closed = (double)(all - open) / voxels,
                                 .clusters = clusters.count};
    for (int axis = 0; axis < 3; axis++)
        porosity->percolating[axis] = (double)spanning[axis] / voxels;
    morph_clusters_release(&clusters);
    return NULL;
}

void morph_porosity_profile(const morph_labels *labels, int axis, double *shares) {
    const int64_t *size = labels->volume.header.size, phases = labels->phases.count;
    const uint8_t *row = morph_labels_voxels(labels);
    for (int64_t z = 0; z < size[2]; z++)
        for (int64_t y = 0; y < size[1]; y++, row += size[0])
            for (int64_t x = 0; x < size[0]; x++)
                shares[(axis == 0 ? x : axis == 1 ? y : z) * phases + row[x]]++;
    const int64_t layer = size[(axis + 1) % 3] * size[(axis + 2) % 3];
    const int outside = morph_phases_outside(&labels->phases);
    for (double *share = shares; share < shares + size[axis] * phases; share += phases) {
        const double sample = (double)layer - (outside < 0 ? 0 : share[outside]);
        for (int p = 0; p < phases; p++)
            share[p] /= p == outside ? (double)layer : sample;
    }
}
