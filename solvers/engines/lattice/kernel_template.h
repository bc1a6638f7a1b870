/* The tuned step, compiled once for each instruction set. The including file defines KERNEL (its
 * name), LANES (nodes in a vector) and TARGET. The vectors are explicit, and not left to
 * MORPH_VECTORIZED, because compilers do not vectorise a loop that scatters its results. */
#include "libmorph/core/simd.h"
#include "solvers/engines/lattice/step_internal.h"

#include <string.h>

#define INLINE TARGET MORPH_INLINE
#define UNROLLED _Pragma("GCC unroll 19")

/* Makes the compiler read again what hangs on `variable`, instead of copying it to the stack. */
#define REREAD(variable) __asm__("" : "+r"(variable))

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

/* The vector whose lane k is at(k). */
#if LANES == 2
#define GATHER(at) ((lanes){at(0), at(1)})
#elif LANES == 4
#define GATHER(at) ((lanes){at(0), at(1), at(2), at(3)})
#else
#define GATHER(at) ((lanes){at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)})
#endif

/* Adding to -0 is exact, so the compiler drops it; adding to +0 is not. */
#define EMPTY_SUM (-(lanes){0})

/* sum + c x for c = -1, 0 or 1, without the multiplication. */
INLINE lanes add_signed(lanes sum, int c, lanes x) {
    return c > 0 ? sum + x : c < 0 ? sum - x : sum;
}

INLINE lanes dot(const int c[3], const lanes v[3]) {
    return add_signed(add_signed(add_signed(EMPTY_SUM, c[0], v[0]), c[1], v[1]), c[2], v[2]);
}

/* Where the slots of one vector of nodes are. Each pointer is that of the first lane. */
typedef struct {
    bool scattered, many_streams;
    double *rest; /* the slots of direction 0 */
    double *base; /* what the links count from */
    const uint32_t *links;
    int64_t stride;
} place;

/* The hardware prefetches only a few streams well, so each access asks for a later one of its kind.
 * A scattered direction has two streams: the neighbours' slots, and the node's own where it bounces
 * back; asking for these pays only with D3Q19. Distances are in slots, and in entries of the table.
 */
enum { SLOTS_AHEAD = 32, LINKS_AHEAD = 576, TABLE_AHEAD = 2048 };

INLINE double *first_slot(const place *at, int i) {
    return i == 0 ? at->rest : at->base + at->links[i - 1];
}

INLINE lanes load(const place *at, int i) {
    if (i == 0 || !at->scattered) {
        lanes f;
        memcpy(&f, first_slot(at, i), sizeof f);
        return f;
    }
    const uint32_t *link = at->links + (i - 1) * LATTICE_BLOCK;
    if (at->many_streams)
        __builtin_prefetch(at->base + link[LINKS_AHEAD]);
#define LINKED(k) at->base[link[k]]
    return GATHER(LINKED);
}

INLINE void store(const place *at, int i, lanes f) {
    if (i == 0 || !at->scattered) {
        double *slot = first_slot(at, i);
        memcpy(slot, &f, sizeof f);
        __builtin_prefetch(slot + SLOTS_AHEAD);
        return;
    }
    const uint32_t *link = at->links + (i - 1) * LATTICE_BLOCK;
    if (i % 2)
        __builtin_prefetch(link + TABLE_AHEAD);
    if (at->many_streams)
        __builtin_prefetch(at->rest + i * at->stride + SLOTS_AHEAD);
    UNROLLED
    for (int k = 0; k < LANES; k++)
        at->base[link[k]] = f[k];
}

/* The constants of a collision, in every lane. Those that hold a weight come in its three values.
 */
typedef struct {
    lanes keep_even, keep_odd, keep_rest, odd_rate;
    lanes force[3], half_force[3];
    lanes isotropic[3], quadratic[3];
} fluid_constants;

INLINE lanes spread(double x) {
    return x - (lanes){0};
}

