/* Truncated generalised conjugate residuals (Eisenstat, Elman and Schultz 1983). */
#include "solvers/engines/iteration/krylov_internal.h"

#include <math.h>

/* The latest directions, and their images under A, which are orthogonal. */
typedef struct {
    void *direction[MORPH_MAX_DOTS], *image[MORPH_MAX_DOTS];
    double square[MORPH_MAX_DOTS]; /* of each image */
    int64_t steps;
} state;

static void equip(morph_krylov *k) {
    state *s = k->state = MORPH_NEW(k->pool, state, 1);
    for (int i = 0; s && i < k->system->directions; i++) {
        s->direction[i] = morph_vector(k->system->space, k->pool);
        s->image[i] = morph_vector(k->system->space, k->pool);
    }
}

static morph_stop_reason start(morph_krylov *k) {
    ((state *)k->state)->steps = 0;
    k->remaining = morph_vector_dot(k->system->space, k->residual, k->residual);
    return morph_krylov_check_square(k->remaining);
}

static void orthogonalise(const morph_space *space, state *s, int newest, int known) {
    double overlap[MORPH_MAX_DOTS];
    morph_vector_dots(space, s->image[newest], (const void *const *)s->image, known, overlap);
    morph_combination list[2 * MORPH_MAX_DOTS];
    int count = 0;
    for (int i = 0; i < known; i++) {
        if (i == newest)
            continue;
        const double factor = -overlap[i] / s->square[i];
        list[count++] = (morph_combination){s->direction[newest], 1, {s->direction[i]}, {factor}};
        list[count++] = (morph_combination){s->image[newest], 1, {s->image[i]}, {factor}};
    }
    morph_vector_update(space, list, count);
}

static morph_stop_reason step(morph_krylov *k) {
    const morph_system *system = k->system;
    state *s = k->state;
    k->gain = 0;
    if (k->remaining == 0)
        return MORPH_STEP_TAKEN;
    const int newest = (int)(s->steps % system->directions);
    void *direction = s->direction[newest], *image = s->image[newest];
    system->precondition(system->context, k->residual, direction);
    system->apply(system->context, direction, 0, image);
    orthogonalise(system->space, s, newest,
                  s->steps < system->directions ? newest : system->directions);
    s->steps++;

    double products[2];
    morph_vector_dots(system->space, image, (const void *[]){image, k->residual}, 2, products);
    s->square[newest] = products[0];
    if (!(products[0] > 0) || isinf(products[0]))
        return products[0] == 0 ? MORPH_STOP_BREAKDOWN : MORPH_STOP_NOT_FINITE;
    const double length = products[1] / products[0];
    morph_vector_update(system->space,
                        (morph_combination[]){{k->x, 1, {direction}, {length}},
                                              {k->residual, 1, {image}, {-length}}},
                        2);
    k->gain = length * products[1];
    k->remaining = morph_vector_dot(system->space, k->residual, k->residual);
    return MORPH_STEP_TAKEN;
}

const morph_krylov_method morph_gcr = {equip, start, .step = step};
