#include "solvers/pyrolysis/pyrolysis.h"
#include "tests/solvers/engines/slab/support_cases.h"

#include <stdio.h>

static const double gas_constant = 8.314462618;

static morph_error *slab(const morph_slab_run *run, morph_result *summary) {
    return morph_pyrolysis_run(run, NULL, summary);
}

static void check_balances(void) {
    CHECK(case_total("balance.mass") < 1e-4);
    CHECK(case_total("balance.energy") < 1e-4);
}

/* The diffusivity is 1e-6 m^2/s. */
#define INERT                                                                                      \
    "[run]\nduration = 10\ntolerance = 1e-5\n[output]\ntimes = 10\ndepths = 0, 1, 4 mm\n"          \
    "[initial]\ntemperature = 300\n[layer]\nmaterial = a\nthickness = 30 mm\n"                     \
    "[material a]\ndensity = 500\nheat_capacity = 1000\nconductivity = 0.5\nemissivity = 0\n"

TEST(inert_conduction_from_an_imposed_temperature_or_flux_matches_its_closed_form) {
    const double reach = 2 * sqrt(1e-6 * 10), depths[] = {0, 1e-3, 4e-3};
    REQUIRE_OK(CASE_RUN(slab, INERT, "front.temperature=1300"));
    for (int i = 0; i < 3; i++)
        CHECK_WITHIN(case_probe("temperature", 10, depths[i]), 300 + 1000 * erfc(depths[i] / reach),
                     0.2);
    CHECK_NEAR(case_history("heat_flux", 10), 0.5 * 1000 * M_2_SQRTPI / reach, 1e-3);
    check_balances();
    REQUIRE_OK(CASE_RUN(slab, INERT, "front.heat_flux=100 kW/m2"));
    for (int i = 0; i < 3; i++) {
        const double z = depths[i] / reach;
        CHECK_WITHIN(case_probe("temperature", 10, depths[i]),
                     300 + 1e5 / 0.5 * reach * (exp(-z * z) / sqrt(M_PI) - z * erfc(z)), 0.2);
    }
}

TEST(the_centres_of_a_cylinder_and_a_sphere_follow_their_series) {
    const double roots[] = {2.404825558, 5.520078110, 8.653727913}, fourier = 1e-6 * 10 / 64e-6;
    double left[2] = {0};
    for (int n = 1; n <= 3; n++) {
        const double root = roots[n - 1];
        left[0] += 2 / (root * j1(root)) * exp(-root * root * fourier);
        left[1] += (n % 2 ? 2 : -2) * exp(-n * n * M_PI * M_PI * fourier);
    }
    for (int i = 0; i < 2; i++) {
        REQUIRE_OK(CASE_RUN(slab, INERT, "front.temperature=1300", "layer.thickness=8 mm",
                            "output.depths=8 mm",
                            i ? "model.geometry=sphere" : "model.geometry=cylinder"));
        CHECK_WITHIN(case_probe("temperature", 10, 8e-3), 1300 - 1000 * left[i], 0.3);
        check_balances();
    }
}

TEST(a_backing_layer_and_a_cooled_back_add_their_resistances) {
    REQUIRE_OK(CASE_RUN(slab, INERT, "front.temperature=1300", "run.duration=1e6",
                        "output.times=1e6", "layer.b.material=b", "layer.b.thickness=1 cm",
                        "material.b.density=100", "material.b.heat_capacity=100",
                        "material.b.conductivity=0.1", "back.heat_transfer=25",
                        "back.gas_temperature=300"));
    CHECK_NEAR(case_history("heat_flux", 1e6), 1000 / (0.06 + 0.1 + 0.04), 1e-6);
}

/* With B'c and the wall's enthalpy constant, the char flux m = C B'c is too. The body takes up
 * m c (Tw - T0), which fixes Tw, and the profile is exp(-v x / a) behind the surface. */
