/* The stiffness matrix K of a grid, applied without being stored.
 *
 * The element is the bilinear square or trilinear cube with Wilson's incompatible modes condensed
 * out. It is exact in pure bending, so a wall a few voxels thick does not lock in shear. */
#ifndef MORPH_ELASTICITY_ELEMENT_PRIVATE_H
#define MORPH_ELASTICITY_ELEMENT_PRIVATE_H

#include "solvers/elasticity/grid_private.h"

/* Voigt's order: xx, yy, zz, yz, xz, xy, or in 2D xx, yy, xy. Shear strains are engineering ones.
 */
static inline int elastic_components(int dimensions) {
    return dimensions == 3 ? 6 : 3;
}

/* The axes of a component, as bits. */
static inline unsigned elastic_axes(int dimensions, int component) {
    static const unsigned axes[6] = {1, 2, 4, 2 | 4, 1 | 4, 1 | 2};
    return axes[dimensions == 2 && component == 2 ? 5 : component];
}
static inline int elastic_first_axis(unsigned axes) {
    return axes & 1 ? 0 : axes & 2 ? 1 : 2;
}
static inline int elastic_last_axis(unsigned axes) {
    return axes & 4 ? 2 : axes & 2 ? 1 : 0;
}

/* The displacement is that of the mean strain plus a fluctuation, which is the unknown. */
typedef struct {
    double strain[6];
    double swelling[256]; /* the stress-free normal strain of each phase */
    const uint8_t *phase; /* of each element, ghosts included; NULL if nothing swells */
} elastic_load;

/* force = (K + foundation D) u. Returns u . force, if u is closed. */
double morph_elastic_apply(const elastic_grid *grid, const void *u, double foundation, void *force);

/* residual = force - K u */
void morph_elastic_residual(const elastic_grid *grid, const void *u, const void *force,
                            void *residual);

/* relaxed = u + weight (force - K u) / D. Returns force . relaxed, if the force is closed. */
double morph_elastic_relax(const elastic_grid *grid, const void *u, const void *force,
                           double weight, void *relaxed);

/* displacement = weight force / D, for a closed force. */
void morph_elastic_yield(const elastic_grid *grid, double weight, const void *force,
                         void *displacement);

/* The forces that `load` and the fluctuation `u` leave out of balance. */
void morph_elastic_imbalance(const elastic_grid *grid, const elastic_load *load, const void *u,
                             void *residual);

/* Means over each of ELASTIC_CHUNK elements, by component. */
typedef struct {
    double strain[6][ELASTIC_CHUNK], stress[6][ELASTIC_CHUNK];
} elastic_state;

/* From any element inside the box onwards. */
void morph_elastic_state(const elastic_grid *grid, const elastic_load *load, const void *u,
                         int64_t first, elastic_state *state);

/* The sum of the stresses of the elements inside the box. */
void morph_elastic_total_stress(const elastic_grid *grid, const elastic_load *load, const void *u,
                                double stress[6]);

/* The sum of stress : stress / 2 mu over the elements with a mu of at most `limit`. That is their
 * energy or more, but for the part in bending. */
double morph_elastic_soft_energy(const elastic_grid *grid, const elastic_load *load, const void *u,
                                 float limit);

/* Behind these stands one set of kernels for each precision. */
typedef struct {
    enum { ELASTIC_APPLY, ELASTIC_IMBALANCE, ELASTIC_RESIDUAL, ELASTIC_RELAX } kind;
    const elastic_grid *grid;
    const elastic_load *load;
    const void *u, *force;
    double foundation, weight;
    void *out;
} elastic_sweep;

typedef struct {
    double (*sweep)(const elastic_sweep *job);
    void (*yield)(const elastic_grid *grid, double weight, const void *force, void *displacement);
    void (*state)(const elastic_grid *grid, const elastic_load *load, const void *u, int64_t first,
                  elastic_state *state);
    void (*add_row_stress)(const elastic_grid *grid, const elastic_load *load, const void *u,
                           int64_t row, double stress[6]);
} elastic_kernels;

extern const elastic_kernels morph_elastic_single, morph_elastic_double;

#endif
