/* Every threshold method beside the histogram porosity, as in Table 1 of Lamary et al. 2020. */
#ifndef MORPH_IMAGE_COMPARISON_H
#define MORPH_IMAGE_COMPARISON_H

#include "libmorph/image/grey_porosity.h"
#include "libmorph/image/threshold.h"
#include "libmorph/result/result.h"

/* Entries follow morph_threshold_methods, and are NaN where a method has no answer. */
typedef struct {
    double threshold[MORPH_THRESHOLD_METHODS]; /* grey values */
    double porosity[MORPH_THRESHOLD_METHODS];  /* among the finite voxels */
    double histogram_porosity;
    int closest;
    bool plausible[MORPH_THRESHOLD_METHODS]; /* in the valley, and not on the flank of a peak */
} morph_comparison;

/* Fails on a constant image. */
MORPH_MUST_USE morph_error *morph_comparison_make(const morph_histogram *histogram,
                                                  bool bright_pores, morph_comparison *comparison);

/* Adds `methods.NAME.threshold`, `.porosity` and `.plausible`, `histogram_porosity` and `closest`.
 */
void morph_comparison_describe(const morph_comparison *comparison, morph_result *result);

/* A row for each method, as CSV or aligned for people. */
void morph_comparison_write_csv(const morph_comparison *comparison, FILE *file);
void morph_comparison_write_text(const morph_comparison *comparison, FILE *file);

#endif
