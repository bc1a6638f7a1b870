/* Building the next level: its links and shunts are the sums of those of its pieces. */
#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

/* A level this small is held whole by every member of a team. */
enum { SHARED_NODES = 8192 };

/* A link of a coarse node through one face. Nearly always it is the only one; others follow it in
 * a chain, which ends with `next` 0. */
typedef struct {
    int32_t node, next;
    float weight;
} link;

/* One coarse plane being summed. Its nodes are numbered locally, the kept ones first. */
typedef struct {
    link *links; /* MORPH_FACES for each node, then the chains */
    int64_t link_count, link_room;
    float *shunts; /* `stride` for each variant */
    int32_t stride, offset[MORPH_COLOURS];
    morph_pool pool;
} plane_sums;

typedef struct {
    morph_level *fine, *coarse;
    morph_packer *packers;
    plane_sums *sums;
    const float *mobility; /* NULL, unless the pieces are known and only their links are new */
} coarsening;

/* Turns the places of the parents of plane `z` into nodes of the coarse plane `coarse_z`. */
static void resolve_parents(const coarsening *c, int32_t z, int32_t coarse_z) {
    const morph_range *pieces = c->coarse->layout.plane[coarse_z];
    const int32_t first[MORPH_COLOURS] = {pieces[0].from, pieces[1].from};
    int32_t *parent = c->fine->parent;
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        const morph_range nodes =
            morph_layout_span(&c->fine->layout, (morph_range){z, z + 1}, colour);
        for (int32_t node = nodes.from; node < nodes.to; node++)
            parent[node] = (parent[node] & 1 ? first[1] : first[0]) + (parent[node] >> 1);
    }
}

static void resolve_chunk(void *context, morph_share share) {
    const coarsening *c = context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        resolve_parents(c, z, c->coarse->first_own_plane + z / 2);
}

static void resolve_all_parents(coarsening *c) {
    const morph_layout *layout = &c->fine->layout;
    morph_layout_exchange_all(layout, c->fine->parent, sizeof *c->fine->parent);
    morph_layout_run(layout, resolve_chunk, c, NULL, 0);
    if (layout->team) {
        resolve_parents(c, -1, c->coarse->first_own_plane - 1);
        resolve_parents(c, layout->size[2], c->coarse->first_own_plane + (layout->size[2] + 1) / 2);
    }
}

static void add_to_chain(plane_sums *sums, int64_t at, int32_t node, float weight) {
    while (sums->links[at].node != node && sums->links[at].next)
        at = sums->links[at].next;
    if (sums->links[at].node == node) {
        sums->links[at].weight += weight;
        return;
    }
    if (sums->link_count == sums->link_room) {
        link *larger =
            morph_pool_resize(&sums->pool, sums->links, 2 * sums->link_room, sizeof *larger);
        if (!larger)
            return;
        sums->links = larger;
        sums->link_room *= 2;
    }
    sums->links[at].next = (int32_t)sums->link_count;
    sums->links[sums->link_count++] = (link){node, 0, weight};
}

typedef float floats __attribute__((vector_size(MORPH_LANES * sizeof(float)), aligned(4)));

/* Adds the links of a slot that join two pieces. `local` has the pieces of its own nodes. */
MORPH_INLINE void add_slot(const coarsening *c, plane_sums *sums, int32_t node,
                           const uint32_t *slot, floats weight, const int32_t local[MORPH_LANES]) {
    const morph_lanes other = morph_slot_pick(slot, c->fine->parent);
    const morph_lanes apart = -(other ^ *(const morph_lanes *)(c->fine->parent + node)) >> 31;
    weight = (floats)((morph_lanes)weight & apart);
    if (!morph_any_lane((morph_lanes)weight))
        return;
    if (c->mobility) {
        const floats own = *(const floats *)(c->mobility + node),
                     far = (floats)morph_slot_pick(slot, c->mobility);
        weight *= 2 * (own * far) / (own + far);
    }
    const int face = (int)(slot[1] >> 1 & 7);
    float weights[MORPH_LANES];
    int32_t ends[MORPH_LANES];
    *(floats *)weights = weight;
    *(morph_lanes *)ends = other;
    for (int lane = 0; lane < MORPH_LANES; lane++) {
        const int64_t at = MORPH_FACES * (int64_t)local[lane] + face;
        link *first = &sums->links[at];
        const int32_t crosses = -(weights[lane] > 0), change = crosses & (first->node ^ ends[lane]);
        if (change & -(first->weight > 0)) {
            add_to_chain(sums, at, ends[lane], weights[lane]);
        } else {
            first->node ^= change;
            first->weight += weights[lane];
        }
    }
}

