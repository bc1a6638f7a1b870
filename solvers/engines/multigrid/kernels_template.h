/* The passes over a level, eight nodes at a time. The including file defines `real`,
 * `real_bits` and FIELDS. */
#ifndef MORPH_MULTIGRID_KERNELS_TEMPLATE_H
#define MORPH_MULTIGRID_KERNELS_TEMPLATE_H

#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

typedef real reals __attribute__((vector_size(MORPH_LANES * sizeof(real)), aligned(sizeof(real))));
typedef real_bits reals_bits __attribute__((vector_size(MORPH_LANES * sizeof(real))));
typedef float floats
    __attribute__((vector_size(MORPH_LANES * sizeof(float)), aligned(sizeof(float))));

#define AT(pointer) (*(reals *)(pointer))

/* One pass. `b` is the right-hand side, `x` the field that is read. */
typedef struct {
    const morph_level *level;
    int variant, colour;
    const real *b;
    real *x, *out;
    real factor;
} pass;

/* A group of nodes, and the way to the next of its plane. */
typedef struct {
    const uint32_t *words;
    const morph_weights *weights;
    int32_t node, end;
} group;

MORPH_INLINE group first_group(const morph_level *level, int32_t z, int colour) {
    const morph_range nodes = level->layout.plane[z][colour];
    return (group){level->links[z].words[colour], level->links[z].weights, nodes.from, nodes.to};
}

#define EACH_GROUP(g, p, share, colour)                                                            \
    for (int32_t z = (share).planes.from; z < (share).planes.to; z++)                              \
        for (group g = first_group((p).level, z, colour); (g).node < (g).end;                      \
             (g).node += MORPH_LANES, (g).words += *(g).words)

MORPH_INLINE reals widen(const float *values) {
    return __builtin_convertvector(*(const floats *)values, reals);
}

#define EACH_FIELD(f) _Pragma("GCC unroll 3") for (int(f) = 0; (f) < FIELDS; (f)++)

/* Where field `f` starts in a vector of this level. */
MORPH_INLINE int64_t start_of(const morph_level *level, int f) {
    return f * (int64_t)level->layout.length;
}

#define OF(vector, f, node) AT((vector) + start_of(p.level, f) + (node))

MORPH_INLINE reals shunt(pass p, group g, int f) {
    return widen(g.weights[g.words[1 + (p.level->variants > f ? p.variant + f : p.variant)]].lane);
}

/* The values of field `f` at the far ends of a slot's links. For floats on x86-64, a shuffle of the
 * two windows is several times faster than eight loads. */
MORPH_INLINE reals far_ends(pass p, const uint32_t *slot, bool scattered, int f) {
    const real *x = p.x + start_of(p.level, f);
    if (!scattered)
        return AT(x + slot[0]);
#ifdef MORPH_HAS_CLONES
    typedef uint32_t words __attribute__((vector_size(MORPH_LANES * sizeof(uint32_t))));
    const words offsets = ((words){0} + slot[2]) >> (words){0, 4, 8, 12, 16, 20, 24, 28};
    if (sizeof(real) == sizeof(float))
        return __builtin_shuffle(MORPH_LOADED(reals, x + slot[0]), MORPH_LOADED(reals, x + slot[3]),
                                 __builtin_convertvector(offsets, reals_bits));
#endif
#define END(lane) x[morph_slot_end(slot, lane)]
    return (reals){END(0), END(1), END(2), END(3), END(4), END(5), END(6), END(7)};
#undef END
}

/* Adds weight x (own - far end), or just weight x far end if `own` is NULL. */
MORPH_INLINE void add_slot(pass p, const uint32_t *slot, bool scattered, reals weight,
                           const reals *own, reals sum[FIELDS]) {
    EACH_FIELD(f) {
        const reals ends = far_ends(p, slot, scattered, f);
        sum[f] += weight * (own ? own[f] - ends : ends);
    }
}

/* The same over a group, with one branch a slot for all fields. Returns the sum of the weights. */
MORPH_INLINE reals add_links(pass p, group g, const reals *own, reals sum[FIELDS]) {
    reals weights = {0};
    for (const uint32_t *slot = g.words + 1 + p.level->variants; slot < g.words + *g.words;) {
        const reals weight = widen(g.weights[slot[1] >> 4].lane);
        weights += weight;
        if (slot[1] & 1) {
            add_slot(p, slot, true, weight, own, sum);
            slot += 4;
        } else {
            add_slot(p, slot, false, weight, own, sum);
            slot += 2;
        }
    }
    return weights;
}

/* The left-hand side. Taking differences first keeps its rounding error to a share of the flux,
 * however small that is beside the values. */
MORPH_INLINE void find_outflow(pass p, group g, reals outflow[FIELDS]) {
    reals own[FIELDS];
    EACH_FIELD(f) {
        own[f] = OF(p.x, f, g.node);
        outflow[f] = shunt(p, g, f) * own[f];
    }
    add_links(p, g, own, outflow);
}

/* 0 where the diagonal is: at dummies, and at a cluster that floats. */
MORPH_INLINE reals divide(reals flux, reals diagonal) {
    const reals_bits positive = -(reals_bits)diagonal >> (8 * sizeof(real) - 1);
    return (reals)((reals_bits)(flux / diagonal) & positive);
}

