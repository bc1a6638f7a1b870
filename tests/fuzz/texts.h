/* What the fuzz targets of text share. */
#ifndef TESTS_FUZZ_TEXTS_H
#define TESTS_FUZZ_TEXTS_H

#include "libmorph/core/error.h"

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Makes the bytes the only text files there are. Form feeds separate the files a, b, c and so on,
 * and a path stands for the file of its first letter. */
void fuzz_serve_texts(const uint8_t *data, size_t size);

/* Frees the error, which must have a message. */
void fuzz_settle(morph_error *error);

#endif
