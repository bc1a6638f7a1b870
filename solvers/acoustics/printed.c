/* A line of text reads "key  value  unit" or "key  x value   y value  unit". Released pipes and
 * stored results depend on this form, and tests/shell/promises.sh holds the reader to them. */
#include "solvers/acoustics/printed_private.h"

#include "libmorph/core/quantity.h"
#include "libmorph/text/file.h"

#include <math.h>
#include <string.h>

enum { MOST_ENTRIES = 256 };

static char *next_word(char **rest) {
    if (!*rest)
        return "";
    *rest += strspn(*rest, " \t");
    return strsep(rest, " \t");
}

static bool parse_value(const char *word, morph_entry *entry) {
    const bool yes = strcmp(word, "yes") == 0, flag = yes || strcmp(word, "no") == 0;
    *entry = (morph_entry){.kind = flag ? MORPH_ENTRY_FLAG : MORPH_ENTRY_NULL,
                           .number = flag ? (double)yes : NAN,
                           .text = ""};
    if (flag || strcmp(word, "n/a") == 0)
        return true;
    entry->kind = MORPH_ENTRY_NUMBER;
    morph_error *error = morph_parse_number(word, &entry->number);
    const bool valid = !error;
    morph_error_free(error);
    return valid;
}

static bool starts_with_axis(const char *text) {
    text = text ? text + strspn(text, " \t") : "";
    return *text && strchr("xyz", *text) && text[1] == ' ';
}

static void parse_line(char *rest, morph_pool *pool, morph_record *record) {
    const char *key = next_word(&rest);
    morph_entry *entry = record->entry + record->count;
    if (rest && strcmp(key, "warning:") == 0) {
        *entry = (morph_entry){morph_pool_format(pool, "warnings.%d", record->count++),
                               MORPH_ENTRY_TEXT, NAN, rest, ""};
        return;
    }
    int count = 0;
    do {
        const char *axis = starts_with_axis(rest) ? next_word(&rest) : NULL;
        if (!parse_value(next_word(&rest), &entry[count]))
            return;
        entry[count++].key = axis ? morph_pool_format(pool, "%s.%s", key, axis) : key;
    } while (count < 3 && starts_with_axis(rest));
    for (int i = 0; i < count; i++)
        entry[i].unit = rest ? morph_text_trim(rest) : "";
    record->count += count;
}

morph_error *morph_printed_result_read(const char *path, morph_pool *pool, morph_record *record) {
    *record = (morph_record){.name = morph_text_file_name(path)};
    char *text;
    morph_error *error = morph_text_read(path, pool, &text);
    if (error)
        return error;
    if (!*morph_text_trim(text))
        return morph_fail(MORPH_BAD_DATA,
                          "%s: is empty; give a result of morph-acoustic, or --resistivity",
                          record->name);
    if (morph_text_is_json(text)) {
        morph_record *records;
        int count;
        error = morph_records_parse(text, record->name, pool, &records, &count);
        if (!error && count != 1)
            return morph_fail(MORPH_BAD_DATA, "%s: holds %d results; give one for each --layer",
                              record->name, count);
        if (!error)
            *record = *records;
        return error;
    }
    record->entry = MORPH_NEW(pool, morph_entry, MOST_ENTRIES + 3);
    while (text && pool->refused == 0 && record->count < MOST_ENTRIES)
        parse_line(strsep(&text, "\n"), pool, record);
    return morph_pool_check(pool);
}
