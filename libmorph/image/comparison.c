#include "libmorph/image/comparison.h"

#include "libmorph/image/peaks.h"
#include "libmorph/result/csv.h"

#include <math.h>

morph_error *morph_comparison_make(const morph_histogram *histogram, bool bright_pores,
                                   morph_comparison *comparison) {
    const morph_bins bins = morph_histogram_bins(histogram);
    morph_grey_porosity estimate;
    morph_error *error = morph_grey_porosity_find(
        &bins, &(morph_grey_porosity_options){.bright_pores = bright_pores}, &estimate);
    if (error)
        return error;
    *comparison = (morph_comparison){.histogram_porosity = estimate.porosity};
    double nearest = INFINITY;
    for (int m = 0; m < MORPH_THRESHOLD_METHODS; m++) {
        int bin;
        comparison->threshold[m] = comparison->porosity[m] = NAN;
        morph_error *no_answer = morph_threshold_find(&bins, morph_threshold_methods[m], &bin);
        if (!no_answer) {
            const double dark = morph_histogram_share(histogram, bins.top[bin]);
            comparison->threshold[m] = bins.top[bin];
            comparison->porosity[m] = bright_pores ? 1 - dark : dark;
            comparison->plausible[m] = morph_peaks_valley_at(&bins, bin);
        }
        morph_error_free(no_answer);
        const double distance = fabs(comparison->porosity[m] - estimate.porosity);
        comparison->closest = distance < nearest ? m : comparison->closest;
        nearest = fmin(nearest, distance);
    }
    return NULL;
}

void morph_comparison_describe(const morph_comparison *comparison, morph_result *result) {
    for (int m = 0; m < MORPH_THRESHOLD_METHODS; m++) {
        char key[64];
        snprintf(key, sizeof key, "methods.%s.threshold", morph_threshold_methods[m]);
        morph_result_number(result, key, comparison->threshold[m], "1");
        snprintf(key, sizeof key, "methods.%s.porosity", morph_threshold_methods[m]);
        morph_result_number(result, key, comparison->porosity[m], "1");
        snprintf(key, sizeof key, "methods.%s.plausible", morph_threshold_methods[m]);
        morph_result_flag(result, key, comparison->plausible[m]);
    }
    morph_result_number(result, "histogram_porosity", comparison->histogram_porosity, "1");
    morph_result_text(result, "closest", morph_threshold_methods[comparison->closest]);
}

void morph_comparison_write_csv(const morph_comparison *comparison, FILE *file) {
    morph_csv csv = {.file = file};
    morph_csv_header(
        &csv, (const char *[]){"method", "threshold", "porosity", "closest", "plausible", NULL});
    for (int m = 0; m < MORPH_THRESHOLD_METHODS; m++) {
        morph_csv_text(&csv, morph_threshold_methods[m]);
        morph_csv_number(&csv, comparison->threshold[m]);
        morph_csv_number(&csv, comparison->porosity[m]);
        morph_csv_integer(&csv, m == comparison->closest);
        morph_csv_integer(&csv, comparison->plausible[m]);
        morph_csv_end_row(&csv);
    }
}

void morph_comparison_write_text(const morph_comparison *comparison, FILE *file) {
    fprintf(file, "%-13s %15s %9s %10s\n", "method", "threshold", "porosity", "plausible");
    for (int m = 0; m < MORPH_THRESHOLD_METHODS; m++) {
        fprintf(file, "%-13s ", morph_threshold_methods[m]);
        if (isnan(comparison->threshold[m]))
            fprintf(file, "%15s", "none");
        else
            fprintf(file, "%15.9g %9.4f %10s", comparison->threshold[m], comparison->porosity[m],
                    comparison->plausible[m] ? "yes" : "no");
        if (m == comparison->closest)
            fprintf(file, "  <- closest to the histogram porosity, %.4f",
                    comparison->histogram_porosity);
        fputc('\n', file);
    }
}
