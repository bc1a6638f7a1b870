/* From files to rows. */
#include "libmorph/core/quantity.h"
#include "libmorph/statistics/rows.h"

#include "libmorph/core/watch.h"
#include "libmorph/statistics/commands_private.h"
#include "libmorph/statistics/list_internal.h"
#include "libmorph/text/file.h"
#include "libmorph/text/names_internal.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PLACE_ENTRIES = 3, MOST_COLUMNS = 16384 };

typedef struct {
    const char *file, *name, *folder, *path_of_folder;
} place;

static place place_of(morph_pool *pool, const char *path) {
    const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
    const char *dot = strrchr(base, '.'), *folder = slash ? slash : path;
    while (folder > path && folder[-1] != '/')
        folder--;
    return (place){path, morph_pool_format(pool, "%.*s", dot ? (int)(dot - base) : -1, base),
                   morph_pool_format(pool, "%.*s", slash ? (int)(slash - folder) : 0, folder),
                   morph_pool_format(pool, "%.*s", (int)(base - path), path)};
}

static morph_entry text_entry(const char *key, const char *text) {
    return (morph_entry){key, MORPH_ENTRY_TEXT, NAN, text, ""};
}

static morph_entry number_or_text(const char *key, const char *text) {
    morph_entry entry = {key, MORPH_ENTRY_NUMBER, NAN, "", ""};
    morph_error *error = morph_parse_number(text, &entry.number);
    if (error)
        entry = text_entry(key, text);
    morph_error_free(error);
    return entry;
}

static void append(morph_row *row, morph_entry entry) {
    row->record.entry[row->record.count++] = entry;
}

/* A new row with room for `entries`; NULL if memory has run out. */
static morph_row *add_row(morph_rows *rows, const char *name, int64_t entries) {
    if (rows->count == rows->room) {
        rows->room = 2 * rows->room + 16;
        rows->row = morph_pool_resize(&rows->pool, rows->row, rows->room, sizeof *rows->row);
    }
    morph_entry *entry = MORPH_NEW(&rows->pool, morph_entry, entries + PLACE_ENTRIES);
    if (!entry)
        return NULL;
    rows->row[rows->count] = (morph_row){.record = {name, 0, entry}};
    return &rows->row[rows->count++];
}

static void append_place(morph_row *row, const place *where) {
    append(row, text_entry("file", where->file));
    append(row, text_entry("name", where->name));
    append(row, text_entry("folder", where->folder));
}

/* "--degree 0.4" gives TOOL.degree, and "--phase pore=1" gives TOOL.phase.pore. */
static void append_options(morph_pool *pool, morph_row *row, const char *command) {
    char *rest = morph_pool_format(pool, "%s", command);
    const char *tool = rest ? morph_command_next_word(&rest) : NULL, *option = NULL;
    for (char *word; tool && (word = morph_command_next_word(&rest));) {
        if (strncmp(word, "--", 2) == 0)
            option = strsep(&word, "=") + 2;
        if (!option || !word)
            continue;
        const char *member = strchr(word, '=') ? strsep(&word, "=") : NULL;
        append(row, number_or_text(morph_pool_format(pool, "%s.%s%s%s", tool, option,
                                                     member ? "." : "", member ? member : ""),
                                   word));
        option = NULL;
    }
}

static void append_entries(morph_pool *pool, morph_row *row, const morph_record *result,
                           const char *prefix, bool remarks) {
    for (int i = 0; i < result->count; i++) {
        morph_entry entry = result->entry[i];
        if (morph_key_is_remark(entry.key) != remarks)
            continue;
        if (morph_key_is_within(entry.key, "commands"))
            append_options(pool, row, entry.text);
        if (prefix && !remarks)
            entry.key = morph_pool_format(pool, "%s.%s", prefix, entry.key);
        append(row, entry);
    }
}

