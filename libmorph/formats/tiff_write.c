/* Writing TIFF as ImageJ does: uncompressed pages end to end, which ImageJ relies on and libtiff
 * does not produce. All directories come first, so the file is written in one pass. */
#include "libmorph/formats/writer_internal.h"

#include "libmorph/formats/fields_private.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <tiff.h>

enum { ENTRIES = 14, DIRECTORY_BYTES = 2 + 12 * ENTRIES + 4, RESOLUTIONS_AT = 8, TEXT_AT = 24 };

typedef struct {
    const char *name;
    double per_metre;
} length_unit;

static length_unit pick_unit(const morph_header *header) {
    const double edge = header->voxel_size[0];
    return edge >= 1e-3   ? (length_unit){"mm", 1e3}
           : edge >= 1e-8 ? (length_unit){"micron", 1e6}
                          : (length_unit){"nm", 1e9};
}

static void write_description(FILE *file, const morph_header *header) {
    /* ImageJ reads a description only if it starts with its name and some version. */
    fprintf(file, "ImageJ=1.11a\nimages=%" PRId64 "\nslices=%" PRId64 "\n",
            header->size[2] * header->components, header->size[2]);
    if (header->components > 1)
        fprintf(file, "channels=%d\nhyperstack=true\nmode=grayscale\nmorphkit_components=%d\n",
                header->components, header->components);
    const length_unit unit = pick_unit(header);
    if (header->voxel_size[0] > 0)
        fprintf(file, "unit=%s\nspacing=%.15g\n", unit.name,
                header->voxel_size[2] * unit.per_metre);
    morph_field_write_notes(file, header, "", "\n");
}

static void put_short(FILE *file, uint16_t value) {
    fwrite(&value, sizeof value, 1, file);
}

static void put_long(FILE *file, int64_t value) {
    fwrite(&(uint32_t){(uint32_t)value}, sizeof(uint32_t), 1, file);
}

/* Pixels in a unit, as the last convergent of the continued fraction that fits in 31 bits. */
static void put_resolution(FILE *file, double edge) {
    double above[2] = {0, 1}, below[2] = {1, 0};
    for (double rest = edge > 0 ? edge : 1; isfinite(rest); rest = 1 / (rest - floor(rest))) {
        const double next_above = floor(rest) * above[1] + above[0];
        const double next_below = floor(rest) * below[1] + below[0];
        if (next_above > INT32_MAX || next_below > INT32_MAX)
            break;
        above[0] = above[1];
        below[0] = below[1];
        above[1] = next_above;
        below[1] = next_below;
    }
    put_long(file, (int64_t)below[1]);
    put_long(file, (int64_t)above[1]);
}

static void put_directory(FILE *file, const morph_header *header, int64_t text_bytes,
                          int64_t pixels_at, int64_t next) {
    const char kind = morph_type_names[header->type][0];
    const int64_t entries[ENTRIES][4] = {
        {TIFFTAG_IMAGEWIDTH, TIFF_LONG, 1, header->size[0]},
        {TIFFTAG_IMAGELENGTH, TIFF_LONG, 1, header->size[1]},
        {TIFFTAG_BITSPERSAMPLE, TIFF_SHORT, 1, 8 * (int64_t)morph_type_size(header->type)},
        {TIFFTAG_COMPRESSION, TIFF_SHORT, 1, COMPRESSION_NONE},
        {TIFFTAG_PHOTOMETRIC, TIFF_SHORT, 1, PHOTOMETRIC_MINISBLACK},
        {TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, text_bytes ? text_bytes : 1,
         text_bytes ? TEXT_AT : 0},
        {TIFFTAG_STRIPOFFSETS, TIFF_LONG, 1, pixels_at},
        {TIFFTAG_SAMPLESPERPIXEL, TIFF_SHORT, 1, 1},
        {TIFFTAG_ROWSPERSTRIP, TIFF_LONG, 1, header->size[1]},
        {TIFFTAG_STRIPBYTECOUNTS, TIFF_LONG, 1,
         morph_header_slice_bytes(header) / header->components},
        {TIFFTAG_XRESOLUTION, TIFF_RATIONAL, 1, RESOLUTIONS_AT},
        {TIFFTAG_YRESOLUTION, TIFF_RATIONAL, 1, RESOLUTIONS_AT + 8},
        {TIFFTAG_RESOLUTIONUNIT, TIFF_SHORT, 1, RESUNIT_NONE},
        {TIFFTAG_SAMPLEFORMAT, TIFF_SHORT, 1,
         kind == 'f'   ? SAMPLEFORMAT_IEEEFP
         : kind == 'i' ? SAMPLEFORMAT_INT
                       : SAMPLEFORMAT_UINT},
    };
    put_short(file, ENTRIES);
    for (int i = 0; i < ENTRIES; i++) {
        put_short(file, (uint16_t)entries[i][0]);
        put_short(file, (uint16_t)entries[i][1]);
        put_long(file, entries[i][2]);
        put_long(file, entries[i][3]);
    }
    put_long(file, next);
}

/* Past 4 GB no directory could point to its page, so ImageJ's form with one directory is used. */
static void put_head(FILE *file, const morph_header *header, const char *text, int64_t text_bytes) {
    const int64_t pages = header->size[2] * header->components;
    const int64_t page_bytes = morph_header_slice_bytes(header) / header->components;
    const int64_t first = TEXT_AT + text_bytes + text_bytes % 2;
    const int64_t listed = first + pages * (DIRECTORY_BYTES + page_bytes) > UINT32_MAX ? 1 : pages;
    const int64_t pixels_at = first + listed * DIRECTORY_BYTES;
    put_short(file, TIFF_LITTLEENDIAN);
    put_short(file, TIFF_VERSION_CLASSIC);
    put_long(file, first);
    for (int axis = 0; axis < 2; axis++)
        put_resolution(file, header->voxel_size[axis] * pick_unit(header).per_metre);
    fwrite(text, 1, (size_t)text_bytes, file);
    if (text_bytes % 2)
        fputc(0, file);
    for (int64_t page = 0; page < listed; page++)
        put_directory(file, header, page == 0 ? text_bytes : 0, pixels_at + page * page_bytes,
                      page + 1 < listed ? first + (page + 1) * DIRECTORY_BYTES : 0);
}

morph_error *morph_tiff_write_head(FILE *file, const morph_header *header, const char *data_name) {
    (void)data_name;
    if (morph_header_slice_bytes(header) / header->components > UINT32_MAX)
        return morph_fail(MORPH_BAD_DATA, "a TIFF page holds at most 4 GB; write .nrrd instead");
    char *text = NULL;
    size_t length = 0;
    FILE *description = open_memstream(&text, &length);
    if (description)
        write_description(description, header);
    const bool made = description && fclose(description) == 0 && text;
    if (made)
        put_head(file, header, text, (int64_t)length + 1);
    free(text);
    return made ? NULL : morph_fail(MORPH_BAD_DATA, "out of memory; close other programs");
}
