#include "tools/cli/solver.h"

#include "libmorph/image/smooth.h"
#include "tools/cli/files.h"

#include <math.h>
#include <string.h>

cli_solver_state cli_solver;

enum { ALL_AXES = 3 };
static const char *const axis_choices[] = {"x", "y", "z", "all", NULL};
static const char *const field_axis_choices[] = {"x", "y", "z", NULL};
static const char AXIS_MARK[] = "{axis}";

/* What a tool holds before it reads anything, and the share of the free memory that refining may
 * plan with, as its need is only an estimate. */
static const double PROGRAM_BYTES = 6e6, MEMORY_SHARE = 0.75;

static int axis_choice = ALL_AXES, field_axis;
static bool refine, smooth_walls;
static int64_t refine_factor = 2;
static double refine_gigabytes = INFINITY;
static const char *grey_path;
static morph_volume surface;
static bool is_trimmed;
static morph_box trimmed;

const cli_option cli_solver_options[] = {
    {"--axis", "AXIS", "the direction to solve along (default all)",
     CLI_CHOICE(&axis_choice, axis_choices)},
    {"--tolerance", "E", "relative error allowed in the property",
     CLI_NUMBER(&cli_solver.options.tolerance, "1", 1e-12, 0.5)},
    {"--max-iterations", "N",
     "give up after this many for an axis, with status 3 (default 500; a march has no limit)",
     CLI_INTEGER(&cli_solver.options.max_iterations, 1, INT64_MAX)},
    {0}};

const cli_option cli_trust_options[] = {
    {"--memory", NULL, "print the memory that the solve would need, and stop",
     CLI_FLAG(&cli_solver.memory_only)},
    {"--refine", NULL, "solve again on a smoothed, finer surface, and report the change",
     CLI_FLAG(&refine)},
    {"--refine-factor", "N", "how many times finer (default 2)", CLI_INTEGER(&refine_factor, 2, 8)},
    {"--refine-memory", "GB",
     "refine only the central part that fits in this much (default: what is free)",
     CLI_POSITIVE(&refine_gigabytes, "1")},
    {0}};

const cli_option cli_resolution_options[] = {
    {CLI_INCLUDE(cli_trust_options)},
    {"--smooth-walls", NULL,
     "place the walls between voxel centres, on the smoothed surface of the pore",
     CLI_FLAG(&smooth_walls)},
    {"--grey-walls", "FILE", "place them where this grey scan crosses the threshold",
     CLI_TEXT(&grey_path)},
    {"--wall-level", "GREY",
     "the grey value of the walls, if not the threshold recorded in the labels",
     CLI_NUMBER(&cli_solver.options.walls.level, "1", -1e300, 1e300)},
    {0}};

const cli_option cli_field_options[] = {
    {"--field-axis", "AXIS", "the run whose fields are written (default: the first)",
     CLI_CHOICE(&field_axis, field_axis_choices), .unrecorded = true},
    {"--field-center", "N", "write the fields only in the central cube of this side",
     CLI_INTEGER(&cli_solver.options.fields.side, 1, INT32_MAX), .unrecorded = true},
    {0}};

const cli_option cli_resolved_options[] = {
    {"--no-resolved", NULL,
     "give only the voxels' value, not the smooth material's and its interval",
     CLI_FLAG(&cli_solver.unresolved)},
    {0}};

static const char *field_path(morph_field_kind kind, int axis, morph_pool *pool) {
    const char *pattern = cli_solver.field_path[kind], *mark = strstr(pattern, AXIS_MARK);
    const char *path = mark ? morph_pool_format(pool, "%.*s%s%s", (int)(mark - pattern), pattern,
                                                morph_axis_names[axis], mark + strlen(AXIS_MARK))
                            : pattern;
    cli_check(morph_pool_check(pool));
    return path;
}

static morph_error *write_field(void *context, morph_field_kind kind, int axis,
                                const morph_volume *field) {
    (void)context;
    morph_pool pool = {0};
    cli_ranks_write(field_path(kind, axis, &pool), field);
    morph_pool_release(&pool);
    return NULL;
}

