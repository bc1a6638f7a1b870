#include "tests/solvers/smooth/support_channels.h"

#include "libmorph/generate/shapes.h"
#include "tests/solvers/smooth/support_media.h"

#include <math.h>

static double square_of(const smooth_channel *c) {
    return c->way[0] * c->way[0] + c->way[1] * c->way[1] + c->way[2] * c->way[2];
}

static void draw_slit(const smooth_channel *c, const double start[3], morph_labels *labels) {
    const int64_t *size = labels->volume.header.size, side = size[0];
    for (int64_t i = 0; i < side * side * size[2]; i++) {
        const int64_t height =
            c->way[0] * (i % side) + c->way[1] * (i / side % side) + c->way[2] * (i / side / side);
        morph_labels_voxels(labels)[i] =
            fmod((double)height + start[0], (double)side) >= c->width * sqrt(square_of(c));
    }
}

/* Clears the voxels of the tube that lie in a cube about a point of its axis. */
static void bore(const smooth_channel *c, const double point[3], morph_labels *labels) {
    const int64_t side = labels->volume.header.size[0];
    const int reach = (int)(c->width / 2) + 3, edge = 2 * reach + 1;
    for (int i = 0; i < edge * edge * edge; i++) {
        const int step[3] = {i % edge, i / edge % edge, i / edge / edge};
        double square = 0, along = 0;
        int64_t voxel = 0;
        for (int a = 2; a >= 0; a--) {
            const int64_t at = (int64_t)point[a] + step[a] - reach;
            square += pow((double)at - point[a], 2);
            along += ((double)at - point[a]) * c->way[a];
            voxel = voxel * side + (at + side) % side;
        }
        if (square - along * along / square_of(c) < c->width * c->width / 4)
            morph_labels_voxels(labels)[voxel] = MORPH_PORE;
    }
}

static void draw_tube(const smooth_channel *c, const double start[3], morph_labels *labels) {
    const int64_t side = labels->volume.header.size[0];
    const int points = (int)((double)side * sqrt(square_of(c)) / 2);
    for (int64_t i = 0; i < side * side * side; i++)
        morph_labels_voxels(labels)[i] = 1;
    for (int n = 0; n < points; n++) {
        const double gone = (double)(n * side) / points;
        bore(c,
             (double[]){start[0] + gone * c->way[0], start[1] + gone * c->way[1],
                        start[2] + gone * c->way[2]},
             labels);
    }
}

morph_error *smooth_channel_sample(const smooth_channel *c, morph_labels *labels) {
    const int64_t side = 2 * (int64_t)ceil((c->width + 3) * sqrt(square_of(c)) / 2);
    const morph_header header =
        morph_header_make(side, side, c->tube || c->way[2] ? side : 1, MORPH_U8);
    morph_error *error = morph_labels_create(&header, NULL, labels);
    if (error)
        return error;
    const smooth_random start = smooth_draw(c->offset, 0, 0, 0);
    (c->tube ? draw_tube : draw_slit)(c, start.uniform, labels);
    morph_labels_recount(labels);
    return NULL;
}

double smooth_channel_conductivity(const smooth_channel *c, const morph_labels *labels,
                                   const double k[2], int axis) {
    const double pore = morph_phases_fraction(&labels->phases, MORPH_PORE),
                 lean = c->way[axis] * c->way[axis] / square_of(c);
    const double parallel = pore * k[0] + (1 - pore) * k[1],
                 series = k[1] > 0 ? 1 / (pore / k[0] + (1 - pore) / k[1]) : 0;
    return c->tube ? lean * parallel : (1 - lean) * parallel + lean * series;
}

morph_error *smooth_array_sample(const smooth_array *a, morph_labels *labels) {
    morph_shape shape = {a->dimensions == 2 ? MORPH_SHAPE_DISCS : MORPH_SHAPE_SC,
                         {a->period, a->period, a->dimensions == 2 ? 1 : a->period},
                         .radius = a->radius};
    for (int axis = 0; axis < 3 && a->offset != 0; axis++)
        shape.shift[axis] = smooth_draw(a->offset, 0, 0, 0).uniform[axis];
    return morph_shape_labels(&shape, labels);
}

/* Rayleigh's series (1892). */
double smooth_array_conductivity(const smooth_array *a, double k) {
    const double radius = a->radius / a->period, disc = M_PI * pow(radius, 2),
                 sphere = 4 * M_PI / 3 * pow(radius, 3);
    return a->dimensions == 2
               ? 1 + 2 * disc /
                         ((k + 1) / (k - 1) - disc - (k - 1) / (k + 1) * 0.3058 * pow(disc, 4))
               : 1 + 3 * sphere /
                         ((k + 2) / (k - 1) - sphere -
                          1.305 * (k - 1) / (k + 4.0 / 3) * pow(sphere, 10.0 / 3));
}
