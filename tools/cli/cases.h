/* What the tools that run a case file share: their options and their output files. */
#ifndef CLI_CASES_H
#define CLI_CASES_H

#include "solvers/engines/slab/run.h"
#include "tools/cli/cli.h"

extern const cli_option cli_case_options[];

/* The run that the command line asks for, with its files open. */
morph_slab_run cli_start_case(void);

/* One more table, which is committed with the others. NULL for a `path` that is NULL. */
FILE *cli_case_table(const char *path);

/* Commits the tables and writes the summary, which it frees; or, after an error, discards them. */
void cli_finish_case(morph_error *error, morph_result *summary);

#endif
