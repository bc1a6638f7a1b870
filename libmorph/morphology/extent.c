#include "libmorph/morphology/extent.h"

#include <math.h>
#include <string.h>

/* A layer's voxels of sample, and the sums of their coordinates. */
enum { VOXELS, MOMENT, SUMS = MOMENT + 3 };

static void add_run(double *const layers[3], int64_t from, int64_t to, int64_t y, int64_t z) {
    const double count = (double)(to - from);
    const double sums[SUMS] = {count, count * (double)(from + to - 1) / 2, count * (double)y,
                               count * (double)z};
    const double each[SUMS] = {1, 0, (double)y, (double)z};
    for (int s = 0; s < SUMS; s++) {
        /* Along x the sums are held as differences from the layer before. */
        layers[0][SUMS * from + s] += each[s];
        layers[0][SUMS * to + s] -= each[s];
        layers[1][SUMS * y + s] += sums[s];
        layers[2][SUMS * z + s] += sums[s];
    }
}

static void sum_layers(const morph_labels *labels, int outside, int64_t first_page,
                       double *const layers[3]) {
    const int64_t *size = labels->volume.header.size;
    for (int64_t row = 0; row < size[1] * size[2]; row++) {
        const uint8_t *voxels = morph_labels_voxels(labels) + row * size[0];
        for (int64_t from = 0, to; from < size[0]; from = to + 1) {
            const uint8_t *end = memchr(voxels + from, outside, (size_t)(size[0] - from));
            to = end ? end - voxels : size[0];
            if (to > from)
                add_run(layers, from, to, row % size[1], first_page + row / size[1]);
            while (to + 1 < size[0] && voxels[to + 1] == outside)
                to++;
        }
    }
    for (int64_t i = SUMS; i < SUMS * size[0]; i++)
        layers[0][i] += layers[0][i - SUMS];
}

static void judge_axis(const double *layers, int axis, double area, morph_extent *extent) {
    int64_t from = 0, to = extent->box.to[axis];
    while (from < to - 1 && layers[SUMS * from] == 0)
        from++;
    while (to > from + 1 && layers[SUMS * (to - 1)] == 0)
        to--;
    double least = INFINITY, most = 0, resistance = 0, spread = 0, slope[3] = {0};
    for (int64_t i = from; i < to; i++) {
        const double *layer = layers + SUMS * i, offset = (double)i - (double)(from + to - 1) / 2;
        least = fmin(least, layer[VOXELS]);
        most = fmax(most, layer[VOXELS]);
        resistance += area / layer[VOXELS];
        spread += offset * offset;
        for (int a = 0; a < 3; a++)
            slope[a] += offset * layer[MOMENT + a] / fmax(layer[VOXELS], 1);
    }
    extent->box.from[axis] = from;
    extent->box.to[axis] = to;
    extent->section[axis] = (double)(to - from) / resistance;
    extent->evenness[axis] = most > 0 ? least / most : 0;
    extent->lean[axis] =
        spread > 0 ? hypot(slope[(axis + 1) % 3], slope[(axis + 2) % 3]) / spread : 0;
}

morph_error *morph_extent_measure(const morph_labels *labels, const morph_team *team,
                                  morph_extent *extent) {
    int64_t size[3];
    memcpy(size, labels->volume.header.size, sizeof size);
    const int64_t first_page = morph_team_offset(team, size[2], &size[2]);
    *extent = (morph_extent){{.to = {size[0], size[1], size[2]}}, {1, 1, 1}, {1, 1, 1}, {0}};
    if (!(morph_phases_sample_share(&labels->phases) < 1))
        return NULL;
    morph_pool pool = {0};
    const int64_t count = SUMS * (size[0] + 1 + size[1] + size[2]);
    double *sums = MORPH_NEW(&pool, double, count);
    if (!sums)
        return morph_pool_check(&pool);
    double *const layers[3] = {sums, sums + SUMS * (size[0] + 1),
                               sums + SUMS * (size[0] + 1 + size[1])};
    sum_layers(labels, morph_phases_outside(&labels->phases), first_page, layers);
    morph_team_sum(team, sums, (int)count);
    for (int axis = 0; axis < 3; axis++)
        judge_axis(layers[axis], axis, (double)(size[(axis + 1) % 3] * size[(axis + 2) % 3]),
                   extent);
    morph_pool_release(&pool);
    return NULL;
}

void morph_phases_describe_sample(const morph_phases *phases, morph_result *result) {
    if (morph_phases_sample_share(phases) < 1)
        morph_result_number(result, "sample.share", morph_phases_sample_share(phases), "1");
}

morph_error *morph_extent_refuse(int axis) {
    return morph_fail(MORPH_BAD_DATA,
                      "along %s the sample has no two flat faces with one cross-section between "
                      "them, so a result has no meaning there; choose another axis, or cut a box "
                      "from the sample with morph-crop --inscribed",
                      morph_axis_names[axis]);
}
