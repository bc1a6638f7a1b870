/* The pairs at every offset are counted at once, as the transform of the power spectrum. */
#include "libmorph/morphology/correlation.h"

#include "libmorph/morphology/fourier_internal.h"

#include <math.h>

typedef struct {
    const int64_t *size;
    int64_t reach[3];
    bool periodic;
    morph_fourier grid;
    morph_fourier sample; /* the pairs within the sample, if it does not fill the box */
    bool has_outside;
} pair_counts;

/* Voxel pairs whose distance rounds to one whole number. */
typedef struct {
    double pairs, in_region, distance;
} shell;

/* The next size that FFTW transforms quickly. */
static int64_t smooth_size(int64_t size) {
    for (;; size++) {
        int64_t rest = size;
        for (int factor = 2; factor <= 5; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1 && (size % 2 == 0 || size == 1))
            return size;
    }
}

static void count_pairs(const morph_region *region, const morph_fourier *grid) {
    const int64_t *size = morph_region_header(region)->size, rows = grid->size[1] * grid->size[2];
    const uint8_t *phase = morph_labels_voxels(region->labels);
    const float voxels = (float)(rows * grid->size[0]);
#pragma omp parallel for if (voxels > 1e6)
    for (int64_t row = 0; row < size[1] * size[2]; row++) {
        float *values = morph_fourier_row(grid, row % size[1] + row / size[1] * grid->size[1]);
        for (int64_t x = 0; x < size[0]; x++)
            values[x] = region->member[phase[row * size[0] + x]];
    }
    morph_fourier_forward(grid);
#pragma omp parallel for if (voxels > 1e6)
    for (int64_t row = 0; row < rows; row++) {
        float *mode = morph_fourier_row(grid, row);
        for (int64_t k = 0; k < 2 * grid->modes; k += 2) {
            mode[k] = (mode[k] * mode[k] + mode[k + 1] * mode[k + 1]) / voxels;
            mode[k + 1] = 0;
        }
    }
    morph_fourier_backward(grid);
}

static shell pairs_at(const pair_counts *counts, const int64_t offset[3]) {
    const int64_t *padded = counts->grid.size;
    int64_t at[3];
    shell found = {.pairs = 1};
    for (int axis = 0; axis < 3; axis++) {
        const double apart = fabs((double)offset[axis]);
        at[axis] = offset[axis] < 0 ? offset[axis] + padded[axis] : offset[axis];
        found.pairs *= (double)counts->size[axis] - (counts->periodic ? 0 : apart);
        found.distance += apart * apart;
    }
    found.distance = sqrt(found.distance);
    found.in_region = fmax(0, morph_fourier_row(&counts->grid, at[1] + padded[1] * at[2])[at[0]]);
    if (counts->has_outside) {
        const float pairs = morph_fourier_row(&counts->sample, at[1] + padded[1] * at[2])[at[0]];
        /* Few pairs are lost in the rounding of the transform. */
        const bool known = pairs > 1e-3 * morph_fourier_row(&counts->sample, 0)[0];
        found.pairs = known ? pairs : 0;
        found.in_region *= known;
    }
    return found;
}

static void axial_curve(const pair_counts *counts, int axis, double *probability) {
    int64_t offset[3] = {0};
    for (; offset[axis] <= counts->reach[axis]; offset[axis]++) {
        const shell found = pairs_at(counts, offset);
        probability[offset[axis]] = found.in_region / found.pairs;
    }
}

static void fill_shells(const pair_counts *counts, int64_t radius, shell *shells) {
    int64_t offset[3], most[3];
    for (int axis = 0; axis < 3; axis++)
        most[axis] = counts->size[axis] > 1 ? radius : 0;
    for (offset[2] = -most[2]; offset[2] <= most[2]; offset[2]++)
        for (offset[1] = -most[1]; offset[1] <= most[1]; offset[1]++)
            for (offset[0] = -most[0]; offset[0] <= most[0]; offset[0]++) {
                const shell found = pairs_at(counts, offset);
                if (found.distance > (double)radius + 0.5)
                    continue;
                shell *sum = &shells[llround(found.distance)];
                sum->pairs += found.pairs;
                sum->in_region += found.in_region;
                sum->distance += found.pairs * found.distance;
            }
}

