/* The latest steps of a solve, and what they tell of the error that is left. */
#ifndef MORPH_ITERATION_HISTORY_PRIVATE_H
#define MORPH_ITERATION_HISTORY_PRIVATE_H

#include "solvers/engines/iteration/iterate_internal.h"

enum { MORPH_REMEMBERED = 128 };

/* Start from zero. */
typedef struct {
    int64_t count;
    struct {
        double gain; /* of the step that led here */
        morph_figures figures;
    } iterate[MORPH_REMEMBERED];
    double lag; /* the most that was still to come, over what one step gained */
} morph_history;

void morph_history_add(morph_history *history, double gain, const morph_figures *figures);

/* The sum of all gains to come, for a method that knows only the past ones. */
double morph_history_remaining(const morph_history *history);

/* The absolute errors of the newest first-order figures, if `remaining` is the squared norm left.
 */
void morph_history_figure_errors(const morph_history *history, double remaining,
                                 double errors[MORPH_MAX_FIGURES]);

#endif
