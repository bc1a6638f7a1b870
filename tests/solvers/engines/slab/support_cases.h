/* Running case files in tests. What a run gives stays valid until the next. */
#ifndef TESTS_SLAB_SUPPORT_CASES_H
#define TESTS_SLAB_SUPPORT_CASES_H

#include "libmorph/result/result.h"
#include "solvers/engines/slab/run.h"
#include "tests/harness/unit.h"

#include <math.h>

typedef morph_error *case_model(const morph_slab_run *run, morph_result *summary);

/* `input` is the text of a case or, if it has one line, its path. `overrides` ends with NULL. */
morph_error *case_run(case_model *model, const char *input, const char *const *overrides);
#define CASE_RUN(model, input, ...) case_run(model, input, (const char *const[]){__VA_ARGS__, NULL})

/* Writes a file beside the cases that are given as text, and returns its path. */
const char *case_file(const char *name, const char *text);

/* Of the last run: a cell of the probes or of the history, and a number or warning of the summary.
 */
double case_probe(const char *column, double time, double x);
double case_history(const char *column, double time);
double case_total(const char *key);
bool case_warned(const char *part);

#endif
