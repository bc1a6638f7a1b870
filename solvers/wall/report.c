/* The tables and the summary of a run. */
#include "libmorph/result/csv.h"
#include "solvers/engines/slab/constants_internal.h"
#include "solvers/wall/wall_private.h"

static const char *const physical_header[] = {"time",
                                              "x",
                                              "temperature",
                                              "relative_humidity",
                                              "water_content",
                                              "vapour_pressure",
                                              "air_pressure",
                                              "heat_flux",
                                              "moisture_flux",
                                              "air_velocity",
                                              NULL};
static const char *const dimensionless_header[] = {"time", "x", "u", "v", "w", NULL};
static const char *const history_header[] = {"time",
                                             "water",
                                             "moisture_inflow_left",
                                             "moisture_inflow_right",
                                             "energy_inflow_left",
                                             "energy_inflow_right",
                                             "water_balance",
                                             "energy_balance",
                                             NULL};

static double content_of(const wall_model *wall, int field) {
    double sum = 0;
    for (int node = 0; node < wall->mesh.nodes; node++)
        sum += wall->storage[node][field];
    return sum;
}

static void write_header(FILE *file, const char *const *names) {
    if (file)
        morph_csv_header(&(morph_csv){.file = file}, names);
}

void morph_wall_start_report(const wall_model *wall, wall_report *report) {
    const char *const *header = wall->medium->physical ? physical_header : dimensionless_header;
    write_header(report->run->probes, header);
    write_header(report->run->profiles, header);
    write_header(report->run->history, history_header);
    for (int field = 0; field < FIELDS; field++)
        report->audit[field].initial = content_of(wall, field);
    report->coldest = INFINITY;
    report->saturated_at = NAN;
    morph_wall_watch(wall, 0, report);
}

void morph_wall_watch(const wall_model *wall, double time, wall_report *report) {
    for (int node = 0; node < wall->mesh.nodes; node++) {
        const double *value = wall->value[node];
        report->most_humid = fmax(report->most_humid, value[MOISTURE]);
        report->coldest = fmin(report->coldest, value[HEAT]);
        if (value[MOISTURE] > 1 && isnan(report->saturated_at)) {
            report->saturated_at = time;
            report->saturated_x = wall->mesh.x[node];
        }
    }
}

static void write_fields(const wall_model *wall, double time, morph_list depths, FILE *file) {
    morph_csv csv = {.file = file};
    for (int i = 0; file && i < depths.count; i++) {
        const double x = depths.value[i];
        const wall_sample sample = morph_wall_sample(wall, x);
        const double *value = sample.point.value;
        const double plain[] = {time, x, value[MOISTURE], value[HEAT], value[AIR]};
        const double physical[] = {time,
                                   x,
                                   value[HEAT],
                                   fmin(value[MOISTURE], 1),
                                   sample.point.water,
                                   sample.point.vapour_pressure,
                                   value[AIR],
                                   sample.conduction,
                                   sample.moisture_flux,
                                   sample.air_velocity};
        if (wall->medium->physical)
            morph_csv_row(&csv, physical, sizeof physical / sizeof *physical);
        else
            morph_csv_row(&csv, plain, sizeof plain / sizeof *plain);
    }
}

/* In a wall at rest, the errors are measured against a small change throughout it. */
static double audit(const wall_model *wall, int field, wall_report *report) {
    const double small_change[FIELDS] = {1e-3, 1e3, 1e-4};
    const double inflow[] = {wall->total_inflow[0][field], wall->total_inflow[1][field]};
    return morph_audit_update(&report->audit[field], content_of(wall, field), inflow,
                              small_change[field] * morph_mesh_length(&wall->mesh));
}

