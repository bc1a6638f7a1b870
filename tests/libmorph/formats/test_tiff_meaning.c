/* TIFFs whose tags or descriptions change what their pages mean. */
#include "tests/libmorph/formats/support_files.h"

#include <string.h>
#include <sys/stat.h>
#include <tiffio.h>
#include <unistd.h>

typedef struct {
    int width, height, pages, first; /* the values count up from `first` */
    const char *description;
    int bits, photometric; /* 0 bits for 8, with black at 0 */
    double per_cm;
} stack;

static void add_pages(const char *name, const char *mode, stack file) {
    TIFF *tiff = TIFFOpen(test_path(name), mode);
    REQUIRE(tiff);
    for (int page = 0; page < file.pages; page++) {
        uint8_t values[64];
        uint16_t falling[256];
        for (int i = 0; i < 256; i++)
            falling[i] = (uint16_t)(257 * (255 - i));
        for (int i = 0; i < file.width * file.height; i++)
            values[i] = (uint8_t)file.first++;
        TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, file.width);
        TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, file.height);
        TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, file.bits ? file.bits : 8);
        TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC,
                     file.bits ? file.photometric : PHOTOMETRIC_MINISBLACK);
        if (file.photometric == PHOTOMETRIC_PALETTE)
            TIFFSetField(tiff, TIFFTAG_COLORMAP, falling, falling, falling);
        if (file.description && page == 0)
            TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, file.description);
        if (file.per_cm > 0) {
            TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_CENTIMETER);
            TIFFSetField(tiff, TIFFTAG_XRESOLUTION, file.per_cm);
            TIFFSetField(tiff, TIFFTAG_YRESOLUTION, file.per_cm);
        }
        TIFFWriteRawStrip(tiff, 0, values, file.width * file.height);
        TIFFWriteDirectory(tiff);
    }
    TIFFClose(tiff);
}

static const char *write_stack(const char *name, stack file) {
    add_pages(name, "w", file);
    return test_path(name);
}

TEST(slices_that_show_equal_values_differently_are_refused) {
    const stack black = {1, 1, .pages = 1};
    const stack others[] = {{1, 1, 1, .bits = 8, .photometric = PHOTOMETRIC_MINISWHITE},
                            {1, 1, 1, .bits = 1, .photometric = PHOTOMETRIC_MINISBLACK},
                            {1, 1, 1, .bits = 8, .photometric = PHOTOMETRIC_PALETTE}};
    for (int i = 0; i < 3; i++) {
        write_stack("s0.tif", black);
        write_stack("s1.tif", others[i]);
        CHECK_FAILS(file_try(test_path("s?.tif"), NULL), "different shades");
        write_stack("s0.tif", others[i]);
        file_expect(test_path("s?.tif"), NULL, SIZE(1, 1, 2), VALUES(0, 0), NO_SCALE,
                    i == 2 ? "0 brighter than 1" : "");
        add_pages("s0.tif", "a", black);
        CHECK_FAILS(file_try(test_path("s0.tif"), NULL), "page 2");
    }
}

TEST(imagej_in_microns_may_have_tags_by_the_centimetre) {
#define IMAGEJ "ImageJ=1.53t\nimages=2\nslices=2\n"
    stack file = {1, 1, 2, .description = IMAGEJ "unit=um\nspacing=3\n", .per_cm = 5000};
    file_expect(write_stack("a", file), NULL, SIZE(1, 1, 2), VALUES(0, 1), VALUES(2, 2, 3), "");
    file.description = IMAGEJ "unit=micron\nspacing=3\n";
    for (int by_tag = 0; by_tag < 2; by_tag++) {
        file.per_cm = by_tag ? 5000 : 0.5;
        file_expect(write_stack("a", file), NULL, SIZE(1, 1, 2), VALUES(0, 1), VALUES(2, 2, 3),
                    "different units");
    }
}

TEST(a_calibration_of_values_is_never_ignored_silently) {
    static const char *const cases[][2] = {
        {IMAGEJ "cf=0\nc0=1000\nc1=-2\n",
         "-2 * value + 1000, in which dark and bright are swapped"},
        {IMAGEJ "cf=0\nc0=-1\nc1=0.5\n", "0.5 * value - 1"},
        {IMAGEJ "cf=21\n", "curve"},
        {IMAGEJ "cf=0\nc0=0\nc1=1\n", ""}};
    for (int i = 0; i < 4; i++)
        file_expect(write_stack("a", (stack){1, 1, 2, .description = cases[i][0]}), NULL,
                    SIZE(1, 1, 2), VALUES(0, 1), NO_SCALE, cases[i][1]);
}

