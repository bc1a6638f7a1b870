/* sample_checks FILE [greys]: the seconds that the checks of a scan take, at best of twenty. Each
 * slice is first copied, as a reader would leave it, and that is not timed. */
#include "libmorph/sample/doubts.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static morph_error *check(const morph_volume *scan, void *slice, bool greys, double *seconds) {
    morph_probe *probe;
    morph_doubts doubts;
    double spent = -omp_get_wtime();
    morph_error *error = morph_probe_create(&scan->header, &probe);
    for (int64_t z = 0; z < scan->header.size[2] && !error; z++) {
        spent += omp_get_wtime();
        memcpy(slice, morph_volume_slice(scan, z), (size_t)morph_header_slice_bytes(&scan->header));
        spent -= omp_get_wtime();
        morph_probe_add(probe, z, slice);
    }
    if (!error)
        error = morph_doubts_find(probe, &(morph_doubt_options){.greys = greys}, &doubts);
    morph_probe_free(probe);
    *seconds = fmin(*seconds, spent + omp_get_wtime());
    return error;
}

int main(int argc, char **argv) {
    morph_volume scan = {0};
    morph_pool pool = {0};
    double seconds = INFINITY;
    morph_error *error = argc > 1 ? morph_volume_read(argv[1], NULL, &scan)
                                  : morph_fail(MORPH_BAD_USAGE, "give a file");
    void *slice = error ? NULL : MORPH_NEW(&pool, char, morph_header_slice_bytes(&scan.header));
    for (int run = 0; run < 20 && slice && !error; run++)
        error = check(&scan, slice, argc > 2, &seconds);
    if (error)
        fprintf(stderr, "%s\n", morph_error_message(error));
    else
        printf("%g\n", seconds);
    morph_pool_release(&pool);
    morph_volume_release(&scan);
    return error != NULL;
}