MORPH_INLINE reals smoothing_step(pass p, group g, int f, reals residual) {
    return divide(residual, widen(p.level->degree + g.node) + shunt(p, g, f));
}

/* A sum of products: short stretches in lanes, their totals in a double. */
typedef struct {
    reals lanes;
    double total;
    int count;
} accumulator;

MORPH_INLINE double settle(accumulator *sum) {
    for (int lane = 0; lane < MORPH_LANES; lane++)
        sum->total += sum->lanes[lane];
    sum->lanes = (reals){0};
    return sum->total;
}

MORPH_INLINE void accumulate(accumulator *sum, reals products) {
    sum->lanes += products;
    if (++sum->count % 32 == 0)
        settle(sum);
}

/* Kept nodes: smooths a field of zeros. */
MORPH_VECTORIZED static void start_kept(void *context, morph_share share) {
    const pass p = *(pass *)context;
    EACH_GROUP(g, p, share, MORPH_KEPT) {
        EACH_FIELD(f) {
            OF(p.x, f, g.node) = smoothing_step(p, g, f, OF(p.b, f, g.node));
        }
    }
}

/* Eliminated nodes: satisfies their equations. A NULL `b` is 0. */
MORPH_VECTORIZED static void eliminate(void *context, morph_share share) {
    const pass p = *(pass *)context;
    EACH_GROUP(g, p, share, MORPH_ELIMINATED) {
        reals inflow[FIELDS];
        EACH_FIELD(f) {
            inflow[f] = p.b ? OF(p.b, f, g.node) : (reals){0};
        }
        const reals links = add_links(p, g, NULL, inflow);
        EACH_FIELD(f) {
            OF(p.x, f, g.node) = divide(inflow[f], links + shunt(p, g, f));
        }
    }
}

/* Kept nodes: `out` gets the smoothed field. Sums b.out. */
MORPH_VECTORIZED static void smooth_kept(void *context, morph_share share) {
    const pass p = *(pass *)context;
    accumulator sum = {0};
    EACH_GROUP(g, p, share, MORPH_KEPT) {
        reals outflow[FIELDS];
        find_outflow(p, g, outflow);
        EACH_FIELD(f) {
            const reals b = OF(p.b, f, g.node);
            const reals smoothed = OF(p.x, f, g.node) + smoothing_step(p, g, f, b - outflow[f]);
            OF(p.out, f, g.node) = smoothed;
            if (FIELDS == 1)
                accumulate(&sum, b * smoothed);
        }
    }
    share.sums[0] = settle(&sum);
}

/* Zeroes the part of `out`, on the next level, that lies under these planes. */
MORPH_INLINE void clear_below(pass p, morph_share share) {
    const morph_level *coarse = p.level + 1;
    const morph_range planes = {coarse->first_own_plane + share.planes.from / 2,
                                coarse->first_own_plane + (share.planes.to + 1) / 2};
    for (int i = 0; i < MORPH_COLOURS * FIELDS; i++) {
        const morph_range span = morph_layout_span(&coarse->layout, planes, i % MORPH_COLOURS);
        memset(p.out + start_of(coarse, i / MORPH_COLOURS) + span.from, 0,
               (size_t)(span.to - span.from) * sizeof(real));
    }
}

/* Nodes of the first `colour` + 1 colours: `out`, on the next level, gets the sums of their
 * residuals. */
MORPH_VECTORIZED static void restrict_residual(void *context, morph_share share) {
    const pass p = *(pass *)context;
    const morph_level *coarse = p.level + 1;
    clear_below(p, share);
    const int32_t *parent = p.level->parent;
    for (int colour = 0; colour <= p.colour; colour++)
        EACH_GROUP(g, p, share, colour) {
            reals outflow[FIELDS];
            find_outflow(p, g, outflow);
            EACH_FIELD(f) {
                const reals residual = OF(p.b, f, g.node) - outflow[f];
                real *out = p.out + start_of(coarse, f);
                for (int lane = 0; lane < MORPH_LANES; lane++)
                    out[parent[g.node + lane]] += residual[lane];
            }
        }
}

MORPH_INLINE reals of_parents(const real *coarse, const int32_t *at) {
    return (reals){coarse[at[0]], coarse[at[1]], coarse[at[2]], coarse[at[3]],
                   coarse[at[4]], coarse[at[5]], coarse[at[6]], coarse[at[7]]};
}

/* Kept nodes: adds `factor` times their parents' values in `b`. */
MORPH_VECTORIZED static void prolong(void *context, morph_share share) {
    const pass p = *(pass *)context;
    const morph_range span = morph_layout_span(&p.level->layout, share.planes, MORPH_KEPT);
    for (int32_t node = span.from; node < span.to; node += MORPH_LANES) {
        EACH_FIELD(f) {
            OF(p.x, f, node) +=
                p.factor * of_parents(p.b + start_of(p.level + 1, f), p.level->parent + node);
        }
    }
}

/* Kept nodes: out = b. */
static void copy_kept(void *context, morph_share share) {
    const pass p = *(pass *)context;
    const morph_range span = morph_layout_span(&p.level->layout, share.planes, MORPH_KEPT);
    EACH_FIELD(f) {
        const int64_t first = start_of(p.level, f) + span.from;
        memcpy(p.out + first, p.b + first, (size_t)(span.to - span.from) * sizeof(real));
    }
}

#endif
