/* The passes in single precision. */
#include <stdint.h>

typedef float real;
typedef int32_t real_bits;
enum { FIELDS = 1 };

#include "solvers/engines/multigrid/reduced_template.h"

const morph_precision morph_single_precision = {cycle_from_zero, cycle_coarse,  apply,
                                                cycle_reduced,   apply_reduced, settle_nodes};
