#include "tools/cli/march.h"
#include "tools/cli/phases.h"

static cli_texts conductivities;
static const char *unit;
static int boundary;

static const cli_option options[] = {
    {"--phase", "NAME=VALUE",
     "the conductivity or diffusivity of a phase, by name or label; one that is not given is 0 "
     "(default pore=1)",
     CLI_TEXTS(&conductivities)},
    {"--unit", "TEXT", "the unit of those values, such as 'W/(m K)', to label the results",
     CLI_TEXT(&unit)},
    {"--boundary", "KIND",
     "fixed values on two faces with sealed sides (default), or a repeating cell",
     CLI_CHOICE(&boundary, morph_diffusion_boundary_names)},
    {CLI_INCLUDE(cli_solver_options)},
    {"--field", "FILE",
     "write the potential, from 1 to 0; {axis} in the name gives a file for each axis",
     CLI_WRITES(&cli_solver.field_path[MORPH_SCALAR_FIELD], CLI_VOXELS), .unrecorded = true},
    {"--flux", "FILE", "write the flux vectors under a mean gradient of 1, likewise",
     CLI_WRITES(&cli_solver.field_path[MORPH_VECTOR_FIELD], CLI_VOXELS), .unrecorded = true},
    {CLI_INCLUDE(cli_field_options)},
    {CLI_INCLUDE(cli_resolved_options)},
    {CLI_INCLUDE(cli_resolution_options)},
    {CLI_INCLUDE(cli_diffusion_march_options)},
    {0}};

static const cli_tool tool = {
    .name = "lbm-diffuse",
    .summary = "effective conductivity, diffusivity and tortuosity",
    .description =
        "Finds the steady state of the D3Q7 or D2Q5 lattice on a segmented volume. The effective "
        "property is in the unit of the phases' values, and is right to --tolerance (default "
        "1e-4).\n"
        "Tortuosity is porosity x pore value / effective, and the formation factor is pore value / "
        "effective. With all axes the result holds the tensor and its principal axes.\n"
        "Those keys are the voxels' own. The ones under resolved estimate the smooth material "
        "that was scanned, with a 95 % interval: publish these.\n"
        "--method march steps the lattice itself: for published schemes, and with --time for "
        "transients.",
    .examples = "morph-segment scan.tif | lbm-diffuse\n"
                "lbm-diffuse --phase pore=0.023 --phase solid=0.7 --unit 'W/(m K)' labels.nrrd\n"
                "lbm-diffuse --axis z --field potential.nrrd --flux flux.vti labels.nrrd\n"
                "lbm-diffuse --phase pore=1e-9 --axis x --time 10s --curve uptake.csv labels.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true};

static void set_conductivities(const morph_phases *phases, double values[MORPH_MAX_PHASES]) {
    values[MORPH_PORE] = conductivities.count == 0;
    cli_phase_values("--phase", &conductivities, phases, values);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    cli_check_phase_values("--phase", &conductivities);
    const morph_diffusion_march_options *march = cli_diffusion_plan();
    cli_solver.conducts = set_conductivities;
    morph_labels labels;
    cli_solver_load(&labels, boundary == MORPH_DIFFUSION_PERIODIC);
    morph_diffusion_options problem = {.boundary = boundary, .solve = cli_solver.options};
    problem.solve.resolved = !cli_solver.unresolved;
    set_conductivities(&labels.phases, problem.conductivity);
    if (cli_given("--time"))
        return cli_transient(&labels, &problem, march);
    if (cli_solver.memory_only) {
        double bytes;
        cli_check_input(morph_diffusion_memory(&labels, &problem, &bytes));
        return cli_solver_print_memory(&labels, bytes);
    }

    morph_diffusion diffusion;
    cli_check_input(march ? morph_diffusion_march(&labels, &problem, march, &diffusion)
                          : morph_diffusion_solve(&labels, &problem, &diffusion));
    morph_result *result = cli_result(&labels.volume.header);
    unit = unit ? unit : conductivities.count > 0 ? MORPH_UNIT_AS_GIVEN : "1";
    morph_diffusion_describe(&diffusion, &labels.phases, &problem, unit, result);
    if (march)
        morph_diffusion_march_describe(&diffusion, march, result);
    else
        morph_result_text(result, "method", "steady");
    const morph_property property = morph_diffusion_property(&labels.phases, &problem);
    cli_solver_add_trust(result, &labels, &diffusion.summary, &property, diffusion.effective);
    return cli_solver_finish(result, &labels,
                             morph_solve_convergence(&diffusion.summary).converged);
}
