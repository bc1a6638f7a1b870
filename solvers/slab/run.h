/* Another path to the same header. */
#include "solvers/engines/slab/run.h"
