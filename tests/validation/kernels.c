/* Names the kernels that a program chooses on this processor. */
#include "solvers/engines/lattice/step_internal.h"

#include <stdio.h>

int main(void) {
    const char *name = NULL;
    morph_lattice_kernel(0, &name);
    puts(name);
    return 0;
}
