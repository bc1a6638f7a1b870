/* From rows to a table or a result. */
#include "libmorph/result/csv.h"
#include "libmorph/statistics/rows.h"

#include "libmorph/core/quantity.h"
#include "libmorph/statistics/list_internal.h"
#include "libmorph/text/file.h"

#include <ctype.h>

static const char *text_at(const morph_row *row, const morph_heading *column,
                           char number[MORPH_PLAIN_NUMBER_SIZE]) {
    const morph_entry *entry = morph_row_entry(row, column);
    if (entry && entry->kind == MORPH_ENTRY_FLAG)
        return entry->number != 0 ? "true" : "false";
    if (entry && entry->kind == MORPH_ENTRY_NUMBER && !*entry->text)
        return morph_format_number(entry->number, number);
    return entry ? entry->text : "";
}

/* The value that makes a group stays as it was typed. */
static void write_number(const morph_rows *rows, int row, const morph_heading *column, double value,
                         morph_csv *csv) {
    const morph_entry *entry = rows->grouped ? morph_row_entry(&rows->row[row], column) : NULL;
    char plain[MORPH_PLAIN_NUMBER_SIZE];
    if (entry && entry->kind == MORPH_ENTRY_NUMBER && !*entry->unit &&
        isdigit((unsigned char)*entry->text))
        morph_csv_text(csv, morph_text_plain_number(entry->text, plain));
    else
        morph_csv_number(csv, value);
}

/* The numbers of each numeric column, and NULL for the others. */
static morph_error *read_numbers(morph_rows *rows, morph_columns columns, double ***numbers) {
    *numbers = MORPH_NEW(&rows->pool, double *, columns.count);
    morph_error *error = morph_pool_check(&rows->pool);
    for (int i = 0; i < columns.count && !error; i++)
        if (columns.column[i].numeric)
            error = morph_rows_numbers(rows, &columns.column[i], &(*numbers)[i]);
    return error;
}

morph_error *morph_rows_write(morph_rows *rows, morph_columns columns, bool units, FILE *file) {
    double **numbers = NULL;
    char number[MORPH_PLAIN_NUMBER_SIZE];
    morph_error *error = read_numbers(rows, columns, &numbers);
    if (error)
        return error;
    morph_csv csv = {.file = file};
    for (const morph_heading *at = columns.column; at < columns.column + columns.count; at++) {
        const bool shown = units && morph_unit_is_printed(at->unit);
        const char *heading = morph_pool_format(&rows->pool, "%s [%s]", at->label, at->unit);
        morph_csv_text(&csv, shown && heading ? heading : at->label);
    }
    morph_csv_end_row(&csv);
    for (int r = 0; r < rows->count; r++) {
        for (int i = 0; i < columns.count; i++)
            if (numbers[i])
                write_number(rows, r, &columns.column[i], numbers[i][r], &csv);
            else
                morph_csv_text(&csv, text_at(&rows->row[r], &columns.column[i], number));
        morph_csv_end_row(&csv);
    }
    return morph_pool_check(&rows->pool);
}

morph_error *morph_rows_to_result(morph_rows *rows, morph_columns columns, bool single,
                                  morph_result *result) {
    double **numbers = NULL;
    char number[MORPH_PLAIN_NUMBER_SIZE];
    morph_error *error = read_numbers(rows, columns, &numbers);
    for (int i = 0; i < columns.count && !error; i++) {
        const morph_heading *column = &columns.column[i];
        const char *unit = *column->unit ? column->unit : NULL;
        if (numbers[i] && single)
            morph_result_number(result, column->label, numbers[i][0], unit);
        else if (numbers[i])
            morph_result_numbers(result, column->label, numbers[i], rows->count, unit);
        for (int r = 0; r < rows->count && !numbers[i]; r++)
            morph_result_append_text(result, column->label, text_at(&rows->row[r], column, number));
    }
    return error;
}
