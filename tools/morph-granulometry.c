#include "libmorph/morphology/granulometry.h"
#include "tools/cli/region.h"

#include <math.h>

static const char *map_path, *table_path;
static int chord_axis = -1, intrusion_axis = -1;
static bool reverse;
static double surface_tension = 0.485, contact_angle = 140, voxel;

static const cli_option options[] = {
    {CLI_INCLUDE(cli_region_options)},
    {"--table", "FILE", "write the distribution as CSV; - prints it in place of the result",
     CLI_WRITES(&table_path, CLI_TABLE), .may_print = true, .unrecorded = true},
    {"--map", "FILE", "write the size at every voxel as a volume",
     CLI_WRITES(&map_path, CLI_VOXELS), .may_print = true, .unrecorded = true},
    {"--along", "AXIS", "measure chord lengths along this axis",
     CLI_CHOICE(&chord_axis, morph_axis_names)},
    {"--intrusion", "AXIS", "measure the balls that can get in through the first face of this axis",
     CLI_CHOICE(&intrusion_axis, morph_axis_names)},
    {"--reverse", NULL, "intrude from the last face instead", CLI_FLAG(&reverse)},
    {"--surface-tension", "GAMMA", "of the intruding fluid (default 0.485 N/m, mercury)",
     CLI_POSITIVE(&surface_tension, "N/m")},
    {"--contact-angle", "DEGREES", "of the intruding fluid (default 140, mercury)",
     CLI_NUMBER(&contact_angle, "1", 0, 180)},
    {0}};

static const cli_tool tool = {
    .name = "morph-granulometry",
    .summary = "measure the sizes of pores or grains",
    .description =
        "Finds the local thickness: at each voxel, the diameter of the largest ball that covers it "
        "and fits in the phase. It is exact, and the statistics are weighted by volume.\n"
        "With --intrusion a ball counts only if it can get there from one face, as in mercury "
        "porosimetry. That gives the critical throat and the capillary-pressure curve.",
    .examples = "morph-granulometry --voxel 5.345um --table sizes.csv --map sizes.tif rock.tif\n"
                "morph-segment scan.tif | morph-granulometry --phase solid\n"
                "morph-granulometry --along z labels.nrrd\n"
                "morph-granulometry --intrusion x --table curve.csv labels.nrrd",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true,
};

static double pressure_at(const morph_region *region, double diameter) {
    const int dimensions = morph_header_dimensions(morph_region_header(region));
    return morph_capillary_pressure(diameter * voxel, surface_tension, contact_angle * M_PI / 180,
                                    dimensions);
}

typedef struct {
    morph_region region;
    morph_sizes sizes;
} study;

static void write_distribution(morph_csv *csv, const void *context) {
    const morph_sizes *sizes = &((const study *)context)->sizes;
    const double total = (double)sizes->total, scale = morph_length_scale(voxel, 1).factor;
    morph_csv_header(csv, (const char *[]){"diameter", "fraction", "cumulative", NULL});
    double held = 0;
    for (int64_t i = 0; i < sizes->count; i++) {
        const double voxels = (double)sizes->voxels[i];
        held += voxels;
        morph_csv_row(csv, (double[]){sizes->diameter[i] * scale, voxels / total, held / total}, 3);
    }
}

static void write_intrusion(morph_csv *csv, const void *context) {
    const study *found = context;
    const double total = (double)morph_region_voxels(&found->region);
    morph_csv_header(csv, (const char *[]){"diameter", "fraction", "saturation", "pressure", NULL});
    double held = 0;
    for (int64_t i = found->sizes.count - 1; i >= 0; i--) {
        const double diameter = found->sizes.diameter[i], voxels = (double)found->sizes.voxels[i];
        held += voxels;
        morph_csv_row(csv,
                      (double[]){diameter * morph_length_scale(voxel, 1).factor, voxels / total,
                                 held / total, pressure_at(&found->region, diameter)},
                      4);
    }
}

static void measure_chords(morph_result *result, study *found) {
    double cut = 0;
    cli_check_input(morph_chord_lengths(&found->region, chord_axis, &found->sizes, &cut));
    morph_chords_describe(&found->sizes, cut, voxel, result);
}

static void measure_intrusion(morph_result *result, study *found) {
    double critical = 0;
    cli_check_input(morph_intrusion(&found->region, intrusion_axis, reverse, cli_progress(),
                                    &found->sizes, &critical));
    morph_sizes_describe(&found->sizes, voxel, result);
    morph_result_number(result, "reached_fraction",
                        (double)found->sizes.total / (double)morph_region_voxels(&found->region),
                        "1");
    morph_result_length(result, "critical_diameter", critical, voxel, 1);
    morph_result_number(result, "breakthrough_pressure", pressure_at(&found->region, critical),
                        "Pa");
    if (critical == 0)
        morph_result_note(result, "no path joins the two %s faces",
                          morph_axis_names[intrusion_axis]);
    if (voxel == 0)
        morph_result_note(result, "pressures need the voxel size; give it with --voxel");
}

static void write_map(morph_volume *map) {
    const morph_scale scale = morph_length_scale(voxel, 1);
    float *size = map->data;
    for (int64_t i = morph_header_voxels(&map->header) - 1; i >= 0; i--)
        size[i] *= (float)scale.factor;
    cli_check(morph_header_set_note(&map->header, "quantity",
                                    chord_axis < 0 ? "diameter" : "chord length"));
    cli_check(morph_header_set_note(&map->header, "unit", scale.unit));
    cli_write_volume(map_path, map);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (chord_axis >= 0 && intrusion_axis >= 0)
        cli_usage_error("--along and --intrusion are different measurements; give one");
    if (intrusion_axis < 0 &&
        (reverse || cli_given("--surface-tension") || cli_given("--contact-angle")))
        cli_usage_error(
            "--reverse and the fluid's properties describe an intrusion; add --intrusion AXIS");
    cli_place_outputs((const char **[]){&table_path, &map_path}, 2);
    if (map_path)
        cli_check_volume_path(map_path);

    morph_labels labels;
    study found;
    cli_read_region(&labels, &found.region);
    if (chord_axis >= 0)
        voxel = labels.volume.header.voxel_size[chord_axis];
    else
        cli_check_input(morph_header_cubic_voxel(&labels.volume.header, &voxel));
    morph_result *result = cli_region_result(&found.region);
    if (chord_axis >= 0) {
        measure_chords(result, &found);
    } else if (intrusion_axis >= 0) {
        measure_intrusion(result, &found);
    } else {
        cli_check_input(morph_local_thickness(&found.region, cli_progress(), &found.sizes));
        morph_sizes_describe(&found.sizes, voxel, result);
    }
    if (map_path)
        write_map(&found.sizes.map);
    cli_write_csv(table_path, intrusion_axis >= 0 ? write_intrusion : write_distribution, &found);
    cli_finish_result(result);
    morph_sizes_release(&found.sizes);
    morph_labels_release(&labels);
    return 0;
}
