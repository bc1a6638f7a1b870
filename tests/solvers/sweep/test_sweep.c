/* The quick share of the sweep. tests/validation/sweep.sh runs the whole. */
#include "tests/harness/unit.h"
#include "tests/solvers/sweep/support_sweep.h"

#ifdef MORPH_SANITIZE
enum { ONE_IN = 100 };
#else
enum { ONE_IN = 8 };
#endif

TEST(every_solver_converges_to_within_its_tolerance) {
    for (const sweep_solver *const *solver = sweep_solvers; *solver; solver++) {
        sweep_tally tally = {0};
        for (int64_t seed = 1; tally.solves < (*solver)->solves / ONE_IN; seed++)
            REQUIRE_OK(sweep_try(*solver, seed, 8, 24, stdout, false, &tally));
        CHECK_EQUAL(tally.wrong, 0);
        CHECK_EQUAL(tally.unchecked, 0);
        CHECK_EQUAL(tally.converged, tally.solves);
    }
}
