/* What the library's own operations may ask of a reader. */
#ifndef MORPH_FORMATS_READER_INTERNAL_H
#define MORPH_FORMATS_READER_INTERNAL_H

#include "libmorph/formats/reader.h"

/* Whether the format is in chunks, so that a part of a slice costs less than the whole. */
bool morph_reader_has_parts(const morph_reader *reader);

/* For such a reader: the part of slice `z` that lies in `box`. The chunks that it touches are kept
 * for the box's next slices. It does not move the reader. */
MORPH_MUST_USE morph_error *morph_reader_part(morph_reader *reader, const morph_box *box, int64_t z,
                                              void *part);

#endif
