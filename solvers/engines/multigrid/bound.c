/* By Thomson's principle, any flow that carries a residual r away dissipates at least r.A^-1 r. */
#include "solvers/engines/multigrid/bound_private.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The flow is conserved only to the rounding of floats, which the highest contrast magnifies to
 * less than this. */
static const double ROUNDING = 1.01;

/* A residual in doubles can be so small that its square would leave the range of floats. */
static const double WIDE_SCALE = 0x1p32;

typedef float floats __attribute__((vector_size(MORPH_LANES * sizeof(float)), aligned(4)));
typedef double doubles __attribute__((vector_size(MORPH_LANES * sizeof(double)), aligned(8)));
typedef int32_t integers __attribute__((vector_size(MORPH_LANES * sizeof(int32_t)), aligned(4)));

/* A link within an aggregate leads to a node of rank below the `reach`. On a finest level of two
 * colours that is one of the four eliminated nodes of a block. */
enum { SIZE = MORPH_LARGEST_SOLVED, FULL_REACH = SIZE - 1, BLOCK_REACH = 4 };

/* Until its aggregate is solved, the drop along a link within it is this NaN plus the far rank. */
enum { PENDING = 0x7fc00000 };

/* The aggregates of a group of coarse nodes, one in each lane. Entry (a, b) is the weight between
 * two of their nodes, and (a, a) what is left over at one. */
typedef union {
    floats entry[SIZE][SIZE];
    doubles potential[SIZE];
} aggregates;

/* Those of one coarse plane, the kept ones first. */
typedef struct {
    aggregates *group;
    int32_t first[MORPH_COLOURS], kept_end;
} coarse_plane;

typedef struct {
    morph_routing *routing; /* followed by that of the next level, unless this is the last */
    const void *source;
    aggregates **of_thread;
    int variant;
    bool wide;
} stage;

typedef struct {
    int32_t z, node, count;
    const uint32_t *words;
} group;

/* The eliminated nodes come first, and so rank first in their aggregates. */
#define EACH_GROUP(g, level, planes)                                                               \
    for (int colour = MORPH_ELIMINATED; colour >= MORPH_KEPT; colour--)                            \
        for (int32_t z = (planes).from; z < (planes).to; z++)                                      \
            for (group g = {z, (level)->layout.plane[z][colour].from, 0,                           \
                            (level)->links[z].words[colour]};                                      \
                 ((g).count = (level)->layout.plane[z][colour].to - (g).node) > 0;                 \
                 (g).node += MORPH_LANES, (g).words += *(g).words)

#define EACH_SLOT(slot, level, g)                                                                  \
    for (const uint32_t *(slot) = (g).words + 1 + (level)->variants;                               \
         (slot) < (g).words + *(g).words; (slot) += morph_slot_words(slot))

#define UNROLLED _Pragma("GCC unroll 8")
#define BY_LANE(at)                                                                                \
    { at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7) }
#define EACH_LANE(lane) for (int(lane) = 0; (lane) < MORPH_LANES; (lane)++)
#define EACH_NODE(lane, g) for (int(lane) = 0; (lane) < MORPH_LANES && (lane) < (g).count; (lane)++)

/* As bits. */
MORPH_INLINE unsigned lanes_of(integers flags) {
    uint64_t parts[4];
    flags &= (integers){1, 2, 4, 8, 16, 32, 64, 128};
    memcpy(parts, &flags, sizeof parts);
    const uint64_t pairs = parts[0] | parts[1] | parts[2] | parts[3];
    return (unsigned)(pairs | pairs >> 32);
}

MORPH_INLINE doubles widen(floats values) {
#define VALUE(lane) values[lane]
    return (doubles)BY_LANE(VALUE);
}

MORPH_INLINE floats where(integers condition, floats value) {
    return (floats)(condition & (integers)value);
}

/* All ones where a and b, which are not negative, are equal. */
MORPH_INLINE integers equal(integers a, integers b) {
    return ((a ^ b) - 1) >> 31;
}

MORPH_INLINE integers positive(floats weights) {
    return -(integers)weights >> 31;
}

MORPH_INLINE floats weights_of(const morph_level *level, group g, uint32_t row) {
    return *(const floats *)level->links[g.z].weights[row].lane;
}

