/* Conjugate gradients (Hestenes and Stiefel 1952). With a varying preconditioner each direction is
 * made conjugate to the last one outright, which takes a vector more (Notay 2000). */
#include "solvers/engines/iteration/krylov_internal.h"

#include <math.h>

/* A correction that only repeats the last direction leaves rounding, with less than this share of
 * the curvature. The step is then taken along the correction itself. */
static const double CANCELLED = 1e-10;

typedef struct {
    void *correction, *direction, *image; /* z = M r, p, and A p */
    double square, curvature;             /* r.z and p.A p of the last step; 0 before the first */
} state;

static void equip(morph_krylov *k) {
    const morph_space *space = k->system->space;
    state *s = k->state = MORPH_NEW(k->pool, state, 1);
    if (!s)
        return;
    s->correction = morph_vector(space, k->pool);
    s->direction = morph_vector(space, k->pool);
    s->image = k->system->varying ? morph_vector(space, k->pool) : s->correction;
}

static morph_stop_reason precondition(morph_krylov *k) {
    const state *s = k->state;
    k->square = k->system->precondition(k->system->context, k->residual, s->correction);
    return morph_krylov_check_square(k->square);
}

static morph_stop_reason start(morph_krylov *k) {
    state *s = k->state;
    s->square = s->curvature = 0;
    return precondition(k);
}

/* Returns the curvature of what it took off the correction. */
static double choose_direction(const morph_system *system, state *s, double square) {
    if (s->curvature == 0) {
        void *first = s->correction;
        s->correction = s->direction;
        s->direction = first;
        s->image = system->varying ? s->image : s->correction;
        return 0;
    }
    const double keep =
        system->varying ? -morph_vector_dot(system->space, s->image, s->correction) / s->curvature
                        : square / s->square;
    morph_vector_update(system->space,
                        &(morph_combination){s->direction, keep, {s->correction}, {1}}, 1);
    return keep * keep * s->curvature;
}

static morph_stop_reason step(morph_krylov *k) {
    const morph_system *system = k->system;
    state *s = k->state;
    k->gain = 0;
    const morph_stop_reason trouble = s->curvature == 0 ? MORPH_STEP_TAKEN : precondition(k);
    const double square = k->square;
    if (trouble || square == 0)
        return trouble;
    const double removed = choose_direction(system, s, square);
    s->square = square;
    s->curvature = system->apply(system->context, s->direction, 0, s->image);
    if (system->varying && s->curvature < CANCELLED * removed) {
        s->curvature = 0;
        choose_direction(system, s, square);
        s->curvature = system->apply(system->context, s->direction, 0, s->image);
    }
    const double length = square / s->curvature;
    if (!(length > 0) || isinf(length))
        return isfinite(s->curvature) ? MORPH_STOP_BREAKDOWN : MORPH_STOP_NOT_FINITE;
    morph_vector_update(system->space,
                        (morph_combination[]){{k->x, 1, {s->direction}, {length}},
                                              {k->residual, 1, {s->image}, {-length}}},
                        2);
    k->gain = length * square;
    return MORPH_STEP_TAKEN;
}

const morph_krylov_method morph_conjugate_gradients = {equip, start, .step = step};
