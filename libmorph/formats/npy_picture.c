/* An array whose last axis has 3 or 4 values may be a picture, which only its values can tell. */
#include "libmorph/formats/reader_private.h"

#include <math.h>

enum { SMALLEST_PICTURE = 16, DIMMEST_PICTURE = 32 };

bool morph_npy_may_be_picture(const morph_header *header) {
    const morph_type type = header->type;
    const int64_t *size = header->size;
    if (header->components > 1)
        return (header->components == 3 || header->components == 4) && type == MORPH_U8 &&
               size[0] >= SMALLEST_PICTURE && size[1] >= SMALLEST_PICTURE;
    return (size[0] == 3 || size[0] == 4) && size[1] >= SMALLEST_PICTURE &&
           size[2] >= SMALLEST_PICTURE &&
           (type == MORPH_U8 || type == MORPH_U16 || morph_type_is_real(type));
}

typedef struct {
    bool scaled; /* as colours are: not small labels, and reals from 0 to 1 */
    bool opaque, grey;
} looks;

static looks look_at(morph_pixels pixels) {
    const bool real = morph_type_is_real(pixels.type);
    const double full = real ? 1 : pixels.type == MORPH_U16 ? UINT16_MAX : UINT8_MAX;
    const int64_t bytes = pixels.samples * (int64_t)morph_type_size(pixels.type);
    looks seen = {true, true, true};
    double most = 0;
    for (int64_t i = 0; i < pixels.count; i++) {
        double value[4] = {0, 0, 0, full};
        morph_convert_values((const char *)pixels.values + i * bytes, pixels.type, value, MORPH_F64,
                             pixels.samples);
        for (int k = 0; k < pixels.samples; k++) {
            seen.scaled &= value[k] >= 0 && value[k] <= full;
            most = fmax(most, value[k]);
        }
        seen.opaque &= value[3] == full;
        seen.grey &= value[0] == value[1] && value[0] == value[2];
    }
    seen.scaled &= real || most >= DIMMEST_PICTURE;
    return seen;
}

/* Reads the whole array, which is then held. */
static morph_error *hold_array(morph_reader *reader, char **voxels) {
    const morph_source stored = reader->source;
    morph_error *error = morph_reader_hold(reader, voxels);
    const morph_source held = reader->source;
    reader->source = stored;
    reader->stored_components = 1;
    for (int64_t z = 0; z < reader->header.size[2] && !error; z++)
        error = stored.read(reader, reader->workers, z,
                            *voxels + z * morph_header_slice_bytes(&reader->header));
    if (!error && stored.finish)
        error = stored.finish(reader);
    reader->source = held;
    return error;
}

static void offer_colours(morph_reader *reader) {
    reader->in_colour = true;
    reader->source.read_colours = reader->source.read;
}

morph_error *morph_npy_find_picture(morph_reader *reader) {
    morph_header *header = &reader->header;
    if (header->components > 1) {
        offer_colours(reader);
        return NULL;
    }
    char *voxels = NULL;
    morph_error *error = hold_array(reader, &voxels);
    if (error)
        return error;
    const morph_pixels pixels = {voxels, header->type, header->size[1] * header->size[2],
                                 (int)header->size[0]};
    const looks seen = look_at(pixels);
    const bool chosen = reader->options.channel > 0;
    if (!seen.scaled && !chosen)
        return NULL;
    if (!chosen && !(seen.opaque && (seen.grey || morph_colours_are_few(pixels)))) {
        morph_reader_warn(reader,
                          "it is read as a volume %d voxels wide; if it is a colour picture, pick "
                          "one colour with --channel N, and if not, give --as-slices",
                          pixels.samples);
        return NULL;
    }
    if (!chosen)
        morph_reader_warn(reader,
                          "its last axis is read as the colours of a picture; if it is a volume %d "
                          "voxels wide, give --as-slices",
                          pixels.samples);
    *header = morph_header_make(header->size[1], header->size[2], 1, header->type);
    header->components = pixels.samples;
    if (!chosen && seen.grey)
        reader->options.channel = 1;
    offer_colours(reader);
    return NULL;
}
