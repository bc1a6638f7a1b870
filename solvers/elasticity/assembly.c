/* The bodies' matrix P' K P, where P spreads their motions to the nodes, an element at a time. */
#include "solvers/elasticity/bodies_private.h"

#include "libmorph/core/simd.h"
#include "solvers/elasticity/element_private.h"

#include <string.h>

/* An element's unknowns, corner after corner; and the elements around it, itself included. */
enum { MOST_UNKNOWNS = 24, MOST_BODIES = 27, MOST_OWNERS = 64 };

typedef struct {
    double entry[MOST_UNKNOWNS][MOST_UNKNOWNS];
} element_matrix;

/* The bodies that move one element's corners. */
typedef struct {
    int bodies, owners;
    int32_t body[MOST_BODIES];
    struct {
        int corner, slot; /* in `body` */
        double arm[3], share[3];
    } owner[MOST_OWNERS];
    bool rigid; /* one body carries it along, and so never strains it */
} neighbourhood;

static int slot_of(neighbourhood *around, int32_t body) {
    int slot = 0;
    while (slot < around->bodies && around->body[slot] != body)
        slot++;
    around->body[slot] = body;
    around->bodies += slot == around->bodies;
    return slot;
}

static void add_corner(const elastic_bodies *bodies, const int64_t element[3], int corner,
                       neighbourhood *around) {
    const elastic_grid *grid = bodies->grid;
    int64_t at[3] = {0};
    bool held[3] = {0};
    const int d = grid->dimensions == 3 ? 3 : 2;
    for (int axis = 0; axis < d; axis++) {
        at[axis] = element[axis] + (corner >> axis & 1);
        const bool on_face = at[axis] == 0 || at[axis] == grid->size[axis];
        at[axis] = grid->periodic && on_face ? 0 : at[axis];
        around->rigid &= !on_face;
        for (int c = 0; c < d && on_face && !grid->periodic; c++)
            held[c] |= elastic_mirror_holds(grid, axis, c);
    }
    const int64_t *first = bodies->first_owner + elastic_index(grid, at[0], at[1], at[2]);
    for (int64_t i = first[0]; i < first[1]; i++, around->owners++) {
        around->owner[around->owners].corner = corner;
        around->owner[around->owners].slot = slot_of(around, bodies->owner[i].body);
        for (int c = 0; c < 3; c++) {
            around->owner[around->owners].arm[c] = bodies->owner[i].arm[c];
            around->owner[around->owners].share[c] =
                held[c] ? 0 : 1 / (double)(first[1] - first[0]);
        }
    }
}

/* False if the element adds nothing to the matrix. */
static bool look_around(const elastic_bodies *bodies, int64_t x, int64_t row,
                        neighbourhood *around) {
    const elastic_grid *grid = bodies->grid;
    if (grid->mu[elastic_row_start(grid, row) + x] == 0)
        return false;
    around->bodies = around->owners = 0;
    around->rigid = true;
    for (int corner = 0; corner < 1 << grid->dimensions; corner++)
        add_corner(bodies, (int64_t[]){x, row % grid->size[1], row / grid->size[1]}, corner,
                   around);
    return !around->rigid || around->bodies > 1;
}

morph_error *morph_elastic_couple(const elastic_bodies *bodies, int32_t count, morph_pool *pool,
                                  elastic_graph *graph) {
    elastic_edges edges = {0};
    neighbourhood around;
    for (int32_t body = 0; body < count; body++)
        morph_elastic_join(&edges, body, body);
    for (int64_t row = 0; row < elastic_rows(bodies->grid); row++)
        for (int64_t x = 0; x < bodies->grid->size[0]; x++)
            for (int i = look_around(bodies, x, row, &around) ? around.bodies - 1 : 0; i > 0; i--)
                for (int j = 0; j < i; j++)
                    morph_elastic_join(&edges, around.body[i], around.body[j]);
    return morph_elastic_graph(&edges, count, pool, graph);
}

/* From the operator itself, on the middle element of three by three (by three). */
static const element_matrix *probe_element(int d, float lambda, float mu, morph_pool *pool) {
    elastic_grid grid = morph_elastic_grid(d, (int64_t[]){3, 3, d == 3 ? 3 : 1}, false);
    grid.wide = true;
    morph_elastic_allocate_grid(&grid, pool);
    const morph_space space = morph_elastic_space(&grid, pool);
    double *u = morph_vector(&space, pool), *force = morph_vector(&space, pool);
    element_matrix *k = MORPH_NEW(pool, element_matrix, 1);
    if (!k)
        return NULL;
    const int64_t middle = elastic_index(&grid, 1, 1, d - 2);
    grid.lambda[middle] = lambda;
    grid.mu[middle] = mu;
    for (int i = 0; i < d << d; i++) {
        double *moved = u + i % d * grid.length + middle + elastic_corner(&grid, i / d);
        *moved = 1;
        morph_elastic_apply(&grid, u, 0, force);
        *moved = 0;
        for (int j = 0; j < d << d; j++)
            k->entry[i][j] = force[j % d * grid.length + middle + elastic_corner(&grid, j / d)];
    }
    return k;
}

