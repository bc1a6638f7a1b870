/* The passes in double precision. */
#include <stdint.h>

typedef double real;
typedef int64_t real_bits;
enum { FIELDS = 1 };

#include "solvers/engines/multigrid/reduced_template.h"

const morph_precision morph_double_precision = {cycle_from_zero, cycle_coarse,  apply,
                                                cycle_reduced,   apply_reduced, settle_nodes};
