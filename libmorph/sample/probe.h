/* A few hundred lines of voxels through a volume, along each axis. They are gathered as the slices
 * pass, in a few megabytes, and stand for the volume in the checks of doubts.h. */
#ifndef MORPH_SAMPLE_PROBE_H
#define MORPH_SAMPLE_PROBE_H

#include "libmorph/core/team.h"
#include "libmorph/image/slices.h"

typedef struct morph_probe morph_probe;

/* For a scalar volume. Its values are labels if the header names phases, or if they are few. */
MORPH_MUST_USE morph_error *morph_probe_create(const morph_header *header, morph_probe **probe);

/* NULL is ignored. */
void morph_probe_free(morph_probe *probe);

/* Every slice must be added, in any order. */
void morph_probe_add(morph_probe *probe, int64_t z, const void *slice);

/* Adds each slice that is taken from now on. NULL ends that. */
void morph_probe_watch(morph_probe *probe, morph_slices *slices);

/* Makes each member's probe that of the whole volume, after each has added its own slices. */
void morph_probe_share(morph_probe *probe, const morph_team *team);

/* Once every slice is in: forgets what is known not to be sample. `mask` may be NULL. */
MORPH_MUST_USE morph_error *morph_probe_apply_mask(morph_probe *probe, const morph_mask *mask);
void morph_probe_leave_out(morph_probe *probe, double value);

#endif
