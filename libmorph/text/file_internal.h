#ifndef MORPH_TEXT_FILE_INTERNAL_H
#define MORPH_TEXT_FILE_INTERNAL_H

#include "libmorph/text/file.h"

/* What morph_text_read() makes of a file's bytes, which four zero bytes must follow. */
MORPH_MUST_USE morph_error *morph_text_decode(const char *bytes, size_t size, const char *name,
                                              morph_pool *pool, char **text);

/* The length in bytes of the quotation mark at `text`, straight or typographic; 0 for none. */
size_t morph_text_quote_length(const char *text);

#endif
