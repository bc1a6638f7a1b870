/* One level of the multigrid, and the steps that build it.
 *
 * Links are packed for eight nodes at a time, as a stream of 32-bit words:
 *
 *     group:  its length in words, the row of shunts of each variant, its slots
 *     slot:   first neighbour, row of weights << 4 | face << 1 | scattered
 *             [, 8 offsets of 4 bits, second window]
 *
 * A slot holds one link of each node, with weight 0 where there is none. Its neighbours are
 * consecutive, or else lie in two windows of eight nodes. Rows of eight weights are shared where
 * they repeat, so a medium of a few phases stores almost none. */
#ifndef MORPH_MULTIGRID_LEVEL_PRIVATE_H
#define MORPH_MULTIGRID_LEVEL_PRIVATE_H

#include "solvers/engines/multigrid/multigrid_internal.h"

#include "libmorph/core/simd.h"

typedef struct {
    float lane[MORPH_LANES];
} morph_weights;

typedef struct {
    const uint32_t *words[MORPH_COLOURS];
    const morph_weights *weights;
} morph_plane_links;

typedef struct morph_factor morph_factor;

typedef struct {
    morph_layout layout;
    int variants;
    morph_plane_links *links; /* of each plane */
    float *degree;            /* of each kept node: what smoothing divides by, less the shunt */
    bool linked;              /* some node has a link; otherwise this is the last level */
    bool two_coloured;        /* no link joins two kept nodes */
    int32_t *parent;          /* on the next level; on the finest, perhaps of kept nodes only */
    int32_t *anchor; /* on one level of a floating network: where each node's cluster is pinned */
    uint32_t *cell;  /* x | y << 16 of each node, until the next level is built */
    /* On the first level that every member of a team holds whole: this member's planes, and the
     * nodes that each member contributes. */
    int32_t first_own_plane;
    int32_t *contributed[MORPH_COLOURS];
    int visits;    /* cycles on this level for each one on the level above */
    bool enlarged; /* the correction that it gives */
    morph_factor *factor[MORPH_MAX_VARIANTS]; /* set if the cycle solves this level outright */
    void *b, *x, *spare;
    morph_pool pool, factors, *chunk_pools;
} morph_level;

enum { MORPH_MAX_LEVELS = 64 };

struct morph_multigrid {
    morph_level level[MORPH_MAX_LEVELS];
    int levels;
    morph_cycle cycle;
    bool wide, cautious, bounded;
    morph_pool pool;
};

MORPH_INLINE int morph_slot_words(const uint32_t *slot) {
    return slot[1] & 1 ? 4 : 2;
}

/* Where the slot's second window starts. */
MORPH_INLINE uint32_t morph_slot_second(const uint32_t *slot) {
    return slot[1] & 1 ? slot[3] : slot[0];
}

/* A lane's neighbour in a scattered slot. */
MORPH_INLINE int32_t morph_slot_end(const uint32_t *slot, int lane) {
    const uint32_t place = slot[2] >> 4 * lane;
    return (int32_t)(slot[place & MORPH_LANES ? 3 : 0] + place % MORPH_LANES);
}

/* The four-byte values at the far ends of a slot's links. */
MORPH_INLINE morph_lanes morph_slot_pick(const uint32_t *slot, const void *values) {
    const int32_t *at = values;
    if (!(slot[1] & 1))
        return *(const morph_lanes *)(at + slot[0]);
#ifdef MORPH_HAS_CLONES
    return __builtin_shuffle(
        MORPH_LOADED(morph_lanes, at + slot[0]), MORPH_LOADED(morph_lanes, at + slot[3]),
        ((morph_lanes){0} + (int32_t)slot[2]) >> (morph_lanes){0, 4, 8, 12, 16, 20, 24, 28});
#else
    int32_t picked[MORPH_LANES];
    for (int lane = 0; lane < MORPH_LANES; lane++)
        __builtin_memcpy(picked + lane, at + morph_slot_end(slot, lane), sizeof *picked);
    return *(const morph_lanes *)picked;
#endif
}

/* A slot, unpacked. */
typedef struct {
    int32_t node[MORPH_LANES];
    const float *weight;
    int face;
} morph_slot;

MORPH_INLINE const uint32_t *morph_unpack_slot(const uint32_t *word, const morph_weights *weights,
                                               morph_slot *slot) {
    const uint32_t offsets = word[1] & 1 ? word[2] : 0x76543210;
    const uint32_t first = word[0], gap = morph_slot_second(word) - first;
#pragma omp simd
    for (int lane = 0; lane < MORPH_LANES; lane++) {
        const uint32_t place = offsets >> 4 * lane;
        slot->node[lane] = (int32_t)(first + place % MORPH_LANES + (gap & -(place >> 3 & 1)));
    }
    slot->weight = weights[word[1] >> 4].lane;
    slot->face = (int)(word[1] >> 1 & 7);
    return word + morph_slot_words(word);
}

