/* Choosing rows and columns. */
#include "libmorph/statistics/rows.h"
#include "libmorph/core/quantity.h"
#include "libmorph/core/text.h"

#include "libmorph/statistics/list_internal.h"
#include "libmorph/text/file.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

enum { MOST_WARNINGS = 20 };

static morph_error *unknown_column(const morph_rows *rows, const char *name) {
    const morph_row *first = rows->row;
    char near[400] = "", all[800] = "";
    for (int i = 0; i < first->record.count; i++) {
        const char *key = first->record.entry[i].key;
        if (morph_text_resembles(name, key))
            morph_text_append(near, sizeof near, "%s%s", *near ? ", " : "", key);
        if (i < first->listed)
            morph_text_append(all, sizeof all, "%s%s", *all ? ", " : "", key);
    }
    return morph_fail(MORPH_BAD_DATA, "%s: there is no column '%s'; choose from %s",
                      first->record.name, name, *near ? near : all);
}

const morph_entry *morph_row_entry(const morph_row *row, const morph_heading *column) {
    const int place = column->place;
    return place >= 0 && place < row->listed &&
                   strcmp(row->record.entry[place].key, column->key) == 0
               ? &row->record.entry[place]
               : morph_record_find(&row->record, column->key);
}

static void add_column(morph_rows *rows, morph_columns *columns, int first, int place,
                       const morph_entry *entry, const morph_list_item *chosen) {
    const bool alike = first + place < columns->count &&
                       strcmp(columns->column[first + place].key, entry->key) == 0;
    int index = alike ? first + place : first;
    while (index < columns->count && strcmp(columns->column[index].key, entry->key) != 0)
        index++;
    morph_heading *column = &columns->column[index];
    if (index == columns->count) {
        const char *member = chosen->name && morph_key_is_within(entry->key, chosen->name)
                                 ? entry->key + strlen(chosen->name)
                                 : "";
        const char *label = chosen->label
                                ? morph_pool_format(&rows->pool, "%s%s", chosen->label, member)
                                : entry->key;
        *column = (morph_heading){entry->key, label, "", false, false, place};
        columns->count++;
    }
    column->names |= entry->kind == MORPH_ENTRY_TEXT && !isnan(entry->number);
    if (column->names) {
        column->numeric = false;
    } else if (!column->numeric && entry->kind == MORPH_ENTRY_NUMBER) {
        column->numeric = true;
        column->unit = entry->unit;
    }
}

/* Adds the column with the chosen name, or those of its members; with no name, the default ones. */
static morph_error *add_chosen(morph_rows *rows, const morph_list_item *chosen,
                               morph_columns *columns) {
    const int first = columns->count;
    for (const morph_row *row = rows->row; row < rows->row + rows->count; row++) {
        const morph_record *record = &row->record;
        const morph_entry *exact = chosen->name ? morph_record_find(record, chosen->name) : NULL;
        columns->column = morph_pool_resize(&rows->pool, columns->column,
                                            columns->count + record->count, sizeof(morph_heading));
        if (!columns->column)
            return morph_pool_check(&rows->pool);
        for (int i = 0; i < record->count; i++)
            if (exact          ? exact == &record->entry[i]
                : chosen->name ? morph_key_is_within(record->entry[i].key, chosen->name)
                               : i < row->listed)
                add_column(rows, columns, first, i, &record->entry[i], chosen);
    }
    return columns->count > first || !chosen->name ? morph_pool_check(&rows->pool)
                                                   : unknown_column(rows, chosen->name);
}

morph_error *morph_rows_columns(morph_rows *rows, const char *list, morph_columns *columns) {
    *columns = (morph_columns){.chosen = list};
    const morph_list chosen = morph_list_parse(&rows->pool, list);
    morph_error *error =
        list ? morph_pool_check(&rows->pool) : add_chosen(rows, &(morph_list_item){0}, columns);
    for (int i = 0; i < chosen.count && !error; i++)
        error = add_chosen(rows, &chosen.item[i], columns);
    return error;
}

morph_error *morph_rows_numbers(morph_rows *rows, const morph_heading *column, double **values) {
    *values = MORPH_NEW(&rows->pool, double, rows->count);
    morph_error *error = morph_pool_check(&rows->pool);
    for (int i = 0; i < rows->count && !error; i++) {
        const morph_entry *entry = morph_row_entry(&rows->row[i], column);
        morph_entry copy = entry ? *entry : (morph_entry){0};
        const morph_record *record = &(morph_record){rows->row[i].record.name, 1, &copy};
        (*values)[i] = NAN;
        if (entry && entry->kind == MORPH_ENTRY_TEXT && !isnan(entry->number))
            (*values)[i] = entry->number;
        else if (entry && entry->kind != MORPH_ENTRY_NULL &&
                 (entry->kind != MORPH_ENTRY_TEXT || *entry->text))
            error = morph_record_number(record, column->key,
                                        *column->unit || *entry->unit ? column->unit : NULL,
                                        &(*values)[i]);
    }
    return error;
}

