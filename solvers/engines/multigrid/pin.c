/* A network without shunts is singular: each cluster's level is arbitrary, and only sources that
 * cancel within it have a solution. So the cycle pins one node of each cluster, on a small level.
 */
#include "solvers/engines/multigrid/level_private.h"

#include <math.h>

/* The level has at most this many nodes, or a few for each cluster. */
enum { SMALL_LEVEL = 1024, NODES_A_CLUSTER = 4 };

/* A cluster ends as one node of the last level. */
static int32_t cluster_of(const morph_multigrid *multigrid, const morph_level *level,
                          int32_t node) {
    for (; level < &multigrid->level[multigrid->levels - 1]; level++)
        node = level->parent[node];
    return node;
}

typedef struct {
    int32_t node;
    float degree;
} candidate;

/* The best linked node of a cluster takes a stray source with the least disturbance. */
static void find_best_linked(const morph_multigrid *multigrid, const morph_level *level, int32_t z,
                             int colour, candidate *best) {
    const morph_range nodes = level->layout.plane[z][colour];
    const uint32_t *group = level->links[z].words[colour];
    for (int32_t first = nodes.from; first < nodes.to; first += MORPH_LANES, group += *group) {
        float degree[MORPH_LANES];
        morph_group_degrees(level, z, group, degree);
        for (int32_t node = first; node < first + MORPH_LANES && node < nodes.to; node++) {
            candidate *of_cluster = &best[cluster_of(multigrid, level, node)];
            if (degree[node - first] >= of_cluster->degree)
                *of_cluster = (candidate){node, degree[node - first]};
        }
    }
}

morph_error *morph_multigrid_pin(morph_multigrid *multigrid) {
    const morph_level *last = &multigrid->level[multigrid->levels - 1];
    const double most = fmax(SMALL_LEVEL, NODES_A_CLUSTER * (double)last->layout.nodes);
    morph_level *level = multigrid->level + 1;
    while (level < last && !level->factor[0] &&
           (level->layout.team || (double)level->layout.nodes > most))
        level++;
    /* On the last level no node has a link, and the cycle leaves each at 0 by itself. */
    if (level >= last)
        return NULL;
    const morph_layout *layout = &level->layout;
    level->anchor = MORPH_NEW(&level->pool, int32_t, layout->owned);
    candidate *best = MORPH_NEW(&level->pool, candidate, last->layout.owned);
    if (!best)
        return morph_pool_check(&level->pool);
    for (int32_t z = 0; z < layout->size[2]; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            find_best_linked(multigrid, level, z, colour, best);
    for (int32_t z = 0; z < layout->size[2]; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = layout->plane[z][colour];
            for (int32_t node = nodes.from; node < morph_padded(nodes.to); node++)
                level->anchor[node] =
                    node < nodes.to ? best[cluster_of(multigrid, level, node)].node : node;
        }
    morph_pool_free(&level->pool, best);
    return NULL;
}
