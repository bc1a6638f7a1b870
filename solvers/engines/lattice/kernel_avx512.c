#include "solvers/engines/lattice/step_internal.h"

#ifdef __x86_64__
#define KERNEL morph_kernel_avx512
#define LANES 8
#define TARGET __attribute__((target("avx512f")))
#include "solvers/engines/lattice/kernel_template.h"
#endif
