/* The passes over the lattice's links, eight nodes at a time: the left-hand sides of the flow
 * equations, and the pressure's part in the preconditioner. The including file defines `real` and
 * `real_bits`. */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"

typedef real reals __attribute__((vector_size(MORPH_LANES * sizeof(real)), aligned(4)));
typedef real_bits flags __attribute__((vector_size(MORPH_LANES * sizeof(real)), aligned(4)));
typedef float floats __attribute__((vector_size(MORPH_LANES * sizeof(float)), aligned(4)));
typedef int32_t integers __attribute__((vector_size(MORPH_LANES * sizeof(int32_t)), aligned(4)));
typedef uint32_t words __attribute__((vector_size(MORPH_LANES * sizeof(uint32_t)), aligned(4)));

#define AT(pointer) (*(reals *)(pointer))

#define EACH_GROUP(node, layout, share)                                                            \
    for (int colour = 0; colour < MORPH_COLOURS; colour++)                                         \
        for (int32_t(node) = morph_layout_span(layout, (share).planes, colour).from,               \
            end = morph_layout_span(layout, (share).planes, colour).to;                            \
             (node) < end; (node) += MORPH_LANES)

/* One link of a group. */
typedef struct {
    int64_t first, second; /* its windows */
    words place;
    flags open;
} link;

MORPH_INLINE flags top_bits(words lanes) {
    return __builtin_convertvector((integers)lanes >> 31, flags);
}

MORPH_INLINE link link_of(const morph_link_set *set, int slot) {
    const words lanes = *(const words *)set->lane;
    return (link){set->window[slot], set->window[slot] + set->to_second[slot],
                  lanes >> MORPH_LINK_BITS * slot,
                  top_bits(lanes << (32 - MORPH_LINK_BITS * (slot + 1)))};
}

/* The values at the far ends of a link, from those of its two windows. */
MORPH_INLINE reals pick(link l, reals first, reals second) {
#ifdef MORPH_HAS_CLONES
    if (sizeof(real) == sizeof(float))
        return __builtin_shuffle(first, second, __builtin_convertvector(l.place, flags));
#endif
    const union {
        reals windows[2];
        real at[MORPH_WINDOW];
    } both = {{first, second}};
    const words place = l.place & (MORPH_WINDOW - 1);
    return (reals){both.at[place[0]], both.at[place[1]], both.at[place[2]], both.at[place[3]],
                   both.at[place[4]], both.at[place[5]], both.at[place[6]], both.at[place[7]]};
}

MORPH_INLINE reals far_ends(link l, const real *field) {
    return pick(l, MORPH_LOADED(reals, field + l.first), MORPH_LOADED(reals, field + l.second));
}

MORPH_INLINE reals choose(flags condition, reals yes, reals no) {
    return (reals)((condition & (flags)yes) | (~condition & (flags)no));
}

typedef struct {
    const morph_stokes *stokes;
    const real *in;
    real *out;
    real scale, keep;
    real axial_weight;        /* on a flat grid it includes the diagonals that move along y */
    reals force[MORPH_LINKS]; /* c.F */
} application;

/* A group of nodes at work. */
typedef struct {
    const morph_link_set *set[MORPH_LINK_SETS];
    const real *in[MORPH_UNKNOWNS];
    const reals *force;
    int64_t node;
    reals sum[MORPH_UNKNOWNS];
} group;

/* If every link were closed, the momentum's sum would be this many times u, and the mass's 0. */
static const real ALL_CLOSED = 24;

MORPH_INLINE reals plus(reals a, int sign, reals b) {
    return sign > 0 ? a + b : a - b;
}

/* p + c.u for the link c = `sign_i` along i + `sign_j` along j. What a node sends is rounded alike
 * at both ends of a link, so the rounding of p makes no mass. */
MORPH_INLINE reals sent(const group *g, int64_t node, int i, int sign_i, int j, int sign_j) {
    const reals u = AT(g->in[i] + node);
    return plus(AT(g->in[MORPH_PRESSURE] + node), sign_i,
                sign_j ? plus(u, sign_i * sign_j, AT(g->in[j] + node)) : u);
}

