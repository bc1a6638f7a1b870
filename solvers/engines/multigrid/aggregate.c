/* Splitting each 2 x 2 x 2 block into the pieces that become coarse nodes.
 *
 * Strong links join nodes into pieces. A piece then follows the neighbour in its block that it is
 * most tightly tied to, if that tie is strong by the piece's own measure: a poor conductor takes on
 * the value of the good one beside it. Two good conductors are never joined through a poor one.
 * Nor does a piece follow if a shunt holds it: the whole of what it joined would be held too. */
#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

/* A link is strong at this share of the strongest links of both its ends. */
static const float STRONG = 0.4f;

/* A piece follows only by a tie of this share of all its links, or it would weigh its leader down.
 */
static const float LEAST_TIE = 0.06f;

enum { PENDING = 512 };
static const uint32_t WITHIN_BLOCK = 0x00010001;

typedef struct {
    int32_t a, b;
    float weight;
} link;

/* Two fine planes. Their nodes are numbered locally, the kept ones first. */
typedef struct {
    morph_range planes, nodes[MORPH_COLOURS];
    int32_t count;
    int32_t *root, *leader, *place;
    float *strongest, *degree, *tie;
    float (*shunt)[MORPH_MAX_VARIANTS]; /* the largest in each piece */
    uint32_t *cell;
    bool *kept;
    link *weak;
    int64_t weak_count, weak_room;
    int32_t *before; /* for each colour and coarse cell, the pieces that come before its own */
    morph_pool pool;
} pair;

typedef struct {
    morph_level *fine;
    morph_layout *coarse;
    pair *pairs;
} aggregation;

MORPH_INLINE int32_t local_start(const pair *p, int colour) {
    return colour == MORPH_KEPT ? 0 : p->nodes[MORPH_KEPT].to - p->nodes[MORPH_KEPT].from;
}

static int32_t find(int32_t *root, int32_t node) {
    while (root[node] != node)
        node = root[node] = root[root[node]];
    return node;
}

MORPH_VECTORIZED static void find_strongest(const morph_level *fine, pair *p, int32_t z,
                                            int colour) {
    const morph_plane_links *links = &fine->links[z];
    const morph_range nodes = fine->layout.plane[z][colour];
    const uint32_t *group = links->words[colour];
    const int32_t start = local_start(p, colour) - p->nodes[colour].from;
    for (int32_t node = nodes.from; node < nodes.to; node += MORPH_LANES, group += *group) {
        float most[MORPH_LANES] = {0}, all[MORPH_LANES] = {0};
        for (const uint32_t *word = group + 1 + fine->variants; word < group + *group;) {
            morph_slot slot;
            word = morph_unpack_slot(word, links->weights, &slot);
#pragma omp simd
            for (int lane = 0; lane < MORPH_LANES; lane++) {
                most[lane] = slot.weight[lane] > most[lane] ? slot.weight[lane] : most[lane];
                all[lane] += slot.weight[lane];
            }
        }
        memcpy(p->strongest + (start + node), most, sizeof most);
        memcpy(p->degree + (start + node), all, sizeof all);
    }
}

static void remember_weak(pair *p, link weak) {
    if (p->weak_count == p->weak_room) {
        link *larger =
            morph_pool_resize(&p->pool, p->weak, 2 * p->weak_room + PENDING, sizeof weak);
        if (!larger)
            return;
        p->weak = larger;
        p->weak_room = 2 * p->weak_room + PENDING;
    }
    p->weak[p->weak_count++] = weak;
}

static void join_strong(pair *p, const link *links, int count) {
    int32_t *root = p->root;
    for (const link *l = links; l < links + count; l++) {
        const float a = p->strongest[l->a], b = p->strongest[l->b];
        if (l->weight < STRONG * (a > b ? a : b)) {
            remember_weak(p, *l);
            continue;
        }
        const int32_t one = find(root, root[root[l->a]]), other = find(root, root[root[l->b]]);
        root[l->a] = root[l->b] = root[one] = root[other] = one < other ? one : other;
    }
}

/* All ones where a node lies in the range. */
MORPH_INLINE morph_lanes within(morph_lanes node, morph_range range) {
    return (~(node - range.from) & (node - range.to)) >> 31;
}

/* Every link has a kept end, so the kept nodes see them all. Those within a block are picked out
 * without branches, as half of them are. */
