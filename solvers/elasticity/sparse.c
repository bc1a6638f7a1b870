#include "solvers/elasticity/sparse_private.h"

#include "libmorph/core/simd.h"

/* An edge is kept under its higher end plus 1, so that no key is 0, and its lower end. */
static uint64_t key_of(int32_t a, int32_t b) {
    return (uint64_t)((a > b ? a : b) + 1) << 32 | (uint64_t)(a > b ? b : a);
}
static int32_t higher_end(uint64_t key) {
    return (int32_t)(key >> 32) - 1;
}
static int32_t lower_end(uint64_t key) {
    return (int32_t)(key & UINT32_MAX);
}

static void insert(elastic_edges *edges, uint64_t key) {
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15, mask = (uint64_t)edges->capacity - 1;
    uint64_t at = key * golden_ratio >> (64 - __builtin_ctzll((uint64_t)edges->capacity));
    while (edges->slot[at] && edges->slot[at] != key)
        at = (at + 1) & mask;
    edges->count += !edges->slot[at];
    edges->slot[at] = key;
}

static bool grow(elastic_edges *edges) {
    const int64_t before = edges->capacity, after = before ? 2 * before : 256;
    uint64_t *old = edges->slot, *slot = MORPH_NEW(&edges->pool, uint64_t, after);
    if (!slot)
        return false;
    *edges = (elastic_edges){slot, after, 0, edges->pool};
    for (int64_t i = 0; i < before; i++)
        if (old[i])
            insert(edges, old[i]);
    morph_pool_free(&edges->pool, old);
    return true;
}

void morph_elastic_join(elastic_edges *edges, int32_t a, int32_t b) {
    if (2 * edges->count < edges->capacity || grow(edges))
        insert(edges, key_of(a, b));
}

/* Into the sorted neighbours that the vertex has so far. */
static void add_neighbour(elastic_graph *graph, int32_t *filled, int32_t vertex, int32_t other) {
    int32_t *list = graph->neighbour + graph->start[vertex], at = filled[vertex]++;
    for (; at > 0 && list[at - 1] > other; at--)
        list[at] = list[at - 1];
    list[at] = other;
}

static void fill_graph(const elastic_edges *edges, int32_t *filled, elastic_graph *graph) {
    for (int64_t i = 0; i < edges->capacity; i++)
        if (edges->slot[i]) {
            const int32_t a = lower_end(edges->slot[i]), b = higher_end(edges->slot[i]);
            graph->start[a + 1]++;
            graph->start[b + 1] += a != b;
        }
    for (int32_t v = 0; v < graph->count; v++)
        graph->start[v + 1] += graph->start[v];
    for (int64_t i = 0; i < edges->capacity; i++)
        if (edges->slot[i]) {
            const int32_t a = lower_end(edges->slot[i]), b = higher_end(edges->slot[i]);
            add_neighbour(graph, filled, a, b);
            if (a != b)
                add_neighbour(graph, filled, b, a);
        }
}

morph_error *morph_elastic_graph(elastic_edges *edges, int32_t vertices, morph_pool *pool,
                                 elastic_graph *graph) {
    graph->count = vertices;
    graph->start = MORPH_NEW(pool, int64_t, (int64_t)vertices + 1);
    graph->neighbour = MORPH_NEW(pool, int32_t, 2 * edges->count);
    int32_t *filled = MORPH_NEW(&edges->pool, int32_t, vertices);
    morph_error *error = morph_pool_check(&edges->pool);
    if (!error && !(error = morph_pool_check(pool)))
        fill_graph(edges, filled, graph);
    morph_pool_release(&edges->pool);
    *edges = (elastic_edges){0};
    return error;
}

morph_error *morph_elastic_allocate_values(elastic_matrix *matrix, morph_pool *pool) {
    const int64_t count = matrix->graph.start[matrix->graph.count] * matrix->block * matrix->block;
    morph_error *error = morph_memory_require((double)count * sizeof(double), "elasticity");
    if (error)
        return error;
    matrix->value = MORPH_NEW(pool, double, count);
    return morph_pool_check(pool);
}

double *morph_elastic_block(const elastic_matrix *matrix, int32_t row, int32_t column) {
    int64_t at = matrix->graph.start[row];
    for (int64_t left = matrix->graph.start[row + 1] - at; left > 1; left -= left / 2)
        at += matrix->graph.neighbour[at + left / 2] <= column ? left / 2 : 0;
    return matrix->value + at * matrix->block * matrix->block;
}

MORPH_INLINE void subtract_blocks(int b, const elastic_matrix *matrix, int32_t row, const double *x,
                                  double *sum) {
    double products[ELASTIC_MAX_BLOCK][ELASTIC_MAX_BLOCK] = {0};
    for (int64_t at = matrix->graph.start[row]; at < matrix->graph.start[row + 1]; at++) {
        const double *block = matrix->value + at * b * b;
        const double *other = x + (int64_t)matrix->graph.neighbour[at] * b;
        for (int i = 0; i < b; i++)
            for (int j = 0; j < b; j++)
                products[i][j] += block[i * b + j] * other[j];
    }
    for (int i = 0; i < b; i++)
        for (int j = 0; j < b; j++)
            sum[i] -= products[i][j];
}

MORPH_VECTORIZED static void subtract_row(const elastic_matrix *matrix, int32_t row,
                                          const double *x, double *sum) {
    if (matrix->block == ELASTIC_MAX_BLOCK)
        subtract_blocks(ELASTIC_MAX_BLOCK, matrix, row, x, sum);
    else
        subtract_blocks(matrix->block, matrix, row, x, sum);
}

void morph_elastic_subtract_row(const elastic_matrix *matrix, int32_t row, const double *x,
                                double *sum) {
    subtract_row(matrix, row, x, sum);
}
