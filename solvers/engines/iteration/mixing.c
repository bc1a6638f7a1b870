/* Anderson mixing whose memory holds the last two mixtures (Ziolkowski et al. 2008). With z = M r,
 * each iterate is the best mixture so far plus some of its z, and its residual is taken afresh. */
#include "solvers/engines/iteration/krylov_internal.h"

#include <math.h>

/* The least eigenvalue is that for which Chebyshev's polynomials, up to LARGEST, would lower the
 * norm as fast as the latest steps have. No better one is believed than BEST. */
static const double LARGEST = 2, BEST = 0.25;
enum { STEPS_RATED = 4 };

/* The share of its z by which an iterate goes beyond the mixture. */
static const double DAMPING = 0.7;

typedef struct {
    void *z, *mixed;              /* of the iterate, and of the best mixture */
    void *change, *move;          /* of `mixed` and of x in the last step */
    double square, change_square; /* of `mixed` and `change`, which are orthogonal; 0 if unknown */
    double with_mixed, with_change; /* the products of z with them */
    double earlier[STEPS_RATED];    /* the squared norms of the iterates */
    int steps;
} state;

static void equip(morph_krylov *k) {
    state *s = k->state = MORPH_NEW(k->pool, state, 1);
    if (!s)
        return;
    void **vectors[] = {&s->z, &s->mixed, &s->change, &s->move};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = morph_vector(k->system->space, k->pool);
}

static morph_stop_reason precondition(morph_krylov *k) {
    const morph_system *system = k->system;
    state *s = k->state;
    if (system->decouple)
        system->decouple(system->context, k->residual, s->z);
    system->precondition(system->context, k->residual, s->z);
    double products[3] = {0};
    morph_vector_dots(system->space, k->residual, (const void *[]){s->z, s->mixed, s->change},
                      1 + (s->square > 0) + (s->change_square > 0), products);
    k->square = k->remaining = products[0];
    s->with_mixed = products[1];
    s->with_change = products[2];
    return morph_krylov_check_square(k->remaining);
}

static morph_stop_reason start(morph_krylov *k) {
    state *s = k->state;
    s->square = s->change_square = 0;
    s->steps = 0;
    return precondition(k);
}

/* Moves the mixture by `towards` times its way to z, and `onwards` times its last change. */
static void mix(morph_krylov *k) {
    state *s = k->state;
    const double lean = s->change_square > 0 ? -s->with_change / s->change_square : 0;
    const double way = k->remaining - 2 * s->with_mixed + s->square + lean * s->with_change;
    const double towards = (s->square - s->with_mixed) / way, onwards = towards * lean;
    const double gain = towards * towards * way;
    if (!(way > 0 && gain < 2 * s->square)) {
        morph_vector_update(
            k->system->space,
            (morph_combination[]){{s->mixed, 0, {s->z}, {1}}, {k->x, 1, {s->z}, {DAMPING}}}, 2);
        s->square = k->remaining;
        s->change_square = 0;
        return;
    }
    morph_vector_update(
        k->system->space,
        (morph_combination[]){{s->change, onwards, {s->z, s->mixed}, {towards, -towards}},
                              {s->mixed, 1, {s->change}, {1}},
                              {s->move, onwards, {s->z}, {DAMPING * towards}},
                              {k->x, 1, {s->move}, {1}}},
        4);
    s->square = fmax(s->square - gain, 0);
    s->change_square = s->square > 0 ? gain : 0;
}

static double least_eigenvalue(const state *s, double square) {
    if (s->steps < STEPS_RATED)
        return NAN;
    const double rate = pow(square / s->earlier[s->steps % STEPS_RATED], 0.5 / STEPS_RATED);
    return rate < 1 ? fmin(LARGEST * pow((1 - rate) / (1 + rate), 2), BEST) : NAN;
}

static morph_stop_reason step(morph_krylov *k) {
    state *s = k->state;
    const double before = k->remaining;
    k->gain = 0;
    if (before == 0)
        return MORPH_STEP_TAKEN;
    mix(k);
    s->earlier[s->steps++ % STEPS_RATED] = before;
    k->system->refresh(k->system->context, k->residual);
    const morph_stop_reason trouble = precondition(k);
    k->gain = before - k->remaining;
    k->least_eigenvalue = least_eigenvalue(s, k->remaining);
    return trouble;
}

const morph_krylov_method morph_mixing = {equip, start, step, .by_residual = true, .fresh = true};
