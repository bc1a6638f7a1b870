/* The plain twin of the elastic solver: quadrature, a full matrix, and Gauss's elimination. */
#ifndef TESTS_SOLVERS_ELASTICITY_SUPPORT_TWIN_H
#define TESTS_SOLVERS_ELASTICITY_SUPPORT_TWIN_H

#include "solvers/elasticity/elasticity.h"

enum { TWIN_MOST = 33 }; /* 8 corners and 3 incompatible modes, in 3 directions */

/* Adds an element's matrix to zeros. Unknown n * d + c is component c of corner n. */
void twin_element(int d, double lambda, double mu, long double k[TWIN_MOST][TWIN_MOST]);

/* The stiffness of a small periodic box with all of its solid; an image is in plane strain. */
MORPH_MUST_USE morph_error *twin_stiffness(const morph_labels *labels,
                                           const morph_elastic_material *material,
                                           double stiffness[6][6]);

#endif
