/* What every tool shares. A tool describes itself, calls cli_start(), then loads, computes and
 * prints. The functions here end the process with a message on failure. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "libmorph/core/output.h"
#include "libmorph/core/progress.h"
#include "libmorph/formats/reader.h"
#include "libmorph/formats/writer.h"
#include "libmorph/image/slices.h"
#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"
#include "tools/cli/options.h"

typedef enum {
    CLI_NO_INPUT,
    CLI_VOLUME, /* one INPUT, with --raw, --voxel, --pore and the like */
    CLI_FILE,   /* one INPUT that the tool reads itself */
    CLI_FILES,  /* any number of them */
} cli_input_kind;

typedef struct {
    const char *name;
    const char *summary;     /* one line, in lower case, with no full stop */
    const char *description; /* paragraphs separated by \n; wrapped when shown */
    const char *operands;    /* for the usage line, if not "[INPUT]" */
    const char *examples;    /* commands separated by \n */
    const cli_option *options;
    cli_input_kind input;
    bool prints_result; /* adds --json */
    cli_content output; /* what -o takes, if not a result */
} cli_tool;

/* The command line, after cli_start(). */
typedef struct {
    const cli_tool *tool;
    const char **inputs; /* ends with NULL */
    int input_count;
    const char *input;      /* the first, or NULL for standard input */
    const char *input_name; /* for messages */
    const char *output;     /* -o, or NULL */
    const char *command;    /* quoted for a shell, without the options that leave results alone */
    morph_read_options read;
    morph_label_options labels;
    const char *mask_path; /* --mask; opening the input reads it into `labels.mask` */
    bool json, quiet;
} cli_state;

extern cli_state cli;

/* Parses the command line, and serves --help and --version. */
void cli_start(const cli_tool *tool, int argc, char **argv);

/* Whether the option with this long name was given. */
bool cli_given(const char *name);

/* If there is an error, prints it and exits with its status. */
void cli_check(morph_error *error);

/* The same for an error about the input's content, which gets the input's name before it. */
void cli_check_input(morph_error *error);

/* Exits with status 2. */
MORPH_PRINTF(1, 2) _Noreturn void cli_usage_error(const char *format, ...);

/* Prints a warning on standard error, unless -q. It is also added to the result, if one follows. */
MORPH_PRINTF(1, 2) void cli_warn(const char *format, ...);

/* Prints the warnings of `remarks` as this tool's own, and frees it. */
void cli_pass_warnings(morph_result *remarks);

/* Copies to `result` what cli_warn() has printed. Printing the result does so too. */
void cli_collect_warnings(morph_result *result);

/* A progress bar on standard error; NULL unless that is a terminal, or MORPH_PROGRESS=lines. */
const morph_progress *cli_progress(void);

/* A finding on the way, as a line wherever progress is shown. */
__attribute__((format(printf, 1, 2))) void cli_progress_remark(const char *format, ...);

/* Volumes in. The reader's warnings are passed on. */
morph_reader *cli_open_input(void);
void cli_read_volume(morph_volume *volume);
void cli_read_labels(morph_labels *labels);

/* Says so if the voxels are only nearly cubic. cli_read_labels() does this itself. */
void cli_check_cubic(const morph_header *header);

/* Warns if the pore of these phases, of a volume with this header, looks like a stray label. */
void cli_check_pore(const morph_phases *phases, const morph_header *header);

/* Reads --mask, if it was given, for an input with this header. cli_open_input() does so. */
void cli_read_mask(const morph_header *header);

/* For a tool that works on grey values: gives the input's slices the mask of --mask, --outside and
 * a phase named outside, if there is any of them. */
void cli_mask_slices(morph_slices **slices);

/* For a tool that passes labels on: writes --pore, --mask and --outside into the slices, so that
 * later tools need no option. True unless that leaves the outside of a grey volume unmarked. */
bool cli_mark_slices(morph_slices **slices);

/* The same, but refuses that case. */
void cli_require_marked(morph_slices **slices);

/* Volumes out, to `path` (usually cli.output), with this command added to their chain. Check the
 * path before long work: that refuses a terminal, an unknown format and a missing folder. */
void cli_check_volume_path(const char *path);
morph_writer *cli_open_writer(const char *path, const morph_header *header);
void cli_write_volume(const char *path, const morph_volume *volume);
void cli_write_labels(const char *path, const morph_labels *labels);

/* A result that holds `tool`, `version` and `commands`: those of `source`, which may be NULL, and
 * this one. */
morph_result *cli_result(const morph_header *source);

/* Writes the result to -o or standard output, and frees it. It is JSON with --json or when the
 * file's name ends in .json, and a row of CSV when that ends in .csv. */
void cli_print_result(morph_result *result);

#endif
