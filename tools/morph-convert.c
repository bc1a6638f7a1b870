#include "libmorph/image/retype.h"
#include "libmorph/image/survey.h"
#include "libmorph/image/turn.h"
#include "tools/cli/cli.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char *const orders[] = {"xyz", "xzy", "yxz", "yzx", "zxy", "zyx", NULL};
static int type, order;
static const char *flips = "";
static cli_numbers range;
static bool rescale;
static int64_t rounded;
static morph_retyping retyping = {.nan_value = NAN, .rounded = &rounded};

static const cli_option options[] = {
    {"--type", "TYPE", "the new type; a value that does not fit is an error unless it is scaled",
     CLI_CHOICE(&type, morph_type_names)},
    {"--range", "LOW,HIGH",
     "scale these values to the ends of an integer type, or to 0 and 1, and clamp the rest; "
     "HIGH below LOW inverts",
     CLI_NUMBERS(&range, "1")},
    {"--rescale", NULL, "the same, from the least and the greatest value", CLI_FLAG(&rescale)},
    {"--nan", "VALUE", "put VALUE in place of NaN",
     CLI_NUMBER(&retyping.nan_value, "1", -DBL_MAX, DBL_MAX)},
    {"--axes", "ORDER", "the old axes that become x, y and z", CLI_CHOICE(&order, orders)},
    {"--flip", "AXES", "reverse these new axes, such as y or xz", CLI_TEXT(&flips)},
    {0}};

static const cli_tool tool = {
    .name = "morph-convert",
    .summary = "change the format, type or axis order of a volume",
    .description =
        "Every tool reads TIFF (ImageJ and OME too), PNG, folders of slices, NRRD, MetaImage, "
        "NumPy, raw voxels and text lists of coordinates.\n"
        "The ending of the output picks its format: .nrrd, .tif, .npy, .mha, .vti for ParaView, "
        ".raw or .nhdr or .mhd for raw voxels beside a header, and / for a folder of TIFF slices.",
    .examples = "morph-convert slices/ -o scan.tif\n"
                "morph-convert --raw 500x500x800:u16:be --voxel 2um scan.raw -o scan.nrrd\n"
                "morph-convert --type u8 --rescale --axes zyx scan.tif -o slices/\n"
                "morph-convert velocity.nrrd -o velocity.vti",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS,
};

static void check_options(void) {
    if (flips[strspn(flips, "xyz,")])
        cli_usage_error("--flip: '%s' is not a list of axes; write y or xz, for example", flips);
    if (range.count && (range.count != 2 || range.value[0] == range.value[1]))
        cli_usage_error("--range needs two different values; write LOW,HIGH");
    if (range.count && rescale)
        cli_usage_error("--range and --rescale both set the scale; keep one");
}

static void measure_range(morph_slices *slices) {
    morph_survey survey;
    cli_check(morph_slices_allow_any_order(slices));
    cli_check(morph_slices_survey(slices, NULL, cli_progress(), &survey));
    if (!(survey.min < survey.max))
        cli_check_input(morph_fail(MORPH_BAD_DATA, "the image is constant, so it has no range to "
                                                   "scale; give --range LOW,HIGH"));
    range.value[0] = survey.min;
    range.value[1] = survey.max;
}

static void retype(morph_slices **slices) {
    if (rescale)
        measure_range(*slices);
    memcpy(retyping.range, range.value, sizeof retyping.range);
    retyping.type = cli_given("--type") ? (morph_type)type : morph_slices_header(*slices)->type;
    cli_check(morph_slices_retype(slices, &retyping));
}

static void turn(morph_slices **slices) {
    int axes[3];
    bool flip[3];
    for (int axis = 0; axis < 3; axis++) {
        axes[axis] = orders[order][axis] - 'x';
        flip[axis] = strchr(flips, 'x' + axis);
    }
    cli_check(morph_slices_turn(slices, axes, flip));
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    check_options();
    cli_check_volume_path(cli.output);
    morph_reader *reader = cli_open_input();
    morph_slices *slices;
    cli_check(morph_slices_of_reader(reader, &slices));
    cli_require_marked(&slices);
    retype(&slices);
    turn(&slices);
    morph_writer *writer = cli_open_writer(cli.output, morph_slices_header(slices));
    cli_check(morph_slices_write(slices, writer, cli_progress()));
    if (rounded > 0)
        cli_warn("%s: %" PRId64
                 " values were rounded to whole numbers; --rescale keeps more detail",
                 cli.input_name, rounded);
    morph_slices_close(slices);
    morph_reader_close(reader);
}
