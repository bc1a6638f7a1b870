/* Cutting a box out of a volume, slice by slice. */
#ifndef MORPH_IMAGE_CROP_H
#define MORPH_IMAGE_CROP_H

#include "libmorph/image/slices.h"

/* Reads "X0:X1,Y0:Y1,Z0:Z1". A bound that is left out is the volume's, and so is a missing Z range.
 * A bound with a unit is rounded to the nearest voxel. The box must lie within the volume. */
MORPH_MUST_USE morph_error *morph_box_parse(const char *text, const morph_header *header,
                                            morph_box *box);

/* Shrinks `box` to `size` about its centre. The one page of a 2D image is kept. */
MORPH_MUST_USE morph_error *morph_box_center(morph_box *box, const int64_t size[3]);

/* Keeps what is inside `box`, and fails if that is empty or reaches outside. Slices outside it are
 * not taken, except from a pipe, which is read to its end before the last slice is given. Of a file
 * in chunks, only those that it touches are read. */
MORPH_MUST_USE morph_error *morph_slices_crop(morph_slices **slices, const morph_box *box);

#endif