TEST(steady_ablation_matches_its_closed_form) {
    REQUIRE_OK(CASE_RUN(slab, INERT, "run.duration=40", "output.times=40", "layer.thickness=60 mm",
                        "output.depths=0, 39, 41, 42 mm", "front.mass_transfer=1",
                        "front.char_rate=0.5", "front.blowing_correction=0",
                        "front.recovery_enthalpy=2e6", "front.wall_enthalpy=1000 * (T - 298.15)",
                        "front.radiant_temperature=0"));
    const double wall = 298.15 + (2e6 + 0.5 * 1000 * (300 - 298.15)) / (1.5 * 1000), speed = 1e-3;
    CHECK_NEAR(case_total("recession"), speed * 40, 1e-6);
    CHECK_WITHIN(case_probe("temperature", 40, 0), wall, 0.2);
    CHECK_WITHIN(case_probe("temperature", 40, 0.041), 300 + (wall - 300) * exp(-1), 0.5);
    CHECK_WITHIN(case_probe("temperature", 40, 0.042), 300 + (wall - 300) * exp(-2), 0.5);
    CHECK(isnan(case_probe("temperature", 40, 0.039)));
    check_balances();
}

TEST(blowing_lowers_the_transfer_coefficient_to_its_logarithmic_law) {
    REQUIRE_OK(CASE_RUN(slab, INERT, "front.mass_transfer=0.3", "front.char_rate=2",
                        "front.recovery_enthalpy=2e6", "front.wall_enthalpy=1000 * T",
                        "front.radiant_temperature=0"));
    CHECK_NEAR(case_history("ablation_rate", 10), 0.3 * log(1 + 2), 1e-5);
    CHECK_FAILS(CASE_RUN(slab, INERT, "front.mass_transfer=10", "front.char_rate=2",
                         "front.recovery_enthalpy=2e6", "front.wall_enthalpy=1000 * T",
                         "front.radiant_temperature=0"),
                "ablated away");
}

/* Held at 800 K throughout. The reaction takes no heat, and the gas has the solid's capacity. */
#define REACTING                                                                                   \
    "[run]\nduration = 10\ntolerance = 1e-5\n[output]\ntimes = 10\ndepths = 0, 5, 10 mm\n"         \
    "[initial]\ntemperature = 800\n[front]\ntemperature = 800\npressure = 1000\n"                  \
    "[layer]\nmaterial = a\nthickness = 10 mm\ncells = 20\n"                                       \
    "[material a]\nheat_capacity = 1000\nconductivity = 1e4\nporosity = 0.5\n"                     \
    "permeability = 1e-11\n[phase a]\nvolume_fraction = 0.5\ndensity = 1000\n"                     \
    "[reaction a]\nphase = a\nmass_fraction = 0.4\npre_exponential = 1e5\n"                        \
    "activation_energy = 90 kJ/mol\nheat_of_reaction = 0\n[gas]\nviscosity = 3e-5\n"
#define SIMPLE_GAS "molar_mass = 0.02\nheat_capacity = 1000\n"

static double rate_constant(void) {
    return 1e5 * exp(-9e4 / (gas_constant * 800));
}

TEST(isothermal_kinetics_of_first_and_third_order_match_their_closed_forms) {
    const double kt = 10 * rate_constant(), left[] = {exp(-kt), 1 / sqrt(1 + 2 * kt)};
    for (int i = 0; i < 2; i++) {
        const char *order = i ? "reaction.a.order=3" : "reaction.a.order=1";
        REQUIRE_OK(CASE_RUN(slab, REACTING SIMPLE_GAS, order));
        CHECK_NEAR(case_probe("density", 10, 5e-3), 300 + 200 * left[i], 1e-4);
        check_balances();
        REQUIRE_OK(CASE_RUN(slab, REACTING SIMPLE_GAS, order, "thermogravimetry.temperature=800"));
        CHECK_NEAR(case_total("mass_fraction"), 0.6 + 0.4 * left[i], 1e-6);
    }
}

/* Kissinger (1957): at the peak of a first-order reaction, E b / (R T^2) = k(T). */
TEST(the_furnace_peaks_where_kissinger_says) {
    REQUIRE_OK(CASE_RUN(slab, REACTING SIMPLE_GAS, "thermogravimetry.temperature=300 + t / 6",
                        "run.duration=1 h", "output.every=1"));
    const double peak = case_total("peak_temperature");
    CHECK_NEAR(1e5 * exp(-9e4 / (gas_constant * peak)), 9e4 / 6 / (gas_constant * peak * peak),
               5e-3);
}

