/* Writing HDF5: the dataset "volume", indexed [z, y, x] or [z, y, x, component]. */
#include "libmorph/formats/chunk_write_private.h"
#include "libmorph/formats/hdf5_private.h"

#include "libmorph/formats/fields_private.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static morph_error *open_output(const char *path, morph_output *output) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return morph_fail(MORPH_BAD_DATA, "%s: HDF5 can be written only to a file; name one", path);
    morph_error *error = morph_hdf5_enter();
    if (error)
        return morph_error_context(error, "%s", path);
    morph_hdf5_leave();
    return morph_output_open(path, output);
}

#ifdef MORPH_LIBHDF5

typedef struct {
    hid_t file, dataset;
} handles;

static morph_error *failure(const morph_chunk_writer *writer) {
    if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT)
        return morph_fail_errno("%s: cannot write", writer->path);
    return morph_error_context(morph_hdf5_failure("cannot write", "check the disk"), "%s",
                               writer->path);
}

/* A `count` of 0 makes it a scalar. */
static bool set_attribute(hid_t dataset, const char *name, hid_t type, hsize_t count,
                          const void *values) {
    const hid_t space = morph_h5.H5Screate_simple(count > 0, &count, NULL);
    const hid_t attribute =
        morph_h5.H5Acreate2(dataset, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = morph_h5.H5Awrite(attribute, type, values) >= 0;
    morph_hdf5_close(attribute);
    morph_hdf5_close(space);
    return written;
}

static bool set_attributes(hid_t dataset, const morph_header *header) {
    const char *const axes[] = {"z", "y", "x", "component"};
    double edges[3];
    for (int axis = 0; axis < 3; axis++)
        edges[2 - axis] = morph_field_scale(header->voxel_size[axis], 1e6);
    char *notes = morph_notes_as_text(header);
    const hid_t text = morph_h5.H5Tcopy(*morph_h5.H5T_C_S1_g);
    morph_h5.H5Tset_size(text, H5T_VARIABLE);
    const bool written =
        notes && set_attribute(dataset, MORPH_NOTES_ATTRIBUTE, text, 0, &notes) &&
        set_attribute(dataset, "DIMENSION_LABELS", text, 3 + (header->components > 1), axes) &&
        (edges[0] == 0 ||
         set_attribute(dataset, "element_size_um", *morph_h5.H5T_IEEE_F64LE_g, 3, edges));
    morph_hdf5_close(text);
    free(notes);
    return written;
}

static morph_error *create(morph_chunk_writer *writer, handles *made) {
    const hid_t *const types[] = {morph_h5.H5T_STD_U8LE_g,   morph_h5.H5T_STD_I8LE_g,
                                  morph_h5.H5T_STD_U16LE_g,  morph_h5.H5T_STD_I16LE_g,
                                  morph_h5.H5T_STD_U32LE_g,  morph_h5.H5T_STD_I32LE_g,
                                  morph_h5.H5T_IEEE_F32LE_g, morph_h5.H5T_IEEE_F64LE_g};
    const morph_header *header = writer->header;
    const int rank = 3 + (header->components > 1);
    hsize_t shape[4] = {[3] = (hsize_t)header->components}, chunk[4] = {[3] = shape[3]};
    for (int axis = 0; axis < 3; axis++) {
        shape[2 - axis] = (hsize_t)header->size[axis];
        chunk[2 - axis] = (hsize_t)writer->side[axis];
    }
    errno = 0;
    made->file = morph_hdf5_adopt(fileno(writer->output->file), true);
    if (made->file < 0)
        return failure(writer);
    const hid_t space = morph_h5.H5Screate_simple(rank, shape, NULL);
    const hid_t properties = morph_h5.H5Pcreate(*morph_h5.H5P_CLS_DATASET_CREATE_ID_g);
    morph_h5.H5Pset_obj_track_times(properties, false); /* so that equal inputs give equal bytes */
    morph_h5.H5Pset_chunk(properties, rank, chunk);
    if (morph_type_size(header->type) > 1)
        morph_h5.H5Pset_shuffle(properties);
    morph_h5.H5Pset_deflate(properties, 1);
    made->dataset = morph_h5.H5Dcreate2(made->file, "volume", *types[header->type], space,
                                        H5P_DEFAULT, properties, H5P_DEFAULT);
    morph_error *error =
        made->dataset >= 0 && set_attributes(made->dataset, header) ? NULL : failure(writer);
    morph_hdf5_close(properties);
    morph_hdf5_close(space);
    return error;
}

static morph_error *begin(morph_chunk_writer *writer) {
    writer->state = MORPH_NEW(writer->pool, handles, 1);
    if (!writer->state)
        return morph_pool_check(writer->pool);
    morph_error *error = morph_hdf5_enter();
    if (error)
        return error;
    error = create(writer, writer->state);
    morph_hdf5_leave();
    return error;
}

static morph_error *store(morph_chunk_writer *writer, const morph_packed_chunk *chunk,
                          const void *bytes) {
    const handles *made = writer->state;
    const hsize_t origin[4] = {(hsize_t)chunk->origin[2], (hsize_t)chunk->origin[1],
                               (hsize_t)chunk->origin[0]};
    morph_error *error = morph_hdf5_enter();
    if (error)
        return error;
    if (morph_h5.H5Dwrite_chunk(made->dataset, H5P_DEFAULT, 0, origin, (size_t)chunk->length,
                                bytes) < 0)
        error = failure(writer);
    morph_hdf5_leave();
    return error;
}

static morph_error *end(morph_chunk_writer *writer, morph_error *error) {
    const handles *made = writer->state;
    if (!made)
        return error;
    morph_error_free(morph_hdf5_enter()); /* It has succeeded before. */
    if (!error && morph_h5.H5Fflush(made->file, H5F_SCOPE_LOCAL) < 0)
        error = failure(writer);
    morph_hdf5_close(made->dataset);
    if (made->file > 0 && morph_h5.H5Idec_ref(made->file) < 0 && !error)
        error = failure(writer);
    morph_hdf5_leave();
    return morph_output_close(writer->output, error);
}

const morph_chunk_format morph_hdf5_format = {
    .shuffled = true, .open = open_output, .begin = begin, .store = store, .end = end};

#else

const morph_chunk_format morph_hdf5_format = {.open = open_output};

#endif
