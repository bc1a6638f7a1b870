/* Writing the packed links of a level. */
#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

/* Two kept nodes are smoothed at the same time, each from the other's old value. Counting their
 * link twice keeps the step from overshooting, without which a W-cycle can turn indefinite. */
static const float KEPT_PAIR_WEIGHT = 2;

/* Where most slots are scattered, all are stored so: a branch that is always taken costs less than
 * the gathers that it would spare. */
static const float MOSTLY_IRREGULAR = 0.6f;

enum { SLOT_WORDS = 4 };

morph_error *morph_packers_start(morph_level *level, morph_packer **packers, morph_pool *scratch) {
    const morph_layout *layout = &level->layout;
    level->links = MORPH_NEW(&level->pool, morph_plane_links, layout->size[2]);
    level->degree = MORPH_NEW(&level->pool, float, layout->kept);
    level->cell = MORPH_NEW(&level->pool, uint32_t, layout->length);
    level->chunk_pools = MORPH_NEW(&level->pool, morph_pool, layout->chunks);
    *packers = MORPH_NEW(scratch, morph_packer, layout->threads);
    for (int thread = 0; *packers && thread < layout->threads; thread++) {
        (*packers)[thread].level = level;
        (*packers)[thread].plane_start =
            morph_pool_allocate(scratch, layout->size[2], sizeof *(*packers)->plane_start);
    }
    morph_error *error = morph_pool_check(&level->pool);
    return error ? error : morph_pool_check(scratch);
}

static bool grow(morph_packer *packer) {
    const int64_t room = 2 * packer->word_count + 8192, rows = 2 * packer->weight_count + 1024;
    if (room > packer->word_room + packer->word_room / 2) {
        packer->words =
            morph_pool_resize(&packer->pool, packer->words, room, sizeof *packer->words);
        packer->word_room = room;
    }
    if (rows > packer->weight_room + packer->weight_room / 2) {
        packer->weights =
            morph_pool_resize(&packer->pool, packer->weights, rows, sizeof *packer->weights);
        packer->weight_room = rows;
    }
    return packer->pool.refused == 0;
}

/* Whether there is room for a slot, even if each of its links needs a slot of its own. */
MORPH_INLINE bool make_room(morph_packer *packer) {
    if (packer->pool.refused > 0)
        return false;
    return (packer->word_count + MORPH_LANES * SLOT_WORDS <= packer->word_room &&
            packer->weight_count + MORPH_LANES <= packer->weight_room) ||
           grow(packer);
}

/* The number of a row with these weights; a recent one if the cache knows it. */
MORPH_INLINE uint32_t weight_row(morph_packer *packer, const float weight[MORPH_LANES]) {
    uint64_t bits[4], known[4];
    memcpy(bits, weight, sizeof bits);
    const uint64_t hash = (bits[0] ^ bits[0] >> 29) * 0x9e3779b97f4a7c15u +
                          (bits[1] ^ bits[1] >> 29) * 0xc2b2ae3d27d4eb4fu +
                          (bits[2] ^ bits[2] >> 29) * 0xd6e8feb86659fd93u +
                          (bits[3] ^ bits[3] >> 29) * 0xa0761d6478bd642fu;
    uint32_t *entry = &packer->cache[(hash >> 32) * MORPH_PACKER_CACHE >> 32];
    if (*entry < packer->weight_count) {
        memcpy(known, &packer->weights[*entry], sizeof known);
        if (!((bits[0] ^ known[0]) | (bits[1] ^ known[1]) | (bits[2] ^ known[2]) |
              (bits[3] ^ known[3])))
            return *entry;
    }
    memcpy(&packer->weights[packer->weight_count], weight, sizeof(morph_weights));
    return *entry = (uint32_t)packer->weight_count++;
}

