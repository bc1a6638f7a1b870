/* Another path to the same header. */
#include "solvers/engines/lattice/march.h"
