#include "libmorph/core/text.h"
#include "libmorph/morphology/correlation.h"
#include "libmorph/morphology/orientation.h"
#include "libmorph/morphology/sample_clusters.h"
#include "libmorph/morphology/surface.h"
#include "tools/cli/region.h"

#include <math.h>

static bool periodic;
static const char *correlation_path, *clusters_path;
static morph_length reach = {.value = 64};
static double voxel;
static int dimensions;

static const cli_option options[] = {
    {CLI_INCLUDE(cli_region_options)},
    {"--periodic", NULL, "join opposite faces of the box", CLI_FLAG(&periodic)},
    {"--correlation", "FILE",
     "write the two-point probability as CSV; - prints it in place of the result",
     CLI_WRITES(&correlation_path, CLI_TABLE), .may_print = true, .unrecorded = true},
    {"--reach", "L", "longest distance of the correlation (default 64 voxels); 0 leaves it out",
     CLI_LENGTH(&reach)},
    {"--clusters", "FILE", "write the size of every cluster as CSV",
     CLI_WRITES(&clusters_path, CLI_TABLE), .may_print = true, .unrecorded = true},
    {0}};

static const cli_tool tool = {
    .name = "morph-measure",
    .summary = "measure surface, curvature, topology, correlation and orientation",
    .description =
        "Describes the shape of one phase. The specific surface is per volume of the "
        "whole sample and free of staircase bias. The Euler number and the clusters take "
        "voxels as joined by their faces. The orientation tensor comes with the least "
        "rotation that would line the sample up with the axes.",
    .examples =
        "morph-measure --voxel 5.345um rock.tif\n"
        "morph-segment fibres.tif | morph-measure --phase solid --clusters fibres.csv\n"
        "morph-grf --size 128 --porosity 0.3 | morph-measure --periodic --correlation s2.csv",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true,
};

/* Returns the radius of fibres that would have this surface. */
static double add_surface(morph_result *result, const morph_region *region) {
    morph_surface surface;
    cli_check(morph_surface_measure(region, periodic, &surface));
    morph_surface_describe(&surface, region, voxel, result);
    return morph_surface_fibre_radius(&surface, region);
}

static void write_clusters(morph_csv *csv, const void *context) {
    const morph_clusters *clusters = context;
    morph_csv_header(csv, (const char *[]){"cluster", "volume", "diameter", "open", NULL});
    for (int32_t i = 0; i < clusters->count; i++) {
        const morph_cluster *cluster = &clusters->cluster[i];
        const double volume =
            (double)cluster->voxels * morph_length_scale(voxel, dimensions).factor;
        const double diameter = pow(2 * dimensions * volume / M_PI, 1.0 / dimensions);
        morph_csv_row(
            csv, (double[]){i + 1, volume, diameter, morph_cluster_is_open(cluster, dimensions)},
            4);
    }
}

static void add_clusters(morph_result *result, const morph_region *region,
                         morph_clusters *clusters) {
    cli_check(morph_region_clusters(region, periodic, clusters));
    const double total = (double)morph_region_voxels(region);
    double largest = 0, spanning[3] = {0};
    for (int32_t i = 0; i < clusters->count; i++) {
        const morph_cluster *cluster = &clusters->cluster[i];
        largest = fmax(largest, (double)cluster->voxels);
        for (int axis = 0; axis < 3; axis++)
            if (periodic ? cluster->wraps >> axis & 1 : morph_cluster_spans(cluster, axis))
                spanning[axis] += (double)cluster->voxels / total;
    }
    morph_result_integer(result, "clusters.count", clusters->count);
    morph_result_length(result, "clusters.mean_volume", total / clusters->count, voxel, dimensions);
    morph_result_number(result, "clusters.largest_fraction", largest / total, "1");
    morph_result_axes(result, "clusters.spanning_fraction", spanning,
                      (bool[]){true, true, dimensions == 3}, "1");
}

