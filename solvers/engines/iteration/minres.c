/* The minimum residual method (Paige and Saunders 1975). */
#include "solvers/engines/iteration/krylov_internal.h"

#include <math.h>
#include <string.h>

/* The latest columns of the triangular factor, from which the least eigenvalue is estimated. */
enum { COLUMNS = 512, INVERSE_ITERATIONS = 3 };

/* The Lanczos vectors v, their image z under the preconditioner, and the search directions w. None
 * is normalised: the factors go into the coefficients, which saves passes. */
typedef struct {
    void *v, *v_old, *z, *w, *w_old;
    double norm, norm_old; /* of v, in the preconditioner's measure */
    double w_scale, w_old_scale;
    double cosine[2], sine[2]; /* the last two rotations, newest first */
    double residual;           /* its norm, with a sign */
    int columns;
    double factor[COLUMNS][3]; /* of each column: its diagonal, and the two entries above */
    double singular_vector[COLUMNS];
} state;

static void swap(void **a, void **b) {
    void *kept = *a;
    *a = *b;
    *b = kept;
}

static void equip(morph_krylov *k) {
    state *s = k->state = MORPH_NEW(k->pool, state, 1);
    if (!s)
        return;
    void **vectors[] = {&s->v_old, &s->z, &s->w, &s->w_old};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = morph_vector(k->system->space, k->pool);
    s->v = k->residual;
}

static morph_stop_reason start(morph_krylov *k) {
    state *s = k->state;
    if (s->v != k->residual)
        swap(&s->v, &s->v_old);
    k->square = k->remaining = k->system->precondition(k->system->context, s->v, s->z);
    s->residual = s->norm = sqrt(k->remaining);
    s->norm_old = INFINITY;
    s->w_scale = s->w_old_scale = s->sine[0] = s->sine[1] = 0;
    s->cosine[0] = s->cosine[1] = 1;
    s->columns = 0;
    return morph_krylov_check_square(k->remaining);
}

/* The least singular value of the triangular factor R falls towards the least size of an eigenvalue
 * as the steps go on. Inverse iteration with R'R finds it, starting from the last step's vector. */
static double least_singular_value(state *s, double diagonal, double above, double farther) {
    if (s->columns == COLUMNS)
        s->columns = 0;
    const int n = ++s->columns;
    double(*r)[3] = s->factor, *y = s->singular_vector, length = 1;
    memcpy(r[n - 1], (double[]){diagonal, above, farther}, sizeof *r);
    y[n - 1] = 1.0 / n;
    for (int round = 0; round < INVERSE_ITERATIONS; round++) {
        for (int i = 0; i < n; i++)
            y[i] = (y[i] - (i > 0 ? r[i][1] * y[i - 1] : 0) - (i > 1 ? r[i][2] * y[i - 2] : 0)) /
                   r[i][0];
        length = 0;
        for (int i = n - 1; i >= 0; i--) {
            y[i] = (y[i] - (i + 1 < n ? r[i + 1][1] * y[i + 1] : 0) -
                    (i + 2 < n ? r[i + 2][2] * y[i + 2] : 0)) /
                   r[i][0];
            length += y[i] * y[i];
        }
        length = sqrt(length);
        for (int i = 0; i < n; i++)
            y[i] /= length;
    }
    return 1 / sqrt(length);
}

static morph_stop_reason step(morph_krylov *k) {
    const morph_system *system = k->system;
    state *s = k->state;
    const double norm = s->norm;
    k->gain = 0;
    if (norm == 0)
        return MORPH_STEP_TAKEN;
    const double diagonal =
        system->apply(system->context, s->z, -norm * norm / s->norm_old, s->v_old) / (norm * norm);

    /* The new column of the tridiagonal matrix, turned by the last two rotations. */
    const double coupling = isinf(s->norm_old) ? 0 : norm;
    const double pivot = s->cosine[0] * diagonal - s->cosine[1] * s->sine[0] * coupling;
    const double above = s->sine[0] * diagonal + s->cosine[1] * s->cosine[0] * coupling;
    const double farther = s->sine[1] * coupling;
    morph_vector_update(
        system->space,
        (morph_combination[]){
            {s->v_old, 1 / norm, {s->v}, {-diagonal / norm}},
            {s->w_old, -farther * s->w_old_scale, {s->z, s->w}, {1 / norm, -above * s->w_scale}}},
        2);
    swap(&s->v, &s->v_old);
    swap(&s->w, &s->w_old);

    const double square = system->precondition(system->context, s->v, s->z);
    const morph_stop_reason trouble = morph_krylov_check_square(square);
    if (trouble)
        return trouble;
    s->norm_old = norm;
    s->norm = sqrt(square);
    const double length = hypot(pivot, s->norm);
    if (!(length > 0))
        return MORPH_STOP_BREAKDOWN;
    s->w_old_scale = s->w_scale;
    s->w_scale = 1 / length;
    s->cosine[1] = s->cosine[0];
    s->sine[1] = s->sine[0];
    s->cosine[0] = pivot / length;
    s->sine[0] = s->norm / length;
    const double advance = s->cosine[0] * s->residual;
    morph_vector_update(system->space, &(morph_combination){k->x, 1, {s->w}, {advance / length}},
                        1);
    s->residual *= -s->sine[0];
    k->square = k->remaining;
    k->gain = advance * advance;
    k->remaining = s->residual * s->residual;
    k->least_eigenvalue = least_singular_value(s, length, above, farther);
    return MORPH_STEP_TAKEN;
}

const morph_krylov_method morph_minres = {equip, start, step, .by_residual = true};
