/* Means and fields of a flow. */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"

#include <math.h>

/* Over the fluid of the sample, and of each of its six outer layers. */
enum { NODES, PRESSURE, POSITION, TALLY };
enum {
    VELOCITY = 0,
    SPEED = 3,
    FLUX,
    INSIDE,
    LAYERS = INSIDE + TALLY,
    SUMS = LAYERS + MORPH_FACES * TALLY
};

static morph_range sample_along(const morph_stokes *stokes, int axis) {
    const int volume_axis = stokes->grid.axis[axis];
    return (morph_range){(int32_t)stokes->box.sample.from[volume_axis],
                         (int32_t)stokes->box.sample.to[volume_axis]};
}

MORPH_VECTORIZED static void measure_batch(void *context, const morph_batch *batch) {
    const morph_stokes *stokes = context;
    const morph_range sample = sample_along(stokes, stokes->axis);
    const float *u = morph_stokes_part(stokes, stokes->x, 0) + batch->first,
                *v = u + stokes->grid.layout.length;
    const float *w = v + stokes->grid.layout.length, *p = w + stokes->grid.layout.length;
    const float *along = morph_stokes_part(stokes, stokes->x, stokes->axis) + batch->first;
    const int32_t *position = batch->at[stokes->axis], count = batch->count;
    double *sums = batch->share.sums, sum[LAYERS] = {0};
    float inside[MORPH_BATCH];
    for (int i = 0; i < count; i++)
        inside[i] = (position[i] >= sample.from) & (position[i] < sample.to);
    const float *terms[] = {
        [VELOCITY] = u,          v,   w, [FLUX] = along, [INSIDE + NODES] = inside,
        [INSIDE + PRESSURE] = p, NULL};
    float speed[MORPH_BATCH], place[MORPH_BATCH];
    for (int i = 0; i < count; i++) {
        speed[i] = sqrtf(u[i] * u[i] + v[i] * v[i] + w[i] * w[i]);
        place[i] = (float)position[i];
    }
    terms[SPEED] = speed;
    terms[INSIDE + POSITION] = place;
    for (int s = 0; s < LAYERS; s++) {
        const float *term = terms[s], outside = s == FLUX;
        double total = 0;
#pragma omp simd reduction(+ : total)
        for (int i = 0; i < count; i++)
            total += term[i] * (inside[i] > outside ? inside[i] : outside);
        sum[s] = total;
    }
    for (int s = 0; s < LAYERS; s++)
        sums[s] += sum[s];
    for (int face = 0; face < MORPH_FACES && stokes->options->boundary != MORPH_FLOW_PERIODIC;
         face++) {
        const morph_range range = sample_along(stokes, face / 2);
        const int32_t layer = face % 2 ? range.to - 1 : range.from, *at = batch->at[face / 2];
        int32_t found = 0;
        for (int i = 0; i < count; i++)
            found += at[i] == layer;
        double *tally = sums + LAYERS + face * TALLY;
        for (int i = 0; found && i < count; i++)
            if (at[i] == layer) {
                tally[NODES] += inside[i];
                tally[PRESSURE] += inside[i] * p[i];
                tally[POSITION] += inside[i] * place[i];
            }
    }
}

/* The slope of p between the two outer layers of an axis, once `slope_along` the flow is taken out:
 * the pores of one side may lie further upstream than those of the other. */
static double slope_across(const morph_stokes *stokes, const double *sums, int axis,
                           double slope_along) {
    const double *low = sums + LAYERS + 2 * axis * TALLY, *high = low + TALLY;
    const morph_range range = sample_along(stokes, axis);
    if (low[NODES] == 0 || high[NODES] == 0 || range.to - range.from == 1)
        return 0;
    return ((high[PRESSURE] - slope_along * high[POSITION]) / high[NODES] -
            (low[PRESSURE] - slope_along * low[POSITION]) / low[NODES]) /
           (range.to - 1 - range.from);
}

