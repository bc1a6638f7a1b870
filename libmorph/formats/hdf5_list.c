/* The groups, datasets and attributes of an HDF5 file, as a catalogue. */
#include "libmorph/formats/hdf5_private.h"

#ifdef MORPH_LIBHDF5
#include <limits.h>
#include <string.h>

enum { MOST_ITEMS = 16, LONGEST_TEXT = 4096 };

/* An attribute or a dataset. */
typedef struct {
    hid_t id, type;
    hssize_t count;
    bool is_attribute;
} holder;

static bool read_all(holder source, hid_t type, void *values) {
    return (source.is_attribute
                ? morph_h5.H5Aread(source.id, type, values)
                : morph_h5.H5Dread(source.id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values)) >= 0;
}

static void append_numbers(holder source, json_t *list) {
    double values[MOST_ITEMS];
    const bool is_single = morph_h5.H5Tget_class(source.type) == H5T_FLOAT &&
                           morph_h5.H5Tget_size(source.type) == sizeof(float);
    if (!read_all(source, *morph_h5.H5T_IEEE_F64LE_g, values))
        return;
    for (hssize_t i = 0; i < source.count; i++) {
        json_t *number =
            json_real(is_single ? morph_float_as_written((float)values[i]) : values[i]);
        json_array_append_new(list, number ? number : json_null());
    }
}

static void append_texts(holder source, json_t *list) {
    if (morph_h5.H5Tis_variable_str(source.type) > 0) {
        char *texts[MOST_ITEMS] = {0};
        const bool whole = read_all(source, source.type, texts);
        for (hssize_t i = 0; i < source.count && whole; i++) {
            json_array_append_new(list, morph_json_of_text(texts[i] ? texts[i] : "", 1 << 20));
            morph_h5.H5free_memory(texts[i]);
        }
        return;
    }
    char texts[LONGEST_TEXT];
    const size_t size = morph_h5.H5Tget_size(source.type);
    if (size > sizeof texts / (size_t)source.count || !read_all(source, source.type, texts))
        return;
    for (size_t i = 0; i < (size_t)source.count; i++)
        json_array_append_new(list, morph_json_of_text(texts + i * size, size));
}

/* A list, which is empty for what is long or neither numbers nor text. Closes `space`. */
static json_t *read_values(holder source, hid_t space) {
    json_t *list = json_array();
    const H5T_class_t kind = morph_h5.H5Tget_class(source.type);
    source.count = morph_h5.H5Sget_simple_extent_npoints(space);
    if (source.count >= 1 && source.count <= MOST_ITEMS && kind == H5T_STRING)
        append_texts(source, list);
    else if (source.count >= 1 && source.count <= MOST_ITEMS &&
             (kind == H5T_INTEGER || kind == H5T_FLOAT))
        append_numbers(source, list);
    morph_hdf5_close(space);
    return list;
}

static herr_t take_attribute(hid_t owner, const char *name, const H5A_info_t *about,
                             void *attributes) {
    (void)about;
    holder source = {.id = morph_h5.H5Aopen(owner, name, H5P_DEFAULT), .is_attribute = true};
    source.type = morph_h5.H5Aget_type(source.id);
    json_object_set_new_nocheck(attributes, name,
                                read_values(source, morph_h5.H5Aget_space(source.id)));
    morph_hdf5_close(source.type);
    morph_hdf5_close(source.id);
    return 0;
}

static void take_string(morph_catalogue *catalogue, holder source, morph_node *node) {
    json_t *values = read_values(source, morph_h5.H5Dget_space(source.id));
    node->text = morph_pool_format(&catalogue->pool, "%s", morph_json_text(values));
    json_decref(values);
}

static void describe_dataset(morph_catalogue *catalogue, hid_t dataset, morph_node *node) {
    const holder source = {.id = dataset, .type = morph_h5.H5Dget_type(dataset)};
    const hid_t space = morph_h5.H5Dget_space(dataset);
    const H5T_class_t kind = morph_h5.H5Tget_class(source.type);
    const int rank = morph_h5.H5Sget_simple_extent_ndims(space);
    const bool is_text =
        strcmp(morph_json_text(morph_node_attribute(node, "MATLAB_class")), "char") == 0;
    hsize_t shape[MORPH_MAX_RANK];
    if (kind == H5T_STRING) {
        take_string(catalogue, source, node);
    } else if ((kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM) && !is_text &&
               rank >= 0 && rank <= MORPH_MAX_RANK &&
               morph_h5.H5Sget_simple_extent_dims(space, shape, NULL) == rank) {
        node->rank = rank;
        for (int axis = 0; axis < rank; axis++)
            node->shape[axis] = shape[axis] < INT64_MAX ? (int64_t)shape[axis] : INT64_MAX;
    } else if (rank >= 3) {
        node->fault = "holds complex numbers or records, or has too many axes; save the volume as "
                      "a plain array";
    }
    morph_hdf5_close(space);
    morph_hdf5_close(source.type);
}

