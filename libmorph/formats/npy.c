/* NumPy's .npy. An array is indexed [z, y, x], [y, x] or [z, y, x, component], as tifffile and
 * scikit-image index theirs. */
#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/reader_private.h"
#include "libmorph/formats/writer_internal.h"

#include <inttypes.h>
#include <string.h>

enum { MAGIC_BYTES = 6, LONGEST_HEADER = 65535, ALIGNMENT = 64, BAND = 64 };

/* A Python comment, which keeps a narrow volume from being read back as a picture. */
static const char NO_PICTURE[] = " # no colours";

static morph_error *read_dictionary(morph_reader *reader, char text[LONGEST_HEADER + 1]) {
    uint8_t start[MAGIC_BYTES + 2];
    uint32_t length = 0;
    morph_error *error = morph_input_read_header(reader->input, start, sizeof start);
    if (!error)
        error = morph_input_read_header(reader->input, &length, start[MAGIC_BYTES] == 1 ? 2 : 4);
    if (error)
        return error;
    if (start[MAGIC_BYTES] < 1 || start[MAGIC_BYTES] > 3 || length > LONGEST_HEADER)
        return morph_fail(MORPH_BAD_DATA, "its header is of an unknown version or too long; save a "
                                          "plain array with numpy.save");
    text[length] = '\0';
    return morph_input_read_header(reader->input, text, length);
}

