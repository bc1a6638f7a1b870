#include "libmorph/text/names_internal.h"

#include "libmorph/core/quantity.h"
#include "libmorph/core/text.h"
#include "libmorph/text/file.h"
#include "libmorph/text/table_private.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool heads_names(const char *heading) {
    static const char *const words[] = {"name", "id",   "sample", "specimen",
                                        "scan", "file", "folder", "label"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (morph_text_ends_with(heading, words[i])) {
            const size_t before = strlen(heading) - strlen(words[i]);
            if (before == 0 || (i < 2 && !isalpha((unsigned char)heading[before - 1])))
                return true;
        }
    return false;
}

static bool is_written_so(const char *cell) {
    char plain[MORPH_PLAIN_NUMBER_SIZE], written[MORPH_NUMBER_SIZE];
    const char *number = morph_text_plain_number(cell, plain);
    snprintf(written, sizeof written, "%.10g", strtod(number, NULL));
    return strcmp(written, number) == 0;
}

bool morph_table_holds_names(const morph_table *table, int column) {
    const bool headed = heads_names(table->column[column].name);
    for (int64_t row = 0; row < table->rows && !*table->column[column].unit; row++) {
        const char *cell = morph_table_text(table, row, column);
        const bool padded = cell[0] == '0' && cell[1] && !cell[strspn(cell, "0123456789")];
        if (padded || (headed && !morph_table_cell_is_gap(cell) && !is_written_so(cell)))
            return true;
    }
    return false;
}
