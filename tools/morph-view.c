#include "libmorph/core/text.h"
#include "libmorph/image/outside.h"
#include "libmorph/view/view.h"
#include "tools/cli/cli.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static morph_view_options view;
static const char *outline_path, *mask_path, *displacement_path;
static cli_numbers range, camera;
static int palette = -1;

static const char *const palettes[] = {"grey", "sequential", "diverging", NULL};

static morph_error *add_slice(const cli_option *option, const char *text) {
    (void)option;
    if (view.slice_count == MORPH_VIEW_MAX_SLICES)
        return morph_fail(MORPH_BAD_USAGE, "give at most %d slices", MORPH_VIEW_MAX_SLICES);
    if (*text < 'x' || *text > 'z' || (text[1] && (text[1] != '=' || text[2] == '-')))
        return morph_fail(MORPH_BAD_USAGE, "'%s' is not a slice; write it like z or z=40", text);
    morph_view_slice *slice = &view.slice[view.slice_count++];
    *slice = (morph_view_slice){*text - 'x', -1};
    return text[1] ? morph_parse_integer(text + 2, &slice->index) : NULL;
}

static const cli_option options[] = {
    {"--slice", "AXIS[=N]", "draw slice N, from 0, across x, y or z; the middle one unless given",
     CLI_CUSTOM(add_slice, NULL), .repeats = true},
    {"--3d", NULL, "draw a shaded view of the solid, or of a field", CLI_FLAG(&view.in_3d)},
    {"--camera", "AZIMUTH,ELEVATION",
     "with --3d: look from these angles in degrees (default -58,24)", CLI_NUMBERS(&camera, "1")},
    {"--phase", "NAME_OR_LABEL", "with --3d: draw only these phases, such as pore or 1,2",
     CLI_TEXT(&view.phase)},
    {"--outline", "FILE", "draw the boundaries of these labels over the slices",
     CLI_TEXT(&outline_path)},
    {"--mask", "FILE",
     "hide a field or a scan in the solid of these labels; of labels, show as outside what is 0 "
     "here",
     CLI_TEXT(&mask_path)},
    {"--deform", "FILE", "move the slices' voxels by this displacement field",
     CLI_TEXT(&displacement_path)},
    {"--magnify", "FACTOR", "multiply that displacement by FACTOR (default: enough to see)",
     CLI_POSITIVE(&view.magnification, "1")},
    {"--component", "NAME",
     "of a field: magnitude (default); x, y, z; xx, yy, zz, yz, xz, xy, mises; or a number from 1",
     CLI_TEXT(&view.component)},
    {"--range", "LOW,HIGH", "the values at the ends of the colour bar", CLI_NUMBERS(&range, "1")},
    {"--log", NULL, "use a logarithmic colour bar", CLI_FLAG(&view.logarithmic)},
    {"--palette", "NAME", "the colours for values", CLI_CHOICE(&palette, palettes)},
    {"--no-streamlines", NULL, "draw a vector field as colours alone",
     CLI_FLAG(&view.no_streamlines)},
    {"--title", "TEXT", "write this above the picture", CLI_TEXT(&view.title)},
    {"--size", "PIXELS", "the longest side of the slices or of the 3D view",
     CLI_INTEGER(&view.size, 1, MORPH_VIEW_MAX_SIZE)},
    {"--bare", NULL, "leave out all text, bars and margins", CLI_FLAG(&view.bare)},
    {0}};

static const cli_tool tool = {
    .name = "morph-view",
    .summary = "draw slices or a 3D view of a volume as a PNG picture",
    .description =
        "Without options it draws the middle slice across each axis, with a scale bar and a key: "
        "labels by phase, a scan in grey, a field in colour, and a vector field with streamlines. "
        "NaN, or a vector or tensor of zeros, marks voxels outside a field.",
    .examples = "morph-view scan.tif -o scan.png\n"
                "morph-segment scan.tif | morph-view scan.tif --outline - --slice z -o check.png\n"
                "morph-view --3d labels.nrrd -o solid.png\n"
                "morph-view --slice y=40 --log velocity.nrrd -o flow.png\n"
                "morph-view --component mises --deform displacement.nrrd stress.nrrd -o stress.png",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_PICTURE};

static bool is_stream(const char *path) {
    return path && strcmp(path, "-") == 0;
}

static void check_usage(void) {
    if ((range.count > 0 && range.count != 2) || (camera.count > 0 && camera.count != 2))
        cli_usage_error("--range and --camera take two numbers; write them like 0,255");
    if (!cli.input + is_stream(outline_path) + is_stream(mask_path) + is_stream(displacement_path) >
        1)
        cli_usage_error("only one volume can come from standard input; name a file for the others");
    const bool to_stream = !cli.output || is_stream(cli.output);
    if (to_stream && isatty(STDOUT_FILENO))
        cli_usage_error("a picture cannot go to a terminal; give -o FILE.png");
}

typedef struct {
    morph_reader *reader;
    morph_slices *slices;
} source;

static morph_slices **open_beside(const char *path, source *opened) {
    if (!path)
        return NULL;
    cli_check(morph_reader_open(path, NULL, &opened->reader));
    cli_check(morph_slices_of_reader(opened->reader, &opened->slices));
    return &opened->slices;
}

/* A file that names its pore is labels, whose solid hides the input. Beside labels, any other is
 * the mask of the sample, as it is for every tool. */
static bool masks_the_sample(morph_slices *slices) {
    morph_phases phases;
    if (!mask_path || is_stream(mask_path) ||
        morph_header_note(morph_slices_header(slices), "quantity"))
        return false;
    cli_check(morph_slices_phases(slices, &cli.labels, &phases));
    struct stat status;
    if (phases.count == 0 || stat(mask_path, &status) != 0 || S_ISFIFO(status.st_mode))
        return false;
    morph_reader *reader;
    cli_check(morph_reader_open(mask_path, NULL, &reader));
    const morph_header *header = morph_reader_header(reader);
    const bool is_mask = !morph_header_names_phases(header) || morph_header_has_outside(header);
    morph_reader_close(reader);
    return is_mask;
}

static void mark_outside(morph_slices **slices) {
    if (masks_the_sample(*slices)) {
        cli.mask_path = mask_path;
        mask_path = NULL;
        cli_read_mask(morph_slices_header(*slices));
    }
    if ((cli.mask_path || cli.labels.outside) && !cli_mark_slices(slices)) {
        cli_mask_slices(slices);
        cli.labels.outside = NULL;
    }
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    check_usage();
    view.palette = palette < 0 ? MORPH_PALETTE_AUTO : MORPH_PALETTE_GREY + palette;
    view.has_range = range.count > 0;
    memcpy(view.range, range.value, sizeof view.range);
    view.has_camera = camera.count > 0;
    view.azimuth = camera.value[0];
    view.elevation = camera.value[1];

    source sources[4] = {{.reader = cli_open_input()}};
    cli_check(morph_slices_of_reader(sources[0].reader, &sources[0].slices));
    mark_outside(&sources[0].slices);
    view.labels = cli.labels;
    view.outline = open_beside(outline_path, &sources[1]);
    view.mask = open_beside(mask_path, &sources[2]);
    view.displacement = open_beside(displacement_path, &sources[3]);
    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    cli_check(morph_output_close(&output, morph_view_draw(&sources[0].slices, &view, output.file)));
    for (int i = 0; i < 4; i++) {
        morph_slices_close(sources[i].slices);
        morph_reader_close(sources[i].reader);
    }
    return 0;
}
