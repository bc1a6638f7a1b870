#include "libmorph/image/filter.h"
#include "libmorph/image/outside.h"
#include "libmorph/image/restore.h"
#include "tools/cli/cli.h"

#include <math.h>
#include <stdarg.h>

/* In the order of their rows in `options`. */
typedef enum { GAUSSIAN, MEDIAN, EDGES, OPEN, CLOSE, ISLANDS, CLOSED_PORES } filter_kind;

typedef struct {
    filter_kind kind;
    morph_length length;
    double contrast;
} filter;

enum { MAX_FILTERS = 32 };
static filter filters[MAX_FILTERS];
static int filter_count;
static int64_t steps = 10, largest = INT64_MAX;
static double nan_value = NAN;
static bool as_float, rings, flatten, denoise;
static double strength = 1;
static morph_ring_place ring_place = {.axis = -1};
static cli_numbers ring_centre;

static morph_error *add_filter(const cli_option *option, const char *text) {
    if (filter_count == MAX_FILTERS)
        return morph_fail(MORPH_BAD_USAGE, "give at most %d filters at a time", MAX_FILTERS);
    filter *added = &filters[filter_count++];
    added->kind = *(const filter_kind *)option->target;
    if (added->kind == EDGES)
        return morph_parse_number(text, &added->contrast);
    return option->placeholder ? cli_parse_length(&(cli_option){.target = &added->length}, text)
                               : NULL;
}

#define FILTER(kind) CLI_CUSTOM(add_filter, &(filter_kind){kind}), .repeats = true

static const cli_option options[] = {
    {"--gaussian", "S", "blur with a Gaussian of standard deviation S", FILTER(GAUSSIAN)},
    {"--median", "R", "take the median of a cube of side 2R + 1 voxels", FILTER(MEDIAN)},
    {"--edge-preserving", "GREY",
     "even out differences below GREY and keep larger ones; try twice the noise's standard "
     "deviation",
     FILTER(EDGES)},
    {"--open", "R", "labels: remove solid too thin for a ball of radius R", FILTER(OPEN)},
    {"--close", "R", "labels: fill pores too narrow for a ball of radius R", FILTER(CLOSE)},
    {"--remove-islands", NULL, "labels: remove solid that touches no face of the box",
     FILTER(ISLANDS)},
    {"--fill-closed-pores", NULL, "labels: fill pores that touch no face of the box",
     FILTER(CLOSED_PORES)},
    {"--rings", NULL, "remove ring artefacts", CLI_FLAG(&rings)},
    {"--flatten", NULL, "even out brightness that drifts or cups, and keep gradients of porosity",
     CLI_FLAG(&flatten)},
    {"--denoise", NULL, "remove noise and keep edges, as strongly as the measured noise asks",
     CLI_FLAG(&denoise)},
    {"--ring-axis", "AXIS", "the axis that the rings go round; searched for unless given",
     CLI_CHOICE(&ring_place.axis, morph_axis_names)},
    {"--ring-centre", "X,Y", "their centre in voxels along the other axes; likewise",
     CLI_NUMBERS(&ring_centre, "1")},
    {"--strength", "F", "multiply the noise that --denoise measures (default 1)",
     CLI_NUMBER(&strength, "1", 0.01, 100)},
    {"--up-to", "N", "remove or fill only clusters of at most N voxels",
     CLI_INTEGER(&largest, 1, MORPH_MAX_VOXELS)},
    {"--steps", "N", "steps of --edge-preserving (default 10)", CLI_INTEGER(&steps, 1, 1000)},
    {"--nan", "VALUE", "first replace NaN and infinite voxels, which are otherwise refused",
     CLI_NUMBER(&nan_value, "1", -1e38, 1e38)},
    {"--float", NULL, "write f32, not values rounded to the input's type", CLI_FLAG(&as_float)},
    {0}};

