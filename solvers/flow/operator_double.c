/* The flow equations in double precision. */
#include <stdint.h>

typedef double real;
typedef int64_t real_bits;

#include "solvers/flow/operator_template.h"

const morph_stokes_operator morph_stokes_double = {apply, correct_pressure};
