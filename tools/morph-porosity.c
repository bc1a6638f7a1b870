#include "libmorph/image/grey_porosity.h"
#include "libmorph/morphology/extent.h"
#include "libmorph/morphology/porosity.h"
#include "libmorph/result/csv.h"
#include "tools/cli/checks.h"

static morph_grey_porosity_options grey;
static bool from_histogram;
static int profile_axis = -1, major_phase = -1;
static const char *curve_path;

static const char *const major_phases[] = {"pore", "solid", NULL};

static const cli_option options[] = {
    {"--profile", "AXIS", "the porosity of each layer across this axis, as CSV",
     CLI_CHOICE(&profile_axis, morph_axis_names), .makes_output = CLI_TABLE},
    {"--histogram", NULL, "estimate the porosity of a grey scan from its histogram",
     CLI_FLAG(&from_histogram)},
    {"--curve", "FILE", "with --histogram: write the histogram and the porosity curve as CSV",
     CLI_WRITES(&curve_path, CLI_TABLE), .may_print = true, .unrecorded = true},
    {"--major", "PHASE", "with --histogram: the phase of the main peak, if not the more common one",
     CLI_CHOICE(&major_phase, major_phases)},
    {"--minor-level", "GREY",
     "with --histogram: the grey value of the other phase when pure, if not the end of the scale",
     CLI_NUMBER(&grey.minor_level, "1", -1e300, 1e300)},
    {"--bright-pores", NULL, "with --histogram: pore is brighter than solid",
     CLI_FLAG(&grey.bright_pores)},
    {0}};

static const cli_tool tool = {
    .name = "morph-porosity",
    .summary = "total, open and closed porosity, percolation and profiles",
    .description =
        "Pore voxels are joined by faces. Open pores touch the outside or a face of the box; an "
        "axis percolates "
        "if one cluster touches both of its faces.\n"
        "--histogram needs no threshold: it reads each grey value as a mixture of pore and solid "
        "(Taud et al. 2005), and assumes that the far end of the grey scale is the pure minor "
        "phase.",
    .examples = "morph-segment scan.tif | morph-porosity\n"
                "morph-porosity --profile z labels.nrrd -o profile.csv\n"
                "morph-porosity --histogram --curve curve.csv scan.tif",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true};

static void check_usage(void) {
    if (!from_histogram &&
        (curve_path || major_phase >= 0 || grey.has_minor_level || grey.bright_pores))
        cli_usage_error("--curve, --major, --minor-level and --bright-pores are for grey scans; "
                        "add --histogram");
    if (from_histogram && (profile_axis >= 0 || cli.labels.pore))
        cli_usage_error("--profile and --pore are for labels; leave them or --histogram out");
}

static void write_curve(const morph_bins *bins, const morph_grey_porosity *found) {
    morph_output output;
    cli_check(morph_output_open(curve_path, &output));
    morph_csv csv = {.file = output.file};
    morph_csv_header(&csv, (const char *[]){"grey", "voxels", "porosity", NULL});
    for (int i = 0; i < MORPH_BINS; i++) {
        morph_csv_number(&csv, bins->origin + i * bins->width);
        morph_csv_integer(&csv, bins->voxels[i]);
        morph_csv_number(&csv, found->curve[i]);
        morph_csv_end_row(&csv);
    }
    cli_check(morph_output_close(&output, NULL));
}

static void estimate_from_histogram(void) {
    morph_reader *reader = cli_open_input();
    morph_slices *slices;
    morph_histogram histogram;
    cli_check(morph_slices_of_reader(reader, &slices));
    cli_mask_slices(&slices);
    cli_scan_checks checks = cli_watch_scan(slices);
    checks.automatic = true;
    cli_check(morph_histogram_count(slices, cli_progress(), &histogram));
    if (histogram.levels == 2 || morph_header_names_phases(morph_reader_header(reader)))
        cli_check_input(
            morph_fail(MORPH_BAD_DATA, "this volume is already segmented; leave out --histogram"));
    const morph_bins bins = morph_histogram_bins(&histogram);
    morph_grey_porosity found;
    cli_check_input(morph_grey_porosity_find(&bins, &grey, &found));
    morph_result *remarks = morph_result_create();
    morph_histogram_warn(&histogram, NULL, remarks);
    cli_pass_warnings(remarks);
    cli_check_scan(&checks);
    if (curve_path)
        write_curve(&bins, &found);

    morph_result *result = cli_result(morph_reader_header(reader));
    morph_result_number(result, "porosity", found.porosity, "1");
    morph_result_text(result, "major_phase", major_phases[!found.major_is_pore]);
    morph_result_number(result, "major_level", found.major_level, "1");
    morph_result_number(result, "minor_level", found.minor_level, "1");
    if (!grey.has_minor_level)
        morph_result_note(
            result, "this takes the grey value %g for pure %s; if it is not, give --minor-level",
            found.minor_level, major_phases[found.major_is_pore]);
    cli_print_result(result);
    morph_histogram_release(&histogram);
    morph_slices_close(slices);
    morph_reader_close(reader);
}

