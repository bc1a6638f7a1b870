/* The structure tensor T, the sum of n n^T over the surface nearby, is gathered in blocks about a
 * fibre's radius wide. The fourth power of its adjugate is p p^T on a cylinder, and spreads evenly
 * over the directions that a plane or a sphere leaves open, where an eigenvector would be
 * arbitrary. */
#include "libmorph/morphology/orientation.h"

#include "libmorph/morphology/outline_private.h"

#include <math.h>
#include <string.h>

typedef struct {
    float moment[6]; /* xx, yy, zz, yz, zx, xy */
} block;

typedef struct {
    morph_outline outline;
    int64_t edge, count[3];
    block *blocks;
    morph_tensor *layer_sum;
} survey;

/* The last block of an axis takes what is left over. */
static int64_t block_of(const survey *work, int axis, int64_t corner) {
    const int64_t index = corner / work->edge;
    return index < work->count[axis] ? index : work->count[axis] - 1;
}

/* Normals near a face of the box lean on voxels that are made up. */
static bool is_sound(const morph_outline *outline, int axis, int64_t corner) {
    const int64_t size = outline->size[axis];
    return outline->periodic[axis] || size < 4 || (corner >= 2 && corner <= size - 2);
}

static void gather_row(const survey *work, int64_t y, int64_t z) {
    if (!is_sound(&work->outline, 1, y) || !is_sound(&work->outline, 2, z))
        return;
    const morph_corner_row row = morph_outline_row(&work->outline, y, z);
    const morph_outline *sample = work->outline.sample;
    const morph_corner_row within = sample ? morph_outline_row(sample, y, z) : row;
    block *blocks = work->blocks +
                    work->count[0] * (block_of(work, 1, y) + work->count[1] * block_of(work, 2, z));
    for (int64_t x = 0; x < work->outline.corners[0]; x++) {
        if (!morph_pattern_is_mixed(row.pattern[x]) || !is_sound(&work->outline, 0, x) ||
            (sample && !morph_outline_is_deep(&within, x)))
            continue;
        double n[3];
        const double area = morph_outline_facet(&work->outline, &row, x, n);
        float *moment = blocks[block_of(work, 0, x)].moment;
        for (int i = 0; i < 3; i++) {
            moment[i] += (float)(area * n[i] * n[i]);
            moment[3 + i] += (float)(area * n[(i + 1) % 3] * n[(i + 2) % 3]);
        }
    }
}

/* Binomial weights over the 27 blocks around one. */
static void structure_at(const survey *work, const int64_t at[3], double moment[6]) {
    for (int n = 0; n < 27; n++) {
        int64_t index = 0, weight = 1;
        for (int axis = 2, rest = n; axis >= 0; axis--, rest /= 3) {
            const int64_t count = work->count[axis], other = at[axis] + rest % 3 - 1;
            const bool beyond = other < 0 || other == count;
            weight *= beyond ? work->outline.periodic[axis] : 1 + (rest % 3 == 1);
            index = index * count + (beyond ? (other + count) % count : other);
        }
        for (int i = 0; i < 6; i++)
            moment[i] += (double)weight * work->blocks[index].moment[i];
    }
}

static void add_direction(const survey *work, const int64_t at[3], double area, morph_tensor *sum) {
    double t[6] = {0};
    structure_at(work, at, t);
    const double trace = t[0] + t[1] + t[2];
    for (int i = 0; i < 3; i++)
        t[i] += 1e-3 * trace;
    morph_tensor adjugate = {.dimensions = sum->dimensions};
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        adjugate.entry[i][i] = t[j] * t[k] - t[3 + i] * t[3 + i];
        adjugate.entry[j][k] = adjugate.entry[k][j] = t[3 + j] * t[3 + k] - t[i] * t[3 + i];
    }
    const morph_tensor square = morph_tensor_product(&adjugate, &adjugate);
    const morph_tensor fourth = morph_tensor_product(&square, &square);
    const double norm = fourth.entry[0][0] + fourth.entry[1][1] + fourth.entry[2][2];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sum->entry[i][j] += area * fourth.entry[i][j] / norm;
}

static void sum_layer(const survey *work, int64_t layer, morph_tensor *sum) {
    const int64_t per_layer = work->count[0] * work->count[1];
    for (int64_t i = 0; i < per_layer; i++) {
        const float *own = work->blocks[layer * per_layer + i].moment;
        const double area = own[0] + own[1] + own[2];
        if (area > 0)
            add_direction(work, (int64_t[]){i % work->count[0], i / work->count[0], layer}, area,
                          sum);
    }
}

