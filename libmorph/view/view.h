/* Pictures of a volume: slices or a shaded 3D view, with a scale bar and a colour key, as PNG. */
#ifndef MORPH_VIEW_VIEW_H
#define MORPH_VIEW_VIEW_H

#include "libmorph/image/slices.h"

#include <stdio.h>

typedef enum {
    MORPH_PALETTE_AUTO,
    MORPH_PALETTE_GREY,
    MORPH_PALETTE_SEQUENTIAL,
    MORPH_PALETTE_DIVERGING,
} morph_palette;

typedef struct {
    int axis;      /* that the slice lies across */
    int64_t index; /* negative for the middle */
} morph_view_slice;

enum { MORPH_VIEW_MAX_SLICES = 6, MORPH_VIEW_MAX_SIZE = 4000 };

/* All zero gives the defaults. */
typedef struct {
    int slice_count; /* 0 for the middle slice across each axis */
    morph_view_slice slice[MORPH_VIEW_MAX_SLICES];
    bool in_3d, has_camera;
    double azimuth, elevation; /* degrees: from x towards y, and up towards z */
    const char *phase;         /* in 3D, the only phases of labels to draw, with commas */

    morph_label_options labels;
    /* Of a field: "magnitude" (the default), "x", "y" or "z" of a vector, "xx", "yy", "zz", "yz",
     * "xz", "xy" or "mises" of a tensor stored in that order, or a number from 1. */
    const char *component;
    morph_palette palette;
    bool has_range, logarithmic, no_streamlines;
    double range[2];

    /* Volumes of the same size, or NULL. They stay the caller's to close. */
    morph_slices **outline;      /* labels whose boundaries are drawn */
    morph_slices **mask;         /* labels whose solid hides the field */
    morph_slices **displacement; /* vectors, in metres if their unit is "m", else in voxels */
    double magnification;        /* of the displacement; 0 to choose one */

    const char *title;
    int64_t size; /* pixels along the longest side of the volume's pictures */
    bool bare;    /* no text, bars or margins */
} morph_view_options;

/* Labels are drawn by phase, a scalar with no `quantity` note in grey, and other fields in colour;
 * NaN, or a vector, tensor or length of zero, is outside a field, and so is what the mask of the
 * slices leaves out. Slices are gathered as the sources pass, without holding them. Failed writes
 * show when the file is closed. */
MORPH_MUST_USE morph_error *morph_view_draw(morph_slices **slices,
                                            const morph_view_options *options, FILE *png);

#endif
