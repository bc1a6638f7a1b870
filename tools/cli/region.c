#include "tools/cli/region.h"

#include "libmorph/core/text.h"
#include "libmorph/morphology/extent.h"
#include "tools/cli/cli_private.h"

#include <string.h>

static cli_texts phase_names;
static bool result_displaced;

const cli_option cli_region_options[] = {{"--phase", "NAME",
                                          "the phase to measure, by name or label (default pore); "
                                          "join several with commas, or repeat it",
                                          CLI_TEXTS(&phase_names)},
                                         {0}};

void cli_read_region(morph_labels *labels, morph_region *region) {
    cli_read_labels(labels);
    cli_check_input(morph_region_named(labels, phase_names.text, phase_names.count, region));
}

morph_result *cli_region_result(const morph_region *region) {
    char name[MORPH_REGION_NAME_SIZE];
    morph_result *result = cli_result(morph_region_header(region));
    morph_result_number(result, "porosity",
                        morph_phases_fraction(&region->labels->phases, MORPH_PORE), "1");
    morph_result_text(result, "phase", morph_region_name(region, name));
    morph_result_number(result, "phase_fraction", morph_region_fraction(region), "1");
    morph_phases_describe_sample(&region->labels->phases, result);
    return result;
}

void cli_place_outputs(const char **paths[], int count) {
    if (cli.output && morph_text_ends_with(cli.output, ".csv") && !*paths[0] && !cli.json) {
        *paths[0] = cli.output;
        cli.output = NULL;
        result_displaced = true;
    }
    for (int i = 0; i < count; i++)
        result_displaced |= *paths[i] && !cli.output && strcmp(*paths[i], "-") == 0;
}

void cli_write_csv(const char *path, void (*write)(morph_csv *csv, const void *context),
                   const void *context) {
    if (!path)
        return;
    cli_progress_clear();
    morph_output output;
    cli_check(morph_output_open(path, &output));
    write(&(morph_csv){.file = output.file}, context);
    cli_check(morph_output_close(&output, NULL));
}

void cli_finish_result(morph_result *result) {
    if (!result_displaced) {
        cli_print_result(result);
        return;
    }
    cli_pass_warnings(result);
}
