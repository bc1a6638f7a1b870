#include "libmorph/morphology/extent.h"
#include "solvers/representative/property.h"
#include "tools/cli/phases.h"
#include "tools/cli/region.h"

#include <math.h>

static int kind, axis = -1, along = -1;
static cli_texts phases;
static cli_numbers sizes;
static int64_t boxes;
static double tolerance = 0.05, voxel;
static const char *table_path, *crop_path;

static const cli_option options[] = {
    {"--property", "NAME", "what must be representative (default porosity)",
     CLI_CHOICE(&kind, morph_rev_property_names)},
    {"--tolerance", "T", "relative error allowed, at 95 % confidence (default 5%)",
     CLI_NUMBER(&tolerance, "1", 1e-6, 1)},
    {"--phase", "NAME[=VALUE]",
     "the phase to measure (default pore), or for the diffusivity each phase's own value",
     CLI_TEXTS(&phases)},
    {"--axis", "AXIS", "of the diffusion or flow (default: that of --along, or x)",
     CLI_CHOICE(&axis, morph_axis_names)},
    {"--along", "AXIS", "grow the boxes along this axis only, at the full cross-section",
     CLI_CHOICE(&along, morph_axis_names)},
    {"--sizes", "N,N...", "edges to try, in voxels (default: fractions of the volume)",
     CLI_NUMBERS(&sizes, "1")},
    {"--boxes", "N",
     "most positions at each size (default: 1000 for porosity, 256 for surface, else 64)",
     CLI_INTEGER(&boxes, 2, 1e6)},
    {"--table", "FILE",
     "write the mean and spread at each size as CSV; - prints it in place of the result",
     CLI_WRITES(&table_path, CLI_TABLE), .may_print = true, .unrecorded = true},
    {"--crop", "FILE", "write the representative volume", CLI_WRITES(&crop_path, CLI_VOXELS),
     .may_print = true},
    {0}};

static const cli_tool tool = {
    .name = "morph-rev",
    .summary = "find the representative volume of a property",
    .description =
        "Measures a property in boxes of growing size, in the middle and at many positions. It "
        "gives "
        "the smallest edge at which 95 % of boxes come within the tolerance of the material's "
        "value. "
        "If the whole volume is too small for that, it says so and gives the edge that would do.",
    .examples =
        "morph-rev --tolerance 5% --table sizes.csv --crop part.tif labels.nrrd\n"
        "morph-rev --property permeability --axis z --tolerance 20% labels.nrrd\n"
        "morph-rev --property diffusivity --phase pore=0.023 --phase solid=0.7 --along x wood.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true,
};

static morph_scale value_scale(void) {
    static const int powers[] = {[MORPH_REV_SURFACE] = -1, [MORPH_REV_PERMEABILITY] = 2};
    if (kind == MORPH_REV_DIFFUSIVITY && phases.count > 0)
        return (morph_scale){1, MORPH_UNIT_AS_GIVEN};
    return morph_length_scale(voxel, powers[kind]);
}

static void weigh_phases(const morph_labels *labels, morph_rev_property *property) {
    const bool valued = kind == MORPH_REV_DIFFUSIVITY;
    morph_region region;
    cli_check_input(morph_region_named(labels, phases.text, valued ? 0 : phases.count, &region));
    if (valued && phases.count > 0)
        cli_phase_values("--phase", &phases, &labels->phases, property->weight);
    else
        for (int p = 0; p < labels->phases.count; p++)
            property->weight[p] = region.member[p];
}

static morph_rev_options plan_study(const morph_rev_property *property) {
    morph_rev_options plan = morph_rev_options_for(property);
    plan.tolerance = tolerance;
    plan.most_boxes = boxes ? boxes : plan.most_boxes;
    plan.progress = cli_progress();
    for (int other = 0; other < 3; other++)
        plan.whole[other] = along >= 0 && other != along;
    for (; plan.edge_count < sizes.count; plan.edge_count++) {
        const double edge = sizes.value[plan.edge_count];
        if (sizes.count >= MORPH_REV_LEVELS || edge != floor(edge) || fabs(edge) > 1e15)
            cli_usage_error("--sizes takes up to %d whole numbers of voxels", MORPH_REV_LEVELS - 1);
        plan.edges[plan.edge_count] = (int64_t)edge;
    }
    return plan;
}

static void write_table(morph_csv *csv, const void *context) {
    const morph_rev *study = context;
    const double length = morph_length_scale(voxel, 1).factor, scale = value_scale().factor;
    morph_csv_header(
        csv, (const char *[]){"edge", "boxes", "mean", "deviation", "error", "centred", NULL});
    for (const morph_rev_level *at = study->level; at < study->level + study->count; at++)
        morph_csv_row(csv,
                      (double[]){(double)at->edge * length, (double)at->boxes, at->mean * scale,
                                 at->deviation * scale, at->error, at->centred * scale},
                      6);
}

static void write_crop(morph_result *result, const morph_labels *labels,
                       const morph_rev_options *plan, const morph_rev *study) {
    morph_box box;
    morph_labels part;
    double value = 0;
    cli_check_input(morph_rev_locate(labels, plan, study, &box, &value));
    cli_check(morph_labels_crop(labels, &box, &part));
    cli_write_labels(crop_path, &part);
    morph_labels_release(&part);
    morph_rev_describe_box(study, plan, &box, value, value_scale(), result);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (axis >= 0 && kind < MORPH_REV_DIFFUSIVITY)
        cli_usage_error(
            "--axis is that of diffusion or flow; to grow boxes along an axis give --along");
    if (phases.count > 0 && kind == MORPH_REV_PERMEABILITY)
        cli_usage_error("flow is through the pore; choose that with --pore, not --phase");
    if (kind == MORPH_REV_DIFFUSIVITY)
        cli_check_phase_values("--phase", &phases);
    cli_place_outputs((const char **[]){&table_path, &crop_path}, 2);
    if (crop_path)
        cli_check_volume_path(crop_path);

    morph_labels labels;
    cli_read_labels(&labels);
    cli_check_input(morph_header_cubic_voxel(&labels.volume.header, &voxel));
    morph_rev_property property = {.kind = kind, .axis = axis >= 0 ? axis : along >= 0 ? along : 0};
    if (labels.volume.header.size[2] == 1 && (axis == 2 || along == 2))
        cli_usage_error("%s: a single page has no z axis; choose x or y", cli.input_name);
    weigh_phases(&labels, &property);
    const morph_rev_options plan = plan_study(&property);
    morph_rev study;
    cli_check_input(morph_rev_study(&labels, &plan, &study));

    morph_result *result = cli_result(&labels.volume.header);
    morph_result_number(result, "porosity", morph_phases_fraction(&labels.phases, MORPH_PORE), "1");
    morph_rev_describe(&study, &plan, value_scale(), voxel, result);
    morph_phases_describe_sample(&labels.phases, result);
    if (morph_phases_sample_share(&labels.phases) < 1)
        morph_result_note(result,
                          "the sizes and the error are those of the largest box in the sample");
    if (crop_path && study.representative)
        write_crop(result, &labels, &plan, &study);
    cli_write_csv(table_path, write_table, &study);
    cli_finish_result(result);
    if (crop_path && !study.representative)
        cli_check(morph_fail(MORPH_BAD_DATA,
                             "%s: not written, as no part of the volume is "
                             "representative; use all of it, or a wider --tolerance",
                             crop_path));
    morph_labels_release(&labels);
    return 0;
}
