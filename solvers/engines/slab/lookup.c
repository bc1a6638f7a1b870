/* Tabulated functions of one to three variables: reading and linear interpolation. */
#include "libmorph/core/watch.h"
#include "libmorph/text/date_internal.h"
#include "solvers/engines/slab/law_internal.h"

#include <stdlib.h>
#include <string.h>

morph_lookup *morph_lookup_create(morph_case *input, const char *label,
                                  const morph_variable *variable, int count) {
    double *knots = MORPH_NEW(&input->pool, double, count);
    double *values = MORPH_NEW(&input->pool, double, count);
    morph_lookup *lookup = MORPH_NEW(&input->pool, morph_lookup, 1);
    if (lookup)
        *lookup = (morph_lookup){NULL, input, label, 1, {{variable, count, knots}}, values};
    return lookup;
}

static bool is_logarithmic(const morph_axis *axis) {
    return axis->variable && axis->variable->logarithmic;
}

/* The interval that holds `x`, or the nearest. The first guess is right if the knots are even. */
static int interval_of(const morph_axis *axis, double x) {
    const double *knot = axis->knot;
    int low = 0, high = axis->count - 1;
    if (!(x > knot[low] && x < knot[high]))
        return x > knot[low] ? high - 1 : 0;
    const int guess = (int)((x - knot[0]) / (knot[high] - knot[0]) * high);
    if (guess < high && knot[guess] <= x && x < knot[guess + 1])
        return guess;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(knot[middle] <= x ? &low : &high) = middle;
    }
    return low;
}

/* A solution may stray from the end of a table by its own small error. */
static void watch(const morph_lookup *lookup, const morph_axis *axis, double x) {
    const double least = axis->knot[0], most = axis->knot[axis->count - 1];
    const double margin = 1e-4 * (most - least);
    if ((x >= least - margin && x <= most + margin) || lookup->owner->excursion.label)
        return;
    const char *name = axis->variable ? axis->variable->name : "arguments";
    lookup->owner->excursion =
        is_logarithmic(axis) ? (morph_excursion){lookup->label, name, exp(x), exp(least), exp(most)}
                             : (morph_excursion){lookup->label, name, x, least, most};
}

/* The interval that holds the coordinate, and how far along it that lies. */
static inline int locate(const morph_lookup *lookup, const morph_axis *axis, double coordinate,
                         double *part) {
    const double x = is_logarithmic(axis) ? log(coordinate) : coordinate;
    const int i = interval_of(axis, x);
    *part = (x - axis->knot[i]) / (axis->knot[i + 1] - axis->knot[i]);
    if (*part < 0 || *part > 1)
        watch(lookup, axis, x);
    return i;
}

double morph_lookup_at(const morph_lookup *lookup, const double *coordinates) {
    double part = 0;
    if (lookup->axes == 1) {
        const double *value = lookup->value + locate(lookup, lookup->axis, *coordinates, &part);
        return value[0] + part * (value[1] - value[0]);
    }
    double weight[1 << MORPH_MOST_AXES] = {1}, sum = 0;
    int corner[1 << MORPH_MOST_AXES] = {0}, corners = 1;
    for (int a = 0; a < lookup->axes; a++, corners *= 2) {
        const morph_axis *axis = &lookup->axis[a];
        const int i = locate(lookup, axis, coordinates[a], &part);
        for (int c = 0; c < corners; c++) {
            corner[c] = corner[c] * axis->count + i;
            corner[corners + c] = corner[c] + 1;
            weight[corners + c] = weight[c] * part;
            weight[c] *= 1 - part;
        }
    }
    for (int c = 0; c < corners; c++)
        sum += weight[c] * lookup->value[corner[c]];
    return sum;
}

static morph_error *in_row(morph_error *error, const morph_table *table, int64_t row,
                           const char *column) {
    return morph_error_context(error, "%s: line %lld: column '%s'", table->name,
                               (long long)morph_table_line(table, row), column);
}

/* A spreadsheet keeps a date as its days since 1900, which lie in this range from 1970 to 2100. */
static void doubt_day_numbers(const morph_table *table, int column, const double *times) {
    const double first = times[0], last = times[table->rows - 1];
    if (!*table->column[column].unit && first > 25569 && last < 73050 && last - first < 1000)
        morph_watch_doubt("%s: its times are taken for seconds, but look like a spreadsheet's "
                          "dates; if they are, save them as 2024-12-31 23:00, and if not, head "
                          "them 'time [s]'",
                          table->name);
}

