/* The iteration layer on chains of springs, whose solutions are known beforehand. */
#include "solvers/engines/iteration/iterate_internal.h"
#include "tests/harness/unit.h"

#include <math.h>

enum { N = 60 };

/* A is tridiagonal, and M a multiple of the inverse of its diagonal's size. */
typedef struct {
    double below[N], diagonal[N], above[N];
    double exact[N], b[N], x[N];
    double strength; /* of M */
    double lie;      /* the steps see an A that is too stiff by this share */
    double noise;    /* in each fresh residual */
    morph_space space;
    morph_pool pool;
} chain;

static double row(const chain *c, const double *x, int i) {
    return c->diagonal[i] * x[i] + (i > 0 ? c->below[i] * x[i - 1] : 0) +
           (i + 1 < N ? c->above[i] * x[i + 1] : 0);
}

static double apply(void *context, void *x, double keep, void *product) {
    const chain *c = context;
    double *out = product;
    for (int i = 0; i < N; i++)
        out[i] = (1 + c->lie) * row(c, x, i) + (keep != 0 ? keep * out[i] : 0);
    return morph_vector_dot(&c->space, x, product);
}

static double precondition(void *context, const void *residual, void *correction) {
    const chain *c = context;
    for (int i = 0; i < N; i++)
        ((double *)correction)[i] =
            c->strength * ((const double *)residual)[i] / fabs(c->diagonal[i]);
    return morph_vector_dot(&c->space, residual, correction);
}

static void find_residual(void *context, void *residual) {
    const chain *c = context;
    for (int i = 0; i < N; i++)
        ((double *)residual)[i] = c->b[i] - row(c, c->x, i) + c->noise * (test_uniform() - 0.5);
}

static morph_error *refresh(void *context, void *residual) {
    find_residual(context, residual);
    return NULL;
}

static double mean(const double *x) {
    double sum = 0;
    for (int i = 0; i < N; i++)
        sum += x[i] / N;
    return sum;
}

static morph_error *measure(void *context, double gain, bool in_sight, morph_figures *figures) {
    (void)gain, (void)in_sight;
    const chain *c = context;
    *figures = (morph_figures){INFINITY, 1, {mean(c->x)}, .scale = {fabs(mean(c->x))}};
    return NULL;
}

/* MINRES gets an indefinite A, and GCR and mixing one that is not symmetric. */
static void build(const morph_krylov_method *method, chain *c) {
    *c = (chain){.strength = 1, .space = {.wide = true, .length = N, .count = 2}};
    REQUIRE(morph_space_allocate(&c->space, &c->pool));
    c->space.stretch[0] = (morph_stretch){0, 17};
    c->space.stretch[1] = (morph_stretch){17, N};
    for (int i = 0; i < N; i++) {
        c->exact[i] = 1 + test_uniform();
        c->above[i] = -0.5 - test_uniform() / 2;
        c->below[i] =
            i == 0 ? 0
                   : c->above[i - 1] * (method == &morph_gcr || method == &morph_mixing ? 0.6 : 1);
        c->diagonal[i] = method == &morph_minres && i % 5 == 0 ? -2.1 : 2.1;
    }
    for (int i = 0; i < N; i++)
        c->b[i] = row(c, c->exact, i);
}

static morph_convergence solve(const morph_krylov_method *method, chain *c, morph_goal goal) {
    morph_outcome outcome;
    goal.caution = morph_caution_for(N);
    const morph_system system = {
        method, &c->space, c, apply, precondition, .directions = 8, .refresh = find_residual};
    REQUIRE_OK(morph_iterate(&system, &(morph_judge){c, refresh, .measure = measure}, &goal, c->x,
                             &outcome));
    morph_pool_release(&c->pool);
    CHECK(outcome.convergence.converged == (outcome.convergence.reason == MORPH_STOP_TOLERANCE));
    return outcome.convergence;
}

