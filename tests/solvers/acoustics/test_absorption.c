#include "solvers/acoustics/absorption.h"
#include "tests/harness/unit.h"

#include <complex.h>
#include <math.h>

static const double IMPEDANCE = 414.813, SPEED = 341.973; /* of the standard air */
static const morph_sound_layer FELT = {MORPH_SOUND_JCA, 0.04, 1382, 0.86, 1, 167.3e-6, 334.6e-6, 0};

static morph_sound_response respond(const morph_sound_layer *layers, int count, double angle,
                                    double frequency) {
    return morph_sound_respond(
        &(morph_sound_stack){layers, count, MORPH_STANDARD_AIR, angle, false}, frequency);
}

/* From tests/validation/references/sound_layers.py, as are those of the slits. */
TEST(a_jca_layer_gives_the_reference_table) {
    static const double table[][5] = {{250, 0.104419, 0.98190, 0.167785, 6.07325},
                                      {500, 0.183576, 1.32740, 0.349474, 6.20025},
                                      {1000, 0.379346, 1.78841, 0.683666, 6.39308},
                                      {2000, 0.739585, 2.31400, 0.983214, 6.80208},
                                      {4000, 0.657552, 3.11885, 0.901511, 7.50621}};
    for (int i = 0; i < 10; i++) {
        morph_sound_layer layer = FELT;
        layer.resistivity = i % 2 ? 20000 : 1382;
        const morph_sound_response r = respond(&layer, 1, 0, table[i / 2][0]);
        CHECK_WITHIN(r.absorption, table[i / 2][1 + 2 * (i % 2)], 1e-5);
        CHECK_WITHIN(r.transmission_loss, table[i / 2][2 + 2 * (i % 2)], 1e-5);
    }
}

/* Zwikker and Kosten (1949), for slits of 0.2 mm at a porosity of a half. */
TEST(jcal_follows_the_exact_theory_of_slits) {
    static const double exact[] = {0.05515, 0.18481, 0.51509, 0.97993, 0.57094};
    const double gap = 2e-4, permeability = 0.5 * gap * gap / 12;
    const morph_sound_layer slits = {
        MORPH_SOUND_JCAL, 0.04, 1.839e-5 / permeability, 0.5, 1, gap, gap, permeability};
    for (int i = 0; i < 5; i++)
        CHECK_WITHIN(respond(&slits, 1, 0, 250 << i).absorption, exact[i], 0.015);
}

/* Miki (1990), in his own variable f / resistivity. */
TEST(a_deep_layer_has_the_characteristic_impedance) {
    const morph_sound_layer deep = {MORPH_SOUND_MIKI, 100, .resistivity = 1e4};
    const morph_sound_response r = respond(&deep, 1, 0, 1000);
    CHECK_NEAR(r.impedance[0], 1 + 0.070 * pow(0.1, -0.632), 2e-3);
    CHECK_NEAR(r.impedance[1], -0.107 * pow(0.1, -0.632), 2e-3);
    CHECK_NEAR(r.transmission_loss,
               20 / M_LN10 * 100 * 2000 * M_PI / SPEED * 0.160 * pow(0.1, -0.618), 5e-3);
}

/* Without inertia, a thin screen is a resistance in front of the spring of the air behind it. */
TEST(a_screen_before_a_gap_absorbs_as_its_resistance_tells_at_any_angle) {
    const morph_sound_layer layers[] = {
        {MORPH_SOUND_JCA, 1e-6, IMPEDANCE * 1e6, 1, 1, 1e-6, 1e-6, 0},
        {MORPH_SOUND_AIR, .thickness = 0.07}};
    for (int trial = 0; trial < 20; trial++) {
        const double angle = 1.4 * test_uniform(), frequency = 100 + 1900 * test_uniform(),
                     c = cos(angle);
        const double complex surface = c - I / tan(2 * M_PI * frequency / SPEED * c * 0.07);
        const morph_sound_response r = respond(layers, 2, angle, frequency);
        CHECK_WITHIN(r.absorption, 1 - pow(cabs((surface - 1) / (surface + 1)), 2), 2e-4);
        CHECK_WITHIN(r.transmission_loss, 20 * log10(1 + c / 2), 2e-4);
    }
    /* The mean of (1 + cos / 2)^-2 with the weight sin 2 theta. */
    const morph_sound_stack diffuse = {layers, 1, MORPH_STANDARD_AIR, M_PI / 2, true};
    CHECK_WITHIN(morph_sound_respond(&diffuse, 500).transmission_loss,
                 -10 * log10(8 * (log(1.5) - 1.0 / 3)), 1e-3);
}

TEST(cutting_a_layer_in_two_changes_nothing) {
    morph_sound_layer parts[] = {FELT, FELT};
    parts[0].thickness = 0.013;
    parts[1].thickness = 0.027;
    CHECK_NEAR(respond(parts, 2, 0.7, 1500).absorption, respond(&FELT, 1, 0.7, 1500).absorption,
               1e-12);
}
