#include "solvers/representative/budget.h"

#include "libmorph/volume/header.h"

#include <math.h>
#include <string.h>

/* Where a tool's result holds a property, and the ends of its interval. */
typedef struct {
    const char *name, *tool, *value, *low, *high;
} property;

enum { POROSITY, EFFECTIVE, TORTUOSITY, PERMEABILITY, PROPERTIES };
static const property properties[PROPERTIES] = {
    {"porosity", "morph-porosity", "porosity", NULL, NULL},
    {"effective", "lbm-diffuse", "resolved.value", "resolved.low", "resolved.high"},
    {"tortuosity", "lbm-diffuse", "resolved.tortuosity", "resolved.tortuosity_low",
     "resolved.tortuosity_high"},
    {"permeability", "lbm-flow", "resolved.value", "resolved.low", "resolved.high"}};

static const morph_entry *find(const morph_record *record, const char *stem, int axis) {
    char key[64];
    snprintf(key, sizeof key, "%s%s%s", stem, axis < 0 ? "" : ".",
             axis < 0 ? "" : morph_axis_names[axis]);
    return morph_record_find(record, key);
}

static double number(const morph_record *record, const char *stem, int axis) {
    const morph_entry *entry = record && stem ? find(record, stem, axis) : NULL;
    return entry ? entry->number : NAN;
}

static bool has_text(const morph_record *record, const char *key, const char *text) {
    const morph_entry *entry = morph_record_find(record, key);
    return entry && strcmp(entry->text, text) == 0;
}

/* The key of the resolved value, or that of the voxels' if the result has none. */
static const char *value_key(const morph_record *record, const property *which, int axis) {
    return find(record, which->value, axis) ? which->value : which->name;
}

/* The largest relative change from the first variant, along any axis that the variants have. */
static double threshold_part(const morph_budget_sources *sources, int kind) {
    const property *which = &properties[kind];
    const morph_record *first = NULL;
    double largest = NAN;
    for (int i = 0; i < sources->variant_count; i++) {
        const morph_record *variant = &sources->variants[i];
        const char *tool = kind != POROSITY ? which->tool
                           : first          ? morph_record_find(first, "tool")->text
                                            : NULL;
        if (tool && !has_text(variant, "tool", tool))
            continue;
        if (!first) {
            first = variant;
            continue;
        }
        for (int axis = -1; axis < 3; axis++) {
            const char *key = value_key(first, which, axis);
            const double used = number(first, key, axis);
            if (used > 0)
                largest = fmax(largest, fabs(number(variant, key, axis) / used - 1));
        }
    }
    return largest;
}

/* The relative change of a property for one of porosity: by Archie's law through the sample's own
 * value, and by that of Kozeny and Carman. */
static double leverage(const morph_record *result, int kind, int axis) {
    const double porosity = number(result, "porosity", -1);
    const double archie = fabs(log(number(result, "formation_factor", axis)) / log(porosity));
    return kind == POROSITY       ? 1
           : kind == PERMEABILITY ? 3 + 2 * porosity / (1 - porosity)
           : kind == EFFECTIVE    ? archie
                                  : fabs(archie - 1);
}

static double sample_part(const morph_record *study, const morph_record *result, int kind,
                          int axis) {
    if (study && has_text(study, "property",
                          kind == PERMEABILITY ? "permeability"
                          : kind == POROSITY   ? "porosity"
                                               : "diffusivity"))
        return number(study, "error", -1);
    const double of_porosity =
        study && has_text(study, "property", "porosity") ? number(study, "error", -1) : NAN;
    double own = number(result, "trust.sample_error", axis);
    /* Tortuosity is what remains of the diffusivity once the porosity is taken out. */
    if (kind == TORTUOSITY && of_porosity < own)
        own = sqrt(own * own - of_porosity * of_porosity);
    return fmax(own, of_porosity * leverage(result, kind, axis));
}

static double known(double part) {
    return isnan(part) ? 0 : part;
}

