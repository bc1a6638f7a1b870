/* The sections [front] and [back]. */
#include "solvers/engines/slab/constants_internal.h"
#include "solvers/pyrolysis/body_private.h"

static const morph_variable of_wall[] = {{"Bg", "gas_rate", {"1", 0, INFINITY}, false},
                                         {"T", "temperature", {"K", 0, INFINITY}, false},
                                         {"p", "pressure", {"Pa", 1e-300, INFINITY}, true},
                                         {0}};

static double pressure_of(void *context, double time) {
    return morph_law_at(&((const described_surroundings *)context)->pressure, &time);
}

static double temperature_of(void *context, double time) {
    return morph_law_at(&((const described_surroundings *)context)->temperature, &time);
}

/* The energy and mass balances of a boundary layer in equilibrium, with equal transfer
 * coefficients for heat and mass. Blowing lowers the coefficient by z / (exp(z) - 1). Gas beyond
 * `blow_off` passes without reacting. */
static morph_ablation_response boundary_layer(const described_surroundings *s,
                                              const morph_ablation_state *wall) {
    const double unblown = morph_law_at(&s->mass_transfer, &wall->time);
    const double gas = fmax(wall->gas_flux, 0);
    const double z = 2 * s->blowing_correction * (gas + fmax(wall->char_flux, 0)) / unblown;
    if (!(unblown > 0 && z < 500))
        return (morph_ablation_response){0};
    const double transfer = z > 0 ? unblown * z / expm1(z) : unblown;
    const double arguments[] = {fmin(gas / transfer, s->blow_off), wall->temperature,
                                wall->pressure};
    const double enthalpy = morph_law_at(&s->wall_enthalpy, arguments);
    return (morph_ablation_response){
        .heat_flux = transfer * (morph_law_at(&s->recovery_enthalpy, &wall->time) - enthalpy) +
                     transfer * arguments[0] * (wall->gas_enthalpy - enthalpy) +
                     wall->char_flux * (wall->solid_enthalpy - enthalpy),
        .char_flux = transfer * morph_law_at(&s->char_rate, arguments)};
}

static morph_ablation_response respond(void *context, const morph_ablation_state *wall) {
    const described_surroundings *s = context;
    const double *time = &wall->time;
    morph_ablation_response response =
        s->has_boundary_layer ? boundary_layer(s, wall) : (morph_ablation_response){0};
    response.heat_flux += morph_law_at(&s->heat_flux, time) +
                          morph_law_at(&s->heat_transfer, time) *
                              (morph_law_at(&s->gas_temperature, time) - wall->temperature);
    if (s->radiates)
        response.heat_flux +=
            wall->emissivity * (morph_law_at(&s->incident_radiation, time) +
                                morph_black_body(morph_law_at(&s->radiant_temperature, time)) -
                                morph_black_body(wall->temperature));
    return response;
}

static morph_law of_time(morph_section *section, const char *key, morph_measure measure,
                         double fallback) {
    return morph_case_law(section, key, morph_of_time, measure, fallback);
}

static void read_boundary_layer(morph_section *section, described_surroundings *s) {
    s->mass_transfer = of_time(section, "mass_transfer", MORPH_NOT_NEGATIVE("kg/(m^2 s)"), 0);
    s->recovery_enthalpy = of_time(section, "recovery_enthalpy", MORPH_ANY("J/kg"), MORPH_REQUIRED);
    s->wall_enthalpy =
        morph_case_law(section, "wall_enthalpy", of_wall, MORPH_ANY("J/kg"), MORPH_REQUIRED);
    s->char_rate = morph_case_law(section, "char_rate", of_wall, MORPH_NOT_NEGATIVE("1"), 0);
    s->blowing_correction =
        morph_case_number(section, "blowing_correction", (morph_measure){"1", 0, 2}, 0.5);
    s->blow_off = morph_case_number(section, "blow_off", MORPH_POSITIVE("1"), INFINITY);
}

static void read_balance(morph_section *section, bool front, described_surroundings *s) {
    s->heat_flux = of_time(section, "heat_flux", MORPH_ANY("W/m^2"), 0);
    s->heat_transfer = of_time(section, "heat_transfer", MORPH_NOT_NEGATIVE("W/(m^2 K)"), 0);
    if (morph_case_find(section, "heat_transfer"))
        s->gas_temperature = of_time(section, "gas_temperature",
                                     (morph_measure){"K", 100, INFINITY}, MORPH_REQUIRED);
    s->has_boundary_layer = front && morph_case_find(section, "mass_transfer");
    if (s->has_boundary_layer)
        read_boundary_layer(section, s);
    s->incident_radiation = of_time(section, "incident_radiation", MORPH_NOT_NEGATIVE("W/m^2"), 0);
    s->radiates = morph_case_find(section, "radiant_temperature") ||
                  morph_case_find(section, "incident_radiation") || s->has_boundary_layer;
    if (s->radiates)
        s->radiant_temperature =
            of_time(section, "radiant_temperature", MORPH_NOT_NEGATIVE("K"), MORPH_REQUIRED);
}

morph_surroundings morph_surroundings_read(morph_section *section, bool front,
                                           described_surroundings *s) {
    morph_surroundings surroundings = {.context = s, .pressure = pressure_of, .respond = respond};
    if (front && !section->settings)
        morph_case_fault(section, NULL, "missing; give its temperature, or what heats it");
    if (front)
        s->pressure = of_time(section, "pressure", MORPH_POSITIVE("Pa"), MORPH_ATMOSPHERE);
    if (morph_case_find(section, "temperature")) {
        s->temperature = of_time(section, "temperature", PYROLYSIS_TEMPERATURE, MORPH_REQUIRED);
        surroundings.temperature = temperature_of;
    } else {
        read_balance(section, front, s);
        surroundings.recedes = s->has_boundary_layer && morph_case_find(section, "char_rate");
    }
    return surroundings;
}
