#include "solvers/pyrolysis/pyrolysis.h"
#include "tools/cli/cases.h"

static const cli_tool tool = {
    .name = "morph-pyrolyse",
    .summary = "a charring or ablating slab, cylinder or sphere",
    .description =
        "Runs the material response model of Scandelli (2022) on a case file, which names the "
        "layers, the reactions of the solid, the gas and what heats the surface. The mesh and the "
        "time step choose themselves.\n"
        "Prints CSV in SI units and kelvin: time, x, temperature, density, extent, pressure, "
        "gas_flux, gas_temperature and the fraction of each species. --history has the blowing "
        "rate, the fronts and the recession. docs/pyrolysis.md lists the keys of a case; start "
        "from one in pipelines/pyrolysis.",
    .operands = "[CASE]",
    .examples =
        "morph-pyrolyse pipelines/pyrolysis/wood.ini --history history.csv\n"
        "morph-pyrolyse pipelines/pyrolysis/ablator.ini --set model.temperatures=1 --json\n"
        "morph-pyrolyse slab.ini --set 'material.felt.permeability=permeability.z from k.json'\n"
        "morph-pyrolyse slab.ini --set 'thermogravimetry.temperature=300+t/6' --set "
        "run.duration=1h",
    .options = cli_case_options,
    .input = CLI_FILE,
    .output = CLI_TABLE,
    .prints_result = true,
};

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    const morph_slab_run run = cli_start_case();
    morph_result *summary = cli_result(NULL);
    cli_finish_case(morph_pyrolysis_run(&run, NULL, summary), summary);
    return 0;
}
