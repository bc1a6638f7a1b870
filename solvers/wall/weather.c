/* EnergyPlus weather files (EPW), and the sun, sky and driving rain that they bring to a surface.
 */
#include "libmorph/core/quantity.h"
#include "libmorph/text/date_internal.h"
#include "libmorph/text/file.h"
#include "solvers/engines/slab/constants_internal.h"
#include "solvers/wall/wall_private.h"

#include <string.h>

static const double hour = 3600, degree = M_PI / 180, ground_reflectance = 0.2;

enum {
    MONTH,
    DAY,
    HOUR,
    DRY_BULB,
    HUMIDITY,
    SKY,
    GLOBAL,
    DIRECT,
    DIFFUSE,
    BEARING,
    WIND,
    PRECIPITATION,
    USED
};

enum { YEAR_COLUMN = 0, RAIN_PERIOD_COLUMN = 34, LEAP_YEAR = 2000, COMMON_YEAR = 2001 };

/* The format marks a missing value with a run of nines, which lies above `most`. */
static const struct {
    const char *name;
    int column;
    double least, most;
} fields[USED] = {
    {"month", 1, 1, 12},
    {"day", 2, 1, 31},
    {"hour", 3, 1, 24},
    {"dry bulb temperature", 6, -90, 70},
    {"relative humidity", 8, 0, 110},
    {"horizontal infrared radiation", 12, 1, 2000},
    {"global horizontal radiation", 13, 0, 2000},
    {"direct normal radiation", 14, 0, 2000},
    {"diffuse horizontal radiation", 15, 0, 2000},
    {"wind direction", 20, 0, 360},
    {"wind speed", 21, 0, 100},
    {"liquid precipitation depth", 33, 0, 900},
};

typedef struct {
    double latitude, longitude, time_zone; /* degrees north and east; hours ahead of UTC */
    double azimuth, tilt;                  /* radians from north by east, and from the horizontal */
    double driving_rain;                   /* s/m */
    bool oriented;
} site;

/* The first line that starts with `keyword`, which may be quoted; NULL if there is none. */
static char *line_of(const char *text, const char *keyword) {
    for (; text; text = strchr(text, '\n')) {
        text += strspn(text, " \t\n\"");
        if (strncasecmp(text, keyword, strlen(keyword)) == 0)
            return (char *)text;
    }
    return NULL;
}

bool morph_wall_is_weather_file(const char *text) {
    return line_of(line_of(text, "LOCATION"), "DATA PERIODS");
}

/* NaN if the cell is no number. */
static double number_in(const char *cell) {
    char plain[MORPH_PLAIN_NUMBER_SIZE];
    double value = NAN;
    morph_error *error = morph_parse_number(morph_text_plain_number(cell, plain), &value);
    value = error ? NAN : value;
    morph_error_free(error);
    return value;
}

/* Latitude, longitude, time zone and elevation follow the station's number. A town's name may hold
 * commas, and some programs add fields at the end. */
static morph_error *read_location(char *line, char separator, site *place) {
    enum { LATITUDE = 6, NUMBERS = 4, MOST_CELLS = 32 };
    const char *cell[MOST_CELLS];
    int count = 0;
    for (char *at = line; (at = strchr(at, '"'));)
        *at = ' ';
    for (int i = 0; line && i < MOST_CELLS; i++) {
        cell[i] = morph_text_trim(strsep(&line, (char[]){separator, '\0'}));
        count = *cell[i] ? i + 1 : count;
    }
    int first = count - NUMBERS < LATITUDE ? count - NUMBERS : LATITUDE;
    for (; first > 0 && first + NUMBERS < count; first++) {
        const bool whole = !strpbrk(cell[first], ".,");
        const bool station = strlen(cell[first]) > 3 || isnan(number_in(cell[first - 1]));
        if (!isnan(number_in(cell[first])) && !(whole && station))
            break;
    }
    if (first < 1)
        return morph_fail(MORPH_BAD_DATA, "LOCATION lacks latitude, longitude or time zone");
    static const char *const names[] = {"latitude", "longitude", "time zone"};
    double *const wanted[] = {&place->latitude, &place->longitude, &place->time_zone};
    const double limit[] = {90, 360, 24};
    for (int i = 0; i < 3; i++) {
        *wanted[i] = number_in(cell[first + i]);
        if (isnan(*wanted[i]) || (place->oriented && fabs(*wanted[i]) > limit[i]))
            return morph_fail(MORPH_BAD_DATA, "LOCATION: '%s' is no %s", cell[first + i], names[i]);
    }
    return NULL;
}

