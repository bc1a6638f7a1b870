#include "libmorph/image/crop.h"
#include "libmorph/image/inscribed.h"
#include "libmorph/image/outside.h"
#include "tools/cli/cli.h"

static const char *ranges = ":,:,:";
static int64_t center[3];
static bool inscribed, fit;
static morph_mask *marked;

static const cli_option options[] = {
    {"--box", "X0:X1,Y0:Y1,Z0:Z1",
     "the voxels from X0 up to but not including X1, and so on, counted from 0; a bound may be a "
     "length such as 1.5mm, or be left out",
     CLI_TEXT(&ranges)},
    {"--center", "N", "a cube of N voxels, or a box of NXxNYxNZ, about the centre",
     CLI_SIZE(center)},
    {"--fit", NULL, "with --center: shorten a side that is too long, and do not refuse it",
     CLI_FLAG(&fit)},
    {"--inscribed", NULL,
     "the largest box inside the sample, which is found, or given by --mask or an outside",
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
    .output = CLI_VOXELS,
};

/* Labels hold their outside by now. Beside grey values it is still in the options. */
static void mask_outside(morph_slices **slices) {
    if (cli.labels.mask && cli_given("--box"))
        cli_usage_error("--mask is for the whole of a grey volume; leave out --box");
    if (cli.labels.mask) {
        cli_mask_slices(slices);
    } else if (cli.labels.outside || morph_header_has_outside(morph_slices_header(*slices))) {
        cli_check(morph_mask_create(morph_slices_header(*slices)->size, &marked));
        cli_check(morph_slices_mask_values(slices, cli.labels.outside, marked));
    }
}

static void crop(morph_slices **slices) {
    morph_box box;
    cli_check_input(morph_box_parse(ranges, morph_slices_header(*slices), &box));
    if (inscribed) {
        cli_check(morph_slices_crop(slices, &box));
        mask_outside(slices);
        cli_check(morph_inscribed_box(*slices, &box));
    }
    for (int axis = 0; axis < 3 && fit; axis++)
        if (center[axis] > box.to[axis] - box.from[axis])
            center[axis] = box.to[axis] - box.from[axis];
    if (cli_given("--center"))
        cli_check_input(morph_box_center(&box, center));
    cli_check(morph_slices_crop(slices, &box));
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (!cli_given("--box") && !cli_given("--center") && !inscribed)
        cli_usage_error("there is no box to cut; give --box, --center or --inscribed");
    if (fit && !cli_given("--center"))
        cli_usage_error("--fit shortens the box of --center; give that too");
    cli_check_volume_path(cli.output);
    morph_reader *reader = cli_open_input();
    morph_slices *slices;
    cli_check(morph_slices_of_reader(reader, &slices));
    if (inscribed)
        cli_mark_slices(&slices);
    else
        cli_require_marked(&slices);
    crop(&slices);
    morph_header header = *morph_slices_header(slices);
    morph_header_drop_notes(&header, "sample"); /* It describes the former box. */
    morph_writer *writer = cli_open_writer(cli.output, &header);
    cli_check(morph_slices_write(slices, writer, cli_progress()));
    morph_slices_close(slices);
    morph_mask_free(marked);
    morph_reader_close(reader);
}
