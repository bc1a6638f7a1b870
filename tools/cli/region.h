/* What the tools that measure a phase share: the choice of the phase, and a table beside the
 * result.
 */
#ifndef CLI_REGION_H
#define CLI_REGION_H

#include "libmorph/morphology/region.h"
#include "libmorph/result/csv.h"
#include "tools/cli/cli.h"

/* --phase. */
extern const cli_option cli_region_options[];

/* Reads the input, and picks the phases that --phase names. */
void cli_read_region(morph_labels *labels, morph_region *region);

/* A result that says which phase was measured, with its fraction and the porosity. */
morph_result *cli_region_result(const morph_region *region);

/* Settles where a list of outputs go, any of whose paths may be NULL. The
 * first is the tool's main table: `-o NAME.csv` writes that in place of the result. */
void cli_place_outputs(const char **paths[], int count);

/* Writes a CSV file whole or not at all, unless `path` is NULL. */
void cli_write_csv(const char *path, void (*write)(morph_csv *csv, const void *context),
                   const void *context);

/* Prints and frees the result, unless a table or a volume has taken its place. */
void cli_finish_result(morph_result *result);

#endif
