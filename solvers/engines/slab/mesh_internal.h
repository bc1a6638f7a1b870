/* One-dimensional meshes of layers. Nodes stand on the surfaces and on the interfaces, and each
 * cell between two nodes lies in one layer. */
#ifndef MORPH_SLAB_MESH_INTERNAL_H
#define MORPH_SLAB_MESH_INTERNAL_H

#include "solvers/engines/slab/case_internal.h"

typedef struct {
    int nodes;
    double *x;  /* of each node, from 0 */
    int *layer; /* of the cell that starts at each node; the last node repeats the last cell's */
} morph_mesh;

/* Cells grow from `finest` by the factor `growth` up to a layer's thickness over `least_cells`. */
typedef struct {
    double finest, growth;
    int least_cells;
    bool from_both_faces; /* of each layer; otherwise from the first */
} morph_grading;

/* From `thickness` and `cells` of each [layer], and [mesh], which may change `grading`. It has no
 * nodes if the case has a fault. */
morph_mesh morph_mesh_read(morph_case *input, morph_grading grading);

double morph_mesh_length(const morph_mesh *mesh);

/* The cell that holds `x`, or the nearest; on an interface, the later. */
int morph_mesh_cell(const double *positions, int nodes, double x);

/* The flux from node a to node b that is constant between them (Scharfetter and Gummel 1969), for
 * flux = -conductance * length * d(value)/dx + velocity * value. */
static inline double morph_fitted_flux(double conductance, double velocity, double a, double b) {
    const double peclet = velocity / conductance;
    const double damped = fabs(peclet) < 1e-3
                              ? conductance * (1 - peclet / 2 + peclet * peclet / 12)
                          : isfinite(peclet) ? velocity / expm1(peclet)
                                             : fmax(-velocity, 0);
    return velocity * a + damped * (a - b);
}

/* The weight of node b in the profile that carries this flux, at `part` of the way from a. */
static inline double morph_fitted_weight(double peclet, double part) {
    if (!(fabs(peclet) > 1e-12 && isfinite(peclet)))
        return part;
    return peclet < 0 ? expm1(peclet * part) / expm1(peclet)
                      : 1 - expm1(-peclet * (1 - part)) / expm1(-peclet);
}

#endif
