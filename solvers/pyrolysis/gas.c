/* A mixture of perfect gases and its reactions (Scandelli 2022, eqs. 2.5 to 2.10 and 2.23). */
#include "libmorph/result/csv.h"
#include "solvers/engines/slab/constants_internal.h"
#include "solvers/pyrolysis/chemistry_private.h"

const morph_variable morph_of_temperature[] = {{"T", "temperature", {"K", 0, INFINITY}, false},
                                               {0}};
const morph_variable morph_of_temperature_and_pressure[] = {
    {"T", "temperature", {"K", 0, INFINITY}, false},
    {"p", "pressure", {"Pa", 1e-300, INFINITY}, true},
    {0}};

morph_law morph_enthalpy_of(const morph_law *heat_capacity, double formation) {
    return morph_law_integral(heat_capacity, morph_of_temperature, STANDARD_TEMPERATURE, formation,
                              20, 6020);
}

void morph_gas_enthalpies(const pore_gas *gas, const double *state, double *enthalpy) {
    if (gas->species == 0)
        enthalpy[0] = morph_law_at(&gas->enthalpy, state);
    for (int k = 0; k < gas->species; k++)
        enthalpy[k] = morph_law_at(&gas->member[k].enthalpy, state) / gas->member[k].molar_mass;
}

double morph_gas_density(const pore_gas *gas, const double *state, const double *fraction) {
    const double temperature = state[0], pressure = state[1];
    double moles = gas->species ? 0 : 1 / morph_law_at(&gas->molar_mass, state);
    for (int k = 0; k < gas->species; k++)
        moles += gas->member[k].condensed ? 0 : fraction[k] / gas->member[k].molar_mass;
    return pressure / (MORPH_GAS_CONSTANT * temperature * moles);
}

/* The law of mass action. A reactant that a step has taken below zero is drawn back. */
static double progress_of(const gas_reaction *reaction, int species, double temperature,
                          const double *concentration) {
    double rate = morph_arrhenius(&reaction->rate, temperature), sign = 1;
    for (int k = 0; k < species; k++) {
        const double order = reaction->reactant[k], amount = fabs(concentration[k]);
        if (order == 0)
            continue;
        rate *= order == 1 ? amount : order == 2 ? amount * amount : pow(amount, order);
        sign = concentration[k] < 0 ? -1 : sign;
    }
    return sign * rate;
}

void morph_gas_react(const pore_gas *gas, double temperature, double density,
                     const double *fraction, double volume, double *production) {
    double concentration[MOST_SPECIES];
    for (int k = 0; gas->reactions && k < gas->species; k++)
        concentration[k] = density * fraction[k] / gas->member[k].molar_mass;
    for (int r = 0; r < gas->reactions; r++) {
        const gas_reaction *reaction = &gas->reaction[r];
        const double moles =
            volume * progress_of(reaction, gas->species, temperature, concentration);
        for (int k = 0; k < gas->species; k++)
            production[k] +=
                moles * (reaction->product[k] - reaction->reactant[k]) * gas->member[k].molar_mass;
    }
}

void morph_gas_write_header(const pore_gas *gas, FILE *file, const char *const *names,
                            const char *species_prefix) {
    morph_csv csv = {.file = file};
    if (!file)
        return;
    for (; *names; names++)
        morph_csv_text(&csv, *names);
    for (int k = 0; k < gas->species; k++) {
        char name[128];
        snprintf(name, sizeof name, "%s.%s", species_prefix, gas->name[k]);
        morph_csv_text(&csv, name);
    }
    morph_csv_end_row(&csv);
}
