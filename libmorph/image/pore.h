/* Passing the user's choice of pore down a pipe. */
#ifndef MORPH_IMAGE_PORE_H
#define MORPH_IMAGE_PORE_H

#include "libmorph/image/slices.h"
#include "libmorph/result/result.h"

/* Names the phase `name_or_label`, or each of a list with commas, "pore", and takes that name from
 * any other. NULL does nothing. */
MORPH_MUST_USE morph_error *morph_slices_choose_pore(morph_slices *slices,
                                                     const char *name_or_label);

/* Warns if the lowest label was taken for the pore, but has so few voxels that it looks stray.
 * `header` and `options` are those that settled the phases. */
void morph_pore_warn(const morph_phases *phases, const morph_header *header,
                     const morph_label_options *options, morph_result *remarks);

#endif
