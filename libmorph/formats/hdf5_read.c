/* HDF5, and with it NeXus, Data Exchange, NetCDF-4 and MATLAB 7.3. The library works on one thread,
 * so it only fetches the chunks whose filters are among our codecs. Others it also decodes. */
#include "libmorph/formats/hdf5_private.h"

#include <string.h>

enum { SIGNATURE_BYTES = 8, SMALLEST_USER_BLOCK = 512 };

bool morph_hdf5_follows_user_block(const morph_input *input) {
    char bytes[SIGNATURE_BYTES];
    for (int64_t at = SMALLEST_USER_BLOCK; at < input->length; at *= 2)
        if (morph_input_read_at(input, at, bytes, sizeof bytes) == sizeof bytes &&
            memcmp(bytes, "\x89HDF\r\n\x1a\n", sizeof bytes) == 0)
            return true;
    return false;
}

#ifdef MORPH_LIBHDF5
#include <limits.h>
#include <math.h>
#include <sys/stat.h>

enum { LZF = 32000, BLOSC = 32001, ZSTD = 32015 };
enum { PLAIN_RUN = 1 << 20, VIRTUAL_RUN = 128 << 20, QUICK_SURVEY = 1 << 14, SMALL_FILE = 4 << 20 };

typedef struct {
    hid_t dataset, space;
    hid_t type; /* in which values are read */
    H5D_layout_t layout;
    bool external;
    bool converted; /* `type` is not the stored one */
    bool decodes;   /* whether the codecs are all that it needs */
    morph_codecs codecs;
    double share;
    const morph_input *input; /* with `offset`, for values that lie together in the file itself */
    int64_t offset;
} stored_array;

static morph_error *damaged(void) {
    return morph_hdf5_failure("the HDF5 file is cut off or damaged", "copy it again");
}

static void close_array(morph_array *array) {
    const stored_array *stored = array->state;
    morph_error *error = morph_hdf5_enter();
    if (!error) {
        morph_hdf5_close(stored->type);
        morph_hdf5_close(stored->space);
        morph_hdf5_close(stored->dataset);
        morph_hdf5_leave();
    }
    morph_error_free(error);
}

/* This also gives the fill value, for a chunk that is not stored. */
static morph_error *read_by_library(const morph_array *array, morph_chunk *chunk) {
    const stored_array *stored = array->state;
    hsize_t origin[MORPH_MAX_RANK], extent[MORPH_MAX_RANK], count[MORPH_MAX_RANK];
    for (int axis = 0; axis < array->rank; axis++) {
        const hsize_t left = (hsize_t)(array->shape[axis] - chunk->origin[axis]);
        origin[axis] = (hsize_t)chunk->origin[axis];
        extent[axis] = (hsize_t)chunk->extent[axis];
        count[axis] = extent[axis] < left ? extent[axis] : left;
    }
    morph_error *error = morph_chunk_prepare(chunk);
    if (error)
        return error;
    const hid_t memory = morph_h5.H5Screate_simple(array->rank, extent, NULL);
    if (array->rank > 0) {
        morph_h5.H5Sselect_hyperslab(memory, H5S_SELECT_SET, (hsize_t[MORPH_MAX_RANK]){0}, NULL,
                                     count, NULL);
        morph_h5.H5Sselect_hyperslab(stored->space, H5S_SELECT_SET, origin, NULL, count, NULL);
    }
    if (morph_h5.H5Dread(stored->dataset, stored->type, memory, stored->space, H5P_DEFAULT,
                         chunk->data) < 0)
        error = damaged();
    morph_hdf5_close(memory);
    return error;
}

static morph_error *fetch_run(const morph_array *array, morph_chunk *chunk) {
    const stored_array *stored = array->state;
    return morph_chunk_read_run(array, chunk, stored->input, stored->offset);
}

