/* Evening out the aggregates that are too large to solve. The finest level has none. */
#include "solvers/engines/multigrid/bound_private.h"

#include <stdlib.h>

typedef struct {
    int32_t a, b;
    float weight;
} link;

typedef struct {
    link *item;
    int64_t count, room;
    morph_pool pool;
} link_list;

/* Of each node, as the tree is built and then taken apart from its leaves. */
typedef struct {
    union {
        int32_t set, pruned_before;
    };
    int32_t degree;
    int32_t neighbours; /* their exclusive or, which is the last one once the others are gone */
    float weight;       /* of the link towards the root */
} branch;

/* Those of one pair of planes, the kept nodes first. */
typedef struct {
    branch *item;
    int32_t first[MORPH_COLOURS], kept_end;
} branch_table;

static branch *branch_of(const branch_table *branches, int32_t node) {
    return &branches->item[node - branches->first[node >= branches->kept_end]];
}

static void append(link_list *links, link next) {
    if (links->count == links->room) {
        links->room = 2 * links->room + 1024;
        links->item = morph_pool_resize(&links->pool, links->item, links->room, sizeof next);
    }
    if (links->item)
        links->item[links->count++] = next;
}

static void collect(const morph_routing *routing, int32_t z, int colour, link_list *links) {
    const morph_level *level = routing->level;
    const morph_range nodes = level->layout.plane[z][colour];
    const uint32_t *group = level->links[z].words[colour];
    for (int32_t first = nodes.from; first < nodes.to; first += MORPH_LANES, group += *group) {
        unsigned wanted = 0;
        for (int lane = 0; lane < MORPH_LANES; lane++)
            wanted |= (unsigned)morph_is_in_large_aggregate(routing, first + lane) << lane;
        for (const uint32_t *word = group + 1 + level->variants; wanted && word < group + *group;) {
            morph_slot slot;
            word = morph_unpack_slot(word, level->links[z].weights, &slot);
            for (int32_t lane = 0, node = first; lane < MORPH_LANES; lane++, node++)
                if (wanted >> lane & 1 && slot.weight[lane] > 0 && node < slot.node[lane] &&
                    level->parent[node] == level->parent[slot.node[lane]])
                    append(links, (link){node, slot.node[lane], slot.weight[lane]});
        }
    }
}

static int strongest_first(const void *one, const void *other) {
    const link *a = one, *b = other;
    return a->weight != b->weight ? (a->weight < b->weight) - (a->weight > b->weight)
           : a->a != b->a         ? a->a - b->a
                                  : a->b - b->b;
}

static int32_t set_of(const branch_table *branches, int32_t node) {
    while (branch_of(branches, node)->set != node)
        node = branch_of(branches, node)->set =
            branch_of(branches, branch_of(branches, node)->set)->set;
    return node;
}

/* Kruskal's method. */
static void span(link_list *links, const branch_table *branches) {
    qsort(links->item, (size_t)links->count, sizeof *links->item, strongest_first);
    for (const link *l = links->item; l < links->item + links->count; l++) {
        const int32_t a = set_of(branches, l->a), b = set_of(branches, l->b);
        if (a == b)
            continue;
        branch_of(branches, a)->set = b;
        branch_of(branches, l->a)->degree++;
        branch_of(branches, l->b)->degree++;
        branch_of(branches, l->a)->neighbours ^= l->b;
        branch_of(branches, l->b)->neighbours ^= l->a;
    }
}

/* Takes the leaf off its tree, and whatever that makes a leaf. Each hands what it holds to its last
 * neighbour, and goes on top of the stack whose top is `last`. Returns the new top. */
static int32_t prune(morph_routing *routing, const branch_table *branches, int32_t leaf,
                     int32_t last) {
    for (; branch_of(branches, leaf)->degree == 1; leaf = routing->tree[leaf]) {
        const int32_t next = routing->tree[leaf] = branch_of(branches, leaf)->neighbours;
        routing->potential[next] += routing->potential[leaf];
        branch_of(branches, next)->neighbours ^= leaf;
        branch_of(branches, next)->degree--;
        *branch_of(branches, leaf) = (branch){.pruned_before = last};
        last = leaf;
    }
    return last;
}

static void route(morph_routing *routing, link_list *links, const branch_table *branches) {
    int32_t *tree = routing->tree, last = MORPH_NO_NODE;
    const link *end = links->item + links->count;
    for (const link *l = links->item; l < end; l++) {
        *branch_of(branches, l->a) = (branch){.set = tree[l->a] = l->a};
        *branch_of(branches, l->b) = (branch){.set = tree[l->b] = l->b};
    }
    span(links, branches);
    for (const link *l = links->item; l < end; l++)
        last = prune(routing, branches, l->b, prune(routing, branches, l->a, last));
    /* Across a short periodic box, two links may join the same nodes. */
    for (const link *l = links->item; l < end; l++)
        if (tree[l->a] == l->b || tree[l->b] == l->a)
            branch_of(branches, tree[l->a] == l->b ? l->a : l->b)->weight += l->weight;
    for (int32_t node = last; node != MORPH_NO_NODE;
         node = branch_of(branches, node)->pruned_before) {
        const int32_t next = tree[node];
        if (tree[next] == next)
            routing->potential[next] = 0;
        routing->potential[node] =
            routing->potential[next] + routing->potential[node] / branch_of(branches, node)->weight;
    }
}

typedef struct {
    morph_routing *routing;
    branch *branches; /* room for two planes on each thread */
    link_list *of_thread;
} forest;

/* An aggregate lies within a pair of planes. */
static void route_chunk(void *context, morph_share share) {
    const forest *f = context;
    const morph_layout *layout = &f->routing->level->layout;
    link_list *links = &f->of_thread[share.thread];
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        links->count = z % 2 ? links->count : 0;
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            collect(f->routing, z, colour, links);
        if (!(z % 2 || z == share.planes.to - 1) || !links->item || links->count == 0)
            continue;
        const morph_range *low = layout->plane[z - z % 2], *high = layout->plane[z];
        const int32_t kept = high[MORPH_KEPT].to - low[MORPH_KEPT].from;
        route(f->routing, links,
              &(branch_table){f->branches + (int64_t)share.thread * 2 * layout->largest_plane,
                              {low[MORPH_KEPT].from, low[MORPH_ELIMINATED].from - kept},
                              high[MORPH_KEPT].to});
    }
}

morph_error *morph_route_along_trees(morph_routing *routing, morph_pool *pool) {
    const morph_layout *layout = &routing->level->layout;
    morph_pool scratch = {0};
    routing->tree = MORPH_NEW(pool, int32_t, layout->owned);
    forest f = {routing,
                MORPH_NEW(&scratch, branch, (int64_t)layout->threads * 2 * layout->largest_plane),
                MORPH_NEW(&scratch, link_list, layout->threads)};
    morph_error *error = morph_pool_check(routing->tree ? &scratch : pool);
    if (!error)
        morph_layout_run(layout, route_chunk, &f, NULL, 0);
    for (int thread = 0; f.of_thread && thread < layout->threads; thread++) {
        error = error ? error : morph_pool_check(&f.of_thread[thread].pool);
        morph_pool_release(&f.of_thread[thread].pool);
    }
    morph_pool_release(&scratch);
    return error;
}
