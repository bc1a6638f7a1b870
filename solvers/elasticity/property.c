/* Young's moduli as a property that can be judged and found again: see trust.h. */
#include "solvers/elasticity/elasticity.h"

#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>
#include <string.h>

/* Phases within this factor of the stiffest carry the load together. */
static const double CARRIER_CONTRAST = 10;

/* An oblique wall comes out too soft by about one over its thickness in voxels. */
static const double LEAST_STRUT = 3;

morph_solve_summary morph_elastic_summary(const morph_elastic_result *solved,
                                          const morph_labels *labels,
                                          const morph_elastic_options *options) {
    const morph_header *header = &labels->volume.header;
    morph_solve_summary summary = {.size = {header->size[0], header->size[1], header->size[2]},
                                   .dimensions = solved->dimensions,
                                   .voxel_size = header->voxel_size[0],
                                   .porosity = morph_phases_fraction(&labels->phases, MORPH_PORE),
                                   .tolerance = options->tolerance > 0 ? options->tolerance : 1e-4};
    for (int axis = 0; axis < solved->dimensions; axis++)
        summary.solved[axis] = true;
    /* The solve has already passed this. */
    morph_error_free(morph_sleeve_fit(labels, NULL, &summary));
    for (int axis = 0; axis < 3; axis++) {
        summary.percolates[axis] = solved->skeleton.bears_load[axis];
        summary.axis[axis] = (morph_convergence){solved->converged, solved->iterations,
                                                 solved->error_estimate, solved->stop_reason};
    }
    return summary;
}

static morph_elastic_options without_fields(const morph_elastic_options *options) {
    morph_elastic_options copy = *options;
    memset(copy.wants_field, 0, sizeof copy.wants_field);
    copy.resolved = false;
    return copy;
}

static morph_error *find_young(void *context, const morph_labels *labels, int factor,
                               double young[3], bool *converged) {
    (void)factor;
    const morph_elastic_options options = without_fields(context);
    morph_elastic_result solved;
    morph_error *error = morph_elastic_solve(labels, &options, &solved);
    for (int axis = 0; axis < 3; axis++)
        young[axis] = axis < solved.dimensions ? solved.modulus[axis] : NAN;
    *converged = solved.converged;
    return error;
}

static morph_error *find_bytes(void *context, const morph_labels *labels, double *bytes) {
    const morph_elastic_options options = without_fields(context);
    return morph_elastic_memory(labels, &options, bytes);
}

morph_property morph_elastic_property(const morph_phases *phases,
                                      const morph_elastic_options *options) {
    morph_property property = {find_young, find_bytes, (void *)options,
                               .periodic = options->periodic, .least_throat = LEAST_STRUT};
    double stiffest = 0;
    for (int p = 0; p < phases->count; p++)
        stiffest = fmax(stiffest, phases->phase[p].voxels > 0 ? options->material[p].young : 0);
    for (int p = 0; p < phases->count; p++)
        property.carriers[p] = options->material[p].young * CARRIER_CONTRAST > stiffest;
    return property;
}
