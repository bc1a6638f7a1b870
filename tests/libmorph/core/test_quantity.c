#include "libmorph/core/quantity.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <stdlib.h>

static double in_unit(const char *text, const char *unit) {
    double value = NAN;
    REQUIRE_OK(morph_parse_quantity(text, unit, &value));
    return value;
}

TEST(units_convert_to_si) {
    CHECK_NEAR(in_unit("5.345um", "m"), 5.345e-6, 1e-15);
    CHECK_NEAR(in_unit("2 \u00b5m", "m"), 2e-6, 1e-15);
    CHECK_NEAR(in_unit("2\u03bcm", "m"), 2e-6, 1e-15);
    CHECK_NEAR(in_unit("20 degC", "K"), 293.15, 1e-15);
    CHECK_NEAR(in_unit("1.2 kJ/(kg K)", "J/kg/K"), 1200, 1e-15);
    CHECK_NEAR(in_unit("1 g/cm3", "kg/m^3"), 1000, 1e-12);
    CHECK_NEAR(in_unit("3 W/m² °C", "W m-2 K-1"), 3, 1e-15);
    CHECK_NEAR(in_unit("6 1/min", "1/s"), 0.1, 1e-15);
    CHECK_NEAR(in_unit("2%", "1"), 0.02, 1e-15);
    CHECK_NEAR(in_unit("7 d", "s"), 604800, 1e-15);
}

TEST(wrong_quantities_are_refused_by_cause) {
    double value;
    CHECK_FAILS(morph_parse_quantity("3 s", "m", &value), "wrong kind of unit");
    CHECK_FAILS(morph_parse_quantity("3 furlong", "m", &value), "unknown unit 'furlong'");
    CHECK_FAILS(morph_parse_quantity("1,3um", "m", &value), "with a point");
    CHECK_FAILS(morph_parse_quantity("3 m/", "m", &value), "unknown unit");
    CHECK_FAILS(morph_parse_quantity("nan", "m", &value), "not a number");
    CHECK_FAILS(morph_parse_number("0x10", &value), "not a number");
}

TEST(a_bare_length_is_in_voxels) {
    morph_length length;
    double voxels = 0;
    REQUIRE_OK(morph_parse_length("8", &length));
    REQUIRE_OK(morph_length_in_voxels(length, 2e-6, &voxels));
    CHECK_EQUAL(voxels, 8);
    REQUIRE_OK(morph_parse_length("8um", &length));
    REQUIRE_OK(morph_length_in_voxels(length, 2e-6, &voxels));
    CHECK_NEAR(voxels, 4, 1e-15);
    CHECK_FAILS(morph_length_in_voxels(length, 0, &voxels), "--voxel");
}

TEST(formatted_numbers_read_back_exactly) {
    char text[MORPH_NUMBER_SIZE];
    CHECK_TEXT(morph_format_number(0.0013, text), "0.0013");
    for (int i = 0; i < 1000; i++) {
        const double value = ldexp(test_uniform() - 0.5, (int)test_integer(-200, 200));
        CHECK_EQUAL(strtod(morph_format_number(value, text), NULL), value);
    }
}

/* The factors are those of the units' definitions. */
TEST(units_are_read_as_data_sheets_and_loggers_spell_them) {
    const struct {
        const char *text, *unit;
        double value;
    } cases[] = {{"2 W/mK", "W/(m K)", 2},
                 {"2 mW/(mK)", "W/(m K)", 2e-3},
                 {"2 W/m°C", "W/(m K)", 2},
                 {"2 W⋅m⁻¹⋅K⁻¹", "W/(m K)", 2},
                 {"2 kJ/kgK", "J/(kg K)", 2e3},
                 {"2 Wh/kgK", "J/(kg K)", 7200},
                 {"2 W/m2K", "W/(m^2 K)", 2},
                 {"2 kg/msPa", "s", 2},
                 {"2 m/ms", "m/s", 2e3},
                 {"2 mPas", "Pa s", 2e-3},
                 {"2 kNs/m⁴", "Pa s/m^2", 2e3},
                 {"50 %RH", "1", 0.5},
                 {"212 °F", "K", 373.15},
                 {"-40 degF", "degC", -40},
                 {"32 ℉", "K", 273.15},
                 {"20 ℃", "K", 293.15},
                 {"20 ºC", "K", 293.15},
                 {"20 deg C", "K", 293.15},
                 {"20 (degC)", "K", 293.15},
                 {"5 1/°F", "1/K", 9},
                 {"0.3 degC", MORPH_UNIT_DIFFERENCE, 0.3},
                 {"9 °F", MORPH_UNIT_DIFFERENCE, 5},
                 {"3.6 mm/h", MORPH_UNIT_RAIN, 1e-3},
                 {"3.6 l/m²h", MORPH_UNIT_RAIN, 1e-3},
                 {"1 g/m2s", MORPH_UNIT_RAIN, 1e-3}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CHECK_NEAR(in_unit(cases[i].text, cases[i].unit), cases[i].value, 1e-14);
    CHECK_FAILS(morph_parse_quantity("3 mm", "m^2", &(double){0}), "wrong kind");
    CHECK_FAILS(morph_parse_quantity("3 mmm", "m^2", &(double){0}), "unknown unit");
    CHECK_FAILS(morph_parse_quantity("3 mm/h", "kg/(m^2 s)", &(double){0}), "wrong kind");
    CHECK_FAILS(morph_parse_quantity("3 mm", MORPH_UNIT_RAIN, &(double){0}), "mm/h");
}
