/* Graphs, and symmetric matrices of small dense blocks on them. */
#ifndef MORPH_ELASTICITY_SPARSE_PRIVATE_H
#define MORPH_ELASTICITY_SPARSE_PRIVATE_H

#include "libmorph/core/memory.h"

#include <stdbool.h>

enum { ELASTIC_MAX_BLOCK = 6 };

/* A stiffness matrix is singular wherever solid can move without strain. This share of each
 * element's stiffness, somewhat more than the rounding of the sums, goes on the diagonal as a
 * foundation, so that there is a factor. It is in the preconditioner only. */
#define ELASTIC_FOUNDATION 1e-14

/* Vertex v has the neighbours from start[v] up to start[v + 1], in rising order. */
typedef struct {
    int32_t count;
    int64_t *start;
    int32_t *neighbour;
} elastic_graph;

/* A growing set of edges. Start from zero. */
typedef struct {
    uint64_t *slot;
    int64_t capacity, count;
    morph_pool pool;
} elastic_edges;

/* Joins a and b, which may be the same. Repeats are ignored. */
void morph_elastic_join(elastic_edges *edges, int32_t a, int32_t b);

/* Makes a graph of the edges, and releases them. */
MORPH_MUST_USE morph_error *morph_elastic_graph(elastic_edges *edges, int32_t vertices,
                                                morph_pool *pool, elastic_graph *graph);

/* Each vertex is its own neighbour, and has `block` unknowns and a place in the box. */
typedef struct {
    elastic_graph graph;
    int block;
    int32_t (*place)[3];
    double *value;     /* a block for each neighbour, row after row */
    double foundation; /* all of it, against one translation */
} elastic_matrix;

/* Gives the matrix values, all 0, if there is memory for them. */
MORPH_MUST_USE morph_error *morph_elastic_allocate_values(elastic_matrix *matrix, morph_pool *pool);

/* The block of two vertices that are neighbours. */
double *morph_elastic_block(const elastic_matrix *matrix, int32_t row, int32_t column);

/* Subtracts from `sum` the vertex's rows of the matrix, times x. */
void morph_elastic_subtract_row(const elastic_matrix *matrix, int32_t row, const double *x,
                                double *sum);

#endif