void morph_pack_group(morph_packer *packer, int32_t plane, int32_t node, const float *shunts,
                      int stride) {
    const morph_layout *layout = &packer->level->layout;
    const int colour = node < layout->kept ? MORPH_KEPT : MORPH_ELIMINATED;
    if (node == layout->plane[plane][colour].from)
        packer->plane_start[plane][colour] = packer->word_count;
    packer->group_node = node;
    packer->group_start = packer->word_count;
    memset(packer->degree, 0, sizeof packer->degree);
    if (!make_room(packer))
        return;
    packer->word_count++;
    for (int variant = 0; variant < packer->level->variants; variant++)
        packer->words[packer->word_count++] = weight_row(packer, shunts + variant * stride);
}

typedef int32_t integers __attribute__((vector_size(MORPH_LANES * sizeof(int32_t))));
typedef uint32_t words __attribute__((vector_size(MORPH_LANES * sizeof(uint32_t))));
typedef float floats __attribute__((vector_size(MORPH_LANES * sizeof(float))));

MORPH_INLINE int32_t least(integers values) {
    int32_t found = INT32_MAX;
#pragma omp simd reduction(min : found)
    for (int lane = 0; lane < MORPH_LANES; lane++)
        found = values[lane] < found ? values[lane] : found;
    return found;
}

/* All ones where a < b. Both are at least 0, or nearly so. */
MORPH_INLINE integers below(integers a, integers b) {
    return (a - b) >> 31;
}

MORPH_INLINE void add_to_degree(morph_packer *packer, integers node, integers weight) {
    const morph_layout *layout = &packer->level->layout;
    const integers zero = {0};
    /* Of the copies from other slabs, the kept ones come first. */
    const int32_t kept_copies_end = layout->team ? layout->plane[-1][MORPH_ELIMINATED].from : 0;
    const integers kept = below(node, zero + layout->kept) | (below(node, zero + kept_copies_end) &
                                                              ~below(node, zero + layout->owned));
    floats degree;
    memcpy(&degree, packer->degree, sizeof degree);
    degree += (floats)weight + (KEPT_PAIR_WEIGHT - 1) * (floats)(weight & kept);
    memcpy(packer->degree, &degree, sizeof degree);
    packer->kept_pairs |= morph_any_lane(weight & kept);
}

MORPH_INLINE void add_slot(morph_packer *packer, int face, int32_t first, const float *weights,
                           bool scattered) {
    uint32_t *word = packer->words + packer->word_count;
    word[0] = (uint32_t)first;
    word[1] = weight_row(packer, weights) << 4 | (uint32_t)face << 1 | scattered;
    packer->word_count += scattered ? SLOT_WORDS : 2;
}

MORPH_INLINE bool are_consecutive(const int32_t *nodes) {
    uint64_t pair[4];
    memcpy(pair, nodes, sizeof pair);
    const uint64_t step = 0x0000000200000002u;
    return !((pair[1] - pair[0] - step) | (pair[2] - pair[1] - step) | (pair[3] - pair[2] - step) |
             (uint32_t)(nodes[1] - nodes[0] - 1) | (uint32_t)(nodes[0] < 0));
}

/* Links whose ends lie too far apart for one slot go into several. */
MORPH_INLINE void add_scattered(morph_packer *packer, int face, integers node, integers weight) {
    const integers zero = {0};
    const integers shifts = {0, 4, 8, 12, 16, 20, 24, 28};
    do {
        const integers present = below(zero, weight),
                       end = (node & present) | (~present & INT32_MAX);
        const int32_t first = least(end);
        const integers near = below(end - first, zero + MORPH_LANES);
        const int32_t next = least((end | near) & INT32_MAX),
                      second = next < INT32_MAX ? next : first;
        const integers far = below(end - second, zero + MORPH_LANES) & ~near;
        const floats taken = (floats)(weight & (near | far));
        const words places =
            (words)(((end - first) & near) | ((((end & far) - second) + MORPH_LANES) & far))
            << (words)shifts;
        uint32_t offsets = 0;
#pragma omp simd reduction(| : offsets)
        for (int lane = 0; lane < MORPH_LANES; lane++)
            offsets |= places[lane];
        packer->words[packer->word_count + 2] = offsets;
        packer->words[packer->word_count + 3] = (uint32_t)second;
        add_slot(packer, face, first, (const float *)&taken, true);
        weight &= ~(near | far);
    } while (morph_any_lane(weight));
}

