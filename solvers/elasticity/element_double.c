#define REAL double
#define BITS int64_t
#define SHIFT 3, 4, 5, 6
#define KERNELS morph_elastic_double
#include "solvers/elasticity/element_template.h"
