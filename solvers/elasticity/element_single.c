#define REAL float
#define KERNELS morph_elastic_single
#include "solvers/elasticity/element_template.h"
