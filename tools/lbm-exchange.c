#include "solvers/exchange/exchange.h"
#include "tools/cli/region.h"
#include "tools/cli/solver.h"

#include <string.h>

static morph_exchange_options problem;
static int boundary;
static cli_numbers peclet = {1, {0}}, direction;
static morph_length length;
static const char *table_path;

static const cli_option options[] = {
    {"--peclet", "LIST",
     "mean velocity in the pores x length / the gas's thermal diffusivity (default 0)",
     CLI_NUMBERS(&peclet, "1")},
    {"--length", "L", "the length in the Peclet and Nusselt numbers (default: the side along x)",
     CLI_LENGTH(&length)},
    {"--boundary", "KIND",
     "the closure problem on a repeating cell (default), or the integral method for scans",
     CLI_CHOICE(&boundary, morph_exchange_boundary_names)},
    {"--buffer", "N", "open layers before and after a scan (default: from the pore size)",
     CLI_INTEGER(&problem.buffer, 1, 4096)},
    {"--direction", "X,Y,Z", "also solve for a mean velocity in this direction",
     CLI_NUMBERS(&direction, "1")},
    {"--full-tensor", NULL, "find the entries off the diagonal too, from flows along the diagonals",
     CLI_FLAG(&problem.full_tensor)},
    {"--conductivity", "K", "of the gas, for the coefficient (default 0.0259 W/(m K), air)",
     CLI_POSITIVE(&problem.conductivity, "W/m/K")},
    {"--table", "FILE", "write a row for each Peclet number, as CSV",
     CLI_WRITES(&table_path, CLI_TABLE), .unrecorded = true},
    {CLI_INCLUDE(cli_solver_options)},
    {"--field", "FILE",
     "write gas less wall temperature, over its mean; {axis} in the name gives a file for each "
     "axis",
     CLI_WRITES(&cli_solver.field_path[MORPH_SCALAR_FIELD], CLI_VOXELS), .unrecorded = true},
    {CLI_INCLUDE(cli_resolution_options)},
    {0}};

static const cli_tool tool = {
    .name = "lbm-exchange",
    .summary = "volumetric heat transfer between the solid and a gas in its pores",
    .description =
        "Finds the creeping flow through the open pores and the temperature of the gas in it, to "
        "--tolerance (default 1e-3). The result is the heat transfer coefficient h per volume of "
        "material, and the Nusselt number h length^2 / conductivity.\n"
        "Several Peclet numbers share one flow. The result is that of the first, with the others "
        "under `sweep`.",
    .examples = "morph-shapes discs --size 200x200 --porosity 0.38 | lbm-exchange --peclet 1\n"
                "lbm-exchange --boundary permeameter --length 10um --peclet 0,1,10 --table nu.csv "
                "felt.nrrd\n"
                "lbm-exchange --peclet 100 --direction 1,1,0 --refine cell.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true};

static void take_options(void) {
    if (boundary == MORPH_EXCHANGE_PERIODIC && problem.buffer > 0)
        cli_usage_error(
            "a repeating cell has no buffers; leave out --buffer, or give --boundary permeameter");
    if (cli_given("--length") && length.value == 0)
        cli_usage_error("--length is 0; give a cell, fibre or grain size");
    const double *d = direction.value;
    if (direction.count > 0 &&
        (direction.count < 2 || direction.count > 3 || (d[0] == 0 && d[1] == 0 && d[2] == 0)))
        cli_usage_error("--direction is no direction; give X,Y or X,Y,Z, not all 0");
    problem.boundary = boundary;
    problem.peclet_count = peclet.count;
    memcpy(problem.peclet, peclet.value, sizeof problem.peclet);
    memcpy(problem.direction, d, sizeof problem.direction);
}

static void write_table(morph_csv *csv, const void *exchange) {
    morph_exchange_tabulate(exchange, &problem, csv);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    take_options();
    morph_labels labels;
    cli_solver_load(&labels, boundary == MORPH_EXCHANGE_PERIODIC);
    problem.solve = cli_solver.options;
    cli_check_input(morph_error_context(
        morph_length_in_voxels(length, labels.volume.header.voxel_size[0], &problem.length),
        "--length"));
    if (cli_solver.memory_only) {
        double bytes;
        cli_check_input(morph_exchange_memory(&labels, &problem, &bytes));
        return cli_solver_print_memory(&labels, bytes);
    }

    morph_exchange exchange;
    cli_check_input(morph_exchange_solve(&labels, &problem, &exchange));
    morph_result *result = cli_result(&labels.volume.header);
    morph_exchange_describe(&exchange, &problem, result);
    problem.length = exchange.length;
    problem.buffer = exchange.buffer;
    const morph_property property = morph_exchange_property(&problem);
    cli_solver_add_trust(result, &labels, &exchange.summary, &property, exchange.point->nusselt);
    cli_write_csv(table_path, write_table, &exchange);
    return cli_solver_finish(result, &labels, morph_solve_convergence(&exchange.summary).converged);
}
