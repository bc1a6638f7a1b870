/* The rule for outputs: none replaces an input or another output, and its ending tells what it
 * holds. cli_start() applies it to -o and to every option marked CLI_WRITES. The library tells it
 * of each file that is read, so an option that reads needs no mark. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include "tools/cli/options.h"

/* Starts to watch the library's files. Some options read theirs as they are parsed. */
void cli_files_watch(void);

/* Refuses what breaks the rule, once the options are parsed. */
void cli_files_check(const cli_table *table);

/* Applies the rule to a name that is made up later, such as a field's for each axis. */
void cli_claim_output(const char *option, const char *path, cli_content content);

/* The name of each file or store that has been read so far; then NULL. */
const char *cli_file_read(int64_t index);

/* Refuses an ending that is known for something other than `content`. */
void cli_check_ending(const char *option, const char *path, cli_content content);

#endif
