#include "solvers/elasticity/bodies_private.h"

#include "libmorph/core/simd.h"

#include <string.h>

enum { MOST_SIDE = 8 };

/* A piece becomes a body once it owns a node. Pieces and bodies are counted from 1 here. */
typedef struct {
    elastic_bodies *bodies;
    elastic_matrix *matrix;
    int64_t cells[3];
    int32_t *piece; /* of each element; 0 in pores */
    int32_t pieces, count;
    int32_t *body; /* of each piece; 0 for none */
    int32_t (*seed)[3];
} survey;

static int64_t index_at(const elastic_grid *grid, const int64_t at[3]) {
    return elastic_index(grid, at[0], at[1], at[2]);
}

static int grade_of(const elastic_bodies *bodies, int64_t element) {
    return bodies->grade[bodies->phase[element]];
}

static int64_t cell_of(const survey *s, int axis, int64_t at) {
    return at * s->cells[axis] / s->bodies->grid->size[axis];
}

static void fill_piece(survey *s, const int64_t seed[3]) {
    const elastic_grid *grid = s->bodies->grid;
    const int grade = grade_of(s->bodies, index_at(grid, seed));
    int64_t stack[MOST_SIDE * MOST_SIDE * MOST_SIDE][3], depth = 1;
    for (int axis = 0; axis < 3; axis++)
        s->seed[s->pieces + 1][axis] = (int32_t)(stack[0][axis] = seed[axis]);
    s->piece[index_at(grid, seed)] = ++s->pieces;
    while (depth-- > 0) {
        const int64_t from[3] = {stack[depth][0], stack[depth][1], stack[depth][2]};
        for (int face = 0; face < 2 * grid->dimensions; face++) {
            const int axis = face / 2;
            int64_t at[3] = {from[0], from[1], from[2]};
            at[axis] += face % 2 ? 1 : -1;
            if (at[axis] < 0 || cell_of(s, axis, at[axis]) != cell_of(s, axis, seed[axis]))
                continue;
            const int64_t next = index_at(grid, at);
            if (grid->mu[next] > 0 && !s->piece[next] && grade_of(s->bodies, next) == grade) {
                s->piece[next] = s->pieces;
                memcpy(stack[depth++], at, sizeof at);
            }
        }
    }
}

static void find_pieces(survey *s) {
    const elastic_grid *grid = s->bodies->grid;
    /* With two cells along an axis, no piece touches its own periodic image. */
    for (int axis = 0; axis < 3; axis++)
        s->cells[axis] =
            grid->size[axis] > s->bodies->side ? (grid->size[axis] - 1) / s->bodies->side + 1 : 2;
    for (int64_t row = 0; row < elastic_rows(grid); row++)
        for (int64_t x = 0, element = elastic_row_start(grid, row); x < grid->size[0];
             x++, element++)
            if (grid->mu[element] > 0 && !s->piece[element])
                fill_piece(s, (int64_t[]){x, row % grid->size[1], row / grid->size[1]});
}

/* The element behind a node by the axes in `corner`, and its place; or -1 if that is no solid. */
static int64_t element_behind(const elastic_grid *grid, const int64_t node[3], int corner,
                              int64_t at[3]) {
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = node[axis] - (corner >> axis & 1);
        at[axis] += grid->periodic && at[axis] < 0 ? grid->size[axis] : 0;
    }
    return grid->mu[index_at(grid, at)] > 0 ? index_at(grid, at) : -1;
}

/* Lists the stiffest pieces around a node, each once. Returns their number. */
static int list_pieces(const survey *s, const int64_t node[3], elastic_owner owner[8]) {
    const elastic_grid *grid = s->bodies->grid;
    int count = 0, stiffest = INT32_MAX;
    for (int corner = 0; corner < 1 << grid->dimensions; corner++) {
        int64_t at[3];
        const int64_t element = element_behind(grid, node, corner, at);
        if (element < 0 || grade_of(s->bodies, element) > stiffest)
            continue;
        if (s->bodies->side == 0) {
            owner[0] = (elastic_owner){0};
            return 1;
        }
        count = grade_of(s->bodies, element) < stiffest ? 0 : count;
        stiffest = grade_of(s->bodies, element);
        const int32_t piece = s->piece[element];
        bool listed = false;
        for (int i = 0; i < count; i++)
            listed |= owner[i].body == piece;
        owner[count].body = piece;
        for (int axis = 0; axis < 3; axis++)
            owner[count].arm[axis] =
                (int8_t)(at[axis] + (corner >> axis & 1) - s->seed[piece][axis]);
        count += !listed;
    }
    return count;
}

/* False for the ghosts. */
static bool locate_node(const elastic_grid *grid, int64_t node, int64_t at[3]) {
    bool inside = node < grid->stride[2] * grid->extent[2];
    at[2] = 0;
    for (int axis = 0; axis < (grid->dimensions == 3 ? 3 : 2); axis++) {
        at[axis] = node / grid->stride[axis] % grid->extent[axis] - 1;
        inside &= at[axis] >= 0 && at[axis] < grid->size[axis] + !grid->periodic;
    }
    return inside;
}

static void count_owners(const survey *s) {
    const elastic_grid *grid = s->bodies->grid;
    int64_t *first = s->bodies->first_owner, at[3];
    elastic_owner around[8];
    for (int64_t node = 0; node < grid->length; node++)
        first[node + 1] =
            first[node] + (locate_node(grid, node, at) ? list_pieces(s, at, around) : 0);
}

