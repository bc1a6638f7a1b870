#include "tools/cli/elastic.h"
#include "tools/cli/solver.h"

#include <string.h>

static morph_elastic_options settings = {.tolerance = 1e-4};
static cli_materials materials;
static int boundary, plane;
static const char *held_strain, *field_path[MORPH_ELASTIC_FIELDS];

static const char *const boundaries[] = {"mixed", "periodic", NULL};
static const char *const planes[] = {"stress", "strain", NULL};

static const cli_option options[] = {
    {"--phase", "NAME=E,nu[,alpha[,xi]]",
     "Young's modulus, Poisson ratio, thermal expansion and pyrolysis shrinkage of the phase with "
     "this name or label; NAME=0 is empty, and NAME=@FILE.json takes an earlier result",
     CLI_CUSTOM(cli_parse_material, &materials), .repeats = true},
    {"--boundary", "KIND", "mixed (default) suits scans: faces stay flat and are free to slide",
     CLI_CHOICE(&boundary, boundaries)},
    {"--plane", "STATE", "of a 2D image: stress (default) for a sheet, strain for a long prism",
     CLI_CHOICE(&plane, planes)},
    {"--tolerance", "T", "relative error of the moduli, expansion and shrinkage (default 1e-4)",
     CLI_NUMBER(&settings.tolerance, "1", 1e-15, 0.5)},
    {"--max-iterations", "N", "give up on a load after so many, with status 3 (default 500)",
     CLI_INTEGER(&settings.max_iterations, 1, 100000)},
    {"--field", "FILE", "write the displacement",
     CLI_WRITES(&field_path[MORPH_ELASTIC_DISPLACEMENT], CLI_VOXELS), .unrecorded = true},
    {"--strain-field", "FILE", "write the strain: xx, yy, zz, yz, xz, xy",
     CLI_WRITES(&field_path[MORPH_ELASTIC_STRAIN], CLI_VOXELS), .unrecorded = true},
    {"--stress-field", "FILE", "write the stress, likewise",
     CLI_WRITES(&field_path[MORPH_ELASTIC_STRESS], CLI_VOXELS), .unrecorded = true},
    {"--temperature-rise", "DT", "for the fields: heat the sample by so many kelvins",
     CLI_CUSTOM(cli_parse_rise, &settings.loading.temperature_rise)},
    {"--pyrolysis", "DEGREE", "for the fields: from 0 (virgin) to 1 (char)",
     CLI_NUMBER(&settings.loading.pyrolysis, "1", 0, 1)},
    {"--strain", "IJ=VALUE",
     "for the fields: hold this mean strain, or shear angle, and leave the others free "
     "(default: xx=1% if nothing else acts)",
     CLI_TEXT(&held_strain)},
    {CLI_INCLUDE(cli_resolved_options)},
    {CLI_INCLUDE(cli_trust_options)},
    {0}};

static const cli_tool tool = {
    .name = "morph-elastic",
    .summary = "stiffness, thermal expansion and pyrolysis shrinkage of a volume",
    .description =
        "Solves linear thermoelasticity with one finite element a voxel. Every phase but the pore "
        "needs a --phase; the pore is empty unless it has one. Solid that does not cross the box, "
        "joined by voxel faces, carries no load and is left out.\n"
        "Mixed boundaries act as mirrors, so their tensors have the box's axes as principal axes; "
        "turn a tilted sample first.\n"
        "Matrices are in Voigt's order: xx, yy, zz, yz, xz, xy, or xx, yy, xy for a 2D image.",
    .examples =
        "morph-elastic --phase solid=95GPa,0.07 sandstone.tif\n"
        "morph-elastic --phase 87=15GPa,0.2,4e-6 --phase 182=210GPa,0.3,12e-6 iron.nrrd\n"
        "morph-shapes honeycomb --size 194x336 --porosity 0.8 | morph-elastic --boundary periodic "
        "--phase solid=1,0.3\n"
        "morph-elastic --phase solid=30GPa,0.3,1e-5,0.17 --temperature-rise 500 --pyrolysis 1 "
        "--field char.nrrd wood.tif",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true,
};

static void choose_fields(void) {
    bool any = false;
    for (int kind = 0; kind < MORPH_ELASTIC_FIELDS; kind++) {
        if (!field_path[kind])
            continue;
        cli_check_volume_path(field_path[kind]);
        any = settings.wants_field[kind] = true;
    }
    const bool swells = cli_given("--temperature-rise") || cli_given("--pyrolysis");
    if (!any && (swells || held_strain))
        cli_usage_error("--temperature-rise, --pyrolysis and --strain act only on fields; add "
                        "--field, --strain-field or --stress-field");
    if (any && !swells && !held_strain)
        held_strain = "xx=1%";
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    choose_fields();
    static morph_labels labels;
    cli_solver_load(&labels, boundary == 1);
    const int dimensions = morph_header_dimensions(&labels.volume.header);
    if (dimensions == 3 && cli_given("--plane"))
        cli_usage_error("--plane is for 2D images, and %s is a volume; leave it out, or take a "
                        "page with morph-crop",
                        cli.input_name);
    cli_assign_materials(&materials, &labels.phases, settings.material);
    if (held_strain)
        cli_hold_strain(held_strain, dimensions, &settings.loading);
    settings.periodic = boundary == 1;
    settings.plane_strain = plane == 1;
    settings.resolved = !cli_solver.unresolved;
    settings.progress = cli_solver.options.progress;
    if (cli_solver.memory_only) {
        double bytes;
        cli_check_input(morph_elastic_memory(&labels, &settings, &bytes));
        return cli_solver_print_memory(&labels, bytes);
    }

    static morph_elastic_result solved;
    cli_check_input(morph_elastic_solve(&labels, &settings, &solved));
    for (int kind = 0; kind < MORPH_ELASTIC_FIELDS; kind++)
        if (field_path[kind])
            cli_write_volume(field_path[kind], &solved.field[kind]);
    morph_elastic_release(&solved);
    morph_result *result = cli_result(&labels.volume.header);
    morph_elastic_describe(&solved, &labels, &settings, result);
    for (int i = 0; morph_result_warning(result, i); i++)
        cli_warn("%s", morph_result_warning(result, i));
    const morph_solve_summary summary = morph_elastic_summary(&solved, &labels, &settings);
    const morph_property property = morph_elastic_property(&labels.phases, &settings);
    cli_solver_add_trust(result, &labels, &summary, &property, solved.modulus);
    return cli_solver_finish(result, &labels, solved.converged);
}
