/* The first assembled level of the aggregation multigrid. Its unknowns are the rigid motions of
 * bodies: the elements of like stiffness that faces join within a small cell. A node moves with the
 * mean of the stiffest bodies around it. So no gap or hinge is welded shut, and whatever moves
 * without straining a stiff phase can also do so on this level. */
#ifndef MORPH_ELASTICITY_BODIES_PRIVATE_H
#define MORPH_ELASTICITY_BODIES_PRIVATE_H

#include "solvers/elasticity/grid_private.h"
#include "solvers/elasticity/sparse_private.h"

typedef struct {
    int32_t body;
    int8_t arm[3]; /* from the body's place to the node */
} elastic_owner;

typedef struct {
    const elastic_grid *grid;
    const uint8_t *phase; /* of each element */
    /* Of each phase: 0 for the stiffest, and the same for those of like stiffness. */
    const uint8_t *grade;
    /* Elements along a cell. With 0 each node is a body that only translates: the matrix is K. */
    int side;

    int64_t *first_owner; /* of each node, and one past the last */
    elastic_owner *owner;
    elastic_graph bonds, contacts; /* faces shared within a grade, and between grades */
} elastic_bodies;

/* bodies.c: fills in the rest of `bodies`, and all of the matrix but its values. */
MORPH_MUST_USE morph_error *morph_elastic_find_bodies(elastic_bodies *bodies, morph_pool *pool,
                                                      elastic_matrix *matrix);

/* Adds the nodes' forces to those on the bodies. */
void morph_elastic_collect(const elastic_bodies *bodies, const double *force, double *resultant);

/* Adds the bodies' motions to a displacement. */
void morph_elastic_spread(const elastic_bodies *bodies, const double *motion, double *displacement);

/* assembly.c: the matrix's graph, and later its values for the grid's present mirrors. */
MORPH_MUST_USE morph_error *morph_elastic_couple(const elastic_bodies *bodies, int32_t count,
                                                 morph_pool *pool, elastic_graph *graph);
MORPH_MUST_USE morph_error *morph_elastic_assemble(const elastic_bodies *bodies, morph_pool *pool,
                                                   elastic_matrix *matrix);

/* A motion is d translations, then the rotations in the planes xy, xz and yz, up to `block`. */
static inline int elastic_motions(const elastic_bodies *bodies) {
    const int d = bodies->grid->dimensions;
    return bodies->side == 0 ? d : d * (d + 1) / 2;
}

/* Adds the displacement at the end of `arm`. */
static inline void elastic_add_motion(int d, int block, const double arm[3], const double *motion,
                                      double *u) {
    for (int c = 0; c < d; c++)
        u[c] += motion[c];
    for (int plane = 0; plane < block - d; plane++) {
        const int p = plane / 2, q = plane ? 2 : 1;
        u[p] -= motion[d + plane] * arm[q];
        u[q] += motion[d + plane] * arm[p];
    }
}

/* Its transpose: adds a force there, and its moments. */
static inline void elastic_add_force(int d, int block, const double arm[3], const double *force,
                                     double *resultant) {
    for (int c = 0; c < d; c++)
        resultant[c] += force[c];
    for (int plane = 0; plane < block - d; plane++) {
        const int p = plane / 2, q = plane ? 2 : 1;
        resultant[d + plane] += force[q] * arm[p] - force[p] * arm[q];
    }
}

#endif
