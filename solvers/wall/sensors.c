/* Sensor readings beside the model, with the uncertainties of Berger et al. (2019), section 5.3. */
#include "libmorph/core/quantity.h"
#include "libmorph/result/csv.h"
#include "solvers/wall/wall_private.h"

#include <stdlib.h>

enum { TIME, DEPTH, TEMPERATURE, HUMIDITY, POSITION, COLUMNS };

static int compare_readings(const void *a, const void *b) {
    const wall_reading *first = a, *second = b;
    if (first->time != second->time)
        return first->time < second->time ? -1 : 1;
    return (first->x > second->x) - (first->x < second->x);
}

static morph_error *read_readings(wall_model *wall, const morph_setting *setting,
                                  double position_uncertainty, wall_sensors *sensors,
                                  morph_result *summary) {
    morph_case *input = &wall->input;
    const char *const names[COLUMNS + 1] = {"time", "x", "temperature", "relative_humidity",
                                            "position_uncertainty"};
    const morph_measure depth = {"m", 0, morph_mesh_length(&wall->mesh) * (1 + 1e-12)};
    const morph_measure measures[COLUMNS] = {MORPH_NOT_NEGATIVE("s"), depth, WALL_TEMPERATURE,
                                             MORPH_FRACTION, depth};
    double *column[COLUMNS] = {0};
    const char *path = NULL;
    morph_table table;
    morph_error *error = morph_case_path(input, setting, setting->value, &path);
    if (!error)
        error = morph_table_read(path, &input->pool, &table);
    for (int i = 0; !error && i < COLUMNS; i++)
        morph_wall_adopt_column(&table, names[i]);
    for (int i = 0; !error && i < COLUMNS; i++)
        if (i <= TEMPERATURE || morph_table_find(&table, names[i]) >= 0)
            error = morph_column_read(input, &table, names[i], measures[i], i > DEPTH, &column[i]);
    if (error)
        return error;
    morph_wall_note_spare_columns(&table, names, summary);
    sensors->reading = MORPH_NEW(&input->pool, wall_reading, table.rows);
    if (!sensors->reading)
        return morph_pool_check(&input->pool);
    for (int64_t row = 0; row < table.rows; row++)
        sensors->reading[row] = (wall_reading){
            column[TIME][row], column[DEPTH][row], column[TEMPERATURE][row],
            column[HUMIDITY] ? column[HUMIDITY][row] : NAN,
            column[POSITION] && !isnan(column[POSITION][row]) ? column[POSITION][row]
                                                              : position_uncertainty};
    qsort(sensors->reading, (size_t)table.rows, sizeof *sensors->reading, compare_readings);
    sensors->times = (morph_list){(int)table.rows, column[TIME]};
    return NULL;
}

/* The defaults are those of the paper's sensors. */
void morph_wall_read_sensors(wall_model *wall, wall_sensors *sensors, morph_result *summary) {
    morph_section *section = morph_case_section(&wall->input, "sensors");
    if (!section->settings)
        return;
    sensors->temperature_uncertainty = morph_case_number(
        section, "temperature_uncertainty", (morph_measure){MORPH_UNIT_DIFFERENCE, 0, 50}, 0.3);
    sensors->humidity_uncertainty =
        morph_case_number(section, "humidity_uncertainty", MORPH_FRACTION, 0.018);
    const double position =
        morph_case_number(section, "position_uncertainty", MORPH_NOT_NEGATIVE("m"), 0.005);
    morph_case_text(section, "file");
    if (!morph_case_failed(&wall->input))
        morph_case_blame(
            section, "file",
            read_readings(wall, morph_case_find(section, "file"), position, sensors, summary));
}

static void tally(wall_agreement *agreement, double model, double measured, double uncertainty,
                  morph_csv *csv) {
    if (!isnan(measured)) {
        agreement->count++;
        agreement->inside += fabs(model - measured) <= uncertainty;
        agreement->squares += (model - measured) * (model - measured);
    }
    const double cells[] = {model, measured, measured - uncertainty, measured + uncertainty};
    for (int i = 0; csv->file && i < 4; i++)
        morph_csv_number(csv, cells[i]);
}

static void compare(const wall_model *wall, const wall_reading *reading, wall_sensors *sensors,
                    morph_csv *csv) {
    const wall_sample sample = morph_wall_sample(wall, reading->x);
    const double temperature = reading->temperature, error = sensors->temperature_uncertainty;
    const double saturation = morph_saturation_pressure(temperature);
    const double shift = (morph_saturation_pressure(temperature + error) -
                          morph_saturation_pressure(temperature - error)) /
                         2;
    const double pressure_error =
        saturation * sensors->humidity_uncertainty + reading->humidity * shift;
    if (csv->file) {
        morph_csv_number(csv, reading->time);
        morph_csv_number(csv, reading->x);
    }
    tally(&sensors->temperature, sample.point.value[HEAT], temperature,
          hypot(error, sample.temperature_gradient * reading->position_uncertainty), csv);
    tally(&sensors->vapour_pressure, sample.point.vapour_pressure, reading->humidity * saturation,
          hypot(pressure_error, sample.vapour_pressure_gradient * reading->position_uncertainty),
          csv);
    if (csv->file)
        morph_csv_end_row(csv);
}

void morph_wall_compare(const wall_model *wall, double time, wall_sensors *sensors, FILE *file) {
    static const char *const header[] = {"time",
                                         "x",
                                         "temperature",
                                         "measured_temperature",
                                         "temperature_low",
                                         "temperature_high",
                                         "vapour_pressure",
                                         "measured_vapour_pressure",
                                         "vapour_pressure_low",
                                         "vapour_pressure_high",
                                         NULL};
    morph_csv csv = {.file = file};
    if (file && time == 0)
        morph_csv_header(&csv, header);
    while (sensors->next < sensors->times.count &&
           sensors->reading[sensors->next].time <= time + 1e-10 * wall->schedule.duration)
        compare(wall, &sensors->reading[sensors->next++], sensors, &csv);
}

static void summarize(const wall_agreement *agreement, const char *name, const char *unit,
                      morph_result *summary) {
    if (agreement->count == 0)
        return;
    char key[64];
    snprintf(key, sizeof key, "sensors.%s.rms_difference", name);
    morph_result_number(summary, key, sqrt(agreement->squares / agreement->count), unit);
    snprintf(key, sizeof key, "sensors.%s.within_uncertainty", name);
    morph_result_number(summary, key, (double)agreement->inside / agreement->count, "1");
}

void morph_wall_summarize_sensors(const wall_sensors *sensors, morph_result *summary) {
    summarize(&sensors->temperature, "temperature", "K", summary);
    summarize(&sensors->vapour_pressure, "vapour_pressure", "Pa", summary);
    if (sensors->next < sensors->times.count)
        morph_result_warn(summary, "%d sensor readings come after the end of the run",
                          sensors->times.count - sensors->next);
}