/* Under an even source S the flux at x is S (L - x), and (p + beta)^2 is a parabola. */
TEST(the_pressure_follows_darcy_and_klinkenberg) {
    for (int beta = 0; beta <= 5000; beta += 5000) {
        REQUIRE_OK(CASE_RUN(slab, REACTING SIMPLE_GAS, "reaction.a.order=0", "run.duration=5",
                            "output.times=5",
                            beta ? "material.a.klinkenberg=5 kPa" : "mesh.refine=1"));
        const double source = 200 * rate_constant(),
                     mobility = 0.02 / (gas_constant * 800) * 1e-11 / 3e-5;
        CHECK_NEAR(case_history("blowing_rate", 5), source * 0.01, 1e-5);
        CHECK_NEAR(case_probe("pressure", 5, 0.01),
                   sqrt(pow(1000 + beta, 2) + source * 1e-4 / mobility) - beta, 1e-5);
    }
}

TEST(an_insulated_body_cools_by_its_heat_of_reaction) {
    REQUIRE_OK(CASE_RUN(slab, REACTING SIMPLE_GAS, "front.temperature=", "front.heat_flux=0",
                        "reaction.a.activation_energy=0", "reaction.a.pre_exponential=5",
                        "reaction.a.heat_of_reaction=300 kJ/kg", "material.a.permeability=1e-8"));
    CHECK_WITHIN(case_probe("temperature", 10, 5e-3), 800 + 300 * log(0.6), 0.05);
}

TEST(a_charred_body_has_shrunk_by_its_shrinkage) {
    REQUIRE_OK(
        CASE_RUN(slab, REACTING SIMPLE_GAS, "material.a.shrinkage=0.2", "model.geometry=sphere"));
    CHECK_NEAR(case_total("shrinkage"), 0.01 * 0.2 * (1 - exp(-10 * rate_constant())), 1e-3);
    check_balances();
}

/* The gas leaves at the solid's temperature and is heated by h_v while it flows along a slope. */
TEST(the_gas_lags_a_temperature_slope_by_its_heat_capacity_over_the_exchange) {
    REQUIRE_OK(CASE_RUN(slab, REACTING SIMPLE_GAS, "model.temperatures=2", "layer.cells=100",
                        "material.a.heat_exchange=1e6", "back.temperature=700",
                        "reaction.a.activation_energy=0", "reaction.a.pre_exponential=0.05",
                        "reaction.a.order=0"));
    const double source = 200 * 0.05, lag = source * 5e-3 * 1000 * 1e4 / (1e6 + 2 * source * 1000);
    CHECK_NEAR(case_probe("temperature", 10, 5e-3) - case_probe("gas_temperature", 10, 5e-3), lag,
               0.02);
    check_balances();
}

TEST(two_temperatures_tend_to_one_as_the_exchange_grows) {
    const char *const exchanges[] = {"material.ablator.heat_exchange=1e4",
                                     "material.ablator.heat_exchange=1e6",
                                     "material.ablator.heat_exchange=1e9"};
    const char *path = "pipelines/pyrolysis/ablator.ini", *shorter = "run.duration=20";
    REQUIRE_OK(CASE_RUN(slab, path, shorter, "output.profiles=", "model.temperatures=1"));
    const double virgin = case_total("virgin_front"), charred = case_total("char_front");
    double before = INFINITY;
    for (int i = 0; i < 3; i++) {
        REQUIRE_OK(CASE_RUN(slab, path, shorter, "output.profiles=", exchanges[i]));
        const double gap = test_worse(fabs(case_total("virgin_front") / virgin - 1),
                                      fabs(case_total("char_front") / charred - 1));
        CHECK(gap < before / 5);
        before = gap;
        check_balances();
    }
    CHECK(before < 0.015);
}

#define SPECIES                                                                                    \
    "ambient = A\n[reaction a]\nyields = A\n"                                                      \
    "[species A]\nformula = C2H4\nheat_capacity = 40\nformation_enthalpy = 0\n"                    \
    "[species B]\nformula = C2H4\nheat_capacity = 40\nformation_enthalpy = 0\n"                    \
    "[species H2]\nheat_capacity = 29\nformation_enthalpy = 0\n"                                   \
    "[species C]\nstate = condensed\nheat_capacity = 20\nformation_enthalpy = 0\n"                 \
    "[gas_reaction 1]\nequation = A -> B\npre_exponential = 0.2\nactivation_energy = 0\n"

