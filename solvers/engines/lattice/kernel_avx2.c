#include "solvers/engines/lattice/step_internal.h"

#ifdef __x86_64__
#define KERNEL morph_kernel_avx2
#define LANES 4
#define TARGET __attribute__((target("avx2")))
#include "solvers/engines/lattice/kernel_template.h"
#endif
