#include "libmorph/result/csv.h"
#include "solvers/acoustics/absorption.h"
#include "tools/cli/cli.h"

#include <math.h>
#include <string.h>

enum { MOST_FREQUENCIES = 20000, STEPS_AN_OCTAVE = 12, MOST_LAYERS = CLI_LIST_SIZE + 2 };
static const double LOWEST = 1e-3, HIGHEST = 1e7; /* Hz */

static morph_sound_layer front, layers[MOST_LAYERS];
static morph_sound_stack stack = {.layers = layers, .air = MORPH_STANDARD_AIR};
static cli_texts further_layers;
static const char *frequency_text = "62.5:8000";
static double frequencies[MOST_FREQUENCIES], gap, degrees, sensitivity;
static int frequency_count, model, axis = -1;

/* Those before --axis describe the first layer. */
static const cli_option options[] = {
    {"--thickness", "D", "of the first layer, such as 40mm", CLI_POSITIVE(&front.thickness, "m")},
    {"--resistivity", "SIGMA", "its airflow resistivity, in Pa s/m^2",
     CLI_POSITIVE(&front.resistivity, "Pa s/m^2")},
    {"--porosity", "PHI", "its open porosity", CLI_POSITIVE(&front.porosity, "1")},
    {"--tortuosity", "ALPHA", "its high-frequency tortuosity",
     CLI_POSITIVE(&front.tortuosity, "1")},
    {"--viscous-length", "LENGTH", "its viscous length, such as 80um",
     CLI_POSITIVE(&front.viscous_length, "m")},
    {"--thermal-length", "LENGTH", "its thermal length", CLI_POSITIVE(&front.thermal_length, "m")},
    {"--thermal-permeability", "K", "its thermal permeability, in m^2",
     CLI_POSITIVE(&front.thermal_permeability, "m^2")},
    {"--model", "NAME", "its model (default: the fullest that the parameters ask for)",
     CLI_CHOICE(&model, morph_sound_model_names)},
    {"--axis", "AXIS", "the axis of a result that the sound follows (default: the last open one)",
     CLI_CHOICE(&axis, morph_axis_names)},
    {"--layer", "LIST", "one more layer behind: [MODEL,]thickness=D[,NAME=VALUE...][,file=RESULT]",
     CLI_TEXTS(&further_layers)},
    {"--gap", "D", "air between the last layer and the wall", CLI_NUMBER(&gap, "m", 0, 1e3)},
    {"--frequencies", "LIST",
     "F,F,... or FROM:TO[:COUNT] in equal ratios (default 62.5:8000, 12 an octave)",
     CLI_TEXT(&frequency_text)},
    {"--angle", "DEGREES",
     "of incidence, from the normal; with --diffuse the largest (default 0; 90)",
     CLI_NUMBER(&degrees, "1", 0, 90)},
    {"--diffuse", NULL, "average over the directions of a diffuse field", CLI_FLAG(&stack.diffuse)},
    {"--sensitivity", "SHARE",
     "add the curves for resistivities this much lower and higher, such as 20%",
     CLI_NUMBER(&sensitivity, "1", 1e-6, 0.99)},
    {"--air-density", "RHO", "default 1.213 kg/m^3", CLI_POSITIVE(&stack.air.density, "kg/m^3")},
    {"--air-pressure", "P", "default 101325 Pa", CLI_POSITIVE(&stack.air.pressure, "Pa")},
    {"--viscosity", "MU", "of the air (default 1.839e-5 Pa s)",
     CLI_POSITIVE(&stack.air.viscosity, "Pa s")},
    {"--prandtl", "PR", "its Prandtl number (default 0.71)", CLI_POSITIVE(&stack.air.prandtl, "1")},
    {"--heat-capacity-ratio", "GAMMA", "default 1.4",
     CLI_NUMBER(&stack.air.heat_capacity_ratio, "1", 1, 2)},
    {0}};

static const cli_tool tool = {
    .name = "morph-absorb",
    .summary = "sound absorption and transmission loss of layers",
    .description =
        "Prints CSV: the frequency in Hz, the absorption on a rigid wall, the transmission loss in "
        "dB "
        "with air on both sides, and the surface impedance on the wall over that of air. The frame "
        "is "
        "taken to be rigid.\n"
        "The first layer's parameters come from a JSON RESULT of morph-acoustic or lbm-flow (their "
        "text is read too), "
        "and options replace them. With --resistivity no input is read unless it is named; "
        "- is standard input.",
    .operands = "[RESULT]",
    .examples = "morph-acoustic --json labels.nrrd | morph-absorb --thickness 40mm\n"
                "morph-absorb --resistivity 20000 --thickness 50mm --gap 100mm --diffuse\n"
                "morph-absorb --layer thickness=5mm,file=felt.json --layer air,thickness=20mm "
                "--layer miki,thickness=30mm,resistivity=8000",
    .options = options,
    .input = CLI_FILE,
    .output = CLI_TABLE};