/* What a link adds to t by being open. */
MORPH_INLINE reals opening(const group *g, int number, int i, int sign_i, int j, int sign_j) {
    const link l = link_of(g->set[number / MORPH_LINKS_A_SET], number % MORPH_LINKS_A_SET);
    const reals received = pick(l, sent(g, l.first, i, -sign_i, j, -sign_j),
                                sent(g, l.second, i, -sign_i, j, -sign_j));
    return (reals)(l.open &
                   (flags)((received - sent(g, g->node, i, sign_i, j, sign_j)) - g->force[number]));
}

MORPH_INLINE reals axial_term(const group *g, int axis, int sign) {
    return opening(g, 2 * axis + (sign > 0), axis, sign, axis, 0);
}

/* In the plane of axes i < j. */
MORPH_INLINE reals diagonal_term(const group *g, int i, int sign_i, int j, int sign_j) {
    return opening(g, MORPH_FACES + 4 * (i + j - 1) + (sign_i > 0) + 2 * (sign_j > 0), i, sign_i, j,
                   sign_j);
}

MORPH_INLINE void add_axis(group *g, int axis, real weight) {
    const reals up = axial_term(g, axis, 1), down = axial_term(g, axis, -1);
    g->sum[axis] += weight * (up - down);
    g->sum[MORPH_PRESSURE] += weight * (up + down);
}

MORPH_INLINE void add_plane(group *g, int i, int j) {
    const reals up_up = diagonal_term(g, i, 1, j, 1), down_down = diagonal_term(g, i, -1, j, -1);
    const reals up_down = diagonal_term(g, i, 1, j, -1), down_up = diagonal_term(g, i, -1, j, 1);
    g->sum[i] += (up_up - down_down) + (up_down - down_up);
    g->sum[j] += (up_up - down_down) - (up_down - down_up);
    g->sum[MORPH_PRESSURE] += (up_up + down_down) + (up_down + down_up);
}

MORPH_INLINE void add_wall_terms(group *g, const float *terms, int64_t length) {
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++)
        g->sum[k / 3] +=
            AT(g->in[k % 3] + g->node) *
            __builtin_convertvector(
                *(const floats *)(terms + morph_symmetric_entry(k / 3, k % 3) * length), reals);
}

/* Opens the links that were taken as closed. Returns what that adds to in.out. */
static double open_strays(const application *a, const morph_stray_links *strays) {
    const int64_t length = a->stokes->grid.layout.length;
    double product = 0;
    for (int32_t n = 0; n < strays->count; n++) {
        const morph_stray_link *stray = &strays->link[n];
        const int8_t *c = morph_lattice_links[stray->link];
        const real *own = a->in + stray->node, *far = a->in + stray->end;
        real here = 0, there = 0;
        for (int axis = 0; axis < 3; axis++) {
            here += c[axis] * own[axis * length];
            there += (axis == stray->mirror ? -c[axis] : c[axis]) * far[axis * length];
        }
        const real pressure = own[MORPH_PRESSURE * length];
        const real t =
            (far[MORPH_PRESSURE * length] - there) - (pressure + here) - a->force[stray->link][0];
        const real gain = a->scale * (stray->link < MORPH_FACES ? a->axial_weight : 1) * t;
        for (int axis = 0; axis < 3; axis++)
            if (c[axis] != 0)
                a->out[axis * length + stray->node] += c[axis] * gain;
        a->out[MORPH_PRESSURE * length + stray->node] += gain;
        product += (double)gain * here + (double)gain * pressure;
    }
    return product;
}

MORPH_INLINE double total_of(reals lanes) {
    double total = 0;
    for (int lane = 0; lane < MORPH_LANES; lane++)
        total += lanes[lane];
    return total;
}

