#include "solvers/wall/wall.h"
#include "tests/solvers/engines/slab/support_cases.h"

#include <stdio.h>

static const double hour = 3600, day = 86400;

static morph_error *wall(const morph_slab_run *run, morph_result *summary) {
    return morph_wall_run(run, NULL, summary);
}

static void check_balances(void) {
    CHECK(case_total("balance.water") < 1e-4);
    CHECK(case_total("balance.energy") < 1e-4);
}

typedef struct {
    double x, band[3][2];
} bands;

static void check_bands(const char *column, double offset, const bands *rows) {
    const double days[] = {7, 30, 365};
    for (int row = 0; row < 8; row++)
        for (int i = 0; i < 3; i++) {
            const double *band = rows[row].band[i];
            if (band[1] > 0)
                CHECK_WITHIN(case_probe(column, days[i] * day, rows[row].x) - offset,
                             (band[0] + band[1]) / 2, (band[1] - band[0]) / 2);
        }
}

/* The bands of EN 15026:2007, as LBNL's HygroThermFEM transcribes them. */
TEST(en_15026_annex_a_lies_inside_every_band) {
    const bands water[] = {{0.01, {{50.2, 54.5}, {81.0, 85.3}, {117.5, 121.8}}},
                           {0.02, {{41.3, 45.6}, {51.1, 55.3}, {104.4, 108.7}}},
                           {0.03, {{40.8, 45.1}, {43.6, 47.9}, {88.7, 93.0}}},
                           {0.04, {{40.8, 45.1}, {41.5, 45.7}, {75.6, 77.9}}},
                           {0.05, {{0}, {40.9, 45.2}, {62.8, 67.1}}},
                           {0.06, {{0}, {40.8, 45.1}, {55.7, 60.0}}},
                           {0.08, {{0}, {40.8, 45.1}, {47.9, 52.2}}},
                           {0.10, {{0}, {0}, {44.1, 48.4}}}};
    const bands celsius[] = {{0.5, {{26.4, 26.9}, {28.1, 28.6}, {29.2, 29.8}}},
                             {1.0, {{23.6, 24.1}, {26.5, 27.0}, {28.8, 29.3}}},
                             {1.5, {{21.7, 22.2}, {25.0, 25.5}, {28.3, 28.8}}},
                             {2.0, {{20.6, 21.1}, {23.7, 24.3}, {27.8, 28.4}}},
                             {2.5, {{20.0, 20.5}, {22.7, 23.2}, {27.4, 27.9}}},
                             {3.0, {{19.8, 20.4}, {21.8, 22.3}, {26.9, 27.4}}},
                             {4.0, {{19.8, 20.3}, {20.7, 21.2}, {26.0, 26.6}}},
                             {5.0, {{19.8, 20.3}, {20.1, 20.6}, {25.2, 25.7}}}};
    REQUIRE_OK(case_run(wall, "pipelines/wall/en15026.ini", NULL));
    check_bands("water_content", 0, water);
    check_bands("temperature", 273.15, celsius);
    check_balances();
}

static double hamstad_2_series(double time, double x) {
    const double initial = 84.7687, left = 19.5356, right = 30.5059, length = 0.2;
    double water = left + (right - left) * x / length;
    for (int n = 1; n < 200; n++) {
        const double wave = n * M_PI / length;
        water += 2 / (n * M_PI) * (initial - left - (n % 2 ? -1 : 1) * (initial - right)) *
                 sin(wave * x) * exp(-6e-10 * wave * wave * time);
    }
    return water;
}

TEST(hamstad_2_is_within_half_a_percent_of_its_series) {
    const double times[] = {100 * hour, 300 * hour, 1000 * hour};
    const double depths[] = {0.01, 0.02, 0.05, 0.10, 0.15, 0.18, 0.19};
    REQUIRE_OK(case_run(wall, "pipelines/wall/hamstad2.ini", NULL));
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 7; j++)
            CHECK_NEAR(case_probe("water_content", times[i], depths[j]),
                       hamstad_2_series(times[i], depths[j]), 5e-3);
    check_balances();
}

