/* The balances of water, energy and dry air. Equation numbers are those of Berger et al. (2019).
 * Enthalpies count from liquid water and dry air at 0 degC. */
#include "solvers/wall/wall_private.h"

#include "solvers/engines/slab/constants_internal.h"

/* Table 3. */
static const double vapour_gas_constant = 462, air_gas_constant = 287, latent_heat = 2.5e6;
static const double vapour_heat_capacity = 1870, water_heat_capacity = 4180,
                    air_heat_capacity = 1006;
static const double air_viscosity = 1.8e-5, water_density = 1000;

/* Of vapour in still air (EN 15026), m^2/s. */
static const double diffusivity_in_air = 26.1e-6;

/* Beyond the sorption curve the unknown goes on past 1 and measures free water, at these kg/m^3 for
 * each unit. On a surface that water runs off, at these kg/(m^2 s) for each unit. */
static const double free_water_capacity = 1e4, runoff_conductance = 1e2;

static const double driest = 1e-6;

/* Unlike fmax(), this is no call. */
static double at_least(double least, double value) {
    return value < least ? least : value;
}

/* The Magnus form of EN ISO 13788. */
double morph_saturation_pressure(double temperature) {
    const double celsius = temperature - MORPH_ZERO_CELSIUS;
    return 610.5 * exp(17.269 * celsius / (237.3 + celsius));
}

static double law_temperature(const wall_model *wall, double temperature) {
    return wall->reference_temperature > 0 ? wall->reference_temperature : temperature;
}

/* Kelvin's law. */
static double suction(const wall_model *wall, double humidity, double temperature) {
    return -water_density * vapour_gas_constant * law_temperature(wall, temperature) *
           log(at_least(driest, humidity));
}

static double vapour_enthalpy(double temperature) {
    return latent_heat + vapour_heat_capacity * (temperature - MORPH_ZERO_CELSIUS);
}

static double vapour_permeability(const wall_model *wall, const wall_material *material,
                                  const double *state) {
    const double given = morph_law_at(&material->vapour, state);
    if (material->vapour_form == BY_PERMEABILITY)
        return given;
    const double diffusivity =
        material->vapour_form == BY_DIFFUSIVITY ? given : diffusivity_in_air / given;
    return diffusivity / (vapour_gas_constant * law_temperature(wall, state[BY_TEMPERATURE]));
}

/* Eqs. 2.2 and 2.8. A trace of the pores always stays open to the air. */
static void store(const wall_model *wall, const wall_material *material, wall_point *point) {
    const double temperature = point->value[HEAT], celsius = temperature - MORPH_ZERO_CELSIUS;
    const double gas_volume =
        at_least(1e-3 * material->porosity, material->porosity - point->water / water_density);
    const double dry_pressure = wall->pressure + point->value[AIR] - point->vapour_pressure;
    const double vapour = gas_volume * point->vapour_pressure / (vapour_gas_constant * temperature);
    const double air =
        wall->fields > AIR ? gas_volume * dry_pressure / (air_gas_constant * temperature) : 0;
    const double capacity = material->heat_capacity + air_heat_capacity * air +
                            water_heat_capacity * (point->water - vapour);
    point->storage[MOISTURE] = point->water;
    point->storage[HEAT] = capacity * celsius + vapour * vapour_enthalpy(temperature);
    point->storage[AIR] = air;
}

/* Fills `state`, the arguments of the material's laws. */
static void moisten(const wall_model *wall, const wall_material *material,
                    const double value[FIELDS], double *state, wall_point *point) {
    const double humidity = value[MOISTURE] < 1 ? value[MOISTURE] : 1;
    for (int field = 0; field < FIELDS; field++)
        point->value[field] = value[field];
    point->suction = suction(wall, value[MOISTURE], value[HEAT]);
    point->vapour_pressure = humidity * morph_saturation_pressure(value[HEAT]);
    state[BY_HUMIDITY] = at_least(driest, humidity);
    state[BY_SUCTION] = at_least(0, point->suction);
    state[BY_TEMPERATURE] = value[HEAT];
    state[BY_WATER] = morph_law_at(&material->sorption, state);
    point->water = state[BY_WATER] + free_water_capacity * (value[MOISTURE] - humidity);
    store(wall, material, point);
}

