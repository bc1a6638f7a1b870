/* The tables and the summary of a run. */
#include "libmorph/result/csv.h"
#include "solvers/pyrolysis/body_private.h"

/* The extents of reaction that bound the pyrolysis zone (Scandelli 2022, section 3.3). */
static const double char_extent = 0.98, virgin_extent = 0.02;

typedef struct {
    double mass, energy, element[ELEMENTS];
} contents;

static contents contents_of(const body_model *body, const double *state, const double *storage) {
    const int width = body->at.width;
    contents sum = {0};
    double species[MOST_SPECIES] = {0};
    for (int node = 0; node < body->mesh.nodes; node++)
        sum.energy += storage[node * width + body->at.energy];
    for (int node = 0; node < body->porous_nodes; node++) {
        const body_point *p = &body->point[node];
        sum.mass += body->volume[node] * p->density + body->gas_mass[node];
        for (int k = 0; k < body->gas.species; k++) {
            species[k] += body->gas_mass[node] * p->fraction[k];
            for (int r = 0; r < body->solid.reactions; r++)
                species[k] += body->volume[node] * state[node * width + body->at.unreacted + r] *
                              body->solid.reaction[r].density * body->solid.reaction[r].yield[k];
        }
    }
    morph_gas_elements(&body->gas, species, sum.element);
    return sum;
}

/* The deepest place where the reactions have gone this far; the surface if there is none. */
static double front_at(const body_model *body, double extent) {
    const body_point *p = body->point;
    int node = body->porous_nodes - 1;
    while (node >= 0 && p[node].extent < extent)
        node--;
    if (node < 0 || node == body->porous_nodes - 1)
        return body->depth[node < 0 ? 0 : node];
    const double part = (p[node].extent - extent) / (p[node].extent - p[node + 1].extent);
    return body->depth[node] + part * (body->depth[node + 1] - body->depth[node]);
}

static double shrinkage_of(const body_model *body, const morph_stepper *stepper) {
    return body->at.shrinkage >= 0 ? stepper->state[body->at.shrinkage] : 0;
}

enum { TEMPERATURE = 2, DENSITY, EXTENT, PRESSURE, GAS_FLUX, GAS_TEMPERATURE, FRACTION };

void morph_body_start_report(const body_model *body, const morph_stepper *stepper,
                             const double *storage, body_report *report) {
    static const char *const fields[] = {"time",   "x",        "temperature", "density",
                                         "extent", "pressure", "gas_flux",    "gas_temperature",
                                         NULL};
    static const char *const history[] = {
        "time",         "surface_temperature", "heat_flux",  "blowing_rate", "ablation_rate",
        "recession",    "shrinkage",           "char_front", "virgin_front", "mass",
        "mass_balance", "energy_balance",      NULL};
    morph_gas_write_header(&body->gas, report->run->probes, fields, "fraction");
    morph_gas_write_header(&body->gas, report->run->profiles, fields, "fraction");
    morph_gas_write_header(&body->gas, report->run->history, history, "outflow");
    const contents initial = contents_of(body, stepper->state, storage);
    report->mass.initial = initial.mass;
    report->energy.initial = initial.energy;
    for (int e = 0; e < ELEMENTS; e++)
        report->element[e].initial = initial.element[e];
    morph_body_watch(body, report);
}

void morph_body_watch(const body_model *body, body_report *report) {
    for (int side = 0; side < 2; side++)
        report->hottest[side] = fmax(report->hottest[side], body->surface[side].state.temperature);
    for (int node = 0; node < body->porous_nodes; node++)
        report->highest_pressure = fmax(report->highest_pressure, body->point[node].pressure);
}

static double gas_flux_at(const body_model *body, int node) {
    if (node == 0)
        return body->surface[0].state.gas_flux;
    return node < body->porous_nodes - 1 ? (body->gas_flux[node - 1] + body->gas_flux[node]) / 2
                                         : 0;
}

/* Adds `weight` times the fields of a node. */
static void add_fields(const body_model *body, int node, double weight, double *row) {
    const body_point *p = &body->point[node];
    row[TEMPERATURE] += weight * p->temperature;
    row[DENSITY] += weight * p->density;
    row[EXTENT] += weight * p->extent;
    row[PRESSURE] += weight * p->pressure;
    row[GAS_FLUX] += weight * gas_flux_at(body, node);
    row[GAS_TEMPERATURE] += weight * p->gas_temperature;
    for (int k = 0; k < body->gas.species; k++)
        row[FRACTION + k] += weight * fmax(p->fraction[k], 0);
}

/* The depth 0 stays on the surface. A probe that the surface has passed reads nothing. */
static void write_probe(const body_model *body, double time, double x, FILE *file) {
    const int columns = FRACTION + body->gas.species;
    const double *depth = body->depth, place = x == 0 ? depth[0] : x;
    const int cell = morph_mesh_cell(depth, body->mesh.nodes, place);
    const double part = (place - depth[cell]) / (depth[cell + 1] - depth[cell]);
    double row[FRACTION + MOST_SPECIES] = {time, x};
    add_fields(body, cell, 1 - part, row);
    add_fields(body, cell + 1, part, row);
    int known = has_gas(&body->at) ? columns : PRESSURE;
    if (body->mesh.layer[cell] > 0) {
        row[DENSITY] = body->point[cell + 1].density;
        known = EXTENT;
    }
    for (int column = place < depth[0] ? TEMPERATURE : known; column < columns; column++)
        row[column] = NAN;
    morph_csv_row(&(morph_csv){.file = file}, row, columns);
}