MORPH_VECTORIZED static void apply_to_chunk(void *context, morph_share share) {
    enum { SUMMED_IN_LANES = 8 * MORPH_LANES };
    const application a = *(application *)context;
    const morph_stokes *stokes = a.stokes;
    const morph_links *links = &stokes->links;
    const int64_t length = stokes->grid.layout.length;
    const bool flat = stokes->flat;
    reals product = {0};
    double total = 0;
    EACH_GROUP(node, &stokes->grid.layout, share) {
        const int64_t at = node / MORPH_LANES;
        group g = {{links->set[0] + at, links->set[1] + at, links->set[2] + at},
                   .force = a.force,
                   .node = node};
#pragma GCC unroll 4
        for (int part = 0; part < MORPH_UNKNOWNS; part++)
            g.in[part] = a.in + part * length;
        add_axis(&g, 0, a.axial_weight);
        add_axis(&g, 2, a.axial_weight);
        add_plane(&g, 0, 2);
        if (!flat) {
            add_axis(&g, 1, a.axial_weight);
            add_plane(&g, 0, 1);
            add_plane(&g, 1, 2);
        }
        if (stokes->wall_terms)
            add_wall_terms(&g, stokes->wall_terms + node, length);
        const flags is_node = top_bits(*(const words *)g.set[0]->lane);
#pragma GCC unroll 4
        for (int part = 0; part < MORPH_UNKNOWNS; part++) {
            real *out = a.out + part * length + node;
            const reals own = AT(g.in[part] + node);
            const reals sum = part == MORPH_PRESSURE ? g.sum[part] : g.sum[part] + ALL_CLOSED * own;
            reals value = (reals)(is_node & (flags)(a.scale * sum));
            if (a.keep != 0)
                value += a.keep * AT(out);
            if (part != 1 || !flat)
                AT(out) = value;
            product += value * own;
        }
        if (node % SUMMED_IN_LANES == 0) {
            total += total_of(product);
            product = (reals){0};
        }
    }
    share.sums[0] = total + total_of(product) + open_strays(&a, &links->strays[share.chunk]);
}

static double apply(morph_stokes *stokes, void *in, bool forced, double scale, double keep,
                    void *out) {
    const morph_layout *layout = &stokes->grid.layout;
    application a = {stokes,
                     in,
                     out,
                     .scale = (real)scale,
                     .keep = (real)keep,
                     .axial_weight = stokes->flat ? 4 : 2};
    for (int l = 0; l < MORPH_LINKS && forced; l++)
        a.force[l] += (real)morph_lattice_links[l][stokes->axis];
    for (int part = 0; part < MORPH_UNKNOWNS; part++)
        morph_layout_exchange_all(layout, (real *)in + part * (int64_t)layout->length,
                                  sizeof(real));
    double sum;
    morph_layout_run(layout, apply_to_chunk, &a, &sum, 1);
    return sum;
}

typedef struct {
    const morph_stokes *stokes;
    const morph_pressure_step *step;
} pressure_pass;

/* The pressure's gradient is taken from the faces alone. Each stands for links of weight 6, and a
 * little more makes up for the diagonals that pass a closed face. */
static const real FACE_WEIGHT = 6.4f;

MORPH_VECTORIZED static void correct_pressure_of_chunk(void *context, morph_share share) {
    const morph_stokes *stokes = ((pressure_pass *)context)->stokes;
    const morph_pressure_step step = *((pressure_pass *)context)->step;
    const int64_t length = stokes->grid.layout.length;
    const real *darcy = step.darcy, *mass = (const real *)step.residual + MORPH_PRESSURE * length;
    real *pressure = step.pressure, *rest = step.decoupled;
    const reals one = (reals){0} + 1;
    const bool flat = stokes->flat;
    EACH_GROUP(node, &stokes->grid.layout, share) {
        const morph_link_set *set = stokes->links.set[0] + node / MORPH_LANES;
        const reals own = AT(darcy + node), source = AT(mass + node);
        reals faces = (real)(2 * flat) * one;
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            const link down = link_of(set, 2 * axis), up = link_of(set, 2 * axis + 1);
            faces += (reals)(down.open & (flags)one) + (reals)(up.open & (flags)one);
            if (rest && (axis != 1 || !flat))
                AT(rest + axis * length + node) +=
                    FACE_WEIGHT * (choose(up.open, far_ends(up, darcy), own) -
                                   choose(down.open, far_ends(down, darcy), own));
        }
        faces = choose((flags)(faces - one) >> (8 * sizeof(real) - 1), one, faces);
        const reals correction = own + (step.local + step.cramped / faces) * source;
        AT(pressure + node) = rest ? -correction : correction;
        if (rest)
            AT(rest + MORPH_PRESSURE * length + node) = -source;
    }
}

static void correct_pressure(const morph_stokes *stokes, const morph_pressure_step *step) {
    morph_layout_run(&stokes->grid.layout, correct_pressure_of_chunk,
                     &(pressure_pass){stokes, step}, NULL, 0);
}
