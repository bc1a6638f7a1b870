#include "solvers/elasticity/dense_private.h"

#include "libmorph/core/simd.h"

#include <float.h>
#include <math.h>

enum { PANEL = ELASTIC_PANEL, TILE = ELASTIC_TILE, THREADED_ROWS = 512 };

/* A pivot up to this share of its diagonal entry is rounding. */
static const double LEAST_PIVOT = 4 * DBL_EPSILON;

/* A tile's column is two of these. Half of its columns then fit the registers of AVX2. */
enum { HALF = TILE / 2 };
typedef double lanes __attribute__((vector_size(HALF * sizeof(double)), aligned(8), may_alias));

MORPH_VECTORIZED static void factor_panel(const elastic_dense *a, const double *diagonal,
                                          int64_t from, int64_t to) {
    for (int64_t j = from; j < to; j++) {
        double *column = a->factor + j * a->size;
        for (int64_t k = from; k < j; k++) {
            const double *earlier = a->factor + k * a->size, multiple = earlier[j];
#pragma omp simd
            for (int64_t i = j; i < a->size; i++)
                column[i] -= multiple * earlier[i];
        }
        const double reciprocal = column[j] > LEAST_PIVOT * diagonal[j] ? 1 / sqrt(column[j]) : 0;
        column[j] = reciprocal;
        for (int64_t i = j + 1; i < a->size; i++)
            column[i] *= reciprocal;
    }
}

/* The rows below a panel, as [tile of rows][column][row]. */
static void pack_panel(const elastic_dense *a, int64_t from, int64_t to, double *packed) {
    for (int64_t row = to; row < a->size; row += TILE)
        for (int64_t k = from; k < to; k++, packed += TILE)
            for (int i = 0; i < TILE; i++)
                packed[i] = row + i < a->size ? a->factor[k * a->size + row + i] : 0;
}

/* Of a tile of packed rows with HALF columns. */
MORPH_INLINE void multiply(const double *left, const double *right, int64_t width,
                           double product[HALF][TILE]) {
    lanes sum[HALF][2] = {0};
    for (int64_t k = 0; k < width; k++, left += TILE, right += TILE)
#pragma GCC unroll 4
        for (int j = 0; j < HALF; j++) {
            sum[j][0] += *(const lanes *)left * right[j];
            sum[j][1] += *(const lanes *)(left + HALF) * right[j];
        }
#pragma GCC unroll 4
    for (int j = 0; j < HALF; j++) {
        *(lanes *)product[j] = sum[j][0];
        *(lanes *)(product[j] + HALF) = sum[j][1];
    }
}

MORPH_INLINE void subtract(const elastic_dense *a, int64_t row, int64_t column,
                           const double product[TILE]) {
    if (row >= column && row + TILE <= a->size) {
        lanes *target = (lanes *)elastic_entry(a, row, column);
        target[0] -= *(const lanes *)product;
        target[1] -= *(const lanes *)(product + HALF);
    } else {
        for (int64_t i = row > column ? row : column; i < row + TILE && i < a->size; i++)
            *elastic_entry(a, i, column) -= product[i - row];
    }
}

/* Takes the packed panel, which ends before column `to`, off a tile of columns. */
MORPH_VECTORIZED static void update_columns(const elastic_dense *a, const double *packed,
                                            int64_t width, int64_t to, int64_t column) {
    for (int64_t row = column; row < a->size; row += TILE)
        for (int half = 0; half < TILE; half += HALF) {
            double product[HALF][TILE];
            multiply(packed + (row - to) * width, packed + (column - to) * width + half, width,
                     product);
            for (int j = 0; j < HALF; j++)
                subtract(a, row, column + half + j, product[j]);
        }
}

void morph_elastic_eliminate(const elastic_dense *a, const double *diagonal, double *scratch) {
    for (int64_t from = 0; from < a->pivots; from += PANEL) {
        const int64_t to = from + PANEL < a->pivots ? from + PANEL : a->pivots;
        factor_panel(a, diagonal, from, to);
        if (to == a->size)
            break;
        pack_panel(a, from, to, scratch);
#pragma omp parallel for schedule(static, 1) if (a->size - to > THREADED_ROWS)
        for (int64_t column = to; column < a->size; column += TILE)
            update_columns(a, scratch, to - from, to, column);
    }
}

void morph_elastic_forward(const elastic_dense *a, double *x) {
    for (int64_t j = 0; j < a->pivots; j++) {
        const double *column = a->factor + j * a->size, value = x[j] *= column[j];
#pragma omp simd
        for (int64_t i = j + 1; i < a->size; i++)
            x[i] -= value * column[i];
    }
}

void morph_elastic_backward(const elastic_dense *a, double *x) {
    for (int64_t j = a->pivots - 1; j >= 0; j--) {
        const double *column = a->factor + j * a->size;
        double sum[4] = {0};
        int64_t i = j + 1;
        for (; i + 4 <= a->size; i += 4)
            for (int lane = 0; lane < 4; lane++)
                sum[lane] += column[i + lane] * x[i + lane];
        for (; i < a->size; i++)
            sum[0] += column[i] * x[i];
        x[j] = (x[j] - (sum[0] + sum[1] + sum[2] + sum[3])) * column[j];
    }
}
