/* The sample's surface, as seen from each face of the box. */
#ifndef MORPH_SAMPLE_SURFACE_PRIVATE_H
#define MORPH_SAMPLE_SURFACE_PRIVATE_H

#include "libmorph/sample/surround_private.h"

typedef enum { MORPH_CUT, MORPH_FLAT, MORPH_STRAIGHT, MORPH_UNEVEN } morph_surface_kind;

typedef struct {
    int64_t size[3];
    /* The voxels before the first matter, for every line of voxels; after the fit, those before
     * the sample. A line without any has the box's side. */
    float *depth[MORPH_FACES];
    morph_surface_kind kind[MORPH_FACES];
} morph_surfaces;

static inline morph_map_grid morph_surface_grid(const morph_surfaces *surfaces, int face) {
    return (morph_map_grid){.count = {(int)surfaces->size[(face / 2 + 1) % 3],
                                      (int)surfaces->size[(face / 2 + 2) % 3]}};
}

/* Gives each open face the simplest surface that fits: a plane, one that is straight along an axis,
 * or a smooth one. The box cuts the sample at the others, whose depths become 0. */
MORPH_MUST_USE morph_error *morph_surfaces_fit(morph_surfaces *surfaces,
                                               const morph_surround *surround);

#endif
