/* Lists of keys or columns as users type them: "NAME[=LABEL],NAME[=LABEL],...". */
#ifndef MORPH_STATISTICS_LIST_INTERNAL_H
#define MORPH_STATISTICS_LIST_INTERNAL_H

#include "libmorph/statistics/rows.h"

#include <stdbool.h>

typedef struct {
    const char *name;
    const char *label; /* NULL if there is none */
} morph_list_item;

typedef struct {
    int count;
    morph_list_item *item;
} morph_list;

/* The list lives in `pool`. It is empty if `text` is NULL or the pool has failed. */
morph_list morph_list_parse(morph_pool *pool, const char *text);

/* Whether `key` is `name`, or a member of it as "effective.x" is of "effective". */
bool morph_key_is_within(const char *key, const char *name);

/* Whether the key says where a result came from or comments on it, and so is no figure. */
bool morph_key_is_remark(const char *key);

/* Whether there is a unit to print: NULL, "", "1" and "as given" are none. */
bool morph_unit_is_printed(const char *unit);

/* The row's entry in this column, or NULL. That takes no search while rows are alike. */
const morph_entry *morph_row_entry(const morph_row *row, const morph_heading *column);

#endif