INLINE fluid_constants spread_fluid(const morph_stencil *stencil, const morph_fluid *fluid) {
    const morph_rates rate = fluid->rate;
    fluid_constants constant = {.keep_even = spread((1 - rate.even) / 2),
                                .keep_odd = spread((1 - rate.odd) / 2),
                                .keep_rest = spread(1 - rate.even),
                                .odd_rate = spread(rate.odd)};
    for (int k = 0; k < 3; k++) {
        constant.force[k] = spread(fluid->force[k]);
        constant.half_force[k] = spread(fluid->force[k] / 2);
        constant.isotropic[k] = spread(rate.even * stencil->weight[k]);
        constant.quadratic[k] = spread(4.5 * rate.even * stencil->weight[k]);
    }
    return constant;
}

INLINE void collide_fluid(const morph_stencil *stencil, const fluid_constants *constant,
                          bool inertia, place at) {
    lanes sum[MAX_DIRECTIONS], difference[MAX_DIRECTIONS];
    const lanes rest = load(&at, 0);
    lanes rho = rest, j[3] = {EMPTY_SUM, EMPTY_SUM, EMPTY_SUM};
    UNROLLED
    for (int i = 1; i < stencil->directions; i += 2) {
        const lanes forth = load(&at, i), back = load(&at, i + 1);
        sum[i] = forth + back;
        difference[i] = forth - back;
        rho += sum[i];
        UNROLLED
        for (int a = 0; a < 3; a++)
            j[a] = add_signed(j[a], stencil->velocity[i][a], difference[i]);
    }
    lanes u[3] = {0}, drive[3] = {0}, u_squared = EMPTY_SUM;
    UNROLLED
    for (int a = 0; a < stencil->dimensions; a++) {
        u[a] = j[a] + constant->half_force[a];
        u_squared += u[a] * u[a];
        drive[a] = constant->odd_rate * j[a] + constant->force[a];
    }
    const lanes isotropic = inertia ? rho - 1.5 * u_squared : rho;
    const lanes share[3] = {constant->isotropic[0] * isotropic, constant->isotropic[1] * isotropic,
                            constant->isotropic[2] * isotropic};
    REREAD(at.links);
    REREAD(at.stride);
    store(&at, 0, constant->keep_rest * rest + share[0]);
    UNROLLED
    for (int i = 1; i < stencil->directions; i += 2) {
        const int *c = stencil->velocity[i], speed = speed_squared(stencil, i);
        lanes even = constant->keep_even * sum[i] + share[speed];
        if (inertia)
            even += constant->quadratic[speed] * (dot(c, u) * dot(c, u));
        const lanes odd =
            constant->keep_odd * difference[i] + 3 * stencil->weight[speed] * dot(c, drive);
        store(&at, i, even - odd);
        store(&at, i + 1, even + odd);
    }
}

typedef struct {
    lanes even, odd, inverse_capacity;
} materials;

/* The population at rest gives what the others take, so that rounding favours neither. */
INLINE void collide_medium(const morph_stencil *stencil, materials rate, place at) {
    lanes sum[MAX_DIRECTIONS], difference[MAX_DIRECTIONS], content = load(&at, 0);
    UNROLLED
    for (int i = 1; i < stencil->directions; i += 2) {
        const lanes forth = load(&at, i), back = load(&at, i + 1);
        sum[i] = forth + back;
        difference[i] = forth - back;
        content += sum[i];
    }
    const lanes target = rate.even * rate.inverse_capacity * content;
    const lanes keep_even = (1 - rate.even) / 2, keep_odd = (1 - rate.odd) / 2;
    lanes moving = EMPTY_SUM;
    REREAD(at.links);
    REREAD(at.stride);
    UNROLLED
    for (int i = 1; i < stencil->directions; i += 2) {
        const lanes even = keep_even * sum[i] + weight_of(stencil, i) * target;
        const lanes odd = keep_odd * difference[i];
        store(&at, i, even - odd);
        store(&at, i + 1, even + odd);
        moving += even;
    }
    store(&at, 0, content - 2 * moving);
}

