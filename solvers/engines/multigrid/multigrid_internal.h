/* The scalar multigrid. It solves networks of conductances on a grid:
 *
 *     shunt[i] x[i] + sum over the faces of link[face][i] (x[i] - x[neighbour]) = b[i].
 *
 * Each 2 x 2 x 2 block of a level is split into its strongly connected pieces, which are the nodes
 * of the next, and coarse links are sums of fine ones. The links alone decide that, so one
 * hierarchy serves up to three variants of a network that differ in their shunts.
 *
 * Vectors have the grid layout's `length`, with 0 at its dummies. They hold doubles if the
 * multigrid is `wide`, else floats. */
#ifndef MORPH_MULTIGRID_MULTIGRID_INTERNAL_H
#define MORPH_MULTIGRID_MULTIGRID_INTERNAL_H

#include "libmorph/core/progress.h"
#include "solvers/engines/multigrid/grid_internal.h"

enum { MORPH_MAX_VARIANTS = 3 };

/* For the nodes of one batch. Links start as 1 towards a neighbour and 0 elsewhere, shunts as 0.
 * A link must be the same from both its ends. */
typedef struct {
    float link[MORPH_FACES][MORPH_BATCH];
    float shunt[MORPH_MAX_VARIANTS][MORPH_BATCH];
} morph_conductances;

typedef enum {
    MORPH_W_CYCLE,        /* for transport across the box */
    MORPH_V_CYCLE,        /* cheaper; enough where shunts to the walls keep the influence local */
    MORPH_THREE_V_CYCLES, /* the same, with room for morph_multigrid_cycle_three() */
} morph_cycle;

typedef struct {
    void (*describe)(const void *context, const morph_batch *batch,
                     morph_conductances *conductances);
    const void *context;
    int variants;
    morph_cycle cycle;
    bool wide;
} morph_network;

typedef struct morph_multigrid morph_multigrid;

/* The grid must outlive the multigrid; the network need not. */
morph_error *morph_multigrid_create(const morph_grid *grid, const morph_network *network,
                                    morph_multigrid **multigrid);
void morph_multigrid_free(morph_multigrid *multigrid);

/* One cycle from zero: `x` gets a fixed, symmetric, positive approximation of the solution. Its
 * dummies are left with arbitrary finite values. */
void morph_multigrid_cycle(morph_multigrid *multigrid, int variant, const void *b, void *x);

/* The same for three vectors that follow each other, at less cost. Each takes its own variant, or
 * all the only one. */
void morph_multigrid_cycle_three(morph_multigrid *multigrid, const float *b, float *x);

/* `product` gets the left-hand side for `x`. */
void morph_multigrid_apply(morph_multigrid *multigrid, int variant, void *x, void *product);

typedef struct {
    int32_t node;
    double value;
} morph_source;

typedef struct {
    int variant;
    /* b is `everywhere`, plus the listed sources. */
    double everywhere;
    const morph_source *sources;
    int64_t source_count;
    bool floating; /* there are no shunts, and b sums to 0 */
    /* The quantity sought falls by as much as x.Ax - 2 b.x does. `value` is what it is for the
     * starting x: a dissipation, or 0 when x starts from 0 and -b.x is sought. */
    double value;
    double tolerance; /* on its relative error */
    int max_iterations;
    const morph_progress *progress;
    const char *stage;
} morph_network_problem;

typedef struct {
    double value, error; /* `error` estimates the relative error of `value` */
    int iterations;
} morph_network_outcome;

/* Improves `x` by conjugate gradients. The copies of the neighbouring slabs are left up to date. */
morph_error *morph_multigrid_solve(morph_multigrid *multigrid, const morph_network_problem *problem,
                                   void *x, morph_network_outcome *outcome);

/* Bytes that a multigrid on this grid holds, apart from the vectors passed to it. `varied` is the
 * share of groups of eight links whose values do not repeat; above 1 if they also split blocks. */
double morph_multigrid_memory(const morph_grid *grid, double varied, bool wide);

#endif
