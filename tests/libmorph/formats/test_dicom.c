#include "tests/libmorph/formats/support_files.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef enum { IMPLICIT, EXPLICIT, BIG, DEFLATED, RUNS, BARE, JPEG_2000 } syntax;

/* Frames of 3 x 2 signed values of 12 bits. */
typedef struct {
    syntax kind;
    int frames;         /* 0 for a plain slice; else each has a functional group */
    int z;              /* of a plain slice: it sets the values, and the height is 2 z mm */
    double lift, shift; /* added to the height; along y */
    double slope;
    int series, instance;
    bool no_position;
    const char *orientation, *photometric, *type;
} scan;

enum { AREA = 6 };
#define EDGES VALUES(250, 500, 2000)

static double value_at(int z, int i) {
    return 100 * z + 7 * i - 20;
}

static void put_head(draft *file, bool implicit, uint32_t tag, const char *type, int64_t length) {
    draft_integer(file, 2, tag >> 16);
    draft_integer(file, 2, tag & 0xffff);
    const bool typed = !implicit && *type, is_long = !typed || strstr("OB OW SQ", type);
    if (typed)
        draft_bytes(file, (char[]){type[0], type[1], 0, 0}, is_long ? 4 : 2);
    draft_integer(file, is_long ? 4 : 2, length);
}

static void put_text(draft *file, bool implicit, uint32_t tag, const char *type, const char *text) {
    put_head(file, implicit, tag, type, (int64_t)(strlen(text) + 1) / 2 * 2);
    draft_text(file, "%s%s", text, strlen(text) % 2 ? " " : "");
}

static void put_number(draft *file, bool implicit, uint32_t tag, double number) {
    char text[32];
    snprintf(text, sizeof text, "%g", number);
    put_text(file, implicit, tag, "DS", text);
}

static void put_word(draft *file, bool implicit, uint32_t tag, int value) {
    put_head(file, implicit, tag, "US", 2);
    draft_integer(file, 2, value);
}

/* Sagittal slices, whose normal points to falling x. */
static void put_position(draft *file, bool implicit, const scan *image, int z) {
    char text[64];
    snprintf(text, sizeof text, "%g\\%g\\5", 3 - 2.0 * z - image->lift, image->shift);
    put_text(file, implicit, 0x00200032, "DS", text);
}

static void put_groups(draft *file, bool implicit, const scan *image) {
    put_head(file, implicit, 0x52009230, "SQ", -1);
    for (int k = 0; k < image->frames; k++) {
        draft position = {.big_endian = file->big_endian};
        put_position(&position, implicit, image, image->frames - 1 - k);
        put_head(file, implicit, 0xfffee000, "", -1);
        put_head(file, implicit, 0x00209113, "SQ", 8 + (int64_t)position.size);
        put_head(file, implicit, 0xfffee000, "", (int64_t)position.size);
        draft_bytes(file, position.data, position.size);
        put_head(file, implicit, 0xfffee00d, "", 0);
    }
    put_head(file, implicit, 0xfffee0dd, "", 0);
}

/* The four bits above each value hold rubbish. */
static void put_pixels(draft *file, bool implicit, const scan *image) {
    const int frames = image->frames ? image->frames : 1;
    const bool in_items = image->kind == RUNS || image->kind == JPEG_2000;
    put_head(file, implicit, 0x7fe00010, "OW", in_items ? -1 : 2 * AREA * frames);
    if (in_items)
        put_head(file, implicit, 0xfffee000, "", 0);
    for (int k = 0; k < frames; k++) {
        int words[AREA];
        for (int i = 0; i < AREA; i++)
            words[i] =
                ((int)value_at(image->frames ? frames - 1 - k : image->z, i) & 0xfff) | 0x5000;
        for (int i = 0; i < AREA && !in_items; i++)
            draft_integer(file, 2, words[i]);
        if (!in_items)
            continue;
        put_head(file, implicit, 0xfffee000, "", 64 + 4 + 8);
        draft_bytes(file, (uint32_t[16]){2, 64, 68}, 64);
        draft_bytes(
            file, (uint8_t[]){254, (uint8_t)(words[0] >> 8), 254, (uint8_t)(words[3] >> 8), 128, 5},
            6);
        for (int i = 0; i < AREA; i++)
            draft_integer(file, 1, words[i]);
    }
}

