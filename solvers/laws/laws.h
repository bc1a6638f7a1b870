/* Laws that give a property from the porosity e, and their least-squares fit. */
#ifndef MORPH_LAWS_LAWS_H
#define MORPH_LAWS_LAWS_H

#include "libmorph/result/result.h"

typedef enum {
    MORPH_LAW_POWER_MEAN,    /* (e pore^p + (1 - e) solid^p)^(1/p), with p from -1 to 1 */
    MORPH_LAW_BLEND,         /* p parallel + (1 - p) series, with p from 0 to 1 */
    MORPH_LAW_ARCHIE,        /* pore e^p, with p from 1 to 30 */
    MORPH_LAW_KOZENY_CARMAN, /* p e^3 / (1 - e)^2 */
    MORPH_LAW_BROKEN_LINE,   /* two straight lines that meet at e = p; e may be any quantity */
} morph_law_kind;

/* "power-mean" to "broken-line" in the order above, then NULL. */
extern const char *const morph_law_names[];

typedef struct {
    morph_law_kind kind;
    double pore, solid; /* the property of each phase */
    bool logarithmic;   /* fit, and draw the broken line through, the logarithm of the values */
    double parameter;
    double at_break, slope_before, slope_after; /* of the broken line */
} morph_law;

/* Refuses a parameter outside the law's range. */
MORPH_MUST_USE morph_error *morph_law_check(const morph_law *law);

double morph_law_value(const morph_law *law, double porosity);

typedef struct {
    int64_t points;
    double standard_error; /* of the parameter; NaN for one point and for the broken line */
    double rms_residual;   /* of the values, or of their natural logarithms */
    double r_squared;
    int64_t outside_bounds; /* points beyond the series or the parallel value of the phases */
    bool at_limit;          /* the parameter lies at the end of its range */
} morph_law_quality;

/* Sets the parameter of `law`. Fails if the points cannot determine it. */
MORPH_MUST_USE morph_error *morph_law_fit(morph_law *law, const double *porosity,
                                          const double *values, int64_t count,
                                          morph_law_quality *quality);

/* `unit` is that of the values. `quality` is NULL for a law that was given, not fitted. */
void morph_law_describe(const morph_law *law, const morph_law_quality *quality, const char *unit,
                        morph_result *result);

/* Writes the law as CSV from `from` to `to`, with the bounds where it has them. The first column is
 * headed `x_name`, and with `complement` holds 1 - e. */
void morph_law_write_curve(const morph_law *law, double from, double to, const char *x_name,
                           bool complement, const char *unit, FILE *file);

/* Warns of points that the law cannot meet. morph_law_describe() does so too. */
void morph_law_warn(const morph_law_quality *quality, morph_result *result);

#endif
