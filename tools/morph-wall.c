#include "solvers/wall/wall.h"
#include "tools/cli/cases.h"

static const char *comparison_path;

static const cli_option options[] = {
    {CLI_INCLUDE(cli_case_options)},
    {"--comparison", "FILE", "write the case's sensor readings beside the model, as CSV",
     CLI_WRITES(&comparison_path, CLI_TABLE), .unrecorded = true},
    {0},
};

static const cli_tool tool = {
    .name = "morph-wall",
    .summary = "heat, air and moisture through a layered wall",
    .description =
        "Runs the model of Berger et al. (2019) on a case file, which names the layers, their "
        "materials and the climate on each side. The mesh and the time step choose themselves.\n"
        "Prints CSV in SI units and kelvin: time, x, temperature, relative_humidity, "
        "water_content, vapour_pressure, air_pressure, heat_flux, moisture_flux, air_velocity. "
        "docs/wall.md lists the keys of a case; start from one in pipelines/wall.",
    .operands = "[CASE]",
    .examples = "morph-wall pipelines/wall/en15026.ini\n"
                "morph-wall pipelines/wall/hamstad5.ini --profiles profiles.csv --json\n"
                "morph-wall wall.ini --set left.climate=oslo.epw --set 'run.duration=1 year'\n"
                "morph-wall wall.ini --set 'material.board.conductivity=effective.z from k.json'",
    .options = options,
    .input = CLI_FILE,
    .output = CLI_TABLE,
    .prints_result = true,
};

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    const morph_slab_run run = cli_start_case();
    FILE *comparison = cli_case_table(comparison_path);
    morph_result *summary = cli_result(NULL);
    cli_finish_case(morph_wall_run(&run, comparison, summary), summary);
    return 0;
}
