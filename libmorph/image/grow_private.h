/* The state that the stages of growth share. */
#ifndef MORPH_IMAGE_GROW_PRIVATE_H
#define MORPH_IMAGE_GROW_PRIVATE_H

#include "libmorph/image/grow.h"

/* A voxel's byte is its phase, from the darkest, with a flag. A GHOST takes no part, but carries
 * the phase beside it, so that the sample's surface is no edge. */
enum { MORPH_GROW_PHASE = 0x0F, MORPH_GROW_OPEN = 0x40, MORPH_GROW_GHOST = 0x80 };
_Static_assert(MORPH_MAX_THRESHOLDS <= (int)MORPH_GROW_PHASE, "a phase must fit below the flags");

typedef struct {
    morph_volume scan; /* f32 */
    int64_t size[3], voxels;
    float *work; /* a value for each voxel */
    uint8_t *phase;
    uint8_t *coated; /* the phases by value alone, with every film; NULL for two phases */
    int phases;
    float level[MORPH_MAX_THRESHOLDS + 1];
    const morph_progress *progress;
} morph_growth;

/* Gives every OPEN voxel the phase of the neighbour that reaches it first, as a level rises through
 * `height`: the watershed from markers (Meyer 1992). Voxels that none reaches stay OPEN. */
MORPH_MUST_USE morph_error *morph_grow_flood(const morph_growth *growth, const uint8_t *height);

/* Moves the fronts between the phases, and refines their levels. It starts from the coated phases
 * instead if they explain the scan much better, as they do if the films are real. */
MORPH_MUST_USE morph_error *morph_grow_settle(morph_growth *growth);

#endif
