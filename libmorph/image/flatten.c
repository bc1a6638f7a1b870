/* Takes the fitted shading out of the slices. It is held on a coarse grid, and interpolated. */
#include "libmorph/image/restore.h"

#include "libmorph/image/estimate_private.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/shading_private.h"
#include "libmorph/image/window_private.h"

#include <math.h>

enum { MOST_NODES = 64, VOXELS_PER_NODE = 2 };

typedef struct {
    float level, gain;
} node;

typedef struct {
    node *nodes;
    int64_t count[3];
    float mean_level, padding;
    uint8_t *scratch;
} flattening;

/* The node before voxel `i` along an axis, and how far the voxel is towards the next. */
static int64_t locate(int64_t i, int64_t size, int64_t nodes, float *towards) {
    const float place = size > 1 ? (float)(i * (nodes - 1)) / (float)(size - 1) : 0;
    const int64_t before = (int64_t)place < nodes - 2 ? (int64_t)place : nodes - 2;
    *towards = place - (float)before;
    return before;
}

static node blend(node from, node to, float towards) {
    return (node){from.level + towards * (to.level - from.level),
                  from.gain + towards * (to.gain - from.gain)};
}

static void flatten_row(const morph_slices *slices, int64_t y, int64_t z, const float *values,
                        float *result) {
    const flattening *state = slices->state;
    const int64_t *size = slices->header.size, *count = state->count;
    float along_x, along_y, along_z;
    const node *near = state->nodes + (locate(z, size[2], count[2], &along_z) * count[1] +
                                       locate(y, size[1], count[1], &along_y)) *
                                          count[0];
    const node *far = near + count[0] * count[1];
    node line[MOST_NODES] = {0};
    for (int64_t i = 0; i < count[0]; i++)
        line[i] = blend(blend(near[i], near[i + count[0]], along_y),
                        blend(far[i], far[i + count[0]], along_y), along_z);
    for (int64_t x = 0; x < size[0]; x++) {
        const node *left = line + locate(x, size[0], count[0], &along_x);
        const node here = blend(left[0], left[1], along_x);
        result[x] = values[x] == state->padding
                        ? values[x]
                        : state->mean_level + (values[x] - here.level) / here.gain;
    }
}

static morph_error *flatten_slice(morph_slices *slices, int64_t z, void *slice) {
    const int64_t nx = slices->header.size[0], ny = slices->header.size[1];
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (error)
        return error;
#pragma omp parallel for if (nx * ny > MORPH_THREADED_SLICE)
    for (int64_t y = 0; y < ny; y++)
        flatten_row(slices, y, z, (const float *)values + y * nx, (float *)slice + y * nx);
    morph_keep_outside(slices, z, values, ((flattening *)slices->state)->scratch, slice);
    return NULL;
}

/* A polynomial runs wild where no spot holds it, so the air takes the shading of the sample
 * beside it. */
static void fill_nodes(const flattening *state, const morph_spots *spots,
                       const morph_shading_model *model) {
    const int64_t *count = state->count;
#pragma omp parallel for schedule(static, 256)
    for (int64_t n = 0; n < count[0] * count[1] * count[2]; n++) {
        const int64_t index[] = {n % count[0], n / count[0] % count[1], n / count[0] / count[1]};
        float at[3];
        for (int axis = 0; axis < 3; axis++)
            at[axis] = (2 * (float)index[axis] / (float)(count[axis] - 1) - 1) *
                       (1 - 1 / (float)spots->size[axis]);
        morph_hull_enter(&spots->hull, at);
        morph_shading_at(model, at, &state->nodes[n].level, &state->nodes[n].gain);
    }
}

static morph_error *push_flattening(morph_slices **slices, const morph_spots *spots,
                                    const morph_shading_model *model, morph_shading *shading) {
    const morph_header header = morph_header_grey(&(*slices)->header);
    morph_pool pool = {0};
    flattening state = {.mean_level = (float)model->mean_level, .padding = spots->padding};
    for (int axis = 0; axis < 3; axis++)
        state.count[axis] =
            (int64_t)fmin(MOST_NODES, 2 + (double)(header.size[axis] - 1) / VOXELS_PER_NODE);
    const int64_t count = state.count[0] * state.count[1] * state.count[2];
    state.nodes = MORPH_NEW(&pool, node, count);
    state.scratch = MORPH_NEW(&pool, uint8_t, header.size[0] * header.size[1]);
    *shading = (morph_shading){true, INFINITY, -INFINITY, model->mean_level};
    if (state.nodes)
        fill_nodes(&state, spots, model);
    for (int64_t n = 0; n < count && state.nodes; n++) {
        shading->least = fmin(shading->least, state.nodes[n].level);
        shading->most = fmax(shading->most, state.nodes[n].level);
    }
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, flatten_slice, &state, sizeof state, pool});
}

morph_error *morph_slices_flatten(morph_slices **slices, morph_shading *shading) {
    morph_spots spots = {0};
    morph_shading_model model;
    morph_shading found = {0};
    morph_error *error = morph_slices_require_scalar(*slices);
    if (!error)
        error = morph_slices_allow_any_order(*slices);
    if (!error)
        error = morph_spots_collect(*slices, &spots);
    if (!error)
        error = morph_shading_fit(&spots, &model);
    if (!error)
        error = morph_slices_convert(slices, MORPH_F32);
    if (!error)
        found = (morph_shading){false, model.mean_level, model.mean_level, model.mean_level};
    if (!error && (model.level.terms > 1 || model.gain.terms > 1))
        error = push_flattening(slices, &spots, &model, &found);
    if (shading)
        *shading = found;
    morph_pool_release(&spots.pool);
    return error;
}