static morph_error *fetch(const morph_array *array, morph_chunk *chunk) {
    const stored_array *stored = array->state;
    hsize_t origin[MORPH_MAX_RANK], length = 0;
    uint32_t skipped = 0;
    void *packed = NULL;
    for (int axis = 0; axis < array->rank; axis++)
        origin[axis] = (hsize_t)chunk->origin[axis];
    morph_error *error = morph_hdf5_enter();
    if (error)
        return error;
    if (!stored->decodes ||
        morph_h5.H5Dget_chunk_storage_size(stored->dataset, origin, &length) < 0)
        length = 0;
    error =
        length ? morph_chunk_room(chunk, (int64_t)length, &packed) : read_by_library(array, chunk);
    if (!error && length &&
        morph_h5.H5Dread_chunk(stored->dataset, H5P_DEFAULT, origin, &skipped, packed) < 0)
        error = damaged();
    morph_hdf5_leave();
    if (error || !length)
        return error;
    return morph_chunk_decode(chunk, &stored->codecs, skipped, (int64_t)length);
}

static void survey(const morph_array *array, double *chunks, double *bytes) {
    const stored_array *stored = array->state;
    morph_error *error = morph_hdf5_enter();
    hsize_t count;
    if (!error && stored->layout == H5D_VIRTUAL) {
        *bytes = stored->share * (double)morph_h5.H5Sget_simple_extent_npoints(stored->space);
    } else if (!error) {
        *bytes = (double)morph_h5.H5Dget_storage_size(stored->dataset);
        if (stored->layout == H5D_CHUNKED &&
            morph_h5.H5Dget_num_chunks(stored->dataset, stored->space, &count) >= 0)
            *chunks = (double)count;
    }
    if (!error)
        morph_hdf5_leave();
    *chunks = *bytes == 0 ? 0 : *chunks;
    morph_error_free(error);
}

static bool is_boolean(hid_t type) {
    uint64_t value = 0;
    return morph_h5.H5Tget_nmembers(type) == 2 && morph_h5.H5Tget_size(type) == 1 &&
           morph_h5.H5Tenum_valueof(type, "TRUE", &value) >= 0 && value == 1;
}

/* Values are read as they are stored, except integers that leave some bits unused. */
static morph_error *take_type(stored_array *stored, morph_array *array) {
    stored->type = morph_h5.H5Dget_type(stored->dataset);
    const H5T_class_t kind = morph_h5.H5Tget_class(stored->type);
    stored->decodes =
        morph_h5.H5Tget_precision(stored->type) == 8 * morph_h5.H5Tget_size(stored->type);
    if (kind == H5T_INTEGER && !stored->decodes) {
        const hid_t padded = stored->type;
        stored->converted = true;
        stored->type = morph_h5.H5Tget_native_type(padded, H5T_DIR_ASCEND);
        morph_hdf5_close(padded);
    }
    const hid_t number =
        kind == H5T_ENUM ? morph_h5.H5Tget_super(stored->type) : morph_h5.H5Tcopy(stored->type);
    const size_t size = morph_h5.H5Tget_size(number);
    const H5T_order_t order = morph_h5.H5Tget_order(number);
    const size_t ieee_bias = size == 2 ? 15 : size == 4 ? 127 : 1023;
    const bool known = (size == 1 || size == 2 || size == 4 || size == 8) &&
                       (order == H5T_ORDER_LE || order == H5T_ORDER_BE) &&
                       morph_h5.H5Tget_precision(number) == 8 * size &&
                       (kind != H5T_FLOAT || morph_h5.H5Tget_ebias(number) == ieee_bias);
    const bool is_signed = morph_h5.H5Tget_sign(number) == H5T_SGN_2;
    array->samples = (morph_samples){kind == H5T_FLOAT ? 'f'
                                     : is_signed       ? 'i'
                                                       : 'u',
                                     known ? 8 * (int)size : 0};
    array->big_endian = order == H5T_ORDER_BE;
    array->boolean = kind == H5T_ENUM && is_boolean(stored->type);
    if (array->boolean)
        array->samples.kind = 'u';
    morph_hdf5_close(number);
    return morph_samples_type(array->samples, &(morph_type){0});
}