MORPH_INLINE integers offsets_of(const uint32_t *slot) {
    const int32_t packed = slot[1] & 1 ? (int32_t)slot[2] : 0x76543210;
    return ((integers){0} + packed) >> (integers){0, 4, 8, 12, 16, 20, 24, 28} & (MORPH_WINDOW - 1);
}

MORPH_INLINE integers far_parents(const morph_level *level, const uint32_t *slot) {
    __builtin_prefetch(level->parent + slot[0] + 4 * MORPH_WINDOW);
    return morph_slot_pick(slot, level->parent);
}

MORPH_INLINE integers far_ranks(const morph_routing *routing, const uint32_t *slot) {
    uint64_t halves[2];
    memcpy(halves, routing->rank + slot[0], sizeof *halves);
    memcpy(halves + 1, routing->rank + morph_slot_second(slot), sizeof *halves);
    const integers at = offsets_of(slot);
#ifdef MORPH_HAS_CLONES
    typedef uint64_t pairs __attribute__((vector_size(sizeof(integers))));
    return __builtin_shuffle((integers)(pairs){halves[0], halves[1]}, at >> 2) >> ((at & 3) << 3) &
           UINT8_MAX;
#else
#define RANK(lane) ((const uint8_t *)halves)[at[lane]]
    return (integers)BY_LANE(RANK);
#endif
}

/* A group's sources less what they drain by themselves, and the drops at which they do. Returns
 * their shunts. */
MORPH_INLINE floats drain(const stage *s, group g, floats *left, floats *ground) {
    const morph_level *level = s->routing->level;
    const floats shunt = weights_of(level, g, g.words[1 + s->variant]);
    *left = s->wide
                ? __builtin_convertvector(
                      WIDE_SCALE * *(const doubles *)((const double *)s->source + g.node), floats)
                : *(const floats *)((const float *)s->source + g.node);
    *ground = (floats){0};
    if (!morph_any_lane((integers)shunt))
        return shunt;
    floats degree = {0};
    EACH_SLOT(slot, level, g) degree += weights_of(level, g, slot[1] >> 4);
    *ground = where(positive(shunt), *left / (shunt + degree));
    *left = *ground * degree + where(~positive(shunt), *left);
    return shunt;
}

MORPH_VECTORIZED static void pass_up(void *context, morph_share share) {
    const stage *s = context;
    const morph_routing *fine = s->routing, *coarse = fine + 1;
    const int32_t *parent = fine->level->parent;
    uint8_t *restrict rank = fine->rank, *restrict children = coarse->children;
    float *restrict source = coarse->source;
    EACH_GROUP(g, fine->level, share.planes) {
        floats left, ground;
        drain(s, g, &left, &ground);
        EACH_NODE (lane, g) {
            const int32_t aggregate = parent[g.node + lane];
            const uint8_t before = rank[g.node + lane] = children[aggregate];
            children[aggregate] = before + (before <= SIZE);
            source[aggregate] += left[lane];
        }
    }
}

MORPH_INLINE double drop_within(const morph_routing *routing, int32_t a, int32_t b) {
    const int32_t *tree = routing->tree;
    return tree && morph_is_in_large_aggregate(routing, a) && tree[a] != b && tree[b] != a
               ? 0
               : routing->potential[a] - routing->potential[b];
}

/* The drop along a link is set on the level at which its ends first share an aggregate. */
MORPH_INLINE double drop_between(const morph_routing *routing, int32_t a, int32_t b) {
    for (; routing->level->parent[a] != routing->level->parent[b]; routing++) {
        a = routing->level->parent[a];
        b = routing->level->parent[b];
    }
    return drop_within(routing, a, b);
}

/* The drops along those links of a slot that `leave` their aggregates, else 0. */
MORPH_INLINE floats drops_across(const morph_routing *coarse, const uint32_t *slot,
                                 const int32_t *own, integers other, integers leave) {
    const uint32_t face = slot[1] >> 1 & 7;
    const integers forwards = (integers){0} - (int32_t)(face % 2);
    const integers at = leave & ((forwards & *(const integers *)own) | (~forwards & other));
    const float *table = coarse->drop[face / 2];
#define DROP(lane) table[at[lane]]
    floats drop = where(leave, (floats)((integers)(floats)BY_LANE(DROP) ^ (~forwards & INT32_MIN)));
    const integers unknown = (0x7f800000 - ((integers)drop & INT32_MAX)) >> 31;
    for (unsigned left = morph_any_lane(unknown) ? lanes_of(unknown) : 0; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        const floats found = (floats){0} + (float)drop_between(coarse, own[lane], other[lane]);
        const integers here = equal((integers){0, 1, 2, 3, 4, 5, 6, 7}, (integers){0} + lane);
        drop = (floats)((integers)where(here, found) | (integers)where(~here, drop));
    }
    return drop;
}