static void name_owners(survey *s) {
    const elastic_bodies *bodies = s->bodies;
    for (int64_t node = 0, at[3]; node < bodies->grid->length; node++) {
        elastic_owner around[8], *owner = bodies->owner + bodies->first_owner[node];
        const int count = locate_node(bodies->grid, node, at) ? list_pieces(s, at, around) : 0;
        for (int i = 0; i < count; i++) {
            const int32_t piece = around[i].body;
            if (piece == 0 || s->body[piece] == 0) {
                for (int axis = 0; axis < 3; axis++)
                    s->matrix->place[s->count][axis] =
                        piece ? s->seed[piece][axis] : (int32_t)at[axis];
                s->body[piece] = ++s->count;
            }
            owner[i] = around[i];
            owner[i].body = s->body[piece] - 1;
        }
    }
}

/* The faces of a periodic box join nothing here, so that every aggregate lies whole in the box. */
static morph_error *find_faces(const survey *s, bool like, morph_pool *pool, elastic_graph *graph) {
    const elastic_grid *grid = s->bodies->grid;
    elastic_edges edges = {0};
    for (int64_t element = 0; s->bodies->side && element < grid->length; element++)
        for (int axis = 0; s->piece[element] && axis < grid->dimensions; axis++) {
            const int64_t next = element + grid->stride[axis];
            const int32_t a = s->body[s->piece[element]], b = s->body[s->piece[next]];
            if (a && b && a != b &&
                like == (grade_of(s->bodies, element) == grade_of(s->bodies, next)))
                morph_elastic_join(&edges, a - 1, b - 1);
        }
    return morph_elastic_graph(&edges, s->count, pool, graph);
}

static morph_error *find_owners(survey *s, morph_pool *pool) {
    elastic_bodies *bodies = s->bodies;
    if (bodies->side)
        find_pieces(s);
    count_owners(s);
    const int64_t owners = bodies->first_owner[bodies->grid->length];
    bodies->owner = MORPH_NEW(pool, elastic_owner, owners);
    s->matrix->place =
        morph_pool_allocate(pool, bodies->side ? s->pieces : owners, sizeof *s->matrix->place);
    if (s->matrix->place)
        name_owners(s);
    return morph_pool_check(pool);
}

morph_error *morph_elastic_find_bodies(elastic_bodies *bodies, morph_pool *pool,
                                       elastic_matrix *matrix) {
    const int64_t length = bodies->grid->length;
    if (length >= INT32_MAX || bodies->side > MOST_SIDE)
        return morph_fail(MORPH_BAD_DATA, "the volume is too large to aggregate");
    *matrix = (elastic_matrix){.block = elastic_motions(bodies)};
    morph_pool scratch = {0};
    survey s = {.bodies = bodies, .matrix = matrix};
    s.piece = MORPH_NEW(&scratch, int32_t, length);
    s.body = MORPH_NEW(&scratch, int32_t, length);
    s.seed = morph_pool_allocate(&scratch, length, sizeof *s.seed);
    bodies->first_owner = MORPH_NEW(pool, int64_t, length + 1);
    morph_error *error = morph_pool_check(&scratch);
    if (!error && !(error = morph_pool_check(pool)) && s.seed)
        error = find_owners(&s, pool);
    if (!error)
        error = find_faces(&s, true, pool, &bodies->bonds);
    if (!error)
        error = find_faces(&s, false, pool, &bodies->contacts);
    morph_pool_release(&scratch);
    return error ? error : morph_elastic_couple(bodies, s.count, pool, &matrix->graph);
}

MORPH_INLINE void collect(int d, int block, const elastic_bodies *bodies, const double *force,
                          double *resultant) {
    const int64_t length = bodies->grid->length;
    for (int64_t node = 0; node < length; node++) {
        const int64_t from = bodies->first_owner[node], to = bodies->first_owner[node + 1];
        double share[3] = {0};
        for (int c = 0; c < d && to > from; c++)
            share[c] = force[c * length + node] * (1 / (double)(to - from));
        for (const elastic_owner *o = bodies->owner + from; o < bodies->owner + to; o++)
            elastic_add_force(d, block, (double[]){o->arm[0], o->arm[1], o->arm[2]}, share,
                              resultant + (int64_t)o->body * block);
    }
}

void morph_elastic_collect(const elastic_bodies *bodies, const double *force, double *resultant) {
    if (elastic_motions(bodies) == ELASTIC_MAX_BLOCK)
        collect(3, ELASTIC_MAX_BLOCK, bodies, force, resultant);
    else
        collect(bodies->grid->dimensions, elastic_motions(bodies), bodies, force, resultant);
}

MORPH_INLINE void spread(int d, int block, const elastic_bodies *bodies, int64_t node,
                         const double *motion, double *displacement) {
    const int64_t from = bodies->first_owner[node], to = bodies->first_owner[node + 1];
    double sum[3] = {0};
    for (const elastic_owner *o = bodies->owner + from; o < bodies->owner + to; o++)
        elastic_add_motion(d, block, (double[]){o->arm[0], o->arm[1], o->arm[2]},
                           motion + (int64_t)o->body * block, sum);
    for (int c = 0; c < d && to > from; c++)
        displacement[c * bodies->grid->length + node] += sum[c] * (1 / (double)(to - from));
}

void morph_elastic_spread(const elastic_bodies *bodies, const double *motion,
                          double *displacement) {
    const elastic_grid *grid = bodies->grid;
    const int block = elastic_motions(bodies);
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int64_t node = 0; node < grid->length; node++)
        if (block == ELASTIC_MAX_BLOCK)
            spread(3, ELASTIC_MAX_BLOCK, bodies, node, motion, displacement);
        else
            spread(grid->dimensions, block, bodies, node, motion, displacement);
    morph_elastic_close_displacement(grid, displacement);
}
