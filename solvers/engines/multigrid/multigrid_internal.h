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

#include "solvers/engines/iteration/iterate_internal.h"
#include "solvers/engines/multigrid/grid_internal.h"

enum { MORPH_MAX_VARIANTS = 3 };

/* For the nodes of one batch. Links start as 1 towards a neighbour and 0 elsewhere, shunts as 0.
 * A link must be the same from both its ends. */
typedef struct {
    float link[MORPH_FACES][MORPH_BATCH];
    float shunt[MORPH_MAX_VARIANTS][MORPH_BATCH];
} morph_conductances;

typedef enum {
    MORPH_W_CYCLE,       /* for transport across the box */
    MORPH_V_CYCLE,       /* cheaper, where shunts to the walls keep the influence local: only the
   small levels, which wide pores need, are visited twice */
    MORPH_SHORT_W_CYCLE, /* between them: levels are visited twice only while they shrink well */
} morph_cycle;

typedef struct {
    void (*describe)(const void *context, const morph_batch *batch,
                     morph_conductances *conductances);
    const void *context;
    int variants;
    morph_cycle cycle;
    bool wide;
    bool floating; /* there are no shunts, so each cluster's level is arbitrary */
    bool bounded;  /* morph_multigrid_bound() may be called, which takes 2 bytes a node more */
    bool cautious; /* coarse corrections are not enlarged: slower, and further from indefinite */
    bool three;    /* morph_multigrid_cycle_three() may be called */
    bool lending;  /* morph_multigrid_derive() may be called, once */
} morph_network;

typedef struct morph_multigrid morph_multigrid;

/* The grid must outlive the multigrid; the network need not. */
morph_error *morph_multigrid_create(const morph_grid *grid, const morph_network *network,
                                    morph_multigrid **multigrid);
void morph_multigrid_free(morph_multigrid *multigrid);

/* One cycle from zero: `x` gets a fixed, symmetric, positive approximation of the solution. Its
 * dummies are left with arbitrary finite values. In a floating network, each cluster's net source
 * drains at one coarse node, which is held at 0. */
void morph_multigrid_cycle(morph_multigrid *multigrid, int variant, const void *b, void *x);

/* The same for three vectors that follow each other, at less cost. Each takes its own variant, or
 * all the only one. */
void morph_multigrid_cycle_three(morph_multigrid *multigrid, const float *b, float *x);

/* A floating network with the links of `lender`, each times the harmonic mean of `mobility` at its
 * ends. Only its coarse levels are built, the first on the pieces of the lender, which must outlive
 * it. `mobility` is positive, and up to date in the copies of the neighbouring slabs. */
morph_error *morph_multigrid_derive(morph_multigrid *lender, const float *mobility,
                                    morph_multigrid **derived);

/* The only cycle of such a network. `x` is even on each piece, so this lacks the finest scale; it
 * is symmetric and not negative. The copies of the neighbouring slabs are left up to date. */
void morph_multigrid_cycle_coarse(morph_multigrid *derived, const void *b, void *x);

/* `product` gets the left-hand side for `x`. */
void morph_multigrid_apply(morph_multigrid *multigrid, int variant, void *x, void *product);

typedef struct {
    int32_t node;
    float value;
} morph_source;

/* The figure sought is the mean of x if b is `everywhere`. If b is a list of sources, it is the
 * dissipation, and each source is a link to a potential that is higher by 1, or if negative the
 * other end of such a link. */
typedef struct {
    int variant;
    double everywhere;
    const morph_source *sources;
    int64_t source_count;
    /* The sums of the flows along these grid axes are sought too, each relative to its `scale` for
     * the dissipation so far. Their errors are the outcome's figures, in order. */
    bool flows[3];
    double (*scale)(void *context, int axis, double dissipation);
    /* With sources: measures the dissipation of x, for each verdict. The solver's own figure is a
     * difference of far larger sums, and only good enough to steer by. */
    morph_error *(*measure)(void *context, double *dissipation);
    /* Optional: a true bound that is cheaper than morph_multigrid_bound(), and about `looseness`
     * times too high. Where it misses the tolerance, a `bounded` multigrid still tries its own. Any
     * other needs this. */
    morph_error *(*quick_bound)(void *context, const void *residual, double *bound);
    double looseness;
    void *context;
    morph_goal goal;
} morph_network_problem;

/* Improves `x` by conjugate gradients. The outcome's `energy_error` is a true bound. The copies of
 * the neighbouring slabs are left up to date. */
MORPH_MUST_USE morph_error *morph_multigrid_solve(morph_multigrid *multigrid,
                                                  const morph_network_problem *problem, void *x,
                                                  morph_outcome *outcome);

/* A true upper bound on residual.A^-1 residual: the dissipation of a flow that carries the residual
 * away to the shunts. The multigrid must be one that is `bounded`. */
MORPH_MUST_USE morph_error *morph_multigrid_bound(morph_multigrid *multigrid, int variant,
                                                  const void *residual, double *bound);

/* Bytes that a multigrid on this grid holds, apart from the vectors passed to it. `varied` is the
 * share of groups of eight links whose values do not repeat; above 1 if they also split blocks. */
double morph_multigrid_memory(const morph_grid *grid, double varied, bool wide);

#endif
