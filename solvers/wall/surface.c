/* The sections [left] and [right], and the climate tables that they name. */
#include "libmorph/core/quantity.h"
#include "libmorph/text/file.h"
#include "solvers/wall/wall_private.h"

/* Each is a key of the section, or else a column of the climate. */
static const struct {
    const char *name;
    morph_measure measure;
} quantities[CLIMATE_SERIES] = {
    [CLIMATE_HUMIDITY] = {"relative_humidity", {"1", 0, 1}},
    [CLIMATE_VAPOUR_PRESSURE] = {"vapour_pressure", {"Pa", 0, 5e4}},
    [CLIMATE_TEMPERATURE] = {"temperature", {"K", 150, 500}},
    [CLIMATE_AIR_PRESSURE] = {"air_pressure", {"Pa", -5e3, 5e3}},
    [CLIMATE_RAIN] = {"rain", {MORPH_UNIT_RAIN, 0, 0.05}},
    [CLIMATE_SOLAR] = {"solar", {"W/m^2", 0, 1e4}},
    [CLIMATE_RADIANT_TEMPERATURE] = {"radiant_temperature", {"K", 150, 500}},
};

/* A side's climate, while it is read. */
typedef struct {
    const char *path;
    char *table; /* the text of a CSV file */
    morph_lookup *series[CLIMATE_SERIES];
} climate;

static morph_error *read_columns(morph_section *section, climate *from, morph_result *summary) {
    morph_case *input = section->owner;
    morph_table table;
    morph_error *error = morph_table_parse(from->table, from->path, &input->pool, &table);
    if (error)
        return error;
    morph_wall_adopt_column(&table, "time");
    if (!morph_case_find(section, "temperature"))
        morph_wall_adopt_column(&table, "temperature");
    if (!morph_case_find(section, "relative_humidity") &&
        !morph_case_find(section, "vapour_pressure") &&
        morph_table_find(&table, "vapour_pressure") < 0)
        morph_wall_adopt_column(&table, "relative_humidity");
    const char *known[CLIMATE_SERIES + 2] = {[CLIMATE_SERIES] = "time"};
    for (int i = 0; !error && i < CLIMATE_SERIES; i++) {
        known[i] = quantities[i].name;
        bool present = morph_table_find(&table, known[i]) >= 0;
        for (int column = 0; column < table.columns; column++)
            present |= morph_text_resembles(table.column[column].name, known[i]);
        if (!present)
            continue;
        from->series[i] = morph_lookup_create(input, table.name, morph_of_time, 0);
        error = from->series[i] ? morph_lookup_read(&table, known[i], quantities[i].measure,
                                                    &morph_of_time->name, from->series[i])
                                : morph_pool_check(&input->pool);
    }
    if (!error)
        morph_wall_note_spare_columns(&table, known, summary);
    return error;
}

/* The last point of one round is the first of the next. */
static morph_lookup *repeated(const morph_lookup *series, int rounds) {
    const int intervals = series->axis[0].count - 1;
    const double *time = series->axis[0].knot;
    morph_lookup *longer =
        morph_lookup_create(series->owner, series->label, morph_of_time, rounds * intervals + 1);
    for (int i = 0; longer && i <= rounds * intervals; i++) {
        const int round = i > 0 ? (i - 1) / intervals : 0, point = i - round * intervals;
        longer->axis[0].knot[i] = time[point] + round * (time[intervals] - time[0]);
        longer->value[i] = series->value[point];
    }
    return longer;
}

static void open_climate(morph_section *section, climate *from, morph_result *summary) {
    const morph_setting *setting = morph_case_find(section, "climate");
    if (!setting)
        return;
    char *text = NULL;
    morph_error *error = morph_case_path(section->owner, setting, setting->value, &from->path);
    if (!error)
        error = morph_text_read(from->path, &section->owner->pool, &text);
    if (!error && morph_wall_is_weather_file(text))
        error = morph_wall_read_weather(section, from->path, text, from->series, summary);
    else if (!error)
        from->table = text;
    morph_case_blame(section, "climate", error);
}

static void finish_climate(morph_section *section, climate *from, morph_result *summary) {
    if (!morph_case_find(section, "climate"))
        return;
    const int rounds = morph_case_integer(section, "repeat", 1, 100, 1);
    if (from->table)
        morph_case_blame(section, "climate", read_columns(section, from, summary));
    for (int i = 0; i < CLIMATE_SERIES; i++)
        from->series[i] = from->series[i] && !morph_case_failed(section->owner)
                              ? repeated(from->series[i], rounds)
                              : NULL;
}

