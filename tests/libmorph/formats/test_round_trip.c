#include "tests/libmorph/formats/support_files.h"

#include <string.h>
#include <unistd.h>

static const char *const names[] = {"a.nrrd", "b.nhdr", "c.raw",   "d.mha", "e.mhd",  "f.TIF",
                                    "g.vti",  "h.npy",  "i é  d/", "j.h5",  "k.zarr", NULL};

static const char *const notes[][2] = {
    {"phase_0", "pore"},
    {"phase_-7", " résine = 50% \"<b>\" --> \\n & "},
    {"command_1", "morph-crop --box 0:1 'a b.tif'\nimages=9\r\nunit:=mm"},
    {"threshold", ""},
};

static size_t bytes_of(const morph_header *header) {
    return (size_t)(morph_header_slice_bytes(header) * header->size[2]);
}

/* Any bytes, so NaNs of every kind occur. The edges have up to five digits, as scanners give. */
static morph_volume random_volume(morph_type type, int components, bool scaled) {
    morph_header header =
        morph_header_make(test_integer(1, 9), test_integer(1, 9), test_integer(1, 4), type);
    header.components = components;
    const double divisor = (double[]){1e6, 1e9, 1e13}[test_integer(0, 2)];
    for (int axis = 0; axis < 3 && scaled; axis++)
        header.voxel_size[axis] = (double)test_integer(1000, 99999) / divisor;
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++)
        REQUIRE_OK(morph_header_set_note(&header, notes[i][0], notes[i][1]));
    morph_volume volume;
    REQUIRE_OK(morph_volume_create(&header, &volume));
    for (size_t i = 0; i < bytes_of(&header); i++)
        ((uint8_t *)volume.data)[i] = (uint8_t)test_integer(0, 255);
    return volume;
}

static void check_round_trip(const char *name, const morph_volume *volume) {
    const morph_header *header = &volume->header;
    char warning[WARNING_SIZE];
    REQUIRE_OK(morph_volume_write(test_path(name), volume));
    morph_volume back = file_read(test_path(name), NULL, warning);
    CHECK_TEXT(warning, "");
    REQUIRE(memcmp(back.header.size, header->size, sizeof header->size) == 0);
    REQUIRE(back.header.type == header->type && back.header.components == header->components);
    CHECK(memcmp(back.data, volume->data, bytes_of(header)) == 0);
    const bool is_bare = strstr(name, ".npy");
    for (int axis = 0; axis < 3; axis++)
        CHECK_EQUAL(back.header.voxel_size[axis], is_bare ? 0 : header->voxel_size[axis]);
    for (size_t i = 0; i < sizeof notes / sizeof *notes && !is_bare; i++) {
        const char *value = morph_header_note(&back.header, notes[i][0]);
        CHECK_TEXT(value ? value : "(lost)", notes[i][1]);
    }
    morph_volume_release(&back);
}

TEST(every_format_keeps_voxels_scale_and_notes) {
    for (const char *const *name = names; *name; name++)
        for (int trial = 0; trial < 24; trial++) {
            morph_volume volume =
                random_volume((morph_type)(trial % 8), (int[]){1, 3, 6}[trial % 3], trial % 5);
            check_round_trip(*name, &volume);
            morph_volume_release(&volume);
        }
}

TEST(every_format_gives_any_slice_and_any_component) {
    for (const char *const *name = names; *name; name++) {
        morph_volume volume = random_volume(MORPH_U16, 3, true);
        const int64_t *size = volume.header.size;
        morph_reader *reader;
        REQUIRE_OK(morph_volume_write(test_path(*name), &volume));
        REQUIRE_OK(
            morph_reader_open(test_path(*name), &(morph_read_options){.channel = 2}, &reader));
        for (int64_t z = size[2] - 1; z >= 0; z--) {
            uint16_t slice[81];
            REQUIRE_OK(morph_reader_seek(reader, z));
            REQUIRE_OK(morph_reader_next(reader, slice));
            for (int64_t i = 0; i < size[0] * size[1]; i++)
                CHECK_EQUAL(slice[i], ((uint16_t *)morph_volume_slice(&volume, z))[3 * i + 1]);
        }
        morph_reader_close(reader);
        CHECK_FAILS(file_try(test_path(*name), &(morph_read_options){.channel = 4}),
                    "no channel 4");
        morph_volume_release(&volume);
    }
}

TEST(an_unfinished_volume_spares_the_old_one) {
    for (const char *const *name = names; *name; name++) {
        morph_volume old = image_blank(2, 1, 1, MORPH_U8);
        image_set(&old, 1, 7);
        REQUIRE_OK(morph_volume_write(test_path(*name), &old));
        const morph_header larger = morph_header_make(2, 1, 2, MORPH_U8);
        morph_writer *writer;
        REQUIRE_OK(morph_writer_open(test_path(*name), &larger, &writer));
        REQUIRE_OK(morph_writer_put(writer, "ab"));
        CHECK_FAILS(morph_writer_close(writer, NULL), "1 of 2 slices");
        file_check(file_read(test_path(*name), NULL, NULL), 2, 1, 1, (double[]){0, 7});
        morph_volume_release(&old);
    }
}

TEST(a_file_that_is_cut_off_anywhere_is_refused) {
    morph_volume volume = image_blank(3, 2, 3, MORPH_U16);
    for (const char *const *name = (const char *[]){"c.nrrd", "c.tif", "c.mha", "c.npy", NULL};
         *name; name++) {
        const char *path = test_path(*name);
        REQUIRE_OK(morph_volume_write(path, &volume));
        FILE *file = fopen(path, "r");
        REQUIRE(file && fseek(file, 0, SEEK_END) == 0);
        for (long length = ftell(file) - 1; length >= 0; length -= 3) {
            REQUIRE(truncate(path, length) == 0);
            CHECK_FAILS(file_try(path, NULL), *name);
        }
        fclose(file);
    }
    morph_volume_release(&volume);
}

TEST(a_header_does_not_replace_a_raw_file_of_another_volume) {
    FILE_OF("scan.raw", "precious");
    CHECK_FAILS(morph_writer_check(test_path("scan.nhdr")), "would replace");
    FILE_OF("scan.mhd", "");
    CHECK_FAILS(morph_writer_check(test_path("scan.nhdr")), "would replace");
    REQUIRE_OK(morph_writer_check(test_path("scan.mhd")));
}

TEST(paths_that_cannot_be_written_are_refused_beforehand) {
    CHECK_FAILS(morph_writer_check(test_path("x.jpg")), "names no format");
    CHECK_FAILS(morph_writer_check(test_path("missing/x.tif")), "does not exist");
    FILE_OF("notes.txt", "mine");
    CHECK_FAILS(morph_writer_check(test_path("")), "holds other files");
}