/* Where an aggregate lies in its plane. */
MORPH_INLINE uint32_t place_of(const coarse_plane *plane, int32_t aggregate) {
    return (uint32_t)(aggregate - plane->first[aggregate >= plane->kept_end]);
}

/* Notes the drop through a forward face, from a slot's links that stay within their aggregates and
 * those that leave. A second link through the same face makes it all ones, a NaN. */
MORPH_INLINE void note_drops(const uint32_t *slot, integers stay, integers leave, integers rank,
                             floats drop, integers through[3], integers seen[3]) {
    const uint32_t axis = slot[1] >> 2 & 3;
    through[axis] |= (integers)drop | (stay & (PENDING + rank)) | (seen[axis] & (stay | leave));
    seen[axis] |= stay | leave;
}

/* Takes the flows through a group's shunts and its links to other aggregates off its sources, and
 * enters the rest in the plane. Returns what those flows dissipate. A link is entered from its end
 * of higher rank, which is always a `kept` node. */
MORPH_INLINE floats enter_group(const stage *s, group g, bool kept, int reach,
                                const coarse_plane *plane) {
    const morph_routing *fine = s->routing, *coarse = fine + 1;
    const bool hands_down = reach == FULL_REACH && fine->ground;
    const int32_t *own = fine->level->parent + g.node;
    floats left, ground, row[SIZE] = {{0}};
    integers through[3] = {{0}}, seen[3] = {{0}};
    const floats shunt = drain(s, g, &left, &ground);
    if (morph_any_lane((integers)shunt) || hands_down) {
#define GROUND(lane) coarse->ground[own[lane]]
        const floats inherited = BY_LANE(GROUND);
        left -= shunt * inherited;
        ground += inherited;
    }
    floats dissipation = shunt * ground * ground;
    EACH_SLOT(slot, fine->level, g) {
        const floats weight = weights_of(fine->level, g, slot[1] >> 4);
        const integers other = far_parents(fine->level, slot);
        const integers stay = equal(other, *(const integers *)own) & positive(weight),
                       leave = ~stay & positive(weight);
        const integers rank = kept || hands_down ? far_ranks(fine, slot) : (integers){0};
        UNROLLED for (int a = 0; kept && a < reach; a++) row[a] +=
            where(equal(rank, (integers){0} + a), where(stay, weight));
        const floats drop = drops_across(coarse, slot, own, other, leave);
        left -= weight * drop;
        dissipation += weight * drop * drop / 2;
        if (hands_down && slot[1] >> 1 & 1)
            note_drops(slot, stay, leave, rank, drop, through, seen);
    }
    EACH_NODE (lane, g) {
        const uint32_t place = place_of(plane, own[lane]), b = fine->rank[g.node + lane] % SIZE;
        float *entry = (float *)plane->group[place / MORPH_LANES].entry[b] + place % MORPH_LANES;
        __builtin_prefetch((const char *)(entry + (kept ? 0 : b * MORPH_LANES)) +
                           3 * sizeof(aggregates));
        UNROLLED for (int a = 0; kept && a < reach; a++) entry[a * MORPH_LANES] = row[a][lane];
        entry[b * MORPH_LANES] = left[lane];
    }
    if (hands_down) {
        *(floats *)(fine->ground + g.node) = ground;
        *(doubles *)(fine->potential + g.node) = widen(left);
        for (int axis = 0; axis < 3; axis++)
            *(floats *)(fine->drop[axis] + g.node) = (floats)through[axis];
    }
    return dissipation;
}

/* Removes the nodes one by one, each a star of links that becomes a mesh. That only adds weights,
 * so no contrast harms it. Returns the dissipation, and leaves the potentials, or else zeros. */
