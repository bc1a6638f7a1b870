#include "libmorph/image/estimate_private.h"

#include <math.h>

/* Hoare's selection. */
float morph_select_share(float *values, int64_t count, double share) {
    if (count < 1)
        return 0;
    const int64_t wanted = (int64_t)(share * (double)(count - 1) + 0.5);
    for (int64_t from = 0, to = count - 1; from < to;) {
        const float pivot = values[wanted];
        int64_t low = from, high = to;
        while (low <= high) {
            while (values[low] < pivot)
                low++;
            while (values[high] > pivot)
                high--;
            if (low <= high) {
                const float moved = values[low];
                values[low++] = values[high];
                values[high--] = moved;
            }
        }
        from = high < wanted ? low : from;
        to = low > wanted ? high : to;
    }
    return values[wanted];
}

/* The diagonal of the factor is stored as its reciprocal. */
void morph_solve_banded(double *matrix, int64_t stride, int64_t count, int64_t band,
                        double *right) {
    for (int64_t i = 0; i < count; i++) {
        double *row = matrix + i * stride;
        const int64_t first = i > band ? i - band : 0;
        for (int64_t j = first; j <= i; j++) {
            const double *above = matrix + j * stride;
            double rest = row[j];
            for (int64_t k = first; k < j; k++)
                rest -= row[k] * above[k];
            if (j < i)
                right[i] -= (row[j] = rest * above[j]) * right[j];
            else
                right[i] *= row[i] = rest > 1e-12 * row[i] && rest > 0 ? 1 / sqrt(rest) : 0;
        }
    }
    for (int64_t i = count - 1; i >= 0; i--) {
        const double *row = matrix + i * stride;
        right[i] *= row[i];
        for (int64_t j = i > band ? i - band : 0; j < i; j++)
            right[j] -= row[j] * right[i];
    }
}

void morph_sample_values(const morph_slices *slices, int64_t z, const void *slice, float *values) {
    const morph_header *header = &slices->header;
    morph_convert_values(slice, header->type, values, MORPH_F32, header->size[0] * header->size[1]);
    if (slices->mask)
        morph_mask_fill(slices->mask, z, &(float){NAN}, sizeof(float), values);
}

void morph_keep_outside(const morph_slices *slices, int64_t z, const float *original,
                        uint8_t *scratch, float *changed) {
    if (!slices->mask)
        return;
    morph_mask_get(slices->mask, z, scratch);
    for (int64_t i = 0; i < slices->header.size[0] * slices->header.size[1]; i++)
        changed[i] = scratch[i] ? changed[i] : original[i];
}
