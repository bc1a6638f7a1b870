#include "libmorph/image/resample.h"

#include "libmorph/image/filter.h"
#include "libmorph/image/numbering_internal.h"
#include "libmorph/image/separable_private.h"
#include "libmorph/image/smooth.h"
#include "libmorph/image/window_private.h"

#include <math.h>

static morph_error *rescale_labels(morph_labels *labels, const void *step) {
    morph_labels resampled;
    morph_error *error = morph_labels_resample(labels, step, NULL, &resampled);
    morph_labels_release(labels);
    *labels = resampled;
    return error;
}

morph_error *morph_slices_rescale(morph_slices **slices, const morph_phases *phases,
                                  const double step[3]) {
    return phases->count > 0 ? morph_slices_edit_labels(slices, phases, rescale_labels, step)
                             : morph_separable_resample(slices, step, NULL);
}

morph_tensor morph_rotation_about(const double direction[3], double degrees) {
    const double length = hypot(hypot(direction[0], direction[1]), direction[2]);
    const double n[3] = {direction[0] / length, direction[1] / length, direction[2] / length};
    const double cross[3][3] = {{0, -n[2], n[1]}, {n[2], 0, -n[0]}, {-n[1], n[0], 0}};
    const double angle = fmod(degrees, 360) * M_PI / 180;
    /* Quarter turns must only move voxels. */
    const bool quarter = fmod(degrees, 90) == 0;
    const double c = quarter ? round(cos(angle)) : cos(angle),
                 s = quarter ? round(sin(angle)) : sin(angle);
    morph_tensor rotation = {.dimensions = 3};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            rotation.entry[i][j] = c * (i == j) + s * cross[i][j] + (1 - c) * n[i] * n[j];
    return rotation;
}

morph_tensor morph_rotation_aligning(const double direction[3], int axis) {
    const int next = (axis + 1) % 3, last = (axis + 2) % 3;
    const double sign = direction[axis] < 0 ? -1 : 1,
                 aside = hypot(direction[next], direction[last]);
    double normal[3] = {0};
    normal[axis] = aside == 0;
    normal[next] = sign * direction[last];
    normal[last] = -sign * direction[next];
    return morph_rotation_about(normal, atan2(aside, fabs(direction[axis])) / M_PI * 180);
}

/* A box of sides s fits if reach s <= 1, row by row, with reach[i][j] = |R[j][i]| / size[i]. The
 * largest has s[j] = 1 / (weights . column j), and scaling each weight by how far its row is used
 * converges on the weights. */
static void largest_sides(const int64_t size[3], const morph_tensor *rotation, int64_t sides[3]) {
    double reach[3][3], weight[3] = {1, 1, 1}, side[3] = {0}, most_used = 1;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            reach[i][j] = fabs(rotation->entry[j][i]) / (double)size[i];
    for (int iteration = 0; iteration < 10000; iteration++) {
        for (int j = 0; j < 3; j++)
            side[j] =
                1 / (weight[0] * reach[0][j] + weight[1] * reach[1][j] + weight[2] * reach[2][j]);
        most_used = 0;
        for (int i = 0; i < 3; i++) {
            const double used =
                reach[i][0] * side[0] + reach[i][1] * side[1] + reach[i][2] * side[2];
            weight[i] *= used;
            most_used = fmax(most_used, used);
        }
    }
    for (int j = 0; j < 3; j++)
        sides[j] = (int64_t)fmax(side[j] / most_used + 1e-6, 1);
}

/* The eight voxels around a point, and their weights. */
typedef struct {
    int64_t index[8];
    double weight[8];
} stencil;

static stencil stencil_at(const int64_t size[3], const double point[3]) {
    int64_t low[3], high[3];
    double part[3];
    for (int64_t a = 0, stride = 1; a < 3; stride *= size[a++]) {
        const double last = (double)(size[a] - 1);
        const double at = point[a] < 0 ? 0 : point[a] > last ? last : point[a];
        part[a] = at - (double)(int64_t)at;
        low[a] = (int64_t)at * stride;
        high[a] = low[a] + (part[a] > 0 ? stride : 0);
    }
    stencil around;
    for (int c = 0; c < 8; c++) {
        around.index[c] =
            (c & 1 ? high : low)[0] + (c & 2 ? high : low)[1] + (c & 4 ? high : low)[2];
        around.weight[c] = (c & 1 ? part[0] : 1 - part[0]) * (c & 2 ? part[1] : 1 - part[1]) *
                           (c & 4 ? part[2] : 1 - part[2]);
    }
    return around;
}

