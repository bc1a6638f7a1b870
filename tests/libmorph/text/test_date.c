#include "libmorph/text/date_internal.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

static morph_pool pool;

static morph_error *read_dates(const char *first, const char *second, morph_date dates[2]) {
    morph_table table;
    morph_pool_release(&pool);
    char *text = morph_pool_format(&pool, "time;v\n%s;1\n%s;2\n", first, second);
    REQUIRE_OK(morph_table_parse(text, "t.csv", &pool, &table));
    CHECK(morph_table_holds_dates(&table, 0));
    return morph_table_dates(&table, 0, dates);
}

/* The second date, on a day after the twelfth, tells the order of the first. */
TEST(dates_read_back_in_every_form_that_the_c_library_writes) {
    const char *const forms[] = {"%Y-%m-%dT%H:%M:%SZ",        "%Y/%m/%d %H:%M:%S",
                                 "%d.%m.%Y %H:%M:%S",         "%d.%m.%y %H:%M:%S",
                                 "%d/%m/%Y %H:%M:%S",         "%-m/%-d/%Y %-I:%M:%S %p",
                                 "%m/%d/%y %I:%M:%S\u202f%P", "%d-%m-%Y %H:%M:%S,000",
                                 "%d-%b-%y %H:%M:%S UTC",     "%B %-d, %Y, %H:%M:%S"};
    for (int i = 0; i < 500; i++) {
        const time_t moments[2] = {test_integer(0, 2000000000), 1711454400};
        char text[2][64];
        for (int k = 0; k < 2; k++)
            strftime(text[k], sizeof text[k], forms[i % 10], gmtime(&moments[k]));
        morph_date dates[2];
        REQUIRE_OK(read_dates(text[0], text[1], dates));
        CHECK_EQUAL(dates[0].seconds, moments[0]);
    }
}

TEST(zones_fractions_and_the_end_of_a_day_are_read) {
    morph_date dates[2];
    REQUIRE_OK(read_dates("1970-01-01T24:00+01:00", "1970-01-01 00:00:01.25 -0530", dates));
    CHECK(dates[0].seconds == 86400 && dates[0].zone == 3600);
    CHECK(dates[1].seconds == 1.25 && dates[1].zone == -19800);
    REQUIRE_OK(read_dates("1/1/1970 12:30 AM", "1/1/1970 12 PM", dates));
    CHECK(dates[0].seconds == 1800 && dates[1].seconds == 43200 && isnan(dates[1].zone));
}

TEST(a_date_that_is_impossible_or_reads_two_ways_is_refused) {
    const char *const cases[][3] = {{"2024-02-29", "2024-02-31", "line 3: column 'time'"},
                                    {"2023-02-28", "2023-02-29", "not a day of the calendar"},
                                    {"30.04.2024", "31.04.2024", "not a day of the calendar"},
                                    {"1/2/2024", "1/3/2024", "reads two ways"},
                                    {"24/02/28", "24/02/29", "reads two ways"},
                                    {"13/2/2024", "2/14/2024", "another order"},
                                    {"2024-01-01", "2024-01-01 13:00 PM", "not a date"},
                                    {"2024-01-01", "2024-01-01 24:01", "not a date"},
                                    {"12:00", "13:00", "not a date"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CHECK_FAILS(read_dates(cases[i][0], cases[i][1], (morph_date[2]){0}), cases[i][2]);
}