static void spread_frequencies(void) {
    const double from = frequencies[0], to = frequencies[1];
    const double count =
        frequency_count == 3 ? frequencies[2] : 1 + ceil(STEPS_AN_OCTAVE * log2(to / from));
    if (frequency_count > 3 || !(to > from) || count < 2 || count > MOST_FREQUENCIES ||
        count != floor(count))
        cli_usage_error(
            "--frequencies: '%s' is no range; write FROM:TO or FROM:TO:COUNT, rising, with "
            "a COUNT from 2 to %d",
            frequency_text, MOST_FREQUENCIES);
    frequency_count = (int)count;
    for (int i = 0; i < frequency_count; i++)
        frequencies[i] = from * pow(to / from, i / (count - 1));
}

static void list_frequencies(void) {
    morph_pool pool = {0};
    char *rest = morph_pool_format(&pool, "%s", frequency_text);
    cli_check(morph_pool_check(&pool));
    const bool range = strchr(frequency_text, ':');
    for (double *f = frequencies; rest; f++) {
        if (++frequency_count > MOST_FREQUENCIES)
            cli_usage_error("--frequencies: the list is too long; give at most %d",
                            MOST_FREQUENCIES);
        cli_check(morph_error_context(
            morph_parse_quantity(strsep(&rest, range ? ":" : ","), "Hz", f), "--frequencies"));
        if (*f < LOWEST || *f > HIGHEST)
            cli_usage_error("--frequencies: %g is out of range; give %g to %g Hz", *f, LOWEST,
                            HIGHEST);
    }
    morph_pool_release(&pool);
    if (range)
        spread_frequencies();
}

static void build_stack(morph_result *remarks) {
    bool has_front = further_layers.count == 0 || cli.input_count > 0;
    for (const cli_option *option = options; strcmp(option->name, "--axis") != 0; option++)
        has_front |= cli_given(option->name);
    if (has_front) {
        if (front.thickness == 0)
            cli_usage_error("the thickness is missing; give it, as in --thickness 40mm");
        if (cli.input_count > 0 || (front.resistivity == 0 && front.model != MORPH_SOUND_AIR))
            cli_check(morph_sound_layer_read(cli.input, axis, &stack.air, &front, remarks));
        layers[stack.count++] = front;
    }
    for (int i = 0; i < further_layers.count; i++)
        cli_check(
            morph_error_context(morph_sound_layer_parse(further_layers.text[i], axis, &stack.air,
                                                        &layers[stack.count++], remarks),
                                "--layer"));
    if (gap > 0)
        layers[stack.count++] = (morph_sound_layer){MORPH_SOUND_AIR, .thickness = gap};
    for (int i = 0; i < stack.count; i++)
        cli_check(morph_error_context(
            morph_sound_layer_check(&layers[i], &stack.air, frequencies, frequency_count, remarks),
            "layer %d", i + 1));
}

static morph_sound_response respond(double frequency, double resistivity_factor) {
    morph_sound_layer scaled[MOST_LAYERS];
    morph_sound_stack varied = stack;
    varied.layers = scaled;
    for (int i = 0; i < stack.count; i++) {
        scaled[i] = layers[i];
        scaled[i].resistivity *= resistivity_factor;
    }
    const morph_sound_response response = morph_sound_respond(&varied, frequency);
    if (!isfinite(response.absorption + response.transmission_loss))
        cli_usage_error(
            "the parameters are too extreme to give a number at %g Hz; check their units",
            frequency);
    return response;
}

static void write_curve(FILE *file) {
    morph_csv csv = {.file = file};
    morph_csv_header(&csv, (const char *[]){"frequency", "absorption", "transmission_loss",
                                            "impedance_real", "impedance_imaginary",
                                            sensitivity > 0 ? "absorption_lower" : NULL,
                                            "absorption_higher", "transmission_loss_lower",
                                            "transmission_loss_higher", NULL});
    for (const double *f = frequencies; f < frequencies + frequency_count; f++) {
        const morph_sound_response r = respond(*f, 1);
        const morph_sound_response lower = sensitivity > 0 ? respond(*f, 1 - sensitivity) : r;
        const morph_sound_response higher = sensitivity > 0 ? respond(*f, 1 + sensitivity) : r;
        morph_csv_row(&csv,
                      (double[]){*f, r.absorption, r.transmission_loss, r.impedance[0],
                                 r.impedance[1], lower.absorption, higher.absorption,
                                 lower.transmission_loss, higher.transmission_loss},
                      sensitivity > 0 ? 9 : 5);
    }
}

int main(int argc, char **argv) {
    cli_start(&tool, argc, argv);
    if (degrees == 90 && !stack.diffuse)
        cli_usage_error("at --angle 90 the sound passes the layers by; give less");
    stack.angle = (stack.diffuse && !cli_given("--angle") ? 90 : degrees) * M_PI / 180;
    front.model = model;
    list_frequencies();
    morph_result *remarks = morph_result_create();
    build_stack(remarks);
    cli_pass_warnings(remarks);

    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    write_curve(output.file);
    cli_check(morph_output_close(&output, NULL));
    return 0;
}
