#ifndef CLI_CLI_PRIVATE_H
#define CLI_CLI_PRIVATE_H

#include "tools/cli/cli.h"

/* The forms in which a tool describes itself, for --describe. */
extern const char *const cli_description_formats[];

/* What follows [OPTIONS] in the usage line. */
const char *cli_operands(const cli_tool *tool);

/* "-o, --output FILE", and what the option does, with its choices. Each returns its buffer. */
enum { CLI_HELP_SIZE = 2048 };
const char *cli_option_spelling(const cli_option *option, char text[CLI_HELP_SIZE]);
const char *cli_option_help(const cli_option *option, char help[CLI_HELP_SIZE]);

void cli_print_help(const cli_tool *tool, const cli_table *table);
void cli_describe(const cli_tool *tool, const cli_table *table, int format);

/* Keeps a warning for the result, without printing it. */
void cli_keep_warning(const char *message);

/* Wipes the progress bar, if one is showing. */
void cli_progress_clear(void);

#endif