TEST(gas_reactions_of_first_and_second_order_match_their_closed_forms) {
    REQUIRE_OK(CASE_RUN(slab, REACTING SPECIES, "reaction.a.pre_exponential=0"));
    CHECK_NEAR(case_probe("fraction.A", 10, 5e-3), exp(-2), 1e-3);
    REQUIRE_OK(CASE_RUN(slab, REACTING SPECIES, "reaction.a.pre_exponential=0",
                        "gas_reaction.1.equation=2 A -> 2 B"));
    CHECK_NEAR(case_probe("fraction.A", 10, 5e-3),
               1 / (1 + 2 * 0.2 * 10 * 1000 / (gas_constant * 800)), 1e-3);
}

TEST(elements_are_conserved_while_species_react_diffuse_and_ablate) {
    REQUIRE_OK(CASE_RUN(slab, REACTING SPECIES, "gas_reaction.1.equation=A -> 2 C + 2 H2",
                        "gas_reaction.1.pre_exponential=1e3", "gas.diffusivity=1e-4",
                        "model.temperatures=2", "material.a.heat_exchange=1e6",
                        "run.tolerance=", "model.geometry=cylinder", "material.a.shrinkage=0.1",
                        "material.a.conductivity=1", "material.a.emissivity=0.8",
                        "front.temperature=", "front.mass_transfer=0.3", "front.char_rate=0.3",
                        "front.recovery_enthalpy=2e6", "front.wall_enthalpy=1000 * T",
                        "front.radiant_temperature=300"));
    CHECK(case_total("recession") > 5e-4 && case_total("species_released.H2") > 0.01);
    CHECK_NEAR(case_total("species_released.C") / case_total("species_released.H2"), 12.011 / 2.016,
               1e-4);
    CHECK(case_total("balance.elements") < 1e-4);
    check_balances();
}

static void count_step(void *context, const char *stage, double fraction, double error) {
    (void)stage, (void)fraction, (void)error;
    int *steps = context;
    REQUIRE(++*steps <= 1000);
}

/* A run that crawls fails, rather than holding up the tests. */
static morph_error *paced_slab(const morph_slab_run *run, morph_result *summary) {
    int steps = 0;
    morph_slab_run counted = *run;
    counted.progress = &(morph_progress){count_step, &steps};
    return slab(&counted, summary);
}

/* The shipped wood, at 800 K, long after its gas has stopped. All its reactions have ended but the
 * second of cellulose, and the air that was in its pores has left and not come back. */
TEST(spent_wood_of_any_thickness_takes_long_steps_and_draws_no_air) {
    const char *const variants[] = {"model.temperatures=1", "model.temperatures=2",
                                    "material.wood.char_permeability=1e-8", "run.tolerance=1e-5"};
    const double radii[] = {1e-3, 3e-5, 1e-2, 1e-6}, durations[] = {2400, 1e9, 1e5, 1e5};
    const double air = 101325 / (gas_constant * 300 * (0.767 / 28.014e-3 + 0.233 / 31.998e-3));
    for (int i = 0; i < 4; i++) {
        char radius[64], duration[64], every[64];
        snprintf(radius, sizeof radius, "layer.thickness=%g", radii[i]);
        snprintf(duration, sizeof duration, "run.duration=%g", durations[i]);
        snprintf(every, sizeof every, "output.every=%g", durations[i]);
        REQUIRE_OK(CASE_RUN(paced_slab, "pipelines/pyrolysis/wood.ini", radius, duration, every,
                            variants[i], "layer.cells=8", "output.depths=0", "output.profiles="));
        const double slow = exp(-1.26e7 * exp(-245000 / (gas_constant * 800)) * durations[i]);
        CHECK_NEAR(case_probe("density", durations[i], 0),
                   135 * 0.3 + 250.5 * (0.09 + 0.16 * slow) + 115.05 * 0.34, 2e-3);
        CHECK_NEAR(case_total("species_released.H2O"), 50 * radii[i] / 2, 1e-4);
        CHECK_NEAR(case_total("species_released.O2"), 0.233 * air * 0.5 * radii[i] / 2, 1e-4);
        /* One step may be off by 5e-4; air has 0.233. */
        CHECK_WITHIN(case_probe("fraction.O2", durations[i], 0), 0, 1e-3);
        CHECK(case_total("evaluations") < 20000);
        check_balances();
    }
}

