/* From text to rows, cells and a header. */
#include "libmorph/core/quantity.h"
#include "libmorph/text/file.h"
#include "libmorph/text/table_private.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_comment(const char *line) {
    return line[0] == '#' && strncmp(line, "#N/A", 4) != 0;
}

static int64_t occurrences(const char *text, char character) {
    int64_t count = 0;
    for (; *text; text++)
        count += *text == character;
    return count;
}

/* Whether at least half of the lines that are neither empty nor comments hold `mark` unquoted. */
static bool most_lines_hold(const char *text, char mark) {
    int64_t lines = 0, holding = 0;
    while (*(text += strspn(text, " \t\n"))) {
        const bool counts = !is_comment(text);
        bool quoted = false, holds = false;
        for (; *text && *text != '\n'; text++) {
            quoted ^= *text == '"';
            holds |= !quoted && *text == mark;
        }
        lines += counts;
        holding += counts && holds;
    }
    return holding > 0 && 2 * holding >= lines;
}

static bool ends_with_spaced_numbers(const char *text) {
    const char *end = text + strlen(text);
    while (end > text && strchr(" \t\n", end[-1]))
        end--;
    const char *start = end;
    while (start > text && start[-1] != '\n')
        start--;
    start += strspn(start, " ");
    return start + strspn(start, "0123456789+-.eE ") >= end && start + strcspn(start, " ") < end;
}

/* The comma comes last, since it may be a decimal mark. Excel's "sep=;" line is obeyed. */
static char choose_separator(char *text) {
    text += strspn(text, "\n");
    if (strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr(",;|\t", text[4])) {
        text[0] = '#';
        return text[4];
    }
    for (const char *mark = ";\t|,"; *mark; mark++)
        if (most_lines_hold(text, *mark))
            return *mark;
    return ends_with_spaced_numbers(text) ? ' ' : ',';
}

typedef struct {
    char *at;
    char separator;
    int64_t line;
} scanner;

/* Moves a quoted text to where its opening quote was. Returns its end, or NULL if it has none. */
static char *unquote(scanner *scan) {
    char *to = scan->at++;
    for (; *scan->at != '"' || scan->at[1] == '"'; scan->at++) {
        if (!*scan->at)
            return NULL;
        scan->line += *scan->at == '\n';
        scan->at += *scan->at == '"';
        *to++ = *scan->at;
    }
    scan->at++;
    return to;
}

/* NULL if a quote is left open. `ending` is the character after the cell. */
static char *next_cell(scanner *scan, char *ending) {
    scan->at += strspn(scan->at, " ");
    char *cell = scan->at, *to = *cell == '"' ? unquote(scan) : cell;
    if (!to)
        return NULL;
    while (*scan->at && *scan->at != scan->separator && *scan->at != '\n')
        *to++ = *scan->at++;
    *ending = *scan->at;
    scan->at += *ending != '\0';
    *to = '\0';
    /* A leading apostrophe is how a spreadsheet is told that a cell is no formula. */
    cell += cell[0] == '\'' && cell[1] && strchr("=+-@", cell[1]);
    return morph_text_trim(cell);
}

static morph_error *next_row(scanner *scan, char **cells, morph_table_row *row) {
    *row = (morph_table_row){.cell = cells, .line = scan->line};
    char ending = scan->separator;
    for (int count = 0; ending == scan->separator; count++) {
        cells[count] = next_cell(scan, &ending);
        if (!cells[count])
            return morph_fail(MORPH_BAD_DATA, "line %lld: a quote is never closed",
                              (long long)row->line);
        if (*cells[count])
            row->width = count + 1;
    }
    return NULL;
}

/* Below the first row a # starts a comment only before a blank, so "#3" may name a sample. */
static morph_error *split(char *text, char separator, morph_pool *pool, morph_table *table) {
    const int64_t lines = occurrences(text, '\n') + 1;
    char **cells = MORPH_NEW(pool, char *, lines + occurrences(text, separator));
    table->row = MORPH_NEW(pool, morph_table_row, lines);
    morph_error *error = morph_pool_check(pool);
    for (scanner scan = {text, separator, 1}; !error && *scan.at; scan.line++) {
        if (is_comment(scan.at) && (table->rows == 0 || scan.at[1] == ' ')) {
            scan.at += strcspn(scan.at, "\n");
            scan.at += *scan.at != '\0';
            continue;
        }
        morph_table_row *row = &table->row[table->rows];
        error = next_row(&scan, cells, row);
        cells += row->width;
        table->rows += row->width > 0;
    }
    return error;
}

static int numbers_in(const morph_table_row *row) {
    int count = 0;
    for (int i = 0; i < row->width; i++)
        count += morph_table_cell_is_number(row->cell[i]);
    return count;
}

/* The widest of the rows above the first that is wide and holds a number; the others are titles. */
static int64_t header_row(const morph_table *table) {
    const int usual = table->row[table->rows / 2].width;
    int64_t header = 0;
    for (int64_t r = 1; r < table->rows; r++) {
        const morph_table_row *row = &table->row[r];
        if (table->row[header].width >= usual && numbers_in(row) > 0)
            break;
        const bool titled = table->row[header].width < usual || table->row[header].width == 1;
        if (titled && row->width > table->row[header].width)
            header = r;
    }
    return header;
}

