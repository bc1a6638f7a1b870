/* Samples and teams for the tests of the solvers. */
#ifndef TESTS_SOLVERS_VOXEL_SUPPORT_MEDIA_H
#define TESTS_SOLVERS_VOXEL_SUPPORT_MEDIA_H

#include "libmorph/generate/shapes.h"
#include "solvers/engines/voxel/solve.h"
#include "tests/harness/unit.h"

/* Each voxel is pore with this chance, and otherwise one of `solids` phases. */
void media_noise(const int64_t size[3], double porosity, int solids, morph_labels *labels);

/* A smooth periodic random medium. */
void media_smooth(const int64_t size[3], double length, double porosity, int64_t seed,
                  morph_labels *labels);

/* Axis a of the result is axis (a + 1) % 3 of `labels`. */
void media_rotate_axes(const morph_labels *labels, morph_labels *rotated);

/* A field sink that keeps a copy of the last field of each kind in `kept`, a morph_volume[2]. */
morph_error *media_keep_field(void *kept, morph_field_kind kind, int axis,
                              const morph_volume *field);

/* Cuts the labels into `size` slabs of random thickness, and runs `work` on each in a thread of its
 * own. `work` must not use the CHECK macros. */
typedef void media_member(void *context, const morph_team *team, const morph_labels *slab,
                          int64_t first_page);
void media_run_team(const morph_labels *labels, int size, media_member *work, void *context);

#endif