MORPH_INLINE void add_shunts(const morph_level *fine, plane_sums *sums,
                             const morph_weights *weights, const uint32_t *group,
                             const int32_t local[MORPH_LANES]) {
    for (int variant = 0; variant < fine->variants; variant++) {
        const float *shunt = weights[group[1 + variant]].lane;
        float *sum = sums->shunts + variant * sums->stride;
        if (morph_any_lane(*(const morph_lanes *)shunt))
            for (int lane = 0; lane < MORPH_LANES; lane++)
                sum[local[lane]] += shunt[lane];
    }
}

MORPH_VECTORIZED static void add_fine_plane(const coarsening *c, plane_sums *sums, int32_t z,
                                            int colour) {
    const morph_level *fine = c->fine;
    const morph_weights *weights = fine->links[z].weights;
    const morph_range nodes = fine->layout.plane[z][colour];
    const uint32_t *group = fine->links[z].words[colour];
    const int32_t *parent = fine->parent, kept = c->coarse->layout.kept;
    const int32_t offset[MORPH_COLOURS] = {sums->offset[0], sums->offset[1]};
    for (int32_t node = nodes.from; node < nodes.to; node += MORPH_LANES, group += *group) {
        int32_t local[MORPH_LANES];
#pragma omp simd
        for (int lane = 0; lane < MORPH_LANES; lane++)
            local[lane] =
                parent[node + lane] + (parent[node + lane] < kept ? offset[0] : offset[1]);
        if (!c->mobility) {
            for (int lane = 0; lane < MORPH_LANES && node + lane < nodes.to; lane++)
                c->coarse->cell[parent[node + lane]] = fine->cell[node + lane] >> 1 & 0x7fff7fff;
            add_shunts(fine, sums, weights, group, local);
        }
        for (const uint32_t *slot = group + 1 + fine->variants; slot < group + *group;
             slot += morph_slot_words(slot))
            add_slot(c, sums, node, slot, *(const floats *)weights[slot[1] >> 4].lane, local);
    }
}

static void pack_face(morph_packer *packer, const plane_sums *sums, int32_t local, int face) {
    static const link none = {0};
    const link *at[MORPH_LANES];
    for (int lane = 0; lane < MORPH_LANES; lane++)
        at[lane] = &sums->links[MORPH_FACES * (local + lane) + face];
    for (int32_t more = 1; more;) {
        int32_t node[MORPH_LANES];
        float weight[MORPH_LANES];
        more = 0;
        for (int lane = 0; lane < MORPH_LANES; lane++) {
            node[lane] = at[lane]->node;
            weight[lane] = at[lane]->weight;
            more |= at[lane]->next;
            at[lane] = at[lane]->next ? &sums->links[at[lane]->next] : &none;
        }
        morph_pack_slot(packer, face, node, weight);
    }
}

