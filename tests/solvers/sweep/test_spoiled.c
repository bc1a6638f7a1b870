/* Every solver with its preconditioner spoiled on purpose. The linker sends their calls of
 * morph_iterate() through this file. */
#include "solvers/engines/iteration/iterate_internal.h"
#include "tests/harness/unit.h"
#include "tests/solvers/sweep/support_sweep.h"

#include <math.h>

typedef enum {
    SOUND,
    NEGATED,
    PARTLY_NEGATED,
    NOT_A_NUMBER,
    ZERO,
    PARTLY_ZERO,
    PARTLY_FAINT,
    FAINT,
    SHIFTED, /* along the null space of a singular system */
    NOISY,
    IDENTITY,
    FAULTS
} fault;

static struct {
    fault fault;
    int solves;    /* that are still to be spoiled */
    int from_call; /* the earlier calls of a solve are sound */
    int calls;
    const morph_system *system;
} spoil;

static double spoiled_value(double z, double r, double place) {
    const bool in_part = place > 0.55 && place < 0.9;
    switch (spoil.fault) {
    case NEGATED:
        return -z;
    case PARTLY_NEGATED:
        return in_part ? -z : z;
    case NOT_A_NUMBER:
        return in_part ? NAN : z;
    case ZERO:
        return 0;
    case PARTLY_ZERO:
        return in_part ? 0 : z;
    case PARTLY_FAINT:
        return in_part ? 1e-6 * z : z;
    case FAINT:
        return 1e-9 * z;
    case SHIFTED:
        return z - 7e9;
    case NOISY:
        return z * 2 * test_uniform();
    case IDENTITY:
        return r;
    default:
        return z;
    }
}

static double get(const morph_space *space, const void *vector, int64_t i) {
    return space->wide ? ((const double *)vector)[i] : ((const float *)vector)[i];
}

static double precondition(void *context, const void *residual, void *correction) {
    const morph_space *space = spoil.system->space;
    const double square = spoil.system->precondition(context, residual, correction);
    if (spoil.calls++ < spoil.from_call)
        return square;
    for (int s = 0; s < space->count; s++)
        for (int64_t i = space->stretch[s].from; i < space->stretch[s].to; i++) {
            const double value =
                spoiled_value(get(space, correction, i), get(space, residual, i),
                              (double)i / (double)space->stretch[space->count - 1].to);
            if (space->wide)
                ((double *)correction)[i] = value;
            else
                ((float *)correction)[i] = (float)value;
        }
    return morph_vector_dot(space, residual, correction);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
__typeof__(morph_iterate) __real_morph_iterate, __wrap_morph_iterate;

morph_error *__wrap_morph_iterate(const morph_system *system, const morph_judge *judge,
                                  const morph_goal *goal, void *x, morph_outcome *outcome) {
    morph_system used = *system;
    if (spoil.solves > 0) {
        spoil.solves--;
        spoil.calls = 0;
        spoil.system = system;
        used.precondition = precondition;
    }
    return __real_morph_iterate(&used, judge, goal, x, outcome);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Counts the solves with a sound truth, and those of them that converged in spite of each fault. */
static void try_faults(const sweep_solver *solver, int64_t seed, int spoiled_solves, int *tried,
                       int converged[FAULTS]) {
    sweep_sample sample;
    sweep_answer truth = {0};
    REQUIRE_OK(sweep_sample_create(seed, 8, 12, &sample));
    morph_error *closed = solver->solve(&sample, solver->tight, &truth);
    for (fault f = SOUND; f < FAULTS && !closed && !truth.idle; f++) {
        sweep_answer answer = {0};
        spoil.fault = f;
        spoil.solves = spoiled_solves;
        spoil.from_call = seed % 2 ? 0 : 2;
        morph_error *error = solver->solve(&sample, sample.tolerance, &answer);
        spoil.solves = 0;
        REQUIRE_OK(error);
        const char *name;
        const double miss = sweep_true_error(&answer, &truth, &name);
        const morph_convergence c = answer.convergence;
        test_check(!c.converged || miss <= sample.tolerance, __FILE__, __LINE__,
                   "%s %d with fault %d: %s; %s; the %s is %.2g off, not %g", solver->name,
                   (int)seed, (int)f, sample.text, answer.setting, name, miss, sample.tolerance);
        CHECK(c.converged == (c.reason == MORPH_STOP_TOLERANCE));
        converged[f] += c.converged;
        *tried += f == SOUND;
    }
    morph_error_free(closed);
    morph_labels_release(&sample.labels);
}

#ifdef MORPH_SANITIZE
enum { SAMPLES = 1 };
#else
enum { SAMPLES = 6 };
#endif

TEST(a_preconditioner_that_stays_spoiled_gives_the_right_value_or_no_convergence) {
    for (const sweep_solver *const *solver = sweep_solvers; *solver; solver++) {
        int tried = 0, converged[FAULTS] = {0};
        for (int64_t seed = 1; tried < SAMPLES; seed++)
            try_faults(*solver, seed, INT32_MAX, &tried, converged);
        CHECK_EQUAL(converged[SOUND], tried);
        CHECK(converged[NOT_A_NUMBER] < tried && converged[ZERO] < tried);
    }
}

TEST(a_solve_that_fails_once_is_saved_by_its_retry) {
    for (const sweep_solver *const *solver = sweep_solvers; *solver; solver++) {
        int tried = 0, converged[FAULTS] = {0};
        for (int64_t seed = 101; tried < SAMPLES; seed++)
            try_faults(*solver, seed, 1, &tried, converged);
        CHECK_EQUAL(converged[NEGATED], tried);
        CHECK_EQUAL(converged[NOT_A_NUMBER], tried);
        CHECK_EQUAL(converged[ZERO], tried);
    }
}
