/* Columns and cells of a table that has been read. */
#include "libmorph/core/quantity.h"
#include "libmorph/core/text.h"
#include "libmorph/text/file.h"
#include "libmorph/text/table_private.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool morph_table_cell_is_number(const char *text) {
    char plain[MORPH_PLAIN_NUMBER_SIZE], *end = NULL;
    const char *start = morph_text_plain_number(text, plain);
    return isfinite(strtod(start, &end)) && end != start && !*end && !strpbrk(start, "xX");
}

int morph_table_find(const morph_table *table, const char *name) {
    for (int i = 0; i < table->columns; i++)
        if (strcmp(table->column[i].heading, name) == 0 || strcmp(table->column[i].name, name) == 0)
            return i;
    for (int i = 0; i < table->columns; i++)
        if (morph_text_same_name(table->column[i].heading, name) ||
            morph_text_same_name(table->column[i].name, name))
            return i;
    return -1;
}

static morph_error *missing_column(const morph_table *table, const char *name) {
    char list[1024] = "";
    for (int i = 0; i < table->columns; i++) {
        if (morph_text_resembles(table->column[i].name, name))
            return morph_fail(MORPH_BAD_DATA, "%s: no column '%s'; is '%s' meant?", table->name,
                              name, table->column[i].name);
        morph_text_append(list, sizeof list, "%s%s", i ? ", " : "", table->column[i].name);
    }
    return morph_fail(MORPH_BAD_DATA, "%s: no column '%s'; the columns are %s", table->name, name,
                      list);
}

morph_error *morph_table_column(const morph_table *table, const char *name, int *column) {
    *column = morph_table_find(table, name);
    if (*column < 0)
        return missing_column(table, name);
    for (int i = *column + 1; i < table->columns; i++)
        if (strcmp(table->column[i].heading, table->column[*column].heading) == 0)
            return morph_fail(MORPH_BAD_DATA, "%s: two columns are named '%s'; rename one",
                              table->name, name);
    return NULL;
}

const char *morph_table_text(const morph_table *table, int64_t row, int column) {
    return column < table->row[row].width ? table->row[row].cell[column] : "";
}

int64_t morph_table_line(const morph_table *table, int64_t row) {
    return table->row[row].line;
}

bool morph_table_cell_is_gap(const char *text) {
    const char *const gaps[] = {"", "NA", "N/A", "#N/A", "NaN", "null"};
    for (size_t i = 0; i < sizeof gaps / sizeof *gaps; i++)
        if (strcasecmp(text, gaps[i]) == 0)
            return true;
    return false;
}

/* Bad data in this cell, for the reason that `cause` gives. */
static morph_error *cell_error(const morph_table *table, int64_t row, int column,
                               morph_error *cause) {
    morph_error *error = morph_fail(MORPH_BAD_DATA, "%s: line %lld: column '%s': %s", table->name,
                                    (long long)morph_table_line(table, row),
                                    table->column[column].name, morph_error_message(cause));
    morph_error_free(cause);
    return error;
}

static morph_error *convert(const char *text, const char *from, const char *to, double *value) {
    char plain[MORPH_PLAIN_NUMBER_SIZE], with_unit[2 * MORPH_PLAIN_NUMBER_SIZE];
    const char *number = morph_text_plain_number(text, plain);
    if (!to)
        return morph_parse_number(number, value);
    if (!*from || strcmp(from, to) == 0 || !morph_table_cell_is_number(text))
        return morph_parse_quantity(number, to, value);
    snprintf(with_unit, sizeof with_unit, "%s %s", number, from);
    return morph_parse_quantity(with_unit, to, value);
}

morph_error *morph_table_number(const morph_table *table, int64_t row, int column, const char *unit,
                                double *value) {
    const char *text = morph_table_text(table, row, column);
    *value = NAN;
    if (morph_table_cell_is_gap(text))
        return NULL;
    morph_error *error = NULL;
    if (morph_text_may_group_thousands(text, table->decimal_commas ? '.' : ','))
        error = morph_fail(MORPH_BAD_DATA,
                           "'%s' may hold a thousands separator; save numbers without one, and "
                           "with a decimal point throughout",
                           text);
    else
        error = convert(text, table->column[column].unit, unit, value);
    return error ? cell_error(table, row, column, error) : NULL;
}

bool morph_table_is_numeric(const morph_table *table, int column) {
    int64_t filled = 0, numbers = 0;
    for (int64_t row = 0; row < table->rows; row++) {
        const char *text = morph_table_text(table, row, column);
        filled += !morph_table_cell_is_gap(text);
        numbers += morph_table_cell_is_number(text);
    }
    return 2 * numbers > filled;
}

morph_error *morph_table_numbers(const morph_table *table, const char *name, const char *unit,
                                 bool gaps, morph_pool *pool, double **values) {
    int column = 0;
    *values = MORPH_NEW(pool, double, table->rows);
    if (!*values)
        return morph_pool_check(pool);
    morph_error *error = morph_table_column(table, name, &column);
    for (int64_t row = 0; !error && row < table->rows; row++) {
        error = morph_table_number(table, row, column, unit, &(*values)[row]);
        if (!error && !gaps && isnan((*values)[row]))
            error = cell_error(table, row, column,
                               morph_fail(MORPH_BAD_DATA, "no value; fill it in or drop the row"));
    }
    return error;
}
