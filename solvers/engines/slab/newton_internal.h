/* Balance equations on a line of nodes, d storage(u, t)/dt = rate(u, t), and Newton's method for
 * one implicit stage of them.
 *
 * A node's storage depends on its own unknowns, and its rate on its neighbours' too. An equation
 * without storage is a constraint. Where a value is imposed on a surface, the flux that keeps it so
 * takes its place among the unknowns. */
#ifndef MORPH_SLAB_NEWTON_INTERNAL_H
#define MORPH_SLAB_NEWTON_INTERNAL_H

#include "libmorph/core/memory.h"
#include "solvers/engines/slab/blocks_internal.h"

typedef struct {
    double scale;   /* its usual size; the error allowed is the tolerance times this */
    double content; /* the same for its storage; 0 if that is not watched */
    bool is_flux;   /* it follows from the others, so its error is not watched */
} morph_unknown;

typedef struct {
    double *storage; /* nodes * width */
    /* As many rates, then the ledgers of the first node and those of the last: rates that depend on
     * that node alone and are integrated along with the rest, such as what enters there. */
    double *rate;
    int regime; /* differs between states on two sides of a sharp bend in the equations */
    /* Set by the caller when the state is the one last evaluated without this mark, nudged for a
     * difference quotient. A nudge can outweigh a stream that has died down, so the model must keep
     * that state's upwind directions: a quotient across the bend is the slope of neither side. */
    bool is_nudged;
} morph_balance;

typedef struct {
    int nodes, width, ledgers;
    const morph_unknown *unknown; /* nodes * width */
    void (*evaluate)(void *model, double time, const double *state, morph_balance *balance);
    void *model;
} morph_system;

typedef struct {
    morph_system system;
    double tolerance;
    int size, rates; /* unknowns; those and the ledgers */
    int64_t evaluations;
    /* Private. */
    morph_balance balance, nudged;
    morph_blocks rate_slope, factors;
    double *storage_slope, *ledger_slope, *scale, *weight, *change, *trial;
    double factored_span;
    int regime, age, lifetime; /* of the slopes; the last two count stages */
} morph_newton;

MORPH_MUST_USE morph_error *morph_newton_create(const morph_system *system, double tolerance,
                                                morph_pool *pool, morph_newton *newton);

/* Solves storage(state) = known + span * rate(state), from the guess in `state`, and gives the
 * `rates` rates. These conserve exactly whatever the equations conserve. False if it diverges. */
bool morph_newton_solve(morph_newton *newton, double time, double span, const double *known,
                        double *state, double *rate);

/* The largest change of state, as a multiple of the error allowed, that a defect of storage would
 * cause in the stage last solved. The defect is overwritten. */
double morph_newton_effect(const morph_newton *newton, double *defect);

#endif
