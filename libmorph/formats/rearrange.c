/* Files that store their axes in another order than components, x, y, z. */
#include "libmorph/formats/reader_private.h"

#include <string.h>

/* Puts the rows of stored slice `z` in their places. */
static void scatter(const morph_header *stored, int64_t z, const char *slice,
                    const int64_t lengths[4], const int64_t strides[4], char *voxels) {
    const int64_t size = (int64_t)morph_type_size(stored->type);
    const int64_t rows = morph_header_slice_bytes(stored) / size / lengths[0];
    for (int64_t row = 0; row < rows; row++) {
        int64_t rest = z * rows + row, place = 0;
        for (int i = 1; i < 4; rest /= lengths[i++])
            place += rest % lengths[i] * strides[i];
        morph_copy_strided(slice + row * lengths[0] * size, 1, voxels + place * size, strides[0],
                           (size_t)size, lengths[0]);
    }
}

static morph_error *fill(morph_reader *reader, const int64_t lengths[4], const int64_t strides[4],
                         char *voxels) {
    const morph_header *stored = &reader->header;
    morph_pool pool = {0};
    char *slice = MORPH_NEW(&pool, char, morph_header_slice_bytes(stored));
    morph_error *error = morph_pool_check(&pool);
    reader->stored_components = stored->components;
    for (int64_t z = 0; z < stored->size[2] && !error; z++)
        if (!(error = reader->source.read(reader, reader->workers, z, slice)))
            scatter(stored, z, slice, lengths, strides, voxels);
    morph_pool_release(&pool);
    return error || !reader->source.finish ? error : reader->source.finish(reader);
}

morph_error *morph_reader_rearrange(morph_reader *reader, const int64_t lengths[4],
                                    const int axes[4]) {
    morph_header *header = &reader->header;
    int64_t along[4], stored_size[3], strides[4];
    for (int i = 0; i < 4; i++)
        along[axes[i]] = lengths[i];
    const int stored_components = header->components;
    const morph_source stored = reader->source;
    memcpy(stored_size, header->size, sizeof stored_size);

    char *voxels = NULL;
    memcpy(header->size, along, sizeof header->size);
    header->components = (int)along[MORPH_COMPONENT_AXIS];
    morph_error *error = morph_reader_hold(reader, &voxels);
    morph_source held = reader->source;
    held.release = stored.release;
    reader->source = stored;
    if (error)
        return error;
    for (int i = 0; i < 4; i++) {
        strides[i] = axes[i] == MORPH_COMPONENT_AXIS ? 1 : header->components;
        for (int axis = 0; axis < axes[i] && axes[i] != MORPH_COMPONENT_AXIS; axis++)
            strides[i] *= along[axis];
    }
    memcpy(header->size, stored_size, sizeof stored_size);
    header->components = stored_components;
    error = fill(reader, lengths, strides, voxels);

    memcpy(header->size, along, sizeof header->size);
    header->components = (int)along[MORPH_COMPONENT_AXIS];
    reader->source = held;
    reader->in_colour = false;
    return error;
}
