/* load_time FILE: the best of five readings of a volume of u16, in seconds and in those of the
 * processor, and the sum of its voxels. */
#include "libmorph/formats/reader.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <sys/resource.h>

/* With those of the process in which an HDF5 file is tried. */
static double processor_seconds(void) {
    double seconds = 0;
    for (int i = 0; i < 2; i++) {
        struct rusage used;
        getrusage(i ? RUSAGE_CHILDREN : RUSAGE_SELF, &used);
        seconds += (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                   1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
    }
    return seconds;
}

int main(int argc, char **argv) {
    double wall = INFINITY, processor = INFINITY;
    int64_t sum = 0;
    for (int run = 0; run < 5 && argc == 2; run++) {
        const double start = omp_get_wtime(), used = processor_seconds();
        morph_volume volume;
        morph_error *error = morph_volume_read(argv[1], NULL, &volume);
        wall = fmin(wall, omp_get_wtime() - start);
        processor = fmin(processor, processor_seconds() - used);
        if (error || volume.header.type != MORPH_U16) {
            fprintf(stderr, "load_time: %s\n", error ? morph_error_message(error) : "not u16");
            return 1;
        }
        for (int64_t i = 0; run == 0 && i < morph_header_voxels(&volume.header); i++)
            sum += ((const uint16_t *)volume.data)[i];
        morph_volume_release(&volume);
    }
    printf("%.4f %.4f %" PRId64 "\n", wall, processor, sum);
    return argc != 2;
}
