/* PNG and BMP: what their stored values stand for, alone and in folders. */
#include "tests/libmorph/formats/support_files.h"

#include <png.h>
#include <string.h>

enum { NX = 5, NY = 4, AREA = NX * NY };
typedef uint8_t rgb[3];

/* Without a palette it is grey. */
static const char *write_png(const char *name, int bits, const rgb *palette, int entries,
                             const uint8_t *values) {
    FILE *file = fopen(test_path(name), "w");
    REQUIRE(file);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    png_set_IHDR(png, info, NX, NY, bits, palette ? PNG_COLOR_TYPE_PALETTE : PNG_COLOR_TYPE_GRAY, 0,
                 0, 0);
    if (palette)
        png_set_PLTE(png, info, (png_const_colorp)palette, entries);
    png_write_info(png, info);
    png_set_packing(png);
    for (int y = 0; y < NY; y++)
        png_write_row(png, values + y * NX);
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    fclose(file);
    return test_path(name);
}

static draft start_bmp(int64_t width, int64_t height, int bits, int compression, const rgb *palette,
                       int entries) {
    draft file = {0};
    draft_text(&file, "BM");
    draft_integer(draft_at(&file, 10), 4, 54 + 4 * entries + (compression == 3 ? 12 : 0));
    draft_integer(&file, 4, 40);
    draft_integer(&file, 4, width);
    draft_integer(&file, 4, height);
    draft_integer(&file, 2, 1);
    draft_integer(&file, 2, bits);
    draft_integer(&file, 4, compression);
    draft_integer(draft_at(&file, 46), 8, entries);
    for (int i = 0; i < entries; i++)
        draft_bytes(&file, (uint8_t[]){palette[i][2], palette[i][1], palette[i][0], 0}, 4);
    return file;
}

static draft make_bmp(int bits, bool top_down, const rgb *palette, int entries,
                      const uint8_t *values) {
    draft file = start_bmp(NX, top_down ? -NY : NY, bits, 0, palette, entries);
    for (int y = 0; y < NY; y++) {
        uint8_t row[4 * NX] = {0};
        for (int x = 0; x < NX; x++) {
            const uint8_t value = values[(top_down ? y : NY - 1 - y) * NX + x];
            if (bits > 8)
                memset(row + x * bits / 8, value, 3);
            else
                row[x * bits / 8] |= value << (8 - bits - x * bits % 8);
        }
        draft_bytes(&file, row, (NX * bits + 31) / 32 * 4);
    }
    return file;
}

/* Random indices into a random grey palette, and the levels that they show. */
static void invent(int entries, rgb *palette, uint8_t *values, double *levels) {
    for (int i = 0; i < entries; i++)
        memset(palette[i], (int)test_integer(0, 255), 3);
    for (int i = 0; i < AREA; i++)
        levels[i] = palette[values[i] = (uint8_t)test_integer(0, entries - 1)][0];
}

TEST(a_grey_palette_is_looked_up_in_each_slice) {
    double levels[4 * AREA];
    for (int z = 0; z < 4; z++) {
        rgb palette[256];
        uint8_t values[AREA];
        char name[16];
        const int bits = 1 << z, entries = z < 3 ? 1 << bits : 100;
        invent(entries, palette, values, levels + z * AREA);
        snprintf(name, sizeof name, "p%d.png", z);
        file_expect(write_png(name, bits, palette, entries, values), NULL, SIZE(NX, NY, 1),
                    levels + z * AREA, NO_SCALE, "");
        snprintf(name, sizeof name, "p%d.bmp", z);
        const draft file = make_bmp(bits, z % 2, palette, entries, values);
        file_expect(draft_save(&file, name), NULL, SIZE(NX, NY, 1), levels + z * AREA, NO_SCALE,
                    "");
        draft_check_damage(&file, 3);
    }
    file_expect(test_path("p?.png"), NULL, SIZE(NX, NY, 4), levels, NO_SCALE, "");
    file_expect(test_path("p?.bmp"), NULL, SIZE(NX, NY, 4), levels, NO_SCALE, "");
}

