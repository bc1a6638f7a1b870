/* The section [material NAME], and its properties between virgin and char. */
#include "solvers/pyrolysis/body_private.h"

/* `virgin_KEY` or `char_KEY` if the material chars and the case has it; otherwise KEY. A fault
 * names the one that completes a pair. */
static const char *key_for(morph_section *section, bool chars, int state, const char *key) {
    const char *own[2];
    for (int i = VIRGIN; i <= CHAR; i++)
        own[i] = morph_pool_format(&section->owner->pool, "%s_%s", i ? "char" : "virgin", key);
    if (!chars || !own[VIRGIN] || !own[CHAR])
        return key;
    const bool given[] = {morph_case_find(section, own[VIRGIN]),
                          morph_case_find(section, own[CHAR])};
    return given[state] || (given[!state] && !morph_case_find(section, key)) ? own[state] : key;
}

static void read_pair(morph_section *section, bool chars, const char *key, morph_measure measure,
                      double fallback, morph_law law[2]) {
    for (int state = VIRGIN; state <= CHAR; state++) {
        const char *own = key_for(section, chars, state, key);
        law[state] = morph_case_law(section, own, morph_of_temperature_and_pressure, measure,
                                    own == key ? fallback : MORPH_REQUIRED);
    }
}

static void read_enthalpies(morph_section *section, bool chars, bool needs_formation,
                            body_material *material) {
    for (int state = VIRGIN; state <= CHAR; state++) {
        const morph_law heat_capacity =
            morph_case_law(section, key_for(section, chars, state, "heat_capacity"),
                           morph_of_temperature, MORPH_POSITIVE("J/(kg K)"), MORPH_REQUIRED);
        const char *key = key_for(section, chars, state, "formation_enthalpy");
        if (needs_formation && !morph_case_find(section, key))
            morph_case_fault(section, key,
                             "missing; add it, or give every reaction a heat_of_reaction");
        material->enthalpy[state] = morph_enthalpy_of(
            &heat_capacity, morph_case_number(section, key, MORPH_ANY("J/kg"), 0));
    }
}

static void read_pores(const body_model *body, morph_section *section, body_material *material) {
    const bool chars = body->solid.reactions > 0;
    for (int state = VIRGIN; state <= CHAR; state++)
        material->porosity[state] =
            morph_case_number(section, key_for(section, chars, state, "porosity"),
                              (morph_measure){"1", 1e-6, 1}, MORPH_REQUIRED);
    read_pair(section, chars, "permeability", (morph_measure){"m^2", 1e-24, 1e-5}, MORPH_REQUIRED,
              material->permeability);
    read_pair(section, chars, "klinkenberg", MORPH_NOT_NEGATIVE("Pa"), 0, material->klinkenberg);
    read_pair(section, chars, "heat_exchange", MORPH_POSITIVE("W/(m^3 K)"),
              body->at.gas_temperature >= 0 ? MORPH_REQUIRED : 1, material->heat_exchange);
}

/* The enthalpy that a reaction's solid must have for it to absorb the heat that was given. */
static void match_heats(body_model *body, const body_material *material) {
    const double standard[] = {STANDARD_TEMPERATURE, 101325};
    double gas[MOST_SPECIES];
    morph_gas_enthalpies(&body->gas, standard, gas);
    const double blend =
        (material->density[VIRGIN] * morph_law_at(&material->enthalpy[VIRGIN], standard) -
         material->density[CHAR] * morph_law_at(&material->enthalpy[CHAR], standard)) /
        body->solid.volatiles;
    for (int r = 0; r < body->solid.reactions; r++) {
        decomposition *reaction = &body->solid.reaction[r];
        double products = 0;
        for (int k = 0; k < gas_components(&body->gas); k++)
            products += reaction->yield[k] * gas[k];
        reaction->excess_enthalpy = isnan(reaction->heat) ? 0 : products - reaction->heat - blend;
    }
    /* A table that starts at 300 K may be stretched to the standard temperature. */
    body->input->excursion.label = NULL;
}