static float blend(const morph_volume *grey, const stencil *around) {
    const morph_type type = grey->header.type;
    double sum = 0;
    for (int c = 0; c < 8; c++) {
        const int64_t i = around->index[c];
        sum += around->weight[c] * (type == MORPH_U8    ? ((const uint8_t *)grey->data)[i]
                                    : type == MORPH_U16 ? ((const uint16_t *)grey->data)[i]
                                                        : ((const float *)grey->data)[i]);
    }
    return (float)sum;
}

/* Ties go to the first corner, which favours no phase. */
static uint8_t vote(const uint8_t *phases, const stencil *around) {
    uint8_t phase[8], winner = 0;
    for (int c = 0; c < 8; c++)
        phase[c] = phases[around->index[c]];
    double most = 0;
    for (int c = 0; c < 8 && most < 0.5; c++) {
        double share = 0;
        for (int other = c; other < 8; other++)
            share += phase[other] == phase[c] ? around->weight[other] : 0;
        winner = share > most ? phase[c] : winner;
        most = share > most ? share : most;
    }
    return winner;
}

static morph_error *rotate_slice(morph_slices *slices, int64_t z, void *slice) {
    const morph_tensor *rotation = slices->state;
    const morph_volume *whole = &slices->source->whole;
    const int64_t *size = slices->header.size, *from = whole->header.size;
#pragma omp parallel for if (size[0] * size[1] > MORPH_THREADED_SLICE)
    for (int64_t y = 0; y < size[1]; y++)
        for (int64_t x = 0; x < size[0]; x++) {
            const int64_t voxel[3] = {x, y, z};
            double point[3];
            for (int i = 0; i < 3; i++) {
                point[i] = (double)(from[i] - 1) / 2;
                for (int j = 0; j < 3; j++)
                    point[i] +=
                        rotation->entry[j][i] * ((double)voxel[j] - (double)(size[j] - 1) / 2);
            }
            const stencil around = stencil_at(from, point);
            if (slices->header.type == MORPH_U8)
                ((uint8_t *)slice)[x + size[0] * y] = vote(whole->data, &around);
            else
                ((float *)slice)[x + size[0] * y] = blend(whole, &around);
        }
    return NULL;
}

static morph_error *check_rotation(const morph_slices *slices, const morph_tensor *rotation) {
    if (slices->header.size[2] == 1 && fabs(rotation->entry[2][2]) < 1 - 1e-12)
        return morph_fail(
            MORPH_BAD_USAGE,
            "%s: a 2D image cannot turn out of its plane; rotate about z, or align to x or y",
            slices->name);
    double edge;
    morph_error *error =
        morph_error_context(morph_header_cubic_voxel(&slices->header, &edge), "%s", slices->name);
    return error ? error : morph_slices_require_scalar(slices);
}

morph_error *morph_slices_rotate(morph_slices **slices, const morph_phases *phases,
                                 const morph_tensor *rotation) {
    const morph_type type = (*slices)->header.type;
    const bool labels = phases->count > 0;
    morph_error *error = check_rotation(*slices, rotation);
    if (!error && labels)
        error = morph_slices_number(slices, phases);
    else if (!error && type != MORPH_U8 && type != MORPH_U16)
        error = morph_slices_convert(slices, MORPH_F32);
    if (!error)
        error = morph_slices_hold(*slices);
    if (error)
        return error;
    morph_header header = labels ? (*slices)->header : morph_header_grey(&(*slices)->header);
    largest_sides((*slices)->header.size, rotation, header.size);
    error = morph_slices_push(
        slices, (morph_operation){&header, rotate_slice, rotation, sizeof *rotation, {0}});
    return error || !labels ? error : morph_slices_label(slices, phases, type);
}