TEST(tifffile_may_name_its_axes_in_any_order) {
    static const char *const orders[] = {"ZYX", "ZXY", "YZX", "YXZ", "XZY", "XYZ"};
    for (int k = 0; k < 6; k++) {
        char text[64];
        int64_t size[3], stride[3];
        double expected[30];
        for (int i = 0; i < 3; i++) {
            size[orders[k][i] - 'X'] = (int[]){3, 2, 5}[i];
            stride[orders[k][i] - 'X'] = (int[]){10, 5, 1}[i];
        }
        EACH_VOXEL(size) {
            expected[i] = (double)(x * stride[0] + y * stride[1] + z * stride[2]);
        }
        snprintf(text, sizeof text, "{\"shape\": [3, 2, 5], \"axes\": \"%s\"}", orders[k]);
        file_expect(write_stack("a", (stack){5, 2, 3, .description = text}), NULL, size, expected,
                    NO_SCALE, "");
    }
    const stack channels = {2, 2, 2, .description = "{\"shape\": [2, 2, 2], \"axes\": \"YXC\"}"};
    CHECK_FAILS(file_try(write_stack("a", channels), NULL), "--as-slices");
}

TEST(an_ome_tiff_of_a_file_for_each_slice_follows_its_own_order) {
#define PLANE(z, c, name)                                                                          \
    "<TiffData FirstZ='" #z "' FirstC='" #c "' IFD='0'><UUID FileName='" name                      \
    "'>u</UUID></TiffData>"
    static const char text[] =
        "<OME><Pixels DimensionOrder='XYZCT' SizeZ='2' SizeC='2' SizeT='1' PhysicalSizeX='2' "
        "PhysicalSizeY='2' PhysicalSizeZ='5'>" PLANE(1, 0, "o&amp;0.tif") PLANE(0, 0, "o&amp;1.tif")
            PLANE(0, 1, "o&amp;2.tif") PLANE(1, 1, "o&amp;3.tif") "</Pixels></OME>";
    REQUIRE(mkdir(test_path("ome"), 0777) == 0);
    for (int i = 0; i < 4; i++) {
        char name[32];
        snprintf(name, sizeof name, "ome/o&%d.tif", i);
        write_stack(name, (stack){1, 1, 1, i, .description = text});
    }
    CHECK_FAILS(file_try(test_path("ome/o&2.tif"), NULL), "--channel");
    file_expect(test_path("ome/o&2.tif"), &(morph_read_options){.channel = 1}, SIZE(1, 1, 2),
                VALUES(1, 0), VALUES(2, 2, 5), "");
    file_expect(test_path("ome"), &(morph_read_options){.channel = 2}, SIZE(1, 1, 2), VALUES(2, 3),
                VALUES(2, 2, 5), "");
    unlink(test_path("ome/o&3.tif"));
    CHECK_FAILS(file_try(test_path("ome"), &(morph_read_options){.channel = 2}),
                "o&3.tif, is missing");
}

TEST(a_tile_that_is_left_out_is_zero) {
    for (int absent = 0; absent < 3; absent++) {
        TIFF *tiff = TIFFOpen(test_path("a"), "w");
        REQUIRE(tiff);
        TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 48);
        TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 1);
        TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
        TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
        TIFFSetField(tiff, TIFFTAG_TILEWIDTH, 16);
        TIFFSetField(tiff, TIFFTAG_TILELENGTH, 16);
        uint8_t tile[256];
        double expected[48];
        memset(tile, 7, sizeof tile);
        for (int x = 0; x < 48; x++)
            expected[x] = x / 16 == absent ? 0 : 7;
        for (int i = 0; i < 3; i++)
            if (i != absent)
                TIFFWriteRawTile(tiff, (uint32_t)i, tile, sizeof tile);
        TIFFClose(tiff);
        file_expect(test_path("a"), NULL, SIZE(48, 1, 1), expected, NO_SCALE, "left out");
    }
}
