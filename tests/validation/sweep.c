/* sweep [SOLVER [FIRST_SEED SOLVES LEAST_SIDE MOST_SIDE [verbose]]]
 *
 * Prints a JSON tally for each solver, and on standard error the solves that failed. */
#include "tests/solvers/sweep/support_sweep.h"

#include <stdlib.h>
#include <string.h>

/* Most solves are small, as those are the harder to judge and the truth of a large one is slow. So
 * many of each thousand, and one at least, lie within each range of sides. */
static const struct {
    int share, least, most;
} bands[] = {{940, 8, 32}, {50, 32, 56}, {7, 56, 80}, {3, 100, 100}};

static morph_error *run(const sweep_solver *solver, int64_t *seed, int solves, int least, int most,
                        bool verbose, sweep_tally *tally) {
    morph_error *error = NULL;
    for (const int end = tally->solves + solves; !error && tally->solves < end;)
        error = sweep_try(solver, (*seed)++, least, most, stderr, verbose, tally);
    return error;
}

static int number(const char *text) {
    return (int)strtol(text, NULL, 10);
}

int main(int argc, char **argv) {
    for (const sweep_solver *const *next = sweep_solvers; *next; next++) {
        const sweep_solver *solver = *next;
        if (argc > 1 && strcmp(argv[1], solver->name) != 0)
            continue;
        sweep_tally tally = {0};
        int64_t seed = argc > 5 ? number(argv[2]) : 1000;
        morph_error *error = argc > 5 ? run(solver, &seed, number(argv[3]), number(argv[4]),
                                            number(argv[5]), argc > 6, &tally)
                                      : NULL;
        for (size_t b = 0; argc <= 5 && !error && b < sizeof bands / sizeof *bands; b++)
            error = run(solver, &seed, (solver->solves * bands[b].share + 999) / 1000,
                        bands[b].least, bands[b].most, false, &tally);
        if (error) {
            fprintf(stderr, "%s %lld: %s\n", solver->name, (long long)seed - 1,
                    morph_error_message(error));
            morph_error_free(error);
            return 1;
        }
        printf("{\"solver\": \"%s\", \"solves\": %d, \"converged\": %d, \"unchecked\": %d, "
               "\"wrong\": %d, \"worst\": %.3g, \"mean_iterations\": %.3g}\n",
               solver->name, tally.solves, tally.converged, tally.unchecked, tally.wrong,
               tally.worst, (double)tally.iterations / tally.solves);
        fflush(stdout);
    }
    return 0;
}
