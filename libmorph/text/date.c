#include "libmorph/text/date_internal.h"

#include "libmorph/text/file.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { YEAR_FIRST, DAY_FIRST, MONTH_FIRST, ORDERS };

/* A date as it is written, before its three parts are told apart. */
typedef struct {
    int part[3], digits[3]; /* the name of a month has no digits */
    char mark;              /* between the first two */
    double time, zone;
} spelling;

double morph_date_of_day(int year, int month, int day) {
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    const double seconds = (double)timegm(&date);
    return date.tm_mon == month - 1 && date.tm_mday == day ? seconds : NAN;
}

static bool accept(const char **text, const char *word) {
    const bool found = strncasecmp(*text, word, strlen(word)) == 0;
    *text += found ? strlen(word) : 0;
    return found;
}

static void skip_blanks(const char **text) {
    while (accept(text, " ") || accept(text, "\u00a0") || accept(text, "\u202f"))
        continue;
}

/* How many digits there were, of at most `most`. */
static int read_digits(const char **text, int most, int *value) {
    int count = 0;
    for (*value = 0; count < most && isdigit((unsigned char)**text); count++)
        *value = 10 * *value + (*(*text)++ - '0');
    return count;
}

static bool read_month(const char **text, int *month) {
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    size_t length = 0;
    while (isalpha((unsigned char)(*text)[length]))
        length++;
    for (*month = 1; length >= 3 && *month <= 12; ++*month)
        if (strncasecmp(*text, names[*month - 1], length) == 0) {
            *text += length;
            return true;
        }
    return false;
}

static bool read_day(const char **text, spelling *date) {
    for (int i = 0; i < 3; i++) {
        date->digits[i] = read_digits(text, 4, &date->part[i]);
        if (date->digits[i] == 0 && !read_month(text, &date->part[i]))
            return false;
        const size_t marks = i < 2 ? strspn(*text, "-/., ") : 0;
        if (i < 2 && marks == 0)
            return false;
        if (i == 0)
            date->mark = **text;
        *text += marks;
    }
    return true;
}

static bool read_zone(const char **text, double *zone) {
    *zone = accept(text, "Z") || accept(text, "UTC") || accept(text, "GMT") ? 0 : NAN;
    const int sign = accept(text, "+") ? 1 : accept(text, "-") || accept(text, "\u2212") ? -1 : 0;
    int hours = 0, minutes = 0;
    if (sign == 0)
        return true;
    if (read_digits(text, 2, &hours) == 0)
        return false;
    accept(text, ":");
    const bool whole = read_digits(text, 2, &minutes) != 1;
    *zone = sign * (3600.0 * hours + 60.0 * minutes);
    return whole && hours <= 14 && minutes < 60;
}

static bool read_time(const char **text, spelling *date) {
    int hour = 0, minute = 0, second = 0;
    double fraction = 0;
    if (read_digits(text, 2, &hour) == 0)
        return true;
    const bool has_minute = accept(text, ":");
    if (has_minute && (read_digits(text, 2, &minute) == 0 ||
                       (accept(text, ":") && read_digits(text, 2, &second) == 0)))
        return false;
    if (has_minute && (accept(text, ".") || accept(text, ",")))
        for (int place = 1, digit = 0; read_digits(text, 1, &digit); place++)
            fraction += digit * pow(10, -place);
    skip_blanks(text);
    const bool morning = accept(text, "AM") || accept(text, "a.m.");
    const bool afternoon = !morning && (accept(text, "PM") || accept(text, "p.m."));
    if (morning || afternoon ? hour < 1 || hour > 12 : !has_minute)
        return false;
    if (morning || afternoon)
        hour = hour % 12 + (afternoon ? 12 : 0);
    date->time = 3600.0 * hour + 60.0 * minute + second + fraction;
    return minute < 60 && second <= 60 && date->time <= 86400;
}

static bool read_spelling(const char *text, spelling *date) {
    *date = (spelling){.zone = NAN};
    if (!read_day(&text, date))
        return false;
    text += strspn(text, "T, ");
    skip_blanks(&text);
    if (!read_time(&text, date))
        return false;
    skip_blanks(&text);
    return read_zone(&text, &date->zone) && !*text;
}

