#include "tests/solvers/flow/support_channels.h"

#include <math.h>

static double length_of(const double v[3]) {
    return hypot(hypot(v[0], v[1]), v[2]);
}

static known_cell shifted(known_cell cell, int seed) {
    static const double strides[3] = {0.8191725, 0.6710436, 0.5497005};
    for (int axis = 0; axis < 3; axis++)
        cell.shape.shift[axis] = fmod(seed * strides[axis], 1);
    return cell;
}

/* Poiseuille's flow between plates, H^2 / 12, driven by the part of the gradient along them. */
known_cell known_slit(const double normal[3], double width, int axis, int seed) {
    const double length = length_of(normal);
    const int64_t side = (int64_t)ceil((width + 4) * length) | 1;
    const double spacing = (double)side / length, porosity = width / spacing;
    return shifted((known_cell){{MORPH_SHAPE_LAYERS,
                                 {side, side, normal[2] != 0 ? side : 2},
                                 .period = (double)side,
                                 .thickness = spacing - width,
                                 .direction = {normal[0], normal[1], normal[2]}},
                                axis,
                                porosity * width * width / 12 * (1 - pow(normal[axis] / length, 2)),
                                porosity,
                                3},
                   seed);
}

/* And in a tube, R^2 / 8. */
known_cell known_tube(const double direction[3], double radius, int seed) {
    const double length = length_of(direction);
    const int64_t side = (int64_t)ceil((2 * radius + 3) * length);
    const double porosity = M_PI * radius * radius * length / (double)(side * side);
    return shifted((known_cell){{MORPH_SHAPE_CYLINDERS,
                                 {side, side, side},
                                 .radius = radius,
                                 .direction = {direction[0], direction[1], direction[2]},
                                 .invert = true},
                                2,
                                porosity * radius * radius / 8 * pow(direction[2] / length, 2),
                                porosity,
                                2},
                   seed);
}

/* Zick and Homsy (1982) give the drag on a sphere over Stokes's. */
known_cell known_spheres(int which, int64_t side, int seed) {
    static const double fraction[] = {0.125, 0.343, 0.5236}, drag[] = {4.292, 15.4, 42.1};
    const double edge = (double)side, radius = edge * cbrt(3 * fraction[which] / (4 * M_PI));
    return shifted((known_cell){{MORPH_SHAPE_SC, {side, side, side}, .radius = radius},
                                .permeability = pow(edge, 3) / (6 * M_PI * radius * drag[which]),
                                .porosity = 1 - fraction[which]},
                   seed);
}

/* The series of Sangani and Acrivos (1982), which holds for sparse arrays. */
known_cell known_cylinders(double fraction, int64_t side, int64_t pages, int seed) {
    const double c = fraction, area = (double)(side * side);
    const double series = -log(c) / 2 - 0.738 + c - 0.887 * c * c + 2.038 * c * c * c;
    return shifted((known_cell){{MORPH_SHAPE_DISCS,
                                 {side, side, pages},
                                 .period = (double)side,
                                 .radius = sqrt(c * area / M_PI)},
                                .permeability = area * series / (4 * M_PI),
                                .porosity = 1 - c},
                   seed);
}

double known_at_porosity(const known_cell *cell, const morph_labels *labels) {
    return cell->permeability *
           pow(morph_phases_fraction(&labels->phases, MORPH_PORE) / cell->porosity, cell->power);
}