/* What follows a key of the dictionary; empty if the key is missing. */
static const char *value_of(const char *text, const char *key) {
    const char *found = strstr(text, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static morph_error *take_type(const char *descr, morph_layout *layout) {
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(descr, "'\""), descr);
    const char *kind = name + (*name && strchr("<>|=", *name));
    if (strlen(kind) != 2 || !strchr("buif", kind[0]) || !strchr("1248", kind[1]))
        return morph_field_invalid("type", name);
    layout->samples = (morph_samples){kind[0] == 'b' ? 'u' : kind[0], 8 * (kind[1] - '0')};
    layout->big_endian = *name == '>';
    layout->boolean = kind[0] == 'b' && kind[1] == '1';
    return NULL;
}

static morph_error *take_shape(const char *tuple, morph_header *header) {
    char text[128];
    snprintf(text, sizeof text, "%.*s", (int)strcspn(tuple, ")") + 1, tuple);
    for (char *suffix; (suffix = strchr(text, 'L'));) /* Python 2's long integers */
        *suffix = ' ';
    int64_t shape[4];
    const int axes = morph_field_integers(text, shape, 4);
    if (axes < 2 || (axes == 4 && (shape[3] < 1 || shape[3] > MORPH_MAX_COMPONENTS)))
        return morph_error_context(morph_field_invalid("shape", text),
                                   "an array must be [y, x], [z, y, x] or [z, y, x, component]");
    const int64_t *last = shape + (axes == 2 ? 1 : 2);
    memcpy(header->size, (int64_t[]){last[0], last[-1], axes == 2 ? 1 : shape[0]},
           sizeof header->size);
    header->components = axes == 4 ? (int)shape[3] : 1;
    return NULL;
}

/* Puts `count` stored planes, each of one x with z fastest, in their places from `voxels` on. */
static void scatter_planes(const morph_header *header, const char *planes, int64_t count,
                           char *voxels) {
    const int64_t *size = header->size, bytes = (int64_t)morph_type_size(header->type);
    for (int64_t y = 0; y < size[1]; y++)
        for (int64_t z = 0; z < size[2]; z++)
            morph_copy_strided(planes + (z + size[2] * y) * bytes, size[1] * size[2],
                               voxels + (y + size[1] * z) * size[0] * header->components * bytes,
                               header->components, (size_t)bytes, count);
}

static morph_error *transpose(morph_reader *reader, const morph_header *header, char *voxels) {
    const int64_t width = header->size[0], bytes = (int64_t)morph_type_size(header->type);
    const int64_t plane_bytes = morph_header_slice_bytes(&reader->header);
    const int64_t band = width < BAND ? width : BAND;
    morph_pool pool = {0};
    char *planes = MORPH_NEW(&pool, char, band *plane_bytes);
    morph_error *error = morph_pool_check(&pool);
    for (int c = 0; c < header->components; c++)
        for (int64_t x = 0; x < width && !error; x += band) {
            const int64_t count = width - x < band ? width - x : band;
            for (int64_t i = 0; i < count && !error; i++)
                error = reader->source.read(reader, reader->workers, c * width + x + i,
                                            planes + i * plane_bytes);
            if (!error)
                scatter_planes(header, planes, count,
                               voxels + (x * header->components + c) * bytes);
        }
    morph_pool_release(&pool);
    return error || !reader->source.finish ? error : reader->source.finish(reader);
}

/* In Fortran order no slice lies together. The data is read as the volume whose axes are reversed,
 * and the whole is held. */
static morph_error *open_fortran(morph_reader *reader, const morph_layout *layout) {
    morph_header header = reader->header;
    const int64_t *size = header.size;
    morph_error *error = morph_samples_type(layout->samples, &header.type);
    if (!error)
        error = morph_header_check(&header);
    if (error)
        return error;
    reader->header = header;
    char *voxels = NULL;
    error = morph_reader_hold(reader, &voxels);
    const morph_source held = reader->source;
    reader->header = morph_header_make(size[2], size[1], size[0] * header.components, header.type);
    if (!error)
        error = morph_layout_open(reader, layout);
    if (!error)
        error = transpose(reader, &header, voxels);
    reader->header = header;
    reader->source = held;
    return error;
}

static morph_error *open_voxels(morph_reader *reader, const char *order,
                                const morph_layout *layout) {
    if (strncmp(order, "True", 4) == 0)
        return open_fortran(reader, layout);
    return strncmp(order, "False", 5) == 0 ? morph_layout_open(reader, layout)
                                           : morph_field_invalid("fortran_order", order);
}

morph_error *morph_npy_open(morph_reader *reader) {
    char text[LONGEST_HEADER + 1];
    morph_layout layout = {0};
    morph_error *error = read_dictionary(reader, text);
    if (!error)
        error = take_type(value_of(text, "descr"), &layout);
    if (!error)
        error = take_shape(value_of(text, "shape"), &reader->header);
    if (!error)
        error = morph_samples_type(layout.samples, &reader->header.type);
    if (error)
        return error;
    const bool boolean = layout.boolean;
    const bool picture = morph_npy_may_be_picture(&reader->header) && !boolean &&
                         !reader->options.as_slices && !strstr(text, NO_PICTURE);
    if (picture && reader->header.components > 1)
        error = morph_input_spool(&reader->pool, &reader->input);
    if (!error)
        error = open_voxels(reader, value_of(text, "fortran_order"), &layout);
    if (!error && boolean)
        error = morph_header_set_note(&reader->header, "boolean", "True is 1");
    return error || !picture ? error : morph_npy_find_picture(reader);
}

morph_error *morph_npy_write_head(FILE *file, const morph_header *header, const char *data_name) {
    (void)data_name;
    const morph_samples samples = morph_samples_of(header->type);
    char text[256] = "";
    morph_text_append(text, sizeof text, "{'descr': '%c%c%d', 'fortran_order': False, 'shape': (",
                      samples.bits == 8 ? '|' : '<', samples.kind, samples.bits / 8);
    morph_text_append(text, sizeof text, "%" PRId64 ", %" PRId64 ", %" PRId64, header->size[2],
                      header->size[1], header->size[0]);
    if (header->components > 1)
        morph_text_append(text, sizeof text, ", %d", header->components);
    morph_text_append(text, sizeof text, "), }%s",
                      morph_npy_may_be_picture(header) ? NO_PICTURE : "");
    const int before = MAGIC_BYTES + 4;
    const int length = (before + (int)strlen(text) + ALIGNMENT) / ALIGNMENT * ALIGNMENT - before;
    fprintf(file, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, length % 256, length / 256, length - 1, text);
    return NULL;
}
