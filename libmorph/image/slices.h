/* A source of slices: a reader or a volume, with any operations laid over it. An operation takes
 * `morph_slices **`, and replaces the source with one that owns it:
 *
 *     morph_slices *slices;
 *     morph_error *error = morph_slices_of_volume(&scan, &slices);
 *     if (!error)
 *         error = morph_slices_median(&slices, 1);
 *     if (!error)
 *         error = morph_slices_load(slices, &filtered);
 *     morph_slices_close(slices);
 *
 * Slices are computed as they are taken, so a chain holds only a few of them. */
#ifndef MORPH_IMAGE_SLICES_H
#define MORPH_IMAGE_SLICES_H

#include "libmorph/core/progress.h"
#include "libmorph/formats/reader.h"
#include "libmorph/formats/writer.h"
#include "libmorph/volume/labels.h"

typedef struct morph_slices morph_slices;

/* The reader, which has not been read from, or the volume must outlive the source. */
MORPH_MUST_USE morph_error *morph_slices_of_reader(morph_reader *reader, morph_slices **slices);
MORPH_MUST_USE morph_error *morph_slices_of_volume(const morph_volume *volume,
                                                   morph_slices **slices);

const morph_header *morph_slices_header(const morph_slices *slices);

/* The mask of the sample, which the slices borrow; NULL if all is sample. An operation that keeps
 * the size keeps the mask, so take it off before one that moves voxels. */
void morph_slices_set_mask(morph_slices *slices, const morph_mask *mask);
const morph_mask *morph_slices_mask(const morph_slices *slices);

/* Slice `z`, valid until another is taken. A pipe and an operation give their slices in order,
 * from the first; the last one taken can be had again. */
MORPH_MUST_USE morph_error *morph_slices_get(morph_slices *slices, int64_t z, const void **slice);

/* Lets slices be taken in any order, by holding them in memory if there is no other way. Call it
 * before going past the first slice. */
MORPH_MUST_USE morph_error *morph_slices_allow_any_order(morph_slices *slices);

/* Finds the phases of labels, as morph_labels_from_volume() does, but leaves their voxel counts
 * unspecified; `phases->count` is 0 for a grey volume or a field. Unless the header or the first
 * slice settles it, this allows any order and looks at every slice. */
MORPH_MUST_USE morph_error *
morph_slices_phases(morph_slices *slices, const morph_label_options *options, morph_phases *phases);

/* Takes every slice into a new volume. */
MORPH_MUST_USE morph_error *morph_slices_load(morph_slices *slices, morph_volume *volume);

/* Puts every slice and closes the writer, also on failure. */
MORPH_MUST_USE morph_error *morph_slices_write(morph_slices *slices, morph_writer *writer,
                                               const morph_progress *progress);

/* Frees the whole chain. NULL is ignored. */
void morph_slices_close(morph_slices *slices);

#endif
