/* Small patches spread over a scan, from which the levels of its phases can be read. */
#ifndef MORPH_IMAGE_SPOTS_PRIVATE_H
#define MORPH_IMAGE_SPOTS_PRIVATE_H

#include "libmorph/image/slices.h"

typedef struct {
    float at[3];         /* from -1 to 1 across the box */
    float value, spread; /* mean and standard deviation of the cube of side 3 */
    float weight;        /* near 1 within a phase, and near 0 on an edge */
    bool tied;           /* a row of it is constant */
} morph_spot;

/* A convex body: how far it extends along each of a set of unit vectors. */
enum { MORPH_HULL_FACES = 290 };
typedef struct {
    int count;
    float normal[MORPH_HULL_FACES][3], extent[MORPH_HULL_FACES];
} morph_hull;

typedef struct {
    morph_spot *spot; /* in the order of their slices; none in the air round the sample */
    int64_t count, size[3];
    double noise;    /* of a spot's value, within a phase */
    double range;    /* of the values, without their outliers */
    float padding;   /* a constant that surrounds the data; NaN if there is none */
    morph_hull hull; /* of the spots */
    float *scratch;  /* a value for each spot */
    morph_pool pool;
} morph_spots;

/* Takes every slice. Release the pool afterwards, also on failure. */
MORPH_MUST_USE morph_error *morph_spots_collect(morph_slices *slices, morph_spots *spots);

/* Moves a place that is outside the hull onto it, and tells how far outside it was. */
float morph_hull_enter(const morph_hull *hull, float at[3]);

#endif
