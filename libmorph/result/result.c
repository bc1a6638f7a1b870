#include "libmorph/core/text.h"
#include "libmorph/result/result_private.h"
#include "libmorph/volume/header.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

morph_result *morph_result_create(void) {
    morph_result *result = malloc(sizeof *result);
    if (result) {
        *result = (morph_result){json_object(), json_object(), json_array(), json_array(), false};
        result->incomplete =
            !result->values || !result->units || !result->notes || !result->warnings;
    }
    return result;
}

void morph_result_free(morph_result *result) {
    if (!result)
        return;
    json_decref(result->values);
    json_decref(result->units);
    json_decref(result->notes);
    json_decref(result->warnings);
    free(result);
}

/* JSON must be UTF-8 and file names need not be: a stray byte becomes a question mark. */
static json_t *text_value(const char *text) {
    char *clean = strdup(text);
    for (char *at = clean; at && *at;) {
        const int length = morph_text_character_length(at);
        if (length == 0)
            *at = '?';
        at += length;
    }
    json_t *value = json_string(clean);
    free(clean);
    return value;
}

static json_t *number_value(double value) {
    return isfinite(value) ? json_real(value + 0.0) : json_null();
}

/* Appends `item`, or gives up on the whole list. */
static json_t *with_item(json_t *list, json_t *item) {
    if (json_array_append_new(list, item) == 0)
        return list;
    json_decref(list);
    return NULL;
}

static json_t *number_list(const double *values, int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        list = with_item(list, number_value(values[i]));
    return list;
}

/* The object that holds the dotted `*key`, which is left at its last part. */
static json_t *parent_of(morph_result *result, const char **key) {
    json_t *parent = result->values;
    for (const char *dot; (dot = strchr(*key, '.')); *key = dot + 1) {
        char name[128];
        snprintf(name, sizeof name, "%.*s", (int)(dot - *key), *key);
        if (!json_is_object(json_object_get(parent, name)))
            json_object_set_new(parent, name, json_object());
        parent = json_object_get(parent, name);
    }
    return parent;
}

static void set(morph_result *result, const char *key, json_t *value, const char *unit) {
    if (!result) {
        json_decref(value);
        return;
    }
    if (unit && json_object_set_new(result->units, key, text_value(unit)) != 0)
        result->incomplete = true;
    json_t *parent = parent_of(result, &key);
    if (json_object_set_new(parent, key, value) != 0)
        result->incomplete = true;
}

/* The container under `key`; `empty` is stored there first if there is none. */
static json_t *container(morph_result *result, const char *key, json_t *empty, const char *unit) {
    const char *name = key;
    json_t *parent = parent_of(result, &name);
    if (json_object_get(parent, name))
        json_decref(empty);
    else
        set(result, key, empty, unit);
    return json_object_get(parent, name);
}

void morph_result_number(morph_result *result, const char *key, double value, const char *unit) {
    set(result, key, number_value(value), unit);
}

void morph_result_integer(morph_result *result, const char *key, int64_t value) {
    set(result, key, json_integer(value), NULL);
}

void morph_result_flag(morph_result *result, const char *key, bool value) {
    set(result, key, json_boolean(value), NULL);
}

void morph_result_text(morph_result *result, const char *key, const char *value) {
    set(result, key, value ? text_value(value) : json_null(), NULL);
}

void morph_result_numbers(morph_result *result, const char *key, const double *values, int count,
                          const char *unit) {
    set(result, key, number_list(values, count), unit);
}

void morph_result_integers(morph_result *result, const char *key, const int64_t *values,
                           int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        list = with_item(list, json_integer(values[i]));
    set(result, key, list, NULL);
}

void morph_result_matrix(morph_result *result, const char *key, const double *values, int rows,
                         int columns, const char *unit) {
    json_t *list = json_array();
    for (int row = 0; row < rows; row++)
        list = with_item(list, number_list(values + row * columns, columns));
    set(result, key, list, unit);
}

void morph_result_tensor(morph_result *result, const char *key, const morph_tensor *tensor,
                         const char *unit) {
    json_t *list = json_array();
    for (int row = 0; row < tensor->dimensions; row++)
        list = with_item(list, number_list(tensor->entry[row], tensor->dimensions));
    set(result, key, list, unit);
}

