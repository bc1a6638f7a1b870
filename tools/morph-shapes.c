#include "libmorph/generate/shapes.h"
#include "tools/cli/cli.h"

#include <math.h>
#include <string.h>

static morph_shape shape = {.seed = 1};
static morph_length period, radius, thickness, length, blur;
static cli_numbers direction, spread, shift;
static double noise, voxel_size[3];
static bool grey;

static const cli_option options[] = {
    {"--size", "NXxNYxNZ", "voxels along each axis; NXxNY is one page and N a cube",
     CLI_SIZE(shape.size)},
    {"--porosity", "P", "sets the radius, the thickness or the number of random objects",
     CLI_NUMBER(&shape.porosity, "1", 1e-6, 1 - 1e-6)},
    {"--period", "L",
     "edge of the repeating cell (default: the longest that fits; 20 voxels for wood)",
     CLI_LENGTH(&period)},
    {"--radius", "R", "default: a quarter of the period; 8 for spheres and pack, 4 for fibres",
     CLI_LENGTH(&radius)},
    {"--thickness", "T", "of a layer, or of the whole wall between two cells",
     CLI_LENGTH(&thickness)},
    {"--length", "L",
     "of a fibre (default: 3/4 of the box, or all of it along an axis), or of a wood cell along x",
     CLI_LENGTH(&length)},
    {"--direction", "X,Y,Z",
     "normal of layers or axis of cylinders, in whole numbers; mean axis of fibres",
     CLI_NUMBERS(&direction, "1")},
    {"--spread", "A[,B]",
     "fibres stray up to A degrees sideways and B towards z; 90,0 is a flat felt "
     "(default: 0 with --direction, else 90, which is isotropic)",
     CLI_NUMBERS(&spread, "1")},
    {"--shift", "X,Y,Z", "move the pattern by so many voxels", CLI_NUMBERS(&shift, "1")},
    {"--invert", NULL, "make the shapes pore: tubes, holes, bubbles", CLI_FLAG(&shape.invert)},
    {"--seed", "N", "picks the random places and the noise (default 1)",
     CLI_INTEGER(&shape.seed, 0, 0x1p53)},
    {"--grey", NULL, "write a grey scan: the solid share of each voxel, from 0 to 1",
     CLI_FLAG(&grey)},
    {"--blur", "SIGMA", "a grey scan, blurred by this Gaussian", CLI_LENGTH(&blur)},
    {"--noise", "SD", "a grey scan, with Gaussian noise of this share of the contrast",
     CLI_NUMBER(&noise, "1", 0, 100)},
    {"--voxel", "SIZE", "voxel size to record, such as 1um; lengths may then have units",
     CLI_VOXEL(voxel_size)},
    {0}};

static const cli_tool tool = {
    .name = "morph-shapes",
    .summary = "generate a periodic model microstructure",
    .description =
        "SHAPE names the solid.\n"
        "Regular: layers; discs (a square array, drawn out along z); sc, bcc and fcc (cubic "
        "lattices of spheres); cylinders (along any lattice direction); honeycomb.\n"
        "Random: spheres (free to overlap; discs on one page); pack (the same without overlap); "
        "fibres; wood (softwood cells along z, in staggered radial files along x).",
    .operands = "SHAPE",
    .examples =
        "morph-shapes discs --size 256x256 --radius 64 -o disc.tif\n"
        "morph-shapes bcc --size 96 --porosity 0.4 | lbm-flow --boundary periodic\n"
        "morph-shapes cylinders --size 64 --direction 1,1,0 --radius 12 --invert -o tubes.nrrd\n"
        "morph-shapes fibres --size 200 --porosity 0.85 --spread 90,15 --blur 1 --noise 0.1 -o "
        "felt.tif",
    .options = options,
    .input = CLI_FILE,
    .output = CLI_VOXELS,
};

