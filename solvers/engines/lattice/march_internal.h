/* The loop that all marches share: advance, judge, save, and give up when nothing improves. */
#ifndef MORPH_LATTICE_MARCH_INTERNAL_H
#define MORPH_LATTICE_MARCH_INTERNAL_H

#include "solvers/engines/lattice/march.h"
#include "solvers/engines/lattice/step_internal.h"
#include "solvers/engines/voxel/solve.h"

/* Even, so that checks do not see an oscillation of period two. */
enum { STEPS_PER_CHECK = 100 };

/* Checkpoints hold this struct, and the regions of the march, byte for byte: a change to any of
 * them needs a new version in checkpoint.c. */
typedef struct {
    int64_t steps;
    int64_t finished; /* 1 once converged, or at the end of a transient */
    int64_t best_step;
    double error, last_error, best_error;
} morph_march_state;

typedef struct {
    void *context;
    void (*start)(void *context);            /* fills the populations */
    morph_error *(*advance)(void *context);  /* takes some steps; may set `state.finished` */
    morph_error *(*conclude)(void *context); /* after the last step; may be NULL */
} morph_march_hooks;

enum { MARCH_REGIONS = 3 };

typedef struct {
    const morph_march_options *options;
    const morph_progress *progress;
    const char *stage; /* for the progress report */
    double tolerance;
    morph_lattice lattice;
    morph_march_state state;
    morph_march_hooks hooks;
    morph_stop_reason fault; /* a hook sets it to end the march, whose state is then not saved */

    /* What a checkpoint must match: the box's voxels as the user knows them, and every number
     * besides the options that bears on the result. */
    const uint8_t *identity;
    uint32_t settings; /* see morph_march_mark() */
    /* What it must restore, besides the populations. They are all that a finished march keeps. */
    morph_bytes kept[MARCH_REGIONS];
} morph_march;

/* Marches until finished, stalled or out of steps. Only the first sets `state.finished`. */
MORPH_MUST_USE morph_error *morph_march_run(morph_march *march);

/* How it ended. */
morph_convergence morph_march_convergence(const morph_march *march);

/* Takes the relative error that a check has found. True if this one and the one before are both
 * within the tolerance. */
bool morph_march_judge(morph_march *march, double error);

/* Forgets the errors so far, when the problem has changed. */
void morph_march_rejudge(morph_march *march);

/* Refuses what only the steady solvers can do. */
MORPH_MUST_USE morph_error *morph_march_check(const morph_solve_options *options);

/* Adds the keys under `march` that name the scheme. */
void morph_march_describe(const morph_march_options *options, const morph_stencil *stencil,
                          morph_result *result);

double morph_march_magic(const morph_march_options *options);

/* The other rate that goes with the one that sets the viscosity or the conductivity. */
double morph_march_partner_rate(const morph_march_options *options, double rate);

/* Counts these numbers among the settings that a checkpoint must match. */
void morph_march_mark(morph_march *march, const double *values, int count);

/* `resumed` is false if there is no such file. */
MORPH_MUST_USE morph_error *morph_checkpoint_read(const char *path, morph_march *march,
                                                  bool *resumed);
MORPH_MUST_USE morph_error *morph_checkpoint_write(const char *path, morph_march *march);

#endif
