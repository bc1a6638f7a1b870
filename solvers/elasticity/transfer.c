#include "solvers/elasticity/transfer_private.h"

#include "libmorph/core/simd.h"

#include <string.h>

enum { MAX_TAPS = 7, ROWS = 8 };

/* The weighted sum that gives one layer of the target. */
typedef struct elastic_taps {
    int count;
    int32_t source[MAX_TAPS];
    float weight[MAX_TAPS];
} taps;

static void add_tap(taps *sum, int64_t source, double weight) {
    if (weight <= 0)
        return;
    sum->source[sum->count] = (int32_t)source;
    sum->weight[sum->count++] = (float)weight;
}

/* Positions are whole numbers on a line that is fine x coarse long. */
static void link_axis(const elastic_transfer *transfer, int axis) {
    const int64_t fine = transfer->fine->size[axis], coarse = transfer->coarse->size[axis];
    const bool periodic = transfer->fine->periodic;
    for (int64_t i = 0; i < fine + !periodic; i++) {
        const int64_t left = i * coarse / fine, past = i * coarse % fine;
        const int64_t right = periodic ? (left + 1) % coarse : left + 1;
        const double share = (double)past / fine;
        add_tap(&transfer->to_fine_nodes[axis][1 + i], 1 + left, 1 - share);
        add_tap(&transfer->to_fine_nodes[axis][1 + i], 1 + right, share);
        add_tap(&transfer->to_coarse_nodes[axis][1 + left], 1 + i, 1 - share);
        add_tap(&transfer->to_coarse_nodes[axis][1 + right], 1 + i, share);
        if (i == fine)
            break;
        const double overhang = past + coarse > fine ? (double)(past + coarse - fine) / coarse : 0;
        add_tap(&transfer->to_coarse_elements[axis][1 + left], 1 + i, 1 - overhang);
        add_tap(&transfer->to_coarse_elements[axis][2 + left], 1 + i, overhang);
    }
}

elastic_transfer morph_elastic_transfer(const elastic_grid *fine, const elastic_grid *coarse,
                                        const double ratio[3], morph_pool *pool) {
    elastic_transfer transfer = {.fine = fine, .coarse = coarse};
    for (int axis = 0; axis < 3; axis++) {
        /* With this scale a coarse rotation stays a rotation, whatever the element's shape. */
        transfer.scale[axis] = (float)(2 / ratio[axis]);
        transfer.to_fine_nodes[axis] = MORPH_NEW(pool, taps, fine->extent[axis]);
        transfer.to_coarse_nodes[axis] = MORPH_NEW(pool, taps, coarse->extent[axis] + 1);
        transfer.to_coarse_elements[axis] = MORPH_NEW(pool, taps, coarse->extent[axis]);
        if (pool->refused)
            break;
        if (axis < fine->dimensions) {
            link_axis(&transfer, axis);
        } else {
            add_tap(transfer.to_fine_nodes[axis], 0, 1);
            add_tap(transfer.to_coarse_nodes[axis], 0, 1);
            add_tap(transfer.to_coarse_elements[axis], 0, 1);
        }
    }
    return transfer;
}

/* Several rows at a time share the reading of the taps. */
MORPH_INLINE void resample_rows(int rows, const taps *along_x, morph_stretch done, float scale,
                                const float *source, int64_t source_width, float *target,
                                int64_t width) {
    for (int64_t x = 0; x < width; x = x + 1 == done.from ? done.to : x + 1) {
        float sum[ROWS] = {0};
        for (int k = 0; k < along_x[x].count; k++)
#pragma GCC unroll 8
            for (int row = 0; row < rows; row++)
                sum[row] +=
                    along_x[x].weight[k] * source[row * source_width + along_x[x].source[k]];
#pragma GCC unroll 8
        for (int row = 0; row < rows; row++)
            target[row * width + x] = scale * sum[row];
    }
}

/* Where the fine grid has exactly twice the elements, the taps of all nodes but those at the ends
 * are known. Coarse node i lies on fine node 2 i - 1. */
MORPH_VECTORIZED static void halve_row(int64_t n, float scale, const float *restrict fine,
                                       float *restrict coarse) {
    for (int64_t i = 2; i <= n; i++)
        coarse[i] = scale * ((0.5F * fine[2 * i - 2] + fine[2 * i - 1]) + 0.5F * fine[2 * i]);
}

MORPH_VECTORIZED static void double_row(int64_t n, float scale, const float *restrict coarse,
                                        float *restrict fine) {
    for (int64_t i = 1; i < n; i++) {
        fine[2 * i - 1] = scale * coarse[i];
        fine[2 * i] = scale * (0.5F * coarse[i] + 0.5F * coarse[i + 1]);
    }
}

