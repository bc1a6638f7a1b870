#include "libmorph/volume/header.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const morph_type_names[] = {"u8", "i8", "u16", "i16", "u32", "i32", "f32", "f64", NULL};
const char *const morph_axis_names[] = {"x", "y", "z", NULL};

size_t morph_type_size(morph_type type) {
    static const size_t sizes[] = {1, 1, 2, 2, 4, 4, 4, 8};
    return sizes[type];
}

morph_header morph_header_make(int64_t nx, int64_t ny, int64_t nz, morph_type type) {
    return (morph_header){.size = {nx, ny, nz}, .components = 1, .type = type};
}

morph_error *morph_header_check(const morph_header *header) {
    const int64_t *size = header->size;
    for (int axis = 0; axis < 3; axis++) {
        if (size[axis] < 1 || size[axis] > MORPH_MAX_SIDE)
            return morph_fail(MORPH_BAD_DATA,
                              "the size %" PRId64 " x %" PRId64 " x %" PRId64
                              " is impossible; each side must be from 1 to %d voxels",
                              size[0], size[1], size[2], MORPH_MAX_SIDE);
        const double edge = header->voxel_size[axis];
        if (!isfinite(edge) || edge < 0 || (edge == 0) != (header->voxel_size[0] == 0))
            return morph_fail(MORPH_BAD_DATA,
                              "the voxel size along %s is %g m; give it with --voxel",
                              morph_axis_names[axis], edge);
    }
    if (morph_header_voxels(header) > MORPH_MAX_VOXELS)
        return morph_fail(MORPH_BAD_DATA,
                          "the size %" PRId64 " x %" PRId64 " x %" PRId64
                          " is beyond the limit of 2^44 voxels; check the size",
                          size[0], size[1], size[2]);
    if (header->components < 1 || header->components > MORPH_MAX_COMPONENTS)
        return morph_fail(MORPH_BAD_DATA, "a voxel has %d components; from 1 to %d are supported",
                          header->components, MORPH_MAX_COMPONENTS);
    return NULL;
}

int64_t morph_header_slice_bytes(const morph_header *header) {
    return header->size[0] * header->size[1] * header->components *
           (int64_t)morph_type_size(header->type);
}

double morph_header_voxel_stretch(const morph_header *header) {
    double least = header->voxel_size[0], most = least;
    for (int axis = 1; axis < morph_header_dimensions(header); axis++) {
        least = fmin(least, header->voxel_size[axis]);
        most = fmax(most, header->voxel_size[axis]);
    }
    return most > least ? most / least - 1 : 0;
}

morph_error *morph_header_cubic_voxel(const morph_header *header, double *edge) {
    const double *size = header->voxel_size, stretch = morph_header_voxel_stretch(header);
    *edge = size[0];
    if (stretch > MORPH_NEARLY_CUBIC)
        return morph_fail(MORPH_BAD_DATA,
                          "the voxels are not cubic (%g x %g x %g um); make them so with "
                          "morph-resample --cubic, or correct the size with --voxel",
                          size[0] * 1e6, size[1] * 1e6, size[2] * 1e6);
    if (stretch > MORPH_CUBIC)
        *edge = morph_header_dimensions(header) == 3 ? cbrt(size[0] * size[1] * size[2])
                                                     : sqrt(size[0] * size[1]);
    return NULL;
}

/* The notes are stored as key, NUL, value, NUL, and end with an empty key. */
static const char *after(const char *text) {
    return text + strlen(text) + 1;
}

bool morph_header_next_note(const morph_header *header, const char **key, const char **value) {
    *key = *key ? after(after(*key)) : header->notes;
    *value = **key ? after(*key) : NULL;
    return **key != '\0';
}

const char *morph_header_note(const morph_header *header, const char *key) {
    for (const char *name = NULL, *value; morph_header_next_note(header, &name, &value);)
        if (strcmp(name, key) == 0)
            return value;
    return NULL;
}

/* Keeps the notes whose key does, or does not, match `pattern` in its first `length` bytes.
 * Returns the bytes then in use. */
static size_t filter_notes(morph_header *header, const char *pattern, size_t length,
                           bool keep_matches) {
    size_t used = 0;
    for (const char *key = header->notes, *next; *key; key = next) {
        next = after(after(key));
        if ((strncmp(key, pattern, length) == 0) == keep_matches) {
            memmove(header->notes + used, key, (size_t)(next - key));
            used += (size_t)(next - key);
        }
    }
    header->notes[used] = '\0';
    return used;
}

void morph_header_drop_notes(morph_header *header, const char *prefix) {
    filter_notes(header, prefix, strlen(prefix), false);
}

morph_error *morph_header_set_note(morph_header *header, const char *key, const char *value) {
    if (!*key)
        return morph_fail(MORPH_BAD_DATA, "a note in the header has no key");
    /* Work on a copy: `key` and `value` may point into the header. */
    morph_header changed = *header;
    const size_t key_size = strlen(key) + 1, value_size = strlen(value) + 1;
    const size_t used = filter_notes(&changed, key, key_size, false);
    if (used + key_size + value_size >= sizeof changed.notes)
        return morph_fail(MORPH_BAD_DATA,
                          "the notes in the header pass their limit of %d bytes; pass the volume "
                          "through a format without notes, such as .npy",
                          MORPH_NOTES_SIZE);
    memcpy(changed.notes + used, key, key_size);
    memcpy(changed.notes + used + key_size, value, value_size);
    changed.notes[used + key_size + value_size] = '\0';
    *header = changed;
    return NULL;
}

morph_header morph_header_derive(const morph_header *source, morph_type type, int components) {
    morph_header header = *source;
    header.type = type;
    header.components = components;
    filter_notes(&header, "command_", strlen("command_"), true);
    return header;
}

morph_error *morph_header_add_command(morph_header *header, const char *command) {
    char key[32];
    int number = 0;
    do
        snprintf(key, sizeof key, "command_%d", ++number);
    while (morph_header_note(header, key));
    return morph_header_set_note(header, key, command);
}

morph_error *morph_header_name_phase(morph_header *header, int64_t label, const char *name) {
    char key[32];
    snprintf(key, sizeof key, "phase_%" PRId64, label);
    return morph_header_set_note(header, key, name);
}

bool morph_header_names_phases(const morph_header *header) {
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);)
        if (strncmp(key, "phase_", 6) == 0 && key[6] && !key[6 + strspn(key + 6, "-0123456789")])
            return true;
    return false;
}