static void point_of(const wall_model *wall, int layer, const double value[FIELDS],
                     wall_point *point) {
    const wall_material *material = &wall->material[layer];
    double state[MATERIAL_VARIABLES];
    moisten(wall, material, value, state, point);
    point->conductivity = morph_law_at(&material->conductivity, state);
    point->vapour_permeability = vapour_permeability(wall, material, state);
    point->liquid_transport = morph_law_at(&material->liquid, state);
    point->air_permeability = morph_law_at(&material->air_permeability, state);
}

static void capacity_of(const wall_model *wall, int layer, const wall_point *point,
                        double capacity[FIELDS][FIELDS]) {
    for (int column = 0; column < wall->fields; column++) {
        const double nudge = 1e-7 * wall->medium->scale[column];
        double value[FIELDS] = {point->value[0], point->value[1], point->value[2]};
        double state[MATERIAL_VARIABLES];
        wall_point nudged;
        value[column] += nudge;
        moisten(wall, &wall->material[layer], value, state, &nudged);
        for (int row = 0; row < FIELDS; row++)
            capacity[row][column] = (nudged.storage[row] - point->storage[row]) / nudge;
    }
}

static double mean(double a, double b) {
    return (a + b) / 2;
}

/* Darcy's law, eq. 2.13. Returns the mass flux of moist air, which also diffuses as vapour does:
 * without that, vapour passing through an airtight layer would pump out all its dry air. */
static double filtrate(const wall_model *wall, const wall_point *a, const wall_point *b,
                       double width, wall_face *face) {
    const double temperature = mean(a->value[HEAT], b->value[HEAT]);
    const double vapour = mean(a->vapour_pressure, b->vapour_pressure);
    const double dry = wall->pressure + mean(a->value[AIR], b->value[AIR]) - vapour;
    const double density = (dry / air_gas_constant + vapour / vapour_gas_constant) / temperature;
    const double mobility = mean(a->air_permeability, b->air_permeability) / air_viscosity / width;
    face->air_velocity = mobility * (a->value[AIR] - b->value[AIR]);
    face->air_conductance =
        density * mobility + mean(a->vapour_permeability, b->vapour_permeability) / width;
    return face->air_conductance * (a->value[AIR] - b->value[AIR]);
}

/* Section 2.6. */
static void face_of(const wall_model *wall, int layer, const wall_point *a, const wall_point *b,
                    double width, wall_face *face) {
    const double temperature = mean(a->value[HEAT], b->value[HEAT]);
    const double moist_air = wall->fields > AIR ? filtrate(wall, a, b, width, face) : 0;

    const double permeance = mean(a->vapour_permeability, b->vapour_permeability) / width;
    const double carriage = face->air_velocity / (vapour_gas_constant * temperature);
    const double vapour =
        morph_fitted_flux(permeance, carriage, a->vapour_pressure, b->vapour_pressure);
    const double drive = wall->material[layer].liquid_form == BY_DIFFUSIVITY
                             ? a->water - b->water
                             : b->suction - a->suction;
    const double liquid = mean(a->liquid_transport, b->liquid_transport) * drive / width;
    const double air = wall->fields > AIR ? moist_air - vapour : 0;

    const double conductance = mean(a->conductivity, b->conductivity) / width;
    const double stream =
        vapour_heat_capacity * vapour + water_heat_capacity * liquid + air_heat_capacity * air;
    face->flux[MOISTURE] = vapour + liquid;
    face->flux[HEAT] = latent_heat * vapour +
                       morph_fitted_flux(conductance, stream, a->value[HEAT] - MORPH_ZERO_CELSIUS,
                                         b->value[HEAT] - MORPH_ZERO_CELSIUS);
    face->flux[AIR] = air;
    face->conduction = conductance * (a->value[HEAT] - b->value[HEAT]);
    face->peclet[MOISTURE] = carriage / permeance;
    face->peclet[HEAT] = stream / conductance;
}

/* Air enters in the ambient state and leaves in that of the surface. */
static void carry(const wall_model *wall, double temperature, double vapour_pressure,
                  double inflow[LEDGERS]) {
    const double vapour = inflow[AIR] * air_gas_constant / vapour_gas_constant * vapour_pressure /
                          (wall->pressure - vapour_pressure);
    inflow[MOISTURE] += vapour;
    inflow[HEAT] += vapour * vapour_enthalpy(temperature) +
                    inflow[AIR] * air_heat_capacity * (temperature - MORPH_ZERO_CELSIUS);
}

