/* Periodic media with smooth walls, which can be sampled at any resolution. */
#ifndef TESTS_SMOOTH_SUPPORT_MEDIA_H
#define TESTS_SMOOTH_SUPPORT_MEDIA_H

#include "libmorph/volume/labels.h"

typedef struct smooth_canvas smooth_canvas;

typedef struct {
    const char *name;
    bool fitting; /* constants may be fitted to it; the other kinds are for reporting only */
    int dimensions;
    int coarsest; /* the side at which throats are about 2 voxels, or fibres 1.5 in radius */
    void (*draw)(smooth_canvas *canvas);
} smooth_medium;

/* The last has no name. */
extern const smooth_medium smooth_media[];

/* Four numbers between 0 and 1, which depend on the arguments alone. */
typedef struct {
    double uniform[4];
} smooth_random;
smooth_random smooth_draw(int seed, int i, int j, int k);

/* NULL if there is none. */
const smooth_medium *smooth_medium_named(const char *name);

/* One period in `side` voxels, sampled at the voxels' centres. `offset` 0 puts the period's corner
 * at the box's; any other number moves it by a part of a voxel. `depth`, which may be NULL, gets
 * an f32 field that is positive in the solid and passes 0 smoothly at its wall. */
morph_error *smooth_medium_sample(const smooth_medium *medium, int side, int offset,
                                  morph_labels *labels, morph_volume *depth);

#endif
