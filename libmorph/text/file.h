/* Text files as people save them, and the words and numbers in them. */
#ifndef MORPH_TEXT_FILE_H
#define MORPH_TEXT_FILE_H

#include "libmorph/core/memory.h"

#include <stdbool.h>

/* The whole file as UTF-8 with \n line ends, in `pool`. NULL or "-" is standard input. The file may
 * be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; other bytes are read as
 * Windows-1252, with a warning (core/watch.h) where that is doubtful. Binary files are refused.
 * Errors name the file. */
MORPH_MUST_USE morph_error *morph_text_read(const char *path, morph_pool *pool, char **text);

/* What messages call the file: `path`, or "standard input". */
const char *morph_text_file_name(const char *path);

/* Cuts blanks, no-break spaces and line ends off both ends, in place. */
char *morph_text_trim(char *text);

/* Whether two names agree but for letter case and for blanks, hyphens and underscores. */
bool morph_text_same_name(const char *a, const char *b);

/* Whether `given` may be a slip for `name`. */
bool morph_text_resembles(const char *given, const char *name);

/* Copies a number, which a unit may follow, into the spelling that morph_parse_quantity() takes: a
 * decimal comma becomes a point and a typographic minus a hyphen. Returns `plain`, or `text` itself
 * if that is too long. */
enum { MORPH_PLAIN_NUMBER_SIZE = 128 };
const char *morph_text_plain_number(const char *text, char plain[MORPH_PLAIN_NUMBER_SIZE]);

/* Whether `mark` may group thousands in the number that starts `text`, as in 1,250 but not 0,125.
 */
bool morph_text_may_group_thousands(const char *text, char mark);

#endif