static bool take_filter(hid_t properties, int index, morph_codec *codec) {
    unsigned width = 0;
    size_t values = 1;
    const H5Z_filter_t filter =
        morph_h5.H5Pget_filter2(properties, (unsigned)index, NULL, &values, &width, 0, NULL, NULL);
    *codec = (morph_codec){filter == H5Z_FILTER_SHUFFLE      ? MORPH_SHUFFLE
                           : filter == H5Z_FILTER_FLETCHER32 ? MORPH_FLETCHER32
                           : filter == LZF                   ? MORPH_LZF
                           : filter == BLOSC                 ? MORPH_BLOSC
                           : filter == ZSTD                  ? MORPH_ZSTD
                                                             : MORPH_DEFLATE,
                           (int)(width % 256)};
    return codec->kind == MORPH_SHUFFLE
               ? width >= 1 && width < 256
               : codec->kind != MORPH_DEFLATE || filter == H5Z_FILTER_DEFLATE;
}

static morph_error *take_chunks(hid_t properties, stored_array *stored, morph_array *array) {
    hsize_t chunk[MORPH_MAX_RANK];
    unsigned plain_edges = 0;
    const int filters = morph_h5.H5Pget_nfilters(properties);
    if (filters < 0 || morph_h5.H5Pget_chunk(properties, MORPH_MAX_RANK, chunk) != array->rank)
        return damaged();
    for (int axis = 0; axis < array->rank; axis++)
        array->chunk[axis] = (int64_t)chunk[axis];
    morph_h5.H5Pget_chunk_opts(properties, &plain_edges);
    stored->decodes &= !plain_edges && filters <= MORPH_MAX_CODECS;
    for (int i = 0; i < filters && stored->decodes; i++)
        stored->decodes = take_filter(properties, i, &stored->codecs.codec[stored->codecs.count++]);
    array->compressed = filters > 0;
    morph_error *error = stored->decodes ? NULL : morph_hdf5_check_filters(properties);
    for (int i = 0; i < filters && stored->decodes && !error; i++)
        error = morph_codec_load(stored->codecs.codec[i].kind);
    return error;
}

static morph_error *take_layout(stored_array *stored, morph_array *array) {
    const hid_t properties = morph_h5.H5Dget_create_plist(stored->dataset);
    stored->layout = morph_h5.H5Pget_layout(properties);
    stored->external = morph_h5.H5Pget_external_count(properties) > 0;
    morph_error *error =
        stored->layout == H5D_CHUNKED ? take_chunks(properties, stored, array) : NULL;
    morph_hdf5_close(properties);
    if (stored->layout != H5D_CHUNKED) {
        /* The sources of a virtual dataset may have thick chunks. */
        morph_array_cut_into_runs(array, stored->layout == H5D_VIRTUAL ? VIRTUAL_RUN : PLAIN_RUN);
        stored->decodes = false;
        array->any_box = true;
        array->quick_survey = INFINITY;
    }
    return error ? error : morph_hdf5_check_sources(stored->dataset, &stored->share);
}

/* Plain values are read without the library, and so on all threads. */
static void find_plain_values(hid_t file, stored_array *stored, morph_array *array) {
    char own[PATH_MAX] = "", holder[PATH_MAX] = "";
    const haddr_t offset = morph_h5.H5Dget_offset(stored->dataset);
    morph_h5.H5Fget_name(file, own, sizeof own);
    morph_h5.H5Fget_name(stored->dataset, holder, sizeof holder);
    if (stored->layout != H5D_CONTIGUOUS || stored->converted || strcmp(own, holder) != 0 ||
        offset >= (haddr_t)stored->input->length ||
        morph_h5.H5Dget_storage_size(stored->dataset) == 0)
        return;
    stored->offset = (int64_t)offset;
    array->fetch = fetch_run;
    array->any_box = false;
    morph_array_cut_into_runs(array, MORPH_RUN_BYTES);
}