MORPH_INLINE doubles even_out(aggregates *all, int reach, bool with_potentials) {
    doubles entry[SIZE][SIZE], dissipation = {0};
    UNROLLED for (int b = 0; b < SIZE; b++)
        UNROLLED for (int a = 0; a <= b; a++) if (a < reach || a == b) {
        entry[b][a] = widen(all->entry[b][a]);
        all->entry[b][a] = (floats){0};
    }
    UNROLLED for (int b = SIZE - 1; b > 0; b--) {
        const int rays = b < reach ? b : reach;
        doubles degree = (doubles){0} + DBL_MIN, *star = entry[b];
        UNROLLED for (int a = 0; a < rays; a++) degree += star[a];
        const doubles resistance = 1 / degree, left = star[b];
        dissipation += left * (star[b] *= resistance);
        UNROLLED for (int a = rays - 1; a >= 0; a--) {
            const doubles share = star[a] *= resistance;
            entry[a][a] += share * left;
            UNROLLED for (int c = 0; c < a; c++) entry[a][c] += share * star[c];
        }
    }
    for (int b = 0; with_potentials && b < SIZE; b++) {
        all->potential[b] = b > 0 ? entry[b][b] : (doubles){0};
        for (int a = 0; a < b; a++)
            all->potential[b] += entry[b][a] * all->potential[a];
    }
    return dissipation;
}

/* Also fills in the pending drops. Returns how many nodes lie in aggregates that are too large to
 * have been solved. */
static int64_t keep_potentials(const morph_routing *fine, morph_range planes,
                               const coarse_plane *plane) {
    int64_t unsolved = 0;
    EACH_GROUP(g, fine->level, planes) EACH_NODE (lane, g) {
        const int32_t node = g.node + lane;
        if (morph_is_in_large_aggregate(fine, node)) {
            unsolved++;
            continue;
        }
        const uint32_t place = place_of(plane, fine->level->parent[node]);
        const double *potential =
            (const double *)plane->group[place / MORPH_LANES].potential + place % MORPH_LANES;
        const double own = fine->potential[node] = potential[fine->rank[node] * MORPH_LANES];
        UNROLLED for (int axis = 0; axis < 3; axis++) {
            uint32_t bits, found;
            memcpy(&bits, &fine->drop[axis][node], sizeof bits);
            memcpy(&found, &(float){(float)(own - potential[bits % SIZE * MORPH_LANES])},
                   sizeof found);
            bits ^= (bits ^ found) & -(uint32_t)(bits - PENDING < SIZE);
            memcpy(&fine->drop[axis][node], &bits, sizeof bits);
        }
    }
    return unsolved;
}

enum { DISSIPATION, UNSOLVED, SUMS };

/* The dissipation is only right on the finest level, where every aggregate is solved. */
MORPH_INLINE void pass_down_within(int reach, const stage *s, morph_share share) {
    const morph_routing *fine = s->routing;
    const morph_level *coarse = fine[1].level;
    const bool hands_down = reach == FULL_REACH && fine->potential;
    doubles across = {0}, within = {0};
    for (int32_t pair = share.planes.from; pair < share.planes.to; pair += 2) {
        const morph_range planes = {pair, pair + 2 < share.planes.to ? pair + 2 : share.planes.to};
        const morph_range *nodes = coarse->layout.plane[coarse->first_own_plane + pair / 2];
        const int32_t kept = morph_padded(nodes[0].to) - nodes[0].from;
        const coarse_plane plane = {
            s->of_thread[share.thread], {nodes[0].from, nodes[1].from - kept}, nodes[0].to};
        const int32_t groups = (morph_padded(nodes[1].to) - plane.first[1]) / MORPH_LANES;
        EACH_GROUP(g, fine->level, planes)
        across += widen(colour == MORPH_KEPT ? enter_group(s, g, true, reach, &plane)
                                             : enter_group(s, g, false, reach, &plane));
        for (int32_t i = 0; i < groups; i++)
            within += even_out(&plane.group[i], reach, hands_down);
        if (!hands_down)
            continue;
        share.sums[UNSOLVED] += (double)keep_potentials(fine, planes, &plane);
        memset(plane.group, 0, (size_t)groups * sizeof *plane.group);
    }
    EACH_LANE (lane)
        share.sums[DISSIPATION] += across[lane] + within[lane];
}

MORPH_VECTORIZED static void pass_down(void *context, morph_share share) {
    pass_down_within(FULL_REACH, context, share);
}

MORPH_VECTORIZED static void pass_down_blocks(void *context, morph_share share) {
    pass_down_within(BLOCK_REACH, context, share);
}

