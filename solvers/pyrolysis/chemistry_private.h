/* The decomposition of the solid, and the gas that it gives. */
#ifndef MORPH_PYROLYSIS_CHEMISTRY_PRIVATE_H
#define MORPH_PYROLYSIS_CHEMISTRY_PRIVATE_H

#include "solvers/engines/slab/law_internal.h"

enum { MOST_SPECIES = 32, MOST_REACTIONS = 24, ELEMENTS = 10 };

/* The arguments of every property: temperature and pressure. */
extern const morph_variable morph_of_temperature[], morph_of_temperature_and_pressure[];

#define PYROLYSIS_TEMPERATURE ((morph_measure){"K", 100, 6000})

/* At which formation enthalpies and heats of reaction are given. */
#define STANDARD_TEMPERATURE 298.15

/* A T^n exp(-E / (R T)) */
typedef struct {
    double factor, exponent, energy;
} arrhenius;

double morph_arrhenius(const arrhenius *law, double temperature);
arrhenius morph_arrhenius_read(morph_section *section, const char *unit);

/* The enthalpy from `heat_capacity`, with the value `formation` at the standard temperature. */
morph_law morph_enthalpy_of(const morph_law *heat_capacity, double formation);

typedef struct {
    morph_section *section;
    double molar_mass;
    double atoms[ELEMENTS];
    bool condensed;     /* soot: it is carried along but exerts no pressure */
    morph_law enthalpy; /* J/mol */
} gas_species;

typedef struct {
    arrhenius rate;
    double reactant[MOST_SPECIES], product[MOST_SPECIES]; /* moles */
} gas_reaction;

/* A gas in equilibrium has no species, but laws for the whole mixture. It then counts as one
 * component. */
typedef struct {
    int species, reactions;
    gas_species member[MOST_SPECIES];
    const char *name[MOST_SPECIES];
    gas_reaction *reaction;
    double ambient[MOST_SPECIES]; /* mass fractions at the start, and of gas drawn in */
    morph_law molar_mass, enthalpy, viscosity, diffusivity, conductivity;
} pore_gas;

static inline int gas_components(const pore_gas *gas) {
    return gas->species ? gas->species : 1;
}

/* Adds the amounts in a text such as "2 H2 + O2" to `amounts`. Species are read as they are met. */
void morph_gas_read_amounts(pore_gas *gas, morph_section *section, const char *key,
                            const char *text, double *amounts);

/* The same for mass fractions, which must add up to 1. */
void morph_gas_read_fractions(pore_gas *gas, morph_section *section, const char *key,
                              double *fractions);

/* [gas] and [gas_reaction], once the yields of the solid are known. */
void morph_gas_read(morph_case *input, bool two_temperatures, pore_gas *gas);

/* J/kg of each component, at `state`: temperature and pressure. */
void morph_gas_enthalpies(const pore_gas *gas, const double *state, double *enthalpy);
double morph_gas_density(const pore_gas *gas, const double *state, const double *fraction);

/* Adds what the reactions produce in `volume` of gas, in kg/s. */
void morph_gas_react(const pore_gas *gas, double temperature, double density,
                     const double *fraction, double volume, double *production);

/* Adds the mass of each element in these masses of the species. */
void morph_gas_elements(const pore_gas *gas, const double *mass, double *elements);

/* A CSV header: `names`, and then PREFIX.SPECIES for each species. `file` may be NULL. */
void morph_gas_write_header(const pore_gas *gas, FILE *file, const char *const *names,
                            const char *species_prefix);

/* One sub-phase, of which the share y is left: dy/dt = -rate(T) y^order. */
typedef struct {
    morph_section *section;
    double density; /* kg in each m^3 of virgin material */
    arrhenius rate;
    double order, onset;
    double yield[MOST_SPECIES]; /* mass fractions of the gas's components */
    double heat;                /* absorbed, J/kg; NaN if it follows from formation enthalpies */
    double excess_enthalpy;     /* over the blend of virgin and char, which gives it that heat */
} decomposition;

typedef struct {
    double density, volatiles; /* virgin, and what all reactions take from it; 0 without phases */
    int reactions;
    decomposition reaction[MOST_REACTIONS];
} solid_phases;

/* [phase] and [reaction] */
void morph_phases_read(morph_case *input, pore_gas *gas, solid_phases *solid);

/* -dy/dt */
double morph_decomposition_rate(const decomposition *reaction, double temperature, double left);

#endif
