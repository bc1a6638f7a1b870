/* Nested dissection by planes. A set of vertices is cut where the fewest hold its two sides
 * together; those are eliminated after both sides. */
#include "solvers/elasticity/cholesky_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A set with no more unknowns is not cut. */
enum { LEAF_UNKNOWNS = 36 };

typedef struct {
    const elastic_matrix *matrix;
    elastic_cholesky *cholesky;
    double budget;
    int32_t (*reach)[3];  /* of each vertex: the highest place among its neighbours in the set */
    int32_t *at, *within; /* of each plane: the vertices placed there, and reaching just there */
    int32_t *list;
    const elastic_front **listed; /* of each rank: the last front whose border it joined */
} dissection;

/* The upper side lies at `plane` and beyond. The lower has no neighbour there. */
typedef struct {
    int axis;
    int32_t plane;
    double cost;
} cut;

static void find_reach(const dissection *d, int32_t from, int32_t to) {
    const elastic_graph *graph = &d->matrix->graph;
    for (int32_t rank = from; rank < to; rank++) {
        const int32_t v = d->cholesky->vertex[rank];
        memcpy(d->reach[v], d->matrix->place[v], sizeof d->reach[v]);
        for (int64_t i = graph->start[v]; i < graph->start[v + 1]; i++) {
            const int32_t other = graph->neighbour[i], *place = d->matrix->place[other];
            if (d->cholesky->rank[other] >= from && d->cholesky->rank[other] < to)
                for (int axis = 0; axis < 3; axis++)
                    d->reach[v][axis] =
                        place[axis] > d->reach[v][axis] ? place[axis] : d->reach[v][axis];
        }
    }
}

static void try_planes(const dissection *d, int32_t from, int32_t to, int axis, cut *best) {
    int32_t least = INT32_MAX, most = 0;
    for (int32_t rank = from; rank < to; rank++) {
        const int32_t v = d->cholesky->vertex[rank], place = d->matrix->place[v][axis];
        d->at[place]++;
        d->within[d->reach[v][axis]]++;
        least = place < least ? place : least;
        most = place > most ? place : most;
    }
    double below = 0, lower = 0;
    for (int32_t plane = least; plane <= most; plane++) {
        const double cost = (below - lower + 1) / (lower * (to - from - below));
        if (lower > 0 && cost < best->cost)
            *best = (cut){axis, plane, cost};
        below += d->at[plane];
        lower += d->within[plane];
        d->at[plane] = d->within[plane] = 0;
    }
}

/* Ranks the lower side, the upper and the separator in turn, and gives where each ends. */
static void rearrange(const dissection *d, int32_t from, int32_t to, cut chosen, int32_t end[3]) {
    int32_t next = from;
    for (int side = 0; side < 3; end[side++] = next)
        for (int32_t rank = from; rank < to; rank++) {
            const int32_t v = d->cholesky->vertex[rank];
            const bool upper = d->matrix->place[v][chosen.axis] >= chosen.plane;
            if (side == (upper ? 1 : d->reach[v][chosen.axis] < chosen.plane ? 0 : 2))
                d->list[next++] = v;
        }
    for (int32_t rank = from; rank < to; rank++) {
        d->cholesky->vertex[rank] = d->list[rank];
        d->cholesky->rank[d->list[rank]] = rank;
    }
}

static void add_to_border(const dissection *d, elastic_front *front, int32_t rank) {
    if (rank >= front->first + front->count && d->listed[rank] != front) {
        d->listed[rank] = front;
        d->list[front->borders++] = rank;
    }
}