/* A shell's mean distance is not a whole number, so the curve is drawn through the shells' means.
 */
static void radial_curve(const pair_counts *counts, int64_t radius, shell *shells,
                         double *probability) {
    fill_shells(counts, radius, shells);
    probability[0] = shells[0].in_region / shells[0].pairs;
    for (int64_t r = 1; r <= radius; r++) {
        const shell *inner = &shells[r - 1], *outer = &shells[r];
        const double from = inner->distance / inner->pairs, to = outer->distance / outer->pairs;
        const double share = ((double)r - from) / (to - from);
        probability[r] =
            (1 - share) * inner->in_region / inner->pairs + share * outer->in_region / outer->pairs;
    }
}

static double length_of(const double *probability, int64_t lags, double fraction) {
    const double level = fraction * fraction + fraction * (1 - fraction) / M_E;
    for (int64_t r = 1; r < lags && fraction > 0 && fraction < 1; r++)
        if (probability[r] <= level)
            return (double)r - (level - probability[r]) / (probability[r - 1] - probability[r]);
    return NAN;
}

static void draw_curves(const pair_counts *counts, double fraction, shell *shells,
                        morph_correlation *correlation) {
    int64_t radius = correlation->lags - 1;
    for (int axis = 0; axis < 3; axis++)
        if (counts->size[axis] > 1 && counts->reach[axis] < radius)
            radius = counts->reach[axis];
    for (int curve = 0; curve < MORPH_CURVES; curve++) {
        double *probability = correlation->probability[curve];
        for (int64_t r = 0; r < correlation->lags; r++)
            probability[r] = NAN;
        if (curve == MORPH_RADIAL)
            radial_curve(counts, radius, shells, probability);
        else
            axial_curve(counts, curve, probability);
        correlation->length[curve] = length_of(probability, correlation->lags, fraction);
    }
}

morph_error *morph_correlation_measure(const morph_region *region, bool periodic, int64_t reach,
                                       morph_correlation *correlation) {
    *correlation = (morph_correlation){0};
    pair_counts counts = {.size = morph_region_header(region)->size,
                          .periodic = periodic,
                          .has_outside = morph_region_has_outside(region)};
    int64_t padded[3];
    for (int axis = 0; axis < 3; axis++) {
        const int64_t size = counts.size[axis];
        counts.reach[axis] = reach < 0 ? 0 : reach < size / 2 ? reach : size / 2;
        padded[axis] = periodic ? size : smooth_size(size + counts.reach[axis]);
        if (counts.reach[axis] >= correlation->lags)
            correlation->lags = counts.reach[axis] + 1;
    }
    morph_pool pool = {0};
    shell *shells = MORPH_NEW(&pool, shell, correlation->lags);
    for (int curve = 0; curve < MORPH_CURVES; curve++)
        correlation->probability[curve] = MORPH_NEW(&correlation->pool, double, correlation->lags);
    morph_error *error = morph_pool_check(&correlation->pool);
    if (!error)
        error = morph_fourier_create(padded, &pool, &counts.grid);
    if (!error && counts.has_outside)
        error = morph_fourier_create(padded, &pool, &counts.sample);
    if (!error) {
        const morph_region sample = morph_region_of_sample(region->labels);
        count_pairs(region, &counts.grid);
        if (counts.has_outside)
            count_pairs(&sample, &counts.sample);
        draw_curves(&counts, morph_region_fraction(region), shells, correlation);
    } else {
        morph_correlation_release(correlation);
    }
    morph_pool_release(&pool);
    return error;
}

void morph_correlation_release(morph_correlation *correlation) {
    morph_pool_release(&correlation->pool);
    *correlation = (morph_correlation){0};
}
