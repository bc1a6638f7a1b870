#include "libmorph/morphology/two_scale.h"

#include "libmorph/morphology/clusters.h"

#include <math.h>
#include <string.h>

enum { WALL = 1, OUTSIDE };

static morph_error *keep_large_pores(const morph_labels *labels, double share,
                                     morph_two_scale *scales) {
    morph_clusters pores;
    morph_error *error =
        morph_clusters_find(morph_labels_voxels(labels), labels->volume.header.size, NULL, &pores);
    if (error)
        return error;
    bool *large = MORPH_NEW(&pores.pool, bool, pores.count);
    error = morph_pool_check(&pores.pool);
    if (!error) {
        int64_t largest = 0;
        for (int32_t i = 0; i < pores.count; i++)
            largest = pores.cluster[i].voxels > largest ? pores.cluster[i].voxels : largest;
        for (int32_t i = 0; i < pores.count; i++) {
            large[i] = (double)pores.cluster[i].voxels >= share * (double)largest;
            scales->large_pores += large[i];
        }
        scales->small_pores = pores.count - scales->large_pores;
        uint8_t *voxels = morph_labels_voxels(&scales->coarse);
        memset(voxels, WALL, (size_t)morph_header_voxels(&labels->volume.header));
        morph_clusters_paint(&pores, large, MORPH_PORE, voxels);
        const int outside = morph_phases_outside(&labels->phases);
        for (int64_t i = 0; outside >= 0 && i < morph_header_voxels(&labels->volume.header); i++)
            voxels[i] = morph_labels_voxels(labels)[i] == outside ? OUTSIDE : voxels[i];
        morph_labels_recount(&scales->coarse);
    }
    morph_clusters_release(&pores);
    return error;
}

static int32_t smallest_before(const int32_t *edges, int64_t width) {
    const int32_t along_x = edges[-1] < edges[-width - 1] ? edges[-1] : edges[-width - 1];
    return edges[-width] < along_x ? edges[-width] : along_x;
}

/* The largest cube that ends at a voxel is one longer than the least of those that end at its
 * earlier neighbours. `page` and `previous` hold these edges, behind a row and a column of zeros.
 */
static void grow_cubes(const morph_labels *coarse, int64_t z, const int32_t *previous,
                       int32_t *page, morph_box *best) {
    const int64_t *size = coarse->volume.header.size, width = size[0] + 1;
    const uint8_t *voxels = morph_volume_slice(&coarse->volume, z);
    for (int64_t y = 1; y <= size[1]; y++)
        for (int64_t x = 1; x <= size[0]; x++) {
            const int64_t at = x + y * width;
            int32_t least = smallest_before(page + at, width);
            if (size[2] > 1) {
                const int32_t below = smallest_before(previous + at, width);
                least = below < least ? below : least;
                least = previous[at] < least ? previous[at] : least;
            }
            const int32_t edge = page[at] = *voxels++ == WALL ? least + 1 : 0;
            if (edge > best->to[0] - best->from[0])
                *best = (morph_box){{x - edge, y - edge, size[2] > 1 ? z + 1 - edge : 0},
                                    {x, y, z + 1}};
        }
}

static morph_error *find_wall(morph_two_scale *scales) {
    const int64_t *size = scales->coarse.volume.header.size, area = (size[0] + 1) * (size[1] + 1);
    morph_pool pool = {0};
    int32_t *pages = MORPH_NEW(&pool, int32_t, 2 * area);
    morph_error *error = morph_pool_check(&pool);
    for (int64_t z = 0; z < size[2] && !error; z++)
        grow_cubes(&scales->coarse, z, pages + (1 - z % 2) * area, pages + z % 2 * area,
                   &scales->wall);
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_two_scale_split(const morph_labels *labels, double share,
                                   morph_two_scale *scales) {
    *scales = (morph_two_scale){0};
    const int outside = morph_phases_outside(&labels->phases);
    const morph_header header = morph_header_derive(&labels->volume.header, MORPH_U8, 1);
    morph_error *error = morph_labels_create(
        &header, (const char *[]){"pore", "wall", outside < 0 ? NULL : MORPH_OUTSIDE_NAME, NULL},
        &scales->coarse);
    if (!error)
        error = keep_large_pores(labels, share, scales);
    if (!error)
        error = find_wall(scales);
    if (error) {
        morph_labels_release(&scales->coarse);
        return error;
    }
    const morph_phase *coarse = scales->coarse.phases.phase;
    const int64_t in_wall = labels->phases.phase[MORPH_PORE].voxels - coarse[MORPH_PORE].voxels;
    scales->wall_porosity = in_wall ? (double)in_wall / (double)coarse[WALL].voxels : 0;
    return NULL;
}

void morph_two_scale_warn(const morph_two_scale *scales, double share, morph_result *remarks) {
    if (scales->small_pores == 0)
        morph_result_warn(
            remarks, "no pore is smaller than %g %% of the largest, so there is only one scale",
            100 * share);
}

morph_error *morph_two_scale_cut_wall(const morph_labels *labels, const morph_two_scale *scales,
                                      morph_labels *wall, morph_result *remarks) {
    const long long edge = scales->wall.to[0] - scales->wall.from[0];
    if (edge < 2)
        return morph_fail(MORPH_BAD_DATA, "there is no wall to sample between the large "
                                          "pores; raise --small, or use a finer scan");
    morph_error *error = morph_labels_crop(labels, &scales->wall, wall);
    if (error)
        return error;
    const double porosity = morph_phases_fraction(&wall->phases, MORPH_PORE), noticeable = 0.03;
    if (fabs(porosity - scales->wall_porosity) > noticeable)
        morph_result_warn(
            remarks,
            "the sample of the wall, %lld voxels across, has porosity %.3f but the whole wall "
            "%.3f; crop a more typical one",
            edge, porosity, scales->wall_porosity);
    return NULL;
}
