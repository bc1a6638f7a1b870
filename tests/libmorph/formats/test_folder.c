#include "tests/libmorph/formats/support_files.h"

#include <png.h>
#include <string.h>
#include <sys/stat.h>

static char folder[32];

static const char *in_folder(const char *name) {
    char path[256];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return test_path(path);
}

static void add_image(const char *name, int64_t width, int value) {
    morph_volume slice = image_blank(width, 1, 1, MORPH_U8);
    image_set(&slice, 0, value);
    REQUIRE_OK(morph_volume_write(test_path("slice.tif"), &slice));
    REQUIRE(rename(test_path("slice.tif"), in_folder(name)) == 0);
    morph_volume_release(&slice);
}

static void add_text(const char *name, const char *text) {
    REQUIRE(rename(file_of_bytes("text", text, strlen(text)), in_folder(name)) == 0);
}

/* A new folder of images of one pixel, whose values count from 0 in the order of `names`. */
static void make_folder(const char *const *names) {
    static int serial;
    snprintf(folder, sizeof folder, "scan %d é", serial++);
    REQUIRE(mkdir(test_path(folder), 0777) == 0);
    for (int i = 0; names[i]; i++)
        add_image(names[i], 1, i);
}
#define MAKE_FOLDER(...) make_folder((const char *[]){__VA_ARGS__, NULL})

static void check_folder(const char *pattern, int depth, double edge, const char *doubt) {
    char warning[WARNING_SIZE];
    morph_volume volume = file_read(in_folder(pattern), NULL, warning);
    CHECK_EQUAL(volume.header.voxel_size[2], edge);
    CHECK_TEXT(*doubt && strstr(warning, doubt) ? doubt : warning, doubt);
    file_check(volume, 1, 1, depth, (double[]){0, 1, 2, 3});
}

TEST(slices_come_in_natural_order_whatever_their_case) {
    MAKE_FOLDER("s2_8.tif", "S2_9.TIF", "s2_10.tiff", "s2_011.Tif");
    add_text("._s2_8.tif", "a resource fork");
    add_text("Thumbs.db", "");
    check_folder("", 4, 0, "");
}

TEST(a_skyscan_folder_gives_its_slices_and_their_pixel_size) {
    MAKE_FOLDER("rock_rec0007.tif", "rock_rec0008.tif", "rock_rec0009.tif");
    add_image("rock_rec_spr.tif", 5, 0);
    add_image("rock_rec_prev_0008.tif", 5, 0);
    add_text("rock_rec_spr.bmp", "BM");
    add_text("rock.log", "Pixel Size (um)=1\n");
    add_text("rock_rec.log", "Camera Pixel Size (um)=9.0\r\nImage Pixel Size (um)=2.7\r\n"
                             "[Reconstruction]\r\nPixel Size (um)=5,345\r\n");
    check_folder("", 3, 5.345e-6, "");
    for (const char *const *name =
             (const char *[]){"rock1.tif", "rock2.tif", "rock3.tif", "rock4.tif", NULL};
         *name; name++)
        add_image(*name, 9, 0);
    check_folder("", 3, 5.345e-6, "left out: 4");
}

TEST(gaps_repeats_and_other_sizes_are_refused) {
    MAKE_FOLDER("a1.tif", "a2.tif", "a4.tif");
    CHECK_FAILS(file_try(in_folder(""), NULL), "slice 3 is missing");
    add_image("a3.tif", 2, 0);
    CHECK_FAILS(file_try(in_folder(""), NULL), "'a3.tif' is 2 x 1");
    add_image("a03.tif", 1, 0);
    CHECK_FAILS(file_try(in_folder(""), NULL), "same number");
    MAKE_FOLDER("a1.tif", "a3.tif", "a5.tif");
    CHECK_FAILS(file_try(in_folder(""), NULL), "slice 2 is missing");
}

