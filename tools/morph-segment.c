#include "libmorph/core/text.h"
#include "libmorph/image/comparison.h"
#include "libmorph/image/grow.h"
#include "libmorph/sample/find.h"
#include "tools/cli/checks.h"

#include <math.h>
#include <string.h>

static morph_segment_options segment;
static cli_numbers thresholds;
static int method = -1, nan_phase = -1;
static int64_t phases = 2;
static double porosity;
static const char *names;
static morph_found_sample sample;
static bool compare, find_sample, grow;

static const char *const nan_phases[] = {"pore", "solid", NULL};

static const cli_option options[] = {
    {"--method", "NAME", "how to find the threshold, otsu unless given",
     CLI_CHOICE(&method, morph_threshold_methods)},
    {"--threshold", "T[,T...]", "pore is at most T; more thresholds, rising, give more phases",
     CLI_NUMBERS(&thresholds, "1")},
    {"--porosity", "P", "take the threshold that comes closest to this porosity",
     CLI_NUMBER(&porosity, "1", 0, 1)},
    {"--phases", "N", "split into N phases by multi-level Otsu",
     CLI_INTEGER(&phases, 2, MORPH_MAX_THRESHOLDS + 1)},
    {"--names", "A,B...", "names of the phases, from the pore on", CLI_TEXT(&names)},
    {"--bright-pores", NULL, "pore is the brightest class, not the darkest",
     CLI_FLAG(&segment.bright_pores)},
    {"--nan", "PHASE", "what NaN voxels become; without this they are refused",
     CLI_CHOICE(&nan_phase, nan_phases)},
    {"--grow", NULL,
     "grow the phases from sure seeds up to the strongest edge, which leaves no false film of a "
     "middle phase and no specks; holds the volume",
     CLI_FLAG(&grow)},
    {"--find-sample", NULL,
     "label what surrounds the sample \"outside\", and leave it out of the histogram; a volume of "
     "labels keeps them, unless a way to threshold it is given",
     CLI_FLAG(&find_sample)},
    {"--compare", NULL, "print every method's threshold and porosity, and write no volume",
     CLI_FLAG(&compare), .makes_output = CLI_RESULT},
    {0}};

static const cli_tool tool = {
    .name = "morph-segment",
    .summary = "turn a grey scan into pore and solid labels",
    .description =
        "Label 0, the pore, is every voxel at or below the threshold. The methods are ImageJ's, on "
        "one histogram of the whole stack in 256 bins; data of more than 8 bits is binned between "
        "its extremes, without a few far outliers. The thresholds go into the header, where "
        "morph-info shows them.\n"
        "A fixed threshold streams. The other ways, and --find-sample, read a file more than once, "
        "and hold piped input in memory.",
    .examples = "morph-segment --compare scan.tif\n"
                "morph-segment --method moments scan.tif -o labels.nrrd\n"
                "morph-segment --find-sample core.tif | lbm-flow --axis z\n"
                "morph-segment --threshold 89 --voxel 1.3um scan.tif | lbm-flow\n"
                "morph-segment --phases 3 --names pore,binder,grain scan.tif -o labels.tif",
    .options = options,
    .input = CLI_VOLUME,
    .output = CLI_VOXELS,
    .prints_result = true};

static void check_usage(void) {
    const bool other_method =
        method >= 0 && !(phases > 2 && strcmp(morph_threshold_methods[method], "otsu") == 0);
    if (other_method + (thresholds.count > 0) + cli_given("--porosity") + (phases > 2) + compare >
        1)
        cli_usage_error(
            "give only one of --method, --threshold, --porosity, --phases and --compare");
    if (thresholds.count > MORPH_MAX_THRESHOLDS)
        cli_usage_error("give at most %d thresholds", MORPH_MAX_THRESHOLDS);
    if (grow && (compare || cli_given("--porosity")))
        cli_usage_error("--grow uses thresholds only for its seeds; drop --compare and --porosity");
    if (cli.json && !compare)
        cli_usage_error("the output is a volume, not JSON; add --compare for the table of methods");
}

static void take_names(morph_pool *pool) {
    char *rest = morph_pool_format(pool, "%s", names);
    cli_check(morph_pool_check(pool));
    for (int label = 0; label <= segment.count; label++) {
        const char *name = segment.name[label] = strsep(&rest, ",");
        if (!name || (label == segment.count && rest))
            cli_usage_error("--names: there are %d phases; give one name for each",
                            segment.count + 1);
        if (!*name || strlen(name) >= MORPH_PHASE_NAME_SIZE)
            cli_usage_error("--names: give each name 1 to %d bytes", MORPH_PHASE_NAME_SIZE - 1);
        if (strcmp(name, MORPH_OUTSIDE_NAME) == 0 &&
            (find_sample || cli.mask_path || cli.labels.outside))
            cli_usage_error("--names: '%s' is what lies around the sample; give another", name);
        for (int other = 0; other < label; other++)
            if (strcmp(name, segment.name[other]) == 0)
                cli_usage_error("--names: '%s' is there twice; give each phase its own", name);
    }
}

static void print_comparison(morph_slices *slices, const morph_histogram *histogram) {
    morph_comparison comparison;
    cli_check_input(morph_comparison_make(histogram, segment.bright_pores, &comparison));
    morph_result *remarks = morph_result_create();
    morph_histogram_warn(histogram, NULL, remarks);
    cli_pass_warnings(remarks);
    if (cli.json) {
        morph_result *result = cli_result(morph_slices_header(slices));
        morph_comparison_describe(&comparison, result);
        if (find_sample)
            morph_result_text(result, "sample", sample.description);
        cli_print_result(result);
        return;
    }
    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    if (cli.output && morph_text_ends_with(cli.output, ".csv"))
        morph_comparison_write_csv(&comparison, output.file);
    else
        morph_comparison_write_text(&comparison, output.file);
    cli_check(morph_output_close(&output, NULL));
}