typedef struct visit {
    morph_catalogue *catalogue;
    const morph_node *group;
    const char *identity;
    const struct visit *above;
    int depth;
    morph_error *error;
} visit;

static const char *identity_of(morph_pool *pool, hid_t object) {
    H5O_info_t about = {0};
    char file[PATH_MAX] = "";
    morph_h5.H5Oget_info2(object, &about, H5O_INFO_BASIC);
    morph_h5.H5Fget_name(object, file, sizeof file);
    const char *identity = morph_pool_format(pool, "%llx %s", (unsigned long long)about.addr, file);
    return identity ? identity : "";
}

static const char *explain_link(morph_pool *pool, hid_t group, const char *name,
                                const H5L_info_t *link) {
    char value[2 * PATH_MAX] = "";
    const char *file, *target;
    if (link->type == H5L_TYPE_HARD || link->u.val_size >= sizeof value ||
        morph_h5.H5Lget_val(group, name, value, sizeof value - 1, H5P_DEFAULT) < 0)
        return "is damaged; copy the file again";
    if (link->type != H5L_TYPE_EXTERNAL ||
        morph_h5.H5Lunpack_elink_val(value, link->u.val_size, NULL, &file, &target) < 0)
        return morph_pool_format(pool, "is a link to '%s', which is missing; export it again",
                                 value);
    return morph_pool_format(pool,
                             "is a link to '%s' in the file %s, which is missing or damaged; keep "
                             "the files together",
                             target, file);
}

static morph_error *describe(const visit *above, hid_t object, morph_node *node);

static herr_t take_link(hid_t group, const char *name, const H5L_info_t *link, void *state) {
    visit *job = state;
    if (*name == '#' && job->catalogue->from_matlab) /* the insides of cells and objects */
        return 0;
    morph_node *node = NULL;
    job->error = morph_catalogue_add(job->catalogue, job->group, name, &node);
    if (job->error)
        return 1;
    const hid_t object = morph_h5.H5Oopen(group, name, H5P_DEFAULT);
    if (object < 0)
        node->fault = explain_link(&job->catalogue->pool, group, name, link);
    else
        job->error = describe(job, object, node);
    morph_hdf5_close(object);
    return job->error != NULL;
}

static morph_error *describe(const visit *above, hid_t object, morph_node *node) {
    morph_catalogue *catalogue = above->catalogue;
    visit job = {catalogue,        node, identity_of(&catalogue->pool, object), above,
                 above->depth + 1, NULL};
    node->attributes = json_object();
    if (morph_h5.H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, take_attribute,
                             node->attributes) < 0)
        return morph_hdf5_failure("its attributes are damaged", "copy it again");
    const H5I_type_t kind = morph_h5.H5Iget_type(object);
    if (kind == H5I_DATASET) {
        node->identity = job.identity;
        describe_dataset(catalogue, object, node);
    }
    bool enter = kind == H5I_GROUP && job.depth <= MORPH_MAX_NESTING;
    for (; above->identity; above = above->above)
        enter &= strcmp(above->identity, job.identity) != 0;
    if (enter && morph_h5.H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, take_link, &job) < 0)
        return morph_hdf5_failure("a group in it is damaged", "copy it again");
    return job.error;
}

morph_error *morph_hdf5_list(morph_catalogue *catalogue, hid_t file) {
    morph_node *root = NULL;
    const hid_t group = morph_h5.H5Oopen(file, "/", H5P_DEFAULT);
    morph_error *error = morph_catalogue_add(catalogue, NULL, "", &root);
    if (!error)
        error = describe(&(visit){.catalogue = catalogue}, group, root);
    morph_hdf5_close(group);
    return error;
}

void morph_hdf5_name_axes(hid_t dataset, morph_array *array) {
    const hid_t list = morph_h5.H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT);
    const hid_t space = morph_h5.H5Aget_space(list);
    const hid_t type = morph_h5.H5Tvlen_create(*morph_h5.H5T_STD_REF_OBJ_g);
    hvl_t scales[MORPH_MAX_RANK] = {0};
    const bool whole = morph_h5.H5Sget_simple_extent_npoints(space) == array->rank &&
                       morph_h5.H5Aread(list, type, scales) >= 0;
    for (int axis = 0; axis < array->rank && whole; axis++) {
        char path[PATH_MAX] = "";
        if (scales[axis].len > 0)
            morph_h5.H5Rget_name(dataset, H5R_OBJECT, scales[axis].p, path, sizeof path);
        snprintf(array->names[axis], MORPH_AXIS_NAME_SIZE, "%.63s", basename(path));
        morph_h5.H5free_memory(scales[axis].p);
    }
    morph_hdf5_close(type);
    morph_hdf5_close(space);
    morph_hdf5_close(list);
}

#endif
