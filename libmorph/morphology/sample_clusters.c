/* Clusters of a region, with the sample's surface in place of the faces of the box. */
#include "libmorph/morphology/sample_clusters.h"

#include "libmorph/morphology/extent.h"

typedef struct {
    const uint8_t *voxels;
    int64_t size[3], stride[3];
    int outside;
    morph_extent extent;
} sample;

/* Whether the sample ends behind that face of the voxel. */
static bool ends(const sample *s, const int64_t at[3], int face) {
    const int axis = face / 2, step = face % 2 ? 1 : -1;
    if (at[axis] + step < 0 || at[axis] + step == s->size[axis])
        return true;
    return s->voxels[at[0] + at[1] * s->stride[1] + at[2] * s->stride[2] +
                     step * s->stride[axis]] == s->outside;
}

/* Where the sample is no prism, its faces are the ends of its long lines along the axis. */
static bool is_on_face(const sample *s, const int64_t at[3], int face) {
    const int axis = face / 2;
    const int64_t from = s->extent.box.from[axis], to = s->extent.box.to[axis];
    if (morph_extent_is_prism(&s->extent, axis))
        return at[axis] == (face % 2 ? to - 1 : from);
    int64_t on[3] = {at[0], at[1], at[2]}, length = 1;
    for (; !ends(s, on, face ^ 1); length++)
        on[axis] += face % 2 ? -1 : 1;
    return (double)length >= MORPH_PRISM_EVENNESS * (double)(to - from);
}

static void mark_run(const sample *s, morph_run run, int64_t row, bool flat,
                     morph_cluster *cluster) {
    for (int64_t at[3] = {run.from, row % s->size[1], row / s->size[1]}; at[0] < run.to; at[0]++)
        for (int face = 0; face < (flat ? 4 : 6); face++) {
            if (!ends(s, at, face))
                continue;
            cluster->exposed = true;
            if (!(cluster->faces >> face & 1) && is_on_face(s, at, face))
                cluster->faces |= 1 << face;
        }
}

morph_error *morph_region_clusters(const morph_region *region, bool periodic,
                                   morph_clusters *clusters) {
    const morph_labels *labels = region->labels;
    const int64_t *size = labels->volume.header.size;
    const bool flat = size[2] == 1;
    const morph_cluster_options joined = {.member = region->member,
                                          .periodic = {periodic, periodic, periodic && !flat}};
    sample s = {morph_labels_voxels(labels),
                {size[0], size[1], size[2]},
                {1, size[0], size[0] * size[1]},
                .outside = morph_phases_outside(&labels->phases)};
    *clusters = (morph_clusters){0};
    morph_error *error = morph_extent_measure(labels, NULL, &s.extent);
    if (!error)
        error = morph_clusters_find(s.voxels, size, &joined, clusters);
    if (error || morph_phases_sample_share(&labels->phases) == 1)
        return error;
    for (int32_t c = 0; c < clusters->count; c++)
        clusters->cluster[c].faces &= flat ? 3 << 4 : 0;
    for (int64_t row = 0; row < size[1] * size[2]; row++)
        for (int64_t r = clusters->row_start[row]; r < clusters->row_start[row + 1]; r++)
            mark_run(&s, clusters->runs[r], row, flat,
                     &clusters->cluster[clusters->runs[r].cluster]);
    return NULL;
}
