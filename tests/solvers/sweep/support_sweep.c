#include "tests/solvers/sweep/support_sweep.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

const sweep_solver *const sweep_solvers[] = {
    &sweep_diffusion, &sweep_flow,    &sweep_slip, &sweep_exchange,
    &sweep_acoustic,  &sweep_elastic, NULL};

void sweep_add(sweep_answer *answer, const char *name, double value, double scale) {
    answer->figure[answer->count].name = name;
    answer->figure[answer->count].value = value;
    answer->figure[answer->count++].scale = fabs(scale);
}

void sweep_add_axes(sweep_answer *answer, const char *name, const morph_solve_summary *summary,
                    const double values[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (summary->percolates[axis])
            sweep_add(answer, name, values[axis], values[axis]);
}

void sweep_add_tensor(sweep_answer *answer, const morph_tensor *tensor) {
    const double(*k)[3] = tensor->entry;
    double values[3];
    morph_tensor directions;
    morph_tensor_principal(tensor, values, &directions);
    for (int i = 0; i < tensor->dimensions; i++) {
        double made_of = 0;
        for (int j = 0; j < tensor->dimensions; j++) {
            sweep_add(answer, "entry of the tensor", k[i][j],
                      fmax(fabs(k[i][j]), sqrt(fabs(k[i][i] * k[j][j]))));
            made_of += pow(directions.entry[i][j], 2) * fabs(k[j][j]);
        }
        sweep_add(answer, "principal value", values[i], fmax(fabs(values[i]), made_of / 10));
    }
}

void sweep_add_summary(sweep_answer *answer, const morph_solve_summary *summary) {
    answer->convergence = morph_solve_convergence(summary);
    answer->idle = !summary->percolates[0] && !summary->percolates[1] && !summary->percolates[2];
}

double sweep_true_error(const sweep_answer *answer, const sweep_answer *truth, const char **name) {
    double worst = answer->count == truth->count ? 0 : INFINITY;
    *name = "count of figures";
    for (int i = 0; i < truth->count && isfinite(worst); i++) {
        const double miss = fabs(answer->figure[i].value - truth->figure[i].value);
        const double error =
            miss == 0 ? 0 : miss / fmax(truth->figure[i].scale, answer->figure[i].scale);
        if (!(error < worst)) {
            worst = isnan(error) ? INFINITY : error;
            *name = truth->figure[i].name;
        }
    }
    return worst;
}

/* Heat exchange and acoustics refuse a sample that no gas can cross. */
static bool is_closed(const morph_error *error) {
    return error && (strstr(morph_error_message(error), "the sample is closed") ||
                     strstr(morph_error_message(error), "the sample has no solid"));
}

static morph_error *judge(const sweep_solver *solver, const sweep_sample *sample,
                          const sweep_answer *answer, FILE *log, bool verbose, sweep_tally *tally) {
    const morph_convergence *convergence = &answer->convergence;
    sweep_answer truth = {0};
    morph_error *error = solver->solve(sample, solver->tight, &truth);
    if (error)
        return error;
    const char *name;
    const double miss = sweep_true_error(answer, &truth, &name) / sample->tolerance;
    const bool checked = truth.convergence.error <= sample->tolerance / 5;
    const char *verdict = !convergence->converged ? morph_stop_reason_names[convergence->reason]
                          : !checked              ? "UNCHECKED"
                          : miss > 1              ? "WRONG"
                                                  : NULL;
    tally->solves++;
    tally->iterations += convergence->iterations;
    if (convergence->converged) {
        tally->converged++;
        tally->unchecked += !checked;
        tally->wrong += checked && miss > 1;
        tally->worst = fmax(tally->worst, checked ? miss : 0);
    }
    if (verdict || verbose)
        fprintf(log,
                "    %s %" PRId64 " %s: %s; %s; %" PRId64 " iterations; over the tolerance of %g, "
                "estimate %.2g, truth's %.2g, true error %.2g (%s)\n",
                solver->name, sample->seed, verdict ? verdict : "right", sample->text,
                answer->setting, convergence->iterations, sample->tolerance,
                convergence->error / sample->tolerance, truth.convergence.error / sample->tolerance,
                miss, name);
    return NULL;
}

morph_error *sweep_try(const sweep_solver *solver, int64_t seed, int least, int most, FILE *log,
                       bool verbose, sweep_tally *tally) {
    sweep_sample sample;
    sweep_answer answer = {0};
    morph_error *error = sweep_sample_create(seed, least, most, &sample);
    if (!error)
        error = solver->solve(&sample, sample.tolerance, &answer);
    if (is_closed(error)) {
        morph_error_free(error);
        error = NULL;
    } else if (!error && !answer.idle)
        error = judge(solver, &sample, &answer, log, verbose, tally);
    morph_labels_release(&sample.labels);
    return error;
}
