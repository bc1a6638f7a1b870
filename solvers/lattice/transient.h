/* Another path to the same header. */
#include "solvers/engines/lattice/transient.h"
