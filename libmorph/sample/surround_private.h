/* Whether something surrounds the sample, judged from a probe.
 *
 * The background is one class of voxels, usually the pore. Seen from each face of the box, an
 * envelope spans the other classes, and leaves a void. That is the outside only if the material
 * within the envelopes has a structure of its own, in which so large a void could not be chance. So
 * a slit, a lattice or an open felt has no outside. */
#ifndef MORPH_SAMPLE_SURROUND_PRIVATE_H
#define MORPH_SAMPLE_SURROUND_PRIVATE_H

#include "libmorph/sample/envelope_private.h"
#include "libmorph/sample/probe_private.h"

typedef enum {
    MORPH_FILLS_BOX,
    MORPH_ROUND_BODY, /* round and in air, but without pores: perhaps the cell of a lattice */
    MORPH_PERHAPS_SURROUNDED,
    MORPH_SURROUNDED,
} morph_verdict;

typedef struct {
    morph_verdict verdict;
    double surprise;        /* minus the logarithm of the void's chance */
    double share;           /* of the box that the void takes, roughly */
    bool open[MORPH_FACES]; /* the faces that look onto the sample's own surface */
    bool blank;             /* the void holds whole slices at a face that is open */
    bool padding;           /* the background hardly occurs in the sample */
    float low, high;        /* its values, both included, and NaN */
    int despeckle;          /* the radius of a median that would clear the void of noise */
    double porosity;        /* the background's share in the sample */
    double chord[3];        /* its mean free path there, in voxels */
    double closing[3];      /* the chance that a voxel of matter is followed by background */
    double patch[3];        /* the area across each axis that counts as one independent line */
} morph_surround;

/* Judges the tones of class `background`. Leaves `low` and `high` alone. */
MORPH_MUST_USE morph_error *morph_surround_judge(const morph_probe *probe, const morph_tones *tones,
                                                 const uint8_t class_of[MORPH_BINS], int background,
                                                 morph_surround *found);

/* Tries padding and each class as the background, and gives the one to take away first. `tones`
 * are the probe's, without padding. */
MORPH_MUST_USE morph_error *morph_surround_find(const morph_probe *probe, const morph_tones *tones,
                                                morph_surround *found);

/* Whether the slice at this point along z is constant, among noisy ones that are the most. */
bool morph_is_dropped_slice(const morph_probe *probe, const morph_tones *tones, int point);

/* The axis of a core, which has open faces along both others; -1 if it is none. */
int morph_core_axis(const bool open[MORPH_FACES]);

#endif
