/* Palettes and their limits. Colours are computed in the Oklab space (Ottosson 2020), so that equal
 * steps in value look equal, in grey print too. */
#include "libmorph/view/scene_private.h"

#include <math.h>
#include <stdlib.h>

static uint8_t encode_srgb(double linear) {
    const double v = fmin(fmax(linear, 0), 1);
    return (uint8_t)lround(255 * (v <= 0.0031308 ? 12.92 * v : 1.055 * pow(v, 1 / 2.4) - 0.055));
}

static morph_colour oklab(double lightness, double chroma, double hue_degrees) {
    const double a = chroma * cos(hue_degrees * M_PI / 180),
                 b = chroma * sin(hue_degrees * M_PI / 180);
    const double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    const double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    const double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (morph_colour){encode_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                          encode_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                          encode_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

/* Sequential runs from navy through purple and coral to yellow; diverging from blue to red. */
static morph_colour shade(morph_palette palette, double t) {
    if (palette == MORPH_PALETTE_GREY)
        return morph_colour_mix((morph_colour){0, 0, 0}, MORPH_PAPER, t);
    if (palette == MORPH_PALETTE_SEQUENTIAL)
        return oklab(0.25 + 0.67 * t, 0.09 + 0.05 * t + 0.06 * sin(M_PI * t), 262 + 200 * t);
    const double away = fabs(2 * t - 1);
    return oklab(0.91 - 0.46 * away, 0.16 * sin(1.8 * away),
                 t < 0.5 ? 235 + 25 * away : 50 - 28 * away);
}

/* Hues a golden angle apart stay distinct for any number of phases. */
static morph_colour phase_colour(int phase) {
    if (phase <= 1)
        return phase == MORPH_PORE ? oklab(0.29, 0.045, 258) : oklab(0.85, 0.095, 78);
    return oklab(0.64 + 0.06 * ((phase - 2) % 3), 0.11, 215 + 137.508 * (phase - 2));
}

static int rising(const void *left, const void *right) {
    const float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

typedef struct {
    double least, most; /* of all finite values */
    double low, high;   /* without the outer 0.5 % at each end */
} spread;

static morph_error *measure_spread(morph_scene *scene, spread *found) {
    enum { SAMPLES = 1 << 16 };
    float *sample = MORPH_NEW(&scene->pool, float, SAMPLES);
    if (!sample)
        return morph_pool_check(&scene->pool);
    int64_t seen = 0, kept = 0, every = 1;
    *found = (spread){INFINITY, -INFINITY, 0, 0};
    for (const morph_piece *piece = scene->piece; piece < scene->piece + scene->piece_count;
         piece++)
        every += morph_piece_voxels(piece) / SAMPLES + 1;
    for (const morph_piece *piece = scene->piece; piece < scene->piece + scene->piece_count;
         piece++)
        for (int64_t i = 0; i < morph_piece_voxels(piece); i++) {
            const float value = piece->value[i];
            if (!isfinite(value))
                continue;
            found->least = value < found->least ? value : found->least;
            found->most = value > found->most ? value : found->most;
            if (seen++ % (every | 1) == 0)
                sample[kept++] = value;
        }
    qsort(sample, (size_t)kept, sizeof *sample, rising);
    if (kept == 0)
        *found = (spread){0};
    else
        *found =
            (spread){found->least, found->most, sample[kept / 200], sample[kept - 1 - kept / 200]};
    return NULL;
}

static morph_palette usual_palette(const morph_scene *scene, double low, double high) {
    if (scene->header->components == 1 && !morph_header_note(scene->header, "quantity"))
        return MORPH_PALETTE_GREY;
    const bool both_signs = fmin(-low, high) > 0.1 * (high - low);
    return both_signs && !scene->options->logarithmic ? MORPH_PALETTE_DIVERGING
                                                      : MORPH_PALETTE_SEQUENTIAL;
}

/* An extreme is the limit unless it is an outlier, which would leave the rest one colour. */
static void choose_limits(morph_scene *scene, spread values) {
    const morph_view_options *options = scene->options;
    morph_colouring *colouring = &scene->colouring;
    const double near = values.high > values.low ? 0.25 * (values.high - values.low) : INFINITY;
    double low = values.low - values.least <= near ? values.least : values.low;
    double high = values.most - values.high <= near ? values.most : values.high;
    if (options->logarithmic)
        low = fmax(low, high - 4);
    else if (low > 0 && low < 0.03 * high)
        low = 0;
    if (options->has_range) {
        low = options->logarithmic ? log10(options->range[0]) : options->range[0];
        high = options->logarithmic ? log10(options->range[1]) : options->range[1];
    }
    colouring->palette = options->palette ? options->palette : usual_palette(scene, low, high);
    if (colouring->palette == MORPH_PALETTE_DIVERGING && !options->has_range) {
        high = fmax(high, -low);
        low = -high;
    }
    /* Rounding noise on a uniform field must not look like structure. */
    const double pad = high - low > 1e-5 * fabs(high) ? 0 : high == 0 ? 1 : 0.1 * fabs(high);
    colouring->low = low - pad;
    colouring->high = high + pad;
    colouring->clipped[0] = values.least < colouring->low;
    colouring->clipped[1] = values.most > colouring->high;
}

morph_error *morph_scene_choose_colours(morph_scene *scene) {
    morph_colouring *colouring = &scene->colouring;
    if (scene->phases.count > 0) {
        const int outside = morph_phases_outside(&scene->phases);
        for (int phase = 0; phase < scene->phases.count; phase++)
            colouring->shade[phase] = phase == outside
                                          ? MORPH_OUTSIDE_COLOUR
                                          : phase_colour(phase - (outside >= 0 && phase > outside));
        /* Pore is lit as a body in 3D, and left blank behind a deformed solid. */
        if (scene->options->in_3d || scene->options->displacement)
            colouring->shade[MORPH_PORE] =
                scene->options->in_3d ? oklab(0.72, 0.115, 240) : MORPH_PAPER;
        if (scene->options->displacement)
            colouring->shade[1] = oklab(0.66, 0.12, 66);
        return NULL;
    }
    spread values = {0};
    morph_error *error = measure_spread(scene, &values);
    choose_limits(scene, values);
    for (int i = 0; i < MORPH_SHADES; i++)
        colouring->shade[i] = shade(colouring->palette, i / (MORPH_SHADES - 1.0));
    return error;
}

morph_colour morph_scene_colour(const morph_scene *scene, double value) {
    const morph_colouring *colouring = &scene->colouring;
    if (isnan(value)) /* In a grey picture, grey would pass for a value. */
        return colouring->palette == MORPH_PALETTE_GREY ? MORPH_OUTSIDE_OF_GREY
                                                        : MORPH_OUTSIDE_COLOUR;
    if (scene->phases.count > 0)
        return colouring->shade[(int)value];
    const double t = (value - colouring->low) / (colouring->high - colouring->low);
    return colouring->shade[t > 1   ? MORPH_SHADES - 1
                            : t > 0 ? (int)(t * (MORPH_SHADES - 1) + 0.5)
                                    : 0];
}
