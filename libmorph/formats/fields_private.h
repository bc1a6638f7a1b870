/* Pieces that the text headers of several formats share. */
#ifndef MORPH_FORMATS_FIELDS_PRIVATE_H
#define MORPH_FORMATS_FIELDS_PRIVATE_H

#include "libmorph/volume/header.h"

#include <stdio.h>

/* Cuts the blanks off both ends, in place. */
char *morph_field_trim(char *text);

/* Splits "key = value" in place and returns the value, or NULL if there is no `separator`. Both
 * parts are trimmed. */
char *morph_field_split(char **line, char separator);

/* Reads numbers separated by blanks, commas or brackets. Returns how many there are, or -1 if there
 * are more than `most` or other text stands among them. */
int morph_field_numbers(const char *text, double *values, int most);

/* The same for whole numbers below 2^53. */
int morph_field_integers(const char *text, int64_t *values, int most);

/* The error for a field that cannot be understood. */
MORPH_MUST_USE morph_error *morph_field_invalid(const char *name, const char *value);

/* Metres in a unit as imaging programs spell it ("micron", "\u00B5m"); 0 if it is no length. */
double morph_field_unit(const char *name);

/* The product to 15 digits, so that a decimal length survives a change of unit and back. */
double morph_field_scale(double value, double factor);

/* Rounds to so many significant digits. */
double morph_field_digits(double value, int digits);

/* Undoes percent-encoding, in place. */
void morph_field_decode(char *text);

/* Notes in formats other than NRRD are lines "morphkit.KEY=VALUE" in which all but plain ASCII is
 * percent-encoded, after one that gives the version. `before` and `after` frame each line. */
void morph_field_write_notes(FILE *file, const morph_header *header, const char *before,
                             const char *after);

/* Stores the note if the field is one. It decodes `key` and `value` in place. */
MORPH_MUST_USE morph_error *morph_field_take_note(morph_header *header, char *key, char *value);

/* The version of what the toolkit stores, and the check of a version that it finds. */
enum { MORPH_FORMAT_VERSION = 1 };
#define MORPH_VERSION_KEY "morphkit_format"
MORPH_MUST_USE morph_error *morph_field_check_version(const char *value);

#endif