static const cli_tool tool = {
    .name = "morph-filter",
    .summary = "remove noise, rings and shading from a grey scan, or specks from labels",
    .description =
        "--rings, --flatten and --denoise come first, in that order, and leave the outside of the "
        "sample alone. The other filters follow in the order given. All work in 3D, with the "
        "volume mirrored at its faces. A length is in voxels unless it has a unit.\n"
        "--rings and --flatten read a file twice, and hold piped input in memory. The two filters "
        "on clusters hold the volume. All others work slice by slice.",
    .examples =
        "morph-filter --median 1 scan.tif | morph-segment -o labels.nrrd\n"
        "morph-filter --rings --flatten --denoise scan.tif -o restored.tif\n"
        "morph-filter --gaussian 2um scan.tif -o smooth.tif\n"
        "morph-filter --open 1 --remove-islands --fill-closed-pores labels.nrrd -o clean.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS};

static bool asked_for(filter_kind kind) {
    return cli_given(options[kind].name);
}

static void check_usage(void) {
    if (filter_count == 0 && !rings && !flatten && !denoise && isnan(nan_value))
        cli_usage_error("there is nothing to do; give a filter, such as --median 1, or see --help");
    if (cli_given("--steps") && !asked_for(EDGES))
        cli_usage_error("--steps has no effect alone; add --edge-preserving");
    if (cli_given("--strength") && !denoise)
        cli_usage_error("--strength has no effect alone; add --denoise");
    if ((ring_place.axis >= 0 || ring_centre.count) && !rings)
        cli_usage_error("--ring-axis and --ring-centre have no effect alone; add --rings");
    if (ring_centre.count && ring_centre.count != 2)
        cli_usage_error("--ring-centre: give two numbers, such as 511.5,511.5");
    if (cli_given("--up-to") && !asked_for(ISLANDS) && !asked_for(CLOSED_PORES))
        cli_usage_error("--up-to has no effect alone; add --remove-islands or --fill-closed-pores");
}

static double in_voxels(morph_length length, double edge) {
    double voxels;
    cli_check_input(morph_length_in_voxels(length, edge, &voxels));
    return voxels;
}

static double radius_of(const filter *step, const morph_header *header) {
    double edge = 0;
    if (step->length.in_metres)
        cli_check_input(morph_header_cubic_voxel(header, &edge));
    return in_voxels(step->length, edge);
}

static morph_error *filter_grey(morph_slices **slices, const filter *step) {
    const morph_header *header = morph_slices_header(*slices);
    if (step->kind == MEDIAN) {
        const double radius = radius_of(step, header);
        if (!step->length.in_metres && radius != floor(radius))
            cli_usage_error("--median: %g is not a whole number of voxels; give 1, 2, ...", radius);
        if (morph_header_has_outside(header))
            cli_mask_slices(slices);
        return morph_slices_median_within(slices, (int)lround(fmin(radius, 1e9)));
    }
    if (morph_header_names_phases(header)) {
        cli_warn("the input is labels, so the result is a grey volume of blurred label numbers; "
                 "to keep labels use --median, --open or --close");
        as_float = true;
    }
    if (step->kind == EDGES)
        return morph_slices_preserve_edges(slices, step->contrast, (int)steps);
    double sigma[3];
    for (int axis = 0; axis < 3; axis++)
        sigma[axis] = in_voxels(step->length, header->voxel_size[axis]);
    return morph_slices_gaussian(slices, sigma);
}

static morph_error *filter_labels(morph_slices **slices, const filter *step) {
    morph_phases phases;
    const morph_label_options any_pore = {.any_count = cli.labels.any_count};
    cli_check(morph_slices_phases(*slices, &any_pore, &phases));
    if (phases.count == 0)
        return morph_fail(
            MORPH_BAD_DATA,
            "%s: this is a grey volume, and %s needs labels; segment it first with morph-segment",
            cli.input_name, options[step->kind].name);
    if (step->kind == ISLANDS)
        return morph_slices_remove_islands(slices, &phases, largest);
    if (step->kind == CLOSED_PORES)
        return morph_slices_fill_closed_pores(slices, &phases, largest);
    const double radius = radius_of(step, morph_slices_header(*slices));
    return (step->kind == OPEN ? morph_slices_open_solid
                               : morph_slices_close_solid)(slices, &phases, radius);
}

/* What a filter found goes into the header, and onto a terminal. */
static morph_header findings;

MORPH_PRINTF(2, 3) static void report(const char *key, const char *format, ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    cli_check(morph_header_set_note(&findings, key, text));
    cli_progress_remark("%s: %s", key, text);
}

static void write_slices(morph_slices *slices) {
    morph_header header = *morph_slices_header(slices);
    for (const char *key = NULL, *text; morph_header_next_note(&findings, &key, &text);)
        cli_check(morph_header_set_note(&header, key, text));
    cli_check(morph_slices_write(slices, cli_open_writer(cli.output, &header), cli_progress()));
}

static void remove_rings(morph_slices **slices) {
    if (ring_centre.count)
        ring_place = (morph_ring_place){ring_place.axis < 0 ? 2 : ring_place.axis,
                                        true,
                                        {ring_centre.value[0], ring_centre.value[1]}};
    morph_rings found;
    cli_check(morph_slices_remove_rings(slices, &ring_place, &found));
    if (found.found)
        report("rings", "removed %.3g grey values (rms) round %s, centred at %.2f, %.2f",
               found.strength, morph_axis_names[found.place.axis], found.place.centre[0],
               found.place.centre[1]);
    else
        report("rings", "none found");
}

static void restore(morph_slices **slices) {
    if (morph_header_names_phases(morph_slices_header(*slices)))
        cli_usage_error("%s: these are labels; give --rings, --flatten and --denoise the grey scan",
                        cli.input_name);
    if (rings)
        remove_rings(slices);
    if (flatten) {
        morph_shading found;
        cli_check(morph_slices_flatten(slices, &found));
        if (found.found)
            report("shading", "the main phase ran from grey %.4g to %.4g, and is now at %.4g",
                   found.least, found.most, found.level);
        else
            report("shading", "none found");
    }
    if (denoise)
        cli_check(morph_slices_denoise(slices, strength));
}

/* Labels carry their outside as a phase, and a grey scan as a mask. */
static void take_outside(morph_slices **slices) {
    if (cli_mark_slices(slices))
        return;
    if (asked_for(GAUSSIAN) || asked_for(EDGES))
        cli_usage_error("%s: %s would mix the outside into the sample; use --denoise or --median, "
                        "or filter without --mask and --outside",
                        cli.input_name, options[asked_for(EDGES) ? EDGES : GAUSSIAN].name);
    cli_mask_slices(slices);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    check_usage();
    morph_reader *reader = cli_open_input();
    cli_check_volume_path(cli.output);
    morph_slices *slices;
    cli_check(morph_slices_of_reader(reader, &slices));
    take_outside(&slices);
    const morph_type type = morph_slices_header(slices)->type;
    cli_check(morph_slices_make_finite(&slices, nan_value));
    if (rings || flatten || denoise)
        restore(&slices);
    for (const filter *step = filters; step < filters + filter_count; step++)
        cli_check((step->kind < OPEN ? filter_grey : filter_labels)(&slices, step));
    cli_check(morph_slices_convert(&slices, as_float ? MORPH_F32 : type));
    cli_check(morph_slices_shun_values(&slices, cli.labels.outside));
    write_slices(slices);
    morph_slices_close(slices);
    morph_reader_close(reader);
    return 0;
}