MORPH_VECTORIZED static void pack_slot(morph_packer *packer, int face, const int32_t *nodes,
                                       const float *weights) {
    const integers zero = {0}, lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    integers node, weight; /* the bits of the weights, which are not negative */
    memcpy(&node, nodes, sizeof node);
    memcpy(&weight, weights, sizeof weight);
    if (!morph_any_lane(weight) || !make_room(packer))
        return;
    packer->linked = true;
    if (packer->group_node < packer->level->layout.kept)
        add_to_degree(packer, node, weight);
    const bool regular = are_consecutive(nodes);
    packer->irregularity += ((regular ? 0 : 1) - packer->irregularity) / 64;
    if (packer->irregularity > MOSTLY_IRREGULAR) {
        add_scattered(packer, face, node, weight);
        return;
    }
    const integers present = below(zero, weight);
    const int32_t start =
        regular ? nodes[0] : least(((node - lanes) & present) | (~present & INT32_MAX));
    if (regular || (start >= 0 && !morph_any_lane((node - lanes - start) & present)))
        add_slot(packer, face, start, weights, false);
    else
        add_scattered(packer, face, node, weight);
}

void morph_pack_slot(morph_packer *packer, int face, const int32_t node[MORPH_LANES],
                     const float weight[MORPH_LANES]) {
    pack_slot(packer, face, node, weight);
}

void morph_pack_end_group(morph_packer *packer) {
    if (packer->pool.refused > 0)
        return;
    packer->words[packer->group_start] = (uint32_t)(packer->word_count - packer->group_start);
    if (packer->group_node < packer->level->layout.kept)
        memcpy(packer->level->degree + packer->group_node, packer->degree, sizeof packer->degree);
}

void morph_pack_end_chunk(morph_packer *packer, morph_share share) {
    morph_pool *pool = &packer->level->chunk_pools[share.chunk];
    morph_weights *weights = MORPH_NEW(pool, morph_weights, packer->weight_count);
    uint32_t *packed = MORPH_NEW(pool, uint32_t, packer->word_count);
    if (packed && packer->word_count > 0 && packer->pool.refused == 0) {
        memcpy(weights, packer->weights, (size_t)packer->weight_count * sizeof *weights);
        memcpy(packed, packer->words, (size_t)packer->word_count * sizeof *packed);
        for (int32_t z = share.planes.from; z < share.planes.to; z++)
            packer->level->links[z] = (morph_plane_links){
                {packed + packer->plane_start[z][0], packed + packer->plane_start[z][1]}, weights};
    }
    /* Forgetting the rows makes a chunk the same whichever thread packs it. */
    memset(packer->cache, 0, sizeof packer->cache);
    packer->word_count = packer->weight_count = 0;
    packer->irregularity = 0;
}

morph_error *morph_packers_finish(morph_level *level, morph_packer *packers, morph_error *error) {
    double found[2] = {0, 0};
    for (int thread = 0; packers && thread < level->layout.threads; thread++) {
        found[0] += packers[thread].linked;
        found[1] += packers[thread].kept_pairs;
        error = error ? error : morph_pool_check(&packers[thread].pool);
        morph_pool_release(&packers[thread].pool);
    }
    for (int chunk = 0; !error && chunk < level->layout.chunks; chunk++)
        error = morph_pool_check(&level->chunk_pools[chunk]);
    if (!error)
        morph_team_sum(level->layout.team, found, 2);
    level->linked = found[0] > 0;
    level->two_coloured = found[1] == 0;
    return error;
}
