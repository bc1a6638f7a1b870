/* The cycle and the solver in double precision. */
#include <stdint.h>

typedef double real;
typedef int64_t real_bits;
enum { FIELDS = 1 };

/* A change in the value sought, relative to it, that rounding hides. */
static const double NEGLIGIBLE = 1e-15;

#include "solvers/engines/multigrid/conjugate_template.h"

const morph_precision morph_double_precision = {cycle_from_zero, apply, solve};