TEST(slices_of_few_bits_are_scaled_only_among_others) {
    double levels[4 * AREA], stored[2 * AREA];
    for (int z = 0; z < 4; z++) {
        uint8_t values[AREA];
        char name[16];
        const int top = (1 << (1 << z)) - 1;
        for (int i = 0; i < AREA; i++)
            levels[z * AREA + i] = (values[i] = (uint8_t)test_integer(0, top)) * (255.0 / top);
        snprintf(name, sizeof name, "g%d.png", z);
        write_png(name, 1 << z, NULL, 0, values);
        for (int i = 0; i < 2 * AREA && z == 0; i++)
            stored[i] = values[i % AREA];
        for (int copy = 0; copy < 2 && z == 0; copy++)
            write_png(copy ? "b1.png" : "b0.png", 1, NULL, 0, values);
    }
    file_expect(test_path("g?.png"), NULL, SIZE(NX, NY, 4), levels, NO_SCALE, "");
    file_expect(test_path("b?.png"), NULL, SIZE(NX, NY, 2), stored, NO_SCALE, "");
}

TEST(a_colour_palette_gives_its_indices_unless_the_slices_disagree) {
    static const rgb rising[] = {{0, 0, 255}, {255, 0, 0}}, falling[] = {{255, 0, 0}, {0, 0, 255}};
    uint8_t values[AREA] = {1};
    double expected[2 * AREA] = {[0] = 1, [AREA] = 1};
    file_expect(write_png("c0.png", 1, rising, 2, values), NULL, SIZE(NX, NY, 1), expected,
                NO_SCALE, "");
    write_png("c1.png", 8, rising, 2, values);
    file_expect(test_path("c?.png"), NULL, SIZE(NX, NY, 2), expected, NO_SCALE, "");
    file_expect(write_png("c1.png", 1, falling, 2, values), NULL, SIZE(NX, NY, 1), expected,
                NO_SCALE, "the darkest colour is 1");
    for (int i = 0; i < AREA; i++)
        expected[AREA + i] = !values[i];
    file_expect(test_path("c?.png"), NULL, SIZE(NX, NY, 2), expected, NO_SCALE, "0 blue, 1 red");
}

TEST(a_photograph_with_a_palette_gives_its_brightness_and_false_colours_their_index) {
    for (int smooth = 0; smooth < 2; smooth++) {
        rgb palette[64];
        double expected[64];
        for (int i = 0; i < 64; i++) {
            const int green = smooth ? 4 * i : 100 * (i * 7 % 3);
            memcpy(palette[i], (rgb){0, (uint8_t)green, 0}, 3);
            expected[i] = smooth ? i : (int)(0.587 * green + 0.5);
        }
        draft file = start_bmp(64, 1, 8, 0, palette, 64);
        for (int i = 0; i < 64; i++)
            draft_integer(&file, 1, i);
        file_expect(draft_save(&file, "a"), NULL, SIZE(64, 1, 1), expected, NO_SCALE,
                    smooth ? "" : "photograph");
    }
}

TEST(a_bmp_without_a_palette_is_read_by_its_masks) {
    rgb unused[256];
    uint8_t values[AREA];
    double levels[AREA];
    invent(256, unused, values, levels);
    for (int i = 0; i < AREA; i++)
        levels[i] = values[i];
    for (int bits = 24; bits <= 32; bits += 8) {
        const draft file = make_bmp(bits, bits == 24, NULL, 0, values);
        file_expect(draft_save(&file, "a"), NULL, SIZE(NX, NY, 1), levels, NO_SCALE, "");
    }
    draft file = start_bmp(2, 1, 16, 3, NULL, 0);
    draft_bytes(&file, (uint32_t[]){0xf800, 0x07e0, 0x001f, 0x07e0f800}, 16);
    file_expect(draft_save(&file, "a"), &(morph_read_options){.channel = 2}, SIZE(2, 1, 1),
                VALUES(0, 255), NO_SCALE, "");
}

TEST(bmp_runs_literals_and_jumps_are_decoded) {
    static const rgb ramp[] = {{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {3, 3, 3}};
    static const double expected[] = {0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2, 2, 1, 2, 3};
    draft wide = start_bmp(NX, NY, 8, 1, ramp, 4), narrow = start_bmp(NX, NY, 4, 2, ramp, 4);
    draft_bytes(&wide, "\2\2\0\3\1\2\3\0\0\0\1\1\0\2\3\2\1\3\0\1", 20);
    draft_bytes(&narrow, "\2\x22\0\3\x12\x30\0\0\1\x10\0\2\3\2\1\x30\0\1", 18);
    file_expect(draft_save(&wide, "a"), NULL, SIZE(NX, NY, 1), expected, NO_SCALE, "");
    file_expect(draft_save(&narrow, "a"), NULL, SIZE(NX, NY, 1), expected, NO_SCALE, "");
    draft_check_damage(&wide, 2);
    const draft packed = start_bmp(NX, NY, 0, 4, NULL, 0);
    CHECK_FAILS(file_try(draft_save(&packed, "a"), NULL), "compression 4");
}
