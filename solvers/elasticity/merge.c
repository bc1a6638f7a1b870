/* Merges bodies into larger ones, and forms their matrix by Galerkin's product. */
#include "solvers/elasticity/aggregation_private.h"

#include <string.h>

enum { NONE = -1 };

/* A body without bonds may join one that is held at most this much less firmly than itself. */
static const double FIRMNESS = 10;

/* If more than this share of the bodies would be left, every coupling counts as a bond. */
static const double STALLED = 0.85;

typedef struct {
    elastic_tier *fine;
    int32_t count;
    int32_t *root;  /* of each aggregate */
    bool *absorbed; /* of each vertex: it joined by a contact, and passes none of them on */
} merger;

static int64_t degree(const elastic_graph *graph, int32_t v) {
    return graph->start[v + 1] - graph->start[v];
}

static void found(merger *m, int32_t v) {
    m->root[m->count] = v;
    m->fine->aggregate[v] = m->count++;
}

/* A vertex whose neighbours are all free takes them. The others then join a root's neighbour. */
static void group(merger *m, const elastic_graph *graph) {
    int32_t *aggregate = m->fine->aggregate;
    m->count = 0;
    for (int32_t v = 0; v < graph->count; v++)
        aggregate[v] = NONE;
    for (int32_t v = 0; v < graph->count; v++) {
        bool all_free = aggregate[v] == NONE && degree(graph, v) > 0;
        for (int64_t i = graph->start[v]; all_free && i < graph->start[v + 1]; i++)
            all_free = aggregate[graph->neighbour[i]] == NONE;
        if (all_free)
            found(m, v);
        for (int64_t i = graph->start[v]; all_free && i < graph->start[v + 1]; i++)
            aggregate[graph->neighbour[i]] = aggregate[v];
    }
    /* Late choices are kept below NONE until all are made, so that no chains grow. */
    for (int32_t v = 0; v < graph->count; v++)
        for (int64_t i = graph->start[v]; aggregate[v] == NONE && i < graph->start[v + 1]; i++)
            if (aggregate[graph->neighbour[i]] > NONE)
                aggregate[v] = NONE - 1 - aggregate[graph->neighbour[i]];
    for (int32_t v = 0; v < graph->count; v++)
        aggregate[v] = aggregate[v] < NONE ? NONE - 1 - aggregate[v] : aggregate[v];
}

/* How firmly its surroundings hold a body against translation. */
static double firmness(const elastic_tier *tier, int32_t v) {
    const double *block = morph_elastic_block(&tier->matrix, v, v);
    double trace = 0;
    for (int i = 0; i < tier->dimensions; i++)
        trace += block[i * tier->matrix.block + i];
    return trace;
}

/* A whole stiff particle is held no more firmly than the matrix around it, and joins that. So does
 * a soft pocket. One that is hinged to stiff solid stays apart, as it may be part of a mechanism.
 */
static void absorb_loose_bodies(merger *m) {
    const elastic_graph *contacts = &m->fine->contacts;
    int32_t *aggregate = m->fine->aggregate;
    for (int32_t v = 0; v < contacts->count; v++) {
        if (aggregate[v] != NONE)
            continue;
        int32_t host = v;
        double firmest = firmness(m->fine, v) / FIRMNESS;
        for (int64_t i = contacts->start[v]; i < contacts->start[v + 1]; i++)
            if (firmness(m->fine, contacts->neighbour[i]) > firmest)
                firmest = firmness(m->fine, host = contacts->neighbour[i]);
        if (aggregate[host] == NONE)
            found(m, host);
        aggregate[v] = aggregate[host];
        m->absorbed[v] = host != v;
    }
}

/* Two aggregates are neighbours if their members are. */
static morph_error *contract(const merger *m, const elastic_graph *fine, bool of_matrix,
                             morph_pool *pool, elastic_graph *coarse) {
    const int32_t *aggregate = m->fine->aggregate;
    elastic_edges edges = {0};
    for (int32_t v = 0; v < fine->count; v++)
        for (int64_t i = fine->start[v]; i < fine->start[v + 1] && fine->neighbour[i] <= v; i++) {
            const int32_t other = fine->neighbour[i];
            if (of_matrix ||
                (aggregate[v] != aggregate[other] && !m->absorbed[v] && !m->absorbed[other]))
                morph_elastic_join(&edges, aggregate[v], aggregate[other]);
        }
    return morph_elastic_graph(&edges, m->count, pool, coarse);
}

static void add_block(const elastic_tier *fine, int32_t row, int32_t column, const double *block) {
    const int64_t b = fine->matrix.block;
    double row_arm[3], column_arm[3], moved[ELASTIC_MAX_BLOCK][ELASTIC_MAX_BLOCK] = {0};
    elastic_arm(fine, row, row_arm);
    elastic_arm(fine, column, column_arm);
    for (int j = 0; j < b; j++) {
        double own[ELASTIC_MAX_BLOCK] = {0}, resultant[ELASTIC_MAX_BLOCK] = {0};
        for (int i = 0; i < b; i++)
            own[i] = block[i * b + j];
        elastic_add_resultant(fine, row_arm, own, resultant);
        for (int i = 0; i < b; i++)
            moved[i][j] = resultant[i];
    }
    double *sum =
        morph_elastic_block(&fine->coarse->matrix, fine->aggregate[row], fine->aggregate[column]);
    for (int i = 0; i < b; i++)
        elastic_add_resultant(fine, column_arm, moved[i], sum + i * b);
}

static morph_error *form_coarse_tier(const merger *m, morph_pool *pool) {
    const elastic_tier *fine = m->fine;
    const elastic_graph *graph = &fine->matrix.graph;
    elastic_tier *coarse = fine->coarse;
    const int b = coarse->matrix.block = fine->matrix.block;
    coarse->dimensions = fine->dimensions;
    coarse->matrix.foundation = fine->matrix.foundation;
    coarse->matrix.place = morph_pool_allocate(pool, m->count, sizeof *coarse->matrix.place);
    morph_error *error = contract(m, graph, true, pool, &coarse->matrix.graph);
    if (error || (error = contract(m, &fine->bonds, false, pool, &coarse->bonds)) ||
        (error = contract(m, &fine->contacts, false, pool, &coarse->contacts)) ||
        (error = morph_elastic_allocate_values(&coarse->matrix, pool)))
        return error;
    for (int32_t v = 0; v < m->count; v++)
        memcpy(coarse->matrix.place[v], fine->matrix.place[m->root[v]], sizeof(int32_t[3]));
    for (int32_t v = 0; v < graph->count; v++)
        for (int64_t i = graph->start[v]; i < graph->start[v + 1]; i++)
            add_block(fine, v, graph->neighbour[i], fine->matrix.value + i * b * b);
    return NULL;
}

morph_error *morph_elastic_merge(elastic_tier *tier, morph_pool *pool, bool *welded) {
    const int32_t count = tier->matrix.graph.count;
    merger m = {tier, 0, MORPH_NEW(pool, int32_t, count), MORPH_NEW(pool, bool, count)};
    tier->aggregate = MORPH_NEW(pool, int32_t, count);
    tier->coarse = MORPH_NEW(pool, elastic_tier, 1);
    if (!tier->coarse)
        return morph_pool_check(pool);
    group(&m, &tier->bonds);
    absorb_loose_bodies(&m);
    if (m.count > STALLED * count) {
        *welded = true;
        group(&m, &tier->matrix.graph);
    }
    return form_coarse_tier(&m, pool);
}
