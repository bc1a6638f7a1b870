/* Means and fields of a flow. */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"

#include <math.h>

typedef float floats __attribute__((vector_size(MORPH_LANES * sizeof(float))));
typedef int32_t integers __attribute__((vector_size(MORPH_LANES * sizeof(int32_t))));

/* A node's byte has a bit for each region that it lies in, and then one if it is no dummy. */
enum { INSIDE = MORPH_FACES, IS_NODE };

/* The sums of a flow. PRESSURE has one for each region. */
enum { VELOCITY = 0, SPEED = 3, FLUX, PRESSURE, SUMS = PRESSURE + MORPH_REGIONS };

static morph_range sample_along(const morph_stokes *stokes, int axis) {
    const int volume_axis = stokes->grid.axis[axis];
    return (morph_range){(int32_t)stokes->box.sample.from[volume_axis],
                         (int32_t)stokes->box.sample.to[volume_axis]};
}

MORPH_VECTORIZED static void mark_regions(void *context, const morph_batch *batch) {
    const morph_stokes *stokes = context;
    const int count = batch->count;
    int32_t marks[MORPH_BATCH];
    for (int i = 0; i < count; i++)
        marks[i] = 1 << INSIDE;
    for (int axis = 0; axis < 3; axis++) {
        const morph_range sample = sample_along(stokes, axis);
        const int32_t *at = batch->at[axis];
        for (int i = 0; i < count; i++)
            marks[i] |= (at[i] < sample.from || at[i] >= sample.to) << IS_NODE |
                        (at[i] == sample.from) << 2 * axis |
                        (at[i] == sample.to - 1) << (2 * axis + 1);
    }
    uint8_t *restrict of_node = stokes->regions.of_node + batch->first;
    for (int i = 0; i < count; i++)
        of_node[i] = (uint8_t)(marks[i] = (marks[i] >> IS_NODE ? 0 : marks[i]) | 1 << IS_NODE);
    for (int region = 0; region < MORPH_REGIONS; region++) {
        int32_t nodes = 0, x = 0, y = 0;
        for (int i = 0; i < count; i++) {
            const int32_t in = -(marks[i] >> region & 1);
            nodes -= in;
            x += in & batch->at[0][i];
            y += in & batch->at[1][i];
        }
        const double tally[] = {x, y, (double)nodes * batch->at[2][0], nodes};
        for (int k = 0; k < 4; k++)
            batch->share.sums[4 * region + k] += tally[k];
    }
}

morph_error *morph_stokes_find_regions(morph_stokes *stokes) {
    double sums[MORPH_REGIONS][4] = {{0}};
    stokes->regions.of_node = MORPH_NEW(&stokes->pool, uint8_t, stokes->grid.layout.owned);
    morph_error *error = morph_pool_check(&stokes->pool);
    if (!error)
        error = morph_grid_walk(&stokes->grid, &(morph_walk){.visit = mark_regions,
                                                             .context = stokes,
                                                             .sums = sums[0],
                                                             .count = 4 * MORPH_REGIONS});
    for (int region = 0; region < MORPH_REGIONS; region++) {
        stokes->regions.nodes[region] = sums[region][3];
        for (int axis = 0; axis < 3; axis++)
            stokes->regions.centre[region][axis] = sums[region][axis] / sums[region][3];
    }
    return error;
}

MORPH_INLINE floats where(integers marks, int bit, floats values) {
    return (floats)((integers)values & -(marks >> bit & 1));
}

/* Floats are added up over no more nodes than this. */
enum { STRETCH = 16 * MORPH_LANES };

