/* The options that tools share, and the start of every tool. */
#include "tools/cli/cli_private.h"

#include "libmorph/core/text.h"
#include "libmorph/core/version.h"
#include "tools/cli/files.h"
#include "tools/cli/ranks.h"

#include <omp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

cli_state cli;

static cli_table table;
static morph_pool pool;
static int64_t threads;
static bool wants_help, wants_version;
static int description_format = -1;

static const cli_option volume_options[] = {
    {"--raw", "NXxNYxNZ:TYPE",
     "headerless input; TYPE is u8, i8, u16, i16, u32, i32, f32 or f64; "
     "add :be for big-endian and :skip=N to pass over N bytes",
     CLI_TEXT(&cli.read.raw)},
    {"--voxel", "SIZE", "voxel size, such as 5.345um or 1x1x2.5mm, in place of the file's",
     CLI_VOXEL(cli.read.voxel_size)},
    {"--pore", "VALUE",
     "the label or name that is pore, or several with commas (default: the lowest label)",
     CLI_TEXT(&cli.labels.pore)},
    {"--mask", "FILE", "leave out the voxels that are 0 in this volume, or in this one slice",
     CLI_TEXT(&cli.mask_path)},
    {"--outside", "VALUE",
     "leave out the voxels of this label, name or grey value (or nan), or of several with commas; "
     "a phase named outside needs no option",
     CLI_TEXT(&cli.labels.outside)},
    {"--as-labels", NULL, "take a file with more than 16 distinct values as labels",
     CLI_FLAG(&cli.labels.any_count)},
    {"--channel", "N", "the channel of a colour image or hyperstack, from 1",
     CLI_INTEGER(&cli.read.channel, 1, INT32_MAX)},
    {"--frame", "N", "the time point of a hyperstack, from 1",
     CLI_INTEGER(&cli.read.time, 1, INT32_MAX)},
    {"--dataset", "NAME", "the array to read from a file of several, such as HDF5, MATLAB or Zarr",
     CLI_TEXT(&cli.read.dataset)},
    {"--as-slices", NULL, "take every page of a TIFF as a slice, even a channel or a frame",
     CLI_FLAG(&cli.read.as_slices)},
    {0}};

static const cli_option result_options[] = {{"--json", NULL, "print the result as one JSON object",
                                             CLI_FLAG(&cli.json), .unrecorded = true},
                                            {0}};

static const cli_option common_options[] = {
    {"--output", "FILE", "write to FILE, whose ending picks the format, not to standard output",
     CLI_TEXT(&cli.output), .unrecorded = true, .short_name = "-o"},
    {"--threads", "N", "threads to use (default: all cores, or OMP_NUM_THREADS)",
     CLI_INTEGER(&threads, 1, 1024), .unrecorded = true},
    {"--quiet", NULL, "no progress or warnings on standard error", CLI_FLAG(&cli.quiet),
     .unrecorded = true, .short_name = "-q"},
    {"--help", NULL, "show this help", CLI_FLAG(&wants_help), .short_name = "-h"},
    {"--describe", "FORMAT", "print this help for another reader",
     CLI_CHOICE(&description_format, cli_description_formats)},
    {"--version", NULL, "show the version", CLI_FLAG(&wants_version)},
    {0}};

static bool needs_quotes(const char *word) {
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/%@";
    return !*word || word[strspn(word, plain)];
}

static const char *join_for_shell(const char *name, const char **words) {
    size_t size = strlen(name) + 1;
    for (const char **word = words; *word; word++)
        size += 4 * strlen(*word) + 3;
    char *command = MORPH_NEW(&pool, char, (int64_t)size);
    cli_check(morph_pool_check(&pool));
    char *end = stpcpy(command, name);
    for (; *words; words++) {
        const bool quoted = needs_quotes(*words);
        end = stpcpy(end, quoted ? " '" : " ");
        for (const char *at = *words; *at; at++) {
            if (*at == '\'')
                end = stpcpy(end, "'\\'");
            *end++ = *at;
        }
        end = stpcpy(end, quoted ? "'" : "");
    }
    return command;
}

static void serve_documentation(void) {
    if (!wants_help && description_format < 0 && !wants_version)
        return;
    if (!cli_ranks_is_first()) {
        cli_ranks_finish();
        exit(0);
    }
    if (wants_help)
        cli_print_help(cli.tool, &table);
    else if (description_format >= 0)
        cli_describe(cli.tool, &table, description_format);
    else
        printf("%s (Morphkit) %s\n", cli.tool->name, MORPH_VERSION);
    cli_check(fflush(stdout) == 0 ? NULL : morph_fail_errno("standard output: cannot write"));
    cli_ranks_finish();
    exit(0);
}

static void take_inputs(void) {
    while (cli.inputs[cli.input_count])
        cli.input_count++;
    if (cli.tool->input == CLI_NO_INPUT && cli.input_count > 0)
        cli_usage_error("'%s' is not an option, and this tool reads no input; see --help",
                        cli.inputs[0]);
    if (cli.tool->input != CLI_FILES && cli.input_count > 1)
        cli_usage_error("there are two inputs, '%s' and '%s'; give one, and name an output with -o",
                        cli.inputs[0], cli.inputs[1]);
    cli.input = cli.input_count > 0 && strcmp(cli.inputs[0], "-") != 0 ? cli.inputs[0] : NULL;
    cli.input_name = cli.input ? cli.input : "standard input";
}

void cli_start(const cli_tool *tool, int argc, char **argv) {
    cli.tool = tool;
    cli_ranks_start();
    cli_files_watch();
    /* A file-size limit should be a write error with a message, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
    cli_table_add(&table, tool->options);
    cli_table_add(&table, tool->input == CLI_VOLUME ? volume_options : NULL);
    cli_table_add(&table, tool->prints_result ? result_options : NULL);
    cli_table_add(&table, common_options);

    cli.inputs = MORPH_NEW(&pool, const char *, argc + 1);
    const char **recorded = MORPH_NEW(&pool, const char *, argc + 1);
    cli_check(morph_pool_check(&pool));
    cli_check(cli_table_parse(&table, argc - 1, argv + 1, cli.inputs, recorded));
    serve_documentation();
    take_inputs();
    cli.command = join_for_shell(tool->name, recorded);
    if (tool->prints_result && cli.output && morph_text_ends_with(cli.output, ".json"))
        cli.json = true;
    cli_files_check(&table);
    if (threads > 0)
        omp_set_num_threads((int)threads);
}

bool cli_given(const char *name) {
    const int row = cli_table_find(&table, name);
    return row >= 0 && table.given[row];
}
