/* The scale bar, and beside it the key to the colours: a bar for values, swatches for phases. */
#include "libmorph/core/text.h"
#include "libmorph/view/scene_private.h"

#include <math.h>
#include <string.h>

enum { MAX_SWATCHES = 24 };

double morph_round_down(double value) {
    const double power = pow(10, floor(log10(value * (1 + 1e-9)))),
                 digit = value * (1 + 1e-9) / power;
    return power * (digit >= 5 ? 5 : digit >= 2 ? 2 : 1);
}

/* The prefix for 10^exponent, a multiple of 3; NULL if there is none. */
static const char *prefix_for(int exponent) {
    static const char *const prefixes[] = {"n", "µ", "m", "", "k", "M", "G"};
    return exponent >= -9 && exponent <= 9 ? prefixes[exponent / 3 + 3] : NULL;
}

static int thousands_exponent(double value) {
    return 3 * (int)floor(log10(value * (1 + 1e-9)) / 3);
}

static void draw_scale_bar(morph_canvas *canvas, const morph_scene *scene, morph_frame frame,
                           double zoom, double h) {
    const double edge = scene->header->voxel_size[0], unit = edge > 0 ? edge : 1;
    const double length = morph_round_down(frame.width / zoom * unit);
    const int exponent = prefix_for(thousands_exponent(length)) ? thousands_exponent(length) : 0;
    char text[64];
    if (edge > 0)
        snprintf(text, sizeof text, "%g %sm", length / pow(10, exponent), prefix_for(exponent));
    else
        snprintf(text, sizeof text, "%g voxel%s", length, length == 1 ? "" : "s");
    morph_canvas_fill(
        canvas,
        (morph_frame){frame.x, frame.y + round(0.3 * h), length / unit * zoom, round(0.45 * h)},
        MORPH_INK);
    morph_canvas_text(canvas, (morph_point){frame.x, frame.y + round(2.5 * h)},
                      (morph_type_style){.height = h, .colour = MORPH_INK}, text);
}

/* Returns the power of ten that the caption takes out of the numbers. */
static int write_caption(const morph_scene *scene, char caption[MORPH_CAPTION_SIZE]) {
    const double largest = fmax(fabs(scene->colouring.low), fabs(scene->colouring.high));
    const bool plain = scene->options->logarithmic || (largest >= 0.01 && largest < 1e5);
    const int exponent = plain ? 0 : thousands_exponent(largest);
    const char *unit = morph_header_note(scene->header, "unit");
    unit = unit && strcmp(unit, "1") != 0 ? unit : "";
    const bool takes_prefix =
        strcmp(unit, "m") == 0 || strcmp(unit, "Pa") == 0 || strncmp(unit, "m/", 2) == 0;
    char factor[32] = "";
    if (takes_prefix && prefix_for(exponent))
        snprintf(factor, sizeof factor, "%s", prefix_for(exponent));
    else if (exponent != 0)
        snprintf(factor, sizeof factor, "10^%d%s", exponent, *unit ? " " : "");
    morph_text_append(caption, MORPH_CAPTION_SIZE, "%s", scene->quantity);
    if (*factor || *unit)
        morph_text_append(caption, MORPH_CAPTION_SIZE, " (%s%s)", factor, unit);
    return exponent;
}

static void draw_ticks(morph_canvas *canvas, const morph_scene *scene, morph_frame bar,
                       int exponent, double h) {
    const double low = scene->colouring.low, span = scene->colouring.high - low;
    const bool logarithmic = scene->options->logarithmic, decades = logarithmic && span >= 2;
    const double from = logarithmic && !decades ? pow(10, low) : low;
    const double to = logarithmic && !decades ? pow(10, low + span) : low + span;
    const double step = fmax(morph_round_down((to - from) / 2.8), decades ? 1 : 0);
    double free_from = -INFINITY;
    for (int k = 0; k < 10; k++) {
        const double tick = (ceil(from / step - 0.01) + k) * step;
        if (!(tick <= to + 0.01 * step))
            break;
        const double x =
            bar.x + bar.width * ((logarithmic && !decades ? log10(tick) : tick) - low) / span;
        char text[32];
        snprintf(text, sizeof text, decades ? "10^%g" : "%.7g", tick / pow(10, exponent));
        const morph_type_style style = {0.92 * h, MORPH_INK, 0.5, true};
        const morph_point at = {x, bar.y + round(2.5 * h)};
        const double half = morph_canvas_text(NULL, at, style, text) / 2;
        morph_canvas_fill(canvas, (morph_frame){round(x - 0.5), bar.y + bar.height, 1, 0.3 * h},
                          MORPH_INK);
        if (x - half > free_from) {
            morph_canvas_text(canvas, at, style, text);
            free_from = x + half + h / 2;
        }
    }
}

