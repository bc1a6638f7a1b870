/* The surface of a region, seen at the corners where eight voxels meet. Corner x lies between
 * voxels x - 1 and x. Beyond a face that is not periodic the last voxels are repeated. */
#ifndef MORPH_MORPHOLOGY_OUTLINE_PRIVATE_H
#define MORPH_MORPHOLOGY_OUTLINE_PRIVATE_H

#include "libmorph/morphology/region.h"

/* Bit dx + 2 dy + 4 dz of a pattern is set if that voxel around the corner is in the region. */
enum { MORPH_PATTERNS = 256 };

/* A line through the grid, and the share of all directions that lie nearest to it. */
typedef struct {
    int step[3];
    double length, share;
} morph_line;
enum { MORPH_LINES = 13 };

typedef struct morph_outline {
    int64_t size[3], corners[3];
    struct morph_outline *sample; /* that of the whole sample; NULL if it fills the box */
    bool periodic[3];
    morph_line line[MORPH_LINES];
    /* Private. */
    double crofton[MORPH_PATTERNS], line_weight[3][MORPH_LINES];
    uint8_t *mask;
    int8_t *scratch;
    morph_pool pool;
} morph_outline;

/* One row of corners. */
typedef struct {
    const uint8_t *pattern;
    /* Private. */
    const uint8_t *sum;
    const int8_t *along_y, *along_z;
} morph_corner_row;

/* Release it, also on failure. */
MORPH_MUST_USE morph_error *morph_outline_create(const morph_region *region, bool periodic,
                                                 morph_outline *outline);

void morph_outline_release(morph_outline *outline);

/* Valid until the same thread of a parallel region asks for another. */
morph_corner_row morph_outline_row(const morph_outline *outline, int64_t y, int64_t z);

/* The area that belongs to corner x of the row, and the unit normal there, which may be 0. */
double morph_outline_facet(const morph_outline *outline, const morph_corner_row *row, int64_t x,
                           double normal[3]);

/* Whether all the voxels that give the normal at corner x of the row are in the region. */
bool morph_outline_is_deep(const morph_corner_row *row, int64_t x);

static inline bool morph_pattern_is_mixed(uint8_t pattern) {
    return pattern != 0 && pattern != MORPH_PATTERNS - 1;
}

#endif
