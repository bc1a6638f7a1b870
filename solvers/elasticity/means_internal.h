#ifndef MORPH_ELASTICITY_MEANS_INTERNAL_H
#define MORPH_ELASTICITY_MEANS_INTERNAL_H

#include "solvers/elasticity/elasticity.h"

/* Ways to solve, each safer and more costly than the one before. */
typedef enum {
    ELASTIC_GEOMETRIC,
    ELASTIC_AGGREGATED,
    ELASTIC_THOROUGH, /* aggregation, with far more work allowed for its direct solver */
} elastic_means;

/* morph_elastic_solve(), which tries the means from `first` to `last`. */
MORPH_MUST_USE morph_error *morph_elastic_solve_by(const morph_labels *labels,
                                                   const morph_elastic_options *options,
                                                   elastic_means first, elastic_means last,
                                                   morph_elastic_result *result);

/* For Young's moduli alone, by the first means. Nothing else in the result holds. */
MORPH_MUST_USE morph_error *morph_elastic_solve_young(const morph_labels *labels,
                                                      const morph_elastic_options *options,
                                                      morph_elastic_result *result);

#endif
