/* The nodes of a catalogue, and their attributes. */
#include "libmorph/formats/catalogue_private.h"

#include "libmorph/core/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = MORPH_MAX_SIDE };

morph_error *morph_catalogue_add(morph_catalogue *catalogue, const morph_node *parent,
                                 const char *name, morph_node **node) {
    morph_pool *pool = &catalogue->pool;
    const char *above = parent ? parent->path : "";
    if (catalogue->count == MORPH_MAX_NODES || strlen(above) + strlen(name) > PATH_MAX / 2)
        return morph_fail(MORPH_BAD_DATA,
                          "it has more than %d entries, or a name that is too long; copy the "
                          "volume into a file of its own",
                          MORPH_MAX_NODES);
    if (!catalogue->index)
        catalogue->index = json_object();
    if ((catalogue->count & (catalogue->count - 1)) == 0)
        catalogue->nodes =
            morph_pool_resize(pool, catalogue->nodes, 2 * catalogue->count + 1, sizeof(void *));
    char *path = morph_pool_format(pool, "%s%s%s", above, *above ? "/" : "", name);
    *node = MORPH_NEW(pool, morph_node, 1);
    if (!*node) {
        catalogue->count = catalogue->nodes ? catalogue->count : 0;
        return morph_pool_check(pool);
    }
    **node = (morph_node){
        .path = path, .name = path + strlen(path) - strlen(name), .rank = MORPH_NO_ARRAY};
    json_object_set_new_nocheck(catalogue->index, path, json_integer(catalogue->count));
    catalogue->nodes[catalogue->count++] = *node;
    return NULL;
}

static const morph_node *node_at(const morph_catalogue *catalogue, const char *path) {
    const json_t *place = json_object_get(catalogue->index, path);
    return place ? catalogue->nodes[json_integer_value(place)] : NULL;
}

const morph_node *morph_node_child(const morph_catalogue *catalogue, const morph_node *group,
                                   const char *name) {
    if (!group || !*name)
        return NULL;
    char path[PATH_MAX] = "";
    morph_text_append(path, sizeof path, "%s%s%s", group->path, *group->path ? "/" : "", name);
    return node_at(catalogue, path);
}

const morph_node *morph_node_parent(const morph_catalogue *catalogue, const morph_node *node) {
    if (!node || !*node->path)
        return NULL;
    char path[PATH_MAX] = "";
    const int length = (int)(node->name - node->path);
    morph_text_append(path, sizeof path, "%.*s", length ? length - 1 : 0, node->path);
    return node_at(catalogue, path);
}

const json_t *morph_node_attribute(const morph_node *node, const char *name) {
    return node ? json_object_get(node->attributes, name) : NULL;
}

const char *morph_json_text(const json_t *value) {
    const char *text =
        json_string_value(json_array_size(value) == 1 ? json_array_get(value, 0) : value);
    return text ? text : "";
}

int morph_json_numbers(const json_t *value, double *numbers, int most) {
    const size_t count = json_is_array(value) ? json_array_size(value) : 1;
    for (size_t i = 0; i < count; i++) {
        const json_t *item = json_is_array(value) ? json_array_get(value, i) : value;
        if (!json_is_number(item) || i >= (size_t)most)
            return 0;
        numbers[i] = json_number_value(item);
    }
    return (int)count;
}

json_t *morph_json_of_text(const char *text, size_t length) {
    length = strnlen(text, length);
    while (length > 0 && text[length - 1] == ' ')
        length--;
    json_t *value = json_stringn(text, length);
    morph_pool pool = {0};
    char *wide = value ? NULL : MORPH_NEW(&pool, char, 2 * (int64_t)length + 1), *end = wide;
    for (size_t i = 0; wide && i < length; i++) {
        const unsigned char byte = (unsigned char)text[i];
        if (byte >= 0x80)
            *end++ = (char)(0xc0 | byte >> 6);
        *end++ = (char)(byte >= 0x80 ? byte & 0xbf : byte);
    }
    value = wide ? json_string(wide) : value;
    morph_pool_release(&pool);
    return value;
}

double morph_float_as_written(float value) {
    char text[32];
    for (int digits = 6; digits < 9; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtof(text, NULL) == value)
            return strtod(text, NULL);
    }
    return value;
}

morph_error *morph_node_open(const morph_catalogue *catalogue, const morph_node *node,
                             morph_array *array) {
    array->rank = node->rank;
    for (int axis = 0; axis < node->rank; axis++) {
        array->shape[axis] = node->shape[axis];
        array->order[axis] = axis;
    }
    morph_error *error = catalogue->open(catalogue, node, array);
    /* NetCDF's way to hold unsigned values in its signed types. */
    if (array->samples.kind == 'i' &&
        strcasecmp(morph_json_text(morph_node_attribute(node, "_Unsigned")), "true") == 0)
        array->samples.kind = 'u';
    return error ? error : morph_array_check(array);
}

const double *morph_node_values(morph_catalogue *catalogue, const morph_node *node,
                                int64_t *count) {
    if (!node || node->rank == MORPH_NO_ARRAY)
        return NULL;
    morph_selection all = {0};
    *count = 1;
    for (int axis = node->rank - 1; axis >= 0; axis--) {
        if (node->shape[axis] < 1 || node->shape[axis] > MOST_VALUES / *count)
            return NULL;
        all.to[axis] = node->shape[axis];
        all.stride[axis] = *count;
        *count *= node->shape[axis];
    }
    double *stored = MORPH_NEW(&catalogue->pool, double, *count);
    double *values = MORPH_NEW(&catalogue->pool, double, *count);
    if (!values)
        return NULL;
    /* What is amiss with such an array is no matter for the user. */
    const int warnings = catalogue->reader->warning_count;
    morph_array array = {0};
    morph_type type = MORPH_F64;
    morph_error *error = morph_node_open(catalogue, node, &array);
    const bool doubtful = catalogue->reader->warning_count > warnings;
    catalogue->reader->warning_count = warnings;
    if (!error)
        error = morph_samples_type(array.samples, &type);
    if (!error)
        error = morph_array_read(&array, &all, stored);
    morph_array_release(&array);
    morph_convert_values(stored, type, values, MORPH_F64, *count);
    for (int64_t i = 0; i < *count && type == MORPH_F32; i++)
        values[i] = morph_float_as_written((float)values[i]);
    const bool failed = error || doubtful;
    morph_error_free(error);
    return failed ? NULL : values;
}
