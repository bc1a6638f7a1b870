/* Parallel Arrhenius reactions of the solid phases (Scandelli 2022, eqs. 2.32 to 2.36). */
#include "solvers/engines/slab/constants_internal.h"
#include "solvers/pyrolysis/chemistry_private.h"

double morph_arrhenius(const arrhenius *law, double temperature) {
    return law->factor * (law->exponent == 0 ? 1 : pow(temperature, law->exponent)) *
           exp(-law->energy / (MORPH_GAS_CONSTANT * temperature));
}

arrhenius morph_arrhenius_read(morph_section *section, const char *unit) {
    arrhenius law;
    law.factor =
        morph_case_number(section, "pre_exponential", MORPH_NOT_NEGATIVE(unit), MORPH_REQUIRED);
    law.energy = morph_case_number(section, "activation_energy", MORPH_NOT_NEGATIVE("J/mol"),
                                   MORPH_REQUIRED);
    law.exponent =
        morph_case_number(section, "temperature_exponent", (morph_measure){"1", -10, 10}, 0);
    return law;
}

/* The onset is spread over one kelvin, and an order below 1 becomes 1 for the last trace, so that
 * the rate is smooth. A share that a step has taken below zero is drawn back. */
double morph_decomposition_rate(const decomposition *reaction, double temperature, double left) {
    const double trace = 1e-4, above = temperature - reaction->onset + 0.5;
    if (above <= 0)
        return 0;
    const double base = reaction->order < 1 ? hypot(left, trace) : fabs(left);
    const double power = reaction->order == 1   ? 1
                         : reaction->order == 3 ? base * base
                                                : pow(base, reaction->order - 1);
    return (above < 1 ? above : 1) * morph_arrhenius(&reaction->rate, temperature) * power * left;
}

static double volume_fraction(morph_section *phase) {
    return morph_case_number(phase, "volume_fraction", MORPH_FRACTION, MORPH_REQUIRED);
}

static double bulk_density(morph_section *phase) {
    return volume_fraction(phase) *
           morph_case_number(phase, "density", MORPH_POSITIVE("kg/m^3"), MORPH_REQUIRED);
}

static void read_reaction(morph_section *section, pore_gas *gas, decomposition *reaction) {
    reaction->section = section;
    reaction->density = bulk_density(morph_case_referred(section, "phase", "phase"));
    reaction->density *=
        morph_case_number(section, "mass_fraction", MORPH_FRACTION, MORPH_REQUIRED);
    reaction->rate = morph_arrhenius_read(section, "1/s");
    reaction->order = morph_case_number(section, "order", (morph_measure){"1", 0, 20}, 1);
    reaction->onset = morph_case_number(section, "onset", PYROLYSIS_TEMPERATURE, 0);
    reaction->heat = morph_case_find(section, "heat_of_reaction")
                         ? morph_case_number(section, "heat_of_reaction", MORPH_ANY("J/kg"), 0)
                         : NAN;
    if (morph_case_count(section->owner, "species") > 0 || morph_case_find(section, "yields"))
        morph_gas_read_fractions(gas, section, "yields", reaction->yield);
    else
        reaction->yield[0] = 1;
}

static void check_shares(morph_section *phase, const solid_phases *solid) {
    double taken = 0;
    for (int i = 0; i < solid->reactions; i++)
        if (morph_case_referred(solid->reaction[i].section, "phase", "phase") == phase)
            taken += solid->reaction[i].density;
    if (taken > bulk_density(phase) * (1 + 1e-9))
        morph_case_fault(phase, NULL,
                         "the mass fractions of its reactions add up to %g; at most 1 can react",
                         taken / bulk_density(phase));
}

void morph_phases_read(morph_case *input, pore_gas *gas, solid_phases *solid) {
    for (morph_section *at = NULL; (at = morph_case_next(input, "reaction", at));) {
        if (solid->reactions == MOST_REACTIONS) {
            morph_case_fault(at, NULL, "a case has at most %d reactions", MOST_REACTIONS);
            break;
        }
        read_reaction(at, gas, &solid->reaction[solid->reactions]);
        solid->volatiles += solid->reaction[solid->reactions++].density;
    }
    double volume = 0;
    for (morph_section *phase = NULL; (phase = morph_case_next(input, "phase", phase));) {
        solid->density += bulk_density(phase);
        volume += volume_fraction(phase);
        check_shares(phase, solid);
        if (volume > 1 + 1e-9)
            morph_case_fault(phase, "volume_fraction", "the phases fill %g of the volume", volume);
    }
}