static morph_error *read_x(morph_rows *rows, const char *name, const char *unit, double **x) {
    morph_columns columns;
    morph_error *error = morph_rows_columns(rows, name, &columns);
    if (error || !columns.column)
        return error;
    if (columns.count != 1)
        return morph_fail(MORPH_BAD_USAGE, "'%s' is several columns; name one", name);
    columns.column->unit = unit ? unit : columns.column->unit;
    return morph_rows_numbers(rows, columns.column, x);
}

morph_error *morph_rows_pairs(morph_rows *rows, const char *x, const char *x_unit, const char *list,
                              morph_pairs *pairs) {
    morph_columns columns;
    double *xs = NULL, *ys = NULL;
    morph_error *error = read_x(rows, x, x_unit, &xs);
    if (error || (error = morph_rows_columns(rows, list, &columns)) || !columns.column)
        return error;
    const char *unit = columns.column->unit;
    *pairs = (morph_pairs){.x = MORPH_NEW(&rows->pool, double, (int64_t)rows->count *columns.count),
                           .y = MORPH_NEW(&rows->pool, double, (int64_t)rows->count *columns.count),
                           .unit = *unit ? unit : NULL};
    for (int c = 0; c < columns.count && !error; c++) {
        columns.column[c].unit = unit;
        error = morph_rows_numbers(rows, &columns.column[c], &ys);
        for (int r = 0; xs && r < rows->count && !error; r++) {
            pairs->x[pairs->count] = xs[r];
            pairs->y[pairs->count] = ys[r];
            ++*(isfinite(xs[r]) && isfinite(ys[r]) ? &pairs->count : &pairs->gaps);
        }
    }
    return error;
}

static bool meets(const morph_entry *entry, char relation, const char *wanted) {
    double limit = NAN;
    morph_error *no_number = morph_parse_number(wanted, &limit);
    const bool numbers = !no_number && entry->kind != MORPH_ENTRY_TEXT;
    limit = no_number ? NAN : limit;
    morph_error_free(no_number);
    if (relation != '=')
        return relation == '<' ? entry->number < limit : entry->number > limit;
    if (numbers)
        return fabs(entry->number - limit) <= 1e-9 * fabs(limit);
    const char *flag = entry->number != 0 ? "true" : "false";
    return fnmatch(wanted, entry->kind == MORPH_ENTRY_FLAG ? flag : entry->text, 0) == 0;
}

morph_error *morph_rows_keep(morph_rows *rows, const char *condition) {
    const size_t length = strcspn(condition, "=<>");
    const char relation = condition[length];
    if (!relation || condition[length + 1] == '=')
        return morph_fail(MORPH_BAD_USAGE,
                          "'%s' is no condition; write COLUMN=VALUE, "
                          "COLUMN<NUMBER or COLUMN>NUMBER",
                          condition);
    morph_columns column;
    const morph_list wanted = morph_list_parse(&rows->pool, condition + length + 1);
    const char *name = morph_pool_format(&rows->pool, "%.*s", (int)length, condition);
    morph_error *error = morph_rows_columns(rows, name ? name : "", &column);
    if (error || !column.column)
        return error;
    int kept = 0;
    for (const morph_row *row = rows->row; row < rows->row + rows->count; row++) {
        const morph_entry *entry = morph_record_find(&row->record, column.column->key);
        bool met = false;
        for (int i = 0; entry && i < wanted.count; i++)
            met = met || meets(entry, relation, wanted.item[i].name);
        if (met)
            rows->row[kept++] = *row;
    }
    rows->count = kept;
    return kept ? NULL
                : morph_fail(MORPH_BAD_DATA, "no row meets '%s'; check its value", condition);
}

static const char *warning_in(const morph_entry *entry) {
    if (entry->kind == MORPH_ENTRY_FLAG && entry->number == 0 &&
        morph_text_ends_with(entry->key, "converged"))
        return "the solver did not converge";
    return morph_key_is_within(entry->key, "warnings") ? entry->text : NULL;
}

void morph_rows_pass_warnings(const morph_rows *rows, morph_result *result) {
    struct {
        const char *text, *first_row;
        int more;
    } seen[MOST_WARNINGS + 1] = {[MOST_WARNINGS] = {.text = "further warnings"}};
    for (const morph_row *row = rows->row; row < rows->row + rows->count; row++)
        for (int i = 0; i < row->record.count; i++) {
            const char *text = warning_in(&row->record.entry[i]);
            int k = 0;
            while (text && k < MOST_WARNINGS && seen[k].text && strcmp(seen[k].text, text) != 0)
                k++;
            if (text && seen[k].first_row) {
                seen[k].more++;
            } else if (text) {
                seen[k].first_row = row->record.name;
                seen[k].text = seen[k].text ? seen[k].text : text;
            }
        }
    for (int k = 0; k <= MOST_WARNINGS && seen[k].first_row; k++) {
        char others[40] = "";
        if (seen[k].more)
            morph_text_append(others, sizeof others, " and %d more", seen[k].more);
        morph_result_warn(result, "%s%s: %s", seen[k].first_row, others, seen[k].text);
    }
}
