/* Laws: the values of a case that may vary, given as a constant, a formula or a table. */
#ifndef MORPH_SLAB_LAW_INTERNAL_H
#define MORPH_SLAB_LAW_INTERNAL_H

#include "libmorph/text/table.h"
#include "solvers/engines/slab/case_internal.h"

/* What a law may depend on. A list of them ends with {0}. */
typedef struct {
    const char *symbol, *name; /* "T", "temperature"; either may be written */
    morph_measure measure;
    bool logarithmic; /* tables are interpolated in its logarithm */
} morph_variable;

/* The list that holds only the time. */
extern const morph_variable morph_of_time[];

enum { MORPH_MOST_AXES = 3, MORPH_MOST_VARIABLES = 4 };

typedef struct {
    const morph_variable *variable; /* NULL if the argument is a formula */
    int count;
    double *knot; /* rising; logarithms for a logarithmic variable */
} morph_axis;

/* Values on a rectangular grid, the last axis running fastest. */
typedef struct morph_lookup {
    struct morph_lookup *next; /* among the case's tables against time */
    morph_case *owner;
    const char *label; /* for messages */
    int axes;
    morph_axis axis[MORPH_MOST_AXES];
    double *value;
} morph_lookup;

typedef struct morph_term morph_term;
typedef struct morph_memo morph_memo;

typedef struct {
    double constant;
    const morph_term *term; /* NULL for a constant */
    morph_case *owner;
    const char *label;
    morph_measure measure;
    morph_memo *memo; /* may be NULL */
} morph_law;

/* What reading one law needs to know. */
typedef struct {
    morph_case *input;
    const morph_setting *setting;
    const char *label;
    const morph_variable *variables;
    morph_measure measure;
} morph_law_source;

morph_law_source morph_law_source_of(morph_section *section, const char *key,
                                     const morph_variable *variables, morph_measure measure);

morph_law morph_case_law(morph_section *section, const char *key, const morph_variable *variables,
                         morph_measure measure, double fallback);

/* `arguments` follow the law's list of variables. A table is extended along its last slope, so that
 * a solver may try any state; that, and a value out of range, is noted in the case's `excursion`.
 */
double morph_law_evaluate(const morph_law *law, const double *arguments);

static inline double morph_law_at(const morph_law *law, const double *arguments) {
    return law->term ? morph_law_evaluate(law, arguments) : law->constant;
}

/* The excursion that was noted, if any, as an error; it is then forgotten. */
MORPH_MUST_USE morph_error *morph_case_excursion(morph_case *input);

/* A law that interpolates `lookup`, whose axes are variables of the source. */
morph_law morph_law_of_lookup(const morph_law_source *source, morph_lookup *lookup);

/* `start` plus the integral from `origin` of a law of one variable, tabulated from `least` to
 * `most` or over as much of that as the law's tables cover. */
morph_law morph_law_integral(const morph_law *law, const morph_variable *variable, double origin,
                             double start, double least, double most);

/* The index of the variable with this symbol or name, or -1. */
int morph_variable_find(const morph_variable *variables, const char *word);
MORPH_MUST_USE morph_error *morph_variable_unknown(const morph_variable *variables,
                                                   const char *word);

/* Formulas. */
MORPH_MUST_USE morph_error *morph_formula_parse(const morph_law_source *source, const char *text,
                                                const morph_term **term);
const morph_term *morph_term_of_lookup(const morph_law_source *source, morph_lookup *lookup);
double morph_term_evaluate(const morph_term *term, const double *arguments);

/* The one variable of a formula that has powers or functions but no table; otherwise -1. */
int morph_term_costly_variable(const morph_term *term);

/* A faster stand-in for such a formula, within 1e-8 of it; NULL for any other. */
morph_memo *morph_memo_create(const morph_term *term, morph_pool *pool);
double morph_memo_at(morph_memo *memo, const double *arguments);

/* Look-up tables. An empty one of one axis, with room for `count` knots and values; NULL without
 * memory. */
morph_lookup *morph_lookup_create(morph_case *input, const char *label,
                                  const morph_variable *variable, int count);
double morph_lookup_at(const morph_lookup *lookup, const double *coordinates);

/* The lookup of `column` against the columns `against`, one for each of its axes, whose variables
 * are already set. */
MORPH_MUST_USE morph_error *morph_lookup_read(const morph_table *table, const char *column,
                                              morph_measure measure, const char *const *against,
                                              morph_lookup *lookup);

/* A column whose every value is in range, or is NaN where `gaps` allows. Times may be dates. */
MORPH_MUST_USE morph_error *morph_column_read(morph_case *input, const morph_table *table,
                                              const char *name, morph_measure measure, bool gaps,
                                              double **values);

/* A column of dates as times of the run, by the case's calendar. Where that has no year of its own,
 * the table spans time 0 if it can, unless it must lie `after_start`. */
MORPH_MUST_USE morph_error *morph_calendar_read(morph_case *input, const morph_table *table,
                                                int column, bool after_start, double **times);

#endif
