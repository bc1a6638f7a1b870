#include "solvers/laws/laws.h"

#include "libmorph/result/csv.h"
#include "libmorph/statistics/list_internal.h"
#include "solvers/laws/laws_private.h"

#include <math.h>
#include <string.h>

const char *const morph_law_names[] = {"power-mean",    "blend",       "archie",
                                       "kozeny-carman", "broken-line", NULL};

/* Louërat et al. (2018), eq. 16. */
double morph_law_power_mean(const morph_law *law, double porosity, double exponent) {
    if (porosity <= 0 || porosity >= 1)
        return porosity <= 0 ? law->solid : law->pore;
    if (fabs(exponent) < 1e-7)
        return pow(law->pore, porosity) * pow(law->solid, 1 - porosity);
    return pow(porosity * pow(law->pore, exponent) + (1 - porosity) * pow(law->solid, exponent),
               1 / exponent);
}

double morph_law_value(const morph_law *law, double porosity) {
    const double p = law->parameter;
    switch (law->kind) {
    case MORPH_LAW_POWER_MEAN:
        return morph_law_power_mean(law, porosity, p);
    case MORPH_LAW_BLEND: /* Louërat et al. (2018), eq. 13 */
        return p * morph_law_power_mean(law, porosity, MORPH_PARALLEL) +
               (1 - p) * morph_law_power_mean(law, porosity, MORPH_SERIES);
    case MORPH_LAW_ARCHIE: /* Louërat et al. (2018), eqs. 14 and 15 */
        return law->pore * pow(porosity, p);
    case MORPH_LAW_KOZENY_CARMAN:
        return p * pow(porosity, 3) / pow(1 - porosity, 2);
    default: {
        const double rise = (porosity < p ? law->slope_before : law->slope_after) * (porosity - p);
        return law->logarithmic ? law->at_break * exp(rise) : law->at_break + rise;
    }
    }
}

static void describe_quality(const morph_law *law, const morph_law_quality *quality,
                             const char *unit, morph_result *result) {
    if (law->kind != MORPH_LAW_BROKEN_LINE)
        morph_result_number(result, "standard_error", quality->standard_error,
                            law->kind == MORPH_LAW_KOZENY_CARMAN ? unit : "1");
    morph_result_integer(result, "points", quality->points);
    morph_result_flag(result, "logarithmic", law->logarithmic);
    morph_result_number(result, "rms_residual", quality->rms_residual,
                        law->logarithmic ? "1" : unit);
    morph_result_number(result, "r_squared", quality->r_squared, "1");
    morph_law_warn(quality, result);
}

void morph_law_describe(const morph_law *law, const morph_law_quality *quality, const char *unit,
                        morph_result *result) {
    static const char *const keys[] = {"exponent", "parallel_share", "exponent", "coefficient",
                                       "break"};
    morph_result_text(result, "law", morph_law_names[law->kind]);
    morph_result_number(result, keys[law->kind], law->parameter,
                        law->kind == MORPH_LAW_KOZENY_CARMAN ? unit
                        : law->kind == MORPH_LAW_BROKEN_LINE ? NULL
                                                             : "1");
    if (quality)
        describe_quality(law, quality, unit, result);
    if (law->kind <= MORPH_LAW_ARCHIE)
        morph_result_number(result, "phases.pore", law->pore, unit);
    if (morph_law_has_bounds(law))
        morph_result_number(result, "phases.solid", law->solid, unit);
    /* A bed of spheres of diameter d has the coefficient d^2 / 180. */
    if (law->kind == MORPH_LAW_KOZENY_CARMAN && unit &&
        (strcmp(unit, "m^2") == 0 || strcmp(unit, "voxel^2") == 0))
        morph_result_number(result, "grain_diameter", sqrt(180 * law->parameter),
                            *unit == 'm' ? "m" : "voxel");
    if (law->kind == MORPH_LAW_BROKEN_LINE) {
        morph_result_number(result, "value_at_break", law->at_break, unit);
        morph_result_number(result, "slope_before", law->slope_before, NULL);
        morph_result_number(result, "slope_after", law->slope_after, NULL);
    }
}

void morph_law_write_curve(const morph_law *law, double from, double to, const char *x_name,
                           bool complement, const char *unit, FILE *file) {
    enum { STEPS = 100 };
    static const char *const names[] = {"fit", "series", "parallel"};
    const int curves = morph_law_has_bounds(law) ? 3 : 1;
    morph_csv csv = {.file = file};
    morph_csv_text(&csv, x_name);
    for (int i = 0; i < curves; i++) {
        char heading[128];
        snprintf(heading, sizeof heading, "%s [%s]", names[i], unit ? unit : "");
        morph_csv_text(&csv, morph_unit_is_printed(unit) ? heading : names[i]);
    }
    morph_csv_end_row(&csv);
    for (int step = 0; step <= STEPS; step++) {
        const double e = from + (to - from) * step / STEPS;
        const double row[] = {complement ? 1 - e : e, morph_law_value(law, e),
                              morph_law_power_mean(law, e, MORPH_SERIES),
                              morph_law_power_mean(law, e, MORPH_PARALLEL)};
        morph_csv_row(&csv, row, 1 + curves);
    }
}

void morph_law_warn(const morph_law_quality *quality, morph_result *result) {
    if (quality->outside_bounds > 0)
        morph_result_warn(
            result, "%lld of %lld points lie outside the series and parallel bounds; check --phase",
            (long long)quality->outside_bounds, (long long)quality->points);
    if (quality->at_limit)
        morph_result_warn(
            result,
            "the parameter is at the end of its range, so the law may not suit these points");
}