/* On the last level each node drains all of its source, or floats and has none but rounding. */
static void drain_last(void *context, morph_share share) {
    const stage *s = context;
    EACH_GROUP(g, s->routing->level, share.planes) {
        floats left, ground;
        const floats shunt = drain(s, g, &left, &ground);
        EACH_LANE (lane)
            share.sums[DISSIPATION] += (double)shunt[lane] * ground[lane] * ground[lane];
        if (s->routing->ground)
            *(floats *)(s->routing->ground + g.node) = ground;
    }
}

static morph_error *descend(stage *s, morph_pool *pool, double *dissipation) {
    const morph_layout *layout = &s->routing->level->layout;
    morph_pool scratch = {0};
    s->of_thread = MORPH_NEW(&scratch, aggregates *, layout->threads);
    for (int thread = 0; s->of_thread && thread < layout->threads; thread++)
        s->of_thread[thread] = MORPH_NEW(&scratch, aggregates,
                                         s->routing[1].level->layout.largest_plane / MORPH_LANES);
    double sums[SUMS] = {0};
    morph_error *error = morph_pool_check(&scratch);
    if (!error)
        morph_layout_run(layout,
                         !s->routing->ground && s->routing->level->two_coloured ? pass_down_blocks
                                                                                : pass_down,
                         s, sums, SUMS);
    morph_pool_release(&scratch);
    if (!error && sums[UNSOLVED] > 0)
        error = morph_route_along_trees(s->routing, pool);
    *dissipation = sums[DISSIPATION];
    return error;
}

static morph_routing equip(const morph_level *level, bool finest, morph_pool *pool) {
    const int32_t length = level->layout.length;
    morph_routing routing = {level, .rank = MORPH_NEW(pool, uint8_t, length + sizeof(integers))};
    if (finest)
        return routing;
    routing.children = MORPH_NEW(pool, uint8_t, length);
    routing.source = memset(level->b, 0, (size_t)length * sizeof(float));
    routing.ground = level->x;
    routing.potential = MORPH_NEW(pool, double, length);
    for (int axis = 0; axis < 3; axis++) {
        float *drop = routing.drop[axis] = MORPH_NEW(pool, float, length);
        if (drop) /* those of the neighbouring slabs are not known */
            memset(drop + level->layout.owned, 0xff,
                   (size_t)(length - level->layout.owned) * sizeof *drop);
    }
    return routing;
}

morph_error *morph_multigrid_bound(morph_multigrid *multigrid, int variant, const void *residual,
                                   double *bound) {
    const int last = multigrid->levels - 1;
    morph_pool pool = {0};
    morph_routing routing[MORPH_MAX_LEVELS];
    stage stages[MORPH_MAX_LEVELS];
    for (int depth = 0; depth <= last; depth++) {
        routing[depth] = equip(&multigrid->level[depth], depth == 0, &pool);
        stages[depth] = (stage){&routing[depth], depth ? routing[depth].source : residual,
                                .variant = variant, .wide = depth == 0 && multigrid->wide};
    }
    morph_error *error = morph_pool_check(&pool);
    for (int depth = 0; depth < last && !error; depth++) {
        const morph_level *level = routing[depth].level;
        morph_layout_run(&level->layout, pass_up, &stages[depth], NULL, 0);
        if (level->layout.team && !level[1].layout.team)
            morph_level_join(level + 1, level->layout.team, routing[depth + 1].source,
                             sizeof(float));
    }
    *bound = INFINITY;
    if (!error && !multigrid->level[last].linked) {
        morph_layout_run(&multigrid->level[last].layout, drain_last, &stages[last], bound, 1);
        for (int depth = last - 1; depth >= 0 && !error; depth--)
            error = descend(&stages[depth], &pool, bound);
    }
    /* The cycle's vectors were borrowed, and it counts on finite values at their dummies. */
    for (int depth = 1; depth <= last; depth++) {
        const size_t borrowed = (size_t)routing[depth].level->layout.length * sizeof(float);
        memset(routing[depth].source, 0, borrowed);
        memset(routing[depth].ground, 0, borrowed);
    }
    *bound = isnan(*bound) ? INFINITY
                           : ROUNDING * *bound / (multigrid->wide ? WIDE_SCALE * WIDE_SCALE : 1);
    morph_pool_release(&pool);
    return error;
}