void morph_wall_write(const wall_model *wall, const morph_stop *stop, wall_report *report) {
    const morph_slab_run *run = report->run;
    double balance[FIELDS];
    for (int field = 0; field < FIELDS; field++)
        balance[field] = audit(wall, field, report);
    for (int cell = 0; stop->time > 0 && cell < wall->mesh.nodes - 1; cell++)
        morph_front_note(&report->front,
                         wall->value[cell + 1][MOISTURE] - wall->value[cell][MOISTURE], stop->time,
                         wall->mesh.x[cell]);
    if (stop->purposes & MORPH_AT_PROFILE)
        write_fields(wall, stop->time, (morph_list){wall->mesh.nodes, wall->mesh.x}, run->profiles);
    if (!(stop->purposes & MORPH_AT_PROBES))
        return;
    write_fields(wall, stop->time, report->depths, run->probes);
    const double row[] = {stop->time,
                          content_of(wall, MOISTURE),
                          wall->inflow[0][MOISTURE],
                          wall->inflow[1][MOISTURE],
                          wall->inflow[0][HEAT],
                          wall->inflow[1][HEAT],
                          balance[MOISTURE],
                          balance[HEAT]};
    if (run->history)
        morph_csv_row(&(morph_csv){.file = run->history}, row, sizeof row / sizeof *row);
}

static void summarize_surface(const wall_model *wall, int side, morph_result *summary) {
    const char *const names[LEDGERS] = {"water_in", "energy_in", "air_in", "rain", "runoff"};
    for (int ledger = 0; ledger < LEDGERS; ledger++) {
        char key[32];
        snprintf(key, sizeof key, "%s.%s", side ? "right" : "left", names[ledger]);
        morph_result_number(summary, key, wall->total_inflow[side][ledger],
                            ledger == HEAT ? "J/m^2" : "kg/m^2");
    }
}

static void warn(const wall_model *wall, const wall_report *report, morph_result *summary) {
    if (!isnan(report->saturated_at))
        morph_result_warn(summary,
                          "the wall saturates at x = %g m after %g s; water beyond the sorption "
                          "curve is held in the pores, and runs off a surface",
                          report->saturated_x, report->saturated_at);
    if (report->coldest < MORPH_ZERO_CELSIUS - 0.01)
        morph_result_note(summary,
                          "the wall goes below 0 degC, and its water is taken not to freeze");
    morph_front_warn(&report->front, "relative humidity", summary);
    morph_audit_warn(&report->audit[MOISTURE], "water", summary);
    morph_audit_warn(&report->audit[HEAT], "energy", summary);
    for (int node = 0; node < wall->mesh.nodes; node++) {
        const double porosity = wall->material[wall->mesh.layer[node]].porosity;
        if (wall->value[node][MOISTURE] > 1 &&
            wall->point[node].water > 1000 * (porosity > 0 ? porosity * 1.01 : 1)) {
            morph_result_warn(summary,
                              "at x = %g m more water has condensed than the pores hold; in a real "
                              "wall it would drain or spread",
                              wall->mesh.x[node]);
            return;
        }
    }
}

void morph_wall_summarize(const wall_model *wall, const wall_report *report,
                          morph_result *summary) {
    morph_result_number(summary, "duration", wall->schedule.duration,
                        wall->medium->physical ? "s" : "1");
    morph_result_integer(summary, "cells", wall->mesh.nodes - 1);
    morph_result_integer(summary, "steps", wall->steps);
    morph_result_integer(summary, "evaluations", wall->evaluations);
    if (!wall->medium->physical)
        return;
    morph_result_number(summary, "thickness", morph_mesh_length(&wall->mesh), "m");
    morph_result_number(summary, "water.initial", report->audit[MOISTURE].initial, "kg/m^2");
    morph_result_number(summary, "water.final", content_of(wall, MOISTURE), "kg/m^2");
    morph_result_number(summary, "max_relative_humidity", fmin(report->most_humid, 1), "1");
    morph_result_number(summary, "min_temperature", report->coldest, "K");
    summarize_surface(wall, 0, summary);
    summarize_surface(wall, 1, summary);
    const char *const keys[FIELDS] = {"balance.water", "balance.energy", "balance.air"};
    for (int field = 0; field < FIELDS && field < wall->fields; field++)
        morph_result_number(summary, keys[field], morph_audit_error(&report->audit[field]), "1");
    warn(wall, report, summary);
}
