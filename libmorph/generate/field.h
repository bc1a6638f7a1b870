/* Periodic Gaussian random fields, and their excursion sets. */
#ifndef MORPH_GENERATE_FIELD_H
#define MORPH_GENERATE_FIELD_H

#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"

/* With r the distance in correlation lengths. */
typedef enum {
    MORPH_COVARIANCE_GAUSSIAN,    /* exp(-r^2) */
    MORPH_COVARIANCE_EXPONENTIAL, /* exp(-r) */
    MORPH_COVARIANCE_MATERN,      /* 2^(1-nu) / Gamma(nu) s^nu K_nu(s), with s = sqrt(2 nu) r */
} morph_covariance;

/* In the order above, then NULL. */
extern const char *const morph_covariance_names[];

#define MORPH_LEAST_SMOOTHNESS 0.1
#define MORPH_MOST_SMOOTHNESS 50.0

typedef struct {
    int64_t size[3];
    double length[3]; /* correlation lengths in voxels; unused along an axis of one voxel */
    morph_covariance covariance;
    double smoothness; /* Matern's nu */
    int64_t seed;
} morph_field_options;

/* An f32 field of mean 0 and variance 1 over all seeds. It does not depend on the thread count.
 * Scaling the size and the lengths together samples the same Gaussian-covariance field finer. */
MORPH_MUST_USE morph_error *morph_field_generate(const morph_field_options *options,
                                                 morph_volume *field);

typedef enum {
    MORPH_PORE_BELOW,   /* one cut: the lowest values are pore */
    MORPH_PORE_OUTSIDE, /* two cuts: the solid is a sheet around the median */
    MORPH_PORE_BETWEEN, /* two cuts: the pore is that sheet */
} morph_excursion;

/* Pore and solid from a scalar field of any type, at `porosity` to the nearest voxel. */
MORPH_MUST_USE morph_error *morph_field_excursion(const morph_volume *field, double porosity,
                                                  morph_excursion excursion, morph_labels *labels);

/* Generates a field and cuts it once. */
MORPH_MUST_USE morph_error *morph_field_labels(const morph_field_options *options, double porosity,
                                               morph_labels *labels);

/* Warns of lengths that are too long for the box. */
void morph_field_warn(const morph_field_options *options, morph_result *remarks);

#endif
