/* The latest steps of a solve, and what they tell of the error that is left. */
#ifndef MORPH_ITERATION_HISTORY_PRIVATE_H
#define MORPH_ITERATION_HISTORY_PRIVATE_H

#include "solvers/engines/iteration/iterate_internal.h"

enum { MORPH_REMEMBERED = 128 };

/* Start from zero. */
typedef struct {
    int64_t count;
    int64_t unbroken; /* so many of the latest steps worked on one residual */
    struct {
        double gain, square; /* of the step that led here; see morph_krylov */
        morph_figures figures;
    } iterate[MORPH_REMEMBERED];
    /* The most that was still to come: over what one step gained, and over r.M r. */
    double lag, reach;
} morph_history;

void morph_history_add(morph_history *history, double gain, double square,
                       const morph_figures *figures);

/* Tells of a fresh r.M r. If it has risen, the earlier steps knew nothing of what is now to come.
 */
void morph_history_restart(morph_history *history, double square);

/* The sum of all gains to come, for a method that knows only the past ones. */
double morph_history_remaining(const morph_history *history);

/* The absolute errors of the newest first-order figures, if `remaining` is the squared norm left.
 */
void morph_history_figure_errors(const morph_history *history, double remaining,
                                 double errors[MORPH_MAX_FIGURES]);

#endif
