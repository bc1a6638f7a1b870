/* The voxel size of a TIFF, which its resolution tags give only sometimes. */
#include "libmorph/formats/tiff_private.h"

#include <math.h>
#include <string.h>

static const double inch = 0.0254;

/* libtiff rounds a resolution to single precision. The shortest decimal that gives the same
 * resolution is the edge that was meant. */
static double edge_of(float resolution, double unit) {
    const double edge = unit / (double)resolution;
    for (int digits = 1; digits < 9; digits++) {
        const double scale = pow(10, digits - 1 - floor(log10(edge)));
        const double rounded = round(edge * scale) / scale;
        if (fabs(rounded - edge) <= 1.2e-7 * edge)
            return rounded;
    }
    return edge;
}

/* Programs that know no scale write a screen's or a printer's, mostly by the inch. */
static bool is_for_printing(double dots_per_inch, double unit) {
    static const double usual[] = {2.54, 72, 75, 96, 100, 120, 144, 150, 200, 300, 600, 1200};
    for (size_t i = 0; i < sizeof usual / sizeof *usual && unit == 1e-2; i++)
        if (fabs(dots_per_inch - usual[i]) < 0.015 * usual[i])
            return true;
    return unit == inch && dots_per_inch < 2401;
}

static double tagged_unit(TIFF *tiff) {
    uint16_t unit = RESUNIT_NONE;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
    return unit == RESUNIT_INCH ? inch : unit == RESUNIT_CENTIMETER ? 1e-2 : 0;
}

static void take_edges(morph_reader *reader, double edges[3]) {
    if (edges[2] == 0 && reader->header.size[2] > 1)
        morph_reader_doubt_spacing(reader, edges[0]);
    reader->spacing_assumed = edges[2] == 0;
    edges[2] = edges[2] != 0 ? edges[2] : edges[0];
    morph_reader_set_scale(reader, edges, 1);
}

/* ImageJ leaves out a spacing of 1. */
static double imagej_spacing(morph_reader *reader, const morph_stack *stack, double width) {
    if (stack->spacing != 0 || reader->header.size[2] == 1)
        return stack->spacing * stack->unit[2];
    if (fabs(stack->unit[2] - width) > 1e-6 * width)
        morph_reader_doubt_scale(reader,
                                 "its pixels are %g um wide but its slices are %g um apart, which "
                                 "is Fiji's default; if that is wrong, give --voxel",
                                 width * 1e6, stack->unit[2] * 1e6);
    return stack->unit[2];
}

/* Voxels of unknown size are taken to be cubic. */
static void doubt_shape(morph_reader *reader, double across, double down, double spacing) {
    across = across > 0 ? across : 1;
    if ((down > 0 && fabs(down / across - 1) > 1e-3) ||
        (spacing != 0 && reader->header.size[2] > 1 && fabs(spacing * across - 1) > 1e-3))
        morph_reader_doubt_scale(reader, "its voxels are not cubic, but their size has no known "
                                         "unit and is ignored; give it with --voxel");
}

/* Bio-Formats writes "unit=um" with tags by the centimetre, and ImageJ reads it so. For other
 * units the spacing of the slices must tell which is meant. */
static bool tags_are_in_centimetres(morph_reader *reader, TIFF *tiff, const morph_stack *stack,
                                    double across) {
    if (tagged_unit(tiff) != 1e-2 || stack->unit[0] == 1e-2)
        return false;
    if (stack->unit_is_um)
        return true;
    const double by_tag = 1e-2 / across, by_text = stack->unit[0] / across;
    const double spacing = fabs(stack->spacing * stack->unit[2]);
    const bool tagged = spacing > 0 && fabs(log(by_tag / spacing)) < fabs(log(by_text / spacing));
    morph_reader_doubt_scale(reader,
                             "its tags and its description name different units; its pixels are "
                             "taken to be %g um wide, not %g um; if that is wrong, give --voxel",
                             1e6 * (tagged ? by_tag : by_text), 1e6 * (tagged ? by_text : by_tag));
    return tagged;
}

void morph_tiff_take_scale(morph_reader *reader, TIFF *tiff, const morph_stack *stack) {
    double edges[3];
    memcpy(edges, stack->edges, sizeof edges);
    if (edges[0] != 0) {
        take_edges(reader, edges);
        return;
    }
    const bool described = stack->unit[0] != 0;
    const double unit = described ? stack->unit[0] : tagged_unit(tiff);
    float across = described, down = 0;
    TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &across);
    TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &down);
    if (stack->uncalibrated || unit == 0 || !(across > 0)) {
        doubt_shape(reader, across, down, stack->spacing);
        return;
    }
    const bool by_cm = described && tags_are_in_centimetres(reader, tiff, stack, across);
    edges[0] = edge_of(across, by_cm ? 1e-2 : unit);
    edges[1] = down > 0 ? edge_of(down, by_cm       ? 1e-2
                                        : described ? stack->unit[1]
                                                    : unit)
                        : edges[0];
    if (stack->spacing == 0 && is_for_printing(inch / edges[0], unit)) {
        morph_reader_doubt_scale(reader,
                                 "its resolution of %.4g dpi looks like a printer's setting and is "
                                 "ignored; give the voxel size with --voxel",
                                 inch / edges[0]);
        return;
    }
    edges[2] = described ? imagej_spacing(reader, stack, edges[0]) : 0;
    take_edges(reader, edges);
}
