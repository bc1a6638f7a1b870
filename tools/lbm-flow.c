#include "solvers/flow/slip.h"
#include "tools/cli/march.h"
#include "tools/cli/slip.h"

static morph_flow_options problem;
static int boundary;

static const cli_option options[] = {
    {"--boundary", "KIND",
     "buffers and free-slip sides, for scans (default); a repeating cell; or no-slip sides",
     CLI_CHOICE(&boundary, morph_flow_boundary_names)},
    {"--buffer", "N",
     "open layers before and after the sample (default: from the pore size; 2 in a tube)",
     CLI_INTEGER(&problem.buffer, 1, 4096)},
    {"--viscosity", "MU",
     "dynamic viscosity, for the resistivity and the velocity (default 1.84e-5 Pa s, air)",
     CLI_POSITIVE(&problem.viscosity, "Pa s")},
    {"--pressure-gradient", "G",
     "what drives the fields (default 1 Pa/m); in a march it brings in inertia",
     CLI_POSITIVE(&problem.pressure_gradient, "Pa/m")},
    {CLI_INCLUDE(cli_solver_options)},
    {"--field", "FILE", "write the velocity vectors; {axis} in the name gives a file for each axis",
     CLI_WRITES(&cli_solver.field_path[MORPH_VECTOR_FIELD], CLI_VOXELS), .unrecorded = true},
    {"--pressure", "FILE", "write the pressure, likewise",
     CLI_WRITES(&cli_solver.field_path[MORPH_SCALAR_FIELD], CLI_VOXELS), .unrecorded = true},
    {CLI_INCLUDE(cli_field_options)},
    {CLI_INCLUDE(cli_resolved_options)},
    {CLI_INCLUDE(cli_resolution_options)},
    {CLI_INCLUDE(cli_slip_options)},
    {CLI_INCLUDE(cli_flow_march_options)},
    {0}};

static const cli_tool tool = {
    .name = "lbm-flow",
    .summary = "permeability and airflow resistivity",
    .description =
        "Finds the creeping steady state of the D3Q19 or D2Q9 lattice in the pore of a segmented "
        "volume, to --tolerance (default 1e-3). With all axes the result holds the tensor and its "
        "principal axes.\n"
        "`permeability` is that of the voxels. `resolved` holds that of the smooth material behind "
        "them, with a 95 % interval: that is the one to publish.\n"
        "With --slip or --gas-pressure the permeability is that to a rarefied gas, and the result "
        "also has the intrinsic one and the Klinkenberg factor.\n"
        "--method march steps the lattice itself: for published schemes, and for flow with "
        "inertia.",
    .examples = "morph-segment --voxel 1.3um scan.tif | lbm-flow\n"
                "lbm-flow --boundary periodic --json cell.nrrd\n"
                "lbm-flow --axis x --field velocity.vti --refine labels.nrrd\n"
                "lbm-flow --gas nitrogen --gas-pressure 10kPa --temperature 1000K felt.nrrd\n"
                "lbm-flow --axis x --reynolds 0.1,1,10,30 --table sweep.csv labels.nrrd\n"
                "lbm-flow --slices 10 --table slices.csv labels.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true};

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    cli_flow_plan(&boundary);
    const bool slips = cli_slip_plan(&problem);
    if (boundary == MORPH_FLOW_PERIODIC && problem.buffer > 0)
        cli_usage_error("a repeating cell has no buffers; leave out --buffer");
    morph_labels labels;
    cli_solver_load(&labels, boundary == MORPH_FLOW_PERIODIC);
    problem.boundary = boundary;
    problem.solve = cli_solver.options;
    problem.solve.resolved = !cli_solver.unresolved;
    if (cli_solver.memory_only) {
        double bytes;
        cli_check_input((slips ? morph_slip_memory : morph_flow_memory)(&labels, &problem, &bytes));
        return cli_solver_print_memory(&labels, bytes);
    }

    morph_flow flow;
    morph_result *result = cli_result(&labels.volume.header);
    (slips ? cli_slip_solve : cli_flow_solve)(&labels, &problem, &flow, result);
    problem.buffer = flow.buffer;
    problem.solve.resolved = flow.resolved.known;
    const morph_property property = morph_flow_property(&problem);
    cli_solver_add_trust(result, &labels, &flow.summary, &property, flow.permeability);
    return cli_solver_finish(result, &labels, morph_solve_convergence(&flow.summary).converged);
}
