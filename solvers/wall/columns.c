/* The headings of climate and sensor tables. */
#include "libmorph/text/file.h"
#include "solvers/wall/wall_private.h"

#include <string.h>

/* In a single letter the case counts, as it tells T from t. */
static const struct {
    const char *name, *forms[6];
} usual[] = {
    {"time", {"t", "timestamp", "date_time", "date/time", "date"}},
    {"x", {"depth"}},
    {"temperature", {"T", "temp", "temp."}},
    {"relative_humidity", {"RH", "phi", "humidity", "rel_humidity", "rel. humidity"}},
};

static int column_called(const morph_table *table, const char *form) {
    for (int column = 0; column < table->columns; column++) {
        const char *name = table->column[column].name;
        if (form[1] ? morph_text_same_name(name, form) : strcmp(name, form) == 0)
            return column;
    }
    return -1;
}

void morph_wall_adopt_column(morph_table *table, const char *name) {
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++)
        for (const char *const *form = usual[i].forms; *form; form++) {
            if (strcmp(usual[i].name, name) != 0 || morph_table_find(table, name) >= 0)
                break;
            const int column = column_called(table, *form);
            if (column >= 0)
                table->column[column].name = name;
        }
}

/* A column that is passed over may be a misspelt one, so the user is told. */
void morph_wall_note_spare_columns(const morph_table *table, const char *const *known,
                                   morph_result *summary) {
    enum { MOST_WARNINGS = 20 };
    for (int column = 0, spare = 0; column < table->columns && spare < MOST_WARNINGS; column++) {
        const char *name = table->column[column].name;
        bool used = !*name || morph_text_same_name(name, "date");
        for (int i = 0; known[i]; i++)
            used |= morph_text_same_name(name, known[i]);
        if (!used)
            morph_result_warn(summary, "%s: the column '%s' is not used", table->name, name);
        spare += !used;
    }
}