static void put_data_set(draft *file, const scan *image) {
    const bool implicit = image->kind == IMPLICIT || image->kind == BARE;
    put_text(file, implicit, 0x00080008, "CS", image->type ? image->type : "ORIGINAL");
    put_text(file, implicit, 0x00080016, "UI", "1.2.840.10008.5.1.4.1.1.2");
    put_number(file, implicit, 0x00180050, 9);
    put_number(file, implicit, 0x0020000e, image->series + 0.5);
    put_number(file, implicit, 0x00200011, image->series);
    put_number(file, implicit, 0x00200013, image->instance);
    if (!image->frames && !image->no_position)
        put_position(file, implicit, image, image->z);
    put_text(file, implicit, 0x00200037, "DS",
             image->orientation ? image->orientation : "0\\1\\0\\0\\0\\-1");
    put_text(file, implicit, 0x00280004, "CS",
             image->photometric ? image->photometric : "MONOCHROME2");
    if (image->frames)
        put_number(file, implicit, 0x00280008, image->frames);
    put_word(file, implicit, 0x00280010, 2);
    put_word(file, implicit, 0x00280011, 3);
    put_text(file, implicit, 0x00280030, "DS", "0.5\\0.25");
    for (int i = 0; i < 4; i++)
        put_word(file, implicit, 0x00280100 + (uint32_t)i, (int[]){16, 12, 11, 1}[i]);
    if (image->slope != 0)
        put_number(file, implicit, 0x00281053, image->slope);
    /* An icon, whose size and pixels are not the image's. */
    put_head(file, implicit, 0x00880200, "SQ", -1);
    put_head(file, implicit, 0xfffee000, "", -1);
    put_word(file, implicit, 0x00280010, 1);
    put_text(file, implicit, 0x00280030, "DS", "7\\7");
    put_text(file, implicit, 0x7fe00010, "OB", "ic");
    put_head(file, implicit, 0xfffee00d, "", 0);
    put_head(file, implicit, 0xfffee0dd, "", 0);
    if (image->frames)
        put_groups(file, implicit, image);
    put_pixels(file, implicit, image);
}

static draft make(scan image) {
    static const char *const endings[] = {"", ".1", ".2", ".1.99", ".5", "", ".4.90"};
    draft file = {0}, body = {.big_endian = image.kind == BIG}, packed = {0};
    char name[32];
    snprintf(name, sizeof name, "1.2.840.10008.1.2%s", endings[image.kind]);
    if (image.kind != BARE) {
        draft_text(&file, "II*");
        draft_text(draft_at(&file, 128), "DICM");
        put_text(&file, false, 0x00020010, "UI", name);
    }
    put_data_set(&body, &image);
    draft_deflated(&packed, body.data, body.size);
    if (image.kind == DEFLATED)
        draft_bytes(&file, packed.data + 2, packed.size - 6);
    else
        draft_bytes(&file, body.data, body.size);
    return file;
}

static const double *values_of(int depth) {
    static double values[8 * AREA];
    for (int i = 0; i < depth * AREA; i++)
        values[i] = value_at(i / AREA, i % AREA);
    return values;
}

static int folders, files;

static const char *folder(void) {
    char name[32];
    snprintf(name, sizeof name, "series%d", folders);
    return test_path(name);
}

static const char *add(scan image) {
    char name[48];
    snprintf(name, sizeof name, "series%d/I%d", folders, files++);
    const draft file = make(image);
    return draft_save(&file, name);
}

/* Neither the names nor the instance numbers follow the positions. */
static void new_series(syntax kind) {
    folders++;
    REQUIRE(mkdir(folder(), 0777) == 0);
    for (int i = 0; i < 4; i++)
        add((scan){kind, .z = (int[]){2, 0, 3, 1}[i], .instance = i + 1});
}

static void check_series(morph_read_options options, int depth, const char *doubt) {
    file_expect(folder(), &options, SIZE(3, 2, depth), values_of(depth), EDGES, doubt);
}
#define DEFAULTS ((morph_read_options){0})

TEST(slices_and_frames_are_ordered_along_their_normal_in_each_syntax) {
    for (syntax kind = IMPLICIT; kind <= BARE; kind++) {
        new_series(kind);
        check_series(DEFAULTS, 4, "");
        draft file = make((scan){kind, .frames = 3});
        file_expect(draft_save(&file, "a"), NULL, SIZE(3, 2, 3), values_of(3), EDGES, "");
        draft_check_damage(&file, 0);
        file = make((scan){.kind = kind});
        file_expect(draft_save(&file, "a"), NULL, SIZE(3, 2, 1), values_of(1),
                    VALUES(250, 500, 9000), "");
    }
}

