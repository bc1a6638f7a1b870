/* smooth_conduction fitting|reporting <references/smooth_conduction.txt
 *
 * Solves those media at four resolutions each, and shapes with closed forms. It prints a JSON line
 * for each case with the truth, the resolved value, and the terms behind it, so that a fit needs no
 * solve.
 */
#include "solvers/diffusion/resolved_private.h"
#include "tests/solvers/smooth/support_channels.h"
#include "tests/solvers/smooth/support_media.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void must(morph_error *error) {
    if (error) {
        fprintf(stderr, "smooth_conduction: %s\n", morph_error_message(error));
        exit(1);
    }
}

static void print_list(const char *name, const double *values, int count) {
    printf("\"%s\":[", name);
    for (int i = 0; i < count; i++)
        printf("%.6g%s", values[i], i + 1 < count ? "," : "]");
}

/* `size` is the side of a medium, or the width of a channel. Releases the labels. */
static void measure(const char *kind, double size, morph_labels *labels,
                    morph_diffusion_options options, int axis, double truth) {
    options.solve.axes[axis] = true;
    morph_diffusion d;
    morph_staircase staircase[3] = {0};
    morph_trust trust;
    must(morph_diffusion_resolve(labels, &options, &d, staircase));
    const morph_property property = morph_diffusion_property(&labels->phases, &options);
    must(morph_trust_measure(labels, &d.summary, &property, NULL, &trust));
    /* Without a throat, either the carriers do not join up or nothing hems them in. */
    const double throat = !isnan(trust.throat[axis]) ? trust.throat[axis] : 0;
    printf("{\"kind\":\"%s\",\"size\":%g,\"boundary\":\"%s\",\"axis\":%d,\"throat\":%.3g,"
           "\"truth\":%.6g,\"voxels\":%.6g,\"value\":%.6g,\"low\":%.6g,\"high\":%.6g,",
           kind, size, morph_diffusion_boundary_names[options.boundary], axis, throat, truth,
           d.effective[axis], d.resolved.value[axis], d.resolved.low[axis], d.resolved.high[axis]);
    print_list("conductivities", options.conductivity, labels->phases.count);
    putchar(',');
    print_list("terms", staircase[axis].term, MORPH_TERMS);
    puts("}");
    morph_labels_release(labels);
}

static const char *next_word(void) {
    const char *word = strtok(NULL, " \n");
    if (!word)
        must(morph_fail(MORPH_BAD_DATA, "a row of the table is too short"));
    return word;
}

/* A fixed boundary would cut a shifted medium elsewhere, so only periodic ones are shifted.
 * The fit also sees two coarser grids, on which throats close. */
static void measure_row(char *row, int number, bool fitting) {
    static const double finer[] = {1, 1.5, 2, 3, 0.75, 0.5};
    const smooth_medium *medium = smooth_medium_named(strtok(row, " "));
    if (!medium || medium->fitting != fitting)
        return;
    morph_diffusion_options options = {0};
    char *mix = (char *)next_word();
    for (int p = 0; *mix; p++, mix += *mix == ',')
        options.conductivity[p] = strtod(mix, &mix);
    const bool periodic = strcmp(next_word(), "periodic") == 0;
    options.boundary = periodic ? MORPH_DIFFUSION_PERIODIC : MORPH_DIFFUSION_FIXED;
    const int axis = next_word()[0] - 'x';
    double grid[4]; /* a side and its value, twice */
    for (int i = 0; i < 4; i++)
        grid[i] = strtod(next_word(), NULL);
    const double truth = (grid[2] * grid[3] - grid[0] * grid[1]) / (grid[2] - grid[0]);
    for (int i = 0; i < (fitting ? 6 : 4); i++) {
        const int side = (int)(finer[i] * medium->coarsest);
        morph_labels labels;
        must(smooth_medium_sample(medium, side, periodic * (4 * number + i), &labels, NULL));
        measure(medium->name, side, &labels, options, axis, truth);
    }
}