/* The sum of the weights of each node of the group that starts at `group`. */
MORPH_INLINE void morph_group_degrees(const morph_level *level, int32_t z, const uint32_t *group,
                                      float degree[MORPH_LANES]) {
    for (int lane = 0; lane < MORPH_LANES; lane++)
        degree[lane] = 0;
    for (const uint32_t *word = group + 1 + level->variants; word < group + *group;) {
        morph_slot slot;
        word = morph_unpack_slot(word, level->links[z].weights, &slot);
        for (int lane = 0; lane < MORPH_LANES; lane++)
            degree[lane] += slot.weight[lane];
    }
}

/* Packing. A packer gathers the planes of one chunk, in order, and then hands them to the level. */
enum { MORPH_PACKER_CACHE = 4096 };
typedef struct {
    morph_level *level;
    uint32_t *words;
    morph_weights *weights;
    int64_t word_count, word_room, weight_count, weight_room, group_start;
    int32_t group_node;
    float degree[MORPH_LANES];
    float irregularity; /* the share of recent slots whose neighbours were not consecutive */
    bool linked, kept_pairs;
    int64_t (*plane_start)[MORPH_COLOURS];
    uint32_t cache[MORPH_PACKER_CACHE];
    morph_pool pool;
} morph_packer;

/* Gives a level with a finished layout its arrays, and one packer for each of its threads. */
morph_error *morph_packers_start(morph_level *level, morph_packer **packers, morph_pool *scratch);

/* Starts the group at `node` of `plane`. The shunts of variant v are at `shunts + v * stride`. */
void morph_pack_group(morph_packer *packer, int32_t plane, int32_t node, const float *shunts,
                      int stride);
void morph_pack_slot(morph_packer *packer, int face, const int32_t node[MORPH_LANES],
                     const float weight[MORPH_LANES]);
void morph_pack_end_group(morph_packer *packer);
void morph_pack_end_chunk(morph_packer *packer, morph_share share);

/* Frees the packers, and reports any that ran out of memory. */
morph_error *morph_packers_finish(morph_level *level, morph_packer *packers, morph_error *error);

morph_error *morph_level_build_finest(morph_level *level, const morph_grid *grid,
                                      const morph_network *network);

/* Finds the pieces of `fine`, and counts them in the started layout `coarse`. Each node's `parent`
 * gets its piece's place in its plane << 1 | colour. */
morph_error *morph_level_aggregate(morph_level *fine, morph_layout *coarse);

morph_error *morph_level_coarsen(morph_level *fine, morph_level *coarse);

/* Builds `twin` on the pieces of `coarse`, as in morph_multigrid_derive(). It takes their cells. */
morph_error *morph_level_reweigh(morph_level *fine, morph_level *coarse, const float *mobility,
                                 morph_level *twin);

/* Factors a level that has no team. NULL if that would take more than so many operations, or if the
 * pool refuses. */
morph_factor *morph_level_factor(const morph_level *level, int variant, double most_work,
                                 morph_pool *pool);
void morph_factor_solve(const morph_factor *factor, bool wide, const void *b, void *x);

/* Chooses the level of a floating network on which its clusters are pinned, and their anchors. */
morph_error *morph_multigrid_pin(morph_multigrid *multigrid);

/* For a level that every member of `team` is to hold whole: `spread` turns its counted layout into
 * a finished one of all planes, and `share` completes it from what each member has packed. */
morph_error *morph_level_spread(morph_level *level);
morph_error *morph_level_share(morph_level *level, const morph_team *team, morph_packer *packer,
                               int32_t own_planes);

/* Joins the members' parts of a vector on that level, whose elements have `size` bytes. */
void morph_level_join(const morph_level *level, const morph_team *team, void *vector, size_t size);

/* The passes are compiled for floats and for doubles. The reduced system is that of the kept nodes,
 * with the eliminated ones following them; its vectors have room for those as scratch. */
typedef struct {
    void (*cycle)(morph_multigrid *multigrid, int variant, const void *b, void *x);
    void (*cycle_coarse)(morph_multigrid *multigrid, const void *b, void *x);
    void (*apply)(morph_multigrid *multigrid, int variant, void *x, void *product);
    /* These two return the product of their vectors. `flows` gets the sums of weight x fall of x
     * along each axis, unless it is NULL. */
    double (*cycle_reduced)(morph_multigrid *multigrid, int variant, const void *b, void *x);
    double (*apply_reduced)(morph_multigrid *multigrid, int variant, void *x, void *product,
                            double flows[3]);
    /* Makes the eliminated nodes of `x` follow from the kept ones, and sets `residual` to b - A x.
     * Returns the dissipation, or minus the sum of x for a source everywhere. With a `scratch` of
     * zeros, what rounding leaves on the eliminated nodes is moved to the kept ones, and only their
     * part of `residual` is written. */
    double (*settle)(morph_multigrid *multigrid, const morph_network_problem *problem, void *x,
                     void *residual, void *scratch);
} morph_precision;
extern const morph_precision morph_single_precision, morph_double_precision;

static inline const morph_precision *morph_precision_of(const morph_multigrid *multigrid) {
    return multigrid->wide ? &morph_double_precision : &morph_single_precision;
}

#endif
