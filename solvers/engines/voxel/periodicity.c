/* Whether a sample continues across its faces. */
#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>

static double count_differences(const uint8_t *a, const uint8_t *b, const int64_t size[3],
                                int axis) {
    const int64_t stride[3] = {1, size[0], size[0] * size[1]};
    const int u = axis == 0 ? 1 : 0, v = axis == 2 ? 1 : 2;
    int64_t count = 0;
    for (int64_t j = 0; j < size[v]; j++)
        for (int64_t i = 0; i < size[u]; i++)
            count += a[i * stride[u] + j * stride[v]] != b[i * stride[u] + j * stride[v]];
    return (double)count;
}

/* A seam is an ordinary step if it changes no more voxels than one of several steps inside. */
morph_error *morph_face_mismatch(const morph_labels *labels, const morph_team *team,
                                 bool mismatch[3]) {
    enum { SAMPLES = 32 };
    const int64_t *size = labels->volume.header.size, stride[3] = {1, size[0], size[0] * size[1]};
    const uint8_t *first = morph_labels_voxels(labels);
    morph_pool pool = {0};
    morph_bytes beyond[2] = {[MORPH_ABOVE] = {(void *)first, stride[2]}};
    const morph_bytes sent[2] = {[MORPH_BELOW] = {(void *)first, stride[2]}};
    morph_error *error = team ? morph_team_fetch(team, true, sent, beyond, &pool) : NULL;
    int64_t pages;
    const int64_t first_page = morph_team_offset(team, size[2], &pages);
    for (int axis = 0; axis < 3 && !error; axis++) {
        const int64_t extent = axis == 2 ? pages : size[axis], offset = axis == 2 ? first_page : 0;
        double changed[SAMPLES] = {0}, inside = 0;
        for (int s = 0; s < SAMPLES; s++) {
            const int64_t layer = (extent - 1) * s / (SAMPLES - 1) - offset;
            if (layer < 0 || layer >= size[axis])
                continue;
            const uint8_t *here = first + layer * stride[axis];
            const uint8_t *wrapped = axis == 2 ? beyond[MORPH_ABOVE].data : first;
            changed[s] = count_differences(
                here, layer + 1 < size[axis] ? here + stride[axis] : wrapped, size, axis);
        }
        morph_team_sum(team, changed, SAMPLES);
        for (int s = 0; s < SAMPLES; s++)
            if ((extent - 1) * s / (SAMPLES - 1) < extent - 1)
                inside = fmax(inside, changed[s]);
        /* A face that changes wholly is a boundary between layers, which do repeat. */
        const double area = (double)(stride[2] * pages) / (double)extent,
                     seam = changed[SAMPLES - 1];
        mismatch[axis] = seam > 1.5 * inside + 2 && seam < area;
    }
    morph_pool_release(&pool);
    return error;
}

void morph_describe_mismatch(const bool mismatch[3], const char *alternative,
                             morph_result *result) {
    const int count = mismatch[0] + mismatch[1] + mismatch[2];
    if (count > 0)
        morph_result_warn(
            result,
            "opposite faces do not match along%s%s%s, so joining them blocks paths; for a "
            "scan use --boundary %s",
            mismatch[0] ? " x" : "", mismatch[1] ? " y" : "", mismatch[2] ? " z" : "", alternative);
}
