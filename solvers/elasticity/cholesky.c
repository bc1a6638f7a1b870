#include "solvers/elasticity/cholesky_private.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A free body's pivot is at most the whole foundation, times the square of a lever if it turns. */
static const double USUAL_LEVER = 3, LONGEST_LEVER = 100;

/* Of a mode that only the foundation holds, under forces that are wrong in their last four bits. */
static const double ROUNDING_ENERGY = 16 * DBL_EPSILON * 16 * DBL_EPSILON / ELASTIC_FOUNDATION;

typedef struct {
    const elastic_matrix *matrix;
    elastic_cholesky *cholesky;
    int64_t *slot; /* of each rank: its first unknown in the front at hand */
    double *diagonal, *scratch;
    morph_pool pool; /* these, and the Schur complements that wait for their parents */
} factoring;

/* Adds a block, of which only the lower triangle counts on the front's diagonal. */
static void add_block(const elastic_dense *dense, int b, int64_t row, int64_t column,
                      const double *block, int64_t stride) {
    for (int j = 0; j < b; j++) {
        const int first = row == column ? j : 0;
        double *target = elastic_entry(dense, row + first, column + j);
        for (int i = first; i < b; i++)
            target[i - first] += block[j * stride + i];
    }
}

static void add_own_columns(const factoring *f, const elastic_front *front) {
    const elastic_graph *graph = &f->matrix->graph;
    const int b = f->matrix->block;
    for (int32_t rank = front->first; rank < front->first + front->count; rank++) {
        const int32_t v = f->cholesky->vertex[rank];
        for (int64_t i = graph->start[v]; i < graph->start[v + 1]; i++) {
            const int32_t other = f->cholesky->rank[graph->neighbour[i]];
            if (other >= rank)
                add_block(&front->dense, b, f->slot[other], f->slot[rank],
                          f->matrix->value + i * b * b, b);
        }
    }
    for (int64_t j = 0; j < front->dense.pivots; j++)
        f->diagonal[j] = *elastic_entry(&front->dense, j, j);
}

static void add_child(factoring *f, const elastic_front *front, elastic_front *child) {
    const int b = f->matrix->block;
    const int64_t stride = (int64_t)child->borders * b;
    for (int64_t j = 0; j < child->borders; j++)
        for (int64_t i = j; i < child->borders; i++)
            add_block(&front->dense, b, f->slot[child->border[i]], f->slot[child->border[j]],
                      child->dense.rest + (j * stride + i) * b, stride);
    morph_pool_free(&f->pool, child->dense.rest);
    child->dense.rest = NULL;
}

/* From the entry on the factor's diagonal. A mode that the solid itself holds gets 0. */
static float rounding_of(const factoring *f, double reciprocal) {
    const double share = f->matrix->foundation * reciprocal * reciprocal;
    if (share * LONGEST_LEVER * LONGEST_LEVER < 1)
        return 0;
    return (float)(ROUNDING_ENERGY * fmin(share * USUAL_LEVER * USUAL_LEVER, 1));
}

static bool factor_front(factoring *f, elastic_front *front) {
    elastic_dense *dense = &front->dense;
    const int64_t b = f->matrix->block, rest = dense->size - dense->pivots;
    dense->factor = MORPH_NEW(&f->cholesky->pool, double, dense->size * dense->pivots);
    dense->rest = MORPH_NEW(&f->pool, double, (rest * rest));
    if (!dense->factor || !dense->rest)
        return false;
    for (int32_t i = 0; i < front->count; i++)
        f->slot[front->first + i] = i * b;
    for (int32_t i = 0; i < front->borders; i++)
        f->slot[front->border[i]] = dense->pivots + i * b;
    add_own_columns(f, front);
    for (int side = 0; side < 2 && front->child[side]; side++)
        add_child(f, front, front->child[side]);
    morph_elastic_eliminate(dense, f->diagonal, f->scratch);
    for (int64_t j = 0; j < dense->pivots; j++)
        f->cholesky->rounding[front->first * b + j] = rounding_of(f, *elastic_entry(dense, j, j));
    return true;
}

morph_error *morph_elastic_factor(const elastic_matrix *matrix, elastic_cholesky *cholesky) {
    factoring f = {.matrix = matrix, .cholesky = cholesky};
    f.slot = MORPH_NEW(&f.pool, int64_t, cholesky->count);
    f.diagonal = MORPH_NEW(&f.pool, double, cholesky->largest);
    f.scratch = MORPH_NEW(&f.pool, double, elastic_dense_scratch(cholesky->largest));
    cholesky->ranked = MORPH_NEW(&cholesky->pool, double, (int64_t)cholesky->count * matrix->block);
    cholesky->rounding =
        MORPH_NEW(&cholesky->pool, float, (int64_t)cholesky->count * matrix->block);
    cholesky->gathered = MORPH_NEW(&cholesky->pool, double, cholesky->largest);
    for (elastic_front *front = cholesky->first; front && factor_front(&f, front);)
        front = front->next;
    morph_error *error = morph_pool_check(&f.pool);
    morph_pool_release(&f.pool);
    return error ? error : morph_pool_check(&cholesky->pool);
}

static void substitute_front(const elastic_cholesky *cholesky, const elastic_front *front,
                             void (*substitute)(const elastic_dense *, double *)) {
    const int64_t b = cholesky->block, pivots = front->dense.pivots;
    double *own = cholesky->ranked + front->first * b, *gathered = cholesky->gathered;
    memcpy(gathered, own, (size_t)pivots * sizeof *own);
    for (int64_t i = 0; i < front->borders; i++)
        for (int k = 0; k < b; k++)
            gathered[pivots + i * b + k] = cholesky->ranked[front->border[i] * b + k];
    substitute(&front->dense, gathered);
    memcpy(own, gathered, (size_t)pivots * sizeof *own);
    for (int64_t i = 0; i < front->borders; i++)
        for (int k = 0; k < b; k++)
            cholesky->ranked[front->border[i] * b + k] = gathered[pivots + i * b + k];
}

/* Between the substitutions, the square of each value is the energy of one mode. */
static void ignore_rounding(elastic_cholesky *cholesky) {
    cholesky->ignored = 0;
    for (int64_t i = 0; i < (int64_t)cholesky->count * cholesky->block; i++) {
        const double energy = cholesky->ranked[i] * cholesky->ranked[i];
        if (energy < cholesky->rounding[i]) {
            cholesky->ignored += energy;
            cholesky->ranked[i] = 0;
        }
    }
}

void morph_elastic_substitute(elastic_cholesky *cholesky, const double *force, double *solution) {
    const int64_t b = cholesky->block;
    const size_t bytes = (size_t)b * sizeof *force;
    for (int32_t v = 0; v < cholesky->count; v++)
        memcpy(cholesky->ranked + cholesky->rank[v] * b, force + v * b, bytes);
    for (const elastic_front *front = cholesky->first; front; front = front->next)
        substitute_front(cholesky, front, morph_elastic_forward);
    ignore_rounding(cholesky);
    for (const elastic_front *front = cholesky->last; front; front = front->previous)
        substitute_front(cholesky, front, morph_elastic_backward);
    for (int32_t v = 0; v < cholesky->count; v++)
        memcpy(solution + v * b, cholesky->ranked + cholesky->rank[v] * b, bytes);
}
