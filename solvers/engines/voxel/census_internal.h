/* One pass over the labels: how a region is spread through the sample. */
#ifndef MORPH_VOXEL_CENSUS_INTERNAL_H
#define MORPH_VOXEL_CENSUS_INTERNAL_H

#include "libmorph/core/team.h"
#include "libmorph/morphology/region.h"

enum { MORPH_CENSUS_BLOCKS = 27 };

/* Counts are of the whole team. */
typedef struct {
    double walls[3]; /* faces between the region and the rest of the sample, by axis */
    double on_tips;  /* those of voxels of the rest that have such walls on more than half their
                        faces */
    /* Voxels in each of some nearly cubic blocks. */
    double in_region[MORPH_CENSUS_BLOCKS], in_sample[MORPH_CENSUS_BLOCKS];
    bool regular; /* layers, a lattice or straight channels, and so no random sample */
} morph_census;

morph_error *morph_census_take(const morph_region *region, const morph_team *team,
                               morph_census *census);

#endif