/* Without the mark in its name, a file takes the field of the first axis solved. */
static void plan_fields(void) {
    const char *const *paths = cli_solver.field_path;
    morph_field_sink *sink = &cli_solver.options.fields;
    sink->take = write_field;
    for (int kind = MORPH_SCALAR_FIELD; kind <= MORPH_VECTOR_FIELD; kind++) {
        for (int axis = 0; paths[kind] && axis < 3; axis++) {
            morph_pool pool = {0};
            sink->wanted[kind][axis] = axis_choice == ALL_AXES
                                           ? axis == field_axis || strstr(paths[kind], AXIS_MARK)
                                           : axis == axis_choice;
            if (sink->wanted[kind][axis] && strstr(paths[kind], AXIS_MARK))
                cli_claim_output("a field", field_path(kind, axis, &pool), CLI_VOXELS);
            if (sink->wanted[kind][axis])
                cli_check_volume_path(field_path(kind, axis, &pool));
            morph_pool_release(&pool);
        }
    }
}

/* Pore is value <= threshold, so among whole grey values the wall lies half a level above it. */
static double recorded_level(const morph_labels *labels, morph_type grey_type) {
    const char *threshold = morph_header_note(&labels->volume.header, "threshold");
    double level = 0;
    morph_error *error = threshold ? morph_parse_number(threshold, &level) : NULL;
    if (!threshold || error)
        cli_usage_error("%s: the labels do not record one threshold; give --wall-level",
                        cli.input_name);
    return morph_type_is_real(grey_type) ? level : floor(level) + 0.5;
}

static void read_grey_walls(const morph_labels *labels) {
    morph_volume grey;
    cli_check(morph_volume_read(grey_path, NULL, &grey));
    const morph_header header =
        morph_header_derive(&grey.header, MORPH_F32, grey.header.components);
    cli_check(morph_volume_create(&header, &surface));
    morph_convert_values(grey.data, grey.header.type, surface.data, MORPH_F32,
                         morph_header_voxels(&header) * header.components);
    if (!cli_given("--wall-level"))
        cli_solver.options.walls.level = recorded_level(labels, grey.header.type);
    morph_volume_release(&grey);
}

static void check_field_usage(void) {
    const char *given = cli_given("--field-axis")     ? "--field-axis"
                        : cli_given("--field-center") ? "--field-center"
                                                      : NULL;
    if (given && !cli_solver.field_path[0] && !cli_solver.field_path[1])
        cli_usage_error("%s describes a field; name a file for one, as with --field", given);
    if (cli_given("--field-axis") && axis_choice != ALL_AXES && axis_choice != field_axis)
        cli_usage_error("--field-axis %s is not solved; change it, or --axis",
                        morph_axis_names[field_axis]);
    if (cli_ranks_team() && cli_given("--field-center"))
        cli_usage_error("under MPI a field is written whole; leave out --field-center");
}

static void check_usage(void) {
    check_field_usage();
    refine |= cli_given("--refine-factor") || cli_given("--refine-memory");
    if (smooth_walls && grey_path)
        cli_usage_error("--smooth-walls and --grey-walls both place the walls; keep one");
    if (cli_given("--wall-level") && !grey_path)
        cli_usage_error("--wall-level is a grey value of the scan in --grey-walls; give that too");
    if (cli_ranks_team() && (refine || smooth_walls || grey_path))
        cli_usage_error("--refine, --smooth-walls and --grey-walls need the whole volume in one "
                        "process; run them without MPI, on a part cut with morph-crop");
}

/* Blank layers before or after a sample would keep it from the faces of the box. */
static void drop_blank_layers(morph_labels *labels, morph_extent extent) {
    const morph_header *header = &labels->volume.header;
    morph_box *box = &extent.box;
    for (int axis = 0; axis < 3; axis++)
        if (!morph_extent_is_prism(&extent, axis) || box->to[axis] - box->from[axis] < 2) {
            box->from[axis] = 0;
            box->to[axis] = header->size[axis];
        }
    for (int axis = 0; axis < 3; axis++)
        is_trimmed |= box->to[axis] - box->from[axis] < header->size[axis];
    if (!is_trimmed)
        return;
    trimmed = *box;
    morph_labels part;
    cli_check(morph_labels_crop(labels, box, &part));
    if (surface.data && !memcmp(surface.header.size, header->size, sizeof header->size)) {
        morph_volume whole = surface;
        cli_check(morph_volume_crop(&whole, box, &surface));
        morph_volume_release(&whole);
    }
    morph_labels_release(labels);
    *labels = part;
}

