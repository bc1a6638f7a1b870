#ifndef MORPH_TEXT_TABLE_PRIVATE_H
#define MORPH_TEXT_TABLE_PRIVATE_H

#include "libmorph/text/table.h"

typedef struct morph_table_row {
    char **cell;
    int width; /* up to the last cell that is not empty */
    int64_t line;
} morph_table_row;

/* Whether the text is a number, with a decimal point or comma. */
bool morph_table_cell_is_number(const char *text);

/* Whether the text stands for a missing value. */
bool morph_table_cell_is_gap(const char *text);

#endif
