/* Smooth fields over a box, as sums of products of Legendre polynomials. */
#ifndef MORPH_IMAGE_TREND_PRIVATE_H
#define MORPH_IMAGE_TREND_PRIVATE_H

#include "libmorph/image/spots_private.h"

enum { MORPH_TREND_DEGREE = 8, MORPH_TREND_TERMS = 165 };

/* The terms in rising order of total degree. A short axis has only low degrees. */
typedef struct {
    int up_to[MORPH_TREND_DEGREE + 1]; /* how many terms have at most this degree */
    uint8_t power[MORPH_TREND_TERMS][3];
} morph_basis;

typedef struct {
    int terms;
    double coefficient[MORPH_TREND_TERMS];
} morph_trend;

morph_basis morph_basis_make(const int64_t size[3]);

/* The first `terms` terms at a place. */
void morph_basis_at(const morph_basis *basis, int terms, const float at[3], double *values);

double morph_trend_at(const morph_trend *trend, const morph_basis *basis, const float at[3]);

/* Adds one weighted equation to the lower half of normal equations of `count` unknowns. */
void morph_add_equation(const double *row, int count, double value, double weight, double *matrix,
                        double *right);

/* Fits a value for each spot, by weighted least squares. The degree is chosen by how well it
 * predicts parts of the box from the others; errors below `tolerance` hardly count. */
MORPH_MUST_USE morph_error *morph_trend_fit(const morph_spots *spots, const morph_basis *basis,
                                            const float *values, const float *weights,
                                            double tolerance, morph_trend *trend);

#endif