static morph_error *open_dataset(hid_t file, const morph_node *node, morph_array *array) {
    stored_array *stored = array->state;
    const hid_t access = morph_h5.H5Pcreate(*morph_h5.H5P_CLS_DATASET_ACCESS_ID_g);
    morph_h5.H5Pset_efile_prefix(access, "${ORIGIN}");
    stored->dataset = morph_h5.H5Dopen2(file, node->path, access);
    morph_error *error = stored->dataset < 0 ? damaged() : NULL;
    morph_hdf5_close(access);
    if (error)
        return error;
    stored->space = morph_h5.H5Dget_space(stored->dataset);
    if (morph_h5.H5Sget_simple_extent_ndims(stored->space) != array->rank)
        return morph_fail(MORPH_BAD_DATA, "it changed while it was read; run this again");
    morph_hdf5_name_axes(stored->dataset, array);
    error = take_type(stored, array);
    array->boolean |=
        strcmp(morph_json_text(morph_node_attribute(node, "MATLAB_class")), "logical") == 0;
    if (!error)
        error = take_layout(stored, array);
    if (!error && !stored->external)
        find_plain_values(file, stored, array);
    return error;
}

static morph_error *open_array(const morph_catalogue *catalogue, const morph_node *node,
                               morph_array *array) {
    morph_reader *reader = catalogue->reader;
    stored_array *stored = array->state = MORPH_NEW(&reader->pool, stored_array, 1);
    morph_error *error = stored ? morph_hdf5_enter() : morph_pool_check(&reader->pool);
    if (error || !stored)
        return error;
    stored->input = reader->input;
    array->fetch = fetch;
    array->survey = survey;
    array->quick_survey = reader->input->length < SMALL_FILE ? INFINITY : QUICK_SURVEY;
    array->close = close_array;
    error = open_dataset(*(const hid_t *)catalogue->state, node, array);
    morph_hdf5_leave();
    if (!error && stored->share < 1)
        morph_reader_warn(reader,
                          "%.3g %% of this virtual dataset has no source, and is read as its fill "
                          "value; check that it is whole",
                          100 * (1 - stored->share));
    return error;
}

/* By its name if it has one, so that the files which it links to are found beside it. */
static hid_t open_file(const morph_reader *reader) {
    struct stat named, opened;
    const bool has_name = reader->path && stat(reader->path, &named) == 0 &&
                          fstat(reader->input->descriptor, &opened) == 0 &&
                          named.st_ino == opened.st_ino && named.st_dev == opened.st_dev;
    return has_name ? morph_h5.H5Fopen(reader->path, H5F_ACC_RDONLY, H5P_DEFAULT)
                    : morph_hdf5_adopt(reader->input->descriptor, false);
}

static morph_error *open_volume(morph_reader *reader) {
    char start[6] = "";
    morph_error *error = morph_hdf5_enter();
    if (error)
        return error;
    morph_input_read_at(reader->input, 0, start, sizeof start);
    hid_t file = open_file(reader);
    morph_catalogue catalogue = {.reader = reader,
                                 .open = open_array,
                                 .state = &file,
                                 .from_matlab = memcmp(start, "MATLAB", sizeof start) == 0};
    error = file < 0
                ? morph_hdf5_failure("the HDF5 file is cut off, damaged or still being written",
                                     "copy it again")
                : morph_hdf5_list(&catalogue, file);
    morph_hdf5_leave();
    if (!error && catalogue.nodes && morph_node_attribute(catalogue.nodes[0], "ImarisDataSet"))
        morph_reader_warn(reader, "Imaris pads its arrays with zeros, which are read as voxels; "
                                  "cut them off with morph-crop, or export TIFF");
    error = morph_catalogue_finish(&catalogue, error);
    /* The file stays open for as long as its dataset does. */
    morph_error_free(morph_hdf5_enter());
    morph_hdf5_close(file);
    morph_hdf5_leave();
    return error;
}

morph_error *morph_hdf5_open(morph_reader *reader) {
    morph_error *error = morph_input_isolate(&reader->pool, &reader->input);
    if (!error)
        error = morph_hdf5_rehearse(open_volume, reader);
    return error ? error : open_volume(reader);
}

#else

morph_error *morph_hdf5_open(morph_reader *reader) {
    (void)reader;
    return morph_hdf5_enter();
}

#endif
