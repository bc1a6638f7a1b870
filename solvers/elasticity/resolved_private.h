/* Young's moduli of the smooth material. A staircase of voxels is too soft in bending, and too
 * stiff where it welds grains or shares nodes with a softer phase. No local rule was found for
 * their sum, so it is extrapolated from the labels coarsened by 2. */
#ifndef MORPH_ELASTICITY_RESOLVED_PRIVATE_H
#define MORPH_ELASTICITY_RESOLVED_PRIVATE_H

#include "solvers/elasticity/elasticity.h"

/* What coarsening did. */
typedef enum {
    ELASTIC_SOFTENED,
    ELASTIC_STIFFENED_COMPOSITE,
    ELASTIC_STIFFENED_POROUS, /* by bridging narrow gaps, which may or may not remain */
    ELASTIC_TRENDS,
} elastic_trend;

/* Changes are those of the logarithm. */
typedef struct {
    elastic_trend trend;
    double change; /* on coarsening; NaN if that was not tried */
    /* The share of the stiffness that lies on the edges of steps. It counts for more, the further
     * the modulus lies below Voigt's bound. */
    double roughness;
} elastic_evidence;

/* By trend, as shares of the change: what is taken off the value, and the reach of the interval. */
typedef struct {
    double taken[ELASTIC_TRENDS], below[ELASTIC_TRENDS], above[ELASTIC_TRENDS];
    double per_roughness; /* more reach */
} elastic_weights;
extern const elastic_weights morph_elastic_weights;

/* Fills `resolved` of a result. */
morph_error *morph_elastic_resolve(const morph_labels *labels, const morph_elastic_options *options,
                                   morph_elastic_result *result, elastic_evidence evidence[3]);

#endif
