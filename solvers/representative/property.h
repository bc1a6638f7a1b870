/* The properties whose representative volume morph_rev_study() can find. */
#ifndef MORPH_REPRESENTATIVE_PROPERTY_H
#define MORPH_REPRESENTATIVE_PROPERTY_H

#include "libmorph/morphology/representative.h"
#include "libmorph/result/result.h"

typedef enum {
    MORPH_REV_POROSITY,     /* the volume fraction of the phases that have a weight */
    MORPH_REV_SURFACE,      /* their specific surface, in 1 / voxel */
    MORPH_REV_DIFFUSIVITY,  /* between fixed faces, with the weights as conductivities */
    MORPH_REV_PERMEABILITY, /* of the pore in a permeameter, in square voxels */
} morph_rev_property_kind;

/* In the order above, then NULL. */
extern const char *const morph_rev_property_names[];

typedef struct {
    morph_rev_property_kind kind;
    double weight[MORPH_MAX_PHASES];
    int axis; /* of the transport */
} morph_rev_property;

/* Options that measure `property`, which they borrow, in as many and as small boxes as suit its
 * cost. The tolerance is left to the caller. A solve that does not converge is an error. */
morph_rev_options morph_rev_options_for(const morph_rev_property *property);

/* Adds the keys of morph-rev, with a warning if the sample is not representative. `options` are
 * those of morph_rev_options_for(), `scale` takes the property to its unit, and `voxel_size` is in
 * metres, or 0. */
void morph_rev_describe(const morph_rev *study, const morph_rev_options *options, morph_scale scale,
                        double voxel_size, morph_result *result);

/* Adds what morph_rev_locate() found, under `crop`, with a warning if it misses the tolerance. */
void morph_rev_describe_box(const morph_rev *study, const morph_rev_options *options,
                            const morph_box *box, double value, morph_scale scale,
                            morph_result *result);

#endif
