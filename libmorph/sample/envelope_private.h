/* The surface that a blunt tip traces when it is lowered onto a sample from one face of the box. It
 * spans pores that are narrow beside the tip, and follows any slope and any convex shape. */
#ifndef MORPH_SAMPLE_ENVELOPE_PRIVATE_H
#define MORPH_SAMPLE_ENVELOPE_PRIVATE_H

#include "libmorph/core/memory.h"

#include <stdbool.h>

/* Face 2k is the low end of axis k, and 2k + 1 the high end. A map of depths below a face has
 * `count[0]` columns along axis k + 1, and `count[1]` rows along axis k + 2. */
enum { MORPH_FACES = 6 };

typedef struct {
    int count[2];
    const int *at[2]; /* the rising positions of the columns and rows; NULL for 0, 1, 2 ... */
} morph_map_grid;

/* The opening of `depth` by a paraboloid whose tip has this radius. The tip stops at places
 * `radius / stops` apart, or at every column if that is further. Check the pool afterwards. */
void morph_envelope(const morph_map_grid *grid, const float *depth, double radius, double stops,
                    float *envelope, morph_pool *pool);

/* Whether the envelope at this column and row looks more towards its own face than to another. */
bool morph_envelope_faces(const morph_map_grid *grid, const float *envelope, int column, int row);

#endif