/* Where the bracket that ends `text` opens, or NULL. */
static const char *final_bracket(const char *text) {
    const size_t length = strlen(text);
    if (length == 0 || !strchr(")]", text[length - 1]))
        return NULL;
    int depth = 0;
    for (size_t i = length; i-- > 0;) {
        depth += (text[i] == ')' || text[i] == ']') - (text[i] == '(' || text[i] == '[');
        if (depth == 0)
            return text + i;
    }
    return NULL;
}

static const char *trimmed_copy(morph_pool *pool, const char *text, size_t length) {
    char *copy = morph_pool_format(pool, "%.*s", (int)length, text);
    return copy ? morph_text_trim(copy) : "";
}

/* `text` may stand in brackets. */
static const char *unit_in(morph_pool *pool, const char *text) {
    const char *unit = *text && final_bracket(text) == text
                           ? trimmed_copy(pool, text + 1, strlen(text) - 2)
                           : text;
    return strcmp(unit, "-") == 0 ? "1" : unit;
}

static bool is_unit(const char *text) {
    char quantity[MORPH_PLAIN_NUMBER_SIZE];
    snprintf(quantity, sizeof quantity, "1 %s", text);
    morph_error *error = morph_parse_quantity(quantity, text, &(double){0});
    const bool known = !error && !morph_table_cell_is_number(text);
    morph_error_free(error);
    return known;
}

/* Units without brackets count only above a row with numbers, and a dash only beside a unit or
 * another dash. */
static bool has_row_of_units(const morph_table *table) {
    if (table->rows < 2)
        return false;
    const morph_table_row *row = &table->row[1];
    const bool above_numbers = row->width > 1 && table->rows > 2 && numbers_in(row + 1) > 0;
    int units = 0, dashes = 0;
    for (int i = 0; i < row->width; i++) {
        const char *cell = row->cell[i];
        dashes += strcmp(cell, "-") == 0;
        if (!*cell || strcmp(cell, "-") == 0)
            continue;
        if (final_bracket(cell) != cell && !(above_numbers && is_unit(cell)))
            return false;
        units++;
    }
    return units > 0 || (above_numbers && dashes > 1);
}

static void drop_rows(morph_table *table, int64_t count) {
    table->row += count;
    table->rows -= count;
}

static morph_error *take_header(morph_pool *pool, morph_table *table) {
    if (table->rows == 0)
        return morph_fail(MORPH_BAD_DATA, "the file is empty");
    drop_rows(table, header_row(table));
    const morph_table_row *header = table->row;
    if (numbers_in(header) == header->width)
        return morph_fail(MORPH_BAD_DATA,
                          "line %lld: numbers where the header should be; name the columns",
                          (long long)header->line);
    const morph_table_row *units = has_row_of_units(table) ? header + 1 : NULL;
    table->columns = header->width;
    table->column = MORPH_NEW(pool, morph_column, table->columns);
    for (int i = 0; table->column && i < table->columns; i++) {
        const char *heading = header->cell[i], *bracket = final_bracket(heading);
        const char *name = bracket ? trimmed_copy(pool, heading, bracket - heading) : heading;
        const bool below = units && i < units->width && *units->cell[i] &&
                           !(bracket && strcmp(units->cell[i], "-") == 0);
        const char *unit = below ? units->cell[i] : bracket ? bracket : "";
        table->column[i] = (morph_column){heading, name, unit_in(pool, unit)};
    }
    drop_rows(table, units ? 2 : 1);
    return morph_pool_check(pool);
}

static morph_error *check_widths(const morph_table *table) {
    for (int64_t r = 0; r < table->rows; r++)
        if (table->row[r].width > table->columns)
            return morph_fail(MORPH_BAD_DATA,
                              "line %lld: %d cells under %d headings; name every column, and put "
                              "quotes round a cell that holds the separator",
                              (long long)table->row[r].line, table->row[r].width, table->columns);
    return NULL;
}

/* Whether some number shows beyond doubt that `mark` is the decimal mark. */
static bool shows_decimal_mark(const morph_table *table, char mark) {
    for (int64_t r = 0; r < table->rows; r++)
        for (int i = 0; i < table->row[r].width; i++) {
            const char *cell = table->row[r].cell[i];
            if (strchr(cell, mark) && !morph_text_may_group_thousands(cell, mark) &&
                morph_table_cell_is_number(cell))
                return true;
        }
    return false;
}

morph_error *morph_table_parse(char *text, const char *name, morph_pool *pool, morph_table *table) {
    *table = (morph_table){.name = morph_pool_format(pool, "%s", name)};
    const char separator = choose_separator(text);
    morph_error *error = split(text, separator, pool, table);
    if (!error)
        error = take_header(pool, table);
    if (!error)
        error = check_widths(table);
    if (!error)
        table->decimal_commas = shows_decimal_mark(table, ',');
    return morph_error_context(error, "%s", name);
}

morph_error *morph_table_read(const char *path, morph_pool *pool, morph_table *table) {
    char *text = NULL;
    morph_error *error = morph_text_read(path, pool, &text);
    return error ? error : morph_table_parse(text, morph_text_file_name(path), pool, table);
}
