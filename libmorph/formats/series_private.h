/* Finding the slices among the files of a folder. */
#ifndef MORPH_FORMATS_SERIES_PRIVATE_H
#define MORPH_FORMATS_SERIES_PRIVATE_H

#include "libmorph/formats/reader_private.h"

typedef struct {
    const char **names; /* in order, in the reader's pool */
    int64_t count;
    bool numbered, has_signs; /* a hyphen before a number may be its sign */
} morph_series;

/* Picks the slices from `count` file names, and warns of the images that it leaves out. Fails on a
 * second series. */
MORPH_MUST_USE morph_error *morph_series_find(morph_reader *reader, const char **names,
                                              int64_t count, morph_series *series);

/* Fails on a gap or a repeated number. The numbers may rise by 1, or all by `step`. */
MORPH_MUST_USE morph_error *morph_series_check(morph_reader *reader, const morph_series *series,
                                               double step);

/* Whether a file of this name may be a slice. */
bool morph_series_is_image(const char *name);

#endif
