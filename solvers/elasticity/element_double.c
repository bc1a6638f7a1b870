#define REAL double
#define KERNELS morph_elastic_double
#include "solvers/elasticity/element_template.h"
