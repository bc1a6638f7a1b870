/* From the dates in a case's tables to the times of its run. */
#include "libmorph/text/date_internal.h"
#include "solvers/engines/slab/law_internal.h"

#include <time.h>

static const double day = 86400;

/* Seconds since the year 2000 in a calendar whose years all have `year_days`. NaN on a day that it
 * lacks; but the midnight that ends 28 February belongs to every year. */
static double in_equal_years(double seconds, int year_days) {
    const time_t whole = (time_t)floor(seconds);
    struct tm date;
    gmtime_r(&whole, &date);
    const double time_of_day = seconds - day * floor(seconds / day);
    const int year = year_days == 366 ? 2000 : 2001;
    const double start =
        time_of_day == 0 ? morph_date_of_day(year, date.tm_mon + 1, 1) + day * (date.tm_mday - 1)
                         : morph_date_of_day(year, date.tm_mon + 1, date.tm_mday);
    return (date.tm_year - 100.0) * year_days * day + start - morph_date_of_day(year, 1, 1) +
           time_of_day;
}

static morph_error *align(const morph_calendar *calendar, const morph_table *table,
                          bool after_start, double *times) {
    const double year = calendar->year_days * day;
    double first = INFINITY, last = -INFINITY;
    for (int64_t row = 0; row < table->rows; row++) {
        times[row] = in_equal_years(times[row], calendar->year_days);
        if (isnan(times[row]))
            return morph_fail(
                MORPH_BAD_DATA, "%s: line %lld: %s has no 29 February; drop the rows of that day",
                table->name, (long long)morph_table_line(table, row), calendar->weather);
        first = fmin(first, times[row]);
        last = fmax(last, times[row]);
    }
    double start = in_equal_years(calendar->epoch, calendar->year_days);
    start += year * floor((first - start) / year);
    if (!after_start && start < first && start + year < last)
        start += year;
    for (int64_t row = 0; row < table->rows; row++)
        times[row] -= start;
    return NULL;
}

morph_error *morph_calendar_read(morph_case *input, const morph_table *table, int column,
                                 bool after_start, double **times) {
    morph_calendar *calendar = &input->calendar;
    morph_date *dates = MORPH_NEW(&input->pool, morph_date, table->rows);
    *times = MORPH_NEW(&input->pool, double, table->rows);
    if (!dates || !*times)
        return morph_pool_check(&input->pool);
    morph_error *error = morph_table_dates(table, column, dates);
    for (int64_t row = 0; !error && row < table->rows; row++) {
        if (isnan(calendar->zone))
            calendar->zone = dates[row].zone;
        const double shift = isnan(dates[row].zone) ? 0 : calendar->zone - dates[row].zone;
        if (isnan(calendar->epoch))
            calendar->epoch = dates[row].seconds + shift;
        (*times)[row] = dates[row].seconds + shift - (calendar->year_days ? 0 : calendar->epoch);
    }
    return error || !calendar->year_days ? error : align(calendar, table, after_start, *times);
}
