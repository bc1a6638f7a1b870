/* What the tools that solve on voxels share. */
#ifndef CLI_SOLVER_H
#define CLI_SOLVER_H

#include "solvers/engines/voxel/trust.h"
#include "tools/cli/cli.h"
#include "tools/cli/ranks.h"

typedef struct {
    morph_solve_options options; /* complete after cli_solver_load() */
    const char *field_path[2];   /* by morph_field_kind; the tool's own options set these */
    cli_conducts *conducts;      /* if not just the pore; for balancing slabs */
    bool memory_only, unresolved;
} cli_solver_state;

extern cli_solver_state cli_solver;

/* --axis, --tolerance and --max-iterations; --memory and --refine; and those two with the options
 * that place the walls. */
extern const cli_option cli_solver_options[], cli_trust_options[], cli_resolution_options[];

/* --field-axis and --field-center, for a tool that sets `field_path`. */
extern const cli_option cli_field_options[];

/* --no-resolved, which sets `unresolved`. The tool itself asks its solver for `resolved`. */
extern const cli_option cli_resolved_options[];

/* Checks the options and the output paths, and reads the labels: under MPI, this rank's slab. */
void cli_solver_load(morph_labels *labels, bool periodic);

/* For --memory: prints the need, and returns the exit status. */
int cli_solver_print_memory(morph_labels *labels, double bytes);

/* Adds the trust section, after refining if that was asked for. `values` are the property along
 * the axes, in voxel units. */
void cli_solver_add_trust(morph_result *result, const morph_labels *labels,
                          const morph_solve_summary *summary, const morph_property *property,
                          const double values[3]);

/* Prints the result and releases the labels. Returns the exit status. */
int cli_solver_finish(morph_result *result, morph_labels *labels, bool converged);

#endif
