#include "tools/cli/rows.h"

static const char *column_list;
static morph_grouping grouping = {.statistics = "mean,deviation,low,high", .confidence = 0.95};
static bool summary, no_units;

static const cli_option options[] = {
    {"--columns", "LIST", "the columns to write (default: all)", CLI_TEXT(&column_list)},
    {"--group", "LIST", "write statistics for each value of these columns",
     CLI_TEXT(&grouping.groups)},
    {"--summary", NULL, "write statistics of all rows together", CLI_FLAG(&summary)},
    {"--statistics", "LIST",
     "of mean, deviation, low, high (the default four), min, max and spread, which is "
     "(max - min) / mean",
     CLI_TEXT(&grouping.statistics)},
    {"--confidence", "P", "of the interval from low to high (default 95%)",
     CLI_NUMBER(&grouping.confidence, "1", 0.5, 0.999999)},
    {"--no-units", NULL, "leave the units out of the header", CLI_FLAG(&no_units)},
    {CLI_INCLUDE(cli_row_options)},
    {0}};

static const cli_tool tool = {
    .name = "morph-stats",
    .summary = "gather results into a table, and give their statistics",
    .description =
        "Reads JSON results, any number to a file, or CSV tables, and writes CSV: a row for each "
        "result, or for each group its count, mean, standard deviation, and Student's confidence "
        "interval of the mean. The results' warnings are passed on.\n"
        "A LIST reads NAME[=HEADING],NAME[=HEADING],... A name is a key such as effective.x, or "
        "effective for all axes; file, name or folder, for where a result lies; or TOOL.OPTION, "
        "such as morph-grf.seed, for an option of the commands that made it.",
    .operands = "[FILE...]",
    .examples = "morph-stats --columns name,porosity,permeability *.json -o all.csv\n"
                "morph-stats --group morph-hydrate.degree=degree --columns effective.x *.json\n"
                "morph-stats --summary --where 'porosity>0.2' all.csv",
    .options = options,
    .input = CLI_FILES,
    .output = CLI_TABLE,
    .prints_result = true,
};

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (summary && grouping.groups)
        cli_usage_error("--summary makes one group of all rows; give it or --group");
    if (!summary && !grouping.groups && (cli_given("--statistics") || cli_given("--confidence")))
        cli_usage_error("there are no statistics to give; add --group or --summary");
    morph_rows rows = {0};
    morph_columns columns;
    cli_read_rows(&rows);
    cli_check(morph_rows_columns(&rows, column_list, &columns));
    if (summary || grouping.groups) {
        morph_result *remarks = morph_result_create();
        cli_check(morph_rows_group(&rows, &grouping, columns, remarks));
        cli_pass_warnings(remarks);
        cli_check(morph_rows_columns(&rows, NULL, &columns));
    }
    if (cli.json) {
        morph_result *result = cli_result(NULL);
        cli_check(morph_rows_to_result(&rows, columns, summary, result));
        cli_print_result(result);
    } else {
        morph_output output;
        cli_check(morph_output_open(cli.output, &output));
        cli_check(
            morph_output_close(&output, morph_rows_write(&rows, columns, !no_units, output.file)));
    }
    morph_pool_release(&rows.pool);
    return 0;
}
