/* Solving a small level outright. In rock the deep levels hardly shrink, as they keep the small
 * pieces that a block's face has cut off, and a W-cycle would spend half its time on them.
 *
 * Nodes are eliminated fewest links first. Each is replaced by links among its neighbours (the
 * star-mesh transform), which subtracts nothing, so any contrast keeps its precision. */
#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

typedef struct {
    int32_t node;
    double weight;
} link;

typedef struct {
    link *link;
    int32_t count, room;
    double shunt;
    bool gone;
} star;

/* The elimination of one node. Its links hold their shares of its pivot. */
typedef struct {
    int32_t node, count;
    const link *link;
    double resistance; /* 0 for the last node of a cluster that floats */
} step;

struct morph_factor {
    step *steps;
    int32_t count;
    double *values;
};

typedef struct {
    star *stars;
    int32_t *place; /* of each node among the links of the star in hand, plus 1; else 0 */
    link *spare;    /* what is left of the latest block of links */
    int32_t spare_count;
    double work;
    morph_pool *pool;
} mesh;

static bool make_room(mesh *m, star *s, int32_t room) {
    enum { BLOCK = 8192 };
    if (room <= s->room)
        return true;
    room += room / 2 + 2;
    if (room > m->spare_count) {
        m->spare_count = room + BLOCK;
        m->spare = MORPH_NEW(m->pool, link, m->spare_count);
    }
    if (!m->spare)
        return false;
    if (s->count > 0)
        memcpy(m->spare, s->link, (size_t)s->count * sizeof *s->link);
    s->link = m->spare;
    s->room = room;
    m->spare += room;
    m->spare_count -= room;
    return true;
}

/* Adds `factor` times some links to those of `node`, which loses any link to `leaving`. */
static void merge(mesh *m, int32_t node, const link *links, int32_t count, double factor,
                  int32_t leaving) {
    star *s = &m->stars[node];
    if (!make_room(m, s, s->count + count))
        return;
    int32_t kept = 0;
    for (int32_t i = 0; i < s->count; i++)
        if (s->link[i].node != leaving) {
            m->place[s->link[i].node] = kept + 1;
            s->link[kept++] = s->link[i];
        }
    for (const link *l = links; l < links + count; l++) {
        if (l->node == node)
            continue;
        if (!m->place[l->node]) {
            s->link[kept] = (link){l->node, 0};
            m->place[l->node] = ++kept;
        }
        s->link[m->place[l->node] - 1].weight += factor * l->weight;
    }
    for (int32_t i = 0; i < kept; i++)
        m->place[s->link[i].node] = 0;
    s->count = kept;
    m->work += kept + count;
}

static void enter_plane(mesh *m, const morph_level *level, int variant, int32_t z, int colour) {
    const morph_range nodes = level->layout.plane[z][colour];
    const morph_weights *weights = level->links[z].weights;
    const uint32_t *group = level->links[z].words[colour];
    for (int32_t first = nodes.from; first < nodes.to; first += MORPH_LANES, group += *group) {
        for (int lane = 0; lane < MORPH_LANES; lane++)
            m->stars[first + lane].shunt = weights[group[1 + variant]].lane[lane];
        for (const uint32_t *word = group + 1 + level->variants; word < group + *group;) {
            morph_slot slot;
            word = morph_unpack_slot(word, weights, &slot);
            for (int lane = 0; lane < MORPH_LANES; lane++)
                if (slot.weight[lane] > 0)
                    merge(m, first + lane, &(link){slot.node[lane], slot.weight[lane]}, 1, 1,
                          MORPH_NO_NODE);
        }
    }
}

static step eliminate(mesh *m, int32_t node) {
    star *s = &m->stars[node];
    double pivot = s->shunt;
    for (int32_t i = 0; i < s->count; i++)
        pivot += s->link[i].weight;
    const double resistance = pivot > 0 ? 1 / pivot : 0;
    for (const link *l = s->link; l < s->link + s->count; l++) {
        merge(m, l->node, s->link, s->count, l->weight * resistance, node);
        m->stars[l->node].shunt += l->weight * resistance * s->shunt;
    }
    for (int32_t i = 0; i < s->count; i++)
        s->link[i].weight *= resistance;
    s->gone = true;
    return (step){node, s->count, s->link, resistance};
}

morph_factor *morph_level_factor(const morph_level *level, int variant, double most_work,
                                 morph_pool *pool) {
    const int32_t nodes = level->layout.owned;
    mesh m = {MORPH_NEW(pool, star, nodes), MORPH_NEW(pool, int32_t, nodes), .pool = pool};
    step *steps = MORPH_NEW(pool, step, nodes);
    double *values = MORPH_NEW(pool, double, nodes);
    morph_factor *factor = MORPH_NEW(pool, morph_factor, 1);
    if (!factor)
        return NULL;
    *factor = (morph_factor){steps, 0, values};
    for (int32_t z = 0; z < level->layout.size[2]; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            enter_plane(&m, level, variant, z, colour);
    for (int32_t most = 1; factor->count < nodes; most += 1 + most / 8)
        for (int32_t node = 0; node < nodes; node++) {
            if (m.work > most_work || pool->refused > 0)
                return NULL;
            if (!m.stars[node].gone && m.stars[node].count <= most)
                steps[factor->count++] = eliminate(&m, node);
        }
    return pool->refused > 0 ? NULL : factor;
}

void morph_factor_solve(const morph_factor *factor, bool wide, const void *b, void *x) {
    double *values = factor->values;
    const step *end = factor->steps + factor->count;
    for (int32_t node = 0; node < factor->count; node++)
        values[node] = wide ? ((const double *)b)[node] : ((const float *)b)[node];
    for (const step *s = factor->steps; s < end; s++) {
        const double source = values[s->node];
        for (const link *l = s->link; l < s->link + s->count; l++)
            values[l->node] += l->weight * source;
    }
    for (const step *s = end; s-- > factor->steps;) {
        double value = s->resistance * values[s->node];
        for (const link *l = s->link; l < s->link + s->count; l++)
            value += l->weight * values[l->node];
        values[s->node] = value;
        if (wide)
            ((double *)x)[s->node] = value;
        else
            ((float *)x)[s->node] = (float)value;
    }
}