static int compare_ranks(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static void find_border(const dissection *d, elastic_front *front) {
    elastic_cholesky *cholesky = d->cholesky;
    const elastic_graph *graph = &d->matrix->graph;
    for (int32_t rank = front->first; rank < front->first + front->count; rank++) {
        const int32_t v = cholesky->vertex[rank];
        for (int64_t i = graph->start[v]; i < graph->start[v + 1]; i++)
            add_to_border(d, front, cholesky->rank[graph->neighbour[i]]);
    }
    for (int side = 0; side < 2 && front->child[side]; side++)
        for (int32_t i = 0; i < front->child[side]->borders; i++)
            add_to_border(d, front, front->child[side]->border[i]);
    qsort(d->list, (size_t)front->borders, sizeof *d->list, compare_ranks);
    front->border = MORPH_NEW(&cholesky->pool, int32_t, front->borders);
    if (front->border)
        memcpy(front->border, d->list, (size_t)front->borders * sizeof *d->list);
}

static void append(elastic_cholesky *cholesky, elastic_front *front) {
    elastic_dense *dense = &front->dense;
    dense->pivots = (int64_t)front->count * cholesky->block;
    dense->size = dense->pivots + (int64_t)front->borders * cholesky->block;
    const double pivots = (double)dense->pivots, size = (double)dense->size;
    cholesky->operations += pivots * size * (size - pivots);
    cholesky->bytes += pivots * size * sizeof(double);
    cholesky->largest = dense->size > cholesky->largest ? dense->size : cholesky->largest;
    front->previous = cholesky->last;
    *(cholesky->last ? &cholesky->last->next : &cholesky->first) = front;
    cholesky->last = front;
}

/* NULL on giving up. */
static elastic_front *dissect(const dissection *d, int32_t from, int32_t to) {
    elastic_cholesky *cholesky = d->cholesky;
    cut best = {.cost = INFINITY};
    if (to - from > LEAF_UNKNOWNS / cholesky->block) {
        find_reach(d, from, to);
        for (int axis = 0; axis < 3; axis++)
            try_planes(d, from, to, axis, &best);
    }
    int32_t end[3] = {from, from, to};
    if (isfinite(best.cost))
        rearrange(d, from, to, best, end);
    cholesky->operations += pow((double)(to - end[1]) * cholesky->block, 3) / 3;
    elastic_front *front = MORPH_NEW(&cholesky->pool, elastic_front, 1);
    if (!front || cholesky->operations > d->budget)
        return NULL;
    *front = (elastic_front){.first = end[1], .count = to - end[1]};
    if (isfinite(best.cost) && (!(front->child[0] = dissect(d, from, end[0])) ||
                                !(front->child[1] = dissect(d, end[0], end[1]))))
        return NULL;
    find_border(d, front);
    append(cholesky, front);
    return front->border ? front : NULL;
}

morph_error *morph_elastic_dissect(const elastic_matrix *matrix, double budget,
                                   elastic_cholesky *cholesky) {
    const int32_t count = matrix->graph.count;
    int64_t planes = 0;
    for (int32_t v = 0; v < count; v++)
        for (int axis = 0; axis < 3; axis++)
            planes = matrix->place[v][axis] < planes ? planes : matrix->place[v][axis] + 1;
    *cholesky = (elastic_cholesky){.block = matrix->block, .count = count};
    cholesky->vertex = MORPH_NEW(&cholesky->pool, int32_t, count);
    cholesky->rank = MORPH_NEW(&cholesky->pool, int32_t, count);
    morph_pool scratch = {0};
    dissection d = {.matrix = matrix, .cholesky = cholesky, .budget = budget};
    d.reach = morph_pool_allocate(&scratch, count, sizeof *d.reach);
    d.at = MORPH_NEW(&scratch, int32_t, planes);
    d.within = MORPH_NEW(&scratch, int32_t, planes);
    d.list = MORPH_NEW(&scratch, int32_t, count);
    d.listed = MORPH_NEW(&scratch, const elastic_front *, count);
    morph_error *error = morph_pool_check(&scratch);
    if (!error && cholesky->rank) {
        for (int32_t v = 0; v < count; v++)
            cholesky->vertex[v] = cholesky->rank[v] = v;
        dissect(&d, 0, count);
        /* The Schur complements of a front and its two children are held at once. */
        cholesky->bytes += 3 * pow((double)cholesky->largest, 2) * sizeof(double);
    }
    morph_pool_release(&scratch);
    return error ? error : morph_pool_check(&cholesky->pool);
}
