/* smooth_media                                        lists: kind, use, dimensions, coarsest side
 * smooth_media KIND SIDE OFFSET LABELS [DEPTH]        samples one; see support_media.h */
#include "libmorph/formats/writer.h"
#include "tests/solvers/smooth/support_media.h"

#include <stdlib.h>

static morph_error *sample(const smooth_medium *medium, int side, int offset, const char *path,
                           const char *depth_path) {
    morph_labels labels = {0};
    morph_volume depth = {0}, stored = {0};
    morph_error *error = smooth_medium_sample(medium, side, offset, &labels, &depth);
    if (!error)
        error = morph_labels_to_volume(&labels, &stored);
    if (!error)
        error = morph_volume_write(path, &stored);
    if (!error && depth_path)
        error = morph_volume_write(depth_path, &depth);
    morph_labels_release(&labels);
    morph_volume_release(&depth);
    morph_volume_release(&stored);
    return error;
}

int main(int argc, char **argv) {
    if (argc == 1) {
        for (const smooth_medium *m = smooth_media; m->name; m++)
            printf("%s %s %d %d\n", m->name, m->fitting ? "fitting" : "reporting", m->dimensions,
                   m->coarsest);
        return 0;
    }
    const smooth_medium *medium = smooth_medium_named(argv[1]);
    const int side = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;
    if (!medium || argc < 5 || argc > 6 || side < 4) {
        fputs("usage: smooth_media [KIND SIDE OFFSET LABELS [DEPTH]]\n", stderr);
        return 2;
    }
    morph_error *error = sample(medium, side, (int)strtol(argv[3], NULL, 10), argv[4], argv[5]);
    if (error)
        fprintf(stderr, "smooth_media: %s\n", morph_error_message(error));
    return error != NULL;
}