/* The stream dies down and then turns. The pores lose the A that they held at 800 K, and draw in
 * what fills them again at 500 K. */
TEST(a_spent_body_that_cools_draws_in_what_its_gas_shrinks_by) {
    const char *const thicknesses[] = {"layer.thickness=1e-5", "layer.thickness=1e-3"};
    for (int i = 0; i < 4; i++) {
        REQUIRE_OK(CASE_RUN(paced_slab, REACTING SPECIES, thicknesses[i % 2],
                            i / 2 ? "model.temperatures=2" : "model.temperatures=1",
                            "material.a.heat_exchange=1e6", "material.a.conductivity=1",
                            "reaction.a.yields=B", "gas_reaction.1.pre_exponential=0",
                            "run.duration=1e4", "output.times=1e4", "output.depths=0",
                            "front.temperature=table(t, 0, 800, 1000, 800, 2000, 500, 1e4, 500)"));
        const double mass_times_kelvins =
            1000 * 0.5 * (i % 2 ? 1e-3 : 1e-5) * 28.054e-3 / gas_constant;
        CHECK_NEAR(case_total("species_released.A"),
                   mass_times_kelvins * (1 / 800.0 - (1 / 500.0 - 1 / 800.0)), 1e-4);
        check_balances();
    }
}

static double one_bar(void *context, double time) {
    (void)context, (void)time;
    return 1e5;
}

static morph_ablation_response flame(void *context, const morph_ablation_state *state) {
    (void)context;
    return (morph_ablation_response){.heat_flux = 200 * (1300 - state->temperature)};
}

static morph_error *remember(void *context, const morph_ablation_state *state) {
    *(double *)context = state->temperature;
    return NULL;
}

static double last_surface_temperature;

static morph_error *driven_slab(const morph_slab_run *run, morph_result *summary) {
    const morph_surroundings outside = {.context = &last_surface_temperature,
                                        .pressure = one_bar,
                                        .respond = flame,
                                        .accept = remember};
    return morph_pyrolysis_run(run, &outside, summary);
}

TEST(another_solver_can_drive_the_surface) {
    REQUIRE_OK(case_run(driven_slab, INERT, NULL));
    const double biot = 200 * sqrt(1e-6 * 10) / 0.5;
    CHECK_WITHIN(last_surface_temperature, 1300 - 1000 * exp(biot * biot) * erfc(biot), 0.2);
}

TEST(a_front_that_the_mesh_cannot_resolve_is_reported) {
    const char *path = "pipelines/pyrolysis/ablator.ini", *shorter = "run.duration=2";
    REQUIRE_OK(CASE_RUN(slab, path, shorter, "output.profiles="));
    CHECK(!case_warned("across one cell"));
    REQUIRE_OK(CASE_RUN(slab, path, shorter, "output.profiles=", "layer.ablator.cells=20"));
    CHECK(case_warned("across one cell"));
}

TEST(mistakes_in_a_slab_are_named) {
    const char *const cases[][2] = {
        {"material.a.conductivity=table(T, 200, 1, 500, 2)",
         "[material a] conductivity: the table covers temperature 200 to 500 and is asked for 800"},
        {"material.a.heat_capacity=table(T, 200, 900, 500, 1000)",
         "[material a] heat_capacity: the table"},
        {"gas_reaction.1.equation=A -> C + 2 H2",
         "[gas_reaction 1] equation: 'A -> C + 2 H2' is unbalanced, with 2 C on the left and 1"},
        {"material.a.permeability=", "[material a] permeability: missing"},
        {"model.temperatures=2", "[material a] heat_exchange: missing"},
        {"reaction.a.heat_of_reaction=", "formation_enthalpy: missing"},
        {"material.a.char_klinkenberg=1", "virgin_klinkenberg: missing"},
        {"reaction.a.yields=0.5 A + 0.4 B", "add up to 0.9"},
        {"reaction.a.yields=CO", "there is no [species CO]"},
        {"front.heat_flux=1", "without effect here"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CHECK_FAILS(CASE_RUN(slab, REACTING SPECIES, cases[i][0]), cases[i][1]);
}
