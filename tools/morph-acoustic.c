#include "solvers/acoustics/parameters.h"
#include "tools/cli/solver.h"

static morph_flow_options problem;
static int boundary;

static const cli_option options[] = {
    {"--boundary", "KIND",
     "for a scan (default); a repeating cell; or a scan in a tube with no-slip sides",
     CLI_CHOICE(&boundary, morph_flow_boundary_names)},
    {"--buffer", "N", "open layers before and after the sample, as in lbm-flow",
     CLI_INTEGER(&problem.buffer, 1, 4096)},
    {"--viscosity", "MU", "of the air, for the resistivity (default 1.84e-5 Pa s)",
     CLI_POSITIVE(&problem.viscosity, "Pa s")},
    {CLI_INCLUDE(cli_solver_options)},
    {"--field", "FILE",
     "write the viscous flow under 1 Pa/m; {axis} in the name gives a file for each axis",
     CLI_WRITES(&cli_solver.field_path[MORPH_VECTOR_FIELD], CLI_VOXELS), .unrecorded = true},
    {CLI_INCLUDE(cli_resolved_options)},
    {CLI_INCLUDE(cli_resolution_options)},
    {0}};

static const cli_tool tool = {
    .name = "morph-acoustic",
    .summary = "the six acoustic parameters of a porous material",
    .description =
        "Finds the parameters of the Johnson-Champoux-Allard-Lafarge model from the "
        "open pores of a "
        "segmented volume: porosity, resistivity, tortuosity, viscous length, thermal "
        "length and thermal "
        "permeability. morph-absorb reads the result; give it as JSON.\n"
        "Those are the values of the voxels. `resolved` holds the resistivity, tortuosity and "
        "lengths of the smooth material behind them, each with a 95 % interval.",
    .examples = "morph-acoustic --voxel 1.3um --json labels.nrrd | morph-absorb --thickness 40mm\n"
                "morph-acoustic --boundary periodic --axis z -o foam.json cell.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true};

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    problem.boundary = boundary;
    if (boundary == MORPH_FLOW_PERIODIC && cli_given("--buffer"))
        cli_usage_error("a repeating cell has no buffers; leave out --buffer");
    morph_labels labels;
    cli_solver_load(&labels, boundary == MORPH_FLOW_PERIODIC);
    problem.solve = cli_solver.options;
    problem.solve.resolved = !cli_solver.unresolved;
    if (cli_solver.memory_only) {
        double bytes;
        cli_check_input(morph_acoustic_memory(&labels, &problem, &bytes));
        return cli_solver_print_memory(&labels, bytes);
    }

    morph_acoustic acoustic;
    cli_check_input(morph_acoustic_solve(&labels, &problem, &acoustic));
    morph_result *result = cli_result(&labels.volume.header);
    morph_acoustic_describe(&acoustic, &problem, result);
    problem.buffer = acoustic.buffer;
    const morph_property property = morph_flow_property(&problem);
    cli_solver_add_trust(result, &labels, &acoustic.summary, &property, acoustic.permeability);
    return cli_solver_finish(result, &labels, morph_solve_convergence(&acoustic.summary).converged);
}
