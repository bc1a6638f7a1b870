#include "libmorph/morphology/two_scale.h"
#include "tools/cli/cli.h"

static double share = 0.1;
static const char *wall_path;

static const cli_option options[] = {
    {"--small", "SHARE", "a pore is small below this share of the largest one's size (default 10%)",
     CLI_NUMBER(&share, "1", 0, 1)},
    {"--wall", "FILE", "also write the largest square or cube of the input without a large pore",
     CLI_WRITES(&wall_path, CLI_VOXELS), .unrecorded = true},
    {0}};

static const cli_tool tool = {
    .name = "morph-split-scales",
    .summary = "separate large pores from the porous wall between them",
    .description =
        "Writes labels in which the large pores are 'pore', and the solid with its small "
        "pores is 'wall'. Homogenise the sample from --wall first, then give the result "
        "to the phase 'wall'.",
    .examples = "morph-split-scales --wall wall.nrrd -o coarse.nrrd wood.tif\n"
                "morph-elastic --plane strain --phase solid=30GPa,0.3 wall.nrrd -o wall.json\n"
                "morph-elastic --plane strain --phase wall=@wall.json coarse.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS,
};

static void write_wall(const morph_labels *labels, const morph_two_scale *scales) {
    static morph_labels wall;
    morph_result *remarks = morph_result_create();
    cli_check_input(morph_two_scale_cut_wall(labels, scales, &wall, remarks));
    cli_pass_warnings(remarks);
    cli_write_labels(wall_path, &wall);
    morph_labels_release(&wall);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    cli_check_volume_path(cli.output);
    if (wall_path)
        cli_check_volume_path(wall_path);
    static morph_labels labels;
    static morph_two_scale scales;
    cli_read_labels(&labels);
    cli_check_input(morph_two_scale_split(&labels, share, &scales));
    morph_result *remarks = morph_result_create();
    morph_two_scale_warn(&scales, share, remarks);
    cli_pass_warnings(remarks);
    if (wall_path)
        write_wall(&labels, &scales);
    cli_write_labels(cli.output, &scales.coarse);
    morph_labels_release(&scales.coarse);
    morph_labels_release(&labels);
    return 0;
}
