#include "solvers/engines/voxel/copies_internal.h"

#include "libmorph/core/simd.h"

#include <math.h>

/* Returns the row's sum. */
MORPH_VECTORIZED static uint32_t add_row(const uint8_t *restrict row, int64_t count,
                                         uint32_t *restrict columns) {
    uint32_t sum = 0;
    for (int64_t x = 0; x < count; x++) {
        columns[x] += row[x];
        sum += row[x];
    }
    return sum;
}

static void sum_layers(const morph_labels *labels, int64_t first_page, uint32_t *columns,
                       double *const layers[3]) {
    const int64_t *size = labels->volume.header.size;
    const uint8_t *row = morph_labels_voxels(labels);
    for (int64_t z = 0; z < size[2]; z++) {
        for (int64_t y = 0; y < size[1]; y++, row += size[0]) {
            const double sum = add_row(row, size[0], columns);
            layers[1][y] += sum;
            layers[2][first_page + z] += sum;
        }
        for (int64_t x = 0; x < size[0]; x++) {
            layers[0][x] += columns[x];
            columns[x] = 0;
        }
    }
}

/* Whether a[i] is b[start + way x i] all the way round. */
static bool matches(const double *a, const double *b, int64_t count, int64_t start, int way) {
    for (int64_t i = 0; i < count; i++)
        if (a[i] != b[(start + way * i + count) % count])
            return false;
    return true;
}

static double copies_along(const double *layers, int64_t count) {
    int64_t period = 1;
    while (count % period != 0 || !matches(layers, layers, count, period, 1))
        period++;
    bool mirrored = false;
    for (int64_t start = 0; start < period && period > 2 && !mirrored; start++)
        mirrored = matches(layers, layers, period, start, -1);
    return (double)count / (double)period * (1 + mirrored);
}

morph_error *morph_count_copies(const morph_labels *labels, const morph_team *team,
                                double *copies) {
    static const double swaps[] = {1, 2, 2, 6}; /* by the number of pairs of like axes */
    int64_t size[3] = {labels->volume.header.size[0], labels->volume.header.size[1]};
    const int64_t first_page = morph_team_offset(team, labels->volume.header.size[2], &size[2]);
    morph_pool pool = {0};
    double *const layers[3] = {MORPH_NEW(&pool, double, size[0]), MORPH_NEW(&pool, double, size[1]),
                               MORPH_NEW(&pool, double, size[2])};
    uint32_t *columns = MORPH_NEW(&pool, uint32_t, size[0]);
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        sum_layers(labels, first_page, columns, layers);
        for (int axis = 0; axis < 3; axis++)
            morph_team_sum(team, layers[axis], (int)size[axis]);
        int pairs = 0;
        double even = 1;
        *copies = 1;
        for (int a = 0, b = 2; a < 3; b = a++) {
            const bool is_even = matches(layers[a], layers[a], size[a], 1, 1);
            even = is_even ? fmax(even, (double)size[a]) : even;
            *copies *= is_even ? 1 : copies_along(layers[a], size[a]);
            pairs +=
                size[a] == size[b] && size[a] > 1 && matches(layers[a], layers[b], size[a], 0, 1);
        }
        *copies *= even * swaps[pairs];
    }
    morph_pool_release(&pool);
    return error;
}
