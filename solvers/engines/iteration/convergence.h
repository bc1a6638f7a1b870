/* How a solve ended. */
#ifndef MORPH_ITERATION_CONVERGENCE_H
#define MORPH_ITERATION_CONVERGENCE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    MORPH_STOP_TOLERANCE,       /* converged */
    MORPH_STOP_ITERATION_LIMIT, /* more iterations may help */
    MORPH_STOP_STAGNATION,      /* the error no longer falls */
    MORPH_STOP_BREAKDOWN,       /* the method found no direction to go on in */
    MORPH_STOP_INDEFINITE_PRECONDITIONER,
    MORPH_STOP_NOT_FINITE, /* a NaN or an infinity appeared */
    MORPH_STOP_UNPHYSICAL, /* the result has a wrong sign, or breaks a bound or a balance */
} morph_stop_reason;

/* In the order above, then NULL. */
extern const char *const morph_stop_reason_names[];

/* Stopping short of the tolerance is no error: the result then holds the last estimate. */
typedef struct {
    bool converged;
    int64_t iterations;
    double error; /* relative; the largest over the figures of the result */
    morph_stop_reason reason;
} morph_convergence;

/* Folds one more solve into the worst so far. */
void morph_convergence_add(morph_convergence *worst, morph_convergence next);

/* The same for a figure that depends on both solves, so that their errors add up. */
void morph_convergence_chain(morph_convergence *both, morph_convergence next);

#endif