static void build_plane(const coarsening *c, int32_t z, int thread) {
    plane_sums *sums = &c->sums[thread];
    morph_packer *packer = &c->packers[thread];
    const morph_range *nodes = c->coarse->layout.plane[z];
    const int32_t kept = morph_padded(nodes[MORPH_KEPT].to) - nodes[MORPH_KEPT].from;
    sums->offset[MORPH_KEPT] = -nodes[MORPH_KEPT].from;
    sums->offset[MORPH_ELIMINATED] = kept - nodes[MORPH_ELIMINATED].from;
    sums->stride = morph_padded(nodes[MORPH_ELIMINATED].to) + sums->offset[MORPH_ELIMINATED];
    sums->link_count = MORPH_FACES * (int64_t)sums->stride;
    memset(sums->links, 0, (size_t)sums->link_count * sizeof *sums->links);
    memset(sums->shunts, 0, (size_t)sums->stride * MORPH_MAX_VARIANTS * sizeof *sums->shunts);

    const int32_t first = 2 * (z - c->coarse->first_own_plane);
    for (int32_t fine_z = first; fine_z < first + 2 && fine_z < c->fine->layout.size[2]; fine_z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            add_fine_plane(c, sums, fine_z, colour);

    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        for (int32_t node = nodes[colour].from; node < nodes[colour].to; node += MORPH_LANES) {
            const int32_t local = node + sums->offset[colour];
            morph_pack_group(packer, z, node, sums->shunts + local, sums->stride);
            for (int face = 0; face < MORPH_FACES; face++)
                pack_face(packer, sums, local, face);
            morph_pack_end_group(packer);
        }
}

static void build_chunk(void *context, morph_share share) {
    const coarsening *c = context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        build_plane(c, z, share.thread);
    morph_pack_end_chunk(&c->packers[share.thread], share);
}

static morph_error *build_links(coarsening *c) {
    if (c->coarse->layout.team == c->fine->layout.team) {
        morph_layout_run(&c->coarse->layout, build_chunk, c, NULL, 0);
        return NULL;
    }
    const int32_t own_planes = (c->fine->layout.size[2] + 1) / 2;
    for (int32_t z = 0; z < own_planes; z++)
        build_plane(c, c->coarse->first_own_plane + z, 0);
    return morph_level_share(c->coarse, c->fine->layout.team, c->packers, own_planes);
}

static morph_error *sum_links(morph_level *fine, const float *mobility, morph_level *coarse) {
    morph_pool scratch = {0};
    const int threads = coarse->layout.threads;
    const int64_t nodes = coarse->layout.largest_plane;
    coarsening c = {fine, coarse, NULL, MORPH_NEW(&scratch, plane_sums, threads), mobility};
    morph_error *error = morph_packers_start(coarse, &c.packers, &scratch);
    for (int thread = 0; !error && thread < threads; thread++) {
        plane_sums *sums = &c.sums[thread];
        sums->link_room = (MORPH_FACES + 1) * nodes + 1;
        sums->links = MORPH_NEW(&sums->pool, link, sums->link_room);
        sums->shunts = MORPH_NEW(&sums->pool, float, MORPH_MAX_VARIANTS *nodes);
        error = morph_pool_check(&sums->pool);
    }
    if (!error && !mobility)
        resolve_all_parents(&c);
    if (!error)
        error = build_links(&c);
    for (int thread = 0; c.sums && thread < threads; thread++) {
        error = error ? error : morph_pool_check(&c.sums[thread].pool);
        morph_pool_release(&c.sums[thread].pool);
    }
    error = morph_packers_finish(coarse, c.packers, error);
    morph_pool_release(&scratch);
    return error;
}

/* Slabs of one cell each can shrink no further apart. */
static bool is_to_be_shared(const morph_layout *layout) {
    if (!layout->team)
        return false;
    int64_t nodes = 0;
    for (int32_t z = 0; z < layout->size[2]; z++)
        nodes += layout->plane[z][MORPH_KEPT].to + layout->plane[z][MORPH_ELIMINATED].to;
    return morph_team_count(layout->team, nodes) <= SHARED_NODES ||
           (layout->size[0] * layout->size[1] == 1 && layout->all_planes == layout->team->size);
}

morph_error *morph_level_coarsen(morph_level *fine, morph_level *coarse) {
    const morph_layout *layout = &fine->layout;
    const int32_t size[3] = {(layout->size[0] + 1) / 2, (layout->size[1] + 1) / 2,
                             (layout->size[2] + 1) / 2};
    coarse->variants = fine->variants;
    morph_error *error =
        morph_layout_start(&coarse->layout, size, layout->periodic, layout->team, &coarse->pool);
    if (!error)
        error = morph_level_aggregate(fine, &coarse->layout);
    if (!error)
        error = is_to_be_shared(&coarse->layout)
                    ? morph_level_spread(coarse)
                    : morph_layout_finish(&coarse->layout, &coarse->pool);
    if (!error)
        error = sum_links(fine, NULL, coarse);
    return error;
}

morph_error *morph_level_reweigh(morph_level *fine, morph_level *coarse, const float *mobility,
                                 morph_level *twin) {
    *twin = (morph_level){coarse->layout, .variants = 1, .first_own_plane = coarse->first_own_plane,
                          .contributed = {coarse->contributed[0], coarse->contributed[1]}};
    morph_error *error = sum_links(fine, mobility, twin);
    if (!error)
        memcpy(twin->cell, coarse->cell, (size_t)coarse->layout.length * sizeof *twin->cell);
    return error;
}
