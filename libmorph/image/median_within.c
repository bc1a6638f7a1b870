/* The median of those voxels of a cube that are sample. */
#include "libmorph/image/filter.h"

#include "libmorph/image/estimate_private.h"
#include "libmorph/image/window_private.h"

#include <math.h>
#include <omp.h>

typedef struct {
    morph_window window; /* a plane with NaN outside the sample, then the plane as it is */
    int64_t made, radius;
    float *scratch; /* a cube for each thread */
    int threads;
} selecting;

static void make_planes(const morph_slices *slices, const void *slice, void *planes) {
    selecting *state = slices->state;
    const int64_t area = slices->header.size[0] * slices->header.size[1];
    morph_sample_values(slices->source, state->made++, slice, planes);
    morph_convert_values(slice, slices->source->header.type, (float *)planes + area, MORPH_F32,
                         area);
}

/* Of two middle values the one nearer to the voxel's own is taken, which favours no phase. */
static float median_at(const morph_slices *slices, int64_t x, int64_t y, int64_t z, float own,
                       float *values) {
    const selecting *state = slices->state;
    const int64_t *size = slices->header.size, radius = state->radius;
    int64_t count = 0;
    for (int64_t k = -radius; k <= radius; k++) {
        const float *plane = morph_window_plane(&state->window, z + k);
        for (int64_t j = -radius; j <= radius; j++) {
            const float *row = plane + morph_fold_index(y + j, size[1], false) * size[0];
            for (int64_t i = -radius; i <= radius; i++) {
                values[count] = row[morph_fold_index(x + i, size[0], false)];
                count += !isnan(values[count]);
            }
        }
    }
    if (count % 2 == 0)
        values[count++] = own;
    return morph_select_share(values, count, 0.5);
}

static morph_error *median_slice(morph_slices *slices, int64_t z, void *slice) {
    selecting *state = slices->state;
    const int64_t nx = slices->header.size[0], ny = slices->header.size[1];
    const int64_t side = 2 * state->radius + 1;
    morph_error *error =
        morph_window_move(&state->window, slices, z - state->radius, z + state->radius);
    if (error)
        return error;
    const float *plane = morph_window_plane(&state->window, z);
#pragma omp parallel for schedule(dynamic, 8) num_threads(state->threads)
    for (int64_t y = 0; y < ny; y++) {
        float *values = state->scratch + omp_get_thread_num() * (side * side * side + 16);
        for (int64_t x = 0, i = y * nx; x < nx; x++, i++)
            ((float *)slice)[i] =
                isnan(plane[i]) ? plane[nx * ny + i] : median_at(slices, x, y, z, plane[i], values);
    }
    return NULL;
}

morph_error *morph_slices_median_within(morph_slices **slices, int radius) {
    if (!(*slices)->mask || radius < 1 || radius > MORPH_MAX_MEDIAN_RADIUS)
        return morph_slices_median(slices, radius);
    morph_error *error = morph_slices_require_scalar(*slices);
    if (error)
        return error;
    morph_header header = (*slices)->header;
    const morph_type given = header.type;
    const int64_t side = 2 * radius + 1;
    header.type = MORPH_F32;
    morph_pool pool = {0};
    selecting state = {.window = morph_window_make(*slices, side, false,
                                                   2 * morph_header_slice_bytes(&header),
                                                   make_planes, &pool),
                       .radius = radius,
                       .threads = omp_get_max_threads()};
    state.scratch = MORPH_NEW(&pool, float, (side * side * side + 16) * state.threads);
    error = morph_slices_push(slices,
                              (morph_operation){&header, median_slice, &state, sizeof state, pool});
    return error ? error : morph_slices_convert(slices, given);
}