/* Makes one row of `count` results. Their keys get a prefix if they are `merged`. */
static void add_results(morph_rows *rows, const morph_record *results, const place *where,
                        int count, bool merged) {
    int64_t entries = 1;
    for (const morph_record *result = results; result < results + count; result++)
        for (int i = 0; i < result->count; i++) {
            entries++;
            for (const char *at = result->entry[i].text; at && (at = strstr(at, "--")); at++)
                entries++;
        }
    morph_row *row = add_row(rows, merged ? where->path_of_folder : results->name, entries);
    if (!row)
        return;
    append(row, merged ? text_entry("folder", where->folder) : text_entry("file", where->file));
    for (int i = 0; i < count; i++)
        append_entries(&rows->pool, row, &results[i], merged ? where[i].name : NULL, false);
    row->listed = row->record.count;
    for (int i = 0; i < count; i++)
        append_entries(&rows->pool, row, &results[i], NULL, true);
    append_place(row, where);
}

/* A spreadsheet's last row often sums up the others. */
static void doubt_last_row(const morph_table *table) {
    static const char *const words[] = {"total", "totals", "sum", "mean", "average"};
    for (size_t i = 0; table->rows > 2 && i < sizeof words / sizeof *words; i++)
        if (morph_text_same_name(morph_table_text(table, table->rows - 1, 0), words[i]))
            morph_watch_doubt("%s: line %lld seems to sum up the others, but counts as a row like "
                              "them; delete it",
                              table->name, (long long)morph_table_line(table, table->rows - 1));
}

/* A name keeps the number that it looks like, for those who ask for one. */
static morph_error *read_cell(const morph_table *table, int64_t line, int column, bool name,
                              morph_entry *entry) {
    morph_error *error = morph_table_number(table, line, column, NULL, &entry->number);
    if (name) {
        entry->number = error ? NAN : entry->number;
        morph_error_free(error);
        return NULL;
    }
    entry->kind = isnan(entry->number) ? MORPH_ENTRY_NULL : MORPH_ENTRY_NUMBER;
    entry->unit = table->column[column].unit;
    return error;
}

static morph_error *add_table(morph_rows *rows, const morph_table *table, const place *where) {
    if (table->columns > MOST_COLUMNS)
        return morph_fail(MORPH_BAD_DATA, "%s: over %d columns; give each result a row",
                          table->name, MOST_COLUMNS);
    bool *numeric = MORPH_NEW(&rows->pool, bool, table->columns);
    bool *names = MORPH_NEW(&rows->pool, bool, table->columns);
    morph_error *error = morph_pool_check(&rows->pool);
    doubt_last_row(table);
    for (int column = 0, same = 0; column < table->columns && !error; column++) {
        numeric[column] = morph_table_is_numeric(table, column);
        names[column] = morph_table_holds_names(table, column);
        if (*table->column[column].name) /* refuses a name that two columns have */
            error = morph_table_column(table, table->column[column].name, &same);
    }
    for (int64_t line = 0; line < table->rows && !error; line++) {
        const char *name = morph_pool_format(&rows->pool, "%s: line %lld", table->name,
                                             (long long)morph_table_line(table, line));
        morph_row *row = add_row(rows, name, table->columns);
        if (!row)
            break;
        for (int column = 0; column < table->columns && !error; column++) {
            const morph_column *own = &table->column[column];
            morph_entry entry = text_entry(own->name, morph_table_text(table, line, column));
            if (numeric[column] || names[column])
                error = read_cell(table, line, column, names[column], &entry);
            append(row, entry);
        }
        row->listed = row->record.count;
        append_place(row, where);
    }
    return error;
}

/* A result for people has a key on each line, and after several blanks its value. In a table with
 * blanks between its cells, no figure stands in the first line and not every line starts so. */
static bool is_printed_result(const char *text) {
    static const char key_letters[] = "abcdefghijklmnopqrstuvwxyz0123456789_.";
    const size_t key = strspn(text, key_letters), column = key + strspn(text + key, " ");
    if (!islower((unsigned char)*text) || column < key + 2 ||
        text[strcspn(text, ",;|\t\n")] != '\n')
        return false;
    for (const char *at = text + column - 1; *at != '\n'; at++)
        if (*at == ' ' && isdigit((unsigned char)at[1 + (at[1] == '-')]))
            return true;
    const char *second = strchr(text, '\n') + 1;
    const size_t other = strspn(second, key_letters);
    return other + strspn(second + other, " ") == column && strstr(text, "\nporosity  ");
}

