/* When a run stops and what it writes there: the sections [run] and [output]. */
#ifndef MORPH_SLAB_SCHEDULE_INTERNAL_H
#define MORPH_SLAB_SCHEDULE_INTERNAL_H

#include "solvers/engines/slab/case_internal.h"

/* A stop at a knot of a table against time writes nothing. */
enum { MORPH_AT_KNOT = 1, MORPH_AT_PROBES = 2, MORPH_AT_PROFILE = 4, MORPH_AT_SENSOR = 8 };

typedef struct {
    double time;
    unsigned purposes;
} morph_stop;

typedef struct {
    double duration, tolerance;
    double step; /* 0 if it is adaptive */
    int count;
    morph_stop *stop; /* rising from 0 to the duration */
} morph_schedule;

/* Call it after every law is read: it checks that their tables span the run. `sensor_times` are
 * further stops. */
morph_schedule morph_schedule_read(morph_case *input, morph_list sensor_times);

/* [output] depths, between 0 and `length`; five even ones if the key is not there. */
morph_list morph_depths_read(morph_case *input, double length);

typedef struct {
    void *model;
    /* Goes some way towards the stop, and sets `time`. */
    morph_error *(*advance)(void *model, const morph_stop *stop, double *time);
    void (*write)(void *model, const morph_stop *stop);
} morph_marcher;

/* An error gets the time at which it arose. */
MORPH_MUST_USE morph_error *morph_schedule_march(const morph_schedule *schedule,
                                                 const morph_marcher *marcher,
                                                 const morph_progress *progress);

#endif
