/* Krylov methods, a step at a time, over an operator A and a preconditioner M. They see what can go
 * wrong within a step. When to stop is left to iterate_internal.h. */
#ifndef MORPH_ITERATION_KRYLOV_INTERNAL_H
#define MORPH_ITERATION_KRYLOV_INTERNAL_H

#include "solvers/engines/iteration/convergence.h"
#include "solvers/engines/iteration/vectors_internal.h"

/* A step that went well gives this in place of a reason to stop. */
#define MORPH_STEP_TAKEN MORPH_STOP_TOLERANCE

typedef struct morph_krylov morph_krylov;

typedef struct {
    void (*equip)(morph_krylov *k);
    morph_stop_reason (*start)(morph_krylov *k);
    morph_stop_reason (*step)(morph_krylov *k);
    bool by_residual; /* its norm is r.M r, and it gives the least eigenvalue */
    bool fresh;       /* each step ends with a residual taken from nothing but x */
} morph_krylov_method;

/* A and M are symmetric and not negative; M may vary if the system says so. The norm is that of the
 * error, in energy. */
extern const morph_krylov_method morph_conjugate_gradients;

/* A is symmetric, and M fixed, symmetric and positive. The norm is that of the residual, in M. */
extern const morph_krylov_method morph_minres;

/* M A has its eigenvalues near the positive axis, with few above 2; neither need be symmetric. The
 * norm is that of the residual, in M, and may rise. It is quick, but sure only of stagnating where
 * that does not hold. */
extern const morph_krylov_method morph_mixing;

/* Generalised conjugate residuals, for any A and M. The norm is the plain one of the residual. */
extern const morph_krylov_method morph_gcr;

/* The equations must have a solution. If A is singular, M must not magnify what lies in its null
 * space. */
typedef struct {
    const morph_krylov_method *method;
    const morph_space *space;
    void *context;
    /* product = A x + keep product, where `keep` is 0 but in MINRES. Returns x.product,
     * which GCR does not use. */
    double (*apply)(void *context, void *x, double keep, void *product);
    /* correction = M residual. Returns residual.correction, which only conjugate gradients and
     * MINRES use. */
    double (*precondition)(void *context, const void *residual, void *correction);
    bool varying;   /* M is not one linear operator */
    int directions; /* that GCR remembers, up to MORPH_MAX_DOTS */
    /* MINRES and mixing see the residual through M alone. If M is sound, r.M r is at least this
     * times r.r. */
    double least_response;
    /* Optional: the method with its vectors, for morph_iterate() to use in solve after solve. Its
     * judge must have no bound. */
    const morph_krylov *kept;
    /* Mixing calls this in place of `apply`: residual = b - A x. */
    void (*refresh)(void *context, void *residual);
    /* Optional, in mixing: the first half of a block-triangular M. It sets the leading block of the
     * correction and takes its effect off the residual. `precondition` then gives the other. */
    void (*decouple)(void *context, void *residual, void *correction);
} morph_system;

struct morph_krylov {
    const morph_system *system;
    void *x, *residual;
    /* The squared norm that the method lowers: what the last step took off it, and what is left.
     * Conjugate gradients cannot tell the latter, and give NaN. */
    double gain, remaining;
    double square; /* r.M r, at the start or before the last step; NaN in GCR */
    /* The least size of an eigenvalue of M A that has shown itself since the start, or NaN. */
    double least_eigenvalue;
    void *state;
    morph_pool *pool;
};

/* Takes the method's own vectors from `pool`; check that afterwards. The method works on `x` and
 * uses up `residual`. */
morph_krylov morph_krylov_create(const morph_system *system, void *x, void *residual,
                                 morph_pool *pool);

/* Starts, or starts again, once the caller has set `residual` to b - A x. */
static inline morph_stop_reason morph_krylov_start(morph_krylov *k) {
    return k->system->method->start(k);
}

/* A step that fails leaves `x` as it was, unless the method is `fresh`. A `gain` of 0 means that no
 * residual is left. */
static inline morph_stop_reason morph_krylov_step(morph_krylov *k) {
    return k->system->method->step(k);
}

/* Starts, and takes up to so many steps unjudged: for a preconditioner, or a rough solution. */
void morph_krylov_run(morph_krylov *k, int steps);

/* What r.M r says of the preconditioner, for the methods that need a positive one. */
morph_stop_reason morph_krylov_check_square(double square);

#endif
