/* A cascade of small joint bilateral filters. Each pass averages a voxel with those neighbours
 * whose blurred value is near its own, and "near" narrows from pass to pass as the noise falls.
 * Comparing blurred values compares patches, as non-local means does, and the cascade reaches as
 * far as its search window at a fraction of the cost. Between the passes the outside of the sample
 * is NaN. */
#include "libmorph/image/restore.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/estimate_private.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/noise_private.h"
#include "libmorph/image/window_private.h"

#include <math.h>
#include <string.h>

enum { PASSES = 7, MARGIN = 4, RUN = 256, MOST_NEIGHBOURS = 26, NOISE_SLICES = 3 };

/* Reaches are the differences at which a weight is 0, in deviations of white noise. */
typedef struct {
    int step;          /* between neighbours */
    float blur;        /* the share of the blurred value in the guide */
    float guide_reach; /* for guides */
    float value_reach; /* for values, which spares details that the guide blurs away */
    float own;         /* the weight of the voxel itself */
    float pull;        /* 1 averages; below 0 it gives back the contrast that averaging took */
    float smoothed;    /* the squared length over which the noise has been averaged by then */
} pass;

/* For 2D, with 5 x 5 neighbours, and for 3D. They minimize the error of the values and of Otsu's
 * porosity on random media with contrasts of 1.2 to 20 deviations, in white and correlated noise.
 */
static const pass SCHEDULE[2][PASSES] = {{
                                             {1, 0.77F, 2.11F, 7.49F, 0.9F, 1.00F, 4.3F},
                                             {1, 1.01F, 0.65F, 1.72F, 4.0F, 1.00F, 6.7F},
                                             {2, 1.03F, 0.62F, 2.94F, 0.9F, 1.00F, 9.1F},
                                             {1, 1.31F, 0.31F, 1.59F, 0.8F, 1.00F, 11.6F},
                                             {1, 0.12F, 2.39F, 2.02F, 10.1F, -0.55F, 14.0F},
                                             {1, 2.07F, 0.34F, 0.53F, 4.6F, 1.00F, 16.4F},
                                             {1, 1.52F, 0.38F, 1.43F, 2.4F, 1.00F, 18.8F},
                                         },
                                         {
                                             {1, 0.57F, 1.90F, 8.13F, 2.7F, 1.00F, 1.3F},
                                             {1, 1.02F, 0.49F, 3.70F, 0.9F, 1.00F, 2.2F},
                                             {2, 0.95F, 0.49F, 2.16F, 1.1F, 1.00F, 3.1F},
                                             {1, 0.46F, 0.21F, 0.98F, 3.9F, 1.00F, 3.9F},
                                             {1, 0.40F, 1.89F, 2.02F, 7.9F, -0.62F, 4.8F},
                                             {1, 1.02F, 0.32F, 0.82F, 4.1F, 1.00F, 5.7F},
                                             {1, 1.64F, 0.34F, 0.60F, 2.0F, 1.00F, 6.5F},
                                         }};

/* The first operation: it runs ahead to measure the noise, and keeps what it hides. */
typedef struct {
    float *planes, *originals, *scratch; /* NOISE_SLICES + 1 planes; `kept` planes or NULL */
    int64_t next, kept;
    morph_noise_evidence *evidence; /* by slice */
    uint8_t *inside;
    double strength;
} measuring;

typedef struct {
    const measuring *start;
    pass pass;
    bool last;
    morph_window window; /* rows with a margin at each end */
    float *guides;       /* 2 * step + 1 such planes */
    int64_t next_guide;
} averaging;

static morph_error *measure_slice(morph_slices *slices, int64_t z, void *slice) {
    measuring *state = slices->state;
    const int64_t *size = slices->header.size, area = size[0] * size[1], depth = NOISE_SLICES + 1;
    for (; state->next <= z + NOISE_SLICES && state->next < size[2]; state->next++) {
        const int64_t next = state->next;
        float *plane = state->planes + next % depth * area;
        const void *values;
        morph_error *error = morph_slices_get(slices->source, next, &values);
        if (error)
            return error;
        morph_sample_values(slices->source, next, values, plane);
        if (state->originals)
            morph_convert_values(values, slices->source->header.type,
                                 state->originals + next % state->kept * area, MORPH_F32, area);
        state->evidence[next] = morph_noise_examine(
            plane, next ? state->planes + (next - 1) % depth * area : NULL, size, state->scratch);
    }
    memcpy(slice, state->planes + z % depth * area, (size_t)area * sizeof(float));
    return NULL;
}