TEST(gaps_repeats_and_other_views_are_refused) {
    new_series(EXPLICIT);
    add((scan){.z = 5});
    CHECK_FAILS(file_try(folder(), NULL), "are 4 mm apart, and others 2 mm");
    add((scan){.z = 4});
    check_series(DEFAULTS, 6, "");
    add((scan){.z = 4});
    CHECK_FAILS(file_try(folder(), NULL), "same position; remove one");
    new_series(EXPLICIT);
    add((scan){.z = 4, .orientation = "1\\0\\0\\0\\1\\0"});
    CHECK_FAILS(file_try(folder(), NULL), "not parallel");
    new_series(EXPLICIT);
    add((scan){.z = 4, .photometric = "MONOCHROME1"});
    CHECK_FAILS(file_try(folder(), NULL), "whether 0 is black");
}

TEST(positions_that_all_repeat_are_a_series_of_volumes) {
    new_series(EXPLICIT);
    for (int z = 0; z < 4; z++)
        add((scan){.z = z + 1, .lift = -2, .instance = 9});
    CHECK_FAILS(file_try(folder(), NULL), "--frame");
    check_series((morph_read_options){.time = 1}, 4, "");
    file_expect(folder(), &(morph_read_options){.time = 2}, SIZE(3, 2, 4), values_of(5) + AREA,
                EDGES, "");
}

TEST(tilt_uneven_steps_inversion_and_a_slope_are_told) {
    new_series(EXPLICIT);
    add((scan){.z = 4, .shift = 8});
    check_series(DEFAULTS, 5, "tilted by 45 degrees");
    new_series(EXPLICIT);
    add((scan){.z = 4, .shift = 1});
    add((scan){.z = 5});
    check_series(DEFAULTS, 6, "sideways by up to 1 mm");
    new_series(EXPLICIT);
    add((scan){.z = 4, .lift = 0.3});
    add((scan){.z = 5});
    check_series(DEFAULTS, 6, "1.7 to 2.3 mm apart");
    draft file = make((scan){.frames = 2, .photometric = "MONOCHROME1"});
    file_expect(draft_save(&file, "a"), NULL, SIZE(3, 2, 2), values_of(2), EDGES, "MONOCHROME1");
    file = make((scan){.frames = 2, .slope = -2});
    file_expect(draft_save(&file, "a"), NULL, SIZE(3, 2, 2), values_of(2), EDGES, "swapped");
}

TEST(slopes_that_differ_are_applied) {
    new_series(EXPLICIT);
    add((scan){.z = 4, .slope = 0.5});
    double values[5 * AREA];
    for (int i = 0; i < 5 * AREA; i++)
        values[i] = values_of(5)[i] * (i < 4 * AREA ? 1 : 0.5);
    file_expect(folder(), NULL, SIZE(3, 2, 5), values, EDGES, "different slopes");
}

TEST(several_series_are_listed_unless_the_others_are_scouts) {
    new_series(EXPLICIT);
    add((scan){.type = "ORIGINAL\\PRIMARY\\LOCALIZER", .orientation = "1\\0\\0\\0\\1\\0"});
    add((scan){JPEG_2000, .series = 3});
    check_series(DEFAULTS, 4, "--dataset");
    add((scan){.frames = 5, .series = 7});
    CHECK_FAILS(file_try(folder(), NULL), "3 (1 image), 7 (5 images)");
    check_series((morph_read_options){.dataset = "7"}, 5, "");
    check_series((morph_read_options){.dataset = "0"}, 4, "");
    CHECK_FAILS(file_try(folder(), &(morph_read_options){.dataset = "8"}), "no series '8'");
    CHECK_FAILS(file_try(folder(), &(morph_read_options){.dataset = "3"}), "JPEG 2000");
}

TEST(without_positions_the_instance_numbers_give_the_order) {
    folders++;
    REQUIRE(mkdir(folder(), 0777) == 0);
    add((scan){.z = 2, .instance = 11, .no_position = true});
    add((scan){.z = 0, .instance = 9, .no_position = true});
    CHECK_FAILS(file_try(folder(), NULL), "leave a gap");
    add((scan){.z = 1, .instance = 10, .no_position = true});
    file_expect(folder(), NULL, SIZE(3, 2, 3), values_of(3), VALUES(250, 500, 9000),
                "instance numbers");
}

TEST(a_slice_that_is_cut_off_is_not_passed_over) {
    for (size_t lost = 1; lost < 300; lost += 37) {
        new_series(EXPLICIT);
        const draft file = make((scan){EXPLICIT, .z = 4});
        REQUIRE(truncate(add((scan){EXPLICIT, .z = 4}), (off_t)(file.size - lost)) == 0);
        CHECK_FAILS(file_try(folder(), NULL), "cut off");
    }
}