/* The options that describe each shape, beside --porosity. */
static const char *const shape_options[] = {
    [MORPH_SHAPE_LAYERS] = "--period --thickness --direction",
    [MORPH_SHAPE_DISCS] = "--period --radius",
    [MORPH_SHAPE_SC] = "--period --radius",
    [MORPH_SHAPE_BCC] = "--period --radius",
    [MORPH_SHAPE_FCC] = "--period --radius",
    [MORPH_SHAPE_CYLINDERS] = "--period --radius --direction",
    [MORPH_SHAPE_SPHERES] = "--radius",
    [MORPH_SHAPE_PACK] = "--radius",
    [MORPH_SHAPE_FIBRES] = "--radius --length --direction --spread",
    [MORPH_SHAPE_HONEYCOMB] = "--period --thickness",
    [MORPH_SHAPE_WOOD] = "--period --thickness --length",
};

static void choose_shape(void) {
    static const char *const particular[] = {"--period",    "--radius", "--thickness", "--length",
                                             "--direction", "--spread", NULL};
    int kind = 0;
    const cli_option operand = {"SHAPE", CLI_CHOICE(&kind, morph_shape_names)};
    if (!cli.input)
        cli_usage_error("the shape is missing; name one, as in 'morph-shapes fibres --size 128'");
    cli_check(cli_parse_choice(&operand, cli.input));
    shape.kind = kind;
    for (const char *const *name = particular; *name; name++)
        if (cli_given(*name) && !strstr(shape_options[kind], *name))
            cli_usage_error("%s does not apply to %s, which takes %s --porosity", *name, cli.input,
                            shape_options[kind]);
    if (!cli_given("--size"))
        cli_usage_error("the size is missing; give one, such as --size 128 or --size 200x200");
}

static double in_voxels(const char *option, morph_length given) {
    double voxels = 0;
    cli_check(morph_length_in_voxels(given, voxel_size[0], &voxels));
    if (option && cli_given(option) && voxels == 0)
        cli_usage_error("%s is 0; give a length above 0", option);
    return voxels;
}

static void take_vector(const char *option, const cli_numbers *given, double vector[3]) {
    if (given->count == 1 || given->count > 3)
        cli_usage_error("%s needs a number for each axis, as in 1,1,0", option);
    memcpy(vector, given->value, 3 * sizeof *vector);
}

static void describe_shape(void) {
    if (voxel_size[0] != voxel_size[1] || voxel_size[0] != voxel_size[2])
        cli_usage_error("shapes are drawn on cubic voxels; give --voxel one edge");
    shape.period = in_voxels("--period", period);
    shape.radius = in_voxels("--radius", radius);
    shape.thickness = in_voxels("--thickness", thickness);
    shape.length = in_voxels("--length", length);
    take_vector("--shift", &shift, shape.shift);
    take_vector("--direction", &direction, shape.direction);
    if (direction.count && !shape.direction[0] && !shape.direction[1] && !shape.direction[2])
        cli_usage_error("--direction has no length; give one such as 1,1,0");
    for (int i = 0; i < 2; i++) {
        const double unless_given = direction.count ? 0 : 90;
        const double degrees = spread.count ? spread.value[i % spread.count] : unless_given;
        if (spread.count > 2 || degrees < 0 || degrees > 90)
            cli_usage_error("--spread takes one or two angles from 0 to 90 degrees");
        shape.spread[i] = degrees * M_PI / 180;
    }
}

static void write_scan(void) {
    morph_volume scan;
    cli_check(morph_shape_scan(&shape, in_voxels(NULL, blur), noise, &scan));
    memcpy(scan.header.voxel_size, voxel_size, sizeof voxel_size);
    cli_write_volume(cli.output, &scan);
    morph_volume_release(&scan);
}

static void write_labels(void) {
    morph_labels labels;
    cli_check(morph_shape_labels(&shape, &labels));
    morph_result *remarks = morph_result_create();
    morph_shape_warn(&shape, &labels, remarks);
    cli_pass_warnings(remarks);
    memcpy(labels.volume.header.voxel_size, voxel_size, sizeof voxel_size);
    cli_write_labels(cli.output, &labels);
    morph_labels_release(&labels);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    choose_shape();
    describe_shape();
    cli_check_volume_path(cli.output);
    if (grey || cli_given("--blur") || cli_given("--noise"))
        write_scan();
    else
        write_labels();
    const char *misfit = morph_shape_misfit(&shape);
    if (misfit)
        cli_warn("%s", misfit);
    return 0;
}
