#define REAL float
#define BITS int32_t
#define SHIFT 7, 8, 9, 10, 11, 12, 13, 14
#define KERNELS morph_elastic_single
#include "solvers/elasticity/element_template.h"