static const morph_krylov_method *const methods[] = {&morph_conjugate_gradients, &morph_minres,
                                                     &morph_gcr};

TEST(each_method_ends_within_the_tolerance) {
    for (int trial = 0; trial < 90; trial++) {
        chain c;
        build(methods[trial % 3], &c);
        const double tolerance = pow(10, -2 - trial % 10);
        const morph_convergence found =
            solve(methods[trial % 3], &c, (morph_goal){tolerance, .max_iterations = 200});
        CHECK(found.converged && found.error <= tolerance);
        CHECK_NEAR(mean(c.x), mean(c.exact), tolerance);
    }
}

TEST(mixing_ends_within_the_tolerance) {
    for (int trial = 0; trial < 40; trial++) {
        chain c;
        build(&morph_mixing, &c);
        const double tolerance = pow(10, -2 - trial % 10);
        const morph_convergence found =
            solve(&morph_mixing, &c, (morph_goal){tolerance, .max_iterations = 200});
        CHECK(found.converged && found.error <= tolerance);
        CHECK_NEAR(mean(c.x), mean(c.exact), tolerance);
    }
}

TEST(mixing_gives_up_where_it_cannot_succeed) {
    const struct {
        double strength, noise;
        morph_stop_reason reason;
    } cases[] = {{1, 1e-3, MORPH_STOP_STAGNATION},
                 {NAN, 0, MORPH_STOP_NOT_FINITE},
                 {0, 0, MORPH_STOP_INDEFINITE_PRECONDITIONER},
                 {-1, 0, MORPH_STOP_INDEFINITE_PRECONDITIONER}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        chain c;
        build(&morph_mixing, &c);
        c.strength = cases[i].strength;
        c.noise = cases[i].noise;
        CHECK_EQUAL(
            solve(&morph_mixing, &c, (morph_goal){1e-8, .max_iterations = 500, .patience = 5})
                .reason,
            cases[i].reason);
    }
}

TEST(a_recurrence_that_strays_from_the_true_residual_is_not_believed) {
    for (int trial = 0; trial < 9; trial++) {
        chain c;
        build(methods[trial % 3], &c);
        c.lie = 0.01;
        CHECK(solve(methods[trial % 3], &c, (morph_goal){1e-6, .max_iterations = 400}).converged);
        CHECK_NEAR(mean(c.x), mean(c.exact), 1e-6);
    }
}

static void check_reason(const morph_krylov_method *method, chain *c, int64_t max_iterations,
                         morph_stop_reason expected) {
    const morph_convergence found =
        solve(method, c, (morph_goal){1e-8, .max_iterations = max_iterations});
    CHECK_TEXT(morph_stop_reason_names[found.reason], morph_stop_reason_names[expected]);
}

TEST(each_failure_is_named) {
    for (int m = 0; m < 3; m++) {
        const morph_krylov_method *method = methods[m];
        chain c;
        build(method, &c);
        check_reason(method, &c, 3, MORPH_STOP_ITERATION_LIMIT);
        build(method, &c);
        c.noise = 1e-3;
        check_reason(method, &c, 5000, MORPH_STOP_STAGNATION);
        build(method, &c);
        c.strength = NAN;
        check_reason(method, &c, 200, MORPH_STOP_NOT_FINITE);
        build(method, &c);
        c.strength = 0;
        check_reason(method, &c, 200,
                     method == &morph_gcr ? MORPH_STOP_BREAKDOWN
                                          : MORPH_STOP_INDEFINITE_PRECONDITIONER);
        build(method, &c);
        c.strength = -1;
        check_reason(method, &c, 200,
                     method == &morph_gcr ? MORPH_STOP_TOLERANCE
                                          : MORPH_STOP_INDEFINITE_PRECONDITIONER);
        build(method, &c);
        c.lie = -1;
        check_reason(method, &c, 200, MORPH_STOP_BREAKDOWN);
    }
}
