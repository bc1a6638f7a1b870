#include "libmorph/image/crop.h"
#include "libmorph/image/inscribed.h"
#include "tools/cli/cli.h"

static const char *ranges = ":,:,:";
static int64_t center[3];
static bool inscribed;

static const cli_option options[] = {
    {"--box", "X0:X1,Y0:Y1,Z0:Z1",
     "the voxels from X0 up to but not including X1, and so on, counted from 0; a bound may be a "
     "length such as 1.5mm, or be left out",
     CLI_TEXT(&ranges)},
    {"--center", "N", "a cube of N voxels, or a box of NXxNYxNZ, about the centre",
     CLI_SIZE(center)},
    {"--inscribed", NULL, "the largest box inside a round field of view, or a core along z",
     CLI_FLAG(&inscribed)},
    {0}};

static const cli_tool tool = {
    .name = "morph-crop",
    .summary = "cut a box out of a volume",
    .description = "Works slice by slice, and passes over the slices of a file that it does not "
                   "need. Of several options, --box is applied first, then --inscribed, then "
                   "--center. A pipe is held in memory for --inscribed.",
    .examples = "morph-crop --box 0:200,0:200,0:200 scan.tif -o part.tif\n"
                "morph-crop --box :,:,50:51 scan.tif -o slice.tif\n"
                "morph-crop --inscribed slices/ | morph-segment --method otsu | morph-porosity",
    .options = options,
    .input = CLI_VOLUME,
};

static void crop(morph_slices **slices) {
    morph_box box;
    cli_check_input(morph_box_parse(ranges, morph_slices_header(*slices), &box));
    if (inscribed) {
        cli_check(morph_slices_crop(slices, &box));
        cli_check(morph_inscribed_box(*slices, &box));
    }
    if (cli_given("--center"))
        cli_check_input(morph_box_center(&box, center));
    cli_check(morph_slices_crop(slices, &box));
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (!cli_given("--box") && !cli_given("--center") && !inscribed)
        cli_usage_error("there is no box to cut; give --box, --center or --inscribed");
    cli_check_volume_path(cli.output);
    morph_reader *reader = cli_open_input();
    morph_slices *slices;
    cli_check(morph_slices_of_reader(reader, &slices));
    cli_require_marked(&slices);
    crop(&slices);
    morph_writer *writer = cli_open_writer(cli.output, morph_slices_header(slices));
    cli_check(morph_slices_write(slices, writer, cli_progress()));
    morph_slices_close(slices);
    morph_reader_close(reader);
}