/* Hagentoft (2002), as HygroThermFEM and hamopy transcribe it. */
TEST(hamstad_5_lies_inside_the_range_of_the_six_codes) {
    const double ranges[][3] = {{0.3735, 7.70, 8.64},
                                {0.3805, 60.26, 63.72},
                                {0.3905, 36.20, 53.12},
                                {0.4005, 11.19, 17.84},
                                {0.4195, 3.46, 3.63}};
    REQUIRE_OK(case_run(wall, "pipelines/wall/hamstad5.ini", NULL));
    for (int i = 0; i < 5; i++)
        CHECK_WITHIN(case_probe("water_content", 60 * day, ranges[i][0]),
                     (ranges[i][1] + ranges[i][2]) / 2, (ranges[i][2] - ranges[i][1]) / 2);
    check_balances();
}

/* From tests/validation/references/berger_wall.py. */
TEST(the_papers_case_is_within_a_hundredth_on_its_own_grid) {
    const char *const names[] = {"u", "v", "w"};
    const double at_8[3][3] = {
        {0.6502, 0.0997, 0.4360}, {1.2488, 0.8401, 0.3405}, {1.0189, 0.9878, 0.7032}};
    const char *const schemes[][2] = {{"run.scheme=two-step-2", "run.step=2e-3"},
                                      {"run.scheme=implicit", "run.step="}};
    for (int s = 0; s < 2; s++) {
        REQUIRE_OK(CASE_RUN(wall, "pipelines/wall/berger-dimensionless.ini", schemes[s][0],
                            schemes[s][1], "run.duration=8", "output.profiles="));
        for (int field = 0; field < 3; field++)
            for (int i = 0; i < 3; i++)
                CHECK_WITHIN(case_probe(names[field], 8, 0.1 + 0.4 * i), at_8[field][i], 1e-2);
    }
}

TEST(steady_advection_and_diffusion_are_exact_on_five_cells_and_between_them) {
    const char *text = "[run]\nduration = 100\n[output]\ntimes = 100\ndepths = 0.13, 0.6, 0.95\n"
                       "[layer]\nthickness = 1\ncells = 5\n"
                       "[dimensionless]\nFo_m = 1\nFo_q = 1\nFo_a = 1\nPe_m = 12\nPe_q = -7\n"
                       "[left]\ntype = fixed\nu = 0\nv = 0\nw = 0\n"
                       "[right]\ntype = fixed\nu = 1\nv = 1\nw = 1\n";
    const double depths[] = {0.13, 0.6, 0.95};
    REQUIRE_OK(case_run(wall, text, NULL));
    for (int i = 0; i < 3; i++) {
        CHECK_WITHIN(case_probe("u", 100, depths[i]), expm1(12 * depths[i]) / expm1(12), 1e-9);
        CHECK_WITHIN(case_probe("v", 100, depths[i]), expm1(-7 * depths[i]) / expm1(-7), 1e-9);
        CHECK_WITHIN(case_probe("w", 100, depths[i]), depths[i], 1e-9);
    }
}

static double observed_order(const char *scheme, const char *field) {
    const char *text =
        "[run]\nduration = 2\ntolerance = 1e-9\n[output]\ntimes = 2\ndepths = 0.25\n"
        "[layer]\nthickness = 1\ncells = 4\n"
        "[dimensionless]\nFo_m = 0.1\nFo_q = 0.2\nFo_a = 0.3\nPe_m = 1\ngamma = 0.1\n"
        "k_m = 1 + u^2\nc_q = 1 + u\n"
        "[left]\nu = sin(t)^2\nv = sin(2 * t)^2\nw = sin(t)^2\nBi_m = 5\nBi_q = 2\n"
        "[right]\nu = 0\nv = 0\nw = 0\nBi_m = 1\nBi_q = 1\n";
    const char *const steps[] = {"run.step=0.01", "run.step=0.005", "run.step=0.0025"};
    double value[3];
    for (int i = 0; i < 3; i++) {
        REQUIRE_OK(CASE_RUN(wall, text, scheme, steps[i]));
        value[i] = case_probe(field, 2, 0.25);
    }
    return log2((value[0] - value[1]) / (value[1] - value[2]));
}