MORPH_VECTORIZED static void join_within_blocks(const morph_level *fine, pair *p, int32_t z) {
    const morph_plane_links *links = &fine->links[z];
    const morph_range nodes = fine->layout.plane[z][MORPH_KEPT], kept = p->nodes[MORPH_KEPT];
    const morph_range eliminated = p->nodes[MORPH_ELIMINATED];
    const uint32_t *group = links->words[MORPH_KEPT];
    link pending[PENDING + MORPH_LANES];
    int count = 0;
    for (int32_t node = nodes.from; node < nodes.to; node += MORPH_LANES, group += *group)
        for (const uint32_t *word = group + 1 + fine->variants; word < group + *group;) {
            const morph_lanes apart =
                (morph_slot_pick(word, fine->cell) ^ *(const morph_lanes *)(fine->cell + node)) >>
                    1 &
                0x7fff7fff;
            morph_slot slot;
            word = morph_unpack_slot(word, links->weights, &slot);
            const morph_lanes end = *(const morph_lanes *)slot.node, is_kept = within(end, kept);
            const morph_lanes joins = ((apart - 1) & -*(const morph_lanes *)slot.weight) >> 31 &
                                      (is_kept | within(end, eliminated));
            if (!morph_any_lane(joins))
                continue;
            int32_t other[MORPH_LANES], counts[MORPH_LANES];
            *(morph_lanes *)other = end - kept.from - (~is_kept & (eliminated.from - kept.to));
            *(morph_lanes *)counts = -joins;
            for (int lane = 0; lane < MORPH_LANES; lane++) {
                pending[count] = (link){node - kept.from + lane, other[lane], slot.weight[lane]};
                count += counts[lane];
            }
            if (count >= PENDING) {
                join_strong(p, pending, count);
                count = 0;
            }
        }
    join_strong(p, pending, count);
}

static void find_shunts(const morph_level *fine, pair *p, int32_t z, int colour) {
    const morph_plane_links *links = &fine->links[z];
    const morph_range nodes = fine->layout.plane[z][colour];
    const uint32_t *group = links->words[colour];
    const int32_t start = local_start(p, colour) - p->nodes[colour].from;
    for (int32_t node = nodes.from; node < nodes.to; node += MORPH_LANES, group += *group)
        for (int variant = 0; variant < fine->variants; variant++) {
            const float *shunt = links->weights[group[1 + variant]].lane;
            for (int lane = 0; lane < MORPH_LANES; lane++)
                if (shunt[lane] > 0) {
                    float *largest = &p->shunt[p->root[start + node + lane]][variant];
                    *largest = shunt[lane] > *largest ? shunt[lane] : *largest;
                }
        }
}

static bool is_held(const pair *p, int32_t light, int32_t heavy, float tie) {
    bool held = false;
    for (int variant = 0; variant < MORPH_MAX_VARIANTS; variant++)
        held |= STRONG * p->shunt[light][variant] > tie + p->shunt[heavy][variant];
    return held;
}

static void follow_leaders(const morph_level *fine, pair *p) {
    for (int32_t node = 0; node < p->count; node++) {
        const int32_t piece = p->root[node] = p->root[p->root[node]];
        p->strongest[piece] =
            p->strongest[node] > p->strongest[piece] ? p->strongest[node] : p->strongest[piece];
        p->degree[piece] += piece != node ? p->degree[node] : 0;
        p->leader[node] = node;
        p->tie[node] = 0;
    }
    memset(p->shunt, 0, (size_t)p->count * sizeof *p->shunt);
    for (int32_t z = p->planes.from; z < p->planes.to; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            find_shunts(fine, p, z, colour);
    for (const link *l = p->weak; l < p->weak + p->weak_count; l++) {
        const int32_t a = p->root[l->a], b = p->root[l->b];
        const int32_t light = p->strongest[a] < p->strongest[b] ? a : b, heavy = a + b - light;
        if (p->strongest[light] < p->strongest[heavy] &&
            l->weight >= STRONG * p->strongest[light] &&
            l->weight >= LEAST_TIE * p->degree[light] && l->weight > p->tie[light] &&
            !is_held(p, light, heavy, l->weight)) {
            p->tie[light] = l->weight;
            p->leader[light] = heavy;
        }
    }
    for (int32_t node = 0; node < p->count; node++)
        p->root[node] = find(p->leader, p->root[node]);
    /* Of two linked pieces in one block, only one can be eliminated. */
    for (const link *l = p->weak; l < p->weak + p->weak_count; l++) {
        const int32_t a = p->root[l->a], b = p->root[l->b];
        if (a != b && !p->kept[a] && !p->kept[b])
            p->kept[p->strongest[a] < p->strongest[b] ? a : b] = true;
    }
}

/* Orders the pieces by colour, then cell. */
static void place_pieces(pair *p, morph_layout *coarse, int32_t z) {
    const int32_t nx = coarse->size[0], cells = nx * coarse->size[1];
    int32_t *pieces = p->leader, count = 0;
    for (int32_t node = 0; node < p->count; node++) {
        pieces[count] = node;
        count += p->root[node] == node && p->cell[node] != WITHIN_BLOCK;
    }
    memset(p->before, 0, 2 * (size_t)cells * sizeof *p->before);
    morph_row_colouring colours = {0};
    for (int32_t i = 0, last_y = -1; i < count; i++) {
        const int32_t piece = pieces[i];
        const int32_t x = (int32_t)(p->cell[piece] & 0xffff) / 2,
                      y = (int32_t)(p->cell[piece] >> 17);
        if (y != last_y)
            colours = morph_layout_colouring(coarse, last_y = y, z);
        const bool eliminated = (x % 2 == colours.parity) & (x < colours.limit) & !p->kept[piece];
        p->place[piece] = eliminated * cells + x + nx * y;
        p->before[p->place[piece]]++;
    }
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        int32_t sum = 0;
        for (int32_t *before = p->before + colour * cells;
             before < p->before + (colour + 1) * cells; before++) {
            sum += *before;
            *before = sum - *before;
        }
        coarse->plane[z][colour] = (morph_range){0, sum};
    }
    for (int32_t i = 0; i < count; i++) {
        const int32_t bin = p->place[pieces[i]];
        p->place[pieces[i]] = p->before[bin]++ << 1 | (bin >= cells);
    }
}