static void measure_channel(const smooth_channel *channel, double solid, int axis) {
    const morph_diffusion_options options = {{1, solid}, .boundary = MORPH_DIFFUSION_PERIODIC};
    morph_labels labels;
    must(smooth_channel_sample(channel, &labels));
    measure(channel->tube ? "tube" : "slit", channel->width, &labels, options, axis,
            smooth_channel_conductivity(channel, &labels, options.conductivity, axis));
}

/* Every second direction is for fitting. */
static void measure_channels(bool fitting) {
    static const int ways[][3] = {{1, 1, 0}, {1, 2, 0}, {1, 3, 0}, {2, 3, 0}, {3, 4, 0}, {1, 5, 0},
                                  {1, 8, 0}, {2, 5, 0}, {1, 1, 2}, {1, 1, 1}, {1, 2, 2}, {1, 2, 3},
                                  {1, 1, 4}, {1, 3, 3}, {2, 3, 4}, {1, 3, 5}, {1, 2, 6}, {2, 2, 3}};
    static const double widths[] = {4, 5, 7};
    for (int w = !fitting; w < (int)(sizeof ways / sizeof *ways); w += 2)
        for (int i = 0; i < 3; i++)
            for (int axis = 0; axis < (ways[w][2] ? 3 : 2); axis++) {
                smooth_channel channel = {false, {0}, widths[i], 9 * w + 3 * i + axis};
                memcpy(channel.way, ways[w], sizeof channel.way);
                measure_channel(&channel, 0, axis);
                if (i == 0)
                    measure_channel(&channel, 0.1, axis);
                channel.tube = true;
                measure_channel(&channel, 0, axis);
            }
}

/* Tubes along an axis, against the area of the true circle. */
static void measure_prisms(bool fitting) {
    for (int i = !fitting; i < 48; i += 2) {
        const smooth_channel tube = {true, {0, 0, 1}, 4 + 0.35 * i, i};
        morph_labels labels;
        must(smooth_channel_sample(&tube, &labels));
        measure("prism", tube.width, &labels, (morph_diffusion_options){.conductivity = {1}}, 2,
                M_PI / 4 * pow(tube.width / (double)labels.volume.header.size[0], 2));
    }
}

/* Two of three are centred in their cell, as generated arrays mostly are. */
static void measure_arrays(bool fitting) {
    static const double solids[] = {0, 0.1, 3, 10, 1000};
    for (int i = !fitting; i < 360; i += 2) {
        const int dimensions = 2 + i / 2 % 2, period = 12 + i * 7 % (dimensions == 2 ? 47 : 23);
        const smooth_array array = {dimensions, period,
                                    period * (0.25 + 0.15 * fmod(0.618034 * i, 1)), i % 3 ? 0 : i};
        const morph_diffusion_options options = {{1, solids[i % 5]},
                                                 .boundary = MORPH_DIFFUSION_PERIODIC};
        morph_labels labels;
        must(smooth_array_sample(&array, &labels));
        measure("array", array.radius, &labels, options, 0,
                smooth_array_conductivity(&array, solids[i % 5]));
    }
}

int main(int argc, char **argv) {
    if (argc != 2 || (strcmp(argv[1], "fitting") != 0 && strcmp(argv[1], "reporting") != 0))
        must(morph_fail(MORPH_BAD_USAGE, "say fitting or reporting"));
    const bool fitting = strcmp(argv[1], "fitting") == 0;
    putchar('{');
    print_list("gain", morph_diffusion_weights.gain, MORPH_GAINS);
    putchar(',');
    print_list("below", morph_diffusion_weights.below, MORPH_TERMS);
    putchar(',');
    print_list("above", morph_diffusion_weights.above, MORPH_TERMS);
    puts("}");
    char row[256];
    for (int number = 1; fgets(row, sizeof row, stdin); number++)
        measure_row(row, number, fitting);
    measure_channels(fitting);
    measure_prisms(fitting);
    measure_arrays(fitting);
    return 0;
}
