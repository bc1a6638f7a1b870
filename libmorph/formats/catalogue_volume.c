/* The chosen array of a catalogue becomes the reader's source. */
#include "libmorph/formats/catalogue_private.h"

#include "libmorph/formats/fields_private.h"

#include <math.h>
#include <string.h>

/* An array is hollow if reading it would take as long as this many bytes do, and it stores less
 * than that share of them. A chunk takes as long as CHUNK_COST bytes, even if it is not stored. */
static const double LONG_READ = 0x1p35, HOLLOW_SHARE = 1e-4, CHUNK_COST = 4096;
static const double EMPTY_READ = 0x1p30; /* the same for one that stores nothing */

static morph_error *read_box(const morph_reader *reader, const morph_box *box, void *voxels) {
    morph_view *view = reader->source.state;
    morph_selection wanted = {0};
    for (int axis = 0; axis < view->array.rank; axis++) {
        wanted.from[axis] = view->index[axis];
        wanted.to[axis] = view->index[axis] + 1;
    }
    int64_t stride = 1;
    if (view->axis[3] >= 0) {
        wanted.stride[view->axis[3]] = 1;
        wanted.to[view->axis[3]] = stride = view->array.shape[view->axis[3]];
    }
    for (int k = 0; k < 3 && view->axis[k] >= 0; k++) {
        wanted.from[view->axis[k]] = box->from[k];
        wanted.to[view->axis[k]] = box->to[k];
        wanted.stride[view->axis[k]] = stride;
        stride *= box->to[k] - box->from[k];
    }
    return morph_array_read(&view->array, &wanted, voxels);
}

static morph_error *take_notes(morph_catalogue *catalogue, const morph_node *node) {
    const json_t *notes = morph_node_attribute(node, MORPH_NOTES_ATTRIBUTE);
    char *rest = morph_pool_format(&catalogue->pool, "%s", morph_json_text(notes));
    morph_error *error = morph_pool_check(&catalogue->pool);
    while (rest && !error) {
        char *key = strsep(&rest, "\n"), *value = morph_field_split(&key, '=');
        if (value)
            error = morph_field_take_note(&catalogue->reader->header, key, value);
    }
    return error;
}

/* Chunks that are left out are lawful, but look just like a copy or a writing that broke off. */
static void survey(morph_reader *reader, const morph_array *array) {
    const double expected = morph_array_chunk_count(array);
    double values = 1, chunks = expected;
    for (int axis = 0; axis < array->rank; axis++)
        values *= (double)array->shape[axis];
    const double cost = values * array->samples.bits / 8 + CHUNK_COST * expected;
    double bytes = HOLLOW_SHARE * cost;
    if (array->survey && (expected <= array->quick_survey || cost > LONG_READ))
        array->survey(array, &chunks, &bytes);
    if (bytes < HOLLOW_SHARE * cost)
        reader->source.most_voxels = values * (chunks == 0 ? EMPTY_READ : LONG_READ) / cost;
    if (chunks == 0)
        morph_reader_warn(reader, "no voxel of it is stored, so all have the fill value; check "
                                  "that it was written and copied to its end");
    else if (chunks < expected)
        morph_reader_warn(reader,
                          "%.0f of its %.0f chunks are not stored, and are read as the fill value; "
                          "that is right if they are empty, but not if it was written or copied "
                          "only in part",
                          expected - chunks, expected);
}

static void release_view(void *view) {
    morph_array_release(&((morph_view *)view)->array);
}

static morph_error *open_volume(morph_catalogue *catalogue, const morph_node *node) {
    morph_reader *reader = catalogue->reader;
    morph_view *view = MORPH_NEW(&reader->pool, morph_view, 1);
    if (!view)
        return morph_pool_check(&reader->pool);
    morph_reader_defer(reader, release_view, view);
    const morph_array *array = &view->array;
    morph_error *error = morph_node_open(catalogue, node, &view->array);
    if (!error)
        error = morph_samples_type(array->samples, &reader->header.type);
    if (!error)
        error = morph_view_find_axes(catalogue, node, view);
    if (!error)
        error = morph_header_check(&reader->header);
    if (!error)
        error = take_notes(catalogue, node);
    if (!error && array->boolean)
        error = morph_header_set_note(&reader->header, "boolean", "True is 1");
    if (error)
        return error;
    reader->source = (morph_source){.read = morph_slice_from_box,
                                    .read_box = read_box,
                                    .layer = view->axis[2] < 0 ? 1 : array->chunk[view->axis[2]],
                                    .state = view,
                                    .costly = array->compressed};
    if (morph_node_holds_projections(catalogue, node))
        morph_reader_warn_of_projections(reader);
    survey(reader, array);
    morph_view_find_scale(catalogue, node, view);
    return morph_anu_settle(catalogue, node);
}

morph_error *morph_catalogue_finish(morph_catalogue *catalogue, morph_error *error) {
    const morph_node *node = NULL;
    if (!error)
        error = morph_pool_check(&catalogue->pool);
    if (!error)
        error = morph_catalogue_choose(catalogue, &node);
    if (!error) {
        error = open_volume(catalogue, node);
        if (*node->path)
            error = morph_error_context(error, "the array '%s'", node->path);
    }
    catalogue->reader->dataset_chosen = true;
    for (int64_t i = 0; i < catalogue->count; i++)
        json_decref(catalogue->nodes[i]->attributes);
    json_decref(catalogue->index);
    morph_pool_release(&catalogue->pool);
    return error;
}
