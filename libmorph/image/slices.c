#include "libmorph/image/slices_internal.h"

#include "libmorph/volume/names_internal.h"

#include <math.h>
#include <string.h>

morph_error *morph_slices_push(morph_slices **slices, morph_operation operation) {
    morph_pool *pool = &operation.pool;
    morph_error *error = morph_header_check(operation.header);
    if (error) {
        morph_pool_release(pool);
        return error;
    }
    void *state = morph_pool_allocate(pool, 1, operation.state_size + 1);
    void *slice = MORPH_NEW(pool, char, morph_header_slice_bytes(operation.header));
    morph_slices *top = MORPH_NEW(pool, morph_slices, 1);
    error = morph_pool_check(pool);
    if (error) {
        morph_pool_release(pool);
        return error;
    }
    *top = (morph_slices){
        .header = *operation.header,
        .name = *slices ? (*slices)->name : "the volume",
        .source = *slices,
        .make = operation.make,
        .state = operation.state ? memcpy(state, operation.state, operation.state_size) : NULL,
        .slice = slice,
        .last = -1,
        .mask = *slices && !memcmp((*slices)->header.size, operation.header->size,
                                   sizeof top->header.size)
                    ? (*slices)->mask
                    : NULL,
        .pool = *pool};
    *slices = top;
    return NULL;
}

morph_error *morph_slices_push_pointwise(morph_slices **slices, morph_operation operation) {
    const bool any_order = (*slices)->any_order;
    morph_error *error = morph_slices_push(slices, operation);
    if (!error)
        (*slices)->any_order = any_order;
    return error;
}

morph_error *morph_slices_of_volume(const morph_volume *volume, morph_slices **slices) {
    *slices = NULL;
    morph_error *error = morph_slices_push(slices, (morph_operation){.header = &volume->header});
    if (!error) {
        (*slices)->whole = (morph_volume){.header = volume->header, .data = volume->data};
        (*slices)->any_order = true;
    }
    return error;
}

morph_error *morph_slices_replace(morph_slices **slices, morph_volume *volume) {
    morph_slices *held;
    morph_error *error = morph_slices_of_volume(volume, &held);
    if (error)
        return error;
    held->name = (*slices)->name;
    if (memcmp((*slices)->header.size, volume->header.size, sizeof volume->header.size) == 0)
        held->mask = (*slices)->mask;
    held->whole = *volume;
    *volume = (morph_volume){0};
    morph_slices_close(*slices);
    *slices = held;
    return NULL;
}

typedef struct {
    morph_reader *reader;
} reading;

static morph_error *read_slice(morph_slices *slices, int64_t z, void *slice) {
    const reading *state = slices->state;
    morph_error *error = z == slices->last + 1 ? NULL : morph_reader_seek(state->reader, z);
    return error ? error : morph_reader_next(state->reader, slice);
}

morph_error *morph_slices_of_reader(morph_reader *reader, morph_slices **slices) {
    const reading state = {reader};
    *slices = NULL;
    morph_error *error = morph_slices_push(
        slices,
        (morph_operation){morph_reader_header(reader), read_slice, &state, sizeof state, {0}});
    if (!error) {
        (*slices)->name = morph_reader_name(reader);
        (*slices)->any_order = morph_reader_can_rewind(reader);
    }
    return error;
}

morph_reader *morph_slices_bare_reader(const morph_slices *slices) {
    const bool bare = slices->make == read_slice && !slices->watch && !slices->whole.data;
    return bare ? ((const reading *)slices->state)->reader : NULL;
}

const morph_header *morph_slices_header(const morph_slices *slices) {
    return &slices->header;
}

void morph_slices_set_mask(morph_slices *slices, const morph_mask *mask) {
    slices->mask = mask;
}

const morph_mask *morph_slices_mask(const morph_slices *slices) {
    return slices->mask;
}