/* A pointed end says that values go on beyond it. */
static double draw_colour_bar(morph_canvas *canvas, const morph_scene *scene, morph_frame frame,
                              double h) {
    const morph_colouring *colouring = &scene->colouring;
    const double width = round(fmin(frame.width - 3 * h, 34 * h));
    const morph_frame bar = {round(frame.x + frame.width - width - 1.5 * h), frame.y, width,
                             round(h)};
    if (!canvas)
        return 4.5 * h;
    for (int i = 0; i < MORPH_SHADES; i++)
        morph_canvas_fill(canvas,
                          (morph_frame){bar.x + bar.width * i / MORPH_SHADES, bar.y,
                                        bar.width / MORPH_SHADES, bar.height},
                          colouring->shade[i]);
    morph_point rim[6];
    for (int end = 0; end < 2; end++) {
        const double x = bar.x + end * bar.width,
                     tip = colouring->clipped[end] ? (end ? h : -h) : 0;
        morph_point *point = rim + 3 * end;
        for (int i = 0; i < 3; i++)
            point[i] =
                (morph_point){i == 1 ? x + tip : x, bar.y + bar.height * (end ? 2 - i : i) / 2};
        morph_canvas_triangle(canvas, point, colouring->shade[end * (MORPH_SHADES - 1)]);
    }
    for (int i = 0; i < 6; i++)
        morph_canvas_line(canvas, rim[i], rim[(i + 1) % 6], 0.6, MORPH_FAINT_INK);
    char caption[MORPH_CAPTION_SIZE] = "";
    draw_ticks(canvas, scene, bar, write_caption(scene, caption), h);
    morph_type_style style = {h, MORPH_INK, 0.5, true};
    const morph_point at = {bar.x + bar.width / 2, bar.y + round(4.4 * h)};
    style.height *= fmin((bar.width + 4 * h) / morph_canvas_text(NULL, at, style, caption), 1);
    morph_canvas_text(canvas, at, style, caption);
    return 4.5 * h;
}

static bool is_drawn(const morph_scene *scene, int phase) {
    if (scene->options->in_3d || scene->options->phase)
        return scene->in_body[phase];
    return phase != MORPH_PORE || !scene->options->displacement;
}

/* Swatches wrap within the frame. Returns where the last one ends. */
static morph_point draw_swatches(morph_canvas *canvas, const morph_scene *scene, morph_frame frame,
                                 double h) {
    const morph_type_style style = {.height = h, .colour = MORPH_INK};
    const int count = scene->phases.count;
    morph_point at = {frame.x, frame.y};
    for (int phase = 0; phase < count && phase <= MAX_SWATCHES; phase++) {
        if (!is_drawn(scene, phase))
            continue;
        const bool rest = phase == MAX_SWATCHES && count > phase + 1;
        char more[32];
        snprintf(more, sizeof more, "and %d more", count - phase);
        const char *name = rest ? more : scene->phases.phase[phase].name;
        const double swatch = rest ? 0 : 2 * h,
                     width = swatch + morph_canvas_text(NULL, at, style, name);
        if (at.x > frame.x && at.x + width > frame.x + frame.width)
            at = (morph_point){frame.x, at.y + round(2.1 * h)};
        if (canvas && !rest)
            morph_canvas_fill(canvas,
                              (morph_frame){round(at.x), at.y, round(1.4 * h), round(1.4 * h)},
                              scene->colouring.shade[phase]);
        morph_canvas_text(canvas, (morph_point){at.x + swatch, at.y + round(1.2 * h)}, style, name);
        at.x += width + 1.8 * h;
    }
    return (morph_point){at.x - 1.8 * h, at.y + 1.4 * h};
}

double morph_draw_legend(morph_canvas *canvas, const morph_scene *scene, morph_frame frame,
                         double zoom, double text_height) {
    const double h = text_height, bar_width = fmin(0.3 * frame.width, 18 * h);
    if (canvas)
        draw_scale_bar(canvas, scene, (morph_frame){frame.x, frame.y, bar_width, 0}, zoom, h);
    morph_frame key = {frame.x + bar_width + 2 * h, frame.y, frame.width - bar_width - 2 * h, 0};
    if (scene->phases.count == 0)
        return draw_colour_bar(canvas, scene, key, h);
    const morph_point end = draw_swatches(NULL, scene, key, h);
    if (end.y < key.y + 2 * h) /* One row stands at the right. */
        key.x += fmax(key.x + key.width - end.x, 0);
    draw_swatches(canvas, scene, key, h);
    return fmax(end.y - key.y, 2.6 * h);
}
