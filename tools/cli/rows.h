/* The input of the tools that read results and tables. */
#ifndef CLI_ROWS_H
#define CLI_ROWS_H

#include "libmorph/statistics/rows.h"
#include "tools/cli/cli.h"

/* --where and --merge. */
extern const cli_option cli_row_options[];

/* Reads the inputs, keeps the rows that were asked for, and passes their warnings on. */
void cli_read_rows(morph_rows *rows);

#endif
