/* Undoing what a scanner adds to a grey volume, as operations on slices. Each measures the fault in
 * the scan itself, expects finite values, and gives f32. Voxels outside the mask of the slices are
 * neither measured nor changed. Together they work best in the order of this file. */
#ifndef MORPH_IMAGE_RESTORE_H
#define MORPH_IMAGE_RESTORE_H

#include "libmorph/image/slices.h"

typedef struct {
    int axis;         /* that the rings go round; -1 to search all three */
    bool centred;     /* the centre is given, and not searched for; this needs the axis */
    double centre[2]; /* along the other two axes, in their order; voxel centres are integers */
} morph_ring_place;

typedef struct {
    bool found; /* if not, no value changes */
    morph_ring_place place;
    double strength; /* root mean square, in grey values */
} morph_rings;

/* Removes rings of any width up to about ten voxels. `place` and `rings` may be NULL. This reads
 * the slices once before it returns, for which it allows any order. */
MORPH_MUST_USE morph_error *
morph_slices_remove_rings(morph_slices **slices, const morph_ring_place *place, morph_rings *rings);

typedef struct {
    bool found;         /* if not, no value changes */
    double least, most; /* the grey level of the main phase, before */
    double level;       /* the same, after */
} morph_shading;

/* Makes each phase equally bright everywhere, by an offset and a gain that vary smoothly. They
 * follow the levels of the phases and not their shares, so a gradient of porosity stays. `shading`
 * may be NULL. This reads the slices once before it returns, for which it allows any order. */
MORPH_MUST_USE morph_error *morph_slices_flatten(morph_slices **slices, morph_shading *shading);

/* Averages each voxel with the neighbours whose surroundings differ from its own by no more than
 * the noise explains. The noise, white or correlated, is measured as the slices pass, and taken to
 * be `strength` times that; 1 is the usual choice. */
MORPH_MUST_USE morph_error *morph_slices_denoise(morph_slices **slices, double strength);

#endif