TEST(the_schemes_show_their_orders) {
    CHECK_WITHIN(observed_order("run.scheme=euler", "v"), 1, 0.1);
    CHECK_WITHIN(observed_order("run.scheme=two-step-2", "v"), 2, 0.1);
    CHECK_WITHIN(observed_order("run.scheme=two-step-3", "v"), 3, 0.1);
    CHECK_WITHIN(observed_order("run.scheme=two-step-3", "w"), 2, 0.1);
    CHECK_WITHIN(observed_order("run.scheme=implicit", "v"), 2, 0.1);
}

static const char *const board =
    "[run]\nduration = 1000 d\n[output]\ntimes = 1000 d\ndepths = 0, 3, 10 cm\n"
    "[layer a]\nmaterial = a\nthickness = 10 cm\n"
    "[material a]\ndensity = 100\nheat_capacity = 1000\nconductivity = 0.05\nporosity = 0.9\n"
    "sorption = 20 * phi\nvapour_permeability = 1e-10\n"
    "[initial]\ntemperature = 20 degC\nrelative_humidity = 0\n"
    "[left]\ntemperature = 20 degC\nrelative_humidity = 0\nheat_transfer = 8\nvapour_transfer = "
    "2e-8\n"
    "[right]\ntype = fixed\ntemperature = 0 degC\nrelative_humidity = 0\n";

TEST(steady_fluxes_through_layers_follow_their_resistances) {
    const char *const second[] = {"layer.b.material=b",
                                  "layer.b.thickness=2 cm",
                                  "material.b.density=900",
                                  "material.b.heat_capacity=900",
                                  "material.b.sorption=phi",
                                  "material.b.conductivity=0.4",
                                  "material.b.vapour_resistance=10",
                                  "right.temperature=20 degC",
                                  "left.relative_humidity=",
                                  "left.vapour_pressure=1000",
                                  "left.heat_transfer=1e6",
                                  NULL,
                                  NULL};
    REQUIRE_OK(case_run(wall, board, second));
    const double resistance = 1 / 2e-8 + 0.1 / 1e-10 + 0.02 * 10 * 462 * 293.15 / 26.1e-6;
    CHECK_NEAR(case_probe("moisture_flux", 1000 * day, 0.03), 1000 / resistance, 1e-6);
    REQUIRE_OK(CASE_RUN(wall, board, second[0], second[1], second[2], second[3], second[4],
                        second[5], second[6]));
    CHECK_NEAR(case_history("energy_inflow_left", 1000 * day), 20 / (1 / 8.0 + 2 + 0.05), 1e-6);
}

TEST(air_that_leaks_through_bends_the_temperature_profile_exactly) {
    REQUIRE_OK(CASE_RUN(wall, board, "material.a.air_permeability=1e-9", "layer.a.cells=4",
                        "left.air_pressure=3 Pa"));
    const double end = 1000 * day, air = case_total("left.air_in") / end;
    const double peclet = air * 1006 * 0.1 / 0.05, surface = case_probe("temperature", end, 0);
    CHECK_NEAR(case_probe("air_velocity", end, 0.03), 1e-9 / 1.8e-5 * 3 / 0.1, 0.03);
    CHECK_WITHIN(case_probe("temperature", end, 0.03),
                 surface + (273.15 - surface) * expm1(0.3 * peclet) / expm1(peclet), 1e-4);
    CHECK(peclet > 3 && case_total("balance.air") < 1e-4);
    check_balances();
}

TEST(an_airtight_layer_keeps_its_dry_air_while_vapour_passes) {
    REQUIRE_OK(
        CASE_RUN(wall, board, "material.a.air_permeability=0", "left.relative_humidity=0.2"));
    CHECK(fabs(case_probe("air_pressure", 1000 * day, 0.03)) < 0.2 * 2337);
    CHECK_NEAR(case_probe("moisture_flux", 1000 * day, 0.03), 0.2 * 2337 / (1 / 2e-8 + 1e9), 1e-3);
}

TEST(a_sunlit_insulated_surface_comes_to_radiative_equilibrium) {
    REQUIRE_OK(CASE_RUN(wall, board, "right.type=sealed",
                        "right.temperature=", "right.relative_humidity=", "left.heat_transfer=0",
                        "left.solar=500", "left.absorptance=0.6", "left.emissivity=0.9",
                        "left.radiant_temperature=250 K"));
    CHECK_NEAR(case_probe("temperature", 1000 * day, 0.1),
               pow(pow(250, 4) + 0.6 * 500 / (0.9 * 5.670374419e-8), 0.25), 1e-6);
}