morph_error *morph_slices_get(morph_slices *slices, int64_t z, const void **slice) {
    *slice = slices->whole.data ? morph_volume_slice(&slices->whole, z) : slices->slice;
    if (!slices->whole.data && z != slices->last) {
        morph_error *error = slices->make(slices, z, slices->slice);
        if (error)
            return error;
        slices->last = z;
    }
    if (slices->watch)
        slices->watch(slices->watcher, z, *slice);
    return NULL;
}

morph_error *morph_slices_hold(morph_slices *slices) {
    if (slices->whole.data)
        return NULL;
    morph_volume whole;
    morph_error *error = morph_slices_load(slices, &whole);
    slices->whole = whole;
    slices->any_order = !error;
    return error;
}

morph_error *morph_slices_allow_any_order(morph_slices *slices) {
    return slices->any_order ? NULL : morph_slices_hold(slices);
}

/* A header may name the pore and the outside alone. */
static bool lists_phases(const morph_header *header) {
    int names = 0, pores = 0;
    int64_t label;
    for (const char *key = NULL, *name; morph_header_next_phase(header, &key, &label, &name);) {
        names += strcmp(name, MORPH_OUTSIDE_NAME) != 0;
        pores += strcmp(name, "pore") == 0;
    }
    return names >= 2 && names > pores && header->components == 1;
}

morph_error *morph_slices_phases(morph_slices *slices, const morph_label_options *options,
                                 morph_phases *phases) {
    const morph_header *header = &slices->header;
    const int64_t pages = lists_phases(header) ? 0 : header->size[2];
    *phases = (morph_phases){0};
    for (int64_t z = 0; z < pages; z++) {
        const void *slice;
        morph_error *error = z == 1 ? morph_slices_allow_any_order(slices) : NULL;
        if (!error)
            error = morph_slices_get(slices, z, &slice);
        if (error)
            return error;
        morph_error *grey = morph_phases_tally_page(phases, header, options, z, slice);
        if (grey) {
            morph_error_free(grey);
            phases->count = 0;
            return NULL;
        }
    }
    return morph_error_context(morph_phases_settle(phases, header, options), "%s", slices->name);
}

morph_error *morph_slices_load(morph_slices *slices, morph_volume *volume) {
    morph_error *error = morph_volume_create(&slices->header, volume);
    for (int64_t z = 0; z < slices->header.size[2] && !error; z++) {
        const void *slice;
        error = morph_slices_get(slices, z, &slice);
        if (!error)
            memcpy(morph_volume_slice(volume, z), slice,
                   (size_t)morph_header_slice_bytes(&slices->header));
    }
    if (error)
        morph_volume_release(volume);
    return error;
}

morph_error *morph_slices_write(morph_slices *slices, morph_writer *writer,
                                const morph_progress *progress) {
    const int64_t pages = slices->header.size[2];
    morph_error *error = NULL;
    for (int64_t z = 0; z < pages && !error; z++) {
        const void *slice;
        error = morph_slices_get(slices, z, &slice);
        if (!error)
            error = morph_writer_put(writer, slice);
        morph_progress_report(progress, "slices", (double)(z + 1) / (double)pages, NAN);
    }
    return morph_writer_close(writer, error);
}

morph_error *morph_slices_require_scalar(const morph_slices *slices) {
    if (slices->header.components == 1)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "%s: this is a field of %d components; give a volume of one value a voxel",
                      slices->name, slices->header.components);
}

morph_header morph_header_grey(const morph_header *source) {
    morph_header header = *source;
    header.type = MORPH_F32;
    morph_header_drop_notes(&header, "phase_");
    morph_header_drop_notes(&header, "threshold");
    morph_header_drop_notes(&header, "boolean");
    return header;
}

void morph_slices_close(morph_slices *slices) {
    if (!slices)
        return;
    morph_slices_close(slices->source);
    morph_volume_release(&slices->whole);
    morph_pool pool = slices->pool;
    morph_pool_release(&pool);
}
