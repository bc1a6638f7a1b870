/* Seeded solves on awkward media, each held against a much tighter solve of the same problem. A
 * quick share is a unit test, and the whole a validation. */
#ifndef TESTS_SOLVERS_SWEEP_SUPPORT_SWEEP_H
#define TESTS_SOLVERS_SWEEP_SUPPORT_SWEEP_H

#include "solvers/engines/voxel/solve.h"

#include <stdio.h>

enum { SWEEP_MAX_FIGURES = 96 };

typedef struct {
    int64_t seed;
    morph_labels labels; /* pore and solid */
    int dimensions;
    double tolerance;
    bool axes[3]; /* one, or none for all */
    char text[96];
} sweep_sample;

/* A number in (0, 1) that depends on nothing but the seed and `which`. Media use negative ones. */
double sweep_draw(const sweep_sample *sample, int64_t which);

/* One of `count` choices. */
static inline int sweep_choose(const sweep_sample *sample, int64_t which, int count) {
    return (int)(count * sweep_draw(sample, which));
}

/* Sides run from `least` to `most` voxels, and the small are the more frequent. Release `labels`.
 */
morph_error *sweep_sample_create(int64_t seed, int least, int most, sweep_sample *sample);

/* All that a solve reports. A figure's error counts against its scale. */
typedef struct {
    morph_convergence convergence;
    bool idle; /* there was no path, and so nothing to solve */
    char setting[96];
    int count;
    struct {
        const char *name;
        double value, scale;
    } figure[SWEEP_MAX_FIGURES];
} sweep_answer;

void sweep_add(sweep_answer *answer, const char *name, double value, double scale);
/* Along the axes that have a path, each against itself. */
void sweep_add_axes(sweep_answer *answer, const char *name, const morph_solve_summary *summary,
                    const double values[3]);
/* The entries and principal values, against the scales of the manual. */
void sweep_add_tensor(sweep_answer *answer, const morph_tensor *tensor);
void sweep_add_summary(sweep_answer *answer, const morph_solve_summary *summary);

typedef struct {
    const char *name;
    /* Draws its boundary and other settings from the sample. `answer` starts as zeros. */
    morph_error *(*solve)(const sweep_sample *sample, double tolerance, sweep_answer *answer);
    double tight; /* the tolerance of the truth */
    int solves;   /* in the whole sweep */
} sweep_solver;

extern const sweep_solver sweep_diffusion, sweep_flow, sweep_slip, sweep_exchange, sweep_acoustic,
    sweep_elastic;

/* All of them, then NULL. */
extern const sweep_solver *const sweep_solvers[];

/* The largest error of a figure over its scale. `name` gets that figure's. The larger of the two
 * scales counts, as principal values that are equal within their errors may come in either order.
 */
double sweep_true_error(const sweep_answer *answer, const sweep_answer *truth, const char **name);

typedef struct {
    int solves, converged;
    int unchecked; /* converged, but the truth is not five times better than the tolerance */
    int wrong;     /* converged, with a true error beyond the tolerance */
    int64_t iterations;
    double worst; /* true error over tolerance */
} sweep_tally;

/* Adds one solve to the tally, unless the sample gives nothing to solve. Tells `log` of a failure,
 * or if `verbose` of any outcome. */
morph_error *sweep_try(const sweep_solver *solver, int64_t seed, int least, int most, FILE *log,
                       bool verbose, sweep_tally *tally);

#endif
