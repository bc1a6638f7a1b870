/* What the readers make of colours, booleans, and raw sizes in the wrong order. */
#include "tests/libmorph/formats/support_files.h"
#include "tests/libmorph/image/support_phantoms.h"

#include <inttypes.h>
#include <png.h>
#include <string.h>
#include <sys/stat.h>
#include <tiffio.h>

enum { NX = 20, NY = 18, NZ = 3, AREA = NX * NY };

/* From dark to bright. */
static const uint8_t COLOURS[][4] = {
    {0, 0, 0, 255}, {0, 0, 255, 255}, {255, 0, 0, 255}, {40, 200, 9, 255}};
static const char *const NAMES[] = {"black", "blue", "red", "rgb_40_200_9"};

typedef struct {
    int samples;
    double label[NZ * AREA];
    uint8_t pixels[NZ * AREA * 4];
} picture;

/* The first page is black, and only the last has every colour. */
static picture make_picture(int samples) {
    picture made = {.samples = samples};
    for (int i = 0; i < NZ * AREA; i++) {
        const int64_t label = test_integer(0, i < AREA ? 0 : i / AREA + 1);
        made.label[i] = (double)label;
        memcpy(made.pixels + i * samples, COLOURS[label], (size_t)samples);
    }
    return made;
}

static void write_tiff(const char *path, const picture *image, int first, int pages) {
    TIFF *tiff = TIFFOpen(path, "w");
    REQUIRE(tiff != NULL);
    for (int z = first; z < first + pages; z++) {
        TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, NX);
        TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, NY);
        TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
        TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, image->samples);
        TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB);
        TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
        TIFFWriteEncodedStrip(tiff, 0, (void *)(image->pixels + z * AREA * image->samples),
                              AREA * image->samples);
        TIFFWriteDirectory(tiff);
    }
    TIFFClose(tiff);
}

static void write_png(const char *path, uint32_t format, const void *pixels, const void *colours) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = NX,
                       .height = NY,
                       .format = format,
                       .colormap_entries = colours ? 3 : 0};
    REQUIRE(png_image_write_to_file(&image, path, 0, pixels, 0, colours));
}

static const char *write_array(const char *type, const char *shape, const void *data, size_t size) {
    char bytes[128 + NZ * AREA * 4];
    memcpy(bytes, "\x93NUMPY\1\0\x76", 10); // NOLINT(bugprone-not-null-terminated-result)
    char text[119];
    snprintf(text, sizeof text, "{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", type,
             shape);
    snprintf(bytes + 10, 119, "%-117.117s\n", text);
    memcpy(bytes + 128, data, size);
    return file_of_bytes("array.npy", bytes, 128 + size);
}

static void check_labels(const char *path, const double *labels, int pages) {
    char warning[WARNING_SIZE], key[32];
    morph_volume volume = file_read(path, NULL, warning);
    CHECK(strstr(warning, "colours") != NULL);
    for (int label = 0; label < 4; label++) {
        snprintf(key, sizeof key, "phase_%d", label);
        CHECK_TEXT(morph_header_note(&volume.header, key), NAMES[label]);
    }
    file_check(volume, NX, NY, pages, labels);
}

TEST(a_few_colours_are_the_same_labels_in_every_format_and_slice) {
    for (int samples = 3; samples <= 4; samples++) {
        const picture image = make_picture(samples);
        const uint8_t *last = image.pixels + 2 * AREA * samples;
        const uint32_t format = samples == 3 ? PNG_FORMAT_RGB : PNG_FORMAT_RGBA;
        char text[64];
        write_tiff(test_path("stack.tif"), &image, 0, NZ);
        check_labels(test_path("stack.tif"), image.label, NZ);
        write_png(test_path("one.png"), format, last, NULL);
        check_labels(test_path("one.png"), image.label + 2 * AREA, 1);
        for (int z = 0; z < NZ; z++) {
            snprintf(text, sizeof text, "slice%d.tif", z);
            write_tiff(test_path(text), &image, z, 1);
            snprintf(text, sizeof text, "slice%d.png", z);
            write_png(test_path(text), format, image.pixels + z * AREA * samples, NULL);
        }
        check_labels(test_path("slice*.tif"), image.label, NZ);
        check_labels(test_path("slice*.png"), image.label, NZ);
        snprintf(text, sizeof text, "%d, %d, %d", NY, NX, samples);
        check_labels(write_array("|u1", text, last, (size_t)AREA * samples), image.label + 2 * AREA,
                     1);
        snprintf(text, sizeof text, "%d, %d, %d, %d", NZ, NY, NX, samples);
        check_labels(write_array("|u1", text, image.pixels, (size_t)NZ * AREA * samples),
                     image.label, NZ);
    }
}

TEST(a_slice_with_a_palette_joins_the_colours_of_its_folder) {
    const picture image = make_picture(3);
    uint8_t indices[AREA];
    for (int i = 0; i < AREA; i++)
        indices[i] = (uint8_t)(2 - image.label[AREA + i]);
    write_png(test_path("mixed0.png"), PNG_FORMAT_RGB, image.pixels, NULL);
    write_png(test_path("mixed1.png"), PNG_FORMAT_RGB_COLORMAP, indices,
              (uint8_t[]){255, 0, 0, 0, 0, 255, 0, 0, 0});
    write_png(test_path("mixed2.png"), PNG_FORMAT_RGB, image.pixels + 2 * AREA * 3, NULL);
    check_labels(test_path("mixed*.png"), image.label, NZ);
}