TEST(two_series_need_a_pattern) {
    MAKE_FOLDER("grey1.tif", "grey2.tif", "grey3.tif", "mask1.tif", "mask2.tif");
    CHECK_FAILS(file_try(in_folder(""), NULL), "different series");
    check_folder("grey*", 3, 0, "");
    MAKE_FOLDER("z1_c1.tif", "z2_c1.tif", "z1_c2.tif", "z2_c2.tif");
    CHECK_FAILS(file_try(in_folder(""), NULL), "different series");
    check_folder("*_c1.tif", 2, 0, "");
}

TEST(a_preview_is_not_taken_for_the_volume) {
    MAKE_FOLDER("a_spr.tif", "a1.jp2", "a2.jp2");
    CHECK_FAILS(file_try(in_folder(""), NULL), "JPEG 2000");
    MAKE_FOLDER("notes.txt");
    CHECK_FAILS(file_try(in_folder(""), NULL), "no TIFF or PNG");
}

TEST(numbers_may_be_negative_but_a_hyphen_alone_is_no_sign) {
    MAKE_FOLDER("s_-2.tif", "s_-1.tif", "s_0.tif", "s_1.tif");
    check_folder("", 4, 0, "");
    MAKE_FOLDER("-10.tif", "-9.tif", "-8.tif");
    check_folder("", 3, 0, "read as negative");
    MAKE_FOLDER("s-1.tif", "s-2.tif", "s-3.tif");
    check_folder("", 3, 0, "");
    MAKE_FOLDER("s_-00.tif", "s_-01.tif", "s_-02.tif");
    check_folder("", 3, 0, "");
    MAKE_FOLDER("at_-20C_1.tif", "at_-20C_2.tif");
    check_folder("", 2, 0, "");
}

TEST(copies_in_a_lesser_format_do_not_displace_the_slices) {
    MAKE_FOLDER("a1.tif", "a2.tif");
    add_text("photo.jpg", "");
    check_folder("", 2, 0, "");
    for (const char *const *name = (const char *[]){"a1.bmp", "a2.bmp", "a1.jpg", "a2.jpg", NULL};
         *name; name++)
        add_text(*name, "");
    check_folder("", 2, 0, "left out: 4");
}

TEST(a_skyscan_log_gives_the_step_between_sections) {
    static const char log[] = "Section to Section Step=2\nPixel Size (um)=2.0\n";
    MAKE_FOLDER("s_rec10.tif", "s_rec12.tif", "s_rec14.tif");
    add_text("s_rec.log", log);
    check_folder("", 3, 4e-6, "");
    add_image("s_rec18.tif", 1, 3);
    CHECK_FAILS(file_try(in_folder(""), NULL), "slice 16 is missing");
    MAKE_FOLDER("s_rec0.tif", "s_rec1.tif", "s_rec2.tif");
    add_text("s_rec.log", log);
    check_folder("", 3, 4e-6, "");
}

TEST(a_skyscan_log_of_other_images_is_not_trusted) {
#define RESULT(width, height)                                                                      \
    "Pixel Size (um)=2\nResult Image Width (pixels)=" #width                                       \
    "\nResult Image Height (pixels)=" #height "\n"
    MAKE_FOLDER("s0.tif", "s1.tif");
    add_text("s_rec.log", RESULT(1, 1));
    check_folder("", 2, 2e-6, "");
    add_text("s_rec.log", RESULT(2, 2));
    check_folder("", 2, 0, "resized");
    add_text("s_rec.log", RESULT(1, 9));
    check_folder("", 2, 2e-6, "cropped");
    add_text("s_rec.log", "Rotation Step (deg)=0.4\n");
    check_folder("", 2, 0, "not a reconstruction");
    add_text("s_rec.log",
             "Rotation Step (deg)=0.4\nNumber of Rows=1\nNumber of Columns=1\n" RESULT(9, 9));
    check_folder("", 2, 0, "not a reconstruction");
}

static void add_voxels(const char *name, const void *values, size_t bytes) {
    REQUIRE(rename(file_of_bytes("voxels", values, bytes), in_folder(name)) == 0);
}

