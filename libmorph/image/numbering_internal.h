/* Between stored labels and phase numbers, in which the pore is 0, as operations on slices. */
#ifndef MORPH_IMAGE_NUMBERING_INTERNAL_H
#define MORPH_IMAGE_NUMBERING_INTERNAL_H

#include "libmorph/image/slices.h"

/* Gives u8. A slice with a value that is not among the phases fails. */
MORPH_MUST_USE morph_error *morph_slices_number(morph_slices **slices, const morph_phases *phases);

/* The same, with the phase "outside" wherever `mask`, which may be NULL, says so. */
MORPH_MUST_USE morph_error *morph_slices_number_within(morph_slices **slices,
                                                       const morph_phases *phases,
                                                       const morph_mask *mask);

/* The way back, to values of `type`, with the phases named in the header. */
MORPH_MUST_USE morph_error *morph_slices_label(morph_slices **slices, const morph_phases *phases,
                                               morph_type type);

/* Replaces labels that are held in memory. On failure they are left for the caller to release. */
typedef morph_error *morph_labels_edit(morph_labels *labels, const void *context);

/* Numbers the source, holds it, edits it, and labels the result. */
MORPH_MUST_USE morph_error *morph_slices_edit_labels(morph_slices **slices,
                                                     const morph_phases *phases,
                                                     morph_labels_edit *edit, const void *context);

#endif