/* A block is named by its first cell. Dummies get a name that none has. */
static void start_pair(const morph_level *fine, pair *p) {
    p->count = 0;
    p->weak_count = 0;
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        p->nodes[colour] = morph_layout_span(&fine->layout, p->planes, colour);
        for (int32_t z = p->planes.from; z < p->planes.to; z++) {
            const morph_range nodes = fine->layout.plane[z][colour];
            uint32_t *cell = p->cell + p->count;
            for (int32_t node = nodes.from; node < nodes.to; node++)
                *cell++ = fine->cell[node] & ~WITHIN_BLOCK;
            for (int32_t node = nodes.to; node < morph_padded(nodes.to); node++)
                *cell++ = WITHIN_BLOCK;
            p->count = (int32_t)(cell - p->cell);
            find_strongest(fine, p, z, colour);
        }
    }
    for (int32_t node = 0, count = p->count, *root = p->root; node < count; node++)
        root[node] = node;
    memset(p->kept, 0, (size_t)p->count);
}

static void aggregate_chunk(void *context, morph_share share) {
    const aggregation *a = context;
    pair *p = &a->pairs[share.thread];
    for (int32_t z = share.planes.from; z < share.planes.to; z += 2) {
        p->planes = (morph_range){z, z + 2 < share.planes.to ? z + 2 : share.planes.to};
        start_pair(a->fine, p);
        for (int32_t plane = p->planes.from; plane < p->planes.to; plane++)
            join_within_blocks(a->fine, p, plane);
        /* A root comes before its nodes, so one pass in order points each at it. */
        if (p->weak_count > 0)
            follow_leaders(a->fine, p);
        else
            for (int32_t node = 0, count = p->count, *root = p->root; node < count; node++)
                root[node] = root[root[node]];
        place_pieces(p, a->coarse, z / 2);
        /* A dummy adds nothing to its parent, and shares that of the node before it. */
        for (int colour = 0, local = 0, place = 0; colour < MORPH_COLOURS; colour++)
            for (int32_t node = p->nodes[colour].from, end = p->nodes[colour].to; node < end;
                 node++, local++) {
                place = p->cell[local] == WITHIN_BLOCK ? place : p->place[p->root[local]];
                a->fine->parent[node] = place;
            }
    }
}

static void equip(pair *p, const morph_level *fine, const morph_layout *coarse) {
    const int64_t nodes = 2 * (int64_t)fine->layout.largest_plane + 1;
    p->root = MORPH_NEW(&p->pool, int32_t, nodes);
    p->leader = MORPH_NEW(&p->pool, int32_t, nodes);
    p->place = MORPH_NEW(&p->pool, int32_t, nodes);
    p->strongest = MORPH_NEW(&p->pool, float, nodes);
    p->degree = MORPH_NEW(&p->pool, float, nodes);
    p->tie = MORPH_NEW(&p->pool, float, nodes);
    p->shunt = morph_pool_allocate(&p->pool, nodes, sizeof *p->shunt);
    p->cell = MORPH_NEW(&p->pool, uint32_t, nodes);
    p->kept = MORPH_NEW(&p->pool, bool, nodes);
    p->before = MORPH_NEW(&p->pool, int32_t, 2 * (int64_t)coarse->size[0] * coarse->size[1]);
}

morph_error *morph_level_aggregate(morph_level *fine, morph_layout *coarse) {
    morph_pool pool = {0};
    const int threads = fine->layout.threads;
    aggregation a = {fine, coarse, MORPH_NEW(&pool, pair, threads)};
    fine->parent = MORPH_NEW(&fine->pool, int32_t, fine->layout.length);
    if (!a.pairs)
        return morph_pool_check(&pool);
    morph_error *error = morph_pool_check(&fine->pool);
    for (int thread = 0; !error && thread < threads; thread++) {
        equip(&a.pairs[thread], fine, coarse);
        error = morph_pool_check(&a.pairs[thread].pool);
    }
    if (!error)
        morph_layout_run(&fine->layout, aggregate_chunk, &a, NULL, 0);
    for (int thread = 0; thread < threads; thread++) {
        error = error ? error : morph_pool_check(&a.pairs[thread].pool);
        morph_pool_release(&a.pairs[thread].pool);
    }
    morph_pool_release(&pool);
    return error;
}
