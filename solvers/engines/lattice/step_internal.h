/* Time steps, in lattice units. Both collisions relax the even and the odd part of each pair of
 * populations at a rate of its own (TRT); BGK is the case of equal rates. */
#ifndef MORPH_LATTICE_STEP_INTERNAL_H
#define MORPH_LATTICE_STEP_INTERNAL_H

#include "solvers/engines/lattice/lattice_internal.h"

typedef struct {
    double even, odd; /* 1 / tau+ and 1 / tau- */
} morph_rates;

/* Populations are held as differences from fluid at rest. With rho their sum, j their momentum and
 * u = j + F/2, the equilibrium is the incompressible one of He and Luo (1997):
 *     even part  w (rho + 9/2 (c.u)^2 - 3/2 u^2), without the squares in creeping flow
 *     odd part   3 w c.(j + tau- F) */
typedef struct {
    morph_rates rate;
    double force[3];
    bool inertia;
} morph_fluid;

/* The populations sum to capacity x T. A moving one has the equilibrium w T in every phase, which
 * keeps T and the flux continuous; the one at rest holds the remainder. */
typedef struct {
    morph_rates rate;
    double inverse_capacity; /* at most 1 */
} morph_material;

/* Changes the populations that are about to enter the task's nodes. */
typedef void morph_boundary(const void *context, morph_lattice_task task);

/* A fluid (D2Q9, D3Q19) if `materials` is NULL; else a conducting medium (D2Q5, D2Q9, D3Q7). */
typedef struct {
    morph_fluid fluid;
    const morph_material *materials;
    const uint8_t *phase; /* into `materials`, for whole blocks of nodes; NULL if there is one */
    morph_boundary *boundary; /* acts once on the outcome of each step; may be NULL */
    const void *context;
} morph_collision;

/* Collides and streams the nodes of one task. */
typedef void morph_kernel(const morph_lattice *lattice, const morph_collision *collision,
                          morph_lattice_task task);

/* The same source at each vector width. All round alike. The last two exist on x86-64 only. */
morph_kernel morph_kernel_baseline, morph_kernel_avx2, morph_kernel_avx512;

/* The kernels that this processor can run, widest first; NULL past the last. */
morph_kernel *morph_lattice_kernel(int rank, const char **name);

/* Takes `count` steps with the widest kernel. */
void morph_lattice_steps(morph_lattice *lattice, const morph_collision *collision, int64_t count);

#endif