INLINE materials look_up(const morph_material *table, const uint8_t *phase) {
#define EVEN(k) table[phase[k]].rate.even
#define ODD(k) table[phase[k]].rate.odd
#define INVERSE_CAPACITY(k) table[phase[k]].inverse_capacity
    return (materials){GATHER(EVEN), GATHER(ODD), GATHER(INVERSE_CAPACITY)};
}

typedef enum { CREEPING, INERTIAL, ONE_PHASE, MANY_PHASES } physics;

typedef struct {
    fluid_constants fluid;
    materials only;
    const morph_material *table;
    const uint8_t *phase;
} constants;

INLINE void step_block(const morph_stencil *stencil, physics kind, const constants *constant,
                       int64_t node, place at) {
#pragma GCC unroll 1
    for (int lane = 0; lane < LATTICE_BLOCK; lane += LANES) {
        REREAD(constant);
        REREAD(at.links);
        if (kind == CREEPING || kind == INERTIAL)
            collide_fluid(stencil, &constant->fluid, kind == INERTIAL, at);
        else if (kind == ONE_PHASE)
            collide_medium(stencil, constant->only, at);
        else
            collide_medium(stencil, look_up(constant->table, constant->phase + node + lane), at);
        at.rest += LANES;
        if (at.scattered)
            at.links += LANES;
        else
            at.base += LANES;
    }
}

INLINE void step_task(const morph_stencil *stencil, physics kind, const morph_lattice *lattice,
                      const morph_collision *collision, morph_lattice_task task) {
    constants constant = {.table = collision->materials, .phase = collision->phase};
    if (kind == CREEPING || kind == INERTIAL)
        constant.fluid = spread_fluid(stencil, &collision->fluid);
    else
        constant.only = look_up(collision->materials, (const uint8_t[LANES]){0});
    uint32_t own_links[MAX_DIRECTIONS];
    for (int i = 1; i < stencil->directions; i++)
        own_links[i - 1] = i * lattice->stride;

    const bool odd = task.parity, many_streams = stencil->directions > 9;
    for (int64_t node = task.first; node < task.end; node += LATTICE_BLOCK) {
        const int64_t b = node / LATTICE_BLOCK;
        double *rest = lattice->populations + node;
        double *base = odd ? lattice->populations : rest;
        const uint32_t *links = odd ? lattice->links + lattice->row[b] : own_links;
        if (odd && !block_is_regular(lattice, b))
            step_block(stencil, kind, &constant, node,
                       (place){true, many_streams, rest, base, links, lattice->stride});
        else
            step_block(stencil, kind, &constant, node,
                       (place){false, many_streams, rest, base, links, 0});
    }
}

INLINE void step_fluid(const morph_stencil *stencil, const morph_lattice *lattice,
                       const morph_collision *collision, morph_lattice_task task) {
    if (collision->fluid.inertia)
        step_task(stencil, INERTIAL, lattice, collision, task);
    else
        step_task(stencil, CREEPING, lattice, collision, task);
}

INLINE void step_medium(const morph_stencil *stencil, const morph_lattice *lattice,
                        const morph_collision *collision, morph_lattice_task task) {
    if (collision->phase)
        step_task(stencil, MANY_PHASES, lattice, collision, task);
    else
        step_task(stencil, ONE_PHASE, lattice, collision, task);
}

TARGET void KERNEL(const morph_lattice *lattice, const morph_collision *collision,
                   morph_lattice_task task) {
    const int directions = lattice->stencil->directions;
    if (directions == d3q19.directions)
        step_fluid(&d3q19, lattice, collision, task);
    else if (!collision->materials)
        step_fluid(&d2q9, lattice, collision, task);
    else if (directions == d2q9.directions)
        step_medium(&d2q9, lattice, collision, task);
    else if (directions == d2q5.directions)
        step_medium(&d2q5, lattice, collision, task);
    else
        step_medium(&d3q7, lattice, collision, task);
}
