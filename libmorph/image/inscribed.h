/* The largest box inside a sample that does not fill its scan. Works on grey scans and on labels.
 */
#ifndef MORPH_IMAGE_INSCRIBED_H
#define MORPH_IMAGE_INSCRIBED_H

#include "libmorph/image/slices.h"

/* The sample is that of morph_find_sample(), and the box keeps about two voxels from a surface that
 * was found and is not flat. Allows any order. Fails if the slices have no mask and show no
 * outside. */
MORPH_MUST_USE morph_error *morph_inscribed_box(morph_slices *slices, morph_box *box);

/* The largest box of labels that holds none of their outside. */
MORPH_MUST_USE morph_error *morph_labels_inscribed_box(const morph_labels *labels, morph_box *box);

/* A quick look for an outside in one slice: the middle one or, if they come in order only, the last
 * one taken. */
bool morph_slices_look_round(morph_slices *slices);

#endif
