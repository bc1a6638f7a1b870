/* The cycle and the solver in single precision. */
#include <stdint.h>

typedef float real;
typedef int32_t real_bits;
enum { FIELDS = 1 };

/* A change in the value sought, relative to it, that rounding hides. */
static const double NEGLIGIBLE = 1e-11;

#include "solvers/engines/multigrid/conjugate_template.h"

const morph_precision morph_single_precision = {cycle_from_zero, apply, solve};
