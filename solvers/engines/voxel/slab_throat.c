/* The critical throat of a volume that is split into slabs. */
#include "solvers/engines/voxel/solve_internal.h"

#include "libmorph/morphology/clusters.h"
#include "libmorph/morphology/throat_internal.h"

#include <math.h>
#include <string.h>

/* The region as phase 1, with as many pages of the slabs around as a capped distance can reach.
 * Pages pass from slab to slab one at a time, as a neighbour may be thinner than that. */
static morph_error *widen(const morph_region *region, const morph_team *team, morph_labels *wide) {
    const int64_t *size = morph_region_header(region)->size, page = size[0] * size[1];
    const morph_header header =
        morph_header_make(size[0], size[1], size[2] + 2 * MORPH_THROAT_REACH, MORPH_U8);
    morph_error *error = morph_labels_create(&header, NULL, wide);
    if (error)
        return error;
    memset(morph_labels_voxels(wide), 1, (size_t)morph_header_voxels(&header));
    uint8_t *first = morph_labels_voxels(wide) + MORPH_THROAT_REACH * page,
            *last = first + (size[2] - 1) * page;
    morph_region_mark(region, 0, page * size[2], 1, first);
    for (int64_t depth = 0; depth < MORPH_THROAT_REACH; depth++)
        morph_team_exchange(
            team, false, (morph_bytes[]){{first + depth * page, page}, {last - depth * page, page}},
            (morph_bytes[]){{first - (depth + 1) * page, page}, {last + (depth + 1) * page, page}});
    return NULL;
}

/* For each axis, whether the voxels whose squared distance is at least `least` cross the box. */
static morph_error *find_paths(const uint8_t *map, const int64_t size[3], int least,
                               const morph_team *team, double paths[3]) {
    bool member[256];
    for (int value = 0; value < 256; value++)
        member[value] = value >= least;
    morph_clusters clusters;
    morph_error *error = morph_clusters_find(
        map, size, &(morph_cluster_options){.member = member, .team = team}, &clusters);
    for (int axis = 0; axis < 3; axis++) {
        paths[axis] = 0;
        for (int32_t c = 0; c < clusters.count; c++)
            paths[axis] += morph_cluster_spans(&clusters.cluster[c], axis);
    }
    if (!error)
        morph_team_sum(team, paths, 3);
    morph_clusters_release(&clusters);
    return error;
}

/* Bisection; each labelling narrows the range of every axis. */
static morph_error *search(const uint8_t *map, const int64_t size[3], const bool axes[3],
                           const morph_team *team, double diameters[3]) {
    int passes[3] = {0},
        fails[3] = {MORPH_THROAT_CAP + 1, MORPH_THROAT_CAP + 1, MORPH_THROAT_CAP + 1};
    for (int axis = 0; axis < 3; axis++) {
        while (axes[axis] && fails[axis] - passes[axis] > 1) {
            const int trial = passes[axis] + (fails[axis] - passes[axis] + 2) / 4;
            double paths[3];
            morph_error *error = find_paths(map, size, trial, team, paths);
            if (error)
                return error;
            for (int a = 0; a < 3; a++)
                if (trial > passes[a] && trial < fails[a])
                    *(paths[a] > 0 ? &passes[a] : &fails[a]) = trial;
        }
        diameters[axis] = axes[axis] ? 2 * sqrt(passes[axis]) : 0;
    }
    return NULL;
}

morph_error *morph_slab_throats(const morph_region *region, const bool axes[3],
                                const morph_team *team, double diameters[3]) {
    morph_labels wide = {0};
    morph_volume map = {0};
    morph_error *error = widen(region, team, &wide);
    if (!error)
        error = morph_volume_create(&wide.volume.header, &map);
    const morph_region inside = morph_region_of(&wide, 1);
    if (!error)
        error = morph_capped_distances(&inside, map.data);
    morph_labels_release(&wide);
    if (!error)
        error = search(morph_volume_slice(&map, MORPH_THROAT_REACH),
                       morph_region_header(region)->size, axes, team, diameters);
    morph_volume_release(&map);
    return error;
}