/* With more than two phases, each solid gets a column too. */
static void write_profile(const morph_labels *labels, const double *shares) {
    const morph_header *header = &labels->volume.header;
    const int phases = labels->phases.count, columns = phases > 2 ? phases : 1;
    const morph_scale scale = morph_length_scale(header->voxel_size[profile_axis], 1);
    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    morph_csv csv = {.file = output.file};
    morph_csv_text(&csv, "layer");
    morph_csv_text(&csv, header->voxel_size[0] > 0 ? "position" : "position_voxels");
    for (int p = 0; p < columns; p++)
        morph_csv_text(&csv, p == MORPH_PORE ? "porosity" : labels->phases.phase[p].name);
    morph_csv_end_row(&csv);
    for (int64_t layer = 0; layer < header->size[profile_axis]; layer++) {
        morph_csv_integer(&csv, layer);
        morph_csv_number(&csv, ((double)layer + 0.5) * scale.factor);
        morph_csv_row(&csv, shares + layer * phases, columns);
    }
    cli_check(morph_output_close(&output, NULL));
}

static morph_result *describe(const morph_labels *labels) {
    morph_porosity porosity;
    cli_check_input(morph_porosity_measure(labels, &porosity));
    const bool present[3] = {true, true, morph_header_dimensions(&labels->volume.header) == 3};
    const double *spanning = porosity.percolating;
    morph_result *result = cli_result(&labels->volume.header);
    morph_result_number(result, "porosity", porosity.total, "1");
    morph_result_number(result, "open_porosity", porosity.open, "1");
    morph_result_number(result, "closed_porosity", porosity.closed, "1");
    morph_result_axis_flags(result, "percolates",
                            (bool[]){spanning[0] > 0, spanning[1] > 0, spanning[2] > 0}, present);
    morph_result_axes(result, "percolating_porosity", spanning, present, "1");
    morph_result_integer(result, "pore_clusters", porosity.clusters);
    for (int p = 0; p < labels->phases.count; p++)
        if (p != morph_phases_outside(&labels->phases))
            morph_result_member(result, "fractions", labels->phases.phase[p].name,
                                morph_phases_fraction(&labels->phases, p), "1");
    morph_extent extent;
    cli_check(morph_extent_measure(labels, NULL, &extent));
    morph_phases_describe_sample(&labels->phases, result);
    if (morph_phases_sample_share(&labels->phases) < 1)
        morph_result_axis_flags(result, "sample.prism",
                                (bool[]){morph_extent_is_prism(&extent, 0),
                                         morph_extent_is_prism(&extent, 1),
                                         morph_extent_is_prism(&extent, 2)},
                                present);
    return result;
}

static void print_profile(const morph_labels *labels) {
    const int64_t layers = labels->volume.header.size[profile_axis], phases = labels->phases.count;
    morph_pool pool = {0};
    double *shares = MORPH_NEW(&pool, double, (layers * phases));
    cli_check(morph_pool_check(&pool));
    morph_porosity_profile(labels, profile_axis, shares);
    if (cli.json) {
        morph_result *result = describe(labels);
        for (int64_t layer = 0; layer < layers; layer++)
            shares[layer] = shares[layer * phases];
        morph_result_text(result, "profile_axis", morph_axis_names[profile_axis]);
        morph_result_numbers(result, "profile", shares, (int)layers, "1");
        cli_print_result(result);
    } else {
        write_profile(labels, shares);
    }
    morph_pool_release(&pool);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    grey.has_minor_level = cli_given("--minor-level");
    grey.major = major_phase < 0 ? MORPH_MAJOR_AUTO : MORPH_MAJOR_PORE + major_phase;
    check_usage();
    if (from_histogram) {
        estimate_from_histogram();
        return 0;
    }
    morph_labels labels;
    cli_read_labels(&labels);
    if (profile_axis >= 0)
        print_profile(&labels);
    else
        cli_print_result(describe(&labels));
    morph_labels_release(&labels);
    return 0;
}