/* NaN unless the parts make a date in this order. Points never put the month first, nor a short
 * year. */
static double in_order(const spelling *date, int order) {
    static const int places[ORDERS][3] = {{0, 1, 2}, {2, 1, 0}, {2, 0, 1}};
    const int year = places[order][0], month = places[order][1], day = places[order][2];
    const bool short_year = date->digits[year] == 2, named = date->digits[month] == 0;
    if ((!short_year && date->digits[year] != 4) || date->digits[month] > 2 ||
        date->digits[day] == 0 || date->digits[day] > 2 ||
        (date->mark == '.' && order == MONTH_FIRST && !named) ||
        (order == YEAR_FIRST && short_year && (named || date->mark == '.')))
        return NAN;
    const int century = !short_year ? 0 : date->part[year] < 69 ? 2000 : 1900;
    return morph_date_of_day(century + date->part[year], date->part[month], date->part[day]) +
           date->time;
}

bool morph_table_holds_dates(const morph_table *table, int column) {
    const char *first = table->rows > 0 ? morph_table_text(table, 0, column) : "";
    return read_spelling(first, &(spelling){0}) || strpbrk(first, ":/");
}

static morph_error *bad_date(const morph_table *table, int64_t row, int column, const char *text,
                             const char *cause) {
    return morph_fail(MORPH_BAD_DATA,
                      "%s: line %lld: column '%s': '%s' %s; write it as 2024-12-31 23:00",
                      table->name, (long long)morph_table_line(table, row),
                      table->column[column].name, text, cause);
}

enum { DATE_SIZE = 128 };

static const char *text_of(const morph_table *table, int64_t row, int column, int days,
                           char joined[DATE_SIZE]) {
    const char *text = morph_table_text(table, row, column);
    if (days < 0 || days == column || text[strspn(text, "0123456789")] != ':')
        return text;
    snprintf(joined, DATE_SIZE, "%s %s", morph_table_text(table, row, days), text);
    return joined;
}

/* With its year first or its month's name, a date reads one way in any column. */
static bool is_plain(const spelling *date) {
    return date->digits[0] == 4 || date->digits[0] == 0 || date->digits[1] == 0;
}

/* Clears the orders that the date does not fit. Returns why it fits none, or NULL. */
static const char *narrow(const char *text, bool fits[ORDERS]) {
    spelling date;
    if (!read_spelling(text, &date))
        return "is not a date";
    bool exists = false, left = false;
    for (int order = 0; order < ORDERS; order++) {
        const bool valid = !isnan(in_order(&date, order));
        exists |= valid;
        fits[order] &= valid || is_plain(&date);
        left |= fits[order];
    }
    return !exists ? "is not a day of the calendar"
           : !left ? "has its day and month in another order than the dates above"
                   : NULL;
}

morph_error *morph_table_dates(const morph_table *table, int column, morph_date *dates) {
    const int days = morph_table_find(table, "date");
    bool fits[ORDERS] = {true, true, true};
    char joined[DATE_SIZE];
    for (int64_t row = 0; row < table->rows; row++) {
        const char *text = text_of(table, row, column, days, joined), *cause = narrow(text, fits);
        if (cause)
            return bad_date(table, row, column, text, cause);
    }
    for (int64_t row = 0; row < table->rows; row++) {
        const char *text = text_of(table, row, column, days, joined);
        spelling date;
        read_spelling(text, &date);
        dates[row] = (morph_date){NAN, date.zone};
        for (int order = 0; order < ORDERS; order++) {
            const double seconds = fits[order] || is_plain(&date) ? in_order(&date, order) : NAN;
            if (fabs(seconds - dates[row].seconds) > 0)
                return bad_date(table, row, column, text,
                                "reads two ways, and no other row tells the day from the month");
            dates[row].seconds = isnan(seconds) ? dates[row].seconds : seconds;
        }
    }
    return NULL;
}