morph_error *morph_column_read(morph_case *input, const morph_table *table, const char *name,
                               morph_measure measure, bool gaps, double **values) {
    const int column = morph_table_find(table, name);
    if (table->rows == 0)
        return morph_fail(MORPH_BAD_DATA, "%s: there is no row below the header", table->name);
    morph_error *error =
        column >= 0 && strcmp(measure.unit, "s") == 0 && morph_table_holds_dates(table, column)
            ? morph_calendar_read(input, table, column, measure.least >= 0, values)
            : morph_table_numbers(table, name, measure.unit, gaps, &input->pool, values);
    for (int64_t row = 0; !error && *values && row < table->rows; row++)
        if (!isnan((*values)[row]))
            error = in_row(morph_measure_check(measure, (*values)[row]), table, row, name);
    if (!error && *values && strcmp(name, "time") == 0 && !morph_table_holds_dates(table, column))
        doubt_day_numbers(table, column, *values);
    return error;
}

static int compare_numbers(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static morph_error *check_rising(const morph_table *table, const char *name, const double *times) {
    for (int64_t row = 1; row < table->rows; row++)
        if (times[row] <= times[row - 1])
            return in_row(
                morph_fail(MORPH_BAD_DATA, "time %s; put the rows in order, each once",
                           times[row] < times[row - 1] ? "runs backwards" : "stands still"),
                table, row, name);
    return NULL;
}

/* Fills the axis with the distinct values of the column, which is returned too. */
static morph_error *read_axis(morph_case *input, const morph_table *table, const char *name,
                              morph_axis *axis, double **column) {
    axis->knot = MORPH_NEW(&input->pool, double, table->rows);
    morph_error *error =
        morph_column_read(input, table, name, axis->variable->measure, false, column);
    if (error || !*column)
        return error;
    if (axis->variable == morph_of_time && (error = check_rising(table, name, *column)))
        return error;
    for (int64_t row = 0; row < table->rows; row++)
        axis->knot[row] = (*column)[row] =
            is_logarithmic(axis) ? log((*column)[row]) : (*column)[row];
    qsort(axis->knot, (size_t)table->rows, sizeof *axis->knot, compare_numbers);
    axis->count = 1;
    for (int64_t row = 1; row < table->rows; row++)
        if (axis->knot[row] > axis->knot[axis->count - 1])
            axis->knot[axis->count++] = axis->knot[row];
    return axis->count > 1
               ? NULL
               : morph_fail(MORPH_BAD_DATA, "%s: column '%s' needs two different values",
                            table->name, name);
}

static morph_error *arrange(const morph_table *table, const char *name, double *const *coordinate,
                            const double *values, morph_lookup *lookup) {
    for (int64_t row = 0; row < table->rows; row++)
        lookup->value[row] = NAN;
    for (int64_t row = 0; row < table->rows; row++) {
        int64_t place = 0;
        for (int a = 0; a < lookup->axes; a++) {
            const morph_axis *axis = &lookup->axis[a];
            const int i = interval_of(axis, coordinate[a][row]);
            place = place * axis->count + i + (coordinate[a][row] > axis->knot[i]);
        }
        if (!isnan(lookup->value[place]))
            return in_row(morph_fail(MORPH_BAD_DATA, "an earlier row has the same arguments; keep "
                                                     "one, or name every argument of the table"),
                          table, row, name);
        lookup->value[place] = values[row];
    }
    return NULL;
}

morph_error *morph_lookup_read(const morph_table *table, const char *column, morph_measure measure,
                               const char *const *against, morph_lookup *lookup) {
    double *coordinate[MORPH_MOST_AXES] = {0}, *values = NULL, points = 1;
    lookup->value = MORPH_NEW(&lookup->owner->pool, double, table->rows);
    morph_error *error = morph_column_read(lookup->owner, table, column, measure, false, &values);
    for (int a = 0; !error && a < lookup->axes; a++) {
        error = read_axis(lookup->owner, table, against[a], &lookup->axis[a], &coordinate[a]);
        points *= lookup->axis[a].count;
    }
    if (error)
        return error;
    if (points > (double)table->rows)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: %lld rows for %.0f combinations of the arguments; fill the gaps",
                          table->name, (long long)table->rows, points);
    return arrange(table, column, coordinate, values, lookup);
}
