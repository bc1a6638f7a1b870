/* What every march of a lattice is told, for diffusion and for flow. */
#ifndef MORPH_LATTICE_MARCH_H
#define MORPH_LATTICE_MARCH_H

#include <stdbool.h>
#include <stdint.h>

/* A folder that holds one file for each march of a job, numbered in order. A job that is run again
 * with the same folder takes each march up where it was last saved, and ends with the same bits. A
 * file of another volume, or of other settings, is refused. */
typedef struct {
    const char *folder; /* created if missing */
    double seconds;     /* between saves */
    int marches;        /* begun so far: start at 0 */
} morph_checkpoints;

/* All zero gives TRT with a magic parameter of 1/4, whose steady state is the steady solvers'. */
typedef struct {
    bool bgk;                       /* one relaxation time instead of two */
    double magic;                   /* (tau+ - 1/2)(tau- - 1/2) of TRT */
    int64_t max_steps;              /* give up at the first check past this; 0 for no limit */
    morph_checkpoints *checkpoints; /* may be NULL */
} morph_march_options;

#endif