static void write_correlation(morph_csv *csv, const void *context) {
    const morph_correlation *correlation = context;
    morph_csv_header(csv, (const char *[]){"distance", "x", "y", "z", "radial", NULL});
    for (int64_t r = 0; r < correlation->lags; r++) {
        morph_csv_number(csv, (double)r * morph_length_scale(voxel, 1).factor);
        for (int curve = 0; curve < MORPH_CURVES; curve++)
            morph_csv_number(csv, correlation->probability[curve][r]);
        morph_csv_end_row(csv);
    }
}

static void add_correlation(morph_result *result, const morph_region *region,
                            morph_correlation *correlation) {
    double voxels = 0, lengths[3];
    cli_check_input(morph_length_in_voxels(reach, voxel, &voxels));
    cli_check(morph_error_context(morph_correlation_measure(region, periodic,
                                                            llround(fmin(voxels, MORPH_MAX_SIDE)),
                                                            correlation),
                                  "the correlation, which --reach 0 leaves out"));
    const morph_scale scale = morph_length_scale(voxel, 1);
    for (int axis = 0; axis < dimensions; axis++) {
        lengths[axis] = correlation->length[axis] * scale.factor;
        if (isnan(lengths[axis]))
            morph_result_note(
                result,
                "along %s the correlation does not fall to 1/e within --reach or half the box",
                morph_axis_names[axis]);
    }
    morph_result_axes(result, "correlation_length", lengths, (bool[]){true, true, dimensions == 3},
                      scale.unit);
    morph_result_length(result, "radial_correlation_length", correlation->length[MORPH_RADIAL],
                        voxel, 1);
}

static void add_orientation(morph_result *result, const morph_region *region, double radius) {
    morph_tensor tensor, directions;
    double values[3];
    cli_check(morph_orientation_tensor(region, periodic, radius, &tensor));
    if (isnan(tensor.entry[0][0]))
        return;
    morph_tensor_principal(&tensor, values, &directions);
    morph_result_tensor(result, "orientation.tensor", &tensor, "1");
    morph_result_numbers(result, "orientation.principal_values", values, dimensions, "1");
    morph_result_tensor(result, "orientation.principal_directions", &directions, "1");
    const morph_alignment turn = morph_orientation_alignment(&tensor);
    morph_result_numbers(result, "alignment.axis", turn.axis, 3, "1");
    morph_result_number(result, "alignment.degrees", turn.angle * 180 / M_PI, "1");
    morph_result_tensor(result, "alignment.matrix", &turn.matrix, "1");
    char command[128] = "morph-resample";
    for (int axis = dimensions == 3 ? 0 : 2; axis < 3; axis++)
        morph_text_append(command, sizeof command, " --rotate %s=%.2f", morph_axis_names[axis],
                          turn.steps[axis] * 180 / M_PI);
    morph_result_text(result, "alignment.command", command);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    cli_place_outputs((const char **[]){&correlation_path, &clusters_path}, 2);
    if (correlation_path && reach.value == 0)
        cli_usage_error("--reach 0 leaves no correlation to write; give a longer reach");

    morph_labels labels;
    morph_region region;
    cli_read_region(&labels, &region);
    cli_check_input(morph_header_cubic_voxel(&labels.volume.header, &voxel));
    dimensions = morph_header_dimensions(&labels.volume.header);
    morph_result *result = cli_region_result(&region);
    morph_clusters clusters;
    morph_correlation correlation = {0};
    morph_progress_report(cli_progress(), "measuring", 0, NAN);
    const double radius = add_surface(result, &region);
    add_clusters(result, &region, &clusters);
    morph_progress_report(cli_progress(), "measuring", 0.2, NAN);
    if (reach.value > 0)
        add_correlation(result, &region, &correlation);
    morph_progress_report(cli_progress(), "measuring", 0.8, NAN);
    add_orientation(result, &region, radius);
    if (isnan(radius))
        morph_result_note(result, "the phase %s, so it has no surface",
                          morph_region_voxels(&region) ? "fills the volume" : "is empty");
    cli_write_csv(clusters_path, write_clusters, &clusters);
    cli_write_csv(correlation_path, write_correlation, &correlation);
    cli_finish_result(result);
    morph_correlation_release(&correlation);
    morph_clusters_release(&clusters);
    morph_labels_release(&labels);
    return 0;
}