/* Puts headings in place of the last line of the preamble, so that the lines keep their numbers. */
static morph_error *read_rows(char *text, const char *path, morph_pool *pool, site *place,
                              morph_table *table) {
    enum { COLUMNS = 40 };
    char *location = line_of(text, "LOCATION"), *last = line_of(location, "DATA PERIODS");
    const char separator = location[strcspn(location, ",;\t")];
    if (!separator)
        return morph_fail(MORPH_BAD_DATA, "%s: its fields have no commas between them", path);
    const char *rows = last + strcspn(last, "\n");
    char headings[2 * COLUMNS] = "";
    for (int i = 0; i < 2 * COLUMNS - 1; i++)
        headings[i] = i % 2 ? separator : 'c';
    char *joined = MORPH_NEW(pool, char, (int64_t)(strlen(text) + sizeof headings));
    if (!joined)
        return morph_pool_check(pool);
    char *end = joined;
    for (const char *at = text; at < last; at++)
        if (*at == '\n')
            *end++ = '\n';
    stpcpy(stpcpy(end, headings), rows);
    location[strcspn(location, "\n")] = '\0';
    morph_error *error = morph_error_context(read_location(location, separator, place), "%s", path);
    if (!error)
        error = morph_table_parse(joined, path, pool, table);
    if (!error && (table->rows == 0 || table->columns != COLUMNS))
        return morph_fail(MORPH_BAD_DATA, "%s: no hourly rows follow DATA PERIODS", path);
    for (int f = 0; !error && f < USED; f++)
        table->column[fields[f].column].name = fields[f].name;
    return error;
}

/* The sky's radiation and the rain may be missing, and are then NaN. */
static morph_error *read_hour(const morph_table *table, int64_t row, int needed, double *value) {
    for (int f = 0; f < needed; f++) {
        morph_error *error = morph_table_number(table, row, fields[f].column, NULL, &value[f]);
        if (error)
            return error;
        if (value[f] >= fields[f].least && value[f] <= fields[f].most)
            continue;
        if (f != SKY && f != PRECIPITATION)
            return morph_fail(MORPH_BAD_DATA,
                              "%s: line %lld: the %s, '%s', is missing or impossible; fill it in",
                              table->name, (long long)morph_table_line(table, row), fields[f].name,
                              morph_table_text(table, row, fields[f].column));
        value[f] = NAN;
    }
    if (isnan(morph_date_of_day(LEAP_YEAR, (int)value[MONTH], (int)value[DAY])))
        return morph_fail(MORPH_BAD_DATA, "%s: line %lld: month %g has no day %g", table->name,
                          (long long)morph_table_line(table, row), value[MONTH], value[DAY]);
    return NULL;
}

/* Hours over which the row's rain was summed; 1 unless the file says otherwise. */
static int hours_of_rain(const morph_table *table, int64_t row) {
    const double hours = number_in(morph_table_text(table, row, RAIN_PERIOD_COLUMN));
    return hours > 1 && hours <= 24 && hours == floor(hours) ? (int)hours : 1;
}

/* What a sum over several hours adds to their own records falls evenly in those that have none. */
static void spread_rain(double (*hours)[USED], int64_t last, int period) {
    const int64_t first = last + 1 > period ? last + 1 - period : 0;
    double rest = hours[last][PRECIPITATION];
    int open = 0;
    hours[last][PRECIPITATION] = 0;
    for (int64_t row = first; row <= last; row++)
        if (hours[row][PRECIPITATION] > 0)
            rest -= hours[row][PRECIPITATION];
        else
            open++;
    for (int64_t row = first; row <= last; row++)
        if (!(hours[row][PRECIPITATION] > 0))
            hours[row][PRECIPITATION] = fmax(rest, 0) / open;
}

static int day_of_year(const double *value) {
    static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    return before[(int)value[MONTH] - 1] + (int)value[DAY];
}

