#include "libmorph/generate/field.h"
#include "tools/cli/cli.h"

#include <string.h>

static morph_field_options settings = {.smoothness = 1.5, .seed = 1};
static morph_length lengths[3] = {{.value = 8}, {.value = 8}, {.value = 8}};
static int length_count = 1, covariance, band;
static int64_t cuts = 1;
static double porosity, voxel_size[3];

static morph_error *parse_lengths(const cli_option *option, const char *text) {
    morph_length *length = option->target;
    char item[64];
    for (length_count = 0; length_count < 3; text++) {
        const size_t span = strcspn(text, ",x");
        if (span >= sizeof item)
            break;
        snprintf(item, sizeof item, "%.*s", (int)span, text);
        morph_error *error = morph_parse_length(item, &length[length_count++]);
        text += span;
        if (error || !*text)
            return error;
    }
    return morph_fail(MORPH_BAD_USAGE, "give one length, or one for each axis, as in 16,16,4");
}

static const char *const band_names[] = {"solid", "pore", NULL};

static const cli_option options[] = {
    {"--size", "NXxNYxNZ", "voxels along each axis; NXxNY is one page and N a cube",
     CLI_SIZE(settings.size)},
    {"--length", "L", "correlation length, or one for each axis as in 16,16,4 (default 8 voxels)",
     CLI_CUSTOM(parse_lengths, lengths)},
    {"--covariance", "NAME", "how the correlation falls with distance (default gaussian)",
     CLI_CHOICE(&covariance, morph_covariance_names)},
    {"--smoothness", "NU", "of the Matern covariance; 0.5 is the exponential (default 1.5)",
     CLI_NUMBER(&settings.smoothness, "1", MORPH_LEAST_SMOOTHNESS, MORPH_MOST_SMOOTHNESS)},
    {"--seed", "N", "picks the realisation (default 1)", CLI_INTEGER(&settings.seed, 0, 0x1p53)},
    {"--porosity", "P", "write pore and solid at this porosity instead of the field",
     CLI_NUMBER(&porosity, "1", 0, 1)},
    {"--cuts", "N", "1 makes the lowest values pore (default); 2 cuts out a sheet at the median",
     CLI_INTEGER(&cuts, 1, 2)},
    {"--sheet", "PHASE", "what lies between two cuts (default solid)",
     CLI_CHOICE(&band, band_names)},
    {"--voxel", "SIZE", "voxel size to record, such as 1um; lengths may then have units",
     CLI_VOXEL(voxel_size)},
    {0}};

static const cli_tool tool = {
    .name = "morph-grf",
    .summary = "generate a Gaussian random field, or a porous medium cut from one",
    .description = "Writes a periodic field of mean 0 and variance 1, with the covariance "
                   "exp(-r^2/L^2) unless another is chosen. With --porosity it writes labels whose "
                   "porosity is exact to one voxel. A seed gives the same volume at any number of "
                   "threads.",
    .examples =
        "morph-grf --size 128 --length 6 --porosity 0.3 -o medium.tif\n"
        "morph-grf --size 200x200 --length 8 --seed 7 | morph-hydrate --degree 0.5 -o paste.nrrd\n"
        "morph-grf --size 128 --length 16,16,4 --covariance matern --porosity 0.8 --cuts 2 -o "
        "sheets.nrrd",
    .options = options,
    .input = CLI_NO_INPUT,
    .output = CLI_VOXELS,
};

static void settle_lengths(void) {
    if (length_count == 2 && settings.size[2] > 1)
        cli_usage_error("--length gives two lengths for three axes; give one or three");
    for (int axis = 0; axis < (settings.size[2] > 1 ? 3 : 2); axis++)
        cli_check(morph_length_in_voxels(lengths[length_count > 1 ? axis : 0], voxel_size[axis],
                                         &settings.length[axis]));
    morph_result *remarks = morph_result_create();
    morph_field_warn(&settings, remarks);
    cli_pass_warnings(remarks);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    settings.covariance = covariance;
    if (!cli_given("--size"))
        cli_usage_error("the size is missing; give one, such as --size 128 or --size 200x200");
    if (cli_given("--smoothness") && covariance != MORPH_COVARIANCE_MATERN)
        cli_usage_error("--smoothness belongs to one covariance; add --covariance matern");
    if (cli_given("--cuts") && !cli_given("--porosity"))
        cli_usage_error("--cuts needs to know where to cut; add --porosity");
    if (cli_given("--sheet") && cuts != 2)
        cli_usage_error("--sheet names what lies between two cuts; add --cuts 2");
    settle_lengths();
    cli_check_volume_path(cli.output);

    morph_volume field;
    cli_check(morph_field_generate(&settings, &field));
    memcpy(field.header.voxel_size, voxel_size, sizeof voxel_size);
    if (cli_given("--porosity")) {
        const morph_excursion sheet = band == 0 ? MORPH_PORE_OUTSIDE : MORPH_PORE_BETWEEN;
        morph_labels labels;
        cli_check(
            morph_field_excursion(&field, porosity, cuts == 1 ? MORPH_PORE_BELOW : sheet, &labels));
        morph_volume_release(&field);
        cli_write_labels(cli.output, &labels);
        morph_labels_release(&labels);
    } else {
        cli_write_volume(cli.output, &field);
        morph_volume_release(&field);
    }
    return 0;
}
