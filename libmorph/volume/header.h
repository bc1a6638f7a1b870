/* What is known of a volume apart from its voxels. A header owns nothing: copy it by assignment. */
#ifndef MORPH_VOLUME_HEADER_H
#define MORPH_VOLUME_HEADER_H

#include "libmorph/core/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    MORPH_U8,
    MORPH_I8,
    MORPH_U16,
    MORPH_I16,
    MORPH_U32,
    MORPH_I32,
    MORPH_F32,
    MORPH_F64,
} morph_type;

/* "u8" to "f64" in the order above, then NULL. */
extern const char *const morph_type_names[];
size_t morph_type_size(morph_type type);
static inline bool morph_type_is_real(morph_type type) {
    return type == MORPH_F32 || type == MORPH_F64;
}

/* Axes are 0 (x, the column), 1 (y, the row) and 2 (z, the page): "x", "y", "z", then NULL. */
extern const char *const morph_axis_names[];

enum { MORPH_NOTES_SIZE = 32768, MORPH_MAX_SIDE = 1 << 20, MORPH_MAX_COMPONENTS = 16 };
#define MORPH_MAX_VOXELS ((int64_t)1 << 44)

typedef struct {
    int64_t size[3]; /* a 2D image has one page */
    int components;  /* values in a voxel, stored together: 1 for a scalar, 3 for a vector */
    morph_type type;
    double voxel_size[3];         /* metres; all 0 if unknown */
    char notes[MORPH_NOTES_SIZE]; /* private: use the functions below */
} morph_header;

/* A scalar header with unknown voxel size and no notes. */
morph_header morph_header_make(int64_t nx, int64_t ny, int64_t nz, morph_type type);

/* A header for a field computed from `source`: the same box, voxel size and chain of commands,
 * and none of its other notes. */
morph_header morph_header_derive(const morph_header *source, morph_type type, int components);

/* Refuses sizes below 1 or beyond the limits above. The counts below need a header that passes. */
MORPH_MUST_USE morph_error *morph_header_check(const morph_header *header);

static inline int64_t morph_header_voxels(const morph_header *header) {
    return header->size[0] * header->size[1] * header->size[2];
}
static inline int morph_header_dimensions(const morph_header *header) {
    return header->size[2] > 1 ? 3 : 2;
}
int64_t morph_header_slice_bytes(const morph_header *header);

/* By what share a voxel's longest edge exceeds its shortest. The page spacing of a 2D image is
 * ignored. */
double morph_header_voxel_stretch(const morph_header *header);
#define MORPH_CUBIC 1.001e-3
#define MORPH_NEARLY_CUBIC 2.001e-2

/* The edge of a voxel in metres, or 0 if unknown. A voxel that is only nearly cubic counts as the
 * cube of its volume, which deserves a word to the user. Fails, naming the remedy, for any other.
 */
MORPH_MUST_USE morph_error *morph_header_cubic_voxel(const morph_header *header, double *edge);

/* Notes are the `key:=value` lines of the stream. Keys are unique. The toolkit writes
 *   phase_<label>   the name of that stored value; a volume with any such note holds labels
 *   threshold       the grey levels at which it was segmented
 *   boolean         the values were False and True
 *   sample          what was found of the sample in its box
 *   doubt_<n>       warnings on the grey scan that it was segmented from
 *   quantity, unit  what a field holds
 *   command_<n>     the commands that made it, from 1. */

/* The value, or NULL. It lives until the header's notes change. */
const char *morph_header_note(const morph_header *header, const char *key);
MORPH_MUST_USE morph_error *morph_header_set_note(morph_header *header, const char *key,
                                                  const char *value);
/* Removes every note whose key starts with `prefix`. */
void morph_header_drop_notes(morph_header *header, const char *prefix);
/* Walks the notes in order: start with `*key` NULL; false after the last. */
bool morph_header_next_note(const morph_header *header, const char **key, const char **value);

MORPH_MUST_USE morph_error *morph_header_add_command(morph_header *header, const char *command);
MORPH_MUST_USE morph_error *morph_header_name_phase(morph_header *header, int64_t label,
                                                    const char *name);
bool morph_header_names_phases(const morph_header *header);

#endif
