#include "libmorph/image/filter.h"
#include "libmorph/image/resample.h"
#include "tools/cli/cli.h"

#include <math.h>
#include <string.h>

static morph_tensor rotation = {3, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
static cli_numbers direction;
static int target_axis = -1;
static double refinement = 1;
static morph_length spacing;
static bool cubic, as_float, as_grey;

static morph_error *add_turn(const cli_option *option, const char *text) {
    const char *axis = *text ? strchr("xyz", *text) : NULL;
    double degrees, about[3] = {0};
    if (!axis || text[1] != '=')
        return morph_fail(MORPH_BAD_USAGE, "'%s' is not AXIS=DEGREES; write it like z=30", text);
    morph_error *error = morph_parse_number(text + 2, &degrees);
    if (error)
        return error;
    about[*axis - 'x'] = 1;
    const morph_tensor turn = morph_rotation_about(about, degrees);
    *(morph_tensor *)option->target = morph_tensor_product(&turn, option->target);
    return NULL;
}

static const cli_option options[] = {
    {"--cubic", NULL, "make the voxels cubes of their shortest edge", CLI_FLAG(&cubic)},
    {"--spacing", "LENGTH", "make the voxels cubes of this edge, such as 2um",
     CLI_LENGTH(&spacing)},
    {"--refine", "N", "make the voxels N times finer", CLI_NUMBER(&refinement, "1", 1, 64)},
    {"--rotate", "AXIS=DEGREES",
     "turn about x, y or z; z=90 takes x to y; turns add up in the order given",
     CLI_CUSTOM(add_turn, &rotation), .repeats = true},
    {"--align", "X,Y,Z", "turn this direction of the material onto an axis",
     CLI_NUMBERS(&direction, "1")},
    {"--to", "AXIS", "that axis (default: the nearest)",
     CLI_CHOICE(&target_axis, morph_axis_names)},
    {"--as-grey", NULL, "interpolate values even if there are so few that they pass for labels",
     CLI_FLAG(&as_grey)},
    {"--float", NULL, "write f32, not values rounded to the input's type", CLI_FLAG(&as_float)},
    {0}};

static const cli_tool tool = {
    .name = "morph-resample",
    .summary = "refine a volume, make its voxels cubic, or rotate it",
    .description =
        "Grey values are interpolated. Labels stay labels: on a new voxel size their surface is "
        "smoothed and each phase keeps its share of the volume. Refining the grey scan before "
        "segmenting is better still.\n"
        "Rotation comes last, and keeps the largest box that lies wholly inside the sample, so no "
        "padding counts as pore.",
    .examples = "morph-resample --refine 2 scan.tif | morph-segment --threshold 89 | lbm-flow\n"
                "morph-resample --cubic --voxel 0.5x0.5x1.2um stack.tif -o cubic.nrrd\n"
                "morph-resample --rotate z=12.5 --rotate x=-3 labels.nrrd -o straight.nrrd\n"
                "morph-resample --align 0.21,0.05,0.98 --to z wood.nrrd -o along_grain.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS};

static void check_usage(void) {
    if (cli_given("--spacing") && (cubic || cli_given("--refine")))
        cli_usage_error("--spacing alone fixes the voxel size; leave out --cubic and --refine");
    if (cli_given("--spacing") && spacing.value == 0)
        cli_usage_error("--spacing is 0; give a length, such as 2um");
    if (direction.count > 0 && cli_given("--rotate"))
        cli_usage_error("give --align or --rotate, not both");
    if (target_axis >= 0 && direction.count == 0)
        cli_usage_error("--to has no effect alone; give the direction with --align");
    if (!cubic && direction.count == 0 && !cli_given("--spacing") && !cli_given("--refine") &&
        !cli_given("--rotate"))
        cli_usage_error(
            "there is nothing to do; give --refine, --cubic, --spacing, --rotate or --align");
}

static morph_tensor alignment(void) {
    const double *v = direction.value;
    if (direction.count < 2 || direction.count > 3 || (v[0] == 0 && v[1] == 0 && v[2] == 0))
        cli_usage_error(
            "--align needs a direction, such as 0.2,0,1; give X,Y,Z that are not all 0");
    int nearest = 0;
    for (int axis = 1; axis < 3; axis++)
        nearest = fabs(v[axis]) > fabs(v[nearest]) ? axis : nearest;
    return morph_rotation_aligning(v, target_axis >= 0 ? target_axis : nearest);
}

/* False if the voxels stay as they are. */
static bool choose_steps(const morph_header *header, double step[3]) {
    const double *edge = header->voxel_size;
    const int dimensions = morph_header_dimensions(header);
    if ((cubic || spacing.in_metres) && edge[0] == 0)
        cli_usage_error("%s: the voxel size is unknown; give it, like --voxel 1x1x2.5um",
                        cli.input_name);
    const double shortest = fmin(fmin(edge[0], edge[1]), edge[dimensions - 1]);
    bool changes = false;
    for (int axis = 0; axis < dimensions; axis++) {
        const double to_cube = shortest > 0 ? shortest / edge[axis] : 1;
        step[axis] = spacing.in_metres   ? spacing.value / edge[axis]
                     : spacing.value > 0 ? spacing.value * to_cube
                                         : (cubic ? to_cube : 1) / refinement;
        step[axis] = fabs(step[axis] - 1) < 1e-9 ? 1 : step[axis];
        changes |= step[axis] != 1;
    }
    return changes;
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    check_usage();
    if (direction.count > 0)
        rotation = alignment();
    morph_reader *reader = cli_open_input();
    const morph_header *header = morph_reader_header(reader);
    cli_check_volume_path(cli.output);
    double step[3] = {1, 1, 1};
    const bool rescales = choose_steps(header, step);

    morph_slices *slices;
    morph_phases phases = {0};
    cli_check(morph_slices_of_reader(reader, &slices));
    if (cli.mask_path || cli.labels.outside)
        cli_require_marked(&slices);
    cli_check(morph_slices_make_finite(&slices, NAN));
    if (!as_grey)
        cli_check(morph_slices_phases(slices, &cli.labels, &phases));
    cli_check_pore(&phases, morph_slices_header(slices));
    if (rescales)
        cli_check(morph_slices_rescale(&slices, &phases, step));
    if (direction.count > 0 || cli_given("--rotate"))
        cli_check(morph_slices_rotate(&slices, &phases, &rotation));
    cli_check(morph_slices_convert(&slices, as_float ? MORPH_F32 : header->type));
    cli_check(morph_slices_write(slices, cli_open_writer(cli.output, morph_slices_header(slices)),
                                 cli_progress()));
    morph_slices_close(slices);
    morph_reader_close(reader);
    return 0;
}
