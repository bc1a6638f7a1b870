/* Case files, with their includes, formulas and the tables and results that they name. */
#include "tests/fuzz/texts.h"

#include "solvers/pyrolysis/pyrolysis.h"
#include "solvers/wall/wall.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const morph_slab_run run = {.path = "a"};
    morph_result *summary = morph_result_create();
    fuzz_serve_texts(data, size);
    fuzz_settle(memmem(data, size, "[left", 5) ? morph_wall_run(&run, NULL, summary)
                                               : morph_pyrolysis_run(&run, NULL, summary));
    morph_result_free(summary);
    return 0;
}