static void choose_field_axis(const morph_labels *labels, const morph_extent *extent) {
    if (cli_given("--field-axis")) {
        if (!morph_extent_is_prism(extent, field_axis) ||
            (field_axis == 2 && !cli_ranks_team() && labels->volume.header.size[2] == 1))
            cli_usage_error("%s cannot be solved along %s; give another --field-axis",
                            cli.input_name, morph_axis_names[field_axis]);
        return;
    }
    while (axis_choice == ALL_AXES && field_axis < 2 && !morph_extent_is_prism(extent, field_axis))
        field_axis++;
    for (int kind = MORPH_SCALAR_FIELD; kind <= MORPH_VECTOR_FIELD && field_axis > 0; kind++) {
        bool *wanted = cli_solver.options.fields.wanted[kind];
        if (wanted[0] && !wanted[1]) {
            wanted[0] = false;
            wanted[field_axis] = true;
        }
    }
}

static void note_trimming(morph_result *result) {
    morph_result_integers(result, "sample.from", trimmed.from, 3);
    morph_result_integers(result, "sample.to", trimmed.to, 3);
    morph_result_note(result, "the layers that hold no sample were left out, also of the fields");
}

void cli_solver_load(morph_labels *labels, bool periodic) {
    morph_solve_options *options = &cli_solver.options;
    check_usage();
    plan_fields();
    cli_ranks_read_labels(labels, cli_solver.conducts);
    options->team = cli_ranks_team();
    options->progress = cli_ranks_is_first() ? cli_progress() : NULL;
    if (axis_choice != ALL_AXES)
        options->axes[axis_choice] = true;
    if (smooth_walls) {
        cli_check_input(morph_labels_surface(labels, MORPH_PORE,
                                             (bool[]){periodic, periodic, periodic}, &surface));
        options->walls.level = 0.5;
        options->walls_from_labels = true;
    }
    if (grey_path)
        read_grey_walls(labels);
    morph_extent extent;
    cli_check(morph_extent_measure(labels, options->team, &extent));
    if (!options->team)
        drop_blank_layers(labels, extent);
    choose_field_axis(labels, &extent);
    options->walls.field = surface.data ? &surface : NULL;
}

int cli_solver_print_memory(morph_labels *labels, double bytes) {
    bytes += PROGRAM_BYTES +
             (surface.data ? (double)morph_header_voxels(&surface.header) * sizeof(float) : 0);
    morph_team_sum(cli_ranks_team(), &bytes, 1);
    morph_result *result = cli_result(&labels->volume.header);
    morph_result_number(result, "porosity", morph_phases_fraction(&labels->phases, MORPH_PORE),
                        "1");
    morph_result_number(result, "memory", round(bytes), "B");
    morph_result_number(result, "memory_available", morph_memory_available(), "B");
    return cli_solver_finish(result, labels, true);
}

void cli_solver_add_trust(morph_result *result, const morph_labels *labels,
                          const morph_solve_summary *summary, const morph_property *property,
                          const double values[3]) {
    morph_trust trust;
    morph_volume_release(&surface);
    cli_check_input(morph_trust_measure(labels, summary, property, cli_ranks_team(), &trust));
    if (refine)
        cli_check_input(morph_trust_refine(
            labels, summary, property, values, (int)refine_factor,
            fmin(MEMORY_SHARE * morph_memory_available(), 1e9 * refine_gigabytes), &trust));
    morph_trust_describe(&trust, summary, property, result);
    if (!property->conductivity && !property->is_permeability)
        return;
    morph_sample_size size;
    cli_check_input(
        morph_trust_measure_size(labels, summary, property, values, cli_ranks_team(), &size));
    morph_trust_describe_size(&size, summary, property, result);
}

int cli_solver_finish(morph_result *result, morph_labels *labels, bool converged) {
    for (int kind = MORPH_SCALAR_FIELD; kind <= MORPH_VECTOR_FIELD && !cli_solver.memory_only;
         kind++)
        if (cli_solver.field_path[kind] && axis_choice == ALL_AXES && !cli_given("--field-axis") &&
            !strstr(cli_solver.field_path[kind], AXIS_MARK))
            morph_result_note(
                result,
                "a field is that of the run along %s; put %s in its file's name to get one "
                "for each axis",
                morph_axis_names[field_axis], AXIS_MARK);
    if (is_trimmed)
        note_trimming(result);
    morph_labels_release(labels);
    morph_volume_release(&surface);
    if (cli_ranks_is_first())
        cli_print_result(result);
    else
        morph_result_free(result);
    cli_ranks_finish();
    return converged ? MORPH_OK : MORPH_NOT_CONVERGED;
}
