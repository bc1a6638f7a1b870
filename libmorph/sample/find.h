/* Finding a porous sample in a scan that it does not fill: a core in any direction, a slab, a lump;
 * in air, in padding or NaN, or between blank slices. Works on grey values and on labels. */
#ifndef MORPH_SAMPLE_FIND_H
#define MORPH_SAMPLE_FIND_H

#include "libmorph/image/slices.h"

typedef struct {
    /* The caller knows that there is an outside, so weaker signs will do, and a round body without
     * pores counts as a sample. */
    bool expected;
    int margin; /* voxels to stay below a surface that is not flat */
} morph_find_options;

typedef struct {
    morph_mask *mask;      /* NULL if nothing was found; the caller frees it */
    char description[128]; /* such as "a core along z, 64 % of the box", or "fills the box" */
} morph_found_sample;

/* Allows any order, and reads the slices once if the sample fills the box, and else two times or
 * more. The sample lies within the slices' mask, if they have one. `options` may be NULL. */
MORPH_MUST_USE morph_error *morph_find_sample(morph_slices *slices,
                                              const morph_find_options *options,
                                              const morph_progress *progress,
                                              morph_found_sample *sample);

#endif