/* A Glaser diagram: the plane behind the insulation is at the dew point of the cold side. */
TEST(condensation_behind_a_vapour_barrier_is_held_and_reported) {
    REQUIRE_OK(CASE_RUN(wall, board, "run.duration=100 d", "output.times=90, 100 d",
                        "layer.b.material=foil", "layer.b.thickness=0.1 mm",
                        "material.foil.density=2700", "material.foil.heat_capacity=900",
                        "material.foil.conductivity=200", "material.foil.sorption=0.01 * phi",
                        "material.foil.vapour_permeability=1e-20", "left.relative_humidity=0.3",
                        "left.heat_transfer=1e6"));
    const double flux = (0.3 * 2337 - 610.5) / (1 / 2e-8 + 0.1 / 1e-10);
    CHECK_NEAR(case_history("water", 100 * day) - case_history("water", 90 * day), flux * 10 * day,
               0.01);
    CHECK(case_warned("saturates at x = 0.1 m"));
    check_balances();
}

TEST(rain_is_absorbed_until_the_surface_saturates_and_then_runs_off) {
    REQUIRE_OK(CASE_RUN(wall, "pipelines/wall/hamstad5.ini", "run.duration=12 h",
                        "output.every=1 h",
                        "left.rain=table(t / 3600, 0, 0, 1, 0.02, 5, 0.02, 6, 0, 12, 0)",
                        "left.vapour_transfer=0"));
    CHECK_NEAR(case_total("left.rain"), 0.02 * 5 * hour, 1e-3);
    CHECK(case_total("left.runoff") > 0 && case_total("left.water_in") > 1);
    CHECK_NEAR(case_total("left.water_in") + case_total("left.runoff"), case_total("left.rain"),
               1e-9);
    CHECK_NEAR(case_probe("water_content", 4 * hour, 0.0005), 373.5, 0.02);
    check_balances();
}

TEST(the_papers_scheme_agrees_with_the_default_on_its_wall) {
    const char *const columns[] = {"temperature", "relative_humidity", "air_pressure"};
    const double allowed[] = {0.01, 2e-4, 0.02};
    double expected[3];
    for (int explicit = 0; explicit < 2; explicit ++) {
        REQUIRE_OK(CASE_RUN(wall, "pipelines/wall/fibreboard.ini", "run.duration=1 h",
                            "output.profiles=", "layer.cells=24", "run.tolerance=1e-6",
                            explicit ? "run.scheme=two-step-3" : "run.scheme=implicit",
                            explicit ? "run.step=1.8" : "run.step="));
        for (int i = 0; i < 3; i++) {
            const double value = case_probe(columns[i], hour, 0.12);
            explicit ? CHECK_WITHIN(value, expected[i], allowed[i]) : (expected[i] = value);
        }
        check_balances();
    }
}

TEST(mistakes_in_a_wall_are_named) {
    const char *const cases[][2] = {
        {"initial.relative_humidity=50", "for a percentage write 50 %"},
        {"left.temperature=20", "for Celsius write 20 degC"},
        {"left.temperature=20 + sin(t)", "formulas are in SI units and kelvin"},
        {"left.temperature=table(t, 0, 290, 86400, 280)", "ends early, at 86400 s"},
        {"left.solar=100", "absorptance: missing"},
        {"material.a.sorption=20 * phi * (1 - phi)", "falls at a relative humidity of 0.51"},
        {"material.a.vapour_resistance=5", "says the same"},
        {"material.a.conductivity=table(T, 280, 1, 300, 2)", "covers temperature 280 to 300"},
        {"layer.a.material=oak", "there is no [material oak]; the case has a"},
        {"right.rain=1e-3", "without effect here"},
        {"output.depths=11 cm", "too large"},
        {"run.scheme=euler", "an explicit scheme needs it"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CHECK_FAILS(CASE_RUN(wall, board, cases[i][0]), cases[i][1]);
    CHECK_FAILS(CASE_RUN(wall, board, "run.scheme=euler", "run.step=1 h"), "unstable");
}
