#include "libmorph/text/record.h"

#include "libmorph/core/quantity.h"
#include "libmorph/core/text.h"
#include "libmorph/text/file.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char blanks[] = " \t\n";

/* Walks an object twice: to count its entries, and then, once there is room, to store them. */
typedef struct {
    morph_pool *pool;
    const json_t *units;
    morph_record *record;
} walker;

static morph_entry entry_of(morph_pool *pool, const json_t *value) {
    if (json_is_number(value))
        return (morph_entry){NULL, MORPH_ENTRY_NUMBER, json_number_value(value), "", NULL};
    if (json_is_boolean(value))
        return (morph_entry){NULL, MORPH_ENTRY_FLAG, json_is_true(value), "", NULL};
    if (json_is_string(value))
        return (morph_entry){NULL, MORPH_ENTRY_TEXT, NAN,
                             morph_pool_format(pool, "%s", json_string_value(value)), NULL};
    return (morph_entry){NULL, MORPH_ENTRY_NULL, NAN, "", NULL};
}

/* A member has the unit of its parent unless it has one of its own. */
static void walk(const walker *w, const char *key, json_t *value, const char *unit) {
    if (!key)
        return;
    const char *own = json_string_value(json_object_get(w->units, key)), *name = NULL;
    unit = own ? own : unit;
    json_t *member = NULL;
    size_t index = 0;
    if (json_is_object(value)) {
        json_object_foreach(value, name, member) {
            if (member != w->units)
                walk(w, morph_pool_format(w->pool, "%s%s%s", key, *key ? "." : "", name), member,
                     unit);
        }
    } else if (json_is_array(value)) {
        json_array_foreach(value, index, member) {
            walk(w, morph_pool_format(w->pool, "%s.%zu", key, index), member, unit);
        }
    } else if (w->record->entry) {
        morph_entry *entry = &w->record->entry[w->record->count++];
        *entry = entry_of(w->pool, value);
        entry->key = key;
        entry->unit = morph_pool_format(w->pool, "%s", unit);
    } else {
        w->record->count++;
    }
}

static morph_error *flatten(json_t *object, const char *name, morph_pool *pool,
                            morph_record *record) {
    if (!json_is_object(object))
        return morph_fail(MORPH_BAD_DATA, "not a result; give what a tool writes with --json");
    const json_t *units = json_object_get(object, "units");
    const walker w = {pool, json_is_object(units) ? units : NULL, record};
    *record = (morph_record){.name = morph_pool_format(pool, "%s", name)};
    walk(&w, "", object, "");
    record->entry = MORPH_NEW(pool, morph_entry, record->count);
    record->count = 0;
    walk(&w, "", object, "");
    return morph_pool_check(pool);
}

static morph_error *load_all(const char *text, json_t *list) {
    int line = 0;
    do {
        json_error_t why;
        json_t *value = json_loads(
            text, JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &why);
        if (!value)
            return morph_fail(MORPH_BAD_DATA,
                              "line %d: not JSON (%s); give what a tool writes with --json",
                              line + why.line, why.text);
        const int failed =
            json_is_array(value) ? json_array_extend(list, value) : json_array_append(list, value);
        json_decref(value);
        if (failed)
            return morph_fail(MORPH_BAD_DATA, "out of memory; close other programs");
        for (int i = 0; i < why.position; i++)
            line += *text++ == '\n';
    } while (text[strspn(text, blanks)]);
    return NULL;
}

morph_error *morph_records_parse(const char *text, const char *name, morph_pool *pool,
                                 morph_record **records, int *count) {
    json_t *list = json_array();
    morph_error *error = text[strspn(text, blanks)] ? load_all(text, list) : NULL;
    *count = (int)json_array_size(list);
    *records = MORPH_NEW(pool, morph_record, *count);
    if (!error)
        error = *count ? morph_pool_check(pool) : morph_fail(MORPH_BAD_DATA, "the file is empty");
    for (int i = 0; !error && i < *count; i++)
        error = flatten(json_array_get(list, i), name, pool, &(*records)[i]);
    json_decref(list);
    return morph_error_context(error, "%s", name);
}

morph_error *morph_record_read(const char *path, morph_pool *pool, morph_record *record) {
    const char *name = morph_text_file_name(path);
    char *text = NULL;
    morph_record *records = NULL;
    int count = 0;
    morph_error *error = morph_text_read(path, pool, &text);
    if (!error)
        error = morph_records_parse(text, name, pool, &records, &count);
    if (error)
        return error;
    if (count != 1)
        return morph_fail(MORPH_BAD_DATA, "%s: holds %d results; give one", name, count);
    *record = records[0];
    return NULL;
}

bool morph_text_is_json(const char *text) {
    text += strspn(text, blanks);
    while (strncmp(text, "//", 2) == 0) {
        text += strcspn(text, "\n");
        text += strspn(text, blanks);
    }
    return *text == '{' || (*text == '[' && text[1 + strspn(text + 1, blanks)] == '{');
}

const morph_entry *morph_record_find(const morph_record *record, const char *key) {
    const morph_entry *similar = NULL;
    for (int i = 0; i < record->count; i++) {
        if (strcmp(record->entry[i].key, key) == 0)
            return &record->entry[i];
        if (!similar && morph_text_same_name(record->entry[i].key, key))
            similar = &record->entry[i];
    }
    return similar;
}

static morph_error *missing_key(const morph_record *record, const char *key) {
    char near[512] = "", all[512] = "";
    const size_t length = strlen(key);
    for (int i = 0; i < record->count; i++) {
        const char *other = record->entry[i].key;
        if (record->entry[i].kind != MORPH_ENTRY_NUMBER)
            continue;
        morph_text_append(all, sizeof all, "%s%s", *all ? ", " : "", other);
        if (morph_text_resembles(key, other) ||
            (strncasecmp(other, key, length) == 0 && other[length] == '.'))
            morph_text_append(near, sizeof near, "%s%s", *near ? ", " : "", other);
    }
    return morph_fail(MORPH_BAD_DATA, "%s: no number '%s'; it has %s", record->name, key,
                      *near  ? near
                      : *all ? all
                             : "none");
}

morph_error *morph_record_number(const morph_record *record, const char *key, const char *unit,
                                 double *value) {
    const morph_entry *entry = morph_record_find(record, key);
    if (!entry)
        return missing_key(record, key);
    if (entry->kind != MORPH_ENTRY_NUMBER)
        return morph_fail(MORPH_BAD_DATA, "%s: '%s' is %s", record->name, key,
                          entry->kind == MORPH_ENTRY_NULL ? "null" : "not a number");
    *value = entry->number;
    if (!unit || strcmp(unit, entry->unit) == 0)
        return NULL;
    if (strstr(entry->unit, "voxel"))
        return morph_fail(MORPH_BAD_DATA,
                          "%s: '%s' is in %s, because the voxel size was unknown; compute it again "
                          "with --voxel",
                          record->name, key, entry->unit);
    char number[MORPH_NUMBER_SIZE], quantity[MORPH_PLAIN_NUMBER_SIZE];
    snprintf(quantity, sizeof quantity, "%s %s", morph_format_number(*value, number), entry->unit);
    morph_error *cause = morph_parse_quantity(quantity, unit, value);
    const bool failed = cause;
    morph_error_free(cause);
    return failed ? morph_fail(MORPH_BAD_DATA, "%s: '%s' is in %s, and a value in %s is needed",
                               record->name, key, entry->unit, unit)
                  : NULL;
}