/* Correlated noise averages out more slowly than white noise. */
static double noise_at(const averaging *state, const morph_header *header, int64_t z) {
    const int64_t from = z > NOISE_SLICES ? z - NOISE_SLICES : 0;
    const int64_t to = z + NOISE_SLICES < header->size[2] ? z + NOISE_SLICES + 1 : header->size[2];
    const morph_noise noise = morph_noise_of(state->start->evidence + from, to - from);
    double left = state->start->strength * noise.deviation;
    for (int axis = 0; axis < morph_header_dimensions(header); axis++) {
        const double squared = noise.length[axis] * noise.length[axis];
        left *= pow(squared * (1 + state->pass.smoothed) / (squared + state->pass.smoothed), 0.25);
    }
    return left;
}

static int64_t padded_area(const morph_header *header) {
    return (header->size[0] + 2 * MARGIN) * header->size[1];
}

static int64_t row_start(const morph_header *header, int64_t y) {
    return morph_fold_index(y, header->size[1], false) * (header->size[0] + 2 * MARGIN) + MARGIN;
}

static void pad_plane(const morph_slices *slices, const void *slice, void *plane) {
    const int64_t nx = slices->header.size[0];
    for (int64_t y = 0; y < slices->header.size[1]; y++) {
        float *row = (float *)plane + row_start(&slices->header, y);
        memcpy(row, (const float *)slice + y * nx, (size_t)nx * sizeof *row);
        morph_pad_row(row, sizeof *row, nx, MARGIN, false);
    }
}

static float *guide_plane(const morph_slices *slices, int64_t z) {
    const averaging *state = slices->state;
    const morph_header *header = &slices->header;
    const int64_t slot = morph_fold_index(z, header->size[2], false) % (2 * state->pass.step + 1);
    return state->guides + slot * padded_area(header);
}