/* In a body at rest, the errors are measured against a small change throughout it. */
static void audit(const body_model *body, const morph_stepper *stepper, const contents *now,
                  body_report *report, double *mass, double *energy) {
    const double *front = morph_stepper_ledgers(stepper, 0),
                 *back = morph_stepper_ledgers(stepper, 1);
    const double least_mass = 1e-4 * report->mass.initial;
    *mass = morph_audit_update(&report->mass, now->mass,
                               (const double[]){front[IN_GAS], front[IN_SOLID]}, least_mass);
    *energy =
        morph_audit_update(&report->energy, now->energy,
                           (const double[]){front[IN_ENERGY], back[IN_ENERGY]}, 1e7 * least_mass);
    for (int e = 0; body->gas.species && e < ELEMENTS; e++)
        morph_audit_update(&report->element[e], now->element[e],
                           (const double[]){front[IN_ELEMENT + e], 0}, report->mass.turnover);
}

void morph_body_write(const body_model *body, const morph_stepper *stepper, const double *storage,
                      const morph_stop *stop, body_report *report) {
    enum { MASS_BALANCE = 10, ENERGY_BALANCE, SPECIES };
    const morph_slab_run *run = report->run;
    const morph_ablation_state *surface = &body->surface[0].state;
    const contents now = contents_of(body, stepper->state, storage);
    double row[SPECIES + MOST_SPECIES] = {stop->time,
                                          surface->temperature,
                                          body->surface[0].heat_flux,
                                          surface->gas_flux,
                                          surface->char_flux,
                                          body->depth[0],
                                          shrinkage_of(body, stepper),
                                          front_at(body, char_extent),
                                          front_at(body, virgin_extent),
                                          now.mass};
    audit(body, stepper, &now, report, &row[MASS_BALANCE], &row[ENERGY_BALANCE]);
    for (int k = 0; k < body->gas.species; k++)
        row[SPECIES + k] = surface->gas_flux * fmax(surface->mass_fraction[k], 0);
    for (int cell = 0; cell < body->porous_nodes - 1; cell++)
        morph_front_note(&report->front, body->point[cell].extent - body->point[cell + 1].extent,
                         stop->time, body->depth[cell]);
    if (run->profiles && stop->purposes & MORPH_AT_PROFILE)
        for (int node = 0; node < body->mesh.nodes; node++)
            write_probe(body, stop->time, body->depth[node], run->profiles);
    if (!(stop->purposes & MORPH_AT_PROBES))
        return;
    for (int i = 0; run->probes && i < report->depths.count; i++)
        write_probe(body, stop->time, report->depths.value[i], run->probes);
    if (run->history)
        morph_csv_row(&(morph_csv){.file = run->history}, row, SPECIES + body->gas.species);
}

static void summarize_balances(const body_model *body, const body_report *report,
                               morph_result *summary) {
    const morph_audit *worst = report->element;
    for (int e = 1; e < ELEMENTS; e++)
        if (report->element[e].worst > worst->worst)
            worst = &report->element[e];
    morph_result_number(summary, "balance.mass", morph_audit_error(&report->mass), "1");
    morph_result_number(summary, "balance.energy", morph_audit_error(&report->energy), "1");
    if (body->gas.species)
        morph_result_number(summary, "balance.elements", morph_audit_error(worst), "1");
    morph_audit_warn(&report->mass, "mass", summary);
    morph_audit_warn(&report->energy, "energy", summary);
    morph_audit_warn(worst, "the elements", summary);
}

void morph_body_summarize(const body_model *body, const morph_stepper *stepper,
                          const body_report *report, morph_result *summary) {
    const double *inflow = morph_stepper_ledgers(stepper, 0);
    morph_result_number(summary, "duration", stepper->time, "s");
    morph_result_integer(summary, "cells", body->mesh.nodes - 1);
    morph_result_integer(summary, "steps", stepper->steps);
    morph_result_integer(summary, "evaluations", stepper->newton.evaluations);
    morph_result_number(summary, "max_surface_temperature", report->hottest[0], "K");
    morph_result_number(summary, "max_back_temperature", report->hottest[1], "K");
    if (has_gas(&body->at))
        morph_result_number(summary, "max_pressure", report->highest_pressure, "Pa");
    morph_result_number(summary, "recession", body->depth[0], "m");
    morph_result_number(summary, "shrinkage", shrinkage_of(body, stepper), "m");
    morph_result_number(summary, "char_front", front_at(body, char_extent), "m");
    morph_result_number(summary, "virgin_front", front_at(body, virgin_extent), "m");
    morph_result_number(summary, "gas_released", -inflow[IN_GAS], "kg/m^2");
    morph_result_number(summary, "solid_ablated", -inflow[IN_SOLID], "kg/m^2");
    for (int k = 0; k < body->gas.species; k++)
        morph_result_member(summary, "species_released", body->gas.name[k], -inflow[IN_SPECIES + k],
                            "kg/m^2");
    summarize_balances(body, report, summary);
    morph_front_warn(&report->front, "extent of reaction", summary);
}
