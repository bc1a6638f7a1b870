/* An error budget as a result, and as a table. */
#include "solvers/representative/budget.h"

#include "libmorph/volume/header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name, *remedy, *if_unmeasured;
} parts[MORPH_BUDGET_PARTS] = {
    {"iteration", "a smaller --tolerance", NULL},
    {"resolution", "a finer scan", "the resolution, as a result has no resolved value"},
    {"threshold", "better contrast",
     "the threshold, which needs a grey scan with two plausible ones or more"},
    {"sample", "a larger scan", "the size of the sample, which morph-rev measures"}};

static const char *remedy(const morph_budget_line *line) {
    int largest = -1;
    for (int p = 0; p < MORPH_BUDGET_PARTS; p++)
        if (line->part[p] > (largest < 0 ? 0 : line->part[largest]))
            largest = p;
    return largest >= 0               ? parts[largest].remedy
           : line->high > line->value ? parts[MORPH_BUDGET_RESOLUTION].remedy
                                      : "";
}

/* "<before><property>.<axis><after>". */
static const char *key_of(const morph_budget_line *line, const char *before, const char *after,
                          char key[64]) {
    snprintf(key, 64, "%s%s%s%s%s%s", before, line->property, line->axis < 0 ? "" : ".",
             line->axis < 0 ? "" : morph_axis_names[line->axis], *after ? "." : "", after);
    return key;
}

static void describe_parts(const morph_budget_line *line, morph_result *result) {
    char key[64];
    for (int p = 0; p < MORPH_BUDGET_PARTS; p++) {
        morph_result_number(result, key_of(line, "budget.", parts[p].name, key), line->part[p],
                            "1");
        const bool applies = line->value > 0 && (line->axis >= 0 || p >= MORPH_BUDGET_THRESHOLD);
        if (applies && isnan(line->part[p]) && parts[p].if_unmeasured)
            morph_result_note(result, "the total leaves out %s", parts[p].if_unmeasured);
    }
    morph_result_number(result, key_of(line, "budget.", "total", key), line->total, "1");
    morph_result_number(result, key_of(line, "budget.", "low", key), line->low, line->unit);
    morph_result_number(result, key_of(line, "budget.", "high", key), line->high, line->unit);
    morph_result_text(result, key_of(line, "budget.", "remedy", key), remedy(line));
}

void morph_budget_describe(const morph_budget *budget, morph_result *result) {
    const morph_budget_line *const end = budget->line + budget->count;
    char key[64];
    for (const morph_budget_line *line = budget->line; line < end; line++)
        morph_result_number(result, key_of(line, "", "", key), line->value, line->unit);
    for (const morph_budget_line *line = budget->line; line < end; line++)
        morph_result_number(result, key_of(line, "uncertainty.", "", key),
                            line->value > 0 ? line->total * line->value : line->high, line->unit);
    for (const morph_budget_line *line = budget->line; line < end; line++)
        describe_parts(line, result);
}

/* To two digits, and no finer than 0.01 %. */
static double in_percent(double share) {
    char text[32];
    snprintf(text, sizeof text, "%.1e", round(1e4 * share) / 100);
    return strtod(text, NULL);
}

void morph_budget_table(const morph_budget *budget, morph_csv *csv) {
    morph_csv_header(csv, (const char *[]){"property", "axis", "value", "low", "high", "unit",
                                           "iteration [%]", "resolution [%]", "threshold [%]",
                                           "sample [%]", "total [%]", "remedy", NULL});
    for (const morph_budget_line *line = budget->line; line < budget->line + budget->count;
         line++) {
        morph_csv_text(csv, line->property);
        morph_csv_text(csv, line->axis < 0 ? "" : morph_axis_names[line->axis]);
        morph_csv_number(csv, line->value);
        morph_csv_number(csv, line->low);
        morph_csv_number(csv, line->high);
        morph_csv_text(csv, strcmp(line->unit, "1") == 0 ? "" : line->unit);
        for (int p = 0; p < MORPH_BUDGET_PARTS; p++)
            morph_csv_number(csv, in_percent(line->part[p]));
        morph_csv_number(csv, in_percent(line->total));
        morph_csv_text(csv, remedy(line));
        morph_csv_end_row(csv);
    }
}
