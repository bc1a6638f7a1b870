/* Numbers and physical quantities from text. Failures are MORPH_BAD_USAGE and quote the text. */
#ifndef MORPH_CORE_QUANTITY_H
#define MORPH_CORE_QUANTITY_H

#include "libmorph/core/error.h"

#include <stdbool.h>
#include <stdint.h>

/* The whole text must be one finite number, or one whole number. */
MORPH_MUST_USE morph_error *morph_parse_number(const char *text, double *value);
MORPH_MUST_USE morph_error *morph_parse_integer(const char *text, int64_t *value);

/* A number and an optional unit ("40mm", "2.5 kPa", "20 degC", "0.04 W/(m K)", "2%"), converted to
 * `unit` ("m", "Pa", "K", "W/m/K", "1"), whose dimension it must have. A bare number is taken to be
 * in `unit`. */
MORPH_MUST_USE morph_error *morph_parse_quantity(const char *text, const char *unit, double *value);

/* Two more values for `unit`: a difference of temperature, where 1 degC is 1 K; and a flux of
 * liquid water, which may be given as a depth, in mm/h. */
#define MORPH_UNIT_DIFFERENCE "K of difference"
#define MORPH_UNIT_RAIN "kg/(m^2 s) of water"

/* A length as a user gives it: metres if it had a unit, voxels if it was a bare number. */
typedef struct {
    double value;
    bool in_metres;
} morph_length;

MORPH_MUST_USE morph_error *morph_parse_length(const char *text, morph_length *length);

/* Fails if the length is in metres and `voxel_size` is unknown (0). */
MORPH_MUST_USE morph_error *morph_length_in_voxels(morph_length length, double voxel_size,
                                                   double *voxels);

/* The shortest text that reads back as exactly `value`. Returns `text`. */
enum { MORPH_NUMBER_SIZE = 32 };
char *morph_format_number(double value, char text[MORPH_NUMBER_SIZE]);

#endif
