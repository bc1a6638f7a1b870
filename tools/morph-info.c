#include "libmorph/image/survey.h"
#include "libmorph/morphology/extent.h"
#include "tools/cli/checks.h"
#include "tools/cli/files.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static bool header_only, files_only;

static const cli_option options[] = {
    {"--header", NULL, "describe the header alone, without reading a file's voxels",
     CLI_FLAG(&header_only)},
    {"--files", NULL, "print only the names of the files that the volume is read from",
     CLI_FLAG(&files_only)},
    {0}};

static const cli_tool tool = {
    .name = "morph-info",
    .summary = "describe a volume",
    .description = "Shows the size, type, voxel size and range of a volume, and the commands that "
                   "made it. For labels it counts the voxels of each phase.",
    .examples = "morph-info scan.tif\n"
                "morph-info --header slices/\n"
                "morph-info --raw 500x500x800:u16 --json scan.raw",
    .options = options,
    .input = CLI_VOLUME,
    .prints_result = true,
};

static void describe_header(morph_result *result, const morph_header *header) {
    morph_result_integers(result, "size", header->size, 3);
    morph_result_integer(result, "voxels", morph_header_voxels(header));
    morph_result_text(result, "type", morph_type_names[header->type]);
    morph_result_integer(result, "components", header->components);
    if (header->voxel_size[0] > 0)
        morph_result_numbers(result, "voxel_size", header->voxel_size, 3, "m");
    else
        morph_result_number(result, "voxel_size", NAN, "m");
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);) {
        if (strncmp(key, "command_", strlen("command_")) == 0 && !cli.json)
            morph_result_append_text(result, "made_by", value);
        else if (!strcmp(key, "threshold") || !strcmp(key, "quantity") || !strcmp(key, "unit"))
            morph_result_text(result, key, value);
        else if (strcmp(key, "sample") == 0)
            morph_result_text(result, "sample.found", value);
    }
}

static void describe_phases(morph_result *result, const morph_phases *phases) {
    for (int p = 0; p < phases->count; p++) {
        const morph_phase *phase = &phases->phase[p];
        char key[64];
        const int stem = snprintf(key, sizeof key, "labels.%" PRId64 ".", phase->label);
        snprintf(key + stem, sizeof key - (size_t)stem, "name");
        morph_result_text(result, key, phase->name);
        snprintf(key + stem, sizeof key - (size_t)stem, "voxels");
        morph_result_integer(result, key, phase->voxels);
        snprintf(key + stem, sizeof key - (size_t)stem, "fraction");
        if (p != morph_phases_outside(phases))
            morph_result_number(result, key, morph_phases_fraction(phases, p), "1");
    }
    morph_phases_describe_sample(phases, result);
}

static void describe_values(morph_result *result, morph_reader *reader) {
    const morph_header *header = morph_reader_header(reader);
    const char *unit = morph_header_note(header, "unit") ? morph_header_note(header, "unit") : "1";
    morph_slices *slices;
    morph_survey survey;
    cli_check(morph_slices_of_reader(reader, &slices));
    const bool marks = cli.mask_path || cli.labels.outside;
    if (marks && !cli_mark_slices(&slices)) {
        cli_mask_slices(&slices);
        cli.labels = (morph_label_options){0};
    }
    cli_scan_checks checks = cli_watch_scan(slices);
    cli_check(morph_slices_survey(slices, &cli.labels, cli_progress(), &survey));
    cli_check_pore(&survey.phases, morph_slices_header(slices));
    checks.phases = &survey.phases;
    cli_check_scan(&checks);
    morph_slices_close(slices);
    morph_result_number(result, "min", survey.min, unit);
    morph_result_number(result, "max", survey.max, unit);
    morph_result_number(result, "mean", survey.mean, unit);
    if (header->components > 1)
        morph_result_numbers(result, "component_means", survey.component_mean, header->components,
                             unit);
    if (morph_type_is_real(header->type)) {
        morph_result_integer(result, "nan_values", survey.nan_values);
        morph_result_integer(result, "infinite_values", survey.infinite_values);
    }
    describe_phases(result, &survey.phases);
    morph_survey_warn(&survey, result);
}

static void print_files(void) {
    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    for (int64_t i = 0; cli_file_read(i); i++)
        fprintf(output.file, "%s\n", cli_file_read(i));
    cli_check(morph_output_close(&output, NULL));
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (files_only && (cli.json || header_only))
        cli_usage_error("--files prints a name on each line; leave out --header and JSON");
    morph_reader *reader = cli_open_input();
    if (files_only) {
        print_files();
        morph_reader_close(reader);
        return 0;
    }
    morph_result *result = cli_result(morph_reader_header(reader));
    describe_header(result, morph_reader_header(reader));
    if (header_only)
        cli_check(morph_reader_finish(reader));
    else
        describe_values(result, reader);
    morph_reader_close(reader);
    cli_print_result(result);
}
