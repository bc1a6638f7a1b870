/* SSE2 on x86-64, NEON on ARM64. */
#define KERNEL morph_kernel_baseline
#define LANES 2
#define TARGET
#include "solvers/engines/lattice/kernel_template.h"
