#include "libmorph/statistics/sample.h"
#include "solvers/laws/laws.h"
#include "tools/cli/phases.h"
#include "tools/cli/rows.h"

static morph_law law;
static int kind;
static const char *x_list = "porosity", *y_list, *solid_list, *curve_path;
static cli_texts phase_values;
static cli_numbers predicted_at;

static const cli_option options[] = {
    {"--law", "NAME", "the law (default power-mean)", CLI_CHOICE(&kind, morph_law_names)},
    {"--x", "COLUMN", "the column of porosities (default porosity)", CLI_TEXT(&x_list)},
    {"--solid-fraction", "COLUMN", "a column of solid fractions, in place of --x",
     CLI_TEXT(&solid_list)},
    {"--y", "LIST",
     "the columns of values, all fitted together (default effective, or permeability for "
     "kozeny-carman)",
     CLI_TEXT(&y_list)},
    {"--phase", "NAME=VALUE", "the property of pore (default 1) or solid (default 0)",
     CLI_TEXTS(&phase_values)},
    {"--log", NULL, "fit the logarithm of the values, as kozeny-carman always does",
     CLI_FLAG(&law.logarithmic)},
    {"--parameter", "P", "take the law with this parameter, and read no data",
     CLI_NUMBER(&law.parameter, "1", -1, 1e300)},
    {"--predict", "X,...", "give the law's value at these porosities, or solid fractions",
     CLI_NUMBERS(&predicted_at, "1")},
    {"--curve", "FILE", "write the law, and its bounds, as CSV", CLI_WRITES(&curve_path, CLI_TABLE),
     .may_print = true},
    {CLI_INCLUDE(cli_row_options)},
    {0}};

static const cli_tool tool = {
    .name = "morph-fit",
    .summary = "fit a mixing law to results or to a table, and predict with it",
    .description =
        "Fits one parameter p by least squares to CSV tables or JSON results. With e the porosity, "
        "power-mean is (e pore^p + (1 - e) solid^p)^(1/p); blend is p parallel + (1 - p) series; "
        "archie is pore e^p; kozeny-carman is p e^3 / (1 - e)^2; and broken-line is two straight "
        "lines that meet where any column --x equals p.",
    .operands = "[FILE...]",
    .examples = "morph-fit --phase pore=0.023 --phase solid=0.7 --y effective.x *.json\n"
                "morph-fit --law kozeny-carman --y permeability --predict 0.2,0.3 rocks.csv\n"
                "morph-fit --law archie --parameter 2 --predict 0.25",
    .options = options,
    .input = CLI_FILES,
    .prints_result = true,
};

static void take_phases(void) {
    static const morph_phases two = {
        .count = 2, .phase = {{.label = 0, .name = "pore"}, {.label = 1, .name = "solid"}}};
    double values[MORPH_MAX_PHASES] = {1, 0};
    cli_check_phase_values("--phase", &phase_values);
    cli_phase_values("--phase", &phase_values, &two, values);
    law.pore = values[0];
    law.solid = values[1];
}

static double porosity_of(double x) {
    return solid_list ? 1 - x : x;
}

static void fit(morph_rows *rows, morph_pairs *pairs, morph_law_quality *quality) {
    cli_read_rows(rows);
    const char *usual = law.kind == MORPH_LAW_KOZENY_CARMAN ? "permeability" : "effective";
    cli_check(morph_rows_pairs(rows, x_list, law.kind == MORPH_LAW_BROKEN_LINE ? NULL : "1",
                               y_list ? y_list : usual, pairs));
    if (pairs->gaps > 0)
        cli_warn("points left out because a cell is empty: %lld", (long long)pairs->gaps);
    for (int64_t i = 0; i < pairs->count; i++)
        pairs->x[i] = porosity_of(pairs->x[i]);
    cli_check_input(morph_law_fit(&law, pairs->x, pairs->y, pairs->count, quality));
    morph_result *remarks = morph_result_create();
    morph_law_warn(quality, remarks);
    cli_pass_warnings(remarks);
}

static void predict(const morph_sample *fitted, const char *unit, morph_result *result) {
    double values[CLI_LIST_SIZE];
    for (int i = 0; i < predicted_at.count; i++) {
        const double porosity = porosity_of(predicted_at.value[i]);
        if (law.kind != MORPH_LAW_BROKEN_LINE && (porosity < 0 || porosity > 1))
            cli_usage_error("--predict: %g is no fraction; give 0 to 1", predicted_at.value[i]);
        if (porosity < fitted->least || porosity > fitted->most)
            morph_result_note(result, "%g lies outside the fitted points", predicted_at.value[i]);
        values[i] = morph_law_value(&law, porosity);
    }
    morph_result_numbers(result, "predicted_at", predicted_at.value, predicted_at.count, "1");
    morph_result_numbers(result, "predicted", values, predicted_at.count, unit);
}

static void write_curve(const morph_sample *fitted, const char *unit) {
    const bool whole = law.kind <= MORPH_LAW_ARCHIE || fitted->count == 0;
    morph_output output;
    cli_check(morph_output_open(curve_path, &output));
    morph_law_write_curve(&law, whole ? 0 : fitted->least, whole ? 1 : fitted->most, x_list,
                          solid_list, unit, output.file);
    cli_check(morph_output_close(&output, NULL));
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    const bool given = cli_given("--parameter");
    law.kind = (morph_law_kind)kind;
    law.logarithmic |= law.kind == MORPH_LAW_KOZENY_CARMAN;
    if (solid_list && (cli_given("--x") || law.kind == MORPH_LAW_BROKEN_LINE))
        cli_usage_error("--solid-fraction goes with neither --x nor broken-line; leave it out");
    if (given && (cli.input_count > 0 || law.kind == MORPH_LAW_BROKEN_LINE))
        cli_usage_error("--parameter goes with neither data nor broken-line; leave it out");
    x_list = solid_list ? solid_list : x_list;
    take_phases();

    morph_rows rows = {0};
    morph_pairs pairs = {0};
    morph_law_quality quality;
    if (given)
        cli_check(morph_law_check(&law));
    else
        fit(&rows, &pairs, &quality);
    const morph_sample fitted = morph_sample_describe(pairs.x, pairs.count, 0.95);
    morph_result *result = cli_result(NULL);
    cli_collect_warnings(result);
    morph_law_describe(&law, given ? NULL : &quality, pairs.unit, result);
    if (predicted_at.count > 0)
        predict(&fitted, pairs.unit, result);
    if (curve_path)
        write_curve(&fitted, pairs.unit);
    cli_print_result(result);
    morph_pool_release(&rows.pool);
    return 0;
}
