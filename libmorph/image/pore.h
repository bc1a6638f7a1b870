/* Passing the user's choice of pore down a pipe. */
#ifndef MORPH_IMAGE_PORE_H
#define MORPH_IMAGE_PORE_H

#include "libmorph/image/slices.h"

/* Names the phase `name_or_label`, or each of a list with commas, "pore", and takes that name from
 * any other. NULL does nothing. */
MORPH_MUST_USE morph_error *morph_slices_choose_pore(morph_slices *slices,
                                                     const char *name_or_label);

#endif
