/* The cycle on three single-precision fields at once. */
#include <stdint.h>

typedef float real;
typedef int32_t real_bits;
enum { FIELDS = 3 };

#include "solvers/engines/multigrid/cycle_template.h"

void morph_multigrid_cycle_three(morph_multigrid *multigrid, const float *b, float *x) {
    cycle_from_zero(multigrid, 0, b, x);
}
