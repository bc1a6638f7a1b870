/* Threads share out batches of one-dimensional transforms, all made with one plan. Each goes
 * through scratch space, since FFTW would otherwise allocate its own at every call. */
#include "libmorph/morphology/fourier_internal.h"

#include <fftw3.h>
#include <omp.h>
#include <stdbool.h>
#include <string.h>

/* Rows are padded to whole cache lines, so that every batch is aligned like the one planned. */
enum { LINE_MODES = 8, THREADED_FROM = 1 << 18 };

static int64_t scratch_floats(const morph_fourier *grid) {
    return grid->pitch + 2 * LINE_MODES * (grid->size[1] + grid->size[2]);
}

static float *own_scratch(const morph_fourier *grid) {
    return grid->scratch + omp_get_thread_num() * scratch_floats(grid);
}

static bool is_large(const morph_fourier *grid) {
    return grid->size[0] * grid->size[1] * grid->size[2] >= THREADED_FROM;
}

morph_error *morph_fourier_create(const int64_t size[3], morph_pool *pool, morph_fourier *grid) {
    *grid = (morph_fourier){.size = {size[0], size[1], size[2]}, .modes = size[0] / 2 + 1};
    grid->pitch = 2 * ((grid->modes + LINE_MODES - 1) / LINE_MODES * LINE_MODES);
    const int64_t count = grid->pitch * size[1] * size[2];
    /* FFTW aborts when it cannot allocate, so room for its plans and buffers is tried first. They
     * are largest for a side whose length is prime. */
    const int64_t room = (4 << 20) + omp_get_max_threads() * (256 * (size[0] + size[1] + size[2]));
    morph_error *error =
        morph_memory_require((double)count * sizeof(float) + (double)room, "the transform");
    if (error)
        return error;
    grid->scratch = MORPH_NEW(pool, float, omp_get_max_threads() * scratch_floats(grid));
    grid->data = MORPH_NEW(pool, float, count);
    /* The threads' stacks must not take that room. */
#pragma omp parallel if (is_large(grid))
    {
#pragma omp barrier
    } morph_pool_free(pool, MORPH_NEW(pool, char, room));
    return morph_pool_check(pool);
}

static void destroy(fftwf_plan plan) {
#pragma omp critical(morph_fftw_planner)
    fftwf_destroy_plan(plan);
}

static void transform_rows(const morph_fourier *grid, int sign) {
    const fftwf_iodim64 along = {grid->size[0], 1, 1};
    const size_t row_bytes = (size_t)grid->size[0] * sizeof(float);
    fftwf_complex *modes = (fftwf_complex *)grid->data;
    fftwf_plan plan;
#pragma omp critical(morph_fftw_planner)
    plan = sign == FFTW_FORWARD
               ? fftwf_plan_guru64_dft_r2c(1, &along, 0, NULL, grid->scratch, modes, FFTW_ESTIMATE)
               : fftwf_plan_guru64_dft_c2r(1, &along, 0, NULL, modes, grid->scratch, FFTW_ESTIMATE);
#pragma omp parallel for if (is_large(grid))
    for (int64_t r = 0; r < grid->size[1] * grid->size[2]; r++) {
        float *row = morph_fourier_row(grid, r), *scratch = own_scratch(grid);
        if (sign == FFTW_FORWARD) {
            fftwf_execute_dft_r2c(plan, memcpy(scratch, row, row_bytes), (fftwf_complex *)row);
            continue;
        }
        row[1] = 0;
        if (grid->size[0] % 2 == 0)
            row[2 * grid->modes - 1] = 0;
        fftwf_execute_dft_c2r(plan, (fftwf_complex *)row, scratch);
        memcpy(row, scratch, row_bytes);
    }
    destroy(plan);
}

/* Along y or z, one cache line of columns at a time. */
static void transform_columns(const morph_fourier *grid, int axis, int sign) {
    if (grid->size[axis] == 1)
        return;
    const int64_t pitch = grid->pitch / 2, strides[3] = {1, pitch, pitch * grid->size[1]};
    const int64_t lines = pitch / LINE_MODES;
    const int across = 3 - axis;
    const fftwf_iodim64 along = {grid->size[axis], strides[axis], LINE_MODES};
    const fftwf_iodim64 batch = {LINE_MODES, 1, 1};
    fftwf_complex *modes = (fftwf_complex *)grid->data;
    fftwf_plan plan;
#pragma omp critical(morph_fftw_planner)
    plan = fftwf_plan_guru64_dft(1, &along, 1, &batch, modes, (fftwf_complex *)grid->scratch, sign,
                                 FFTW_ESTIMATE);
#pragma omp parallel for if (is_large(grid))
    for (int64_t i = 0; i < lines * grid->size[across]; i++) {
        fftwf_complex *first = modes + i / lines * strides[across] + i % lines * LINE_MODES;
        fftwf_complex *scratch = (fftwf_complex *)own_scratch(grid);
        fftwf_execute_dft(plan, first, scratch);
        for (int64_t at = 0; at < grid->size[axis]; at++)
            memcpy(first + at * strides[axis], scratch + at * LINE_MODES,
                   LINE_MODES * sizeof *first);
    }
    destroy(plan);
}

void morph_fourier_forward(const morph_fourier *grid) {
    transform_rows(grid, FFTW_FORWARD);
    transform_columns(grid, 1, FFTW_FORWARD);
    transform_columns(grid, 2, FFTW_FORWARD);
}

void morph_fourier_backward(const morph_fourier *grid) {
    transform_columns(grid, 2, FFTW_BACKWARD);
    transform_columns(grid, 1, FFTW_BACKWARD);
    transform_rows(grid, FFTW_BACKWARD);
}