static void choose_thresholds(morph_histogram *histogram) {
    if (histogram->levels <= phases) /* Each is a phase, however rare. */
        histogram->outliers = 0;
    const morph_bins bins = morph_histogram_bins(histogram);
    const char *name = method < 0 ? "otsu" : morph_threshold_methods[method];
    int bin[MORPH_MAX_THRESHOLDS];
    cli_check_input(phases > 2 ? morph_threshold_multilevel(&bins, segment.count, bin)
                               : morph_threshold_find(&bins, name, bin));
    for (int k = 0; k < segment.count; k++)
        segment.threshold[k] = bins.top[bin[k]];
    if (cli_given("--porosity"))
        segment.threshold[0] =
            morph_histogram_quantile(histogram, segment.bright_pores ? 1 - porosity : porosity);
}

static void report(const morph_segment_summary *summary, const morph_header *header) {
    const double reached =
        (double)summary->voxels[0] / (double)(morph_header_voxels(header) - summary->masked);
    cli_progress_remark("threshold %s, porosity %.4f", morph_header_note(header, "threshold"),
                        reached);
    morph_result *remarks = morph_result_create();
    morph_segment_warn(summary, header, cli_given("--porosity") ? porosity : NAN, remarks);
    cli_pass_warnings(remarks);
}

/* Doubts that are known by now go into the header. */
static void write_labels(morph_slices *slices, const morph_doubts *doubts) {
    morph_header header = *morph_slices_header(slices);
    if (find_sample)
        cli_check(morph_header_set_note(&header, "sample", sample.description));
    if (doubts)
        cli_record_doubts(doubts, &header);
    cli_check(morph_slices_write(slices, cli_open_writer(cli.output, &header), cli_progress()));
}

static void mask_sample(morph_slices **slices) {
    cli_mask_slices(slices);
    if (!find_sample)
        return;
    cli_check(morph_find_sample(*slices, NULL, cli_progress(), &sample));
    if (sample.mask)
        morph_slices_set_mask(*slices, sample.mask);
    cli_progress_remark("sample: %s", sample.description);
}

/* Two values without names get the labels 0 and 1, as they do without --find-sample. */
static bool keeps_labels(morph_slices *slices) {
    if (!find_sample || method >= 0 || thresholds.count || cli_given("--porosity") ||
        cli_given("--phases") || names || segment.bright_pores || compare || grow)
        return false;
    morph_phases found;
    cli_check(morph_slices_allow_any_order(slices));
    cli_check(morph_slices_phases(slices, &cli.labels, &found));
    return found.count > 2 ||
           (found.count > 0 &&
            (cli.labels.pore || morph_header_names_phases(morph_slices_header(slices))));
}

static void mark_labels(morph_slices **slices) {
    cli_repeat_doubts(morph_slices_header(*slices));
    cli_require_marked(slices);
    cli_check(morph_slices_allow_any_order(*slices));
    mask_sample(slices);
    cli.labels.mask = sample.mask;
    cli_require_marked(slices);
    write_labels(*slices, NULL);
}

static void segment_greys(morph_slices **slices) {
    if (cli.labels.pore)
        cli_usage_error("--pore picks among labels, and this tool reads grey values; for pores "
                        "that are brighter than the solid give --bright-pores");
    const bool fixed = thresholds.count > 0;
    if (!fixed && !compare)
        cli_check(morph_slices_allow_any_order(*slices));
    mask_sample(slices);
    cli_scan_checks checks = cli_watch_scan(*slices);
    checks.segment = compare ? NULL : &segment;
    checks.automatic = !fixed && !cli_given("--porosity");
    morph_histogram histogram = {0};
    if (!fixed) {
        cli_check(morph_histogram_count(*slices, cli_progress(), &histogram));
        if (!compare)
            choose_thresholds(&histogram);
        cli_check_scan(&checks);
    }
    if (compare) {
        print_comparison(*slices, &histogram);
    } else {
        morph_segment_summary summary;
        if (grow)
            cli_check(morph_slices_grow(slices, &segment, !fixed && method < 0, cli_progress()));
        cli_check(morph_slices_segment(slices, &segment, &summary));
        write_labels(*slices, fixed ? NULL : &checks.doubts);
        if (fixed)
            cli_check_scan(&checks);
        report(&summary, morph_slices_header(*slices));
    }
    morph_histogram_release(&histogram);
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    check_usage();
    segment.count = thresholds.count ? thresholds.count : (int)phases - 1;
    segment.nan = nan_phase < 0 ? MORPH_NAN_REFUSED : MORPH_NAN_PORE + nan_phase;
    segment.unchecked = true;
    memcpy(segment.threshold, thresholds.value, sizeof segment.threshold);
    morph_pool pool = {0};
    if (names)
        take_names(&pool);
    morph_reader *reader = cli_open_input();
    if (!compare)
        cli_check_volume_path(cli.output);

    morph_slices *slices;
    cli_check(morph_slices_of_reader(reader, &slices));
    (keeps_labels(slices) ? mark_labels : segment_greys)(&slices);
    morph_slices_close(slices);
    morph_mask_free(sample.mask);
    morph_reader_close(reader);
    morph_pool_release(&pool);
    return 0;
}
