/* Another path to the same header. */
#include "solvers/engines/voxel/solve.h"
