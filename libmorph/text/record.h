/* JSON results read back as flat lists of dotted keys: "effective.x", "tensor.0.1". */
#ifndef MORPH_TEXT_RECORD_H
#define MORPH_TEXT_RECORD_H

#include "libmorph/core/memory.h"

#include <stdbool.h>

typedef enum {
    MORPH_ENTRY_NULL,
    MORPH_ENTRY_NUMBER,
    MORPH_ENTRY_FLAG,
    MORPH_ENTRY_TEXT,
} morph_entry_kind;

typedef struct {
    const char *key;
    morph_entry_kind kind;
    double number;    /* 0 or 1 for a flag; NaN for null, and for text in JSON */
    const char *text; /* "" unless it is text, or a table's cell as it was typed */
    const char *unit; /* from the `units` object; "" if that names none */
} morph_entry;

/* Entries keep the file's order. `units` itself is not among them. */
typedef struct {
    const char *name; /* of the file, for messages */
    int count;
    morph_entry *entry;
} morph_record;

/* One JSON object, in any encoding that morph_text_read() takes. NULL or "-" is standard input. The
 * record lives in `pool`. Errors name the file and line. */
MORPH_MUST_USE morph_error *morph_record_read(const char *path, morph_pool *pool,
                                              morph_record *record);

/* One or more objects, in a list or one after another, from what morph_text_read() gave. */
MORPH_MUST_USE morph_error *morph_records_parse(const char *text, const char *name,
                                                morph_pool *pool, morph_record **records,
                                                int *count);

/* Whether the text starts as JSON does, and so is no table. */
bool morph_text_is_json(const char *text);

/* The entry with this key (see morph_text_same_name), or NULL. */
const morph_entry *morph_record_find(const morph_record *record, const char *key);

/* The number under `key`. Unless `unit` is NULL it is converted to that; a number in voxels is then
 * refused, and one without a unit is taken to be in `unit`. */
MORPH_MUST_USE morph_error *morph_record_number(const morph_record *record, const char *key,
                                                const char *unit, double *value);

#endif
