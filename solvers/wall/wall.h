/* Heat, air and moisture in a layered wall (Berger, Dutykh, Mendes and Rysbaiuly 2019). The case
 * file and the tables are described in docs/wall.md. */
#ifndef MORPH_WALL_WALL_H
#define MORPH_WALL_WALL_H

#include "libmorph/result/result.h"
#include "solvers/engines/slab/run.h"

/* Reads the case, runs it, writes the tables and adds the totals and any warnings to `summary`.
 * Unless `comparison` is NULL it gets the case's sensor readings beside the model, as CSV. After a
 * failure the tables may be incomplete. */
MORPH_MUST_USE morph_error *morph_wall_run(const morph_slab_run *run, FILE *comparison,
                                           morph_result *summary);

#endif