static double radiation(const wall_surface *surface, double time, double ambient, double own) {
    const double radiant = surface->has_radiant_temperature
                               ? morph_law_at(&surface->radiant_temperature, &time)
                               : ambient;
    return surface->absorptance * morph_law_at(&surface->solar, &time) +
           surface->emissivity * (morph_black_body(radiant) - morph_black_body(own));
}

/* Section 2.8, with the signs that make the fluxes enter. */
static void exchange_of(const wall_model *wall, const wall_surface *surface, double time,
                        const wall_point *point, double inflow[LEDGERS]) {
    const double own = point->value[HEAT], ambient = morph_law_at(&surface->ambient[HEAT], &time);
    const double vapour_pressure =
        morph_law_at(&surface->ambient[MOISTURE], &time) *
        (surface->by_vapour_pressure ? 1 : morph_saturation_pressure(ambient));
    const double vapour =
        morph_law_at(&surface->vapour_transfer, &time) * (vapour_pressure - point->vapour_pressure);
    inflow[RAIN] = morph_law_at(&surface->rain, &time);
    inflow[RUNOFF] = runoff_conductance * fmax(point->value[MOISTURE] - 1, 0);
    inflow[MOISTURE] = vapour + inflow[RAIN] - inflow[RUNOFF];
    inflow[HEAT] = morph_law_at(&surface->heat_transfer, &time) * (ambient - own) +
                   morph_law_at(&surface->heat_source, &time) +
                   radiation(surface, time, ambient, own) + vapour * vapour_enthalpy(own) +
                   water_heat_capacity * (inflow[RAIN] * (ambient - MORPH_ZERO_CELSIUS) -
                                          inflow[RUNOFF] * (own - MORPH_ZERO_CELSIUS));
    if (inflow[AIR] > 0)
        carry(wall, ambient, vapour_pressure, inflow);
    else
        carry(wall, own, point->vapour_pressure, inflow);
}

static const wall_medium physical = {.point = point_of,
                                     .capacity = capacity_of,
                                     .face = face_of,
                                     .exchange = exchange_of,
                                     .physical = true,
                                     .scale = {1, 100, 1e3},
                                     .flux_scale = {1, 1e6, 1}};

/* Air moves only if every layer says how easily. */
static void read_layers(wall_model *wall) {
    morph_case *input = &wall->input;
    morph_section *tight = NULL;
    wall_material *material = wall->material =
        MORPH_NEW(&input->pool, wall_material, morph_case_count(input, "layer"));
    wall->fields = AIR;
    morph_case_count(input, "material");
    for (morph_section *layer = NULL;
         material && (layer = morph_case_next(input, "layer", layer));) {
        morph_section *section = morph_case_referred(layer, "material", "material");
        morph_wall_read_material(section, material++);
        if (morph_case_find(section, "air_permeability"))
            wall->fields = FIELDS;
        else
            tight = section;
    }
    if (tight && wall->fields == FIELDS)
        morph_case_fault(tight, "air_permeability", "missing; give it for every layer or for none");
}

void morph_wall_read_physical(wall_model *wall, morph_result *summary) {
    static const morph_variable of_depth[] = {{"x", "depth", {"m", -INFINITY, INFINITY}, false},
                                              {0}};
    morph_case *input = &wall->input;
    morph_section *model = morph_case_section(input, "model");
    morph_section *initial = morph_case_section(input, "initial");
    wall->medium = &physical;
    wall->pressure =
        morph_case_number(model, "pressure", (morph_measure){"Pa", 1e4, 1e7}, MORPH_ATMOSPHERE);
    wall->reference_temperature =
        morph_case_number(model, "reference_temperature", WALL_TEMPERATURE, 0);
    read_layers(wall);
    wall->initial[MOISTURE] =
        morph_case_law(initial, "relative_humidity", of_depth, MORPH_FRACTION, MORPH_REQUIRED);
    wall->initial[HEAT] =
        morph_case_law(initial, "temperature", of_depth, WALL_TEMPERATURE, MORPH_REQUIRED);
    if (wall->fields > AIR)
        wall->initial[AIR] =
            morph_case_law(initial, "air_pressure", of_depth, WALL_AIR_PRESSURE, 0);
    morph_wall_read_surfaces(wall, summary);
}
