/* What a volume holds, from one pass over its slices. */
#ifndef MORPH_IMAGE_SURVEY_H
#define MORPH_IMAGE_SURVEY_H

#include "libmorph/image/slices.h"
#include "libmorph/result/result.h"

typedef struct {
    double min, max, mean; /* of the finite values of all components; NaN if there are none */
    double component_mean[MORPH_MAX_COMPONENTS];
    int64_t nan_values, infinite_values;
    morph_phases phases; /* none if the volume is grey */
} morph_survey;

/* The range and the means leave out what the mask of the slices does. `options` and `progress` may
 * be NULL. Errors start with the name of the input. */
MORPH_MUST_USE morph_error *morph_slices_survey(morph_slices *slices,
                                                const morph_label_options *options,
                                                const morph_progress *progress,
                                                morph_survey *survey);

/* Warns of values that are not finite, or else notes a constant image. */
void morph_survey_warn(const morph_survey *survey, morph_result *result);

#endif
