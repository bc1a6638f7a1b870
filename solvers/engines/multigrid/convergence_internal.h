/* Judging how far an iteration has still to go. */
#ifndef MORPH_MULTIGRID_CONVERGENCE_INTERNAL_H
#define MORPH_MULTIGRID_CONVERGENCE_INTERNAL_H

/* The sizes of the latest steps, newest first. Start from zero. */
enum { MORPH_STEPS_REMEMBERED = 4 };
typedef struct {
    double step[MORPH_STEPS_REMEMBERED];
    int count;
} morph_steps;

/* Records a step and returns a cautious estimate of the sum of all that are to follow; infinity
 * while the steps are not shrinking. */
double morph_steps_remaining(morph_steps *steps, double step);

/* How much of the way from an error of 1 to `tolerance` lies behind, for a progress bar. */
double morph_share_done(double error, double tolerance);

#endif
