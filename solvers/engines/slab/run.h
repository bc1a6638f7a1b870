/* What the one-dimensional models, the wall and the pyrolysing slab, take to run a case file. */
#ifndef MORPH_SLAB_RUN_H
#define MORPH_SLAB_RUN_H

#include "libmorph/core/progress.h"

#include <stdio.h>

typedef struct {
    const char *path;             /* of the case file; NULL or "-" is standard input */
    const char *const *overrides; /* "section.key=value", which replace the file's keys */
    int override_count;
    /* Tables are written as CSV to those of these that are not NULL. */
    FILE *probes;                   /* the fields at the case's depths and times */
    FILE *profiles;                 /* the same at every node */
    FILE *history;                  /* what concerns the whole body: contents, fluxes, balances */
    const morph_progress *progress; /* may be NULL */
} morph_slab_run;

#endif
