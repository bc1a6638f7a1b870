#include "tools/cli/rows.h"

static cli_texts conditions;
static bool merge;

const cli_option cli_row_options[] = {
    {"--where", "CONDITION",
     "keep the rows with COLUMN<NUMBER, COLUMN>NUMBER or COLUMN=VALUE,VALUE,...; "
     "a * in a value stands for any text",
     CLI_TEXTS(&conditions)},
    {"--merge", NULL,
     "make one row of the results in each folder; a key then starts with its file's name, as in "
     "flow.permeability",
     CLI_FLAG(&merge)},
    {0}};

void cli_read_rows(morph_rows *rows) {
    cli_check(morph_rows_read(rows, cli.inputs, merge));
    for (int i = 0; i < conditions.count; i++)
        cli_check(morph_rows_keep(rows, conditions.text[i]));
    morph_result *remarks = morph_result_create();
    morph_rows_pass_warnings(rows, remarks);
    cli_pass_warnings(remarks);
}