/* Resamples each of the coarse grid's rows along x. */
static void along_rows(const elastic_transfer *transfer, const taps *along_x, float scale,
                       const float *source, int64_t source_width, float *target, int64_t width) {
    const int64_t rows = transfer->coarse->extent[1] * transfer->coarse->extent[2];
    const int64_t n = transfer->coarse->size[0];
    const bool even = transfer->fine->size[0] == 2 * n,
               halves = even && along_x == transfer->to_coarse_nodes[0],
               doubles = even && along_x == transfer->to_fine_nodes[0];
    const morph_stretch done = halves    ? (morph_stretch){2, n + 1}
                               : doubles ? (morph_stretch){1, 2 * n - 1}
                                         : (morph_stretch){0, 0};
#pragma omp parallel for if (transfer->fine->length > ELASTIC_THREADED)
    for (int64_t first = 0; first < rows; first += ROWS) {
        const int64_t end = first + ROWS < rows ? first + ROWS : rows;
        for (int64_t row = first; row < end && (halves || doubles); row++)
            (halves ? halve_row : double_row)(n, scale, source + row * source_width,
                                              target + row * width);
        if (end - first == ROWS)
            resample_rows(ROWS, along_x, done, scale, source + first * source_width, source_width,
                          target + first * width, width);
        for (int64_t row = first; row < end && end - first < ROWS; row++)
            resample_rows(1, along_x, done, scale, source + row * source_width, source_width,
                          target + row * width, width);
    }
}

MORPH_INLINE void add_some(int count, const float *const *rows, const float *weights, int64_t width,
                           float *restrict target) {
#pragma omp simd
    for (int64_t x = 0; x < width; x++) {
        float sum = target[x];
#pragma GCC unroll 3
        for (int k = 0; k < count; k++)
            sum += weights[k] * rows[k][x];
        target[x] = sum;
    }
}

MORPH_VECTORIZED static void add_rows(const taps *along_y, const taps *along_z, const float *source,
                                      int64_t source_height, int64_t width, float *target) {
    const float *rows[MAX_TAPS * MAX_TAPS];
    float weights[MAX_TAPS * MAX_TAPS];
    int count = 0, done = 0;
    for (int k = 0; k < along_z->count; k++)
        for (int j = 0; j < along_y->count; j++, count++) {
            weights[count] = along_z->weight[k] * along_y->weight[j];
            rows[count] =
                source + (along_z->source[k] * source_height + along_y->source[j]) * width;
        }
    for (; count - done == 3 || count - done > 4; done += 3)
        add_some(3, rows + done, weights + done, width, target);
    for (; count - done >= 2; done += 2)
        add_some(2, rows + done, weights + done, width, target);
    if (done < count)
        add_some(1, rows + done, weights + done, width, target);
}

/* Resamples along y and z, between rows of the fine grid's width. A coarse target is set, and a
 * fine one added to. */
static void across_rows(const elastic_transfer *transfer, taps *const along[3],
                        const elastic_grid *from, const float *source, const elastic_grid *to,
                        float *target) {
    const int64_t width = transfer->fine->extent[0], height = to->extent[1];
#pragma omp parallel for if (transfer->fine->length > ELASTIC_THREADED)
    for (int64_t row = 0; row < height * to->extent[2]; row++) {
        if (to == transfer->coarse)
            memset(target + row * width, 0, (size_t)width * sizeof *target);
        add_rows(&along[1][row % height], &along[2][row / height], source, from->extent[1], width,
                 target + row * width);
    }
}

static void gather(const elastic_transfer *transfer, taps *const along[3], float scale,
                   const float *source, float *target, float *between) {
    const elastic_grid *fine = transfer->fine, *coarse = transfer->coarse;
    across_rows(transfer, along, fine, source, coarse, between);
    along_rows(transfer, along[0], scale, between, fine->extent[0], target, coarse->extent[0]);
}

void morph_elastic_coarsen(const elastic_transfer *transfer, float *between) {
    /* The sum of the fine energies, at twice the length and so half the strain. */
    const float scale = 0.25F;
    gather(transfer, transfer->to_coarse_elements, scale, transfer->fine->lambda,
           transfer->coarse->lambda, between);
    gather(transfer, transfer->to_coarse_elements, scale, transfer->fine->mu, transfer->coarse->mu,
           between);
    morph_elastic_finish_grid(transfer->coarse);
}

void morph_elastic_restrict(const elastic_transfer *transfer, const float *fine, float *coarse,
                            float *between) {
    for (int c = 0; c < transfer->fine->dimensions; c++)
        gather(transfer, transfer->to_coarse_nodes, transfer->scale[c],
               fine + c * transfer->fine->length, coarse + c * transfer->coarse->length, between);
    morph_elastic_close_force(transfer->coarse, coarse);
}

void morph_elastic_prolong(const elastic_transfer *transfer, const float *coarse, float *fine,
                           float *between) {
    for (int c = 0; c < transfer->fine->dimensions; c++) {
        along_rows(transfer, transfer->to_fine_nodes[0], transfer->scale[c],
                   coarse + c * transfer->coarse->length, transfer->coarse->extent[0], between,
                   transfer->fine->extent[0]);
        across_rows(transfer, transfer->to_fine_nodes, transfer->coarse, between, transfer->fine,
                    fine + c * transfer->fine->length);
    }
    /* The two grids share their mirrors, so only ghosts can be open. */
    if (transfer->fine->periodic)
        morph_elastic_close_displacement(transfer->fine, fine);
}