static void measure(const survey *work, morph_tensor *tensor) {
    const int64_t *corners = work->outline.corners, layers = work->count[2];
#pragma omp parallel if (corners[0] * corners[1] * corners[2] > 1 << 16)
    {
#pragma omp for schedule(dynamic)
        for (int64_t layer = 0; layer < layers; layer++)
            for (int64_t z = layer * work->edge; z < corners[2] && block_of(work, 2, z) == layer;
                 z++)
                for (int64_t y = 0; y < corners[1]; y++)
                    gather_row(work, y, z);
#pragma omp for schedule(dynamic)
        for (int64_t layer = 0; layer < layers; layer++) {
            work->layer_sum[layer].dimensions = tensor->dimensions;
            sum_layer(work, layer, &work->layer_sum[layer]);
        }
    }
    for (int64_t layer = 0; layer < layers; layer++)
        for (int i = 0; i < 9; i++)
            tensor->entry[i / 3][i % 3] += work->layer_sum[layer].entry[i / 3][i % 3];
    const double area = tensor->entry[0][0] + tensor->entry[1][1] + tensor->entry[2][2];
    *tensor = morph_tensor_scaled(tensor, area > 0 ? 1 / area : NAN);
}

morph_error *morph_orientation_tensor(const morph_region *region, bool periodic, double radius,
                                      morph_tensor *tensor) {
    *tensor = (morph_tensor){.dimensions = morph_header_dimensions(morph_region_header(region))};
    survey work = {.edge = llround(fmin(fmax(radius, 3), MORPH_MAX_SIDE))};
    morph_error *error = morph_outline_create(region, periodic, &work.outline);
    int64_t blocks = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t whole = work.outline.size[axis] / work.edge;
        blocks *= work.count[axis] = whole > 0 ? whole : 1;
    }
    morph_pool *pool = &work.outline.pool;
    work.blocks = MORPH_NEW(pool, block, blocks);
    work.layer_sum = MORPH_NEW(pool, morph_tensor, work.count[2]);
    if (!error)
        error = morph_pool_check(pool);
    if (!error)
        measure(&work, tensor);
    morph_outline_release(&work.outline);
    return error;
}

/* From the quaternion (w, x, y, z), which need not be of unit length (Rodrigues). */
static morph_alignment from_quaternion(const double q[4]) {
    const double sine = sqrt(q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    morph_alignment turn = {.angle = 2 * atan2(sine, q[0]), .matrix.dimensions = 3};
    for (int i = 0; i < 3; i++)
        turn.axis[i] = sine > 0 ? q[1 + i] / sine : i == 2;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double across = i == j ? 0 : turn.axis[3 - i - j] * (j == (i + 1) % 3 ? -1 : 1);
            turn.matrix.entry[i][j] = (1 - cos(turn.angle)) * turn.axis[i] * turn.axis[j] +
                                      cos(turn.angle) * (i == j) + sin(turn.angle) * across;
        }
    double(*r)[3] = turn.matrix.entry;
    turn.steps[0] = atan2(r[2][1], r[2][2]);
    turn.steps[1] = asin(0 - r[2][0]);
    turn.steps[2] = atan2(r[1][0], r[0][0]);
    return turn;
}

static morph_alignment onto_nearest_axis(const double direction[3]) {
    int k = 0;
    for (int axis = 1; axis < 3; axis++)
        k = fabs(direction[axis]) > fabs(direction[k]) ? axis : k;
    const int i = (k + 1) % 3, j = (k + 2) % 3;
    const double sign = copysign(1, direction[k]);
    double q[4] = {1 + fabs(direction[k])};
    q[1 + i] = sign * direction[j];
    q[1 + j] = -sign * direction[i];
    return from_quaternion(q);
}

/* Of the 24 rotations whose rows are the principal directions in some order and sense, the least
 * has the largest trace. */
static morph_alignment onto_all_axes(const morph_tensor *directions) {
    double best[4] = {0};
    for (int choice = 0; choice < 3 * 2 * 4; choice++) {
        const int first = choice % 3, second = (first + 1 + choice / 3 % 2) % 3;
        double r[3][3];
        for (int i = 0; i < 3; i++) {
            r[0][i] = directions->entry[first][i] * (choice / 6 % 2 ? -1 : 1);
            r[1][i] = directions->entry[second][i] * (choice / 12 ? -1 : 1);
        }
        for (int i = 0; i < 3; i++)
            r[2][i] = r[0][(i + 1) % 3] * r[1][(i + 2) % 3] - r[0][(i + 2) % 3] * r[1][(i + 1) % 3];
        const double q[4] = {1 + r[0][0] + r[1][1] + r[2][2], r[2][1] - r[1][2], r[0][2] - r[2][0],
                             r[1][0] - r[0][1]};
        if (q[0] > best[0])
            memcpy(best, q, sizeof best);
    }
    return from_quaternion(best);
}

morph_alignment morph_orientation_alignment(const morph_tensor *tensor) {
    const double distinct = 0.05;
    double values[3] = {0};
    morph_tensor directions = {0};
    morph_tensor_principal(tensor, values, &directions);
    const bool first_apart = values[0] - values[1] >= distinct;
    const bool last_apart = tensor->dimensions == 3 && values[1] - values[2] >= distinct;
    if (first_apart && last_apart)
        return onto_all_axes(&directions);
    if (first_apart || last_apart)
        return onto_nearest_axis(directions.entry[first_apart ? 0 : 2]);
    return from_quaternion((double[]){1, 0, 0, 0});
}
