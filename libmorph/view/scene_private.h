/* What a picture shows, and the parts that draw it. */
#ifndef MORPH_VIEW_SCENE_PRIVATE_H
#define MORPH_VIEW_SCENE_PRIVATE_H

#include "libmorph/view/canvas_private.h"
#include "libmorph/view/view.h"

/* A slice of the volume, or for the 3D view every few voxels of all of it. Arrays have x fastest,
 * and are NULL where the picture has no use for them. */
typedef struct {
    int64_t from[3], size[3], stride;
    int across, down, normal; /* the axes of a slice */
    double edge[3];           /* of its voxels, in x edges of the volume's */
    float *value;             /* the phase, or the value to colour; NaN outside a field */
    float *flow;              /* three components, for streamlines */
    float *outline;           /* phases */
    float *shift;             /* three components, in x edges; NaN where unknown */
} morph_piece;

static inline int64_t morph_piece_voxels(const morph_piece *piece) {
    return piece->size[0] * piece->size[1] * piece->size[2];
}

static inline double morph_piece_length(const morph_piece *piece, int axis) {
    return (double)piece->size[axis] * piece->edge[axis];
}

enum { MORPH_SHADES = 256, MORPH_CAPTION_SIZE = 160 };

/* How values become colours. On a logarithmic scale, values and limits are logarithms. */
typedef struct {
    morph_palette palette;
    double low, high;
    bool clipped[2];                  /* some values lie below, above the limits */
    morph_colour shade[MORPH_SHADES]; /* by phase, or from low to high */
} morph_colouring;

typedef struct {
    const morph_view_options *options;
    const morph_header *header;
    morph_phases phases;            /* none unless the volume is labels */
    bool in_body[MORPH_MAX_PHASES]; /* the phases that the 3D view draws */
    int outline_outside;            /* the outside among the phases of the outline, or -1 */
    morph_colouring colouring;
    char quantity[MORPH_CAPTION_SIZE];
    double magnification;
    int piece_count;
    morph_piece piece[MORPH_VIEW_MAX_SLICES];
    morph_pool pool;
} morph_scene;

/* Fills everything but the colouring. Release the pool afterwards, also on failure. */
MORPH_MUST_USE morph_error *
morph_scene_gather(morph_slices **slices, const morph_view_options *options, morph_scene *scene);

/* What to take from each voxel of a field. */
typedef struct {
    int components, index;
    enum { MORPH_TAKE_ONE, MORPH_TAKE_MAGNITUDE, MORPH_TAKE_MISES } kind;
    const char *name; /* empty for a scalar */
} morph_component;

MORPH_MUST_USE morph_error *morph_component_find(const char *name, int components,
                                                 morph_component *component);
double morph_component_value(const morph_component *component, const float *voxel);

#define MORPH_OUTSIDE_COLOUR ((morph_colour){176, 179, 184})
#define MORPH_OUTSIDE_OF_GREY ((morph_colour){110, 160, 220})

MORPH_MUST_USE morph_error *morph_scene_choose_colours(morph_scene *scene);
morph_colour morph_scene_colour(const morph_scene *scene, double value);

/* `zoom` is pixels for each x edge of a voxel. A deformed slice needs a margin, in those edges. */
double morph_slice_margin(const morph_scene *scene, const morph_piece *piece);
MORPH_MUST_USE morph_error *morph_draw_slice(morph_canvas *canvas, const morph_scene *scene,
                                             const morph_piece *piece, morph_point corner,
                                             double zoom);

/* Moves `point`, in the piece's voxels with the first centred on 0, by `distance` x edges with the
 * flow; in a slice, with its part in the plane. False where the streamline ends. */
bool morph_streamline_step(const morph_piece *piece, double distance, double point[3]);

/* The index of the voxel that holds the point, or -1. */
int64_t morph_piece_find(const morph_piece *piece, const double point[3]);

MORPH_MUST_USE morph_error *morph_draw_streamlines(morph_canvas *canvas, const morph_piece *piece,
                                                   morph_point corner, double zoom,
                                                   morph_colour colour);

/* The width and height of the 3D view, in x edges. */
morph_point morph_solid_extent(const morph_scene *scene);
MORPH_MUST_USE morph_error *morph_draw_solid(morph_canvas *canvas, const morph_scene *scene,
                                             morph_point corner, double zoom);

/* The largest of 1, 2 and 5 times a power of ten that is at most `value`. */
double morph_round_down(double value);

/* The scale bar and the key to the colours, from the top of `frame` down. Returns their height.
 * `canvas` may be NULL, to measure. */
double morph_draw_legend(morph_canvas *canvas, const morph_scene *scene, morph_frame frame,
                         double zoom, double text_height);

#endif