TEST(a_channel_warns_only_if_it_merges_colours) {
    picture image = make_picture(3);
    char warning[WARNING_SIZE];
    double red[NZ * AREA];
    for (int merged = 1; merged >= 0; merged--) {
        for (int i = 0; i < NZ * AREA; i++)
            red[i] = image.pixels[3 * i] += !merged && image.label[i] == 1;
        write_tiff(test_path("stack.tif"), &image, 0, NZ);
        file_check(file_read(test_path("stack.tif"), &(morph_read_options){.channel = 1}, warning),
                   NX, NY, NZ, red);
        CHECK(merged ? strstr(warning, "black and blue the same value") != NULL : !*warning);
    }
}

TEST(a_photograph_names_the_channel_option) {
    picture image = {.samples = 3};
    char warning[WARNING_SIZE];
    double green[AREA];
    for (int i = 0; i < NZ * AREA * 3; i++)
        image.pixels[i] = (uint8_t)test_integer(0, 255);
    for (int i = 0; i < AREA; i++)
        green[i] = image.pixels[3 * i + 1];
    write_tiff(test_path("photo.tif"), &image, 0, NZ);
    CHECK_FAILS(file_try(test_path("photo.tif"), NULL), "--channel");
    write_png(test_path("photo.png"), PNG_FORMAT_RGB, image.pixels, NULL);
    CHECK_FAILS(file_try(test_path("photo.png"), NULL), "--channel");
    const char *path = write_array("|u1", "18, 20, 3", image.pixels, (size_t)AREA * 3);
    morph_volume volume = file_read(path, NULL, warning);
    CHECK(volume.header.size[0] == 3 && strstr(warning, "--channel"));
    morph_volume_release(&volume);
    file_check(file_read(path, &(morph_read_options){.channel = 2}, NULL), NX, NY, 1, green);
}

TEST(a_narrow_volume_is_no_picture) {
    uint8_t bytes[AREA * 3];
    double values[AREA * 3];
    char warning[WARNING_SIZE];
    for (int top = 1; top < 256; top += 254) {
        for (int i = 0; i < AREA * 3; i++)
            values[i] = bytes[i] = (uint8_t)(top * test_integer(0, 1));
        morph_volume volume = file_read(write_array("|u1", "18, 20, 3", bytes, sizeof bytes),
                                        &(morph_read_options){.as_slices = top > 1}, warning);
        CHECK_TEXT(warning, "");
        morph_writer *writer;
        morph_slices *slices = image_slices(&volume);
        REQUIRE_OK(morph_writer_open(test_path("own.npy"), &volume.header, &writer));
        REQUIRE_OK(morph_slices_write(slices, writer, NULL));
        morph_slices_close(slices);
        file_check(volume, 3, NX, NY, values);
        file_check(file_read(test_path("own.npy"), NULL, NULL), 3, NX, NY, values);
    }
}

/* The warning for these sizes in the order of `axes`. */
static void read_raw(const morph_volume *volume, const int axes[3], char *raw, char *warning) {
    const int64_t *size = volume->header.size;
    const char *path = file_of_bytes("voxels.bin", volume->data,
                                     (size_t)(morph_header_slice_bytes(&volume->header) * size[2]));
    snprintf(raw, 64, "%" PRId64 "x%" PRId64 "x%" PRId64 ":%s", size[axes[0]], size[axes[1]],
             size[axes[2]], morph_type_names[volume->header.type]);
    morph_volume read = file_read(path, &(morph_read_options){.raw = raw}, warning);
    morph_volume_release(&read);
}

static const int ORDERS[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

TEST(raw_sizes_in_any_wrong_order_are_told_the_right_one) {
    static const int64_t sizes[][3] = {{64, 48, 40}, {24, 50, 36}, {40, 20, 80}, {32, 32, 56}};
    char right[64], raw[64], warning[WARNING_SIZE];
    for (int n = 0; n < 4; n++) {
        test_phantom scan = phantom_make((phantom_recipe){
            {sizes[n][0], sizes[n][1], sizes[n][2]}, 2, 0.3, .blur = 0.7, .noise = 8});
        const morph_volume *volume = n % 2 ? &scan.grey : &scan.truth;
        for (int order = 0; order < 6; order++) {
            read_raw(volume, ORDERS[order], order ? raw : right, warning);
            CHECK(order && strcmp(raw, right) != 0 ? strstr(warning, right) != NULL : !*warning);
        }
        phantom_release(&scan);
    }
}

TEST(layers_and_lattices_in_the_right_order_raise_no_alarm) {
    char raw[64], warning[WARNING_SIZE];
    for (int n = 0; n < 60; n++) {
        const int64_t period = 2 << n % 4;
        morph_volume volume = image_blank(16 * test_integer(1, 4), 16 * test_integer(1, 4),
                                          n % 7 ? 16 * test_integer(1, 3) : 1, MORPH_U8);
        EACH_VOXEL(volume.header.size) {
            const bool half[] = {x % period < period / 2, y % period < period / 2,
                                 z % period < period / 2};
            const bool solid[] = {half[0], half[1], half[2], half[0] && half[1] && half[2],
                                  test_integer(0, 1)};
            ((uint8_t *)volume.data)[i] =
                (uint8_t)(100 * solid[n % 5] + test_integer(0, n % 3 * 10));
        }
        read_raw(&volume, ORDERS[0], raw, warning);
        CHECK_TEXT(warning, "");
        morph_volume_release(&volume);
    }
}
