/* smooth_conduction fitting|reporting <references/smooth_conduction.txt
 *
 * Solves those media at four resolutions each, and shapes with closed forms. It prints a JSON line
 * for each case with the truth, the resolved value, and the terms behind it, so that a fit needs no
 * solve.
 */
#include "solvers/diffusion/resolved_private.h"
#include "tests/solvers/smooth/support_channels.h"
#include "tests/solvers/smooth/support_table.h"

#include <math.h>
#include <string.h>

/* `size` is the side of a medium, or the width of a channel. Releases the labels. */
static void measure(const char *kind, double size, morph_labels *labels,
                    morph_diffusion_options options, int axis, double truth) {
    options.solve.axes[axis] = true;
    morph_diffusion d;
    morph_staircase staircase[3] = {0};
    morph_trust trust;
    smooth_must(morph_diffusion_resolve(labels, &options, &d, staircase));
    const morph_property property = morph_diffusion_property(&labels->phases, &options);
    smooth_must(morph_trust_measure(labels, &d.summary, &property, NULL, &trust));
    /* Without a throat, either the carriers do not join up or nothing hems them in. */
    const double throat = !isnan(trust.throat[axis]) ? trust.throat[axis] : 0;
    smooth_print_case(kind, size, options.conductivity, truth, d.effective[axis], &d.resolved,
                      axis);
    printf("\"boundary\":\"%s\",\"throat\":%.3g,", morph_diffusion_boundary_names[options.boundary],
           throat);
    smooth_print_list("terms", staircase[axis].term, MORPH_TERMS, "}\n");
    morph_labels_release(labels);
}

/* A fixed boundary would cut a shifted medium elsewhere, so only periodic ones are shifted.
 * The fit also sees two coarser grids, on which throats close. */
static void measure_row(const smooth_row *row) {
    static const double finer[] = {1, 1.5, 2, 3, 0.75, 0.5};
    morph_diffusion_options options = {.boundary = row->periodic ? MORPH_DIFFUSION_PERIODIC
                                                                 : MORPH_DIFFUSION_FIXED};
    memcpy(options.conductivity, row->mix, sizeof row->mix);
    for (int i = 0; i < (row->medium->fitting ? 6 : 4); i++) {
        const int side = (int)(finer[i] * row->medium->coarsest);
        morph_labels labels;
        smooth_must(smooth_medium_sample(row->medium, side, row->periodic * (4 * row->number + i),
                                         &labels, NULL));
        measure(row->medium->name, side, &labels, options, row->axis, row->truth[0]);
    }
}

static void measure_channel(const smooth_channel *channel, double solid, int axis) {
    const morph_diffusion_options options = {{1, solid}, .boundary = MORPH_DIFFUSION_PERIODIC};
    morph_labels labels;
    smooth_must(smooth_channel_sample(channel, &labels));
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
        smooth_must(smooth_channel_sample(&tube, &labels));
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
        smooth_must(smooth_array_sample(&array, &labels));
        measure("array", array.radius, &labels, options, 0,
                smooth_array_conductivity(&array, solids[i % 5]));
    }
}

int main(int argc, char **argv) {
    const bool fitting = smooth_is_fitting(argc, argv);
    putchar('{');
    smooth_print_list("gain", morph_diffusion_weights.gain, MORPH_GAINS, ",");
    smooth_print_list("below", morph_diffusion_weights.below, MORPH_TERMS, ",");
    smooth_print_list("above", morph_diffusion_weights.above, MORPH_TERMS, "}\n");
    for (smooth_row row = {0}; smooth_read_row(fitting, &row);)
        measure_row(&row);
    measure_channels(fitting);
    measure_prisms(fitting);
    measure_arrays(fitting);
    return 0;
}