morph_error *morph_stokes_measure(const morph_stokes *stokes, morph_flow_means *means) {
    double sums[SUMS] = {0}, sample_voxels = 1, box_voxels = 1;
    morph_error *error = morph_grid_walk(&stokes->grid, &(morph_walk){.visit = measure_batch,
                                                                      .context = (void *)stokes,
                                                                      .sums = sums,
                                                                      .count = SUMS});
    for (int axis = 0; axis < 3; axis++) {
        sample_voxels *= sample_along(stokes, axis).to - sample_along(stokes, axis).from;
        box_voxels *= morph_grid_extent(&stokes->grid, axis);
    }
    const double slope = slope_across(stokes, sums, stokes->axis, 0);
    for (int axis = 0; axis < 3; axis++) {
        means->velocity[axis] = sums[VELOCITY + axis] / sample_voxels;
        means->gradient[axis] =
            axis == stokes->axis ? slope - 1 : slope_across(stokes, sums, axis, slope);
    }
    means->speed = sums[SPEED] / sample_voxels;
    means->flux = sums[FLUX] / box_voxels;
    means->pressure = (sums[INSIDE + PRESSURE] - sums[INSIDE + POSITION]) / sums[INSIDE + NODES];
    return error;
}

typedef struct {
    const morph_stokes *stokes;
    morph_field_kind kind;
    double scale, mean_pressure;
    morph_volume *field;
    morph_field_window window;
} painter;

static void paint(void *context, const morph_batch *batch) {
    const painter *p = context;
    const morph_stokes *stokes = p->stokes;
    const morph_layout *layout = &stokes->grid.layout;
    const morph_range sample = sample_along(stokes, stokes->axis);
    const int32_t start = sample.from - (stokes->axis == 2 ? layout->first_plane : 0);
    int64_t size[3] = {layout->size[0], layout->size[1]};
    size[stokes->axis] = sample.to - sample.from;
    float *values = p->field->data;
    for (int i = 0; i < batch->count; i++) {
        const int32_t position = batch->at[stokes->axis][i], node = batch->first + i;
        if (position < sample.from || position >= sample.to)
            continue;
        int64_t at[3] = {batch->at[0][i], batch->at[1][i], batch->plane};
        at[stokes->axis] -= start > 0 ? start : 0;
        const int64_t voxel =
            morph_field_place(&p->window, at[0] + size[0] * (at[1] + size[1] * at[2]));
        if (voxel < 0)
            continue;
        if (p->kind == MORPH_SCALAR_FIELD)
            values[voxel] =
                (float)(p->scale * (morph_stokes_part(stokes, stokes->x, MORPH_PRESSURE)[node] -
                                    (position + p->mean_pressure)));
        else
            for (int axis = 0; axis < 3; axis++)
                values[3 * voxel + stokes->grid.axis[axis]] =
                    (float)(p->scale * morph_stokes_part(stokes, stokes->x, axis)[node]);
    }
}

morph_error *morph_stokes_fields(const morph_stokes *stokes, int axis, double voxel_size,
                                 const morph_flow_means *means) {
    const morph_flow_options *options = stokes->options;
    const double gradient = options->pressure_gradient > 0 ? options->pressure_gradient : 1;
    const double viscosity = options->viscosity > 0 ? options->viscosity : MORPH_AIR_VISCOSITY;
    const double physical[2] = {gradient * voxel_size,
                                gradient * voxel_size * voxel_size / viscosity};
    const double lattice[2] = {1, MORPH_LATTICE_VISCOSITY};
    const char *const quantities[2] = {"pressure", "velocity"}, *const units[2][2] = {
                                                                    {"voxel", "voxel^2"},
                                                                    {"Pa", "m/s"}};
    morph_error *error = NULL;
    for (int kind = MORPH_SCALAR_FIELD; kind <= MORPH_VECTOR_FIELD && !error; kind++) {
        if (!options->solve.fields.wanted[kind][axis])
            continue;
        morph_volume field;
        const morph_field_window window = morph_field_window_of(&options->solve, stokes->labels);
        error = morph_field_start(stokes->labels, &window, kind, quantities[kind],
                                  units[voxel_size > 0][kind], &field);
        if (!error && means) {
            const double scale = lattice[kind] * (voxel_size > 0 ? physical[kind] : 1) /
                                 -means->gradient[stokes->axis];
            error = morph_grid_walk(
                &stokes->grid,
                &(morph_walk){
                    .visit = paint,
                    .context = &(painter){stokes, kind, scale, means->pressure, &field, window}});
        }
        error = morph_field_finish(&options->solve, kind, axis, &field, error);
    }
    return error;
}