/* 29 February has the number of 1 March. */
static bool follows(const double *earlier, const double *later) {
    const int days = (day_of_year(later) - day_of_year(earlier) + 365) % 365;
    if (earlier[HOUR] < 24)
        return days == 0 && later[HOUR] == earlier[HOUR] + 1;
    return later[HOUR] == 1 && days == (earlier[MONTH] == 2 && earlier[DAY] == 29 ? 0 : 1);
}

/* The cosine of the angle between the surface's normal and the sun in the middle of the hour, with
 * Cooper's declination and the usual three-term equation of time. */
static double incidence(const site *place, const double *value) {
    const double season = 2 * M_PI * (day_of_year(value) - 81) / 365;
    const double declination = 23.45 * degree * sin(season), latitude = place->latitude * degree;
    const double minutes_ahead = 9.87 * sin(2 * season) - 7.53 * cos(season) - 1.5 * sin(season);
    const double solar_time =
        value[HOUR] - 0.5 + place->longitude / 15 - place->time_zone + minutes_ahead / 60;
    const double hour_angle = 15 * degree * (solar_time - 12);
    const double meridian = cos(declination) * cos(hour_angle);
    const double east = -cos(declination) * sin(hour_angle);
    const double north = cos(latitude) * sin(declination) - sin(latitude) * meridian;
    const double up = sin(latitude) * sin(declination) + cos(latitude) * meridian;
    return sin(place->tilt) * (east * sin(place->azimuth) + north * cos(place->azimuth)) +
           cos(place->tilt) * up;
}

/* The sky is isotropic, and the ground is at the air's temperature. */
static void expose(const site *place, const double *value, double *climate) {
    const double sky_view = (1 + cos(place->tilt)) / 2;
    const double ground = morph_black_body(climate[CLIMATE_TEMPERATURE]);
    const double sky = isnan(value[SKY]) ? ground : value[SKY];
    const double onshore = value[WIND] * fmax(cos(value[BEARING] * degree - place->azimuth), 0);
    climate[CLIMATE_SOLAR] = value[DIRECT] * fmax(incidence(place, value), 0) +
                             value[DIFFUSE] * sky_view +
                             value[GLOBAL] * ground_reflectance * (1 - sky_view);
    climate[CLIMATE_RADIANT_TEMPERATURE] =
        pow((sky_view * sky + (1 - sky_view) * ground) / MORPH_STEFAN_BOLTZMANN, 0.25);
    climate[CLIMATE_RAIN] =
        (isnan(value[PRECIPITATION]) ? 0 : value[PRECIPITATION] / hour) *
        (fmax(cos(place->tilt), 0) + place->driving_rain * onshore * sin(place->tilt));
}

/* Row r ends hour r + 1. Temperature and humidity hold at that instant. The others are means over
 * the hour, so each knot takes half of the hours on its two sides, which keeps their sums. */
static void store_hour(const double *climate, int64_t row, int64_t rows, morph_lookup **series) {
    for (int i = 0; i < CLIMATE_SERIES; i++) {
        if (!series[i])
            continue;
        double *value = series[i]->value + row;
        series[i]->axis[0].knot[row + 1] = (double)(row + 1) * hour;
        const bool instant = i == CLIMATE_TEMPERATURE || i == CLIMATE_HUMIDITY;
        value[0] += row == 0 ? climate[i] : instant ? 0 : climate[i] / 2;
        value[1] = instant || row == rows - 1 ? climate[i] : climate[i] / 2;
    }
}

static morph_error *read_hours(const morph_table *table, const site *place, double (*hours)[USED]) {
    for (int64_t row = 0; row < table->rows; row++) {
        morph_error *error = read_hour(table, row, place->oriented ? USED : SKY, hours[row]);
        if (error)
            return error;
        if (row > 0 && !follows(hours[row - 1], hours[row]))
            return morph_fail(MORPH_BAD_DATA,
                              "%s: line %lld: time skips or runs backwards; give one row an hour",
                              table->name, (long long)morph_table_line(table, row));
        if (!isnan(hours[row][PRECIPITATION]))
            spread_rain(hours, row, hours_of_rain(table, row));
    }
    return NULL;
}

/* The months of a typical year come from different years, so a file of up to a year stands for
 * any. */