/* The value or 0, without the branch that would keep a loop from being vectorized. */
MORPH_INLINE float only_if(bool wanted, float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= -(uint32_t)wanted;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static const float KERNEL[] = {0.3F, 0.4F, 0.3F};

MORPH_VECTORIZED static void add_rows(const float *const rows[3], int64_t from, int count,
                                      float share, float *restrict sum, float *restrict weight) {
    const float *a = rows[0] + from, *b = rows[1] + from, *c = rows[2] + from;
    const float side = share * KERNEL[0], middle = share * KERNEL[1];
    for (int x = 0; x < count; x++) {
        sum[x] += side * (only_if(!isnan(a[x]), a[x]) + only_if(!isnan(c[x]), c[x])) +
                  middle * only_if(!isnan(b[x]), b[x]);
        weight[x] += only_if(!isnan(a[x]), side) + only_if(!isnan(c[x]), side) +
                     only_if(!isnan(b[x]), middle);
    }
}

/* Of the nine rows round rows[4], from voxel `from` on. */
MORPH_VECTORIZED static void blur_run(const float *const rows[9], int64_t from, int count,
                                      float blur, float *restrict guide) {
    float sum[RUN + 2], weight[RUN + 2];
    memset(sum, 0, (size_t)(count + 2) * sizeof *sum);
    memset(weight, 0, (size_t)(count + 2) * sizeof *weight);
    for (int k = 0; k < 3; k++)
        add_rows(rows + 3 * k, from - 1, count + 2, KERNEL[k], sum, weight);
    const float *value = rows[4] + from;
    for (int x = 0; x < count; x++) {
        const float mean = (KERNEL[0] * (sum[x] + sum[x + 2]) + KERNEL[1] * sum[x + 1]) /
                           (KERNEL[0] * (weight[x] + weight[x + 2]) + KERNEL[1] * weight[x + 1]);
        guide[from + x] = value[x] + blur * (mean - value[x]);
    }
}

static void make_guide(const morph_slices *slices, int64_t z) {
    const averaging *state = slices->state;
    const int64_t nx = slices->header.size[0], ny = slices->header.size[1];
    const float *planes[3];
    float *guides = guide_plane(slices, z);
    for (int k = 0; k < 3; k++)
        planes[k] = morph_window_plane(&state->window, z + k - 1);
#pragma omp parallel for if (nx * ny > MORPH_THREADED_SLICE)
    for (int64_t y = 0; y < ny; y++) {
        const float *rows[9];
        for (int k = 0; k < 9; k++)
            rows[k] = planes[k / 3] + row_start(&slices->header, y + k % 3 - 1);
        float *guide = guides + row_start(&slices->header, y);
        for (int64_t x = 0; x < nx; x += RUN)
            blur_run(rows, x, nx - x < RUN ? (int)(nx - x) : RUN, state->pass.blur, guide);
        morph_pad_row(guide, sizeof *guide, nx, MARGIN, false);
    }
}

/* Rows shifted so that one index gives a voxel and its neighbours. Their number is even. */
typedef struct {
    const float *own_value, *own_guide, *value[MOST_NEIGHBOURS], *guide[MOST_NEIGHBOURS];
    int count;
    float own_weight, pull, per_guide, per_value;
} neighbourhood;

/* Tukey's biweight of both differences. It is 0 if either is NaN. */
MORPH_INLINE float likeness(float apart, float off) {
    const float alike = 1 - apart * apart - off * off;
    return only_if(alike > 0, alike * alike);
}

MORPH_VECTORIZED static void add_two(const neighbourhood *near, int k, int64_t from, int count,
                                     float *restrict sum, float *restrict total) {
    const float *value = near->own_value + from, *guide = near->own_guide + from;
    const float *left = near->value[k] + from, *left_guide = near->guide[k] + from;
    const float *right = near->value[k + 1] + from, *right_guide = near->guide[k + 1] + from;
    const float per_guide = near->per_guide, per_value = near->per_value;
    for (int x = 0; x < count; x++) {
        const float to_left = left[x] - value[x], to_right = right[x] - value[x];
        const float a = likeness((left_guide[x] - guide[x]) * per_guide, to_left * per_value);
        const float b = likeness((right_guide[x] - guide[x]) * per_guide, to_right * per_value);
        sum[x] += only_if(a > 0, a * to_left) + only_if(b > 0, b * to_right);
        total[x] += a + b;
    }
}

MORPH_VECTORIZED static void average_run(const neighbourhood *near, int64_t from, int count,
                                         float *restrict result) {
    const float *value = near->own_value + from;
    float sum[RUN], total[RUN];
    for (int x = 0; x < count; x++)
        sum[x] = total[x] = 0;
    for (int k = 0; k < near->count; k += 2)
        add_two(near, k, from, count, sum, total);
    for (int x = 0; x < count; x++)
        result[from + x] = value[x] + near->pull * sum[x] / (near->own_weight + total[x]);
}

/* The planes a step before a slice, at it, and a step after it. */
typedef struct {
    const float *values[3], *guides[3];
} three_planes;

static void average_row(const morph_slices *slices, const three_planes *planes, int64_t y,
                        float per_noise, float *result) {
    const averaging *state = slices->state;
    const int deep = slices->header.size[2] > 1, wide = deep ? 1 : 2, step = state->pass.step;
    neighbourhood near;
    near.own_value = planes->values[1] + row_start(&slices->header, y);
    near.own_guide = planes->guides[1] + row_start(&slices->header, y);
    near.count = 0;
    near.own_weight = state->pass.own;
    near.pull = state->pass.pull;
    near.per_guide = per_noise / state->pass.guide_reach;
    near.per_value = per_noise / state->pass.value_reach;
    for (int k = -deep; k <= deep; k++)
        for (int j = -wide; j <= wide; j++) {
            const int64_t start = row_start(&slices->header, y + j * step);
            const float *value = planes->values[1 + k] + start,
                        *guide = planes->guides[1 + k] + start;
            for (int i = -wide; i <= wide; i++)
                if (i || j || k) {
                    near.value[near.count] = value + i * step;
                    near.guide[near.count++] = guide + i * step;
                }
        }
    const int64_t nx = slices->header.size[0];
    for (int64_t x = 0; x < nx; x += RUN)
        average_run(&near, x, nx - x < RUN ? (int)(nx - x) : RUN, result);
}

static morph_error *average_slice(morph_slices *slices, int64_t z, void *slice) {
    averaging *state = slices->state;
    const int64_t *size = slices->header.size, step = state->pass.step;
    morph_error *error = morph_window_move(&state->window, slices, z - step, z + step + 1);
    if (error)
        return error;
    while (state->next_guide <= z + step && state->next_guide < size[2])
        make_guide(slices, state->next_guide++);
    const double noise = noise_at(state, &slices->header, z);
    const float per_noise = noise > 1e-36 ? (float)(1 / noise) : NAN; /* NaN: no one is alike */
    three_planes planes;
    for (int k = 0; k < 3; k++) {
        planes.values[k] = morph_window_plane(&state->window, z + (k - 1) * step);
        planes.guides[k] = guide_plane(slices, z + (k - 1) * step);
    }
#pragma omp parallel for if (size[0] * size[1] > MORPH_THREADED_SLICE / 4)
    for (int64_t y = 0; y < size[1]; y++)
        average_row(slices, &planes, y, per_noise, (float *)slice + y * size[0]);
    const measuring *start = state->start;
    if (start->originals && state->last)
        morph_keep_outside(slices, z, start->originals + z % start->kept * size[0] * size[1],
                           start->inside, slice);
    return NULL;
}

static morph_error *push_measuring(morph_slices **slices, const pass *schedule, double strength) {
    const morph_header header = morph_header_grey(&(*slices)->header);
    const int64_t area = header.size[0] * header.size[1];
    int64_t ahead = NOISE_SLICES + 1;
    for (int k = 0; k < PASSES; k++)
        ahead += schedule[k].step + 1;
    morph_error *error = morph_memory_require(
        4 * (double)area * fmin(5.0 * (double)ahead, 24.0 * (double)header.size[2]), "denoising");
    if (error)
        return error;
    morph_pool pool = {0};
    measuring state = {.planes = MORPH_NEW(&pool, float, (NOISE_SLICES + 1) * area),
                       .scratch = MORPH_NEW(&pool, float, MORPH_NOISE_SCRATCH),
                       .kept = ahead < header.size[2] ? ahead : header.size[2],
                       .evidence = MORPH_NEW(&pool, morph_noise_evidence, header.size[2]),
                       .strength = strength};
    if ((*slices)->mask) {
        state.originals = MORPH_NEW(&pool, float, state.kept *area);
        state.inside = MORPH_NEW(&pool, uint8_t, area);
    }
    return morph_slices_push(slices,
                             (morph_operation){&header, measure_slice, &state, sizeof state, pool});
}

morph_error *morph_slices_denoise(morph_slices **slices, double strength) {
    if (!(strength > 0 && strength <= 100))
        return morph_fail(MORPH_BAD_USAGE, "give a strength above 0, and of at most 100");
    const pass *schedule = SCHEDULE[(*slices)->header.size[2] > 1];
    morph_error *error = morph_slices_require_scalar(*slices);
    if (!error)
        error = push_measuring(slices, schedule, strength);
    const measuring *start = (*slices)->state;
    const morph_header *header = &(*slices)->header;
    for (int k = 0; k < PASSES && !error; k++) {
        const int64_t area = padded_area(header), guides = 2 * schedule[k].step + 1;
        morph_pool pool = {0};
        const averaging state = {.start = start,
                                 .pass = schedule[k],
                                 .last = k == PASSES - 1,
                                 .window = morph_window_make(*slices, guides + 1, false,
                                                             area * (int64_t)sizeof(float),
                                                             pad_plane, &pool),
                                 .guides = MORPH_NEW(&pool, float, area *guides)};
        error = morph_slices_push(
            slices, (morph_operation){header, average_slice, &state, sizeof state, pool});
    }
    return error;
}