MORPH_INLINE void add_stretch(const morph_stokes *stokes, morph_range nodes,
                              double (*totals)[MORPH_LANES]) {
    const float *x = stokes->x;
    const int64_t length = stokes->grid.layout.length;
    floats sums[SUMS] = {{0}};
    for (int32_t node = nodes.from; node < nodes.to; node += MORPH_LANES) {
        const uint8_t *m = stokes->regions.of_node + node;
        const integers marks = {m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7]};
        const floats u = *(const floats *)(x + node), v = *(const floats *)(x + length + node),
                     w = *(const floats *)(x + 2 * length + node),
                     p = *(const floats *)(x + MORPH_PRESSURE * length + node);
        floats speed = u * u + v * v + w * w;
#pragma omp simd
        for (int lane = 0; lane < MORPH_LANES; lane++)
            speed[lane] = sqrtf(speed[lane]);
        sums[VELOCITY] += where(marks, INSIDE, u);
        sums[VELOCITY + 1] += where(marks, INSIDE, v);
        sums[VELOCITY + 2] += where(marks, INSIDE, w);
        sums[SPEED] += where(marks, INSIDE, speed);
        sums[FLUX] += where(marks, IS_NODE, *(const floats *)(x + stokes->axis * length + node));
#pragma GCC unroll 7
        for (int region = 0; region < MORPH_REGIONS; region++)
            sums[PRESSURE + region] += where(marks, region, p);
    }
    for (int s = 0; s < SUMS; s++)
        for (int lane = 0; lane < MORPH_LANES; lane++)
            totals[s][lane] += sums[s][lane];
}

MORPH_VECTORIZED static void measure_chunk(void *context, morph_share share) {
    const morph_stokes *stokes = context;
    double totals[SUMS][MORPH_LANES] = {{0}};
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        const morph_range span = morph_layout_span(&stokes->grid.layout, share.planes, colour);
        for (int32_t from = span.from; from < span.to; from += STRETCH)
            add_stretch(stokes,
                        (morph_range){from, span.to - from > STRETCH ? from + STRETCH : span.to},
                        totals);
    }
    for (int s = 0; s < SUMS; s++)
        for (int lane = 0; lane < MORPH_LANES; lane++)
            share.sums[s] += totals[s][lane];
}

/* The mean of p over a region, once `slope_along` the flow is taken out: the pores of one side may
 * lie further upstream than those of the other. */
static double level_of(const morph_stokes *stokes, const double *sums, int region,
                       double slope_along) {
    return sums[PRESSURE + region] / stokes->regions.nodes[region] -
           slope_along * stokes->regions.centre[region][stokes->axis];
}

/* The slope of that between the two outer layers of an axis. */
static double slope_across(const morph_stokes *stokes, const double *sums, int axis,
                           double slope_along) {
    const double *nodes = stokes->regions.nodes + 2 * axis;
    const morph_range range = sample_along(stokes, axis);
    if (stokes->options->boundary == MORPH_FLOW_PERIODIC || nodes[0] == 0 || nodes[1] == 0 ||
        range.to - range.from == 1)
        return 0;
    return (level_of(stokes, sums, 2 * axis + 1, slope_along) -
            level_of(stokes, sums, 2 * axis, slope_along)) /
           (range.to - 1 - range.from);
}

morph_flow_means morph_stokes_measure(const morph_stokes *stokes) {
    double sums[SUMS], sample_voxels = 1, box_voxels = 1;
    morph_layout_run(&stokes->grid.layout, measure_chunk, (void *)stokes, sums, SUMS);
    for (int axis = 0; axis < 3; axis++) {
        sample_voxels *= sample_along(stokes, axis).to - sample_along(stokes, axis).from;
        box_voxels *= morph_grid_extent(&stokes->grid, axis);
    }
    morph_flow_means means = {.speed = sums[SPEED] / sample_voxels,
                              .pressure = level_of(stokes, sums, INSIDE, 1),
                              .flux = sums[FLUX] / box_voxels};
    const double slope = slope_across(stokes, sums, stokes->axis, 0);
    for (int axis = 0; axis < 3; axis++) {
        means.velocity[axis] = sums[VELOCITY + axis] / sample_voxels;
        means.gradient[axis] =
            axis == stokes->axis ? slope - 1 : slope_across(stokes, sums, axis, slope);
    }
    return means;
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