void morph_body_read_material(body_model *body, morph_section *section, bool first, bool radiates,
                              body_material *material) {
    const solid_phases *solid = &body->solid;
    const bool chars = first && solid->reactions > 0;
    bool needs_formation = false;
    for (int r = 0; chars && r < solid->reactions; r++)
        needs_formation |= isnan(solid->reaction[r].heat);
    material->density[VIRGIN] =
        first && solid->density > 0
            ? solid->density
            : morph_case_number(section, "density", MORPH_POSITIVE("kg/m^3"), MORPH_REQUIRED);
    material->density[CHAR] = material->density[VIRGIN] - (chars ? solid->volatiles : 0);
    read_pair(section, chars, "conductivity", MORPH_POSITIVE("W/(m K)"), MORPH_REQUIRED,
              material->conductivity);
    read_enthalpies(section, chars, needs_formation, material);
    read_pair(section, chars, "emissivity", MORPH_FRACTION, radiates ? MORPH_REQUIRED : 0,
              material->emissivity);
    if (first && has_gas(&body->at))
        read_pores(body, section, material);
    if (chars)
        material->shrinkage =
            morph_case_number(section, "shrinkage", (morph_measure){"1", -0.9, 0.9}, 0);
    if (chars && solid->volatiles > 0 && !morph_case_failed(body->input))
        match_heats(body, material);
}

/* A state that makes up little of the blend may be asked beyond its table. */
static double share_of(const morph_law *law, double weight, double share, const double *state) {
    if (!law->term)
        return weight * law->constant;
    const char *noted = law->owner->excursion.label;
    const double value = morph_law_evaluate(law, state);
    if (share < 0.02)
        law->owner->excursion.label = noted;
    return weight * value;
}

static double blend(const morph_law law[2], double virgin, const double *state) {
    return share_of(&law[VIRGIN], virgin, virgin, state) +
           share_of(&law[CHAR], 1 - virgin, 1 - virgin, state);
}

double morph_body_emissivity(const body_material *material, const body_point *point) {
    return blend(material->emissivity, point->virgin_share,
                 (const double[]){point->temperature, point->pressure});
}

/* Darcy's law with Klinkenberg's correction, eq. 2.15 of Scandelli (2022). */
static void fill_pores(const body_model *body, body_point *point) {
    const body_material *material = body->material;
    const double state[] = {point->gas_temperature, point->pressure}, unreacted = 1 - point->extent;
    point->porosity =
        unreacted * material->porosity[VIRGIN] + point->extent * material->porosity[CHAR];
    point->gas_density = morph_gas_density(&body->gas, state, point->fraction);
    point->gas_conductivity = morph_law_at(&body->gas.conductivity, state);
    point->mobility = point->gas_density * blend(material->permeability, unreacted, state) *
                      (1 + blend(material->klinkenberg, unreacted, state) / point->pressure) /
                      morph_law_at(&body->gas.viscosity, state);
    point->diffusion =
        point->porosity * point->gas_density * morph_law_at(&body->gas.diffusivity, state);
    if (body->at.gas_temperature >= 0)
        point->heat_exchange = blend(material->heat_exchange, unreacted, state);
    morph_gas_enthalpies(&body->gas, state, point->enthalpy);
}

/* The solid is a mixture of virgin material and char. Its thermal properties follow their masses,
 * and those of its pores the extent of reaction (eq. 2.34), as does its shrinkage (eq. 2.28). */
void morph_body_porous_point(const body_model *body, const double *unreacted, body_point *point) {
    const body_material *material = body->material;
    const solid_phases *solid = &body->solid;
    const double state[] = {point->temperature, point->pressure};
    double lost = 0, excess = 0;
    for (int r = 0; r < solid->reactions; r++) {
        lost += solid->reaction[r].density * (1 - unreacted[r]);
        excess += solid->reaction[r].density * unreacted[r] * solid->reaction[r].excess_enthalpy;
    }
    const double extent = solid->volatiles > 0 ? lost / solid->volatiles : 0;
    const double virgin = (1 - extent) * material->density[VIRGIN];
    point->extent = extent;
    point->density = material->density[VIRGIN] - lost;
    point->virgin_share = material->density[CHAR] > 0 ? virgin / point->density : 1 - extent;
    point->energy =
        excess + share_of(&material->enthalpy[VIRGIN], virgin, 1 - extent, state) +
        share_of(&material->enthalpy[CHAR], extent * material->density[CHAR], extent, state);
    point->conductivity = blend(material->conductivity, point->virgin_share, state);
    point->stretch = 1 - material->shrinkage * extent;
    if (has_gas(&body->at))
        fill_pores(body, point);
}
