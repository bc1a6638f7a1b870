/* What in a scan, or in its labels, would make a result wrong. Judged from a probe. */
#ifndef MORPH_SAMPLE_DOUBTS_H
#define MORPH_SAMPLE_DOUBTS_H

#include "libmorph/result/result.h"
#include "libmorph/sample/probe.h"

/* All zero looks only for an outside. */
typedef struct {
    bool round_bodies; /* a round body without pores counts as a sample */
    bool greys;        /* check grey values for noise, drift and rings */
    int thresholds;    /* those to check; with none, Otsu's is taken */
    const double *threshold;
    bool automatic; /* a method chose them, so they should lie between two peaks */
} morph_doubt_options;

/* A number is 0 where there is no doubt. */
typedef struct {
    double outside_share; /* of the box, roughly, that surrounds the sample and is not marked */
    double outside_value; /* a label or grey value that is typical of it, or NaN */
    bool cuts_peak;
    double noise;          /* its standard deviation, over the contrast that a threshold cuts */
    double drift, cupping; /* the change along an axis, and from an axis outwards, likewise */
    int drift_axis, cupping_axis;
    double rings; /* their root mean square, likewise */
} morph_doubts;

/* The probe is complete. It loses the points that hold padding. */
MORPH_MUST_USE morph_error *
morph_doubts_find(morph_probe *probe, const morph_doubt_options *options, morph_doubts *doubts);

/* `share` may be NaN, and `counts_as`, the name of a phase, NULL. */
void morph_warn_of_outside(double share, const char *counts_as, morph_result *remarks);

/* Warns of all the other doubts. */
void morph_warn_of_greys(const morph_doubts *doubts, morph_result *remarks);

#endif
