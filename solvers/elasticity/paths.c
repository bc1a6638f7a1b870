/* The strains that the solid resists, from the way it is joined. A piece joined by faces moves
 * without strain only as a rigid body. If it reaches its own images at the shifts s and t, that is
 * possible under just those mean strains E that have s.E t = 0. This tells a stiffness that is 0
 * from one that is small, which no threshold could. */
#include "solvers/elasticity/model_private.h"

#include <math.h>
#include <string.h>

/* Of a sum of projections, a smaller eigenvalue is rounding. */
static const double NIL = 1e-10;

typedef struct {
    int count;
    double shift[3][3]; /* independent ones, in boxes */
    unsigned faces;     /* of a mixed box, that it touches */
} piece;

typedef struct {
    const elastic_model *model;
    int steps;
    int step[26][3];
    struct visit {
        int16_t image[3];
        bool made;
    } * visit; /* of each element */
    int64_t *queue, queued;
} walk;

static void add_shift(piece *p, const double t[3]) {
    const double *a = p->shift[0], *b = p->shift[1];
    double square = 0, cross_square = 0, volume = 0;
    for (int i = 0; i < 3; i++) {
        const double cross = t[(i + 1) % 3] * a[(i + 2) % 3] - t[(i + 2) % 3] * a[(i + 1) % 3];
        square += t[i] * t[i];
        cross_square += cross * cross;
        volume += cross * b[i];
    }
    if ((double[]){square, cross_square, volume, 0}[p->count] != 0)
        memcpy(p->shift[p->count++], t, sizeof p->shift[0]);
}

static void take_step(walk *w, const int64_t from[3], struct visit next, const int step[3],
                      piece *p) {
    const elastic_grid *grid = &w->model->grid;
    int64_t at[3];
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = from[axis] + step[axis];
        if (at[axis] >= 0 && at[axis] < grid->size[axis])
            continue;
        if (!grid->periodic) {
            p->faces |= 1U << (2 * axis + (step[axis] > 0));
            return;
        }
        at[axis] -= step[axis] * grid->size[axis];
        next.image[axis] = (int16_t)(next.image[axis] + step[axis]);
    }
    const int64_t element = elastic_index(grid, at[0], at[1], at[2]);
    if (grid->mu[element] == 0)
        return;
    const struct visit known = w->visit[element];
    if (!known.made) {
        w->visit[element] = next;
        w->queue[w->queued++] = at[0] + grid->size[0] * (at[1] + grid->size[1] * at[2]);
    } else if (p->count < 3 && memcmp(next.image, known.image, sizeof next.image) != 0) {
        add_shift(p, (double[]){next.image[0] - known.image[0], next.image[1] - known.image[1],
                                next.image[2] - known.image[2]});
    }
}

static piece walk_piece(walk *w, int64_t first) {
    const elastic_grid *grid = &w->model->grid;
    piece p = {0};
    w->queue[0] = first;
    w->queued = 1;
    for (int64_t done = 0; done < w->queued; done++) {
        const int64_t row = w->queue[done] / grid->size[0];
        const int64_t at[3] = {w->queue[done] % grid->size[0], row % grid->size[1],
                               row / grid->size[1]};
        struct visit *here = &w->visit[elastic_index(grid, at[0], at[1], at[2])];
        here->made = true;
        for (int i = 0; i < w->steps; i++)
            take_step(w, at, *here, w->step[i], &p);
    }
    /* Between two mirrors a piece goes on for ever. */
    for (int axis = 0; axis < 3; axis++)
        if ((p.faces >> 2 * axis & 3) == 3)
            add_shift(&p, (double[]){axis == 0, axis == 1, axis == 2});
    return p;
}

/* Adds the projection on the strain that s.E t measures. */
static void add_projection(const elastic_model *model, const double s[3], const double t[3],
                           morph_matrix *form) {
    double v[6], square = 0;
    for (int k = 0; k < model->components; k++) {
        const unsigned axes = elastic_axes(model->dimensions, k);
        const int i = elastic_first_axis(axes), j = elastic_last_axis(axes);
        v[k] = (s[i] * t[j] + s[j] * t[i]) * (double)(model->grid.size[i] * model->grid.size[j]);
        square += v[k] * v[k];
    }
    for (int i = 0; i < model->components; i++)
        for (int j = 0; j < model->components; j++)
            form->entry[i][j] += v[i] * v[j] / square;
}