void morph_result_principal(morph_result *result, const morph_tensor *tensor, const char *unit) {
    double values[3];
    morph_tensor directions;
    morph_tensor_principal(tensor, values, &directions);
    morph_result_tensor(result, "tensor", tensor, unit);
    morph_result_numbers(result, "principal_values", values, tensor->dimensions, unit);
    morph_result_tensor(result, "principal_directions", &directions, "1");
}

static void set_member(morph_result *result, const char *key, const char *name, json_t *value,
                       const char *unit) {
    if (!result) {
        json_decref(value);
        return;
    }
    json_t *clean = text_value(name);
    json_t *object = container(result, key, json_object(), unit);
    if (json_object_set_new(object, json_string_value(clean), value) != 0)
        result->incomplete = true;
    json_decref(clean);
}

void morph_result_member(morph_result *result, const char *key, const char *name, double value,
                         const char *unit) {
    set_member(result, key, name, number_value(value), unit);
}

void morph_result_axes(morph_result *result, const char *key, const double values[3],
                       const bool present[3], const char *unit) {
    for (int axis = 0; axis < 3; axis++)
        if (present[axis])
            morph_result_member(result, key, morph_axis_names[axis], values[axis], unit);
}

void morph_result_axis_flags(morph_result *result, const char *key, const bool values[3],
                             const bool present[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (present[axis])
            set_member(result, key, morph_axis_names[axis], json_boolean(values[axis]), NULL);
}

void morph_result_append_text(morph_result *result, const char *key, const char *value) {
    if (result &&
        json_array_append_new(container(result, key, json_array(), NULL), text_value(value)) != 0)
        result->incomplete = true;
}

static void remark(morph_result *result, json_t *list, const char *format, va_list arguments) {
    char text[2048];
    vsnprintf(text, sizeof text, format, arguments);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (strcmp(json_string_value(json_array_get(list, i)), text) == 0)
            return;
    if (json_array_append_new(list, text_value(text)) != 0)
        result->incomplete = true;
}

void morph_result_note(morph_result *result, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (result)
        remark(result, result->notes, format, arguments);
    va_end(arguments);
}

void morph_result_warn(morph_result *result, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (result)
        remark(result, result->warnings, format, arguments);
    va_end(arguments);
}

const char *morph_result_warning(const morph_result *result, int index) {
    return result ? json_string_value(json_array_get(result->warnings, (size_t)index)) : NULL;
}

morph_scale morph_length_scale(double voxel_size, int power) {
    static const char *const metres[] = {"1/m^3", "1/m^2", "1/m", "1", "m", "m^2", "m^3"};
    static const char *const voxels[] = {"1/voxel^3", "1/voxel^2", "1/voxel", "1",
                                         "voxel",     "voxel^2",   "voxel^3"};
    return voxel_size > 0 ? (morph_scale){pow(voxel_size, power), metres[power + 3]}
                          : (morph_scale){1, voxels[power + 3]};
}

morph_error *morph_result_check(const morph_result *result) {
    if (result && !result->incomplete)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "out of memory while building the result; close other programs");
}

morph_error *morph_result_write_json(const morph_result *result, FILE *file) {
    morph_error *error = morph_result_check(result);
    if (error)
        return error;
    json_t *all = json_copy(result->values);
    if (json_object_set(all, "notes", result->notes) != 0 ||
        json_object_set(all, "warnings", result->warnings) != 0 ||
        json_object_set(all, "units", result->units) != 0 ||
        json_dumpf(all, file, JSON_INDENT(2) | JSON_REAL_PRECISION(15)) != 0 ||
        fputc('\n', file) == EOF)
        error = morph_fail_errno("cannot write the result");
    json_decref(all);
    return error;
}

void morph_result_length(morph_result *result, const char *key, double value, double voxel_size,
                         int power) {
    const morph_scale scale = morph_length_scale(voxel_size, power);
    morph_result_number(result, key, value * scale.factor, scale.unit);
}
