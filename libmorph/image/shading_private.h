/* How the grey levels of the phases vary over a scan. */
#ifndef MORPH_IMAGE_SHADING_PRIVATE_H
#define MORPH_IMAGE_SHADING_PRIVATE_H

#include "libmorph/image/trend_private.h"

/* A voxel shows level + gain * (how far its phase is from the main phase, on average). */
typedef struct {
    morph_basis basis;
    morph_trend level, gain;
    double mean_level, level_bounds[2], gain_bounds[2];
} morph_shading_model;

/* Both trends have one term if the scan is even. */
MORPH_MUST_USE morph_error *morph_shading_fit(const morph_spots *spots, morph_shading_model *model);

void morph_shading_at(const morph_shading_model *model, const float at[3], float *level,
                      float *gain);

#endif
