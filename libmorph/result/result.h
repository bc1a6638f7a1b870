/* A result record: named values with units, written as JSON or as aligned text.
 *
 * Keys keep the order in which they are set, and a dot nests them ("bounds.series"). A unit is SI
 * text ("m^2", "W/(m K)"), "1" for a pure number, or "voxel", "voxel^2", ... when the voxel size is
 * unknown; the JSON `units` object maps each dotted key to its unit. A value that is not finite is
 * written as null. Setting never fails; running out of memory is reported on writing. */
#ifndef MORPH_RESULT_RESULT_H
#define MORPH_RESULT_RESULT_H

#include "libmorph/core/error.h"
#include "libmorph/core/tensor.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct morph_result morph_result;

/* The unit of a result that has that of the user's own numbers, whichever that was. */
#define MORPH_UNIT_AS_GIVEN "as given"

morph_result *morph_result_create(void);
void morph_result_free(morph_result *result);

void morph_result_number(morph_result *result, const char *key, double value, const char *unit);
void morph_result_integer(morph_result *result, const char *key, int64_t value);
void morph_result_flag(morph_result *result, const char *key, bool value);
void morph_result_text(morph_result *result, const char *key, const char *value);
void morph_result_numbers(morph_result *result, const char *key, const double *values, int count,
                          const char *unit);
void morph_result_integers(morph_result *result, const char *key, const int64_t *values, int count);

/* A list of rows, from `rows` x `columns` values stored row after row. */
void morph_result_matrix(morph_result *result, const char *key, const double *values, int rows,
                         int columns, const char *unit);
void morph_result_tensor(morph_result *result, const char *key, const morph_tensor *tensor,
                         const char *unit);

/* `tensor`, `principal_values` and `principal_directions` of a symmetric tensor. */
void morph_result_principal(morph_result *result, const morph_tensor *tensor, const char *unit);

/* The object {"x": ..., "y": ..., "z": ...}, holding the axes that `present` marks. */
void morph_result_axes(morph_result *result, const char *key, const double values[3],
                       const bool present[3], const char *unit);
void morph_result_axis_flags(morph_result *result, const char *key, const bool values[3],
                             const bool present[3]);

/* One member of the object `key`, under a name that users chose and that may hold dots. */
void morph_result_member(morph_result *result, const char *key, const char *name, double value,
                         const char *unit);

/* Appends to the list of texts under `key`. */
void morph_result_append_text(morph_result *result, const char *key, const char *value);

/* `notes` explain a result; `warnings` give reasons to doubt it. A repeat is dropped. */
MORPH_PRINTF(2, 3) void morph_result_note(morph_result *result, const char *format, ...);
MORPH_PRINTF(2, 3) void morph_result_warn(morph_result *result, const char *format, ...);

/* Warning `index`, or NULL past the last. */
const char *morph_result_warning(const morph_result *result, int index);

/* A value of dimension length^`power` (-3 to 3) is known in voxels. This gives the factor to SI and
 * the unit ("m^2"), or 1 and a voxel unit ("voxel^2") if `voxel_size` is 0. */
typedef struct {
    double factor;
    const char *unit;
} morph_scale;
morph_scale morph_length_scale(double voxel_size, int power);

/* Sets such a value, in that unit. */
void morph_result_length(morph_result *result, const char *key, double value, double voxel_size,
                         int power);

MORPH_MUST_USE morph_error *morph_result_write_json(const morph_result *result, FILE *file);

/* For people: leaves out `tool`, `version` and `commands`. */
MORPH_MUST_USE morph_error *morph_result_write_text(const morph_result *result, FILE *file);

#endif
