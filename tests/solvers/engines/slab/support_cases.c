#include "tests/solvers/engines/slab/support_cases.h"

#include "libmorph/text/record.h"
#include "libmorph/text/table.h"

#include <string.h>

static morph_pool pool;
static morph_table probes, history;
static morph_record totals;

const char *case_file(const char *name, const char *text) {
    const char *path = test_path(name);
    FILE *file = fopen(path, "w");
    REQUIRE(file && fputs(text, file) >= 0 && fclose(file) == 0);
    return path;
}

/* A model that has no history refuses to be asked for one. */
static morph_error *run_into(case_model *model, morph_slab_run *run, const char *const *paths,
                             morph_result *summary) {
    run->probes = fopen(paths[0], "w");
    run->history = fopen(paths[1], "w");
    FILE *file = run->history;
    morph_error *error = model(run, summary);
    if (strstr(morph_error_message(error), "history")) {
        morph_error_free(error);
        run->history = NULL;
        fputs("time\n", file);
        error = model(run, summary);
    }
    fclose(run->probes);
    fclose(file);
    return error;
}

morph_error *case_run(case_model *model, const char *input, const char *const *overrides) {
    morph_slab_run run = {.path = strchr(input, '\n') ? case_file("case.ini", input) : input,
                          .overrides = overrides};
    while (overrides && overrides[run.override_count])
        run.override_count++;
    const char *const paths[] = {test_path("probes.csv"), test_path("history.csv"),
                                 test_path("summary.json")};
    morph_result *summary = morph_result_create();
    morph_error *error = run_into(model, &run, paths, summary);
    FILE *file = fopen(paths[2], "w");
    REQUIRE_OK(morph_result_write_json(summary, file));
    fclose(file);
    morph_result_free(summary);
    morph_pool_release(&pool);
    if (error)
        return error;
    REQUIRE_OK(morph_table_read(paths[0], &pool, &probes));
    REQUIRE_OK(morph_table_read(paths[1], &pool, &history));
    return morph_record_read(paths[2], &pool, &totals);
}

static double cell(const morph_table *table, int64_t row, const char *name) {
    int column = 0;
    double value = 0;
    REQUIRE_OK(morph_table_column(table, name, &column));
    REQUIRE_OK(morph_table_number(table, row, column, NULL, &value));
    return value;
}

static double look_up(const morph_table *table, const char *column, double time, double x) {
    for (int64_t row = 0; row < table->rows; row++)
        if (fabs(cell(table, row, "time") - time) <= 1e-9 * time &&
            (isnan(x) || fabs(cell(table, row, "x") - x) <= 1e-9 * x))
            return cell(table, row, column);
    test_check(false, __FILE__, __LINE__, "no row for time %g and x %g", time, x);
    test_abort();
}

double case_probe(const char *column, double time, double x) {
    return look_up(&probes, column, time, x);
}

double case_history(const char *column, double time) {
    return look_up(&history, column, time, NAN);
}

double case_total(const char *key) {
    double value = 0;
    REQUIRE_OK(morph_record_number(&totals, key, NULL, &value));
    return value;
}

bool case_warned(const char *part) {
    for (int i = 0; i < totals.count; i++)
        if (strstr(totals.entry[i].key, "warnings.") && strstr(totals.entry[i].text, part))
            return true;
    return false;
}
