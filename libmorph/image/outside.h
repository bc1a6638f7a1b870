/* Telling slices what is not sample: by a mask beside them, or in labels by the phase "outside". */
#ifndef MORPH_IMAGE_OUTSIDE_H
#define MORPH_IMAGE_OUTSIDE_H

#include "libmorph/image/slices.h"

/* Reads a mask for a volume like `header`. The sample is every voxel that is not 0 or NaN; in
 * labels with a phase "outside", it is all the others. One slice stands for every slice. */
MORPH_MUST_USE morph_error *morph_mask_read(const char *path, const morph_header *header,
                                            morph_mask **mask);

/* Takes out of `mask`, as the slices pass, the voxels that hold one of `values`: numbers, "nan" or
 * names of phases, separated by commas. So does a phase named "outside"; `values` may be NULL. The
 * slices then borrow the mask, which is right for the slices that have been taken. */
MORPH_MUST_USE morph_error *morph_slices_mask_values(morph_slices **slices, const char *values,
                                                     morph_mask *mask);

/* Moves each voxel of the sample that holds one of `values` to the nearest value that is free, so
 * that they still mean the outside alone. Does nothing if `values` is NULL or there is no mask. */
MORPH_MUST_USE morph_error *morph_slices_shun_values(morph_slices **slices, const char *values);

/* Whether the header names a phase "outside". */
bool morph_header_has_outside(const morph_header *header);

/* Of labels: names every phase in the header as `options` choose, and stores the label of the phase
 * "outside" wherever their mask says so. `phases` gets them as morph_slices_phases() does, and
 * has none for a grey volume, which is left alone. */
MORPH_MUST_USE morph_error *morph_slices_label_outside(morph_slices **slices,
                                                       const morph_label_options *options,
                                                       morph_phases *phases);

#endif