TEST(a_nikon_folder_gives_its_volume_and_not_its_projections) {
    MAKE_FOLDER("part_0001.tif", "part_0002.tif");
    add_text("part.xtekct",
             "[XTekCT]\r\nVoxelsX=1\r\nVoxelsY=1\r\nVoxelsZ=3\r\nVoxelSizeX=0.007\r\n");
    check_folder("", 2, 0, "not a reconstruction");
    REQUIRE(mkdir(in_folder("part_01"), 0777) == 0);
    add_voxels("part_01/my part.vol", "..\0\0\1\0\2\0\3\0", 10);
    add_text("part_01/part.vgi",
             "{volume1}\n[representation]\nsize = 1 1 4\ndatatype = unsigned "
             "integer\nbitsperelement = 16\n[file1]\nSkipHeader = 2\nName = "
             "D:\\CT\\my part.vol\n{volumeprimitive1}\n[geometry]\nresolution = "
             "0,5 0,5 2,5\nunit = \xb5m\n");
    check_folder("", 4, 2.5e-6, "");
    check_folder("part_01/part.vgi", 4, 2.5e-6, "");
    add_voxels("part.vol", (float[]){0, 1, 2}, 12);
    check_folder("", 3, 7e-6, "");
    check_folder("part.vol", 3, 7e-6, "");
    check_folder("*.tif", 2, 0, "not a reconstruction");
}

TEST(a_ge_folder_gives_its_volume_in_the_type_that_it_names_or_that_fits) {
#define PCR "[VolumeData]\nVolume_SizeX=1\nVolume_SizeY=1\nVolume_SizeZ=4\nVoxelSizeRec=0.007\n"
    MAKE_FOLDER("part00001.tif", "part00002.tif");
    add_text("part.pcr", PCR "Format=5\n");
    check_folder("", 2, 0, "not a reconstruction");
    CHECK_FAILS(file_try(in_folder("part.pcr"), NULL), "is missing");
    add_voxels("part.vol", (uint16_t[]){0, 1, 2, 3}, 8);
    check_folder("", 4, 7e-6, "");
    add_voxels("part.vol", "\0\1\2\3", 4);
    CHECK_FAILS(file_try(in_folder(""), NULL), "cut off");
    add_text("part.pcr", PCR);
    check_folder("part.pcr", 4, 7e-6, "");
    add_voxels("part.vol", "\0\1\2", 3);
    CHECK_FAILS(file_try(in_folder(""), NULL), "fits no type");
    add_voxels("other.vol", "\0\1\2\3", 4);
    add_text("other.pcr", PCR);
    CHECK_FAILS(file_try(in_folder(""), NULL), "'other.pcr', 'part.pcr'");
}

static void add_png(const char *name, uint32_t format, const void *pixels) {
    png_image image = {.version = PNG_IMAGE_VERSION, .width = 2, .height = 1, .format = format};
    REQUIRE(png_image_write_to_file(&image, in_folder(name), 0, pixels, 0, NULL));
}

TEST(png_slices_keep_their_stored_values) {
    MAKE_FOLDER("notes.txt");
    add_png("deep9.png", PNG_FORMAT_LINEAR_Y, (uint16_t[]){1, 258});
    add_png("deep10.PNG", PNG_FORMAT_LINEAR_Y, (uint16_t[]){65535, 3});
    file_check(file_read(in_folder(""), NULL, NULL), 2, 1, 2, (double[]){1, 258, 65535, 3});
    add_png("grey.png", PNG_FORMAT_RGBA, (uint8_t[]){7, 7, 7, 255, 9, 9, 9, 128});
    file_check(file_read(in_folder("grey.png"), NULL, NULL), 2, 1, 1, (double[]){7, 9});
    add_png("colour.png", PNG_FORMAT_RGB, (uint8_t[]){7, 7, 7, 1, 1, 3});
    CHECK_FAILS(file_try(in_folder("colour.png"), NULL), "--channel");
    file_check(file_read(in_folder("colour.png"), &(morph_read_options){.channel = 3}, NULL), 2, 1,
               1, (double[]){7, 3});
    CHECK_FAILS(file_try(FILE_OF("cut.png", "\x89PNG\r\n\x1a\n\0\0"), NULL), "cut off");
}
