/* The flow equations in single precision. */
#include <stdint.h>

typedef float real;
typedef int32_t real_bits;

#include "solvers/flow/operator_template.h"

const morph_stokes_operator morph_stokes_single = {apply, correct_pressure};