/* out[motion] += what one owner's motions make of the d rows `in` of its corner. */
MORPH_INLINE void add_rows(int d, int b, const double arm[3], const double share[3],
                           const double *in, int64_t width, double *out) {
    for (int64_t j = 0; j < width; j++) {
        double force[3] = {0}, resultant[ELASTIC_MAX_BLOCK] = {0};
        for (int c = 0; c < d; c++)
            force[c] = share[c] * in[c * width + j];
        elastic_add_force(d, b, arm, force, resultant);
        for (int i = 0; i < b; i++)
            out[i * width + j] += resultant[i];
    }
}

MORPH_INLINE void add_products(int d, int b, const element_matrix *k, const neighbourhood *around,
                               const elastic_matrix *matrix) {
    enum { MOST_MOTIONS = MOST_BODIES * ELASTIC_MAX_BLOCK };
    const int64_t motions = (int64_t)around->bodies * b;
    double left[MOST_MOTIONS][MOST_UNKNOWNS], right[MOST_UNKNOWNS * MOST_MOTIONS];
    memset(left, 0, (size_t)motions * sizeof *left);
    for (int i = 0; i < around->owners; i++)
        add_rows(d, b, around->owner[i].arm, around->owner[i].share,
                 k->entry[(int64_t)around->owner[i].corner * d], MOST_UNKNOWNS,
                 left[(int64_t)around->owner[i].slot * b]);
    for (int64_t i = 0; i < d << d; i++)
        for (int64_t j = 0; j < motions; j++)
            right[i * motions + j] = left[j][i];
    for (int slot = 0; slot < around->bodies; slot++) {
        double rows[ELASTIC_MAX_BLOCK * MOST_MOTIONS];
        memset(rows, 0, (size_t)(b * motions) * sizeof *rows);
        for (int i = 0; i < around->owners; i++)
            if (around->owner[i].slot == slot)
                add_rows(d, b, around->owner[i].arm, around->owner[i].share,
                         right + motions * around->owner[i].corner * d, motions, rows);
        for (int64_t other = 0; other < around->bodies; other++) {
            double *block = morph_elastic_block(matrix, around->body[slot], around->body[other]);
            for (int i = 0; i < b; i++)
                for (int j = 0; j < b; j++)
                    block[i * b + j] += rows[i * motions + other * b + j];
        }
    }
}

MORPH_VECTORIZED static void add_element(const elastic_bodies *bodies, const element_matrix *k,
                                         const neighbourhood *around, elastic_matrix *matrix) {
    const int d = bodies->grid->dimensions, b = matrix->block;
    if (b == ELASTIC_MAX_BLOCK)
        add_products(3, ELASTIC_MAX_BLOCK, k, around, matrix);
    else if (d == 3)
        add_products(3, 3, k, around, matrix);
    else
        add_products(2, b == 3 ? 3 : 2, k, around, matrix);
    matrix->foundation += ELASTIC_FOUNDATION * k->entry[0][0] * around->bodies;
    for (int slot = 0; slot < around->bodies; slot++) {
        double *block = morph_elastic_block(matrix, around->body[slot], around->body[slot]);
        for (int i = 0; i < b; i++)
            block[i * b + i] +=
                ELASTIC_FOUNDATION * k->entry[0][0] * (i < d ? 1 : bodies->side * bodies->side);
    }
}

morph_error *morph_elastic_assemble(const elastic_bodies *bodies, morph_pool *pool,
                                    elastic_matrix *matrix) {
    const elastic_grid *grid = bodies->grid;
    morph_error *error = morph_elastic_allocate_values(matrix, pool);
    if (error)
        return error;
    const element_matrix *of_phase[UINT8_MAX + 1] = {0};
    morph_pool scratch = {0};
    neighbourhood around;
    for (int64_t row = 0; row < elastic_rows(grid) && !scratch.refused; row++)
        for (int64_t x = 0, at = elastic_row_start(grid, row); x < grid->size[0]; x++, at++) {
            if (!look_around(bodies, x, row, &around))
                continue;
            const element_matrix **k = &of_phase[bodies->phase[at]];
            if (!*k)
                *k = probe_element(grid->dimensions, grid->lambda[at], grid->mu[at], &scratch);
            if (*k)
                add_element(bodies, *k, &around, matrix);
        }
    error = morph_pool_check(&scratch);
    morph_pool_release(&scratch);
    return error;
}
