#include "solvers/engines/slab/mesh_internal.h"

enum { MOST_CELLS = 200000 };

/* Cells of width finest + rate * distance, but at most `coarsest`, as a continuous count. */
typedef struct {
    double finest, rate, coarsest;
} spacing;

static double cells_within(spacing s, double distance) {
    const double graded = fmin(distance, (s.coarsest - s.finest) / s.rate);
    return log1p(s.rate * graded / s.finest) / s.rate + (distance - graded) / s.coarsest;
}

static double distance_of(spacing s, double cells) {
    const double graded = fmin(cells, log(s.coarsest / s.finest) / s.rate);
    return s.finest * expm1(s.rate * graded) / s.rate + (cells - graded) * s.coarsest;
}

typedef struct {
    double thickness;
    spacing widths;
    bool from_both_faces;
    int cells;
} division;

static division divide(morph_section *layer, morph_grading grading, int refine) {
    const double thickness =
        morph_case_number(layer, "thickness", (morph_measure){"m", 1e-9, 1e4}, MORPH_REQUIRED);
    const int even = morph_case_integer(layer, "cells", 1, MOST_CELLS, 0);
    const double coarsest = thickness / grading.least_cells;
    division d = {thickness,
                  {even ? coarsest : fmin(grading.finest, coarsest), log(grading.growth), coarsest},
                  grading.from_both_faces,
                  even * refine};
    const int faces = d.from_both_faces ? 2 : 1;
    if (!even)
        d.cells = refine * faces * (int)ceil(cells_within(d.widths, thickness / faces) - 1e-9);
    return d;
}

/* Of the node `index` from the layer's first face. */
static double position(const division *d, int index) {
    const double part = (double)index / d->cells;
    if (d->widths.finest == d->widths.coarsest)
        return d->thickness * part;
    if (!d->from_both_faces)
        return distance_of(d->widths, part * cells_within(d->widths, d->thickness));
    const double inward = distance_of(d->widths, 2 * fmin(part, 1 - part) *
                                                     cells_within(d->widths, d->thickness / 2));
    return part <= 0.5 ? inward : d->thickness - inward;
}

static void append(morph_mesh *mesh, const division *d, int layer) {
    const int first = mesh->nodes - 1;
    for (int i = 0; i <= d->cells; i++) {
        mesh->x[first + i] = mesh->x[first] + (i == d->cells ? d->thickness : position(d, i));
        mesh->layer[first + i] = layer;
    }
    mesh->nodes += d->cells;
}

morph_mesh morph_mesh_read(morph_case *input, morph_grading grading) {
    morph_section *section = morph_case_section(input, "mesh"), *layer = NULL;
    const int refine = morph_case_integer(section, "refine", 1, 64, 1);
    grading.finest =
        morph_case_number(section, "finest", (morph_measure){"m", 1e-9, 1e4}, grading.finest);
    grading.growth =
        morph_case_number(section, "growth", (morph_measure){"1", 1.001, 2}, grading.growth);
    int64_t cells = 0;
    while ((layer = morph_case_next(input, "layer", layer)))
        cells += divide(layer, grading, refine).cells;
    if (cells == 0)
        morph_case_fault(morph_case_section(input, "layer"), NULL, "missing; add one");
    if (cells > MOST_CELLS)
        morph_case_fault(section, NULL, "%lld cells are too many; use at most %d", (long long)cells,
                         MOST_CELLS);
    if (morph_case_failed(input))
        return (morph_mesh){0};
    morph_mesh mesh = {1, MORPH_NEW(&input->pool, double, cells + 1),
                       MORPH_NEW(&input->pool, int, cells + 1)};
    if (!mesh.x || !mesh.layer)
        return (morph_mesh){0};
    for (int index = 0; (layer = morph_case_next(input, "layer", layer)); index++) {
        const division d = divide(layer, grading, refine);
        append(&mesh, &d, index);
    }
    return mesh;
}

double morph_mesh_length(const morph_mesh *mesh) {
    return mesh->nodes ? mesh->x[mesh->nodes - 1] : 0;
}

int morph_mesh_cell(const double *positions, int nodes, double x) {
    int low = 0, high = nodes - 1;
    x += 1e-12 * positions[high];
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(positions[middle] <= x ? &low : &high) = middle;
    }
    return low;
}
