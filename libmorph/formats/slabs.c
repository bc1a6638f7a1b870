/* Slices from a source that reads boxes. A slab of them is kept, so that each chunk is decoded
 * once, unless memory is too short for a layer of chunks. */
#include "libmorph/formats/reader_internal.h"
#include "libmorph/formats/reader_private.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { BYTES_PER_THREAD = 4 << 20, MOST_AHEAD = 48 << 20, MEMORY_SHARE = 3 };

bool morph_reader_has_parts(const morph_reader *reader) {
    return reader->source.read_box;
}

static int64_t slice_bytes(const morph_reader *reader, const morph_box *box) {
    return (box->to[0] - box->from[0]) * (box->to[1] - box->from[1]) * reader->header.components *
           (int64_t)morph_type_size(reader->header.type);
}

static morph_box slices_of(morph_box box, int64_t from, int64_t to) {
    box.from[2] = from > box.from[2] ? from : box.from[2];
    box.to[2] = to < box.to[2] ? to : box.to[2];
    return box;
}

static morph_error *admit(const morph_reader *reader, const morph_box *box) {
    double voxels = 1;
    for (int axis = 0; axis < 3; axis++)
        voxels *= (double)(box->to[axis] - box->from[axis]);
    if (reader->source.most_voxels == 0 || voxels <= reader->source.most_voxels)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "next to none of the %.3g voxels that it claims are stored; check its size, "
                      "or cut out the part that holds data with morph-crop",
                      (double)morph_header_voxels(&reader->header));
}

/* Slices that are taken in order come several thin layers at a time, to occupy all threads. */
static morph_box choose_slab(const morph_reader *reader, const morph_box *box, int64_t z) {
    const int64_t layer = reader->source.layer, start = z / layer * layer;
    const double bytes = (double)slice_bytes(reader, box);
    const double ahead = fmin(MOST_AHEAD, (double)BYTES_PER_THREAD * omp_get_max_threads());
    const bool in_order = reader->source.costly && z > 0 && z == reader->slab.box.to[2];
    const int64_t layers = in_order ? (int64_t)fmax(1, ahead / (bytes * (double)layer)) : 1;
    const morph_box slab = slices_of(*box, start, start + layers * layer);
    const double needed = bytes * (double)(slab.to[2] - slab.from[2]);
    if (needed <= fmax(MOST_AHEAD, (double)reader->slab.room))
        return slab;
    const double allowed = (morph_memory_available() + (double)reader->slab.room) / MEMORY_SHARE;
    const int64_t depth = (int64_t)fmax(1, fmin(allowed, needed) / bytes);
    const int64_t from = slab.from[2] + (z - slab.from[2]) / depth * depth;
    return slices_of(slab, from, from + depth);
}

static morph_error *fill_slab(morph_reader *reader, const morph_box *slab) {
    const int64_t bytes = slice_bytes(reader, slab) * (slab->to[2] - slab->from[2]);
    reader->slab.box = (morph_box){0};
    if (bytes > reader->slab.room) {
        morph_pool_free(&reader->pool, reader->slab.voxels);
        reader->slab.voxels = MORPH_NEW(&reader->pool, char, bytes);
        reader->slab.room = reader->slab.voxels ? bytes : 0;
    }
    morph_error *error = morph_pool_check(&reader->pool);
    if (!error)
        error = reader->source.read_box(reader, slab, reader->slab.voxels);
    if (!error)
        reader->slab.box = *slab;
    return error;
}

static bool holds(const morph_box *slab, const morph_box *box, int64_t z) {
    return z >= slab->from[2] && z < slab->to[2] &&
           memcmp(slab->from, box->from, 2 * sizeof *box->from) == 0 &&
           memcmp(slab->to, box->to, 2 * sizeof *box->to) == 0;
}

static morph_error *read_part(morph_reader *reader, const morph_box *box, int64_t z, void *part) {
    morph_error *error = admit(reader, box);
    if (!error && !holds(&reader->slab.box, box, z)) {
        const morph_box slab = choose_slab(reader, box, z);
        if (slab.to[2] - slab.from[2] == 1) {
            reader->slab.box = (morph_box){.to = {0, 0, z + 1}};
            return reader->source.read_box(reader, &slab, part);
        }
        error = fill_slab(reader, &slab);
    }
    const int64_t bytes = slice_bytes(reader, box);
    if (!error)
        memcpy(part, reader->slab.voxels + (z - reader->slab.box.from[2]) * bytes, (size_t)bytes);
    return error;
}

morph_error *morph_reader_part(morph_reader *reader, const morph_box *box, int64_t z, void *part) {
    return morph_error_context(read_part(reader, box, z, part), "%s", reader->name);
}

static morph_box whole_box(const morph_reader *reader) {
    const int64_t *size = reader->header.size;
    return (morph_box){.to = {size[0], size[1], size[2]}};
}

morph_error *morph_slabs_read(morph_reader *reader, int64_t count, char *slices) {
    const morph_box whole = whole_box(reader);
    const morph_box wanted = slices_of(whole, reader->next, reader->next + count);
    morph_error *error = admit(reader, &whole);
    if (!error && (count == whole.to[2] || count > 2 * reader->source.layer))
        return reader->source.read_box(reader, &wanted, slices);
    for (int64_t i = 0; i < count && !error; i++)
        error =
            read_part(reader, &whole, reader->next + i, slices + i * slice_bytes(reader, &whole));
    return error;
}

morph_error *morph_slice_from_box(const morph_reader *reader, morph_worker *worker, int64_t z,
                                  void *slice) {
    (void)worker;
    const morph_box box = slices_of(whole_box(reader), z, z + 1);
    return reader->source.read_box(reader, &box, slice);
}
