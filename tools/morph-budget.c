#include "solvers/representative/budget.h"
#include "tools/cli/region.h"

static cli_texts variants;
static const char *size_path, *table_path;

static const cli_option options[] = {
    {"--variant", "FILE",
     "a result on one part of the scan: first at the threshold used, then at each other",
     CLI_TEXTS(&variants)},
    {"--size", "FILE", "a result of morph-rev", CLI_TEXT(&size_path)},
    {"--table", "FILE", "write the budget as CSV", CLI_WRITES(&table_path, CLI_TABLE),
     .may_print = true, .unrecorded = true},
    {0}};

static const cli_tool tool = {
    .name = "morph-budget",
    .summary = "add up what leaves a property uncertain",
    .description =
        "Takes JSON results of morph-porosity, lbm-diffuse and lbm-flow. For each property it "
        "gives "
        "the resolved value, the errors of iteration, resolution, threshold and sample size at "
        "about 95 %, their total, and what would shrink it most.",
    .operands = "RESULT...",
    .examples = "morph-budget --size rev.json porosity.json diffusion.json flow.json\n"
                "morph-budget --variant otsu.json --variant li.json --table budget.csv otsu.json",
    .options = options,
    .input = CLI_FILES,
    .prints_result = true};

static const morph_record *read_records(const char *const *paths, int count, morph_pool *pool) {
    morph_record *records = MORPH_NEW(pool, morph_record, count + 1);
    cli_check(morph_pool_check(pool));
    for (int i = 0; i < count; i++)
        cli_check(morph_record_read(paths[i], pool, &records[i]));
    return records;
}

static void write_table(morph_csv *csv, const void *budget) {
    morph_budget_table(budget, csv);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (cli.input_count == 0)
        cli_usage_error("there is no result; name one or more, or - for standard input");
    cli_place_outputs((const char **[]){&table_path}, 1);
    morph_pool pool = {0};
    const morph_budget_sources sources = {
        read_records(cli.inputs, cli.input_count, &pool), cli.input_count,
        read_records(variants.text, variants.count, &pool), variants.count,
        size_path ? read_records(&size_path, 1, &pool) : NULL};
    morph_budget budget;
    cli_check(morph_budget_make(&sources, &budget));
    morph_result *result = cli_result(NULL);
    morph_budget_describe(&budget, result);
    cli_write_csv(table_path, write_table, &budget);
    cli_finish_result(result);
    morph_pool_release(&pool);
    return 0;
}
