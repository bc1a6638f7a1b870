/* Dates and times of day, as loggers and spreadsheets write them. */
#ifndef MORPH_TEXT_DATE_INTERNAL_H
#define MORPH_TEXT_DATE_INTERNAL_H

#include "libmorph/text/table.h"

typedef struct {
    double seconds; /* since 1970, on the clock that wrote it */
    double zone;    /* seconds ahead of UTC; NaN if it is not given */
} morph_date;

/* Seconds from 1970 to the start of a day; NaN if the calendar has no such day. */
double morph_date_of_day(int year, int month, int day);

/* Whether the first cell of the column is meant for a date or a time of day. */
bool morph_table_holds_dates(const morph_table *table, int column);

/* A date for each row. The order of day and month is the one that fits every row, and it is an
 * error if two do. A column of times of day takes its days from the column `date`. */
MORPH_MUST_USE morph_error *morph_table_dates(const morph_table *table, int column,
                                              morph_date *dates);

#endif