static void set_calendar(const morph_table *table, const site *place, double (*hours)[USED],
                         morph_calendar *calendar, morph_result *summary) {
    bool leap = false;
    for (int64_t row = 0; row < table->rows; row++)
        leap |= hours[row][MONTH] == 2 && hours[row][DAY] == 29;
    const double own = number_in(morph_table_text(table, 0, YEAR_COLUMN));
    const bool dated = table->rows > (int64_t)366 * 24 && own > 1000 && own < 1e4;
    const int year = dated ? (int)own : leap ? LEAP_YEAR : COMMON_YEAR;
    const double start = morph_date_of_day(year, (int)hours[0][MONTH], 1) +
                         (24 * (hours[0][DAY] - 1) + hours[0][HOUR] - 1) * hour;
    if (!calendar->weather)
        *calendar =
            (morph_calendar){start, place->time_zone * hour, table->name, dated ? 0 : 365 + leap};
    else if (calendar->year_days == 365 + leap && calendar->epoch != start)
        morph_result_warn(summary, "%s starts on another date than %s, but both start at time 0",
                          table->name, calendar->weather);
}

static void store_hours(const morph_table *table, const site *place, double (*hours)[USED],
                        morph_lookup **series, morph_result *summary) {
    double climate[CLIMATE_SERIES] = {0};
    int without_rain = 0, without_sky = 0, wet = 0;
    for (int64_t row = 0; row < table->rows; row++) {
        const double *value = hours[row];
        climate[CLIMATE_TEMPERATURE] = value[DRY_BULB] + MORPH_ZERO_CELSIUS;
        climate[CLIMATE_HUMIDITY] = fmin(value[HUMIDITY] / 100, 1);
        if (place->oriented)
            expose(place, value, climate);
        store_hour(climate, row, table->rows, series);
        without_rain += isnan(value[PRECIPITATION]);
        wet += value[PRECIPITATION] > 0;
        without_sky += isnan(value[SKY]);
    }
    if (wet == 0 && place->driving_rain > 0)
        morph_result_warn(summary, "%s: it never rains; many weather files leave the rain out",
                          table->name);
    else if (without_rain && wet)
        morph_result_warn(summary, "%s: %d hours have no record of rain and count as dry",
                          table->name, without_rain);
    if (without_sky)
        morph_result_warn(summary,
                          "%s: in %d hours with no infrared record the sky is taken to be "
                          "as warm as the air",
                          table->name, without_sky);
}

static void read_orientation(morph_section *section, site *place) {
    place->oriented = morph_case_find(section, "azimuth");
    if (!place->oriented)
        return;
    place->azimuth = degree * morph_case_number(section, "azimuth", (morph_measure){"deg", 0, 360},
                                                MORPH_REQUIRED);
    place->tilt = degree * morph_case_number(section, "tilt", (morph_measure){"deg", 0, 180}, 90);
    place->driving_rain =
        morph_case_number(section, "driving_rain", (morph_measure){"s/m", 0, 1}, MORPH_REQUIRED);
}

morph_error *morph_wall_read_weather(morph_section *section, const char *path, char *text,
                                     morph_lookup **series, morph_result *summary) {
    morph_case *input = section->owner;
    site place = {0};
    morph_table table = {0};
    read_orientation(section, &place);
    morph_error *error = read_rows(text, path, &input->pool, &place, &table);
    if (error)
        return error;
    const int wanted[] = {CLIMATE_TEMPERATURE, CLIMATE_HUMIDITY, CLIMATE_SOLAR, CLIMATE_RAIN,
                          CLIMATE_RADIANT_TEMPERATURE};
    for (int i = 0; i < (place.oriented ? 5 : 2); i++)
        series[wanted[i]] = morph_lookup_create(input, path, morph_of_time, (int)table.rows + 1);
    if (!place.oriented)
        morph_result_warn(summary, "[%s] has no azimuth, so it gets no sun, sky or rain from %s",
                          section->kind, path);
    double(*hours)[USED] = morph_pool_allocate(&input->pool, table.rows, sizeof *hours);
    if (!hours)
        return morph_pool_check(&input->pool);
    error = read_hours(&table, &place, hours);
    if (error)
        return error;
    set_calendar(&table, &place, hours, &input->calendar, summary);
    store_hours(&table, &place, hours, series, summary);
    return NULL;
}