/* Makes the shifts orthonormal in voxels, and leaves them in boxes. Those of a long winding path
 * can be nearly parallel. */
static void straighten(const int64_t size[3], piece *p) {
    for (int i = 0; i < p->count; i++)
        for (int j = 0; j < i; j++) {
            double overlap = 0, square = 0;
            for (int axis = 0; axis < 3; axis++) {
                const double weight = (double)(size[axis] * size[axis]) * p->shift[j][axis];
                overlap += weight * p->shift[i][axis];
                square += weight * p->shift[j][axis];
            }
            for (int axis = 0; axis < 3; axis++)
                p->shift[i][axis] -= overlap / square * p->shift[j][axis];
        }
}

/* A quadratic form that is positive on just the strains that some piece resists. */
static morph_matrix walk_all(walk *w) {
    const elastic_grid *grid = &w->model->grid;
    morph_matrix form = {.size = w->model->components};
    for (int64_t row = 0; row < elastic_rows(grid); row++)
        for (int64_t x = 0, at = elastic_row_start(grid, row); x < grid->size[0]; x++, at++) {
            if (grid->mu[at] == 0 || w->visit[at].made)
                continue;
            piece p = walk_piece(w, row * grid->size[0] + x);
            straighten(grid->size, &p);
            for (int i = 0; i < p.count; i++)
                for (int j = 0; j <= i; j++)
                    add_projection(w->model, p.shift[i], p.shift[j], &form);
        }
    return form;
}

static morph_error *find_form(const elastic_model *model, bool by_corners, morph_matrix *form) {
    morph_pool pool = {0};
    walk w = {.model = model};
    for (int code = 0; code < 27; code++) {
        const int step[3] = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
        const int axes = (step[0] != 0) + (step[1] != 0) + (step[2] != 0);
        if ((axes == 1 || (axes > 1 && by_corners)) && (model->dimensions == 3 || step[2] == 0))
            memcpy(w.step[w.steps++], step, sizeof step);
    }
    w.visit = MORPH_NEW(&pool, struct visit, model->grid.length);
    w.queue = MORPH_NEW(&pool, int64_t, model->grid.length);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        *form = walk_all(&w);
    morph_pool_release(&pool);
    return error;
}

/* The unit strains, if it is all of them: they keep stiff and soft entries apart. */
static elastic_basis range_of(const morph_matrix *form) {
    const morph_spectrum spectrum = morph_matrix_spectrum(form);
    elastic_basis basis = {0};
    for (int n = 0; n < form->size; n++)
        if (spectrum.value[n] > NIL)
            memcpy(basis.vector[basis.count++], spectrum.vector[n], sizeof basis.vector[0]);
    for (int i = 0; i < form->size && basis.count == form->size; i++)
        for (int j = 0; j < form->size; j++)
            basis.vector[i][j] = i == j;
    return basis;
}

morph_error *morph_elastic_find_paths(elastic_model *model, bool spans_box, bool has_pins) {
    /* A piece that joins all the mirrors resists every strain. */
    morph_matrix form = {.size = model->components};
    for (int k = 0; k < form.size; k++)
        form.entry[k][k] = 1;
    morph_error *error = spans_box && !model->grid.periodic ? NULL : find_form(model, false, &form);
    model->resisted = range_of(&form);
    if (error || !has_pins || model->resisted.count == model->components ||
        (error = find_form(model, true, &form)))
        return error;
    /* The projection on the larger space, less that on the smaller. A shear in a mixed box has no
     * bearing on any other strain, and is left out. */
    const elastic_basis all = range_of(&form), *own = &model->resisted;
    morph_matrix further = {.size = model->components};
    const int coupled = model->options.periodic ? model->components : model->dimensions;
    for (int i = 0; i < coupled; i++)
        for (int j = 0; j < coupled; j++)
            for (int n = 0; n < model->components; n++)
                further.entry[i][j] +=
                    all.vector[n][i] * all.vector[n][j] - own->vector[n][i] * own->vector[n][j];
    model->pinned = range_of(&further);
    return NULL;
}
