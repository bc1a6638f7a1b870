#include "libmorph/formats/chunk_write_private.h"

#include "libmorph/formats/codec_private.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/samples_internal.h"

#include <omp.h>
#include <string.h>

enum { DEEPEST = 64, SLAB_BYTES = 128 << 20, CHUNK_BYTES = 1 << 20, MOST_THREADS = 32 };

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t voxel_bytes(const morph_header *header) {
    return header->components * (int64_t)morph_type_size(header->type);
}

void morph_chunk_sides(const morph_header *header, int64_t side[3]) {
    int64_t depth = DEEPEST, width = DEEPEST;
    while (depth > 1 && depth * morph_header_slice_bytes(header) > SLAB_BYTES)
        depth /= 2;
    side[2] = least(depth, header->size[2]);
    while (4 * width * width * side[2] * voxel_bytes(header) <= CHUNK_BYTES)
        width *= 2;
    side[0] = least(width, header->size[0]);
    side[1] = least(width, header->size[1]);
}

static int64_t chunk_bytes(const morph_chunk_writer *writer) {
    const morph_header *header = writer->header;
    return writer->side[0] * writer->side[1] * writer->side[2] * voxel_bytes(header) /
           (writer->format->planar ? header->components : 1);
}

/* A thread has two buffers of this size. */
static int64_t buffer_bytes(const morph_chunk_writer *writer) {
    return (morph_codec_bound(chunk_bytes(writer)) + 63) / 64 * 64;
}

morph_error *morph_chunks_begin(morph_chunk_writer *writer) {
    morph_chunk_sides(writer->header, writer->side);
    writer->threads = (int)least(omp_get_max_threads(), MOST_THREADS);
    writer->slab =
        MORPH_NEW(writer->pool, char, writer->side[2] * morph_header_slice_bytes(writer->header));
    writer->scratch =
        morph_pool_allocate(writer->pool, 2 * writer->threads * buffer_bytes(writer), 1);
    morph_error *error = morph_pool_check(writer->pool);
    return error || !writer->format->begin ? error : writer->format->begin(writer);
}

/* What lies outside the volume is 0. */
static void gather(const morph_chunk_writer *writer, const morph_packed_chunk *chunk,
                   char *values) {
    const morph_header *header = writer->header;
    const int64_t *size = header->size, *side = writer->side, *origin = chunk->origin;
    const int64_t bytes = (int64_t)morph_type_size(header->type);
    const int64_t stride = writer->format->planar ? header->components : 1;
    const int64_t row = chunk_bytes(writer) / side[1] / side[2];
    const int64_t count = least(side[0], size[0] - origin[0]) * header->components / stride;
    memset(values, 0, (size_t)chunk_bytes(writer));
    for (int64_t z = 0; z < least(side[2], size[2] - origin[2]); z++)
        for (int64_t y = 0; y < least(side[1], size[1] - origin[1]); y++) {
            const int64_t first = origin[0] + size[0] * (origin[1] + y + size[1] * z);
            morph_copy_strided(writer->slab + first * voxel_bytes(header) +
                                   chunk->component * bytes,
                               stride, values + (y + side[1] * z) * row, 1, (size_t)bytes, count);
        }
}

static const char *pack(const morph_chunk_writer *writer, morph_packed_chunk *chunk) {
    char *first = writer->scratch + 2 * omp_get_thread_num() * buffer_bytes(writer);
    char *second = first + buffer_bytes(writer);
    const int width = (int)morph_type_size(writer->header->type);
    const bool shuffled = writer->format->shuffled && width > 1;
    gather(writer, chunk, shuffled ? second : first);
    if (shuffled)
        morph_shuffle(second, chunk_bytes(writer), width, first);
    chunk->length = morph_deflate(first, chunk_bytes(writer), second);
    return second;
}

static morph_error *store_slab(morph_chunk_writer *writer, int64_t z) {
    const int64_t *size = writer->header->size, *side = writer->side;
    const int64_t columns = (size[0] - 1) / side[0] + 1, rows = (size[1] - 1) / side[1] + 1;
    const int64_t count =
        columns * rows * (writer->format->planar ? writer->header->components : 1);
    morph_error *error = NULL;
#pragma omp parallel for ordered schedule(static, 1) num_threads(least(writer->threads, count))
    for (int64_t i = 0; i < count; i++) {
        morph_packed_chunk chunk = {
            {i % columns * side[0], i / columns % rows * side[1], z}, i / columns / rows, 0};
        const char *bytes = pack(writer, &chunk);
#pragma omp ordered
        if (!error)
            error = chunk.length < 0
                        ? morph_fail(MORPH_BAD_DATA, "out of memory; close other programs")
                        : writer->format->store(writer, &chunk, bytes);
    }
    return error;
}

morph_error *morph_chunks_put(morph_chunk_writer *writer, int64_t z, const void *slice) {
    const int64_t bytes = morph_header_slice_bytes(writer->header), place = z % writer->side[2];
    memcpy(writer->slab + place * bytes, slice, (size_t)bytes);
    const bool full = place + 1 == writer->side[2] || z + 1 == writer->header->size[2];
    morph_error *error = full ? store_slab(writer, z - place) : NULL;
    writer->failed |= error != NULL;
    return error;
}

char *morph_notes_as_text(const morph_header *header) {
    char *text = NULL;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    if (file) {
        morph_field_write_notes(file, header, "", "\n");
        fclose(file);
    }
    return text;
}
