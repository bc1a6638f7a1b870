/* JSON results and lines of CSV tables, gathered as rows. */
#ifndef MORPH_STATISTICS_ROWS_H
#define MORPH_STATISTICS_ROWS_H

#include "libmorph/result/result.h"
#include "libmorph/text/record.h"

/* The first `listed` entries make the default columns. The others are there if asked for: `file`,
 * `name`, `folder`, and TOOL.OPTION for each option in a result's chain of commands. */
typedef struct {
    morph_record record;
    int listed;
} morph_row;

/* Start from zero, and release the pool. */
typedef struct {
    morph_pool pool;
    morph_row *row;
    int count, room;
    bool grouped; /* each row stands for a group */
} morph_rows;

/* `paths` ends with NULL; none at all means standard input, where a result's `file` is its scan.
 * With `merge`, results that follow one another in one folder make one row, and each key starts
 * with the name of its file. */
MORPH_MUST_USE morph_error *morph_rows_read(morph_rows *rows, const char *const *paths, bool merge);

/* Adds the row that morph_rows_read() would make of the result, were it in a file of this name. */
MORPH_MUST_USE morph_error *morph_rows_add_result(morph_rows *rows, const morph_result *result,
                                                  const char *name);

/* Keeps the rows that meet COLUMN<NUMBER, COLUMN>NUMBER or COLUMN=PATTERN,PATTERN,... It is an
 * error if none does. */
MORPH_MUST_USE morph_error *morph_rows_keep(morph_rows *rows, const char *condition);

/* Adds to `result` the rows' warnings, and one for each that did not converge. */
void morph_rows_pass_warnings(const morph_rows *rows, morph_result *result);

typedef struct {
    const char *key, *label;
    const char *unit; /* of the first row that has the key */
    bool numeric;
    bool names; /* some of its numbers are names, such as 007, so it is not numeric */
    int place;  /* among the entries of the first row that has it */
} morph_heading;

typedef struct {
    int count;
    morph_heading *column;
    bool chosen; /* from a list, not by default */
} morph_columns;

/* The columns of a list, "NAME[=LABEL],NAME[=LABEL],...", in the rows' pool; NULL gives the default
 * ones. */
MORPH_MUST_USE morph_error *morph_rows_columns(morph_rows *rows, const char *list,
                                               morph_columns *columns);

/* One number a row, in the column's unit; NaN where a row has none. */
MORPH_MUST_USE morph_error *morph_rows_numbers(morph_rows *rows, const morph_heading *column,
                                               double **values);

typedef struct {
    double *x, *y;
    int64_t count, gaps;
    const char *unit; /* of y; NULL if it has none */
} morph_pairs;

/* Each value in the listed columns, with the value of column `x` beside it, in `x_unit` unless that
 * is NULL. A pair that lacks either counts as a gap. */
MORPH_MUST_USE morph_error *morph_rows_pairs(morph_rows *rows, const char *x, const char *x_unit,
                                             const char *list, morph_pairs *pairs);

/* What to say of each group of rows: these, in this order, then NULL. `low` and `high` bound the
 * mean, and `spread` is (max - min) / |mean|. */
extern const char *const morph_statistic_names[];

typedef struct {
    const char *groups;     /* list of the columns whose values make a group; NULL for one group */
    const char *statistics; /* list of names */
    double confidence;
} morph_grouping;

/* Replaces the rows with one for each group, which holds the group's values, `count` and
 * COLUMN.STATISTIC for the numeric ones among `columns`. Gaps are reported to `remarks`. */
MORPH_MUST_USE morph_error *morph_rows_group(morph_rows *rows, const morph_grouping *grouping,
                                             morph_columns columns, morph_result *remarks);

/* As CSV, with "NAME [UNIT]" in the header if `units`. */
MORPH_MUST_USE morph_error *morph_rows_write(morph_rows *rows, morph_columns columns, bool units,
                                             FILE *file);

/* As a list for each column; with `single`, as the values of the first row. */
MORPH_MUST_USE morph_error *morph_rows_to_result(morph_rows *rows, morph_columns columns,
                                                 bool single, morph_result *result);

#endif