/* Results in a pipe have no files of their own, so each is named for its scan. */
static place place_of_piped(morph_pool *pool, morph_record *result, place otherwise) {
    const char *scan = morph_commands_scan(result, pool);
    size_t length = scan ? strlen(scan) : 0;
    while (length > 1 && scan[length - 1] == '/')
        length--;
    if (!scan || !(scan = morph_pool_format(pool, "%.*s", (int)length, scan)))
        return otherwise;
    result->name = scan;
    return place_of(pool, scan);
}

static morph_error *read_file(morph_rows *rows, const char *path) {
    const char *name = morph_text_file_name(path);
    const place where = place_of(&rows->pool, name);
    char *text = NULL;
    morph_error *error = morph_text_read(path, &rows->pool, &text);
    if (error)
        return error;
    if (is_printed_result(text))
        return morph_fail(MORPH_BAD_DATA,
                          "%s: this is a result printed for people, which does not name its scan; "
                          "give the tool that made it --json",
                          name);
    if (!morph_text_is_json(text)) {
        morph_table table;
        error = morph_table_parse(text, name, &rows->pool, &table);
        return error ? error : add_table(rows, &table, &where);
    }
    morph_record *results = NULL;
    int count = 0;
    error = morph_records_parse(text, name, &rows->pool, &results, &count);
    const bool piped = name != path || strncmp(path, "/dev/", strlen("/dev/")) == 0;
    for (int i = 0; i < count && !error; i++) {
        const place own = piped ? place_of_piped(&rows->pool, &results[i], where) : where;
        add_results(rows, &results[i], &own, 1, false);
    }
    return error;
}

morph_error *morph_rows_add_result(morph_rows *rows, const morph_result *result, const char *name) {
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return morph_fail_errno("cannot write the result");
    morph_error *error = morph_result_write_json(result, file);
    if (fclose(file) != 0 && !error)
        error = morph_fail_errno("cannot write the result");
    morph_record *record = NULL;
    if (!error)
        error = morph_records_parse(text, name, &rows->pool, &record, &(int){0});
    free(text);
    const place where = place_of(&rows->pool, name);
    if (!error && record)
        add_results(rows, record, &where, 1, false);
    return error ? error : morph_pool_check(&rows->pool);
}

static morph_error *read_merged(morph_rows *rows, const char *const *paths, int count) {
    morph_record *results = MORPH_NEW(&rows->pool, morph_record, count);
    place *where = MORPH_NEW(&rows->pool, place, count);
    morph_error *error = morph_pool_check(&rows->pool);
    for (int i = 0; i < count && !error; i++) {
        where[i] = place_of(&rows->pool, paths[i]);
        error = morph_record_read(paths[i], &rows->pool, &results[i]);
    }
    for (int first = 0, end = 0; first < count && !error; first = end) {
        while (end < count && strcmp(where[end].path_of_folder, where[first].path_of_folder) == 0)
            end++;
        add_results(rows, &results[first], &where[first], end - first, true);
    }
    return error;
}

morph_error *morph_rows_read(morph_rows *rows, const char *const *paths, bool merge) {
    int count = 0;
    while (paths[count])
        count++;
    morph_error *error = count == 0 ? read_file(rows, NULL)
                         : merge    ? read_merged(rows, paths, count)
                                    : NULL;
    for (int i = 0; i < count && !merge && !error; i++)
        error = read_file(rows, paths[i]);
    if (!error)
        error = morph_pool_check(&rows->pool);
    if (!error && rows->count == 0)
        return morph_fail(MORPH_BAD_DATA, "%s: there are no rows below the header",
                          morph_text_file_name(paths[0]));
    return error;
}
