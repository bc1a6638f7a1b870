/* The error budget of a property: what the iteration, the resolution, the threshold and the size of
 * the sample each leave uncertain, from the results of the tools that measure them. */
#ifndef MORPH_REPRESENTATIVE_BUDGET_H
#define MORPH_REPRESENTATIVE_BUDGET_H

#include "libmorph/result/csv.h"
#include "libmorph/result/result.h"
#include "libmorph/text/record.h"

typedef enum {
    MORPH_BUDGET_ITERATION,
    MORPH_BUDGET_RESOLUTION,
    MORPH_BUDGET_THRESHOLD,
    MORPH_BUDGET_SAMPLE,
    MORPH_BUDGET_PARTS,
} morph_budget_part;

/* One property along one axis. Its texts live as long as the records. */
typedef struct {
    const char *property, *unit;
    int axis; /* -1 for porosity */
    double value, low, high;
    /* Relative half-widths at about 95 %; NaN for a part that was not measured. The parts are
     * taken as independent. A value of 0 has none. */
    double part[MORPH_BUDGET_PARTS], total;
} morph_budget_line;

enum { MORPH_BUDGET_LINES = 10 };

typedef struct {
    morph_budget_line line[MORPH_BUDGET_LINES];
    int count;
} morph_budget;

typedef struct {
    const morph_record
        *results; /* of morph-porosity, lbm-diffuse and lbm-flow; one of each at most */
    int result_count;
    /* The same tools on one part of the scan, at several thresholds. Each tool's first is at the
     * threshold of the results. */
    const morph_record *variants;
    int variant_count;
    const morph_record *size_study; /* of morph-rev; may be NULL */
} morph_budget_sources;

MORPH_MUST_USE morph_error *morph_budget_make(const morph_budget_sources *sources,
                                              morph_budget *budget);

/* Adds each property, with `uncertainty` and `budget` under the same keys. */
void morph_budget_describe(const morph_budget *budget, morph_result *result);
void morph_budget_table(const morph_budget *budget, morph_csv *csv);

#endif
