/* Model microstructures. Lengths are in voxels, and voxel (x, y, z) has its centre at
 * (x + 1/2, y + 1/2, z + 1/2). Every shape is periodic across the box unless
 * morph_shape_misfit() says otherwise.
 *
 *     morph_shape disc = {.kind = MORPH_SHAPE_DISCS, .size = {64, 64, 1}, .radius = 16};
 *     error = morph_shape_labels(&disc, &labels);
 */
#ifndef MORPH_GENERATE_SHAPES_H
#define MORPH_GENERATE_SHAPES_H

#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"

/* What is named is the solid. The comments list the members of morph_shape that each one uses. */
typedef enum {
    /* Each period starts with its pore. period, direction (normal), thickness or porosity. */
    MORPH_SHAPE_LAYERS,
    /* A square array, drawn out along z; one in the middle of each cell. period, radius or
     * porosity. */
    MORPH_SHAPE_DISCS,
    /* Cubic lattices with a sphere in the middle of each cell. period, radius or porosity. */
    MORPH_SHAPE_SC,
    MORPH_SHAPE_BCC,
    MORPH_SHAPE_FCC,
    /* Through the middle of each cubic cell. period, direction, radius or porosity. */
    MORPH_SHAPE_CYLINDERS,
    /* At random and free to overlap; discs on one page. radius, porosity, seed. */
    MORPH_SHAPE_SPHERES,
    /* The same without overlap. */
    MORPH_SHAPE_PACK,
    /* Straight, round-ended and free to overlap. radius, length, direction, spread, porosity,
     * seed. */
    MORPH_SHAPE_FIBRES,
    /* Hexagons along z, `period` across the flats, which face x. period, thickness or porosity. */
    MORPH_SHAPE_HONEYCOMB,
    /* Softwood cells along z, in staggered radial files that run along x and are `period` wide.
     * period, length (radial), thickness or porosity, seed. */
    MORPH_SHAPE_WOOD,
} morph_shape_kind;

/* In the order above, then NULL. */
extern const char *const morph_shape_names[];

/* A member left 0 takes its default. */
typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): in order of use
    morph_shape_kind kind;
    int64_t size[3];
    double period;       /* the longest that fits the box; 20 for wood */
    double radius;       /* a quarter of the period; 8 for random spheres, 4 for fibres */
    double thickness;    /* of a layer or a whole wall: half a layer's spacing, a fifth of a cell */
    double length;       /* 3/4 of the box for a tilted fibre; the period for a wood cell */
    double porosity;     /* sets the radius, the thickness or the number of random objects */
    double direction[3]; /* whole numbers, except for fibres; x, but z for cylinders */
    /* Fibres are spread evenly within these angles (radians) of `direction`: first sideways, then
     * towards z. {0, 0} is parallel, {pi/2, 0} a flat felt and {pi/2, pi/2} isotropic. */
    double spread[2];
    double shift[3]; /* moves the whole pattern */
    int64_t seed;
    bool invert; /* the shapes are pore; `porosity` is still that of the result */
} morph_shape;

/* A voxel is solid if its centre is. */
MORPH_MUST_USE morph_error *morph_shape_labels(const morph_shape *shape, morph_labels *labels);

/* An f32 scan: the solid share of each voxel, from 0 to 1, then blurred by a Gaussian of standard
 * deviation `blur` voxels, with Gaussian noise of standard deviation `noise` added. */
MORPH_MUST_USE morph_error *morph_shape_scan(const morph_shape *shape, double blur, double noise,
                                             morph_volume *scan);

/* A warning if the pattern does not fit the box, or NULL. */
const char *morph_shape_misfit(const morph_shape *shape);

/* Warns if the shape's labels miss the porosity that was asked for. */
void morph_shape_warn(const morph_shape *shape, const morph_labels *labels, morph_result *remarks);

#endif