/* The other parts widen the resolution's interval as factors, so that it stays above 0. */
static void add_up(morph_budget_line *line, double low, double high) {
    double *part = line->part;
    if (!(line->value > 0)) {
        for (int p = 0; p < MORPH_BUDGET_PARTS; p++)
            part[p] = NAN;
        line->total = NAN;
        line->low = low;
        line->high = high;
        return;
    }
    const double half = (high - low) / 2 / line->value,
                 iteration = known(part[MORPH_BUDGET_ITERATION]);
    part[MORPH_BUDGET_RESOLUTION] =
        isnan(half) ? NAN : sqrt(fmax(half * half - iteration * iteration, 0));
    double squares = 0;
    bool any = false;
    for (int p = 0; p < MORPH_BUDGET_PARTS; p++) {
        squares += pow(known(part[p]), 2);
        any |= !isnan(part[p]);
    }
    line->total = any ? sqrt(squares) : NAN;
    const double others = sqrt(fmax(squares - pow(known(half), 2), 0));
    line->low = line->value * exp(-hypot(known(log(line->value / low)), others));
    line->high = line->value * exp(hypot(known(log(high / line->value)), others));
}

static void add_lines(const morph_budget_sources *sources, const morph_record *result, int kind,
                      morph_budget *budget) {
    const property *which = &properties[kind];
    for (int axis = -1; axis < 3; axis++) {
        const morph_entry *value = find(result, value_key(result, which, axis), axis);
        if (!value || value->kind != MORPH_ENTRY_NUMBER || (axis < 0) != (kind == POROSITY))
            continue;
        morph_budget_line *line = &budget->line[budget->count++];
        *line = (morph_budget_line){which->name, value->unit, axis, .value = value->number};
        line->part[MORPH_BUDGET_ITERATION] = number(result, "error_estimate", -1);
        line->part[MORPH_BUDGET_THRESHOLD] = threshold_part(sources, kind);
        line->part[MORPH_BUDGET_SAMPLE] = sample_part(sources->size_study, result, kind, axis);
        add_up(line, number(result, which->low, axis), number(result, which->high, axis));
    }
}

static morph_error *check_records(const morph_record *records, int count, bool distinct) {
    for (const morph_record *record = records; record < records + count; record++) {
        const char *tool = NULL;
        for (int kind = 0; kind < PROPERTIES; kind++)
            tool = has_text(record, "tool", properties[kind].tool) ? properties[kind].tool : tool;
        if (!tool)
            return morph_fail(MORPH_BAD_DATA,
                              "%s: this is no result of morph-porosity, lbm-diffuse or lbm-flow; "
                              "give one, written with --json",
                              record->name);
        if (number(record, "converged", -1) == 0)
            return morph_fail(
                MORPH_BAD_DATA,
                "%s: the solve did not converge, so its error is unknown; solve again",
                record->name);
        for (const morph_record *other = records; distinct && other < record; other++)
            if (has_text(other, "tool", tool))
                return morph_fail(MORPH_BAD_USAGE,
                                  "%s and %s are both results of %s; give one, and those at other "
                                  "thresholds as --variant",
                                  other->name, record->name, tool);
    }
    return NULL;
}

morph_error *morph_budget_make(const morph_budget_sources *sources, morph_budget *budget) {
    *budget = (morph_budget){0};
    morph_error *error = check_records(sources->results, sources->result_count, true);
    if (!error)
        error = check_records(sources->variants, sources->variant_count, false);
    if (!error && sources->size_study && !has_text(sources->size_study, "tool", "morph-rev"))
        error = morph_fail(MORPH_BAD_DATA, "%s: this is no result of morph-rev; give one",
                           sources->size_study->name);
    for (int kind = 0; kind < PROPERTIES && !error; kind++)
        for (int i = 0; i < sources->result_count; i++)
            if (has_text(&sources->results[i], "tool", properties[kind].tool))
                add_lines(sources, &sources->results[i], kind, budget);
    return error;
}
