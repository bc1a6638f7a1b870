#include "tools/cli/cases.h"

#include "tools/cli/cli_private.h"

enum { MOST_FILES = 8 };

static cli_texts overrides;
static const char *profiles_path, *history_path, *summary_path;
static morph_output files[MOST_FILES];
static int file_count;
static FILE *summary_file;

const cli_option cli_case_options[] = {
    {"--set", "SECTION.KEY=VALUE",
     "replace a key of the case, or with no VALUE remove it; [material oak] is material.oak",
     CLI_TEXTS(&overrides)},
    {"--profiles", "FILE", "write the fields at every node, as CSV",
     CLI_WRITES(&profiles_path, CLI_TABLE), .unrecorded = true},
    {"--history", "FILE", "write contents, surface fluxes and balances against time, as CSV",
     CLI_WRITES(&history_path, CLI_TABLE), .unrecorded = true},
    {"--summary", "FILE", "write the totals, as JSON; --json prints them in place of the probes",
     CLI_WRITES(&summary_path, CLI_JSON), .unrecorded = true},
    {0},
};

FILE *cli_case_table(const char *path) {
    if (!path)
        return NULL;
    morph_output *output = &files[file_count];
    cli_check(morph_output_open(path, output));
    for (int i = 0; i < file_count; i++)
        if (files[i].file == output->file)
            cli_usage_error("two outputs go to %s; name a file for each", output->name);
    file_count++;
    return output->file;
}

morph_slab_run cli_start_case(void) {
    morph_slab_run run = {.path = cli.input,
                          .overrides = overrides.text,
                          .override_count = overrides.count,
                          .progress = cli_progress()};
    if (!cli.json)
        run.probes = cli_case_table(cli.output ? cli.output : "-");
    run.profiles = cli_case_table(profiles_path);
    run.history = cli_case_table(history_path);
    summary_file = cli_case_table(summary_path);
    return run;
}

void cli_finish_case(morph_error *error, morph_result *summary) {
    cli_progress_clear();
    if (!error && summary_file)
        error = morph_result_write_json(summary, summary_file);
    for (int i = 0; !error && i < file_count; i++)
        error = morph_output_flush(&files[i]);
    for (int i = 0; i < file_count; i++)
        error = morph_output_close(&files[i], error);
    if (!error && cli.json) {
        cli_print_result(summary);
        return;
    }
    for (int i = 0; !error && morph_result_warning(summary, i); i++)
        cli_warn("%s", morph_result_warning(summary, i));
    morph_result_free(summary);
    cli_check(error);
}
