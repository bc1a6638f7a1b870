/* Checks of a run: its balances, and whether the mesh resolves its fronts. */
#ifndef MORPH_SLAB_AUDIT_INTERNAL_H
#define MORPH_SLAB_AUDIT_INTERNAL_H

#include "libmorph/result/result.h"

/* What a body has gained, set against what has entered it. */
typedef struct {
    double initial;  /* content */
    double turnover; /* the largest amount that has been gained or has passed a surface */
    double worst;    /* the largest difference between gain and inflow */
} morph_audit;

/* Takes the content and the inflows through the two surfaces since the start. Returns the present
 * difference, relative to the turnover; at least `least_turnover` counts as that. */
double morph_audit_update(morph_audit *audit, double content, const double inflow[2],
                          double least_turnover);

/* The worst difference, relative to the turnover. */
double morph_audit_error(const morph_audit *audit);

/* Warns if the balance of `what` is poor. */
void morph_audit_warn(const morph_audit *audit, const char *what, morph_result *summary);

/* The largest change across one cell of a field that runs from 0 to 1. */
typedef struct {
    double jump, time, x;
} morph_front;

void morph_front_note(morph_front *front, double jump, double time, double x);

/* Warns if the mesh was too coarse for the field `what`. */
void morph_front_warn(const morph_front *front, const char *what, morph_result *summary);

#endif