static bool is_given(morph_section *section, morph_lookup *const *series, int quantity) {
    return morph_case_find(section, quantities[quantity].name) || series[quantity];
}

static morph_law law_of(morph_section *section, morph_lookup *const *series, int quantity,
                        double fallback) {
    const char *key = quantities[quantity].name;
    const morph_measure measure = quantities[quantity].measure;
    if (morph_case_find(section, key) || !series[quantity])
        return morph_case_law(section, key, morph_of_time, measure, fallback);
    const morph_law_source source = morph_law_source_of(section, "climate", morph_of_time, measure);
    return morph_law_of_lookup(&source, series[quantity]);
}

static void read_humidity(morph_section *section, morph_lookup *const *series,
                          wall_surface *surface) {
    const bool key = morph_case_find(section, "vapour_pressure");
    if (key && morph_case_find(section, "relative_humidity"))
        morph_case_fault(section, "vapour_pressure", "relative_humidity says the same; keep one");
    surface->by_vapour_pressure =
        key || (series[CLIMATE_VAPOUR_PRESSURE] && !is_given(section, series, CLIMATE_HUMIDITY));
    surface->ambient[MOISTURE] = law_of(
        section, series, surface->by_vapour_pressure ? CLIMATE_VAPOUR_PRESSURE : CLIMATE_HUMIDITY,
        MORPH_REQUIRED);
}

static void read_exchange(morph_section *section, morph_lookup *const *series,
                          wall_surface *surface) {
    surface->heat_transfer = morph_case_law(section, "heat_transfer", morph_of_time,
                                            MORPH_NOT_NEGATIVE("W/(m^2 K)"), MORPH_REQUIRED);
    surface->vapour_transfer = morph_case_law(section, "vapour_transfer", morph_of_time,
                                              (morph_measure){"s/m", 0, 1}, MORPH_REQUIRED);
    surface->heat_source =
        morph_case_law(section, "heat_flux", morph_of_time, MORPH_ANY("W/m^2"), 0);
    surface->rain = law_of(section, series, CLIMATE_RAIN, 0);
    surface->solar = law_of(section, series, CLIMATE_SOLAR, 0);
    surface->absorptance =
        morph_case_number(section, "absorptance", MORPH_FRACTION,
                          is_given(section, series, CLIMATE_SOLAR) ? MORPH_REQUIRED : 0);
    surface->has_radiant_temperature = is_given(section, series, CLIMATE_RADIANT_TEMPERATURE);
    surface->radiant_temperature = law_of(section, series, CLIMATE_RADIANT_TEMPERATURE, 0);
    surface->emissivity = morph_case_number(section, "emissivity", MORPH_FRACTION,
                                            surface->has_radiant_temperature ? MORPH_REQUIRED : 0);
}

static void read_surface(morph_section *section, morph_lookup *const *series, bool with_air,
                         wall_surface *surface, morph_result *summary) {
    surface->ambient[HEAT] = law_of(section, series, CLIMATE_TEMPERATURE, MORPH_REQUIRED);
    read_humidity(section, series, surface);
    surface->ambient[AIR] = law_of(section, series, CLIMATE_AIR_PRESSURE, 0);
    if (!with_air && is_given(section, series, CLIMATE_AIR_PRESSURE))
        morph_result_warn(summary, "the air pressure has no effect, since no material has an "
                                   "air_permeability");
    if (surface->type == CONVECTIVE)
        read_exchange(section, series, surface);
}

/* Weather files come first, since they set the calendar for every table with dates. */
void morph_wall_read_surfaces(wall_model *wall, morph_result *summary) {
    static const char *const types[] = {"convective", "fixed", "sealed", NULL};
    morph_section *section[2];
    climate climates[2] = {0};
    for (int side = 0; side < 2; side++) {
        section[side] = morph_case_section(&wall->input, side ? "right" : "left");
        wall->surface[side].type =
            (wall_surface_type)morph_case_choice(section[side], "type", types);
        if (wall->surface[side].type != SEALED)
            open_climate(section[side], &climates[side], summary);
    }
    for (int side = 0; side < 2; side++)
        if (wall->surface[side].type != SEALED) {
            finish_climate(section[side], &climates[side], summary);
            read_surface(section[side], climates[side].series, wall->fields > AIR,
                         &wall->surface[side], summary);
        }
}
