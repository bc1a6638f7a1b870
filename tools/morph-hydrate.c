#include "libmorph/generate/cement.h"
#include "tools/cli/cli.h"

#include <math.h>

static morph_paste paste = {.water_cement = 0.4, .cement_density = MORPH_PORTLAND_DENSITY};

static const cli_option options[] = {
    {"--degree", "XI", "degree of hydration, from 0 (fresh) to 1",
     CLI_NUMBER(&paste.degree, "1", 0, INFINITY)},
    {"--water-cement", "RATIO", "mass of water over mass of cement (default 0.4)",
     CLI_NUMBER(&paste.water_cement, "1", 0.01, 10)},
    {"--cement-density", "RHO", "density of the dry cement grains (default 3150 kg/m^3)",
     CLI_NUMBER(&paste.cement_density, "kg/m^3", 1000, 10000)},
    {0}};

static const cli_tool tool = {
    .name = "morph-hydrate",
    .summary = "turn a random field into a hydrating cement paste",
    .description = "Cuts a field twice, into water (label 0, the pore), hydrate (1) and anhydrous "
                   "cement (2), in the volume fractions of Powers' model. The lowest values become "
                   "water and the highest cement, so one field gives the same paste at every age.",
    .examples = "morph-grf --size 200x200 --length 8 | morph-hydrate --water-cement 0.4 --degree "
                "0.5 -o paste.tif\n"
                "morph-hydrate --degree 0.7 field.nrrd | lbm-diffuse --phase water=2e-9 --phase "
                "hydrate=2e-12",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS,
};

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (!cli_given("--degree"))
        cli_usage_error("the degree of hydration is missing; give one, such as --degree 0.5");
    if (cli.mask_path || cli.labels.outside)
        cli_usage_error("a field has no outside; mark it afterwards with morph-convert --mask");
    double fractions[3];
    cli_check(morph_paste_fractions(&paste, fractions));
    cli_check_volume_path(cli.output);

    morph_volume field;
    morph_labels labels;
    cli_read_volume(&field);
    cli_check_input(morph_paste_labels(&field, &paste, &labels));
    morph_volume_release(&field);
    cli_write_labels(cli.output, &labels);
    morph_labels_release(&labels);
    return 0;
}
